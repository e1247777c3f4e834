import numpy as np
import pytest
from pipeline.seeded import BALL, DIRECTIONS, patch

from sulcflow.outputs import endings
from sulcflow.outputs.endings import foreseen, table_ending
from sulcflow.outputs.folder import ResultFolder
from sulcflow.outputs.gyri import write_gyri
from sulcflow.outputs.regions import write_regions
from sulcflow.outputs.skeletons import write_skeletons
from sulcflow.outputs.sulci import write_sulci
from sulcflow.outputs.surfaces import write_surfaces
from sulcflow.parameters import DEFAULT_WORKFLOWS
from sulcflow.pipeline.plan import Plan
from sulcflow.reconstruct.surfaces import Reconstruction

OF_THE_BALL = set(foreseen(DEFAULT_WORKFLOWS, atlases=["halves"], sulci=["top"]))


def test_a_hemisphere_with_every_input_writes_just_what_is_foreseen(written, files_in):
    assert files_in(written) == OF_THE_BALL


def test_all_that_a_hemisphere_without_a_side_writes_is_foreseen(written_without_side, files_in):
    assert files_in(written_without_side) < OF_THE_BALL


@pytest.mark.parametrize(
    ("workflow", "write"),
    [("skeleton", write_skeletons), ("sulci", write_sulci), ("scn", write_regions), ("gyri", write_gyri)],
)
def test_a_writers_files_are_foreseen_by_its_own_workflow(folder, files_in, workflow, write):
    write(patch(plan=Plan(network=False)), folder)
    assert files_in(folder.folder) - set(foreseen([workflow], sulci=["west", "middle", "east"])) == set()


def test_a_volume_with_and_without_surfaces_writes_just_what_is_foreseen(
    written_medial, written_medial_on_meshes, files_in
):
    assert files_in(written_medial) | files_in(written_medial_on_meshes) == set(foreseen(["volume"]))


@pytest.mark.parametrize("side", ["L", None])
def test_a_reconstruction_writes_just_what_is_foreseen(tmp_path, files_in, side):
    surfaces = Reconstruction(BALL.surface, 33 * DIRECTIONS, np.ones(len(DIRECTIONS), dtype=bool), 0, 0.0)
    write_surfaces(surfaces, [], ResultFolder(tmp_path, side))
    assert files_in(tmp_path) == set(foreseen(["reconstruction"]))


def test_no_two_results_share_a_file():
    names = list(foreseen(endings.RESULTS, atlases=["halves"], sulci=["top"]))
    assert {name for name in names if names.count(name) > 1} == set()


def test_a_sulcus_has_a_file_only_if_the_sulci_are_named():
    assert list(foreseen([], sulci=["top"])) == []


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sulci", "desc-sulci_morph.tsv"),
        ("profile", "desc-sulci_profile.tsv"),
        ("pits", "desc-pits_points.tsv"),
        ("qc", "desc-hemisphere_qc.tsv"),
    ],
)
def test_a_tables_name_gives_its_file(name, expected):
    assert table_ending(name).of(name) == expected
