"""Putting a surface on a voxel grid."""

from dataclasses import dataclass

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask, norm, unit
from sulcflow.errors import InputError
from sulcflow.mesh.surface import Surface

_MAX_VOXELS = 200_000_000


@dataclass(frozen=True, eq=False)
class VoxelGrid:
    """An axis-aligned grid of cubes."""

    origin: Floats
    voxel_mm: float
    shape: tuple[int, ...]

    @classmethod
    def around(cls, points: Floats, voxel_mm: float, *, margin_mm: float) -> "VoxelGrid":
        shape = np.ceil((np.ptp(points, axis=0) + 2 * margin_mm) / voxel_mm) + 1
        if shape.prod() > _MAX_VOXELS:
            raise InputError(f"the points span {np.ptp(points, axis=0).max():.0f} mm. Give coordinates in mm.")
        return cls(points.min(0) - margin_mm, voxel_mm, tuple(shape.astype(int)))

    def to_index(self, points: Floats) -> Floats:
        return (points - self.origin) / self.voxel_mm

    def to_world(self, indices: Ints) -> Floats:
        return indices * self.voxel_mm + self.origin

    def mark(self, points: Floats) -> Mask:
        """The voxels that hold a point."""
        marked = np.zeros(self.shape, dtype=bool)
        marked[tuple(np.rint(self.to_index(points)).astype(int).T)] = True
        return marked


def dense_samples(surface: Surface, spacing_mm: float) -> tuple[Floats, Floats]:
    """The vertices and further points inside large faces, about ``spacing_mm`` apart, with their normals."""
    corners = surface.vertices[surface.faces]
    divisions = np.rint(norm(corners - corners[:, [1, 2, 0]]).max(1) / spacing_mm).astype(int)
    points, normals = [surface.vertices], [surface.normals]
    for count in np.unique(divisions[divisions > 1]):
        lattice = [(i, j, count - 1 - i - j) for i in range(count) for j in range(count - i)]
        weights = (np.array(lattice) + 1 / 3) / count
        chosen = divisions == count
        points.append((weights @ corners[chosen]).reshape(-1, 3))
        normals.append(np.repeat(unit(surface.face_vectors[chosen]), len(weights), axis=0))
    return np.concatenate(points), np.concatenate(normals)
