"""Which sulci there are, and their curves on a label map."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.special import expit

from sulcflow.arrays import Floats, Ints, mask_of, norm
from sulcflow.errors import unknown_name
from sulcflow.mesh.borders import Border
from sulcflow.mesh.chains import join, length_of, tighten
from sulcflow.mesh.geodesics import FastMarching

DIRECTIONS = {"anterior": (0, 1, 0), "posterior": (0, -1, 0), "superior": (0, 0, 1), "inferior": (0, 0, -1)}


@dataclass(frozen=True)
class Definition:
    name: str
    borders: tuple[tuple[tuple[str, ...], tuple[str, ...]], ...]
    through: tuple[str, ...]
    runs: str
    neighbours: tuple[str, ...]

    @property
    def regions(self) -> set[str]:
        return {*self.through, *(name for border in self.borders for side in border for name in side)}

    def separates(self, regions: Sequence[str]) -> Ints:
        """(regions, regions) 1 from the first side of a border to the second, -1 for the reverse, and else 0."""
        table = np.zeros((len(regions), len(regions)), dtype=int)
        for first, second in self.borders:
            table[np.ix_(np.isin(regions, first), np.isin(regions, second))] = 1
        return table - table.T


@dataclass(frozen=True)
class Protocol:
    sulci: tuple[Definition, ...]

    @property
    def names(self) -> list[str]:
        return [sulcus.name for sulcus in self.sulci]

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The edges of the graph of neighbours."""
        named = {(i, self.names.index(other)) for i, sulcus in enumerate(self.sulci) for other in sulcus.neighbours}
        return sorted({(min(pair), max(pair)) for pair in named if pair[0] != pair[1]})

    def require_regions(self, regions: Sequence[str]) -> None:
        for name in sorted(set().union(*(sulcus.regions for sulcus in self.sulci)) - set(regions)):
            raise unknown_name("region", name, regions)


def fundus_speed(curvature: Floats) -> Floats:
    """A speed between 0 and 1 that is high at the bottom of a fold."""
    return 0.05 + 0.95 * expit(-(curvature + 0.1) / 0.05)


def curve_from_labels(
    solver: FastMarching,
    curvature: Floats,
    labels: Ints,
    borders: list[Border],
    regions: Sequence[str],
    sulcus: Definition,
) -> Ints:
    """The sulcus as one directed chain on a surface in the common pose; empty if its regions do not touch."""
    points, table = solver.surface.vertices, sulcus.separates(regions)
    own = [border for border in borders if table[border.left, border.right]]
    cuts = [border.crossed for border in own if border.junctions[0] != border.junctions[1]]  # a loop rings an island
    # The side that lies deeper in the fold stands for each edge that the border cuts.
    pieces = [np.where(np.less(*curvature[cut].T), cut[:, 0], cut[:, 1]) for cut in cuts]
    speed = fundus_speed(curvature)
    inside = np.isin(regions, sulcus.through)[labels]
    direction = np.array(DIRECTIONS[sulcus.runs])
    if inside.any():
        # The fundus runs between the region's two extremes, among its concave vertices if it has any.
        members = np.flatnonzero(inside & (curvature <= max(-0.05, curvature[inside].min())))
        along = points[members] @ direction
        pieces.append(
            solver.path(members[along.argmin()], members[along.argmax()], speed=speed * np.where(inside, 1, 0.2))
        )
    if not pieces:
        return np.empty(0, dtype=int)
    stops = _order_pieces(points, pieces)
    on_border = mask_of(stops, len(points))
    chain = tighten(solver.surface, join(solver, stops, speed=np.where(on_border, 1, speed)))
    return chain if (points[chain[-1]] - points[chain[0]]) @ direction >= 0 else chain[::-1]


def _order_pieces(points: Floats, pieces: list[Ints]) -> Ints:
    """Grow the longest piece at its ends by the nearest others. A crumb is not worth a long bridge, and a piece
    beside the chain would make it double back.
    """
    pieces = sorted(pieces, key=lambda piece: -length_of(points[piece]))
    chain = pieces.pop(0)
    while pieces:
        gaps = norm(points[[piece[[0, -1]] for piece in pieces]][:, :, None] - points[chain[[-1, 0]]])
        index, reverse, at_start = np.unravel_index(gaps.argmin(), gaps.shape)
        piece = pieces.pop(index)[:: -1 if reverse else 1]
        to_any_part = KDTree(points[chain]).query(points[piece[0]])[0]
        if gaps.min() < min(3 + 2 * length_of(points[piece]), 4 + 1.3 * to_any_part):
            chain = np.concatenate([chain[::-1] if at_start else chain, piece])
    return chain
