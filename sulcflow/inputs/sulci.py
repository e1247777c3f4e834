"""Read the sulci that users supply, as curves, as labels or as bottom voxels."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from nibabel.affines import apply_affine
from scipy.spatial import KDTree

from sulcflow.arrays import NO_LABEL, Floats, Ints
from sulcflow.errors import InputError
from sulcflow.gyri.projection import VoxelSulcus
from sulcflow.inputs.belonging import read_mesh_label, require_on_vertices
from sulcflow.io.curves import read_curves
from sulcflow.io.files import parsing
from sulcflow.io.numbers import whole_number
from sulcflow.io.suffixes import VOLUME_ENDINGS, names_tables
from sulcflow.io.surfaces import InputMesh
from sulcflow.io.tables import normal_name, read_user_table
from sulcflow.io.text import read_json
from sulcflow.io.vertex_data import require_vertices
from sulcflow.io.volumes import read_segmentation

# Within 5 voxels of one of its own, a sheet spreads by about 2 voxels in its second direction, and a line by about 1.
_NEAR_VOXELS = 5
_WIDEST_LINE_VOXELS = 1.4
_MOST_SAMPLED = 500


@dataclass(frozen=True, eq=False)
class UsersSulci:
    """The sulci of one file, by name: as vertices of the clean mesh, or as voxels that are yet to be projected."""

    source: str  # for errors
    lines: Sequence[tuple[str, Ints]] = ()
    voxels: Mapping[str, VoxelSulcus] = field(default_factory=dict)


def holds_voxels(path: Path) -> bool:
    return path.name.endswith(VOLUME_ENDINGS) or (path.suffix == ".json" and "curves" not in read_json(path))


def read_vertex_lines(path: Path, mesh: InputMesh) -> list[tuple[str, Ints]]:
    """The named lines of a curves file, or the one of a ``[?h.]NAME.label``, as vertices of the clean mesh."""
    if path.suffix == ".label":
        lines = [(re.sub(r"^[lr]h\.(sulcflow\.)?", "", path.stem), read_mesh_label(path, mesh))]
    else:
        lines = []
        for curve in read_curves(path):
            require_vertices(path, curve["vertices"], len(mesh.from_input))
            require_on_vertices(path, mesh, curve["vertices"], mesh.flip(curve["points"]))
            lines.append((curve["name"], curve["vertices"]))
    renumbered = [(name, mesh.from_input[vertices]) for name, vertices in lines]
    return [(name, vertices[vertices != NO_LABEL]) for name, vertices in renumbered]


def read_voxel_sulci(path: Path, mesh: InputMesh) -> dict[str, VoxelSulcus]:
    """Bottom voxels in the mesh's coordinates: from JSON, or from a volume named by its table or by its numbers."""
    if path.suffix == ".json":
        return _read_voxel_json(path, mesh)
    volume = read_segmentation(path)
    names = {}
    for table in names_tables([path]):
        for line, row, _ in read_user_table(table, ("index",)):
            cells = {normal_name(column): cell for column, cell in row.items()}
            if (number := whole_number(cells["index"])) is None:
                raise InputError(f"{table}: line {line}: {cells['index']!r} is no label. Give plain digits.")
            names[str(number)] = cells.get("name", str(number))
    voxels = np.argwhere(volume.labels)
    if not len(voxels):
        raise InputError(f"{path}: the volume is empty. Give each sulcus's bottom voxels a number.")
    if _width_in_voxels(voxels) > _WIDEST_LINE_VOXELS:
        raise InputError(
            f"{path}: its labels are sheets or solids, and not lines of bottom voxels. "
            "Pass the bottoms alone. Those of the medial workflow are in its desc-sheets_sulci.json."
        )
    numbers = volume.labels[tuple(voxels.T)]
    points = apply_affine(volume.grid.to_mesh(mesh.to_scanner), voxels)
    return {names.get(str(n), str(n)): VoxelSulcus(points[numbers == n], _points([])) for n in np.unique(numbers)}


def read_users_sulci(path: Path, mesh: InputMesh) -> UsersSulci:
    if not holds_voxels(path):
        return UsersSulci(str(path), lines=read_vertex_lines(path, mesh))
    voxels = read_voxel_sulci(path, mesh)
    if not voxels:
        raise InputError(f"{path}: it holds no sulcus. Pass a curves file, or a file of bottom voxels.")
    return UsersSulci(str(path), voxels=voxels)


def _read_voxel_json(path: Path, mesh: InputMesh) -> dict[str, VoxelSulcus]:
    entries = {name: entry for name, entry in read_json(path).items() if name != "format_version"}
    if entries and not any(isinstance(entry, dict) and "bottom_xyz" in entry for entry in entries.values()):
        raise InputError(
            f"{path}: it holds neither curves nor bottom voxels. "
            "Pass a file such as desc-sulci_curves.json or desc-sheets_sulci.json."
        )
    with parsing(path, "a file of bottom voxels"):
        return {
            name: VoxelSulcus(
                mesh.flip(_points([p for fold in entry["bottom_xyz"] for p in fold])),
                mesh.flip(_points(entry.get("sheet_xyz", []))),
            )
            for name, entry in entries.items()
        }


def _width_in_voxels(voxels: Ints) -> float:
    """The standard deviation of the nearby voxels along their second axis, as a median over an even sample."""
    sample = voxels[:: len(voxels) // _MOST_SAMPLED + 1]
    neighbourhoods = KDTree(voxels).query_ball_point(sample, _NEAR_VOXELS)
    variances = [np.linalg.eigvalsh(np.cov(voxels[near].T, bias=True))[1] for near in neighbourhoods]
    return float(np.sqrt(max(np.median(variances), 0)))


def _points(values: list[Any]) -> Floats:
    points = np.array(values, dtype=float).reshape(len(values), 3)
    if not np.isfinite(points).all():
        raise ValueError("a coordinate is not a number")
    return points
