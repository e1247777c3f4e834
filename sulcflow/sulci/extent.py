"""Where a curve crosses a gyrus, and where it has run on into another fold."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from sulcflow.arrays import Floats, Ints
from sulcflow.mesh.chains import arc_length, length_of, resample, smooth_points
from sulcflow.sulci.candidates import mean_distances

_CONVEX = 0.02
_SHORTEST_INTERRUPTION_MM = 3.0
_DEVIATIONS = 3.0
_LEAST_DEVIATION = 0.08  # of the mean length; a few training curves can agree by chance


@dataclass(frozen=True, eq=False)
class Extents:
    """How the sulci ran in training, in the common space."""

    mean_curves: Floats  # (sulci, 100, 3)
    longest_mm: Floats  # (sulci,) the greatest length that is plausible


def learn_extents(curves: Sequence[Sequence[Floats]]) -> Extents:
    """From the points of each sulcus on each hemisphere that has it."""
    lengths = [[length_of(smooth_points(points)) for points in own] for own in curves]
    longest = [np.mean(own) + _DEVIATIONS * max(np.std(own), _LEAST_DEVIATION * np.mean(own)) for own in lengths]
    return Extents(np.array([np.mean(list(map(resample, own)), axis=0) for own in curves]), np.array(longest))


def plausible_part(points: Floats, curvature: Floats, mean_curve: Floats, longest_mm: float) -> slice:
    """All of a chain, unless it is too long. Then the part between gyri that lies closest to the mean curve."""
    points = smooth_points(points)
    if length_of(points) <= longest_mm:
        return slice(None)
    crossings = convex_stretches(points, curvature)
    parts = [
        slice(start, stop)
        for start in (0, *crossings[:, 1] + 1)
        for stop in (*crossings[:, 0], len(points))
        if stop - start > 1
    ]
    errors = mean_distances(
        np.array([resample(points[part]) for part in parts], np.float32), mean_curve.astype(np.float32)
    )
    return parts[errors.mean(1).argmin()]


def convex_stretches(points: Floats, curvature: Floats) -> Ints:
    """The convex stretches between two concave ones, as first and last places along a chain."""
    along = arc_length(points)
    stretches = [(part.start, part.stop - 1) for (part,) in ndimage.find_objects(ndimage.label(curvature > _CONVEX)[0])]
    inner = [(a, b) for a, b in stretches if a > 0 and b < len(points) - 1]
    kept = [
        (a, b) for a, b in inner if along[b] + along[b + 1] - along[a] - along[a - 1] >= 2 * _SHORTEST_INTERRUPTION_MM
    ]
    return np.array(kept, dtype=int).reshape(-1, 2)
