"""Curves files, VTK polylines, and the JSON file of sulcal voxels."""

import zlib
from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage

from sulcflow.arrays import Floats, Ints, Mask, Values
from sulcflow.io.files import as_json_values, parsing, write_json, write_text
from sulcflow.io.text import read_json, require_version
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.sulci.agreement import Agreement
from sulcflow.sulci.corrections import History
from sulcflow.sulci.fundi import Fundi
from sulcflow.sulci.tracing import Sulcus

FORMAT_VERSION = 1
_BRAINVISA_KEY = "brainvisa_curves"
_FUNDI_ARRAYS = {"curvature": "<f4", "depth": "<f4", "cortex": "?", "sulcal": "?"}


def write_curves(path: Path, curves: list[dict[str, Any]], **extra: Any) -> Path:
    return write_json(path, {"format_version": FORMAT_VERSION, "curves": curves, **extra}, compact=True)


def read_curves(path: Path) -> list[dict[str, Any]]:
    """Read a curves file.

    Parameters
    ----------
    path : Path

    Returns
    -------
    list of dict
        Its entries, with ``vertices`` (k,), ``points`` (k, 3) in mm, and any ``fundi`` as arrays.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> from sulcflow.io.curves import write_curves
    >>> path = write_curves(Path(tempfile.mkdtemp()) / "own.json", [{"name": "central", "vertices": [7, 9]}])
    >>> read_curves(path)[0]["vertices"]
    array([7, 9])
    """
    return _read_entries(Path(path))[0]


def _read_entries(path: Path) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """The curves, and those of BrainVISA, which only the file of a step holds beside them."""
    content = read_json(path)
    require_version(path, content, FORMAT_VERSION)
    with parsing(path, "a curves file"):
        return list(map(_with_arrays, content["curves"])), list(map(_with_arrays, content.get(_BRAINVISA_KEY, ())))


def as_read(curves: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """What ``read_curves`` would give for a file of these entries."""
    return list(map(_with_arrays, as_json_values(curves)))


def _with_arrays(curve: dict[str, Any]) -> dict[str, Any]:
    vertices = np.array(curve["vertices"] or np.empty(0, int))
    arrays = {
        "name": str(curve["name"]),
        "vertices": vertices.astype(int, casting="safe").ravel(),
        "points": np.array(curve.get("points", []), dtype=float).reshape(-1, 3),
    }
    if "fundi" in curve:
        arrays["fundi"] = [np.array(chain, dtype=int) for chain in curve["fundi"]]
    return curve | arrays


def sulcus_entry(sulcus: Sulcus) -> dict[str, Any]:
    return vars(sulcus) | {"missing": sulcus.missing or None}


def write_sulci(
    path: Path, sulci: Sequence[Sulcus], fundi: Fundi, history: History, brainvisa: Sequence[Sulcus] = ()
) -> Path:
    """For the next step: with all the fundi, named or not, so that a correction need not find them again."""
    content: dict[str, Any] = {name: _pack(getattr(fundi, name).astype(kind)) for name, kind in _FUNDI_ARRAYS.items()}
    content |= history._asdict()
    content[_BRAINVISA_KEY] = list(map(sulcus_entry, brainvisa))
    return write_curves(path, list(map(sulcus_entry, sulci)), pieces=fundi.pieces, **content)


def read_fundi(path: Path, solver: FastMarching) -> tuple[Fundi, History]:
    content = read_json(path)
    arrays = {
        name: np.frombuffer(zlib.decompress(b64decode(content[name])), kind) for name, kind in _FUNDI_ARRAYS.items()
    }
    fundi = Fundi(solver, pieces=tuple(map(np.array, content["pieces"])), **arrays)
    history = History(np.array(content["detected"], dtype=int), content["applied"], content["stated_directions"])
    if content["agreement"] is None:
        return fundi, history
    detected_brainvisa = np.array(content["detected_brainvisa"], dtype=int)
    walls = np.array(content["walls"], dtype=int)
    agreement = Agreement(*map(np.array, content["agreement"]))
    return fundi, history._replace(detected_brainvisa=detected_brainvisa, agreement=agreement, walls=walls)


def _pack(values: Values) -> str:
    return b64encode(zlib.compress(values.tobytes(), 1)).decode()


def read_sulci(path: Path) -> list[Sulcus]:
    """The curves of a file as sulci. Only a name and vertices are needed."""
    return read_both_sulci(path)[0]


def read_both_sulci(path: Path) -> tuple[list[Sulcus], list[Sulcus]]:
    """The same, and the BrainVISA sulci of a file from ``write_sulci``."""
    curves, brainvisa = _read_entries(path)
    return list(map(_as_sulcus, curves)), list(map(_as_sulcus, brainvisa))


def _as_sulcus(entry: dict[str, Any]) -> Sulcus:
    return Sulcus(
        entry["name"],
        entry["vertices"],
        entry["points"],
        np.nan if entry.get("confidence") is None else entry["confidence"],
        np.array(entry.get("interruptions", ()), dtype=int).reshape(-1, 2),
        entry.get("missing") or "",
        bool(entry.get("corrected")),
        tuple(entry.get("fundi", ())),
        np.array(entry.get("banks", ()), dtype=int),
        np.array(entry.get("expected") or (), dtype=int),
        np.array(entry.get("direction", (0, 0, 0))),
        np.array(entry.get("walls", ()), dtype=int),
    )


def write_polylines(path: Path, lines: Sequence[Floats], title: str) -> Path:
    """Legacy VTK. The cell value ``curve`` is the position in the curves file, from 1. ``title`` states the frame."""
    ends = np.cumsum([0, *map(len, lines)])
    text = ["# vtk DataFile Version 3.0", title, "ASCII", "DATASET POLYDATA", f"POINTS {ends[-1]} float"]
    text += [f"{x:.3f} {y:.3f} {z:.3f}" for line in lines for x, y, z in line.tolist()]
    text.append(f"LINES {len(lines)} {ends[-1] + len(lines)}")
    text += [
        " ".join(map(str, [stop - start, *range(start, stop)])) for start, stop in zip(ends, ends[1:], strict=False)
    ]
    text += [
        f"CELL_DATA {len(lines)}",
        "SCALARS curve int 1",
        "LOOKUP_TABLE default",
        *map(str, range(1, len(lines) + 1)),
    ]
    return write_text(path, "\n".join(text) + "\n")


def write_voxel_sulci(path: Path, sheets: Ints, bottoms: Mask, place: Callable[[Ints], Floats]) -> None:
    """The voxels and the bottom lines of each sheet that has a bottom, at the coordinates that ``place`` gives."""
    sulci = {}
    for number, bounds in enumerate(ndimage.find_objects(sheets), 1):
        sheet = sheets[bounds] == number
        corner = [axis.start for axis in bounds]
        lines, count = ndimage.label(sheet & bottoms[bounds], np.ones((3, 3, 3)))
        if count:
            bottom = [place(np.argwhere(lines == line + 1) + corner) for line in range(count)]
            sulci[f"sheet_{number}"] = (bottom, place(np.argwhere(sheet) + corner))
    write_bottoms_and_sheets(path, sulci)


def write_bottoms_and_sheets(path: Path, sulci: Mapping[str, tuple[list[Floats], Floats]]) -> None:
    """As ``--sulci-from`` reads them. Each sulcus has its bottom voxels in parts, and its sheet's voxels, in mm."""
    content = {
        name: {"bottom_xyz": [part.round(2) for part in bottom], "sheet_xyz": sheet.round(2)}
        for name, (bottom, sheet) in sulci.items()
    }
    write_json(path, content, compact=True)
