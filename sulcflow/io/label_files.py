"""Write labels and overlays as GIFTI and in FreeSurfer's formats."""

from collections.abc import Sequence
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import nibabel as nib
import numpy as np
from nibabel.gifti import GiftiDataArray, GiftiImage, GiftiLabel, GiftiMetaData

from sulcflow.arrays import Floats, Ints
from sulcflow.io.files import write_text

_STRUCTURES = {"L": "CortexLeft", "R": "CortexRight"}


@cache
def palette(count: int) -> Ints:
    """(count, 3) colours from 0 to 255, grey first. None is black or repeated, which an annot could not store."""
    cube = np.array(list(product(range(40, 256, 30), repeat=3)))
    cube = cube[(np.ptp(cube, axis=1) >= 60) & (cube.sum(1) > 260)]
    colours, gaps = [np.array([200, 200, 200])], np.full(len(cube), np.inf)
    while len(colours) < min(count, len(cube) + 1):  # each as far as possible from those before it
        gaps = np.minimum(gaps, (cube - colours[-1]) ** 2 @ (3, 4, 2))
        colours.append(cube[gaps.argmax()])
    turn, place = np.divmod(np.arange(count - 1), len(cube))
    return np.vstack([colours[0], np.array(colours)[place + 1] - np.column_stack(np.unravel_index(turn, (9, 9, 30)))])


def write_label_gifti(path: Path, labels: Ints, names: Sequence[str], side: str | None) -> Path:
    image = _gifti([GiftiDataArray(labels.astype(np.int32), "NIFTI_INTENT_LABEL")], side)
    for key, (name, colour) in enumerate(zip(names, palette(len(names)) / 255, strict=True)):
        red, green, blue = colour.round(4).tolist()
        entry: Any = GiftiLabel(key, red, green, blue, float(key > 0))
        entry.label = name
        image.labeltable.labels.append(entry)
    path.write_bytes(image.to_bytes())
    return path


def write_shape_gifti(path: Path, maps: dict[str, Floats], side: str | None) -> Path:
    arrays = [
        GiftiDataArray(v.astype(np.float32), "NIFTI_INTENT_SHAPE", meta={"Name": name}) for name, v in maps.items()
    ]
    path.write_bytes(_gifti(arrays, side).to_bytes())
    return path


def write_surface_gifti(path: Path, vertices: Floats, faces: Ints, side: str | None = None) -> Path:
    points = GiftiDataArray(
        vertices.astype(np.float32), "NIFTI_INTENT_POINTSET", meta={"GeometricType": "Anatomical"} | _structure(side)
    )
    path.write_bytes(_gifti([points, GiftiDataArray(faces.astype(np.int32), "NIFTI_INTENT_TRIANGLE")], side).to_bytes())
    return path


def write_annot(path: Path, labels: Ints, names: Sequence[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    nib.freesurfer.write_annot(path, labels, np.pad(palette(len(names)), ((0, 0), (0, 1))), list(names))


def write_overlay(path: Path, values: Floats) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    nib.freesurfer.write_morph_data(path, values)


def write_label(path: Path, vertices: Ints, points: Floats) -> None:
    rows = [
        f"{vertex} {x:.3f} {y:.3f} {z:.3f} 0.0"
        for vertex, (x, y, z) in zip(vertices.tolist(), points.tolist(), strict=True)
    ]
    write_text(path, "\n".join(["#!ascii label, from sulcflow vox2ras=TkReg", str(len(rows)), *rows]) + "\n")


def _structure(side: str | None) -> dict[str, str]:
    return {"AnatomicalStructurePrimary": _STRUCTURES[side]} if side else {}


def _gifti(arrays: list[GiftiDataArray], side: str | None) -> GiftiImage:
    for array in arrays:
        if array.intent != nib.nifti1.intent_codes.code["pointset"]:
            array.coordsys = None  # gifti_tool rejects one on other arrays
    return GiftiImage(darrays=arrays, meta=GiftiMetaData(_structure(side)))
