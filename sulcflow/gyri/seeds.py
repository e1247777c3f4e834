"""The seeds of the gyri, from the Voronoi diagram of the sulci (Cachia et al. 2003, section 2.3 and fig. 4).

The *zone* of a sulcus is the cortex that is nearer to it than to any other. The border between two zones runs midway
between their sulci, about along the crown of the gyrus between them. So that border is the seed of this gyrus.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sulcflow.arrays import NO_LABEL, Ints, Mask
from sulcflow.gyri.gyrus import Gyrus
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.mesh.surface import Surface


class ZoneBorders(NamedTuple):
    """The vertices at which exactly two zones meet.

    Attributes
    ----------
    vertices : (k,) int array
    zone : (k,) int array
        The sulcus in whose zone each vertex lies. It is never ``NO_LABEL``.
    facing_zone : (k,) int array
        The sulcus whose zone each vertex touches. It is never ``NO_LABEL`` either.
    """

    vertices: Ints
    zone: Ints
    facing_zone: Ints


def borders_between_sulci(solver: FastMarching, sulcus_labels: Ints, cortex: Mask) -> ZoneBorders:
    """The first Voronoi diagram in section 2.3 of Cachia et al. (2003), and the borders between its zones.

    Parameters
    ----------
    solver : FastMarching
    sulcus_labels : (n,) int array
        For a vertex on a sulcus, the number of that sulcus. Elsewhere ``NO_LABEL``.
    cortex : (n,) mask
        The zones stay inside it.

    Returns
    -------
    ZoneBorders
    """
    zones = solver.spread(sulcus_labels, domain=cortex)
    return zone_borders(solver.surface, zones, cortex & (sulcus_labels == NO_LABEL))


def gyral_seeds(borders: ZoneBorders, sulcus_names: Sequence[str], gyri: Sequence[Gyrus], n_vertices: int) -> Ints:
    """The vertices from which each gyrus grows: the borders between its sulci (section 2.3 of Cachia et al. 2003).

    Parameters
    ----------
    borders : ZoneBorders
        Their zones are positions in ``sulcus_names``.
    sulcus_names : sequence of str
    gyri : sequence of Gyrus
    n_vertices : int

    Returns
    -------
    (n_vertices,) int array
        For a vertex of a seed, the position of its gyrus in ``gyri``. Elsewhere ``NO_LABEL``.
    """
    seeds = np.full(n_vertices, NO_LABEL)
    seeds[borders.vertices] = gyrus_between(gyri, sulcus_names)[borders.zone, borders.facing_zone]
    return seeds


def zone_borders(surface: Surface, zones: Ints, domain: Mask) -> ZoneBorders:
    """Where two zones meet: the "skeleton by influence zone" in section 2.3 of Cachia et al. (2003).

    A vertex that touches two other zones is left out, since it lies between no one pair of sulci.

    Parameters
    ----------
    surface : Surface
    zones : (n,) int array
        The nearest sulcus to each vertex, or ``NO_LABEL`` where no path leads to one.
    domain : (n,) mask
        The vertices that may be on a border.

    Returns
    -------
    ZoneBorders
    """
    edges_both_ways = np.concatenate([surface.edges, surface.edges[:, ::-1]])
    start, end = edges_both_ways.T
    has_zone = zones != NO_LABEL
    crosses_border = domain[start] & has_zone[start] & has_zone[end] & (zones[start] != zones[end])

    # One row for each vertex and each other zone that it touches.
    contacts = np.column_stack([start[crosses_border], zones[end[crosses_border]]])
    vertices, facing_zone = np.unique(contacts, axis=0).T
    touches_one_zone = np.bincount(vertices)[vertices] == 1
    vertices = vertices[touches_one_zone]
    return ZoneBorders(vertices, zones[vertices], facing_zone[touches_one_zone])


def gyrus_between(gyri: Sequence[Gyrus], sulcus_names: Sequence[str]) -> Ints:
    """Which gyrus lies between each pair of sulci: the user's list of pairs in section 2.3 of Cachia et al. (2003).

    If several gyri claim a pair, a plain gyrus wins over a patch, and then an earlier gyrus over a later one.

    Parameters
    ----------
    gyri : sequence of Gyrus
    sulcus_names : sequence of s str

    Returns
    -------
    (s, s) int array
        A position in ``gyri``, or ``NO_LABEL`` for a pair that limits no gyrus. It is symmetric.
    """
    claims = []
    for gyrus_index, gyrus in enumerate(gyri):
        for limits in gyrus.bounds:
            claims.append((len(limits), gyrus_index, limits))

    table = np.full((len(sulcus_names), len(sulcus_names)), NO_LABEL)
    # The strongest claim is written last, over the others.
    for _, gyrus_index, limits in sorted(claims, reverse=True):
        for first_limit, second_limit in combinations(limits, 2):
            in_first = np.isin(sulcus_names, first_limit)
            in_second = np.isin(sulcus_names, second_limit)
            table[np.ix_(in_first, in_second)] = gyrus_index
            table[np.ix_(in_second, in_first)] = gyrus_index
    return table
