"""Geodesic distances, Voronoi labels and paths by fast marching (Kimmel and Sethian 1998)."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask, as_int64, kernel, mask_of
from sulcflow.errors import InputError
from sulcflow.mesh.heap import pop, sift_up
from sulcflow.mesh.stencils import Stencils, build_stencils, distance_between
from sulcflow.mesh.surface import Surface

UNLABELLED = -1  # the label of a vertex that has none. Never index with it: NumPy would take the last entry.

_stencils: "WeakKeyDictionary[Surface, Stencils]" = WeakKeyDictionary()


class Front(NamedTuple):
    """What a march found at each vertex. Where it did not arrive: infinity, -1 and -1."""

    distance: Floats
    source: Ints  # the position of the nearest source in the list of sources
    order: Ints  # 0 at the sources, then rising in the order of arrival

    def carry(self, labels: Ints) -> Ints:
        """From a label for each source, that of each vertex's nearest source; ``UNLABELLED`` where none arrived."""
        has_arrived = self.source >= 0
        carried = np.full(len(self.source), UNLABELLED)
        carried[has_arrived] = labels[self.source[has_arrived]]
        return carried


class FastMarching:
    """A solver for ``|∇d| · speed = 1`` on a surface, set up once and queried often.

    Parameters
    ----------
    surface : Surface

    Examples
    --------
    >>> from sulcflow.mesh.shapes import icosphere
    >>> ball = icosphere(4).moved(20 * icosphere(4).vertices)
    >>> round(FastMarching(ball).march(np.array([0])).distance.max() / 20, 1).item()
    3.1
    """

    def __init__(self, surface: Surface) -> None:
        self.surface = surface
        if surface not in _stencils:
            _stencils[surface] = build_stencils(surface)
        self._stencils = _stencils[surface]
        self._unit_cost = np.ones(surface.n_vertices)
        self._everywhere = np.ones(surface.n_vertices, dtype=bool)

    def march(
        self,
        sources: Ints,
        *,
        speed: Floats | None = None,
        domain: Mask | None = None,
        max_distance: float = np.inf,
        targets: Ints | None = None,
    ) -> Front:
        """March outward from the source vertices.

        Parameters
        ----------
        sources : (k,) vertex indices
        speed : (n,) positive values; 1 by default, which gives distances in mm
        domain : (n,) mask of the vertices that may be entered. A chain of edges left out of it is a wall.
        max_distance, targets
            Stop at this distance, or once all these vertices are reached.
        """
        n = self.surface.n_vertices
        sources = np.array(sources, dtype=np.int64, ndmin=1)
        if np.any((sources < 0) | (sources >= n)):
            raise InputError(f"a source is not one of the {n} vertices. Pass vertex indices.")
        if any(array is not None and np.shape(array) != (n,) for array in (speed, domain)):
            raise InputError(f"speed and domain need one value for each of the {n} vertices.")
        if speed is not None and not np.all(speed > 0):
            raise InputError("the speed must be positive. Use the domain to close vertices off.")
        cost = self._unit_cost if speed is None else 1 / np.asarray(speed, dtype=np.float64)
        allowed = self._everywhere if domain is None else np.array(domain, dtype=bool)
        wanted = mask_of(np.empty(0, int) if targets is None else targets, n)
        return Front(*_march(*self._stencils, sources, cost, allowed, domain is not None, float(max_distance), wanted))

    def trace(self, front: Front, end: int) -> Ints:
        """The chain of edges from the nearest source to ``end``; empty if the march did not arrive there."""
        if front.order[end] < 0:
            return np.empty(0, dtype=np.int64)
        rings = self.surface.rings
        return _descend(self.surface.vertices, rings.offsets, rings.neighbours, front.distance, front.order, int(end))

    def path(self, start: int, end: int, *, speed: Floats | None = None, domain: Mask | None = None) -> Ints:
        """The quickest chain of edges between two vertices."""
        return self.trace(self.march(np.array([start]), speed=speed, domain=domain, targets=np.array([end])), end)

    def spread(self, labels: Ints, *, domain: Mask | None = None) -> Ints:
        """The geodesic Voronoi diagram of the vertices whose label is not negative; -1 where none arrives."""
        seeds = np.flatnonzero(labels >= 0)
        return self.march(seeds, domain=domain).carry(labels[seeds])


@kernel
def _through_triangle(time_a: float, time_b: float, a: float, b: float, cosine: float, cost: float) -> float:
    """When a plane wave that has passed two corners, ``a`` and ``b`` mm away, meets the third."""
    lag = time_b - time_a
    base_squared = a * a + b * b - 2 * a * b * cosine
    slack = cost * cost * base_squared - lag * lag
    if slack <= 0:
        return np.inf
    twice_area = a * b * np.sqrt(max(1 - cosine * cosine, 0.0))
    foot = a * a - a * b * cosine
    root = np.sqrt(slack)
    entry = foot * root - twice_area * lag  # where the ray crosses the base, which it must not miss
    if entry < 0 or entry > base_squared * root:
        return np.inf
    return time_a + (lag * foot + twice_area * root) / base_squared


@kernel
def _march(
    offsets: Ints,
    links: Ints,
    shapes: Floats,
    strips: Ints,
    sources: Ints,
    cost: Floats,
    allowed: Mask,
    has_walls: bool,
    max_distance: float,
    wanted: Mask,
) -> tuple[Floats, Ints, Ints]:
    n = len(cost)
    distance, by_edge = np.full(n, np.inf), np.full(n, np.inf)
    source, order, places = np.full(n, -1, np.int32), np.full(n, -1, np.int32), np.full(n, -1, np.int32)
    keys, items = np.empty(n), np.empty(n, np.int32)
    size, count, waiting = 0, 0, 0
    for k in range(len(sources)):
        if source[sources[k]] < 0:
            distance[sources[k]], by_edge[sources[k]], source[sources[k]] = 0.0, 0.0, k
            sift_up(keys, items, places, size, 0.0, sources[k])
            size += 1
    for vertex in range(n):
        waiting += wanted[vertex]
    while size and keys[0] <= max_distance:
        vertex = pop(keys, items, places, size)
        size -= 1
        count += by_edge[vertex] > 0
        order[vertex] = count
        if wanted[vertex]:
            waiting -= 1
            if waiting == 0:
                break
        for row in range(offsets[vertex], offsets[vertex + 1]):
            target, other, strip = links[row, 0], links[row, 1], links[row, 2]
            if order[target] >= 0 or not allowed[target]:
                continue
            if strip >= 0 and has_walls:
                is_clear = True
                for k in range(strips.shape[1]):
                    is_clear &= allowed[strips[strip, k]]
                if not is_clear:
                    continue
            pace = (cost[vertex] + cost[target]) / 2
            time = distance[vertex] + pace * shapes[row, 0]
            # Labels and paths follow real edges only, so each Voronoi cell is connected.
            if strip < 0 and time < by_edge[target]:
                by_edge[target], source[target] = time, source[vertex]
            if order[other] >= 0 and source[other] >= 0:
                pace = (cost[vertex] + cost[other]) / 4 + cost[target] / 2
                a, b, cosine = np.float64(shapes[row, 0]), np.float64(shapes[row, 1]), np.float64(shapes[row, 2])
                time = min(time, _through_triangle(distance[vertex], distance[other], a, b, cosine, pace))
            improved = time < distance[target]
            if improved:
                distance[target] = time
            if places[target] >= 0:
                if improved:
                    sift_up(keys, items, places, as_int64(places[target]), time, as_int64(target))
            elif source[target] >= 0:
                sift_up(keys, items, places, size, distance[target], as_int64(target))
                size += 1
    for vertex in range(n):
        if order[vertex] < 0:
            distance[vertex], source[vertex] = np.inf, -1
    return distance, source, order


@kernel
def _descend(vertices: Floats, offsets: Ints, neighbours: Ints, distance: Floats, order: Ints, end: int) -> Ints:
    """Walk downhill along edges. As in line drawing, each step cancels the sideways drift of those before."""
    chain = np.empty(order[end] + 1, np.int64)
    place = len(chain) - 1
    chain[place] = end
    drift, downhill = np.zeros(3), np.zeros(3)
    while order[chain[place]] > 0:
        vertex = chain[place]
        steepest, best = -np.inf, -1
        downhill[0], downhill[1], downhill[2] = 0.0, 0.0, 0.0
        for k in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbours[k]
            if 0 <= order[other] < order[vertex]:
                length = distance_between(vertices, vertex, other)
                slope = (distance[vertex] - distance[other]) / length
                if slope > steepest:
                    steepest, best = slope, other
                for axis in range(3):
                    downhill[axis] += slope * (vertices[other, axis] - vertices[vertex, axis]) / length
        scale = max(downhill[0] ** 2 + downhill[1] ** 2 + downhill[2] ** 2, 1e-30)
        least, x, y, z = np.inf, 0.0, 0.0, 0.0
        for k in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbours[k]
            drop = distance[vertex] - distance[other]
            if 0 <= order[other] < order[vertex] and drop >= 0.6 * steepest * distance_between(vertices, vertex, other):
                u = drift[0] + vertices[other, 0] - vertices[vertex, 0]
                v = drift[1] + vertices[other, 1] - vertices[vertex, 1]
                w = drift[2] + vertices[other, 2] - vertices[vertex, 2]
                along = (u * downhill[0] + v * downhill[1] + w * downhill[2]) / scale
                u, v, w = u - along * downhill[0], v - along * downhill[1], w - along * downhill[2]
                if u * u + v * v + w * w < least:
                    least, best, x, y, z = u * u + v * v + w * w, other, u, v, w
        drift[0], drift[1], drift[2] = 0.9 * x, 0.9 * y, 0.9 * z
        place -= 1
        chain[place] = best
    return chain[place:].copy()
