"""The statistical shape model of a curve network on the sphere (Yang et al. 2012, section 3)."""

from dataclasses import dataclass

import numpy as np

from sulcflow.arrays import Floats, best_rotation, dot, unit

_VARIANCE_KEPT = 0.95


@dataclass(frozen=True, eq=False)
class ShapeModel:
    mean: Floats  # (landmarks, 3)
    modes: Floats  # (modes, landmarks, 3), orthonormal and tangent to the sphere


@dataclass(frozen=True, eq=False)
class Appearance:
    """A Gaussian of the features at each landmark. The last one is the background's."""

    means: Floats
    covariances: Floats


def learn_shape_model(shapes: Floats) -> ShapeModel:
    """Procrustes alignment by rotation, then principal components in the mean's tangent planes."""
    mean = unit(shapes.mean(0))
    for _ in range(5):
        aligned = np.array([shape @ best_rotation(shape, mean) for shape in shapes])
        mean = unit(aligned.mean(0))
    tangent = aligned / dot(aligned, mean)[..., None] - mean
    _, spread, modes = np.linalg.svd(tangent.reshape(len(shapes), -1), full_matrices=False)
    kept = np.searchsorted(np.cumsum(spread**2), _VARIANCE_KEPT * np.sum(spread**2)) + 1
    return ShapeModel(mean, modes[:kept].reshape(-1, *mean.shape).astype(np.float32))


def learn_appearance(at_landmarks: Floats, everywhere: Floats) -> Appearance:
    """From (hemispheres, landmarks, features) and a (points, features) sample of whole surfaces."""
    background = np.cov(everywhere.T)
    centred = at_landmarks - at_landmarks.mean(0)
    # Three imagined brains of background keep a small sample from giving a singular covariance.
    covariances = (np.einsum("kmi,kmj->mij", centred, centred) + 3 * background) / (len(centred) + 3)
    return Appearance(
        np.vstack([at_landmarks.mean(0), everywhere.mean(0)]), np.concatenate([covariances, [background]])
    )
