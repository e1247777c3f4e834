"""A made-up cerebrum in FreeSurfer's numbering, with a real one's size, twist and taper, but no folds."""

from functools import cache

import nibabel as nib
import numpy as np
from nibabel.affines import from_matvec

VOXEL_MM = 1.5
_HALF_SIZES_MM = (75.75, 93.75, 69.75)
AFFINE = from_matvec(VOXEL_MM * np.eye(3), np.negative(_HALF_SIZES_MM))
X, Y, Z = np.meshgrid(*(np.arange(-half, half + 1, VOXEL_MM) for half in _HALF_SIZES_MM), indexing="ij", sparse=True)


def ball(centre, radius):
    return (X - centre[0]) ** 2 + (Y - centre[1]) ** 2 + (Z - centre[2]) ** 2 < radius**2


@cache
def brain():
    height = Z - 18 * (Y / 85) ** 3 + 7 * Y / 85
    across = abs(X) / (1 - 0.1 * Y / 85 - 0.2 * height / 55)

    def inside(depth):
        radius = ((across - 35) / (33 - depth)) ** 2 + (Y / (85 - depth)) ** 2 + (height / (55 - depth)) ** 2
        return radius < 1

    commissure = (abs(X) < 30) & (Y**2 + Z**2 < 15**2)
    labels = np.select([inside(3.5) | commissure, inside(0)], [2, 3])
    labels = np.where((X > 0) & (labels > 0), labels + 39, labels).astype(np.int16)
    labels.flags.writeable = False
    return labels


def relabel(mask, number):
    return np.where(mask, number, brain()).astype(np.int16)


def write_labels(path, labels, affine=AFFINE):
    path.parent.mkdir(parents=True, exist_ok=True)
    (nib.MGHImage if path.suffix == ".mgz" else nib.Nifti1Image)(labels.astype(np.int16), affine).to_filename(path)
    return path
