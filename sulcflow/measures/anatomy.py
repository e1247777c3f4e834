"""The maps of one hemisphere that measures are taken from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, Mask, dot, norm
from sulcflow.mesh.chains import smooth_points
from sulcflow.mesh.surface import Surface
from sulcflow.skeleton.branches import Skeleton

Row = dict[str, Any]


class Missing(NamedTuple):
    """Stands in a row for a value that cannot be measured."""

    reason: str


NO_PIAL = Missing("no pial surface")
NO_THICKNESS = Missing("no thickness file or pial surface")


@dataclass(frozen=True, eq=False)
class Anatomy:
    white: Surface
    curvature: Floats
    depth: Floats
    cortex: Mask
    sulcal: Mask
    sulcal_skeleton: Skeleton
    gyral_skeleton: Skeleton
    pial: Surface | None = None
    given_thickness: Floats | None = None

    @cached_property
    def thickness(self) -> Floats | None:
        if self.given_thickness is not None or self.pial is None:
            return self.given_thickness
        outward, nearest = KDTree(self.pial.vertices, balanced_tree=False).query(self.white.vertices)
        inward = KDTree(self.white.vertices, balanced_tree=False).query(self.pial.vertices)[0]
        return (outward + (inward if self.is_paired else inward[nearest])) / 2

    @cached_property
    def is_paired(self) -> bool:
        """Whether each white vertex has its pial one."""
        return self.pial is not None and np.array_equal(self.pial.faces, self.white.faces)

    @cached_property
    def white_under_pial(self) -> Ints:
        """The white vertex that each pial one belongs to."""
        if self.pial is None or self.is_paired:
            return np.arange(self.white.n_vertices)
        return KDTree(self.white.vertices).query(self.pial.vertices)[1]

    @cached_property
    def grey_volumes(self) -> Floats | Missing:
        """A third of the prism over each triangle, at each of its vertices."""
        if self.pial is None or not self.is_paired:
            return NO_PIAL if self.pial is None else Missing("the pial surface has other triangles than the white one")
        halfway = self.white.moved((self.white.vertices + self.pial.vertices) / 2)
        # Simpson's rule is exact here, since a cross-section is quadratic in its height.
        sections = (self.white.face_vectors + 4 * halfway.face_vectors + self.pial.face_vectors) / 6
        rise = (self.pial.vertices - self.white.vertices)[self.white.faces].mean(1)
        return self.white.sum_over_faces(np.abs(dot(sections, rise))) / 3

    @cached_property
    def crown_lengths(self) -> Floats:
        return self.lengths_at_vertices(self.gyral_skeleton)

    def lengths_at_vertices(self, skeleton: Skeleton) -> Floats:
        """Each vertex's share of a skeleton's length."""
        lengths = np.zeros(self.white.n_vertices)
        for branch in skeleton.branches:
            halves = norm(np.diff(smooth_points(self.white.vertices[branch]), axis=0)) / 2
            lengths[branch[:-1]] += halves
            lengths[branch[1:]] += halves
        return lengths

    def mean(self, values: Floats | None, where: Mask) -> float | Missing:
        """The area-weighted mean of the thickness or another map."""
        return (
            NO_THICKNESS if values is None else float(np.average(values[where], weights=self.white.vertex_areas[where]))
        )


def finish_row(name: str, values: Row) -> Row:
    """Missing values become NaN, and their reasons go to the ``notes`` column."""
    reasons: dict[str, list[str]] = {}
    for column, value in values.items():
        if isinstance(value, Missing):
            reasons.setdefault(value.reason, []).append(column)
    notes = (
        reason if len(columns) == len(values) else f"{', '.join(columns)}: {reason}"
        for reason, columns in reasons.items()
    )
    plain = {column: np.nan if isinstance(value, Missing) else value for column, value in values.items()}
    return {"name": name, **plain, "notes": "; ".join(notes)}
