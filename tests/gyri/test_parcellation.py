from dataclasses import replace

import numpy as np
import pytest

from sulcflow.arrays import NO_LABEL
from sulcflow.errors import InputError
from sulcflow.gyri import Gyrus, Parcellation, parcellate
from sulcflow.gyri.parcellation import grow_gyri


def assert_divided_at_the_sulci(labels, x):
    off_sulci = ~np.isin(x, (-15, 20))
    expected = np.digitize(x, (-15, 20)) + 1
    np.testing.assert_array_equal(labels[off_sulci], expected[off_sulci])


def test_gyri_stop_at_the_sulci(plane, x, sulci, gyri):
    assert_divided_at_the_sulci(parcellate(plane, sulci, gyri).labels, x)


def test_gyri_fill_the_cortex(plane, sulci, gyri):
    assert parcellate(plane, sulci, gyri).labels.min() == 1


def test_each_gyrus_is_connected(plane, sulci, gyri):
    components = plane.surface.pieces(parcellate(plane, sulci, gyri).labels)
    assert len(np.unique(components)) == 3


def test_two_seeds_meet_midway_where_no_sulcus_parts_them(plane, x):
    seeds = np.select([x == -20, x == 9], [0, 1], default=NO_LABEL)
    cortex = np.ones(len(x), dtype=bool)
    # (-20 + 9) / 2 = -5.5
    np.testing.assert_array_equal(grow_gyri(plane, seeds, ~cortex, cortex), np.where(x < -5.5, 0, 1))


def test_a_gyrus_that_grows_in_two_components_keeps_the_larger(plane, x):
    seeds = np.select([x == -29, x == -20, x == 9], [0, 1, 0], default=NO_LABEL)
    cortex = np.ones(len(x), dtype=bool)
    np.testing.assert_array_equal(grow_gyri(plane, seeds, ~cortex, cortex), np.where(x < -5.5, 1, 0))


def test_two_merged_halves_of_a_sulcus_act_as_the_whole(plane, x, y, sulci, gyri):
    halves = {"b1": np.flatnonzero((x == -15) & (y < -3)), "b2": np.flatnonzero((x == -15) & (y > 3))}
    merged = [Gyrus("ab", [("a", ("b1", "b2"))]), Gyrus("bc", [(("b1", "b2"), "c")]), gyri[2]]
    labels = parcellate(plane, sulci | halves, merged).labels
    assert np.mean(labels == parcellate(plane, sulci, gyri).labels) > 0.96


def test_a_patch_fills_the_space_between_three_sulci(plane, x, y, sulci, gyri):
    between = (x > -15) & (x < 20)
    sulci["top"] = np.flatnonzero(between & (y == 10))
    gyri[1] = Gyrus("patch", [("b", "c", "top")])
    assert set(parcellate(plane, sulci, gyri).labels[between & (y < 10)]) == {2}


def test_the_medial_wall_limits_a_gyrus(plane, x, sulci):
    gyrus = Gyrus("g", [("c", "medial_wall")])
    labels = parcellate(plane, {"c": sulci["c"]}, [gyrus], cortex=x > 0).labels
    np.testing.assert_array_equal(labels, np.where(x > 0, 1, 0))


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("ab", "it may reach into half, which lacks a sulcus"),
        ("bc", ""),
        ("cd", ""),
        ("far", "the zones of its sulci never meet"),
        ("half", "lost was not found"),
    ],
)
def test_a_gyrus_that_cannot_be_made_says_why(plane, sulci, gyri, name, reason):
    sulci["lost"] = np.empty(0, int)
    result = parcellate(plane, sulci, [*gyri, Gyrus("far", [("a", "d")]), Gyrus("half", [("a", "lost")])])
    assert result.missing[result.names.index(name)] == reason


def test_a_misspelt_sulcus_is_refused(plane, sulci):
    with pytest.raises(InputError, match="Closest valid names: medial_wall"):
        parcellate(plane, sulci, [Gyrus("g", [("a", "medial_wal")])])


def test_an_unknown_region_is_refused(plane, y, sulci):
    with pytest.raises(InputError, match="no region named 'back'"):
        parcellate(plane, sulci, [Gyrus("g", [("b", "c")], regions="back")], regions={"front": y > 10})


@pytest.fixture
def labels_of_guided_halves(plane, x, y, sulci, gyri):
    """The gyri 2 and 3 lie between the same sulci, and only their regions tell them apart."""
    halves = [Gyrus(name, [("b", "c")], regions=name) for name in ("front", "back")]
    regions = {"front": (y > 10) & (np.abs(x) < 8), "back": (y <= 10) & (np.abs(x) < 8)}
    return parcellate(plane, sulci, [gyri[0], *halves, gyri[2]], regions=regions).labels


def test_regions_end_a_gyrus_where_no_sulcus_does(labels_of_guided_halves, x, y):
    is_clear = (x > -15) & (x < 20) & (np.abs(y - 10) > 2)
    np.testing.assert_array_equal(labels_of_guided_halves[is_clear], np.where(y > 10, 2, 3)[is_clear])


def test_a_gyrus_without_regions_keeps_its_place_beside_guided_ones(labels_of_guided_halves, x):
    assert set(labels_of_guided_halves[x < -15]) == {1}


def test_a_sulcus_and_not_the_regions_border_divides_two_guided_gyri(plane, x, sulci, gyri):
    guided = [replace(gyrus, regions=gyrus.name) for gyrus in gyri]
    # The first border misses the sulcus at x = -15 by 6 mm, and the second misses that at x = 20 by 5 mm.
    regions = {"ab": x < -9, "bc": (x >= -9) & (x < 15), "cd": x >= 15}
    assert_divided_at_the_sulci(parcellate(plane, sulci, guided, regions=regions).labels, x)


def test_a_region_that_lies_all_on_a_bank_seeds_no_gyrus(plane, x, sulci, gyri):
    on_a_bank = Gyrus("bank", [("b", "c")], regions="bank")
    result = parcellate(plane, sulci, [*gyri, on_a_bank], regions={"bank": (x > -14) & (x < -8)})
    assert result.missing[-1] == "its regions leave it no seed"


def test_a_lobe_is_the_union_of_the_gyri_that_name_it(plane, sulci, gyri):
    in_lobes = [replace(gyri[0], lobe="left"), replace(gyri[1], lobe="left"), gyri[2]]
    result = parcellate(plane, sulci, in_lobes)
    np.testing.assert_array_equal(result.merged_into_lobes().labels, np.where(result.labels < 3, 1, 0))


@pytest.fixture
def lobes():
    gyri = Parcellation(
        labels=np.array([0, 1, 2, 3]),
        names=("a", "b", "c"),
        lobes=("front", "front", "back"),
        missing=("", "x was not found", ""),
        notes=("bridged", "bridged", ""),
    )
    return gyri.merged_into_lobes()


def test_a_vertex_off_the_cortex_is_in_no_lobe(lobes):
    assert lobes.labels.tolist() == [0, 1, 1, 2]


def test_a_lobe_is_missing_if_one_of_its_gyri_is(lobes):
    assert lobes.missing == ("b is missing", "")


def test_a_lobe_has_each_note_of_its_gyri_once(lobes):
    assert lobes.notes == ("bridged", "")
