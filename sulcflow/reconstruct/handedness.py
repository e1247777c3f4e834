"""Whether the labels called left lie on the brain's left, judged by its shape and not by its header."""

from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, unit
from sulcflow.errors import InputError
from sulcflow.reconstruct.cerebrum import Cerebrum

_POINT_SPACING_MM = 3.0
_CLEAR_TWIST = 0.03  # sound brains have 0.05 to 0.13
_REMEDY = "Give it the affine of the scan that was segmented, or swap its left and right labels if those are wrong."


class Chirality(NamedTuple):
    """Two measures of shape that are positive in a brain and negative in its mirror image, however it is turned."""

    twist: float  # seen from the side, the frontal pole lies above the long axis and the occipital pole below it
    taper: float  # a cerebrum is wider behind than in front, and wider below than above


def chirality(left: Floats, right: Floats) -> Chirality:
    """From (n, 3) points that fill each hemisphere.

    x leads from the left labels to the right ones, y is the long axis, and z completes a right-handed frame. Turning y
    round also turns z round, so only moments that are odd in both are free of that choice. Mirroring negates them.
    """
    points = np.vstack([left, right])
    points -= points.mean(0)
    across = unit(right.mean(0) - left.mean(0))
    sagittal = points - np.outer(points @ across, across)
    along = np.linalg.eigh(np.cov(sagittal.T))[1][:, -1]
    coordinates = points @ np.column_stack([across, along, np.cross(across, along)])
    x, y, z = (coordinates / coordinates.std(0)).T
    return Chirality(twist=float(np.mean(y**3 * z)), taper=float(np.mean(x**2 * y) * np.mean(x**2 * z)))


def check_handedness(cerebrum: Cerebrum, *, is_whole: bool) -> list[str]:
    """Refuse a mirror image. The shape of a brain that lacks a part proves nothing, so there the header is asked."""
    left, right = (cerebrum.points(cerebrum.hemispheres[side], _POINT_SPACING_MM) for side in "LR")
    twist, taper = chirality(left, right)
    is_swapped_in_header = left[:, 0].mean() > right[:, 0].mean()
    if is_whole and twist > _CLEAR_TWIST:
        return []
    if twist < -_CLEAR_TWIST and (is_swapped_in_header or (is_whole and taper < 0)):
        raise InputError(
            f"its left labels lie on the anatomical right, so it is flipped into a mirror image of a brain. {_REMEDY}"
        )
    if is_swapped_in_header or (is_whole and twist < -_CLEAR_TWIST):
        return [f"The segmentation's left labels seem to lie on the right, so it may be flipped. {_REMEDY}"]
    return []
