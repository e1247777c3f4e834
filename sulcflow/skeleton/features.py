"""The feature that tells sulci from gyri. It is negative in sulci."""

import numpy as np

from sulcflow.arrays import Floats
from sulcflow.errors import InputError, unknown_name
from sulcflow.mesh.smoothing import smooth
from sulcflow.mesh.surface import Surface

_NEIGHBOURHOOD_MM = 8.0
_LEAST_CORRELATION = 0.1


def fold_feature(surface: Surface, curvature: Floats, depth: Floats, *, feature: str = "curvature") -> Floats:
    """Curvature, height above the surrounding surface ("depth"), or an even "blend" of the two."""
    if feature == "curvature":
        return curvature
    height = smooth(surface, depth, _NEIGHBOURHOOD_MM) - depth
    if feature == "depth":
        return height
    if feature == "blend":
        return curvature / _size(surface, curvature) + height / _size(surface, height)
    raise unknown_name("feature", feature, ["curvature", "depth", "blend"])


def overlay_feature(surface: Surface, overlay: Floats, curvature: Floats) -> tuple[Floats, bool]:
    """A user's map in our convention, and whether it had to be negated. A map of one sign is centred."""
    areas = surface.vertex_areas
    centred = overlay - np.average(overlay, weights=areas)
    agreement = np.average(centred * curvature, weights=areas) / (_size(surface, centred) * _size(surface, curvature))
    if abs(agreement) < _LEAST_CORRELATION:
        raise InputError(
            "the overlay does not follow this surface's folds. Pass a depth or curvature map of this mesh."
        )
    negative_share = np.average(overlay < 0, weights=areas)
    return np.sign(agreement) * (overlay if 0.1 < negative_share < 0.9 else centred), bool(agreement < 0)


def _size(surface: Surface, values: Floats) -> float:
    return max(float(np.sqrt(np.average(values**2, weights=surface.vertex_areas))), 1e-12)
