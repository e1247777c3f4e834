"""The hull of a solid object, which tells the background inside its folds from the background around it."""

import numpy as np
from scipy import ndimage

from sulcflow.arrays import Floats, Ints, Mask, kernel

HULL_RADIUS_MM = 10.0  # a ball of this radius fits into no fold


def depth_below_hull(background: Mask, spacing: Floats) -> Floats:
    """How far each voxel lies below the hull, which is the object's closing by a ball of ``HULL_RADIUS_MM``.

    Parameters
    ----------
    background : 3D mask
        The voxels outside the object. There must be room for the ball on all sides.
    spacing : (3,) array
        The size of a voxel, in mm.

    Returns
    -------
    3D array
        In mm. It is negative outside the hull.
    """
    dilated = _distance_transform(background, spacing) <= HULL_RADIUS_MM
    return _distance_transform(dilated, spacing) - HULL_RADIUS_MM


def _distance_transform(mask: Mask, spacing: Floats) -> Floats:
    """That of scipy, which would spend as long on the distances as on finding the nearest voxels."""
    nearest = ndimage.distance_transform_edt(mask, spacing, return_distances=False, return_indices=True)
    return _distances_to(nearest, np.asarray(spacing, dtype=float))


@kernel
def _distances_to(nearest: Ints, spacing: Floats) -> Floats:
    distances = np.empty(nearest.shape[1:])
    for x, y, z in np.ndindex(distances.shape):
        along_x = (nearest[0, x, y, z] - x) * spacing[0]
        along_y = (nearest[1, x, y, z] - y) * spacing[1]
        along_z = (nearest[2, x, y, z] - z) * spacing[2]
        distances[x, y, z] = np.sqrt(along_x**2 + along_y**2 + along_z**2)
    return distances
