"""The sulcal skeleton in short pieces, each of which will take one name, and the banks that belong to each."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sulcflow.arrays import Floats, Ints, Mask, unit
from sulcflow.mesh.chains import arc_length
from sulcflow.mesh.curvature import mean_curvature
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.parameters import DEFAULTS
from sulcflow.skeleton import extract_skeleton, segment_folds

PIECE_MM = 4.0
MIN_BRANCH_MM = 7.0  # lower than the default S0, which would prune the small sulci away
CONTINUES, STRAIGHT, TURNS = range(3)  # how two pieces meet: within a branch, or in either way at a junction
_STRAIGHT_COSINE = -0.6  # between the directions in which two pieces leave a junction


@dataclass(frozen=True, eq=False)
class Fundi:
    """Pieces are chains of mesh edges, which share their end vertices."""

    solver: FastMarching
    curvature: Floats
    depth: Floats
    cortex: Mask
    sulcal: Mask
    pieces: tuple[Ints, ...]

    @cached_property
    def lengths(self) -> Floats:
        return np.array([arc_length(self.solver.surface.vertices[piece])[-1] for piece in self.pieces])

    @cached_property
    def on_piece(self) -> Ints:
        """The piece that runs through each vertex; -1 off the skeleton."""
        numbers = np.full(len(self.sulcal), -1)
        for number, piece in enumerate(self.pieces):
            numbers[piece] = number
        return numbers

    @cached_property
    def banks(self) -> Ints:
        """The nearest piece within the same sulcal region; -1 on the gyri."""
        return self.solver.spread(self.on_piece, domain=self.sulcal)

    @cached_property
    def over_banks(self) -> sparse.csr_array:
        """(pieces, vertices) the matrix that averages over each piece's banks, by area."""
        members = np.flatnonzero(self.banks >= 0)
        areas = self.solver.surface.vertex_areas[members]
        return self._averaging(self.banks[members], members, areas)

    @cached_property
    def over_fundus(self) -> sparse.csr_array:
        """The same over each piece's own vertices."""
        members = np.concatenate([np.empty(0, int), *self.pieces])
        numbers = np.repeat(np.arange(len(self.pieces)), [len(piece) for piece in self.pieces])
        return self._averaging(numbers, members, np.ones(len(members)))

    def _averaging(self, numbers: Ints, members: Ints, weights: Floats) -> sparse.csr_array:
        shares = weights / np.maximum(np.bincount(numbers, weights), 1e-12)[numbers]
        return sparse.csr_array((shares, (numbers, members)), shape=(len(self.pieces), len(self.sulcal)))

    @cached_property
    def links(self) -> Ints:
        """(links, 3) two pieces that meet, and how."""
        points, leaving = self.solver.surface.vertices, defaultdict(list)
        for number, piece in enumerate(self.pieces):
            direction = unit(points[piece[-1]] - points[piece[0]])
            leaving[piece[0]].append((number, direction))
            leaving[piece[-1]].append((number, -direction))
        links = [
            (first, second, CONTINUES if len(met) == 2 else STRAIGHT if one @ other < _STRAIGHT_COSINE else TURNS)
            for met in leaving.values()
            for (first, one), (second, other) in combinations(met, 2)
            if first != second
        ]
        return np.array(links, dtype=int).reshape(-1, 3)

    def stretches(self, values: Ints | Mask) -> Ints:
        """Number the connected runs of pieces that have the same value."""
        first, second = self.links[values[self.links[:, 0]] == values[self.links[:, 1]], :2].T
        graph = sparse.csr_array((np.ones(len(first)), (first, second)), shape=(len(values),) * 2)
        return connected_components(graph, directed=False)[1]


def find_fundi(solver: FastMarching, depth: Floats, cortex: Mask) -> Fundi:
    """The skeleton at fixed settings, which the model was trained with, whatever a user chose for their own."""
    surface = solver.surface
    curvature = mean_curvature(surface, scale_mm=DEFAULTS.curvature_scale_mm)
    sulcal = segment_folds(surface, curvature, cortex=cortex) if curvature[cortex].min() < 0 else np.zeros_like(cortex)
    pieces = []
    for branch in extract_skeleton(solver, sulcal, guide=curvature, min_branch_mm=MIN_BRANCH_MM).branches:
        along = arc_length(surface.vertices[branch])
        even = np.linspace(0, along[-1], max(round(along[-1] / PIECE_MM), 1) + 1)
        cuts = np.unique(np.abs(along[:, None] - even).argmin(0))
        pieces += [branch[start : stop + 1] for start, stop in zip(cuts, cuts[1:], strict=False)]
    return Fundi(solver, curvature, depth, cortex, sulcal, tuple(pieces))
