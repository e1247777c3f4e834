"""Fit the curve network to a hemisphere by expectation-maximisation (Yang et al. 2012, section 4)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from sulcflow.arrays import Floats, dot, unit
from sulcflow.scn.network import Network
from sulcflow.scn.shape_model import Appearance, ShapeModel
from sulcflow.space.grid import RADIUS_MM, size_of

_ITERATIONS = 25
_LAST_SIGMA_MM = 1.5
_BACKGROUND_SHARE = 0.8
_UPDATE_BLUR_MM = 4.0


class Schedule(NamedTuple):
    """λc and λp run from the first iteration to the last, as multiples of a landmark's mean pull from the data."""

    first_sigma_mm: float
    smoothness: tuple[float, float]
    shape_prior: tuple[float, float]


# The modes of a few dozen brains span little of a new one, so a network that has far to go needs a weak prior.
FROM_RIGID = Schedule(10.0, smoothness=(10.0, 1.0), shape_prior=(1.0, 0.03))
FROM_REGISTERED = Schedule(2.5, smoothness=(4.0, 0.5), shape_prior=(4.0, 0.3))


def fit_network(
    network: Network, shape: ShapeModel, appearance: Appearance, features: Floats, points: Floats, schedule: Schedule
) -> Floats:
    """Move the mean shape onto a hemisphere's features at grid ``points``."""
    roughness = network.roughness().T @ network.roughness()
    landmarks = shape.mean
    rotation: Floats = np.eye(3)
    sigmas = (schedule.first_sigma_mm / RADIUS_MM, _LAST_SIGMA_MM / RADIUS_MM)
    start, stop = zip(sigmas, schedule.smoothness, schedule.shape_prior, strict=True)
    for sigma, smoothness, shape_prior in np.geomspace(start, stop, _ITERATIONS):
        used = slice(size_of(5) if sigma * RADIUS_MM > 3 else None)
        posterior = correspondences(landmarks, appearance, points[used], features[used], sigma)
        posterior = posterior / max(posterior.sum() / len(landmarks), 1e-12)
        system = sparse.diags_array(posterior.sum(1) + shape_prior) + smoothness * roughness
        proposal, rotation = maximise(system, posterior @ points[used], shape_prior, shape, rotation)
        landmarks = unit(landmarks + _smoothed(landmarks, proposal - landmarks))
    return landmarks


def correspondences(
    landmarks: Floats, appearance: Appearance, points: Floats, features: Floats, sigma: float
) -> sparse.csr_array:
    """The E-step: (landmarks, points) posteriors, for the pairs within three sigma."""
    pairs = KDTree(landmarks).sparse_distance_matrix(
        KDTree(points, balanced_tree=False), 3 * sigma, output_type="ndarray"
    )
    mine, theirs = pairs["i"], pairs["j"]
    whiten = np.linalg.inv(np.linalg.cholesky(appearance.covariances))
    height = np.linalg.det(whiten)
    scores = dot(whiten[mine], (features[theirs] - appearance.means[mine])[:, None])
    # Both spatial densities are taken on the sphere, so the background's share means the same on any grid.
    joint = height[mine] * np.exp(-dot(scores, scores) / 2 - pairs["v"] ** 2 / (2 * sigma**2))
    joint *= (1 - _BACKGROUND_SHARE) / (len(landmarks) * 2 * np.pi * sigma**2)
    scores = (features - appearance.means[-1]) @ whiten[-1].T
    background = _BACKGROUND_SHARE / (4 * np.pi) * height[-1] * np.exp(-dot(scores, scores) / 2)
    total = background + np.bincount(theirs, joint, len(points)) + 1e-300
    return sparse.csr_array((joint / total[theirs], (mine, theirs)), shape=(len(landmarks), len(points)))


def maximise(
    system: sparse.csr_array, pull: Floats, shape_prior: float, shape: ShapeModel, rotation: Floats
) -> tuple[Floats, Floats]:
    """The M-step: the best member of the shape manifold, then eq. 4. Also gives that member's rotation."""
    solve = splu(sparse.csc_array(system)).solve
    target, member = solve(pull), shape.mean @ rotation
    for _ in range(2):  # the rotation enters linearised, so it is solved for twice
        mean = shape.mean @ rotation
        basis = np.concatenate([np.cross(np.eye(3)[:, None], member), shape.modes @ rotation])
        # With eq. 4 put into Q, what is left is a quadratic in the member, with matrix I - λp·A⁻¹.
        solved = solve(np.hstack(list(basis))).reshape(len(mean), -1, 3).transpose(1, 0, 2)
        flat, weighted = basis.reshape(len(basis), -1), (basis - shape_prior * solved).reshape(len(basis), -1)
        amounts = np.linalg.lstsq(flat @ weighted.T, flat @ target.ravel() - weighted @ mean.ravel())[0]
        rotation = rotation @ Rotation.from_rotvec(amounts[:3]).as_matrix().T
        member = (shape.mean + np.tensordot(amounts[3:], shape.modes, 1)) @ rotation
    return target + shape_prior * solve(member), rotation


def _smoothed(landmarks: Floats, update: Floats) -> Floats:
    tree, width = KDTree(landmarks), _UPDATE_BLUR_MM / RADIUS_MM
    pairs = tree.sparse_distance_matrix(tree, 3 * width, output_type="ndarray")
    weights = sparse.csr_array((np.exp(-(pairs["v"] ** 2) / (2 * width**2)), (pairs["i"], pairs["j"])))
    return weights @ update / weights.sum(1)[:, None]
