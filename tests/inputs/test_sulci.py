import json
from dataclasses import replace

import numpy as np
import pytest
from label_volumes import write_labels
from nibabel.affines import from_matvec
from pipeline.seeded import BALL, PATCH, line_at

from sulcflow.errors import InputError
from sulcflow.inputs.sulci import read_users_sulci
from sulcflow.io.curves import write_curves
from sulcflow.io.label_files import write_label

LINE = line_at(0)
POINTS = PATCH.surface.vertices[LINE]


def lines_of(path):
    return [(name, vertices.tolist()) for name, vertices in read_users_sulci(path, PATCH).lines]


def test_a_curve_is_carried_to_the_clean_mesh_without_unused_vertices(tmp_path):
    path = write_curves(tmp_path / "own.json", [{"name": "a", "vertices": [0, *PATCH.to_input[LINE].tolist()]}])
    assert lines_of(path) == [("a", LINE.tolist())]


@pytest.mark.parametrize("name", ["central", "lh.central", "rh.sulcflow.central"])
def test_a_label_is_named_by_its_file(tmp_path, name):
    write_label(tmp_path / f"{name}.label", PATCH.to_input[LINE], POINTS)
    assert lines_of(tmp_path / f"{name}.label") == [("central", LINE.tolist())]


@pytest.mark.parametrize(
    ("curve", "cause"),
    [
        ({"vertices": [5000]}, "vertex 5000 is not among"),
        ({"vertices": PATCH.to_input[LINE], "points": POINTS + [10, 0, 0]}, "belongs to another mesh"),
    ],
)
def test_a_curve_of_another_mesh_is_refused(tmp_path, curve, cause):
    with pytest.raises(InputError, match=cause):
        lines_of(write_curves(tmp_path / "own.json", [{"name": "a"} | curve]))


def voxels_of(folder, content, mesh=PATCH):
    (folder / "own.json").write_text(json.dumps(content))
    return read_users_sulci(folder / "own.json", mesh).voxels


@pytest.mark.parametrize(("is_mirrored", "sign"), [(False, 1), (True, -1)])
def test_the_bottoms_of_one_sulcus_are_joined_in_the_meshs_axes(tmp_path, is_mirrored, sign):
    content = {"format_version": 1, "a": {"bottom_xyz": [[[1, 2, 3]], [[4, 5, 6]]]}}
    voxels = voxels_of(tmp_path, content, replace(PATCH, is_mirrored=is_mirrored))
    np.testing.assert_array_equal(sign * voxels["a"].bottom, [[1, 2, 3], [4, 5, 6]])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"format_version": 1}, "holds no sulcus"),
        ({"a": {"bottom_xyz": [[[1, 2, None]]]}}, "bottom voxels"),
        ({"Description": "a sidecar"}, "neither curves nor bottom voxels"),
    ],
)
def test_a_file_without_usable_voxels_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"own.json: .*{cause}"):
        voxels_of(tmp_path, content)


@pytest.fixture
def volume(tmp_path):
    labels = np.zeros((3, 3, 3))
    labels[1, 0, 0], labels[0, 2, 0] = 4, 7
    return write_labels(tmp_path / "own.nii.gz", labels, from_matvec(2 * np.eye(3), [10, 0, 0]))


def test_a_volume_gives_its_voxels_in_the_meshs_coordinates(volume):
    assert read_users_sulci(volume, BALL).voxels["4"].bottom.tolist() == [[12, 0, 0]]


def test_the_table_beside_a_volume_names_the_numbers_that_it_lists(volume):
    volume.with_name("own.tsv").write_text("index\tname\n4\tcentral\n")
    assert list(read_users_sulci(volume, BALL).voxels) == ["central", "7"]


def test_an_empty_volume_is_refused(tmp_path):
    with pytest.raises(InputError, match="the volume is empty"):
        read_users_sulci(write_labels(tmp_path / "own.nii.gz", np.zeros((3, 3, 3))), BALL)


def test_a_volume_of_whole_sheets_is_refused(tmp_path):
    with pytest.raises(InputError, match="sheets or solids.*desc-sheets_sulci.json"):
        read_users_sulci(write_labels(tmp_path / "own.nii.gz", np.ones((40, 12, 1))), BALL)


def test_a_thick_line_of_bottom_voxels_is_no_sheet(tmp_path):
    sulci = read_users_sulci(write_labels(tmp_path / "own.nii.gz", np.ones((40, 3, 3))), BALL)
    assert len(sulci.voxels["1"].bottom) == 360
