"""Cut an object out of its volume to save time and memory, and put the results back."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from sulcflow.arrays import Floats, Ints, Mask, Values
from sulcflow.errors import InputError
from sulcflow.medial.hull import HULL_RADIUS_MM

_SPARE_VOXELS = 2  # so that some background remains once the object is dilated for its hull


@dataclass(frozen=True, eq=False)
class Box:
    """An object's bounding box with a margin, which may reach beyond the input volume.

    Attributes
    ----------
    corner : (3,) int array
        The index that the box's first voxel has in the input volume. It may be negative.
    grid_shape : tuple of int
        The shape of the input volume.
    """

    corner: Ints
    grid_shape: tuple[int, ...]

    def restore(self, volume: Values) -> Values:
        """Put a volume of the box's shape back where the box was cut out.

        Parameters
        ----------
        volume : 3D array

        Returns
        -------
        3D array
            It has the input's shape, and is 0 outside the box.
        """
        start = np.maximum(self.corner, 0)
        stop = np.minimum(self.corner + volume.shape, self.grid_shape)
        restored = np.zeros(self.grid_shape, dtype=volume.dtype, order="F")  # as files store it
        restored[_slices(start, stop)] = volume[_slices(start - self.corner, stop - self.corner)]
        return restored


def crop(mask: Mask, spacing: Floats) -> tuple[Mask, Box]:
    """Cut out an object, with enough background around it for its hull.

    Parameters
    ----------
    mask : 3D mask
    spacing : (3,) array
        The size of a voxel, in mm.

    Returns
    -------
    cropped : 3D mask
    box : Box
        Where it lies in the input.
    """
    if not mask.any():
        raise InputError("the mask is empty. Check the segmentation, and choose labels that occur in it.")
    (bounds,) = ndimage.find_objects(mask.astype(np.uint8))
    margin = margin_for_hull(spacing)
    cropped = np.pad(mask[bounds], np.column_stack([margin, margin]))
    first_voxel = np.array([bound.start for bound in bounds])
    return cropped, Box(first_voxel - margin, mask.shape)


def margin_for_hull(spacing: Floats) -> Ints:
    """How much background an object needs around it, so that the ball of its hull has room.

    Parameters
    ----------
    spacing : (3,) array
        The size of a voxel, in mm.

    Returns
    -------
    (3,) int array
        In voxels.
    """
    return np.ceil(HULL_RADIUS_MM / spacing).astype(int) + _SPARE_VOXELS


def _slices(start: Ints, stop: Ints) -> tuple[slice, ...]:
    return tuple(slice(low, high) for low, high in zip(start, stop, strict=True))
