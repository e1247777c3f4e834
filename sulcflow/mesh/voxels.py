"""Putting a surface on a voxel grid."""

from dataclasses import dataclass

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask, kernel, norm, unit
from sulcflow.errors import InputError
from sulcflow.mesh.surface import Surface

_MAX_VOXELS = 200_000_000  # far more than a brain needs, so the coordinates cannot be in mm

# A ray runs just beside the centres of its voxels, so that it never meets an edge of a mesh that was made on a grid.
_RAY_OFFSETS = (1.3e-6, 0.7e-6)


@dataclass(frozen=True, eq=False)
class VoxelGrid:
    """An axis-aligned grid of cubes.

    Attributes
    ----------
    origin : (3,) array
        The centre of the first voxel, in mm.
    voxel_mm : float
        The side of a voxel.
    shape : tuple of int
        The number of voxels along each axis.
    """

    origin: Floats
    voxel_mm: float
    shape: tuple[int, ...]

    @classmethod
    def around(cls, points: Floats, voxel_mm: float, *, margin_mm: float) -> "VoxelGrid":
        """The smallest grid that holds some points with a margin.

        Parameters
        ----------
        points : (k, 3) array
            In mm.
        voxel_mm : float
        margin_mm : float
            On every side.

        Returns
        -------
        VoxelGrid
        """
        extent = np.ptp(points, axis=0)
        shape = np.ceil((extent + 2 * margin_mm) / voxel_mm) + 1
        if shape.prod() > _MAX_VOXELS:
            raise InputError(f"the points span {extent.max():.0f} mm. Give coordinates in mm.")
        return cls(points.min(0) - margin_mm, voxel_mm, tuple(shape.astype(int)))

    def to_index(self, points: Floats) -> Floats:
        """Turn coordinates into voxel indices.

        Parameters
        ----------
        points : (k, 3) array
            In mm.

        Returns
        -------
        (k, 3) array
            Not rounded: whole numbers are the centres of voxels.
        """
        return (points - self.origin) / self.voxel_mm

    def to_world(self, indices: Ints) -> Floats:
        """Turn voxel indices into coordinates.

        Parameters
        ----------
        indices : (k, 3) array

        Returns
        -------
        (k, 3) array
            In mm.
        """
        return indices * self.voxel_mm + self.origin

    def mark(self, points: Floats) -> Mask:
        """Find the voxels that hold a point.

        Parameters
        ----------
        points : (k, 3) array
            In mm, all inside the grid.

        Returns
        -------
        mask of the grid's shape
        """
        marked = np.zeros(self.shape, dtype=bool)
        voxels = np.rint(self.to_index(points)).astype(int)
        marked[tuple(voxels.T)] = True
        return marked


def dense_samples(surface: Surface, spacing_mm: float) -> tuple[Floats, Floats]:
    """Cover a surface with points: its vertices, and further points inside its large faces.

    Parameters
    ----------
    surface : Surface
    spacing_mm : float
        About how far apart the points may lie.

    Returns
    -------
    points : (k, 3) array
        In mm.
    normals : (k, 3) array
        Outward, and of length 1.
    """
    a, b, c = surface.vertices.take(surface.faces.T, axis=0)
    longest_sides = np.maximum.reduce([norm(a - b), norm(b - c), norm(c - a)])
    divisions = np.rint(longest_sides / spacing_mm).astype(int)
    points = [surface.vertices]
    normals = [surface.normals]
    for count in np.unique(divisions[divisions > 1]):
        weights = _barycentric_lattice(count)
        chosen = np.flatnonzero(divisions == count)
        corners = surface.vertices[surface.faces[chosen]]
        points.append((weights @ corners).reshape(-1, 3))
        normals.append(np.repeat(unit(surface.face_vectors[chosen]), len(weights), axis=0))
    return np.concatenate(points), np.concatenate(normals)


def _barycentric_lattice(count: int) -> Floats:
    """Cut each side of a triangle into ``count`` parts. These are the centres of the upright small triangles."""
    lattice = []
    for i in range(count):
        for j in range(count - i):
            lattice.append((i, j, count - 1 - i - j))
    return (np.array(lattice) + 1 / 3) / count


@kernel
def enclosed_voxels(vertices: Floats, faces: Ints, shape: tuple[int, int, int]) -> Mask:
    """The voxels whose centres lie inside a closed surface.

    A ray along the last axis counts how often it has entered the surface, less how often it has left it. So a place
    where the surface passes through itself stays filled.

    Parameters
    ----------
    vertices : (n, 3) array
        As voxel indices, which need not be whole. They all lie inside the volume.
    faces : (m, 3) int array
    shape : tuple of int

    Returns
    -------
    mask of that shape
    """
    entries = np.zeros(shape, np.int8)
    for face in range(len(faces)):
        a = vertices[faces[face, 0]]
        b = vertices[faces[face, 1]]
        c = vertices[faces[face, 2]]
        double_area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])  # as the rays see it
        if double_area == 0:
            continue
        for i in range(int(min(a[0], b[0], c[0])), int(max(a[0], b[0], c[0])) + 1):
            for j in range(int(min(a[1], b[1], c[1])), int(max(a[1], b[1], c[1])) + 1):
                x = i + _RAY_OFFSETS[0]
                y = j + _RAY_OFFSETS[1]
                share_a = ((b[0] - x) * (c[1] - y) - (b[1] - y) * (c[0] - x)) / double_area
                share_b = ((c[0] - x) * (a[1] - y) - (c[1] - y) * (a[0] - x)) / double_area
                share_c = 1 - share_a - share_b
                if min(share_a, share_b, share_c) >= 0:
                    first_beyond = int(share_a * a[2] + share_b * b[2] + share_c * c[2]) + 1
                    entries[i, j, first_beyond] += 1 if double_area < 0 else -1

    is_inside = np.zeros(shape, np.bool_)
    for i in range(shape[0]):
        for j in range(shape[1]):
            is_inside[i, j] = np.cumsum(entries[i, j]) != 0
    return is_inside
