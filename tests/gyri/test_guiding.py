from dataclasses import replace

import numpy as np
import pytest

from sulcflow.arrays import NO_LABEL
from sulcflow.gyri import Gyrus, parcellate
from sulcflow.gyri.guiding import guided_seeds, gyri_of_regions, lies_across_a_sulcus


def test_a_gyrus_without_regions_keeps_its_place_and_the_others_take_their_regions():
    gyri = [Gyrus("plain", [("a", "b")]), Gyrus("guided", [("b", "c")], regions=("one", "two"))]
    regions = {"one": np.array([1, 1, 0, 0]), "two": np.array([0, 0, 1, 0])}
    assert gyri_of_regions(gyri, regions, np.array([0, 1, NO_LABEL, 1])).tolist() == [0, 1, 1, NO_LABEL]


@pytest.fixture
def dispute(x):
    """The sulci alone divide two gyri at x = 0, and the regions do at x = 15."""
    return (x >= 15).astype(int), (x > 0).astype(int)


def test_a_region_that_reaches_over_a_sulcus_is_caught(plane, x, dispute):
    is_across = lies_across_a_sulcus(plane, *dispute, x == 0, np.ones(len(x), dtype=bool))
    np.testing.assert_array_equal(is_across, (x > 0) & (x < 15))


def test_a_region_may_move_a_border_that_has_no_fold(plane, x, dispute):
    assert not lies_across_a_sulcus(plane, *dispute, x == -20, np.ones(len(x), dtype=bool)).any()


def test_the_banks_get_no_seed_but_a_crown_between_them_does(plane, x, dispute):
    crowns = np.flatnonzero(x == 4)
    seeds = guided_seeds(plane, *dispute, np.isin(x, (0, 8)), crowns, np.ones(len(x), dtype=bool))
    assert set(x[seeds == NO_LABEL]) - {-7, 15} == set(range(-6, 15)) - {4}


@pytest.mark.parametrize("seed", range(5))
def test_wherever_the_regions_meet_the_sulcus_bounds_its_gyri(plane, x, y, sulci, gyri, seed):
    first, second = np.random.default_rng(seed).uniform((-22, 3), (0, 27))
    wavy = x + 3 * np.sin(y / 5)
    regions = {"ab": wavy < first, "bc": (wavy >= first) & (wavy < second), "cd": wavy >= second}
    guided = [replace(gyrus, regions=gyrus.name) for gyrus in gyri]
    labels = parcellate(plane, sulci, guided, regions=regions).labels
    is_clear = ~np.isin(x, (-15, 20))
    np.testing.assert_array_equal(labels[is_clear], 1 + np.digitize(x, (-15, 20))[is_clear])
