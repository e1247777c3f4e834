"""Arithmetic on 3-tuples, for use inside kernels."""

import numpy as np

from sulcflow.arrays import Floats, kernel

Vector = tuple[float, float, float]


@kernel
def triple(a: Vector, b: Vector, c: Vector) -> float:
    return a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0])


@kernel
def row(points: Floats, index: int) -> Vector:
    return points[index, 0], points[index, 1], points[index, 2]


@kernel
def cross3(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def dot3(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def towards(a: Vector, step: float, b: Vector) -> Vector:
    """The unit vector along ``a + step * b``."""
    x, y, z = a[0] + step * b[0], a[1] + step * b[1], a[2] + step * b[2]
    scale = 1 / np.sqrt(x * x + y * y + z * z)
    return x * scale, y * scale, z * scale


@kernel
def squared_gap(a: Vector, b: Vector) -> float:
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2
