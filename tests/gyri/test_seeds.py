import numpy as np
import pytest

from sulcflow.arrays import NO_LABEL
from sulcflow.gyri import Gyrus
from sulcflow.gyri.seeds import borders_between_sulci, gyral_seeds, gyrus_between, zone_borders


@pytest.fixture
def everywhere(x):
    return np.ones(len(x), dtype=bool)


@pytest.fixture
def sulcus_labels(x, sulci):
    labels = np.full(len(x), NO_LABEL)
    for index, vertices in enumerate(sulci.values()):
        labels[vertices] = index
    return labels


def test_a_seed_lies_midway_between_its_sulci(plane, x, sulci, sulcus_labels, gyri, everywhere):
    seeds = gyral_seeds(borders_between_sulci(plane, sulcus_labels, everywhere), list(sulci), gyri, len(x))
    # (-15 + 20) / 2 = 2.5, which lies between the vertices at 2 and 3.
    np.testing.assert_array_equal(seeds == 1, np.isin(x, (2, 3)))


def test_a_border_that_limits_no_gyrus_is_no_seed(plane, x, sulci, sulcus_labels, gyri, everywhere):
    seeds = gyral_seeds(borders_between_sulci(plane, sulcus_labels, everywhere), list(sulci), [gyri[1]], len(x))
    np.testing.assert_array_equal(seeds != NO_LABEL, np.isin(x, (2, 3)))


def test_a_border_vertex_knows_its_zone_and_the_one_it_faces(plane, x, everywhere):
    borders = zone_borders(plane.surface, np.where(x < 0, 4, 7), everywhere)
    found = set(zip(x[borders.vertices], borders.zone, borders.facing_zone, strict=True))
    assert found == {(-1, 4, 7), (0, 7, 4)}


def test_a_vertex_that_touches_two_other_zones_is_on_no_border(plane, x, y, everywhere):
    zones = np.select([x < 0, y < 0], [0, 1], default=2)
    vertices = zone_borders(plane.surface, zones, everywhere).vertices
    # The vertex (-1, -1) has the neighbours (0, -1) in zone 1 and (0, 0) in zone 2.
    on_left_side = vertices[x[vertices] == -1]
    assert set(y[on_left_side]) == set(range(-30, 31)) - {-1}


def test_vertices_without_a_zone_make_no_border(plane, x, everywhere):
    zones = np.where(x < 0, 0, NO_LABEL)
    assert len(zone_borders(plane.surface, zones, everywhere).vertices) == 0


def test_each_sulcus_of_a_limit_pairs_with_the_other_limit():
    table = gyrus_between([Gyrus("g", [("a", ("b", "c"))])], ["a", "b", "c"])
    assert table.tolist() == [[NO_LABEL, 0, 0], [0, NO_LABEL, NO_LABEL], [0, NO_LABEL, NO_LABEL]]


def test_a_plain_gyrus_wins_a_pair_over_an_earlier_patch():
    gyri = [Gyrus("patch", [("a", "b", "c")]), Gyrus("plain", [("a", "b")])]
    assert gyrus_between(gyri, ["a", "b", "c"])[0].tolist() == [NO_LABEL, 1, 0]


def test_an_earlier_gyrus_wins_a_pair_over_a_later_one():
    gyri = [Gyrus("first", [("a", "b")]), Gyrus("second", [("b", "a")])]
    assert gyrus_between(gyri, ["a", "b"])[0, 1] == 0
