import numpy as np
import pytest
from nibabel.affines import from_matvec
from scipy.spatial.transform import Rotation
from shapes import slotted_block, sphere

from sulcflow.medial.fold_sheets import find_fold_sheets, voxel_areas


@pytest.fixture(scope="module")
def sheets():
    return find_fold_sheets(slotted_block(), np.eye(4), tau_mm=10)


def test_each_slot_has_one_sheet(sheets):
    assert {(number, np.sign(x)) for number, x in zip(sheets.sheets, sheets.points[:, 0], strict=True)} in (
        {(1, -1), (2, 1)},
        {(1, 1), (2, -1)},
    )


def test_a_sheet_lies_midway_between_its_walls_without_a_shift_of_half_a_voxel(sheets):
    assert set(np.abs(sheets.points[:, 0])) == {10}


def test_a_voxel_knows_a_vertex_of_each_wall(sheets):
    offsets = slotted_block().vertices[sheets.walls, 0] - sheets.points[:, :1]
    assert np.median(np.sort(offsets, axis=1), axis=0) == pytest.approx([-3, 3], abs=0.1)


def test_a_sheet_reaches_the_brains_hull(sheets):
    assert sheets.points[:, 2].max() == pytest.approx(2, abs=1)


def test_the_bottom_lies_half_the_slots_width_above_its_floor(sheets):
    assert np.median(sheets.points[sheets.is_bottom, 2]) == pytest.approx(-13, abs=1)


def test_the_depth_grows_down_the_sheet(sheets):
    in_middle = np.abs(sheets.points[:, 1]) < 3
    assert np.corrcoef(sheets.depth[in_middle], sheets.points[in_middle, 2])[0, 1] < -0.99


@pytest.mark.parametrize("seed", range(2))
def test_the_area_does_not_depend_on_how_the_grid_lies(sheets, seed):
    grid = from_matvec(Rotation.random(random_state=seed).as_matrix() * (1, 0.8, 1.2))
    assert find_fold_sheets(slotted_block(), grid, 10).areas.sum() == pytest.approx(sheets.areas.sum(), rel=0.15)


def test_an_oblique_voxel_stands_for_less_of_its_sheet():
    across = np.array([[5.0, 0, 0], [1, 1, 0], [1, -1, 1]])
    assert voxel_areas(across, np.full(3, 2.0)) == pytest.approx([4, 4 / 2**0.5, 4 / 3**0.5])


def test_a_ball_has_no_sheets():
    assert len(find_fold_sheets(sphere(12, 3), np.eye(4), 10).points) == 0
