"""Fit the network to a hemisphere's curvature: the EM algorithm at the end of section 4 of Yang et al. (2012)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, norm, unit
from sulcflow.scn.appearance import Appearance
from sulcflow.scn.m_step import m_step
from sulcflow.scn.mixture import e_step
from sulcflow.scn.network import Network
from sulcflow.scn.prior import curve_operator
from sulcflow.scn.shape_model import ShapeModel
from sulcflow.space.grid import RADIUS_MM, size_of

_ITERATIONS = 25
_LAST_SIGMA_MM = 1.5  # about one step of the grid
# While σ is wider than a step of the next coarser grid, that grid's points suffice. They are a quarter as many.
_COARSE_LEVEL = 5
_COARSE_STEP_MM = 3
_UPDATE_WIDTH_MM = 4.0  # the standard deviation of G; neighbouring landmarks lie this far apart
_UPDATE_REACH_WIDTHS = 3  # at this distance G has fallen to 1% of its height
_SETTLED_MM = 0.02  # a network whose landmarks move less than this on average has converged
_MOST_FURTHER_ITERATIONS = 100  # far more than that takes
_LEAST_DATA_WEIGHT = 1e-12  # keeps a P of zeros from giving 0 / 0


class Schedule(NamedTuple):
    """How σ, λc and λp fall during the fit, so that the network finds its place first and the details last.

    Here each λ stands for the paper's σ²λ, as a multiple of the mean row sum of P, which is the mean weight of a
    landmark's data. So the paper's own λ may rise while this one falls.

    Attributes
    ----------
    first_sigma_mm : float
        σ at the first iteration. Raising it lets the network travel farther. The last σ is always 1.5 mm.
    lambda_c : (float, float)
        λc at the first and at the last iteration. Raising it gives straighter curves.
    lambda_p : (float, float)
        λp at the first and at the last iteration. Raising it holds the network nearer to the shape manifold.
    until_settled : bool
        Whether the last values then stay until the network stops moving. Otherwise the fit ends with the schedule.
    """

    first_sigma_mm: float
    lambda_c: tuple[float, float]
    lambda_p: tuple[float, float]
    until_settled: bool = False


# The modes of a few dozen brains span little of a new one, so a network that has far to go needs a weak prior.
FROM_RIGID = Schedule(first_sigma_mm=10.0, lambda_c=(10.0, 1.0), lambda_p=(1.0, 0.03))
FROM_REGISTERED = Schedule(first_sigma_mm=2.5, lambda_c=(4.0, 0.5), lambda_p=(4.0, 0.3))
# σ² falls by a factor of 44. These fall by 100, so the paper's own λc and λp fall too, as it says they do.
AS_PUBLISHED = Schedule(first_sigma_mm=10.0, lambda_c=(100.0, 1.0), lambda_p=(3.0, 0.03), until_settled=True)


def annealed_parameters(schedule: Schedule) -> Floats:
    """The values of σ, λc and λp at each iteration (the last paragraph of section 4 of Yang et al. 2012).

    Parameters
    ----------
    schedule : Schedule

    Returns
    -------
    (iterations, 3) array
        σ in radii of the sphere, and λc and λp as a ``Schedule`` has them. Each falls by a constant factor a row.
    """
    sigma = (schedule.first_sigma_mm / RADIUS_MM, _LAST_SIGMA_MM / RADIUS_MM)
    first, last = zip(sigma, schedule.lambda_c, schedule.lambda_p, strict=True)
    return np.geomspace(first, last, _ITERATIONS)


def smoothed_update(Y: Floats, Y_new: Floats) -> Floats:
    """Move the landmarks by a smoothed step: Y + G * (Y_new - Y), step 2d in section 4 of Yang et al. (2012).

    Landmarks that lie near each other then move alike, even on different curves, so curves seldom cross.

    Parameters
    ----------
    Y : (M, 3) array
        The present landmarks, on the unit sphere.
    Y_new : (M, 3) array
        Where the M-step would put them.

    Returns
    -------
    (M, 3) array
        The moved landmarks, which are not yet on the unit sphere. G is a Gaussian of 4 mm.
    """
    width = _UPDATE_WIDTH_MM / RADIUS_MM
    tree = KDTree(Y)
    pairs = tree.sparse_distance_matrix(tree, _UPDATE_REACH_WIDTHS * width, output_type="ndarray")
    distances = pairs["v"]
    weights = np.exp(-(distances**2) / (2 * width**2))
    G = sparse.csr_array((weights, (pairs["i"], pairs["j"])))
    return Y + G @ (Y_new - Y) / G.sum(1)[:, None]


def fit_network(
    network: Network, shape: ShapeModel, appearance: Appearance, features: Floats, X: Floats, schedule: Schedule
) -> Floats:
    """Move the mean shape onto a hemisphere: steps 1 and 2 in section 4 of Yang et al. (2012).

    Parameters
    ----------
    network : Network
    shape : ShapeModel
        Learned on the same sphere as ``X``: either the rigidly aligned one, or that of the common space.
    appearance : Appearance
    features : (N, F) array
        The hemisphere's features at the points.
    X : (N, 3) array
        The points of the grid, in its order, in which those of each coarser grid come first.
    schedule : Schedule
        ``FROM_RIGID``, ``AS_PUBLISHED`` or ``FROM_REGISTERED``, to suit the sphere.

    Returns
    -------
    (M, 3) array
        Y, the fitted landmarks on the unit sphere.
    """
    L_prime = curve_operator(network)
    Y = shape.mean  # step 1
    rotation: Floats = np.eye(3)
    annealed = list(annealed_parameters(schedule))
    further = annealed[-1:] * (_MOST_FURTHER_ITERATIONS if schedule.until_settled else 0)
    for iteration, (sigma, lambda_c, lambda_p) in enumerate(annealed + further, 1):
        is_wide = sigma * RADIUS_MM > _COARSE_STEP_MM
        n_points = size_of(_COARSE_LEVEL) if is_wide else len(X)
        P = e_step(Y, X[:n_points], features[:n_points], appearance, sigma)  # step 2a
        # With a mean row sum of one, the two λ mean the same for any σ and on either grid.
        mean_data_weight = P.sum() / len(Y)
        P = P / max(mean_data_weight, _LEAST_DATA_WEIGHT)
        Y_new, rotation = m_step(P, X[:n_points], L_prime, lambda_c, lambda_p, shape, rotation)  # steps 2b and 2c
        Y_old = Y
        Y = smoothed_update(Y, Y_new)  # step 2d
        Y = unit(Y)  # step 2e
        if iteration >= len(annealed) and RADIUS_MM * norm(Y - Y_old).mean() < _SETTLED_MM:
            break
    return Y
