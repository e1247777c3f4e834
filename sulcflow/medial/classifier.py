"""Ridges as the gaps that pruning opens in a skeleton's feature points (Reniers et al., section 4)."""

import numpy as np

from sulcflow.arrays import Floats, Mask
from sulcflow.errors import require_at_least
from sulcflow.medial.importance import Importance
from sulcflow.parameters import DEFAULTS


def classify_boundary(
    importance: Importance, *, tau_noise_mm: float = DEFAULTS.tau_noise_mm, tau_edge_mm: float = DEFAULTS.tau_edge_mm
) -> tuple[Floats, Mask]:
    """For each boundary voxel, its path length to the feature collection in mm, and whether it is a ridge point.

    An object's ridges are its convex edges. Its background's ridges are the object's concave ones.

    Parameters
    ----------
    importance : Importance
    tau_noise_mm, tau_edge_mm : float
        The noise level, and the least width of a ridge.

    Returns
    -------
    distance : array
    is_ridge : mask

    Examples
    --------
    >>> from sulcflow.medial import compute_importance
    >>> box = compute_importance(np.pad(np.ones((30, 24, 12), dtype=bool), 2), np.ones(3))
    >>> bool(classify_boundary(box)[1].any())
    True
    """
    require_at_least(0, tau_noise_mm=tau_noise_mm, tau_edge_mm=tau_edge_mm)
    collection = np.unique(importance.features[importance.rho >= tau_noise_mm + tau_edge_mm])
    distance = importance.boundary.distance_to(collection)
    # A speck too small to have a skeleton is reached by no path, and is no ridge.
    return distance, np.isfinite(distance) & (distance >= tau_noise_mm / 2)
