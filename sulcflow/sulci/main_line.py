"""One chain through a sulcus's fundi, from end to end, and the places where a gyrus interrupts it."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from sulcflow.arrays import Floats, Ints, kernel, norm
from sulcflow.mesh.chains import tighten
from sulcflow.sulci.fundi import Fundi
from sulcflow.sulci.orientation import orient

_BRIDGE_REACH_MM = 22.0  # from a fundus; the way over a gyrus, from fundus to fundus, is up to twice that
# The cost of a mm off the sulcus's own fundus, in mm along it.
_CONCAVE_COST, _CONVEX_COST = 3.0, 6.0
# What a candidate earns: for each mm between its ends, and for each mm along a fundus of the mean depth.
_SPAN_GAIN, _FUNDUS_GAIN = 1.0, 0.5
# What it pays for each mm off that fundus. In another sulcus's fold it is more than the span earns.
_BRIDGE_LOSS, _FOREIGN_LOSS = 0.25, 1.2
_SURFACING_MM = 5.0  # a gyrus that comes this close to the hull divides a sulcus; a deeper one is buried in it


def main_line(fundi: Fundi, chains: Sequence[Ints], direction: Floats) -> Ints:
    """The candidates are the cheapest paths between all free ends. The long, deep and unbroken one wins."""
    surface, members = fundi.solver.surface, np.unique(np.concatenate(chains))
    near = np.flatnonzero(fundi.solver.march(members, domain=fundi.cortex, max_distance=_BRIDGE_REACH_MM).order >= 0)
    points, is_own = surface.vertices[near], np.isin(near, members)
    links = surface.adjacency[near][:, near].tocoo()
    cost = np.where(is_own, 1, np.where(fundi.sulcal[near], _CONCAVE_COST, _CONVEX_COST))
    weights = norm(points[links.row] - points[links.col]) * (cost[links.row] + cost[links.col]) / 2 + 1e-9

    meetings = Counter(int(end) for chain in chains for end in chain[[0, -1]])
    free_ends = sorted(end for end, count in meetings.items() if count == 1)
    ends = np.searchsorted(near, free_ends if len(free_ends) > 1 else members)  # a ring has no free end
    graph = sparse.csr_array((weights, (links.row, links.col)), shape=links.shape)
    distances, parents = dijkstra(graph, indices=ends, return_predecessors=True)

    depth = fundi.depth[near] + 1
    is_foreign = fundi.sulcal[near] & ~np.isin(fundi.banks[near], fundi.on_piece[members])
    loss = np.where(is_foreign, _FOREIGN_LOSS, _BRIDGE_LOSS)
    gain = np.where(is_own, _FUNDUS_GAIN * depth / depth[is_own].mean(), -loss)
    scores = _SPAN_GAIN * norm(points[ends, None] - points[ends]) + _gains(points, gain, parents, ends)
    first, last = np.unravel_index(np.where(np.isfinite(distances[:, ends]), scores, -np.inf).argmax(), scores.shape)
    path = [ends[last]]
    while path[-1] != ends[first]:
        path.append(parents[first, path[-1]])
    return orient(tighten(surface, near[path]), surface.vertices, direction)


@kernel
def _gains(points: Floats, gain: Floats, parents: Ints, ends: Ints) -> Floats:
    totals = np.zeros((len(ends), len(ends)))
    for first in range(len(ends)):
        for last in range(len(ends)):
            vertex = ends[last]
            while parents[first, vertex] >= 0:
                parent, squared = parents[first, vertex], 0.0
                for axis in range(3):
                    squared += (points[vertex, axis] - points[parent, axis]) ** 2
                totals[first, last] += np.sqrt(squared) * (gain[vertex] + gain[parent]) / 2
                vertex = parent
    return totals


def find_interruptions(fundi: Fundi, chain: Ints) -> Ints:
    """The first and last place in the chain of each stretch that leaves the folds and comes up to the surface."""
    stretches = ndimage.find_objects(ndimage.label(~fundi.sulcal[chain])[0])
    inner = [part for (part,) in stretches if part.start > 0 and part.stop < len(chain)]
    surfacing = [(part.start, part.stop - 1) for part in inner if fundi.depth[chain[part]].min() < _SURFACING_MM]
    return np.array(surfacing, dtype=int).reshape(-1, 2)
