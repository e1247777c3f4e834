"""The maps of one hemisphere that measures are taken from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, Mask, dot, norm
from sulcflow.measures.gyrification import local_gyrification
from sulcflow.measures.pits import Pits, find_pits
from sulcflow.mesh.chains import smooth_points
from sulcflow.mesh.depth import OuterHull, depth_along_surface
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.mesh.surface import Surface
from sulcflow.skeleton.branches import Skeleton

Row = dict[str, Any]


class Missing(NamedTuple):
    """Stands in a row for a value that cannot be measured."""

    reason: str


POOR_FIT_NOTE = "the shape fits the template badly"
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
    pose: Floats | None = None  # (3, 3) from the mesh's axes to those of a left hemisphere in RAS

    @cached_property
    def solver(self) -> FastMarching:
        return FastMarching(self.white)

    @cached_property
    def geodesic_depth(self) -> Floats:
        return depth_along_surface(self.solver, self.depth)

    @cached_property
    def pits(self) -> Pits:
        return find_pits(self.white, self.depth, self.cortex)

    @cached_property
    def pial_hull(self) -> tuple[Floats, Floats] | Missing:
        """The centres and areas of its patches."""
        if self.pial is None or not self.pial.is_closed:
            return NO_PIAL if self.pial is None else Missing("the mesh is open")
        return OuterHull(self.pial).patches()

    @cached_property
    def local_gyrification(self) -> Floats | Missing:
        """At each white vertex."""
        if self.pial is None or isinstance(self.pial_hull, Missing):
            return self.pial_hull if isinstance(self.pial_hull, Missing) else NO_PIAL
        values = local_gyrification(self.pial, *self.pial_hull)
        return values if self.is_paired else values[KDTree(self.pial.vertices).query(self.white.vertices)[1]]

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

    def mean(self, values: Floats | Missing | None, where: Mask) -> float | Missing:
        """The area-weighted mean of the thickness or another map."""
        if values is None or isinstance(values, Missing):
            return values or NO_THICKNESS
        if not len(weights := self.white.vertex_areas[where]):
            return Missing("it has no vertices")
        return float(np.average(values[where], weights=weights))

    def mean_thickness(self, where: Mask) -> float | Missing:
        """A thickness of zero is a vertex at which nothing was measured."""
        return NO_THICKNESS if self.thickness is None else self.mean(self.thickness, where & (self.thickness > 0))


def finish_row(row: Row) -> Row:
    """Missing values become NaN, and their reasons join the ``notes`` column."""
    values = {column: value for column, value in row.items() if column not in ("name", "notes")}
    reasons: dict[str, list[str]] = {}
    for column, value in values.items():
        if isinstance(value, Missing):
            reasons.setdefault(value.reason, []).append(column)
    notes = [
        reason if len(columns) == len(values) else f"{', '.join(columns)}: {reason}"
        for reason, columns in reasons.items()
    ]
    plain = {column: np.nan if isinstance(value, Missing) else value for column, value in values.items()}
    return {"name": row["name"], **plain, "notes": "; ".join(filter(None, [row.get("notes"), *notes]))}


def withhold(row: Row, reason: str) -> Row:
    """The row without its numbers."""
    return {column: value if column in ("name", "notes") else Missing(reason) for column, value in row.items()}
