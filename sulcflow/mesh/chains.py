"""Chains of mesh edges, and the polylines through them."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from scipy.ndimage import gaussian_filter1d

from sulcflow.arrays import Floats, Ints, Mask, norm
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.mesh.surface import Surface

CURVE_POINTS = 100
_SMOOTHING_MM = 1.5
_STEP_MM = 0.25


def arc_length(points: Floats) -> Floats:
    """The distance along a polyline to each of its points."""
    return np.concatenate([[0], np.cumsum(norm(np.diff(points, axis=0)))])


def length_of(points: Floats) -> float:
    return float(arc_length(points)[-1])


def interpolate(positions: Floats, known: Floats, values: Floats) -> Floats:
    """Linear interpolation of each column."""
    return np.column_stack([np.interp(positions, known, column) for column in values.T])


def resample(points: Floats, count: int = CURVE_POINTS, values: Floats | None = None) -> Floats:
    """Evenly spaced points along a polyline, or its (n, k) ``values`` at those points."""
    along = arc_length(points)
    return interpolate(np.linspace(0, along[-1], count), along, points if values is None else values)


def smooth_points(points: Floats) -> Floats:
    """One point per vertex of a chain, without the zigzag of the edges. The ends stay."""
    along = arc_length(points)
    if len(points) < 3 or along[-1] == 0:
        return points
    even = np.linspace(0, along[-1], int(along[-1] / _STEP_MM) + 2)
    pad = int(4 * _SMOOTHING_MM / _STEP_MM) + 1
    padded = np.pad(interpolate(even, along, points), ((pad, pad), (0, 0)), mode="reflect", reflect_type="odd")
    return interpolate(along, even, gaussian_filter1d(padded, _SMOOTHING_MM / _STEP_MM, axis=0)[pad:-pad])


def split_into_chains(edges: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Break a graph at its ends and junctions. A closed loop repeats its first node at its end."""
    links: dict[int, list[int]] = defaultdict(list)
    for a, b in edges:
        links[a].append(b)
        links[b].append(a)
    breaks = {node for node, others in links.items() if len(others) != 2}
    chains = []
    for start in sorted(links, key=lambda node: (node not in breaks, node)):
        while links[start]:
            chain = [start]
            while len(chain) == 1 or (chain[-1] not in breaks and chain[-1] != start):
                following = links[chain[-1]].pop()
                links[following].remove(chain[-1])
                chain.append(following)
            chains.append(chain)
    return chains


def tighten(surface: Surface, chain: Ints) -> Ints:
    """Cut the loops and corners out of an open chain, so that only consecutive vertices touch."""
    last_visit = {vertex: place for place, vertex in enumerate(chain.tolist())}
    kept = [last_visit[chain[0]]]
    while kept[-1] < len(chain) - 1:
        kept.append(max(last_visit.get(other, -1) for other in surface.ring(chain[kept[-1]]).tolist()))
        if kept[-1] <= kept[-2]:
            raise ValueError("the vertices are not a chain of mesh edges")
    return chain[kept]


def join(solver: FastMarching, stops: Ints, *, speed: Floats | None = None, domain: Mask | None = None) -> Ints:
    """One chain of edges through the vertices in their order; empty if a stop cannot be reached."""
    chain = [int(stops[0])]
    for stop in stops[1:].tolist():
        if stop in solver.surface.ring(chain[-1]):
            chain.append(stop)
        elif stop != chain[-1]:
            leg = solver.path(chain[-1], stop, speed=speed, domain=domain)
            if not len(leg):
                return leg
            chain.extend(leg[1:].tolist())
    return np.array(chain)
