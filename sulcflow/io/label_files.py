"""Write labels and overlays as GIFTI and in FreeSurfer's formats."""

import colorsys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import nibabel as nib
import numpy as np
from nibabel.gifti import GiftiDataArray, GiftiImage, GiftiLabel, GiftiMetaData

from sulcflow.arrays import Floats, Ints
from sulcflow.io.files import write_text
from sulcflow.io.tables import format_cell

_STRUCTURES = {"L": "CortexLeft", "R": "CortexRight"}


def palette(count: int) -> Ints:
    """(count, 3) colours from 0 to 255, grey first. None is black or repeated, which an annot could not store."""
    colours = {(200, 200, 200): None}
    for index in range(1, count):
        hue, step = index * 0.61803399 % 1, index % 3
        red, green, blue = (round(255 * part) for part in colorsys.hsv_to_rgb(hue, 0.85 - 0.2 * step, 0.8 + 0.1 * (index % 2 + step // 2)))
        packed = red << 16 | green << 8 | blue
        while (colour := (packed >> 16 & 255, packed >> 8 & 255, packed & 255)) in colours:
            packed += 1
        colours[colour] = None
    return np.array(list(colours))


def write_label_gifti(path: Path, labels: Ints, names: Sequence[str], side: str | None) -> Path:
    image = _gifti([GiftiDataArray(labels.astype(np.int32), "NIFTI_INTENT_LABEL")], side)
    for key, (name, colour) in enumerate(zip(names, palette(len(names)) / 255, strict=True)):
        entry: Any = GiftiLabel(key, *colour.round(4).tolist(), float(key > 0))
        entry.label = name
        image.labeltable.labels.append(entry)
    path.write_bytes(image.to_bytes())
    return path


def write_shape_gifti(path: Path, maps: dict[str, Floats], side: str | None) -> Path:
    arrays = [GiftiDataArray(v.astype(np.float32), "NIFTI_INTENT_SHAPE", meta={"Name": name}) for name, v in maps.items()]
    path.write_bytes(_gifti(arrays, side).to_bytes())
    return path


def write_surface_gifti(path: Path, vertices: Floats, faces: Ints, side: str | None = None) -> Path:
    points = GiftiDataArray(vertices.astype(np.float32), "NIFTI_INTENT_POINTSET", meta={"GeometricType": "Anatomical"})
    path.write_bytes(_gifti([points, GiftiDataArray(faces.astype(np.int32), "NIFTI_INTENT_TRIANGLE")], side).to_bytes())
    return path


def write_annot(path: Path, labels: Ints, names: Sequence[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    nib.freesurfer.write_annot(path, labels, np.pad(palette(len(names)), ((0, 0), (0, 1))), list(names))


def write_overlay(path: Path, values: Floats) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    nib.freesurfer.write_morph_data(path, values)


def write_label(path: Path, vertices: Ints, points: Floats) -> None:
    rows = [f"{vertex} {x:.3f} {y:.3f} {z:.3f} 0.0" for vertex, (x, y, z) in zip(vertices.tolist(), points.tolist(), strict=True)]
    write_text(path, "\n".join(["#!ascii label, from sulcflow vox2ras=TkReg", str(len(rows)), *rows]) + "\n")


def write_stats(path: Path, rows: list[dict[str, str]]) -> None:
    """A morphometry table in the layout of FreeSurfer's stats files, under our own column names."""
    columns = [column for column in rows[0] if column not in ("name", "notes")]
    lines = [" ".join([format_cell(row["name"]).replace(" ", "_"), *(row[column] for column in columns)]) for row in rows]
    header = ["# generating_program sulcflow", f"# NRows {len(rows)}", f"# NTableCols {len(columns) + 1}"]
    write_text(path, "\n".join([*header, " ".join(["# ColHeaders StructName", *columns]), *lines]) + "\n")


def _gifti(arrays: list[GiftiDataArray], side: str | None) -> GiftiImage:
    for array in arrays:
        if array.intent != nib.nifti1.intent_codes.code["pointset"]:
            array.coordsys = None  # gifti_tool rejects one on other arrays
    return GiftiImage(darrays=arrays, meta=GiftiMetaData({"AnatomicalStructurePrimary": _STRUCTURES[side]} if side else {}))
