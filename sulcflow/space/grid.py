"""The geodesic grids on which hemispheres are compared."""

from functools import cache

import numpy as np
from scipy import sparse

from sulcflow.arrays import Floats, Values, dot, unit
from sulcflow.mesh.shapes import icosphere
from sulcflow.mesh.smoothing import smooth

LEVEL = 6  # 40,962 points, about 1.6 mm apart on the cortex
STANDARD_AREA_MM2 = 90_000.0
RADIUS_MM = float(np.sqrt(STANDARD_AREA_MM2 / (4 * np.pi)))


def size_of(level: int) -> int:
    return 10 * 4**level + 2


def level_of(values: Values) -> int:
    return round(np.log((len(values) - 2) / 10) / np.log(4))


def blur(values: Floats, width_mm: float) -> Floats:
    """Gaussian smoothing of values on a grid, in mm of a sphere of the standard area."""
    return smooth(icosphere(level_of(values)), values, width_mm / RADIUS_MM)


def refine(values: Floats, level: int = LEVEL) -> Floats:
    """Interpolate values onto a finer grid."""
    for coarser in range(level_of(values), level):
        first, second = icosphere(coarser).edges.T
        values = np.concatenate([values, (values[first] + values[second]) / 2])
    return values


@cache
def tangents(level: int) -> Floats:
    """(n, 2, 3) an orthonormal basis of the tangent plane at each grid point."""
    return tangent_bases(icosphere(level).vertices)


def tangent_bases(points: Floats) -> Floats:
    east = unit(np.cross(points, np.eye(3)[np.abs(points).argmin(1)]))
    return np.stack([east, np.cross(points, east)], axis=1)


@cache
def derivatives(level: int) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The matrices that differentiate along the two tangents, by least squares over each one-ring.

    Their entries lie in the same places.
    """
    grid = icosphere(level)
    pattern = grid.adjacency + sparse.eye_array(grid.n_vertices, format="csr")
    offsets, others = pattern.indptr, pattern.indices
    centres = np.repeat(np.arange(grid.n_vertices), np.diff(offsets))
    steps = dot(tangents(level)[centres], grid.vertices[others][:, None])
    inverse = np.linalg.inv(np.add.reduceat(steps[:, :, None] * steps[:, None, :], offsets[:-1]))
    weights = dot(inverse[centres], steps[:, None, :])
    weights[centres == others] -= np.add.reduceat(weights, offsets[:-1])
    east, north = (sparse.csr_array((own, others, offsets)) for own in weights.T.copy())
    return east, north
