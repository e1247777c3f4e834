"""Read segmentations, and write volumes on their grid."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nibabel as nib
import numpy as np

from sulcflow.arrays import Floats, Ints, Mask, Values, norm
from sulcflow.errors import InputError
from sulcflow.io.files import parsing
from sulcflow.io.headers import MAX_VOXELS, require_within

GREY_MATTER = {"L": 3, "R": 42}  # in FreeSurfer's ribbon
_MM_PER_UNIT = {"meter": 1000.0, "micron": 0.001}
_SCAN_VALUES = 60
_FLOAT_ERROR = 0.01
_SCALING_ERROR = 0.25  # labels up to 15,000 that were scaled to fill 16 bits come back within 0.12


@dataclass(frozen=True, eq=False)
class Grid:
    shape: tuple[int, ...]
    affine: Floats  # voxels to scanner RAS in mm

    @property
    def spacing(self) -> Floats:
        return norm(self.affine[:3, :3].T)

    def to_mesh(self, to_scanner: Floats | None) -> Floats:
        """Voxels to a mesh's coordinates. A mesh that does not place itself is in this grid's tkrRAS."""
        if to_scanner is not None:
            return np.linalg.inv(to_scanner) @ self.affine
        x, y, z = self.spacing
        i, j, k = np.array(self.shape) * self.spacing / 2
        return np.array([[-x, 0, 0, i], [0, 0, z, -k], [0, -y, 0, j], [0, 0, 0, 1]])


@dataclass(frozen=True, eq=False)
class Segmentation:
    labels: Ints
    grid: Grid


def read_volume_data(path: Path) -> tuple[Floats, Floats]:
    with parsing(path, "a NIfTI or MGZ volume"):
        image: Any = nib.load(path)
        require_within(path, math.prod(map(int, image.shape)), MAX_VOXELS, "voxels")
        unit = image.header.get_xyzt_units()[0] if hasattr(image.header, "get_xyzt_units") else "mm"
        return np.asanyarray(image.dataobj), np.diag([_MM_PER_UNIT.get(unit, 1.0)] * 3 + [1]) @ image.affine


def read_segmentation(path: Path, *, step: int = 1) -> Segmentation:
    """A mask or label volume, or its every ``step``-th voxel. Time series, probability maps and scans are refused."""
    data, affine = read_volume_data(path)
    if data.ndim < 3 or math.prod(data.shape[3:]) > 1:
        kind = "a time series" if data.ndim > 3 else "not a volume"
        raise InputError(f"{path}: with shape {data.shape} this is {kind}. Pass one 3D mask or label volume.")
    data = data.reshape(data.shape[:3])[::step, ::step, ::step]
    if np.can_cast(data.dtype, np.int32):  # rounding and checking would take a second
        labels = data.astype(np.int32)
        are_whole = True
    else:
        data = np.nan_to_num(data)
        labels = np.rint(data).astype(np.int32)
        are_whole = _are_whole_numbers(data, labels)
    # In a thinned volume, even labels differ from their neighbours.
    if not are_whole or (step == 1 and _looks_like_a_scan(labels)):
        raise InputError(
            f"{path}: this holds intensities or interpolated labels, not labels. Segment or threshold it first, "
            "or resample the original labels by nearest neighbour and store them as integers without scaling."
        )
    volume = Segmentation(labels, Grid(labels.shape, affine @ np.diag([step, step, step, 1])))
    axes = volume.grid.affine[:3, :3] / np.maximum(volume.grid.spacing, 1e-12)
    if not np.allclose(axes.T @ axes, np.eye(3), atol=0.02):
        raise InputError(f"{path}: its voxel axes are sheared or have no length. Resample it to a rectangular grid.")
    return volume


def select_object(path: Path, volume: Segmentation, labels: list[int]) -> Mask:
    """The voxels with these labels, or with any but 0."""
    # Files store the last axis slowest, and isin would first copy the volume into the other order.
    mask = np.isin(volume.labels.T, labels, kind="sort").T if labels else volume.labels != 0
    if not mask.any():
        present = ", ".join(map(str, np.unique(volume.labels)[:30]))
        raise InputError(
            f"{path}: the mask is empty; the volume holds only {present}. Check the volume and the chosen labels."
        )
    return mask


def write_volume(path: Path, data: Values, affine: Floats) -> Path:
    image = nib.Nifti1Image(data, affine, dtype=data.dtype)
    image.set_sform(affine, code="scanner")
    image.set_qform(affine, code="scanner")
    image.header.set_xyzt_units("mm")
    image.to_filename(path)
    return path


def _are_whole_numbers(data: Values, labels: Ints) -> bool:
    """Scaled storage moves all voxels of a label alike, while interpolation gives each its own value."""
    error = np.abs(data - labels).max()
    if error <= _FLOAT_ERROR:
        return True
    if error > _SCALING_ERROR:
        return False
    values = np.unique(data)
    return len(np.unique(np.rint(values))) == len(values)


def _looks_like_a_scan(labels: Ints) -> bool:
    """Labels come in patches, while in a scan most voxels differ from their neighbour."""
    inside = (labels[1:] != 0) & (labels[:-1] != 0)
    changes = np.sum((labels[1:] != labels[:-1]) & inside)
    return bool(changes > 0.5 * inside.sum() and len(np.unique(labels)) > _SCAN_VALUES)
