"""Edge collapses that take a closed genus-0 mesh down to a tetrahedron, in rounds that can be undone."""

from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask, as_int64, kernel, norm
from sulcflow.mesh.stencils import distance_between
from sulcflow.mesh.surface import corners_by_vertex

# How long a new edge may be, in typical edges: the first that lets enough vertices go. Without a limit, a regular mesh
# collapses into long slivers, on which the spherical map wrings itself.
_STRETCHES = (1.7, 1.9, 2.2, 2.6, 3.2, np.inf)
_LEAST_PROGRESS = 0.12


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
    typical = np.median(norm(points[faces[::7, 0]] - points[faces[::7, 1]]))
    for stretch in _STRETCHES:
        onto = _choose(points, offsets, neighbours, order, float(stretch * typical))
        removed = onto != np.arange(len(points))
        if removed.mean() >= _LEAST_PROGRESS:
            break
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
def _choose(points: Floats, offsets: Ints, neighbours: Ints, order: Ints, longest_allowed: float) -> Ints:
    n = len(points)
    onto, seen_from = np.empty(n, np.int32), np.full(n, -1, np.int32)
    locked, grown = np.zeros(n, np.bool_), np.zeros(n, np.bool_)
    for vertex in range(n):
        onto[vertex] = vertex
    left = n
    for rank in range(n):
        vertex = as_int64(order[rank])
        if left == 4:
            break
        if locked[vertex]:
            continue
        for k in range(offsets[vertex], offsets[vertex + 1]):
            seen_from[neighbours[k]] = vertex
        least = longest_allowed
        for k in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbours[k]
            # The link condition: only the two tips of the edge's faces may touch both ends, new edges included.
            shared = 0
            for j in range(offsets[other], offsets[other + 1]):
                shared += seen_from[onto[neighbours[j]]] == vertex
            longest = 0.0
            for j in range(offsets[vertex], offsets[vertex + 1]):
                longest = max(longest, distance_between(points, as_int64(neighbours[j]), other))
            if shared == 2 and not grown[other] and longest < least:
                least, onto[vertex] = longest, other
        if least < longest_allowed:
            left -= 1
            grown[onto[vertex]] = True
            for k in range(offsets[vertex], offsets[vertex + 1]):
                locked[neighbours[k]] = True
    return onto
