from dataclasses import replace

import numpy as np
import pytest
from nibabel.affines import from_matvec
from pipeline.solids import CENTRE, MASK, boundary_mesh, brick, importance

from sulcflow.io.mesh_formats import TKR
from sulcflow.io.volumes import Grid
from sulcflow.medial.analysis import compute_both_sides, find_ridges_and_sheets
from sulcflow.parameters import Parameters
from sulcflow.pipeline.volume import VolumeAnalysis, object_importance


def test_the_skeleton_of_a_box_lies_around_its_centre_in_the_scanner():
    analysis = brick()
    np.testing.assert_allclose(analysis.place(np.argwhere(analysis.skeleton)).mean(0), CENTRE, atol=0.6)


def in_own_frame():
    return brick(L=replace(boundary_mesh(), frame=TKR, to_scanner=from_matvec(np.eye(3), [10, 0, 0])))


def test_points_are_placed_in_the_coordinates_of_a_white_surface():
    np.testing.assert_allclose(in_own_frame().place(np.zeros(3)), brick().place(np.zeros(3)) - [10, 0, 0])


def test_the_frame_is_that_of_a_white_surface():
    assert in_own_frame().frame == TKR


@pytest.mark.parametrize("x_axis", [1, -1], ids=["right-handed", "left-handed"])
def test_the_objects_mesh_faces_outward(x_axis):
    analysis = brick()
    analysis.importance = replace(importance(), grid=Grid(MASK.shape, np.diag([x_axis, 1.0, 1, 1])))
    vertices, faces = analysis.object_mesh
    assert np.linalg.det(vertices[faces]).sum() / 6 == pytest.approx(MASK.sum(), rel=0.15)


def test_without_a_white_surface_the_classifier_lies_on_the_objects_mesh():
    analysis = brick()
    assert {side: len(values) for side, values in analysis.classifier_maps.items()} == {
        "": len(analysis.object_mesh[0])
    }


@pytest.fixture(scope="module")
def one_side_off():
    analysis = brick(L=boundary_mesh(), R=boundary_mesh(shift_mm=50))
    _ = analysis.classifier_maps
    return analysis


def test_the_classifier_is_nan_only_off_the_object(one_side_off):
    assert {side: np.isnan(values).mean() for side, values in one_side_off.classifier_maps.items()} == {"L": 0, "R": 1}


def test_only_a_surface_off_the_object_gives_a_warning(one_side_off):
    assert one_side_off.warnings == [
        "The white surface of hemisphere R does not lie on the object, so its overlay is mostly NaN."
    ]


@pytest.mark.parametrize("tau_mm", [12, 15.3])
def test_the_backgrounds_lower_cap_changes_no_sheet_at_any_scale(tau_mm):
    slotted = np.ones((16, 44, 22), dtype=bool)
    slotted[6:10, :, 4:] = False
    parameters = Parameters(tau_mm=tau_mm)
    cached = object_importance(slotted, Grid(slotted.shape, np.eye(4)), parameters)
    found = VolumeAnalysis(cached, {}, parameters, print).medial
    expected = find_ridges_and_sheets(*compute_both_sides(cached.inside.region, np.ones(3)), tau_mm=tau_mm)
    assert expected.sulcal_sheets.any()
    np.testing.assert_array_equal(found.sulcal_sheets, expected.sulcal_sheets)
    np.testing.assert_array_equal(found.signed_classifier, expected.signed_classifier)
