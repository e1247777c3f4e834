"""Edge collapses that take a closed genus-0 mesh down to a tetrahedron, in rounds that can be undone."""

from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask, as_int64, kernel
from sulcflow.mesh.stencils import distance_between
from sulcflow.mesh.surface import corners_by_vertex


class Round(NamedTuple):
    """A mesh, and the next coarser one's number for each of its vertices. No two removed vertices touch."""

    faces: Ints
    removed: Mask
    parent: Ints
    onto: Ints  # the neighbour that a removed vertex collapses onto


def collapse_round(points: Floats, faces: Ints) -> tuple[Round, Ints]:
    """Remove up to a quarter of the vertices, shortest edges first. Also gives the coarser faces."""
    offsets, corners = corners_by_vertex(faces, len(points))
    neighbours = faces[:, [1, 2, 0]].ravel()[corners]
    order = np.argsort(_shortest_edges(points, offsets, neighbours), kind="stable")
    onto = _choose(points, offsets, neighbours, order)
    removed = onto != np.arange(len(points))
    if not removed.any():
        raise ValueError("no edge can collapse, so the mesh is not a sphere")
    parent = (np.cumsum(~removed) - 1).astype(np.int32)[onto]
    a, b, c = (coarse := parent[faces]).T
    return Round(faces, removed, parent, onto), coarse[(a != b) & (b != c) & (c != a)]


@kernel
def _shortest_edges(points: Floats, offsets: Ints, neighbours: Ints) -> Floats:
    shortest = np.full(len(points), np.inf)
    for vertex in range(len(points)):
        for k in range(offsets[vertex], offsets[vertex + 1]):
            shortest[vertex] = min(shortest[vertex], distance_between(points, vertex, neighbours[k]))
    return shortest


@kernel
def _choose(points: Floats, offsets: Ints, neighbours: Ints, order: Ints) -> Ints:
    n = len(points)
    onto, seen_from = np.empty(n, np.int32), np.full(n, -1, np.int32)
    locked, grown = np.zeros(n, np.bool_), np.zeros(n, np.bool_)
    for vertex in range(n):
        onto[vertex] = vertex
    left = n
    for rank in range(n):
        vertex = as_int64(order[rank])
        if left == 4 or (rank > 0.7 * n and left < n):
            break
        if locked[vertex]:
            continue
        for k in range(offsets[vertex], offsets[vertex + 1]):
            seen_from[neighbours[k]] = vertex
        least = np.inf
        for k in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbours[k]
            # The link condition: only the two tips of the edge's faces may touch both ends, new edges included.
            shared = 0
            for j in range(offsets[other], offsets[other + 1]):
                shared += seen_from[onto[neighbours[j]]] == vertex
            cost = distance_between(points, vertex, other) * (4 + offsets[other + 1] - offsets[other])
            if shared == 2 and not grown[other] and cost < least:
                least, onto[vertex] = cost, other
        if least < np.inf:
            left -= 1
            grown[onto[vertex]] = True
            for k in range(offsets[vertex], offsets[vertex + 1]):
                locked[neighbours[k]] = True
    return onto
