"""From the numbers of a label volume to the tissues of one hemisphere."""

from dataclasses import dataclass

import numpy as np
from nibabel.affines import from_matvec
from scipy import ndimage

from sulcflow.arrays import Floats, Ints, Mask, norm
from sulcflow.errors import InputError
from sulcflow.reconstruct.numberings import (
    CORTEX,
    FREESURFER,
    LEAST_TISSUE_MM3,
    NEUROMORPHOMETRICS,
    WHITE,
    Numbering,
    Tissue,
    recognise,
)

__all__ = [
    "CORTEX",
    "FREESURFER",
    "NEUROMORPHOMETRICS",
    "WHITE",
    "Tissue",
    "Tissues",
    "hemisphere_tissues",
    "recognise",
]

VOXEL_MM = 1.0  # every volume is brought to this size, so that all surfaces have the same detail
_MARGIN_MM = 8.0  # room for the pial surface around the white matter
_LEAST_COVERED = 0.5  # cortex covers about 85% of the white matter's boundary


@dataclass(frozen=True, eq=False)
class Tissues:
    """One hemisphere on a cropped grid of ``VOXEL_MM`` cubes."""

    white: Mask
    cortex: Mask
    affine: Floats  # voxels to the volume's world coordinates


def hemisphere_tissues(labels: Ints, affine: Floats, numbering: Numbering, side: str) -> Tissues:
    """Crop and resample one side. A shared label, such as the corpus callosum, goes to the nearer hemisphere."""

    def select(volume: Ints, kind: str, of_side: str) -> Mask:
        return np.isin(volume, [number for number, tissue in numbering.items() if tissue == (kind, of_side)])

    spacing = norm(affine[:3, :3].T)
    whole = select(labels, WHITE, side)
    if whole.sum() * spacing.prod() < LEAST_TISSUE_MM3:
        raise InputError(f"it has next to no white matter of hemisphere {side}. Check the segmentation, and --lut.")
    (bounds,) = ndimage.find_objects(whole.astype(np.uint8))
    margin = np.ceil(_MARGIN_MM / spacing).astype(int)
    corner = np.array([axis.start for axis in bounds]) - margin
    window = tuple(slice(axis.start, axis.stop + 2 * extra) for axis, extra in zip(bounds, margin, strict=True))
    cropped = np.pad(labels, np.column_stack([margin, margin]))[window]

    white = select(cropped, WHITE, side)
    if (shared := select(cropped, WHITE, "")).any():
        sided = white | select(cropped, WHITE, "R" if side == "L" else "L")
        nearest = ndimage.distance_transform_edt(~sided, spacing, return_distances=False, return_indices=True)
        white |= shared & white[tuple(nearest)]
    cortex = select(cropped, CORTEX, side) | select(cropped, CORTEX, "")
    if cortex[ndimage.binary_dilation(white) & ~white].mean() < _LEAST_COVERED:
        raise InputError(
            f"its cortex does not cover the white matter of hemisphere {side}. Check the segmentation, and --lut."
        )

    step = VOXEL_MM / spacing
    if not np.allclose(step, 1, atol=0.02):
        white = _resample(white, step)
        cortex = _resample(cortex, step) & ~white
    else:
        step = np.ones(3)
    return Tissues(white, cortex, affine @ from_matvec(np.diag(step), corner))


def _resample(mask: Mask, step: Floats) -> Mask:
    shape = tuple(((np.array(mask.shape) - 1) / step).astype(int) + 1)
    share = ndimage.gaussian_filter(mask.astype(np.float32), np.maximum(step - 1, 0) / 2)  # against aliasing
    return ndimage.affine_transform(share, np.diag(step), output_shape=shape, order=1) >= 0.5
