"""Heat diffusion along a surface, with its width in mm."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.special import ive

from sulcflow.arrays import Floats, Ints, dot, kernel
from sulcflow.errors import require_at_least
from sulcflow.mesh.surface import Surface

INFLATION_MM = 14.0
_LANES = 3  # the kernel smooths three columns for about the price of one
_WIDE = 9  # from this many columns of single precision on, it pays to take whole rows at a time

_operators: "WeakKeyDictionary[Surface, Diffusion]" = WeakKeyDictionary()


class Diffusion:
    """The heat kernel of a weighted graph, applied as a Chebyshev series.

    The number of sparse products grows with the width, not with its square, and nothing is factorised.
    """

    def __init__(self, weights: sparse.csr_array, masses: Floats) -> None:
        degree = weights.sum(1)
        bound = np.abs(degree) + abs(weights).sum(1)
        masses = np.maximum(masses, 1e-12)
        # A few slivers would set the length of the whole series, so their mass is raised instead.
        self._limit = max(float(3 * np.median(bound / masses)), 1e-12)
        self.masses = np.maximum(masses, bound / self._limit)
        laplacian = sparse.diags_array(1 / self.masses) @ (sparse.diags_array(degree) - weights)
        step = sparse.csr_array(2 * sparse.eye_array(len(masses)) - laplacian * (4 / self._limit))
        # Unsigned indices spare the kernel its checks for negative ones.
        self._twice_step = (step.indptr.astype(np.uint32), step.indices.astype(np.uint32), step.data)

    def at_widths(self, values: Floats, widths: Sequence[float]) -> list[Floats]:
        """Smooth with Gaussians of several standard deviations, in one pass."""
        arguments = np.square(widths)[:, None] * self._limit / 4
        orders = np.arange(int(4.2 * np.sqrt(arguments.max())) + 4)
        series = ive(orders, arguments) * np.where(orders > 0, 2, 1) * (orders < 4.2 * np.sqrt(arguments) + 3)
        series /= series.sum(1, keepdims=True)
        columns = np.reshape(values, (len(values), -1))
        if columns.dtype == np.float32 and columns.shape[1] >= _WIDE:
            offsets, others, entries = self._twice_step
            rows = _sum_wide_series(
                offsets, others, entries.astype(np.float32), columns.copy(), series.astype(np.float32)
            )
            return [result.reshape(np.shape(values)) for result in rows]
        results = np.empty((len(widths), *columns.shape))
        for first in range(0, columns.shape[1], _LANES):
            count = min(_LANES, columns.shape[1] - first)
            lanes = np.zeros((len(columns), _LANES))
            lanes[:, :count] = columns[:, first : first + count]
            results[:, :, first : first + count] = _sum_series(*self._twice_step, lanes, series)[:, :, :count]
        return [result.reshape(np.shape(values)) for result in results]

    def __call__(self, values: Floats, width: float) -> Floats:
        return self.at_widths(values, [width])[0]


@kernel
def _sum_series(offsets: Ints, columns: Ints, entries: Floats, current: Floats, series: Floats) -> Floats:
    results, previous = np.zeros((len(series), len(current), 3)), np.zeros_like(current)
    for order in range(series.shape[1]):
        _add_term(results, series[:, order], current)
        factor = 1.0 if order else 0.5
        for node in range(len(current) if order + 1 < series.shape[1] else 0):
            x, y, z = 0.0, 0.0, 0.0
            for k in range(offsets[node], offsets[node + 1]):
                other, entry = columns[k], entries[k]
                x, y, z = x + entry * current[other, 0], y + entry * current[other, 1], z + entry * current[other, 2]
            previous[node, 0] = factor * x - previous[node, 0]
            previous[node, 1] = factor * y - previous[node, 1]
            previous[node, 2] = factor * z - previous[node, 2]
        previous, current = current, previous
    return results


@kernel
def _sum_wide_series(offsets: Ints, columns: Ints, entries: Floats, current: Floats, series: Floats) -> Floats:
    results, previous = np.zeros((len(series), *current.shape), np.float32), np.zeros_like(current)
    for order in range(series.shape[1]):
        _add_term(results, series[:, order], current)
        factor = np.float32(1.0 if order else 0.5)
        for node in range(len(current) if order + 1 < series.shape[1] else 0):
            row = previous[node]
            for lane in range(len(row)):
                row[lane] = -row[lane]
            for k in range(offsets[node], offsets[node + 1]):
                other, entry = current[columns[k]], factor * entries[k]
                for lane in range(len(row)):
                    row[lane] += entry * other[lane]
        previous, current = current, previous
    return results


@kernel
def _add_term(results: Floats, terms: Floats, current: Floats) -> None:
    for width in range(len(terms)):
        if terms[width] != 0:
            total, flat, term = results[width].reshape(-1), current.reshape(-1), terms[width]
            for k in range(len(flat)):
                total[k] += term * flat[k]


def cotangent_weights(surface: Surface) -> sparse.csr_array:
    """The symmetric edge weights of the Laplace-Beltrami operator."""
    faces = surface.faces
    sides = surface.vertices[faces[:, [2, 0, 1]]] - surface.vertices[faces[:, [1, 2, 0]]]
    # A floor on the area keeps flat triangles finite and the operator positive.
    area = np.maximum(surface.face_areas, 0.01 * dot(sides, sides).max(1) + 1e-20)
    weights = np.column_stack([-dot(sides[:, k - 1], sides[:, k - 2]) for k in range(3)]) / (4 * area[:, None])
    ends = (faces[:, [1, 2, 0]].ravel(), faces[:, [2, 0, 1]].ravel())
    half = sparse.csr_array((weights.ravel(), ends), shape=(surface.n_vertices,) * 2)
    return half + half.T


def diffusion(surface: Surface) -> Diffusion:
    """The surface's heat kernel, set up once."""
    if surface not in _operators:
        _operators[surface] = Diffusion(cotangent_weights(surface), surface.vertex_areas)
    return _operators[surface]


def smooth(surface: Surface, values: Floats, scale_mm: float) -> Floats:
    """Smooth (n,) or (n, k) vertex values with a geodesic Gaussian of standard deviation ``scale_mm``.

    Parameters
    ----------
    surface : Surface
    values : (n,) or (n, k) array
    scale_mm : float

    Returns
    -------
    array
        Of the same shape.

    Examples
    --------
    >>> from sulcflow.mesh.shapes import icosphere
    >>> ball = icosphere(4).moved(20 * icosphere(4).vertices)
    >>> bool(smooth(ball, ball.vertices[:, 0], 5.0).max() < 19)
    True
    """
    require_at_least(0, scale_mm=scale_mm)
    return diffusion(surface)(values, scale_mm)


def inflate(surface: Surface, *, scale_mm: float = INFLATION_MM) -> Surface:
    """Smooth away folds that are narrower than ``scale_mm``.

    Parameters
    ----------
    surface : Surface
    scale_mm : float

    Returns
    -------
    Surface
        With the same triangles.

    Examples
    --------
    >>> from sulcflow.mesh.shapes import icosphere
    >>> ball = icosphere(4).moved(20 * icosphere(4).vertices)
    >>> inflate(ball).n_vertices
    2562
    """
    return surface.moved(smooth(surface, surface.vertices, scale_mm))
