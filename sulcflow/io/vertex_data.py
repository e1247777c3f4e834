"""Read what belongs to a mesh's vertices: overlays, annotations and labels."""

import struct
from collections.abc import Sequence
from pathlib import Path

import nibabel as nib
import numpy as np

from sulcflow.arrays import Floats, Ints, Mask, mask_of
from sulcflow.errors import InputError
from sulcflow.io.files import parsing
from sulcflow.io.headers import MAX_VERTICES, is_gifti, load_gifti, require_within
from sulcflow.io.text import read_text
from sulcflow.io.volumes import read_volume_data

UNKNOWN = "unknown"
_WALL_NAMES = {"unknown", "???", "medialwall", "medial_wall", "corpuscallosum", ""}


def read_overlay(path: Path, n_vertices: int) -> Floats:
    """One finite value per vertex, from a FreeSurfer curv file, an MGH file or a GIFTI."""
    with parsing(path, "an overlay"):
        if path.suffix in (".mgh", ".mgz"):
            values = read_volume_data(path)[0]
        elif is_gifti(path):
            values = load_gifti(path).darrays[0].data
        else:
            magic, count = struct.unpack(">3si", _start(path, 7))
            if magic != b"\xff\xff\xff":
                raise ValueError("unknown first bytes")
            require_within(path, count, MAX_VERTICES, "vertices")
            values = nib.freesurfer.read_morph_data(path)
            if len(values) < count:
                raise ValueError(f"{len(values)} of {count} values")
    require_length(path, values.size, n_vertices)
    if not np.isfinite(values).all():
        raise InputError(f"{path}: {np.sum(~np.isfinite(values))} values are NaN or infinite. Fill them in.")
    return values.ravel().astype(np.float64)


def read_annotation(path: Path, n_vertices: int) -> tuple[Ints, list[str]]:
    """Labels and the names of the regions that occur. Label 0 is ``unknown``: the medial wall and the unlabelled."""
    with parsing(path, "an annot or a label GIFTI"):
        if is_gifti(path):
            image = load_gifti(path)
            codes, table = (
                image.darrays[0].data.ravel(),
                [(entry.key, entry.label or "") for entry in image.labeltable.labels],
            )
        else:
            require_within(path, struct.unpack(">i", _start(path, 4))[0], MAX_VERTICES, "vertices")
            codes, colours, raw_names = nib.freesurfer.read_annot(path, orig_ids=True)
            if len(colours) != len(raw_names):  # a table with gaps in its numbers has empty rows
                colours = colours[np.concatenate([[True], colours[1:, :4].any(1)])]
            table = [
                (int(code), name.decode(errors="replace")) for code, name in zip(colours[:, 4], raw_names, strict=True)
            ]
    require_length(path, len(codes), n_vertices)
    present, inverse = np.unique(codes, return_inverse=True)
    found = []
    for code in present:
        owners = sorted({UNKNOWN if name.lower() in _WALL_NAMES else name for key, name in table if key == code})
        if len(owners) > 1:
            raise InputError(
                f"{path}: {' and '.join(owners)} share a colour, so it cannot tell them apart. Give each its own."
            )
        found.append(owners[0] if owners else UNKNOWN)
    names = [UNKNOWN, *sorted(set(found) - {UNKNOWN})]
    return renumber(inverse, found, names), names


def renumber(labels: Ints, names: Sequence[str], regions: Sequence[str]) -> Ints:
    """Labels that count in ``names``, as numbers of the same names in ``regions``."""
    return np.array([regions.index(name) for name in names])[labels]


def read_label(path: Path, n_vertices: int) -> Ints:
    """The vertices of a FreeSurfer ``.label`` file, in its order."""
    with parsing(path, "a FreeSurfer label"):
        count, *rows = (
            line.split() for line in read_text(path).splitlines() if line.strip() and line.strip()[0] != "#"
        )
        if len(rows) < int(count[0]):
            raise ValueError(f"{len(rows)} of {count[0]} vertices")
        vertices = np.array([int(row[0]) for row in rows], dtype=int)
    require_vertices(path, vertices, n_vertices)
    return vertices


def require_length(path: Path, length: int, n_vertices: int) -> None:
    if length != n_vertices:
        raise InputError(
            f"{path}: it has {length} vertices, but the white surface has {n_vertices}. Use files of the same mesh."
        )


def require_vertices(path: Path, vertices: Ints, n_vertices: int) -> None:
    if len(outside := vertices[(vertices < 0) | (vertices >= n_vertices)]):
        raise InputError(
            f"{path}: vertex {outside[0]} is not among the mesh's {n_vertices}. Use files of the same mesh."
        )


def _start(path: Path, size: int) -> bytes:
    with path.open("rb") as stream:
        return stream.read(size)


def read_cortex(path: Path, n_vertices: int) -> Mask:
    """A mask from a ``.label`` file, or from the non-zero values of an overlay."""
    return (
        mask_of(read_label(path, n_vertices), n_vertices)
        if path.suffix == ".label"
        else read_overlay(path, n_vertices) != 0
    )
