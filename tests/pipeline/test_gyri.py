import numpy as np
import pytest
from pipeline.seeded import EVERYWHERE, PATCH, REGIONS, X, Y, labeling, line_at, sulcus_at

from sulcflow.errors import InputError
from sulcflow.gyri import Gyrus, Projector
from sulcflow.gyri.projection import VoxelSulcus
from sulcflow.inputs.hemisphere import Inputs, Sources
from sulcflow.inputs.sulci import UsersSulci
from sulcflow.io.manifest import BRAINVISA_GYRI, DEFAULT_GYRI
from sulcflow.mesh import FastMarching
from sulcflow.pipeline.analysis import Analysis
from sulcflow.pipeline.gyri import gyri_between, lines_on_mesh
from sulcflow.sulci.tracing import ABSENT, NOT_FOLDED, Sulcus

SOLVER = FastMarching(PATCH.surface)
WEST, MIDDLE, EAST = sulcus_at("west", -20), sulcus_at("middle", 0), sulcus_at("east", 20)
GYRI = [Gyrus("first", [("west", "middle")]), Gyrus("second", [("middle", "east")])]
# Both lie between the same two sulci, so only their regions can tell them apart.
BY_REGIONS = [Gyrus("back", [("west", "east")], regions="left"), Gyrus("front", [("west", "east")], regions="right")]
HALVES = labeling(np.where(Y < 0, 1, 2))


def gyri(lines, definitions=GYRI, regions=None, warn=lambda message: None):
    return gyri_between(SOLVER, lines, definitions, EVERYWHERE, regions, warn)


def assert_split(parcellation, coordinate, at):
    apart = np.abs(coordinate - at) > 2
    np.testing.assert_array_equal(parcellation.labels[apart], np.where(coordinate < at, 1, 2)[apart])


def test_two_gyri_meet_at_their_shared_sulcus():
    assert_split(gyri([WEST, MIDDLE, EAST]), X, 0)


def test_the_lines_of_one_name_form_one_sulcus():
    parts = [Sulcus("middle", part) for part in np.array_split(line_at(10), 2)]
    assert_split(gyri([WEST, *parts, EAST]), X, 10)


def test_the_atlas_course_stands_in_for_a_missing_sulcus():
    assert_split(gyri([WEST, Sulcus("middle", missing=NOT_FOLDED, expected=line_at(10)), EAST]), X, 10)


def test_only_the_gyri_beside_a_bridged_sulcus_get_a_note():
    bridged = Sulcus("east", missing=NOT_FOLDED, expected=line_at(20))
    assert gyri([WEST, MIDDLE, bridged]).notes == ("", "east was bridged from the atlas")


def test_a_gyrus_that_lacks_a_sulcus_gives_a_warning():
    warnings = []
    gyri([WEST, MIDDLE, Sulcus("east")], warn=warnings.append)
    assert "The gyrus second is n/a: east was not found." in warnings


def test_regions_end_a_gyrus_where_no_sulcus_does():
    assert_split(gyri([WEST, EAST], BY_REGIONS, HALVES), Y, 0)


def test_a_corrected_sulcus_moves_the_border_away_from_that_of_the_regions():
    guided = [Gyrus(gyrus.name, gyrus.bounds, regions=region) for gyrus, region in zip(GYRI, REGIONS[1:], strict=True)]
    lines = [WEST, sulcus_at("middle", -12, corrected=True), EAST]
    assert_split(gyri(lines, guided, labeling(np.where(X < 4, 1, 2))), X, -12)


@pytest.mark.parametrize(
    ("at", "corrected", "n_notes", "n_warnings"), [(0, False, 0, 0), (-16, False, 1, 1), (-16, True, 1, 0)]
)
def test_a_gyrus_far_from_its_regions_gets_a_note_and_a_warning_unless_the_user_put_it_there(
    at, corrected, n_notes, n_warnings
):
    guided = [Gyrus(gyrus.name, gyrus.bounds, regions=region) for gyrus, region in zip(GYRI, REGIONS[1:], strict=True)]
    lines = [WEST, sulcus_at("middle", at, corrected=corrected), EAST]
    warnings = []
    result = gyri(lines, guided, labeling(np.where(X < 8, 1, 2)), warnings.append)
    assert (result.notes[0].count("first has a Dice overlap of only"), len(warnings)) == (n_notes, n_warnings)


def test_beside_a_corrected_sulcus_the_regions_still_end_a_gyrus_that_no_fold_ends():
    assert_split(gyri([WEST, sulcus_at("east", 20, corrected=True)], BY_REGIONS, HALVES), Y, 0)


def test_a_gyrus_lies_between_its_other_sulci_if_a_variable_one_is_absent():
    definitions = [GYRI[0], Gyrus("second", [("middle", ("east", "S.GSM."))])]
    result = gyri([WEST, MIDDLE, EAST, Sulcus("S.GSM.", missing=ABSENT)], definitions)
    assert (result.missing, result.notes) == (("", ""), ("", "S.GSM. is absent"))


@pytest.mark.parametrize("given", [[], [Sulcus("S.GSM.")]])
def test_a_variable_sulcus_for_which_the_user_gives_no_line_is_not_called_absent(given):
    definitions = [GYRI[0], Gyrus("second", [("middle", ("east", "S.GSM."))])]
    result = gyri([WEST, MIDDLE, EAST, *given], definitions)
    assert (result.missing, result.notes) == (("", ""), ("", "S.GSM. has no line"))


@pytest.mark.parametrize("table", [DEFAULT_GYRI, BRAINVISA_GYRI])
def test_a_shipped_table_gives_all_21_gyri_of_a_hemisphere(registered, table):
    known = registered.analysis
    analysis = Analysis(Inputs(Sources(gyri=table), known.mesh))
    products = ("sulci", "brainvisa_sulci", "cortex", "default_labeling")
    assert analysis.seed(**{name: getattr(known, name) for name in products}).gyri.missing == ("",) * 21


def test_a_model_of_other_labels_plays_no_part():
    definitions = [Gyrus(gyrus.name, gyrus.bounds, regions="insula") for gyrus in GYRI]
    assert_split(gyri([WEST, MIDDLE, EAST], definitions, HALVES), X, 0)


def projected(**bottoms):
    voxels = {name: VoxelSulcus(points, np.empty((0, 3))) for name, points in bottoms.items()}
    return lines_on_mesh(UsersSulci("own.json", voxels=voxels), Projector(SOLVER))


def test_bottom_voxels_land_on_the_fundus_under_them():
    (line,) = projected(middle=MIDDLE.points + [0, 0, 1])
    assert set(X[line.vertices]) == {0}


def test_a_sulcus_whose_voxels_give_no_line_stays():
    _, line = projected(middle=MIDDLE.points + [0, 0, 1], empty=np.empty((0, 3)))
    assert (line.name, len(line.vertices)) == ("empty", 0)


def test_voxels_far_from_the_mesh_are_refused_by_their_file():
    with pytest.raises(InputError, match="own.json: "):
        projected(middle=MIDDLE.points + 200)
