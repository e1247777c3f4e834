"""Sulcal pits and their basins, by a watershed of the depth (Im et al. 2010, Auzias et al. 2015)."""

from dataclasses import dataclass

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask, norm
from sulcflow.mesh.smoothing import smooth
from sulcflow.mesh.surface import Surface

# A standard deviation. At the 4.2 mm of Im et al., a quarter of the pits are lost, and the rest repeat no better.
SMOOTHING_MM = 2.5
LEAST_DEPTH_MM = 4.0
LEAST_RIDGE_MM, LEAST_AREA_MM2, LEAST_DISTANCE_MM = 2.5, 30.0, 15.0


@dataclass(frozen=True, eq=False)
class Pits:
    vertices: Ints  # deepest first
    basins: Ints  # the pit of each vertex, from 1; 0 where the cortex is shallow


def find_pits(surface: Surface, depth: Floats, cortex: Mask) -> Pits:
    """Flood the smoothed depth from below.

    Where two basins meet, the shallower joins the deeper if the ridge between them is low, and it is small or near.
    """
    level = smooth(surface, depth, SMOOTHING_MM)
    flooded = cortex & (level >= LEAST_DEPTH_MM)
    first, second = surface.edges[flooded[surface.edges].all(1)].T
    rank = np.argsort(np.argsort(level, kind="stable"))
    deepest = rank.copy()  # of each vertex and its neighbours
    np.maximum.at(deepest, first, rank[second])
    np.maximum.at(deepest, second, rank[first])
    pit = np.argsort(rank)[deepest]
    while not np.array_equal(further := pit[pit], pit):
        pit = further

    areas = np.bincount(pit, surface.vertex_areas * flooded, surface.n_vertices)
    is_ridge = pit[first] != pit[second]
    first, second = first[is_ridge], second[is_ridge]
    passes = np.minimum(level[first], level[second])
    order = np.argsort(-passes, kind="stable")
    pairs = np.sort(np.column_stack([pit[first], pit[second]])[order], axis=1)
    for place in np.sort(np.unique(pairs, axis=0, return_index=True)[1]):  # each pair's deepest pass, deepest first
        shallow, deep = sorted((_root(pit, own) for own in pairs[place]), key=rank.__getitem__)
        is_near = norm(surface.vertices[shallow] - surface.vertices[deep]) < LEAST_DISTANCE_MM
        is_low = level[shallow] - passes[order[place]] < LEAST_RIDGE_MM
        if shallow != deep and is_low and (is_near or areas[shallow] < LEAST_AREA_MM2):
            pit[shallow] = deep
            areas[deep] += areas[shallow]
    while not np.array_equal(further := pit[pit], pit):
        pit = further

    kept = np.unique(pit[flooded & (areas[pit] >= LEAST_AREA_MM2)])
    kept = kept[np.argsort(-rank[kept])]
    numbers = np.zeros(surface.n_vertices, dtype=int)
    numbers[kept] = np.arange(1, len(kept) + 1)
    return Pits(kept, numbers[pit] * flooded)


def _root(pit: Ints, vertex: int) -> int:
    while pit[vertex] != vertex:
        vertex = pit[vertex]
    return int(vertex)
