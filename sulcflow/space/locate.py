"""Find points in a triangulation of the sphere, and interpolate there."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, kernel
from sulcflow.mesh.shapes import icosphere
from sulcflow.mesh.surface import Surface
from sulcflow.mesh.vectors import row, triple


class Located(NamedTuple):
    """For each point its face, that face's vertices and their barycentric weights."""

    faces: Ints
    corners: Ints
    weights: Floats

    def sample(self, values: Floats) -> Floats:
        """Interpolate (n,) or (n, k) vertex values."""
        columns = np.ascontiguousarray(values, dtype=np.float64).reshape(len(values), -1)
        return _blend(columns, self.corners, self.weights).reshape(len(self.faces), *values.shape[1:])

    def matrix(self, n_vertices: int) -> sparse.csr_array:
        """(points, vertices) the interpolation, for when only sums of its rows are needed."""
        layout = (self.corners.ravel(), np.arange(0, self.corners.size + 1, 3))
        return sparse.csr_array((self.weights.ravel(), *layout), shape=(len(self.corners), n_vertices))

    @property
    def nearest(self) -> Ints:
        """The corner with the greatest weight."""
        return self.corners[np.arange(len(self.corners)), self.weights.argmax(1)]


class Locator:
    """Point location on the triangles of ``mesh``, laid on the unit sphere at ``positions``."""

    def __init__(self, mesh: Surface, positions: Floats) -> None:
        self._mesh, self._positions = mesh, np.array(positions, dtype=np.float64)
        self._stride = max(len(mesh.faces) // 4000, 1)
        self._starts = KDTree(self._positions[mesh.faces[:: self._stride, 0]], balanced_tree=False)

    def locate(self, points: Floats, near: Located | None = None) -> Located:
        """``near`` is an earlier result for points close to these, which saves the search."""
        faces = self._starts.query(points)[1] * self._stride if near is None else near.faces.copy()
        points = np.array(points, dtype=np.float64, order="C")
        return Located(faces, *_walk(self._positions, self._mesh.faces, self._mesh.across, points, faces))


@cache
def grid_locator(level: int) -> Locator:
    return Locator(icosphere(level), icosphere(level).vertices)


@kernel
def _walk(positions: Floats, faces: Ints, across: Ints, points: Floats, found: Ints) -> tuple[Ints, Floats]:
    corners, weights = np.empty((len(points), 3), np.int32), np.empty((len(points), 3))
    for index in range(len(points)):
        point, face = row(points, index), found[index]
        u, v, w = 0.0, 0.0, 0.0
        for step in range(4000 + len(faces)):
            a, b, c = row(positions, faces[face, 0]), row(positions, faces[face, 1]), row(positions, faces[face, 2])
            u, v, w = triple(point, b, c), triple(point, c, a), triple(point, a, b)
            if min(u, v, w) >= -1e-15:
                break
            if step >= 3999:  # a walk can circle among slivers; then try every face
                face = (face + 1) % len(faces)
            elif step % 7 == 6:
                face = across[face, 0 if u < 0 else 1 if v < 0 else 2]
            else:
                face = across[face, 0 if u <= min(v, w) else 1 if v <= w else 2]
        u, v, w = max(u, 1e-30), max(v, 1e-30), max(w, 1e-30)
        found[index], total = face, u + v + w
        weights[index, 0], weights[index, 1], weights[index, 2] = u / total, v / total, w / total
        for slot in range(3):
            corners[index, slot] = faces[face, slot]
    return corners, weights


@kernel
def _blend(values: Floats, corners: Ints, weights: Floats) -> Floats:
    result = np.empty((len(corners), values.shape[1]))
    for index in range(len(corners)):
        a, b, c = corners[index, 0], corners[index, 1], corners[index, 2]
        u, v, w = weights[index, 0], weights[index, 1], weights[index, 2]
        for column in range(values.shape[1]):
            result[index, column] = u * values[a, column] + v * values[b, column] + w * values[c, column]
    return result
