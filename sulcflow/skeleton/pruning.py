"""Continuity-weighted pruning with merging (Shi et al. 2008, section III-C)."""

import heapq
from collections import defaultdict
from itertools import count

import numpy as np

from sulcflow.arrays import Ints, unit
from sulcflow.mesh.chains import length_of, smooth_points
from sulcflow.mesh.surface import Surface
from sulcflow.parameters import DEFAULTS
from sulcflow.skeleton.branches import Skeleton


def prune(surface: Surface, skeleton: Skeleton, *, min_branch_mm: float = DEFAULTS.min_branch_mm) -> Skeleton:
    """Remove the lightest independent or terminal branch until all weigh more than ``min_branch_mm`` (S0)."""
    graph = _Graph(surface, skeleton)
    while graph.queue and graph.queue[0][0] <= min_branch_mm:
        weight, key = heapq.heappop(graph.queue)
        if key in graph.chains and graph.weights[key] == weight:
            graph.eliminate(key)
    branches = [_cut_corners(surface, chain) for chain in graph.chains.values()]
    return Skeleton(tuple(sorted(branches, key=lambda chain: -length_of(surface.vertices[chain]))))


class _Graph:
    def __init__(self, surface: Surface, skeleton: Skeleton) -> None:
        self.points = surface.vertices
        self.chains: dict[int, Ints] = {}
        self.weights: dict[int, float] = {}
        self.queue: list[tuple[float, int]] = []
        self._at: dict[int, list[int]] = defaultdict(list)
        self._keys = count()
        for key in [self._add(branch) for branch in skeleton.branches]:
            self._weigh(key)

    def eliminate(self, key: int) -> None:
        for node in self._remove(key)[[0, -1]].tolist():
            touched = [node]
            if len(set(self._at[node])) == len(self._at[node]) == 2:
                first, second = (self._leaving(self._remove(other), node) for other in list(self._at[node]))
                self._add(np.concatenate([first[::-1], second[1:]]))
                touched = [first[-1], second[-1]]
            for other in {other for end in touched for other in self._at[end]}:
                self._weigh(other)

    def _add(self, chain: Ints) -> int:
        key = next(self._keys)
        self.chains[key] = chain
        self._at[chain[0]].append(key)
        self._at[chain[-1]].append(key)
        return key

    def _remove(self, key: int) -> Ints:
        chain = self.chains.pop(key)
        self._at[chain[0]].remove(key)
        self._at[chain[-1]].remove(key)
        return chain

    def _weigh(self, key: int) -> None:
        """Eq. 8. A middle branch, and so a loop that hangs on a junction, is never pruned."""
        chain = self.chains[key]
        joined = [end for end in (chain[0], chain[-1]) if set(self._at[end]) != {key}]
        weight = np.inf if len(joined) == 2 else length_of(smooth_points(self.points[chain]))
        if len(joined) == 1:
            node = joined[0]
            ways = [self._leaving(self.chains[other], node)[-1] for other in self._at[node] if other != key]
            own = unit(self.points[self._leaving(chain, node)[-1]] - self.points[node])
            weight *= np.exp(-unit(self.points[ways] - self.points[node]) @ own).max()
        self.weights[key] = weight
        heapq.heappush(self.queue, (weight, key))

    @staticmethod
    def _leaving(chain: Ints, node: int) -> Ints:
        return chain if chain[0] == node else chain[::-1]


def _cut_corners(surface: Surface, chain: Ints) -> Ints:
    """Where a triangular junction lost a branch, the chain still runs along two sides of the triangle."""
    kept = [chain[0]]
    for vertex, following in zip(chain[1:-1].tolist(), chain[2:].tolist(), strict=True):
        ring = surface.ring(vertex).tolist()
        apart = abs(ring.index(kept[-1]) - ring.index(following)) if kept[-1] in ring else 0
        if not (apart == 1 or (apart == len(ring) - 1 and not surface.rings.is_open[vertex])):
            kept.append(vertex)
    return np.array([*kept, chain[-1]])
