"""From the numbers of a label volume to the tissues of one hemisphere."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from nibabel.affines import from_matvec
from scipy import ndimage

from sulcflow.arrays import Floats, Ints, Mask, norm
from sulcflow.errors import InputError

WHITE, CORTEX = "white", "cortex"
VOXEL_MM = 1.0  # every volume is brought to this size, so that all surfaces have the same detail
_MARGIN_MM = 8.0  # room for the pial surface around the white matter
_LEAST_VOLUME_MM3 = 20_000.0  # of either tissue; a newborn's hemisphere has about three times as much
_LEAST_COVERED = 0.5  # cortex covers about 85% of the white matter's boundary


class Tissue(NamedTuple):
    """What a label stands for. ``white`` is all that the white surface encloses, deep structures included."""

    kind: str
    side: str  # L, R, or empty for a label that both hemispheres share


Numbering = Mapping[int, Tissue]


def _table(kind: str, side: str, *numbers: int) -> dict[int, Tissue]:
    return dict.fromkeys(numbers, Tissue(kind, side))


# As in recon-all, the hippocampus, the amygdala and the temporal horn stay outside the white surface.
FREESURFER: Numbering = (
    _table(WHITE, "L", 2, 4, 9, 10, 11, 12, 13, 25, 26, 28, 30, 31, 78, 81, 5001, *range(3000, 3200))
    | _table(WHITE, "R", 41, 43, 48, 49, 50, 51, 52, 57, 58, 60, 62, 63, 79, 82, 5002, *range(4000, 4200))
    | _table(WHITE, "", 77, 80, 192, *range(250, 256))
    | _table(CORTEX, "L", 3, *range(1000, 1200), *range(11100, 11200))
    | _table(CORTEX, "R", 42, *range(2000, 2200), *range(12100, 12200))
)
NEUROMORPHOMETRICS: Numbering = (
    _table(WHITE, "L", 45, 30, 37, 52, 54, 56, 58, 60, 62, 64, 75)
    | _table(WHITE, "R", 44, 23, 36, 51, 53, 55, 57, 59, 61, 63, 76)
    | _table(CORTEX, "L", *range(101, 208, 2))
    | _table(CORTEX, "R", *range(100, 208, 2))
)
# Each numbering is known by its cerebral white matter, left and right.
_KNOWN = ((FREESURFER, (2, 41, 5001, 5002)), (NEUROMORPHOMETRICS, (45, 44)))


@dataclass(frozen=True, eq=False)
class Tissues:
    """One hemisphere on a cropped grid of ``VOXEL_MM`` cubes."""

    white: Mask
    cortex: Mask
    affine: Floats  # voxels to the volume's world coordinates


def recognise(labels: Ints, affine: Floats) -> Numbering:
    """FreeSurfer's numbering or Neuromorphometrics', whichever gives a hemisphere its white matter and cortex."""
    numbers, counts = np.unique(labels[labels > 0], return_counts=True)
    volumes = counts * abs(np.linalg.det(affine[:3, :3]))
    for numbering, white_matter in _KNOWN:
        cortex = [number for number, tissue in numbering.items() if tissue.kind == CORTEX]
        if all(volumes[np.isin(numbers, own)].sum() >= _LEAST_VOLUME_MM3 for own in (white_matter, cortex)):
            return numbering
    raise InputError(
        f"its labels ({', '.join(map(str, numbers[:12])) or 'none'}{', ...' * (len(numbers) > 12)}) give no white "
        "matter and cortex in FreeSurfer's or Neuromorphometrics' numbering. Say what they mean with --lut."
    )


def hemisphere_tissues(labels: Ints, affine: Floats, numbering: Numbering, side: str) -> Tissues:
    """Crop and resample one side. A shared label, such as the corpus callosum, goes to the nearer hemisphere."""

    def select(volume: Ints, kind: str, of_side: str) -> Mask:
        return np.isin(volume, [number for number, tissue in numbering.items() if tissue == (kind, of_side)])

    spacing = norm(affine[:3, :3].T)
    whole = select(labels, WHITE, side)
    if whole.sum() * spacing.prod() < _LEAST_VOLUME_MM3:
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
