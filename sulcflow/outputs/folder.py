"""A folder of finished outputs under their endings, each with its sidecar, waiting to be published."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import nibabel as nib
import numpy as np
from nibabel.affines import apply_affine

from sulcflow.arrays import Floats, Ints, Values
from sulcflow.io import label_files
from sulcflow.io.curves import write_curves, write_polylines
from sulcflow.io.files import write_json
from sulcflow.io.mesh_formats import LPS, TKR
from sulcflow.io.surfaces import InputMesh
from sulcflow.io.tables import format_cell, write_cells
from sulcflow.io.volumes import write_volume
from sulcflow.outputs import endings
from sulcflow.outputs.endings import Ending
from sulcflow.study.layout import safe_file_name

Curve = dict[str, Any]  # an entry of a curves file


class Labels(NamedTuple):
    """A label for each vertex of the clean mesh."""

    values: Ints  # (n,) places in `names`
    names: Sequence[str]
    description: str
    colours: Ints | None = None  # (names, 3) from 0 to 255


class Overlay(NamedTuple):
    """A number for each vertex of the clean mesh."""

    values: Floats
    description: str
    unit: str = ""


def curves_on_input(mesh: InputMesh, curves: Sequence[Curve]) -> list[Curve]:
    """With the vertex numbers and in the coordinates of the input mesh."""
    return [
        curve | {"vertices": mesh.to_input[curve["vertices"]], "points": mesh.flip(curve["points"]).round(3)}
        for curve in curves
    ]


@dataclass(frozen=True)
class ResultFolder:
    """Writes the files that need no mesh."""

    folder: Path
    side: str | None

    def path(self, ending: Ending, name: str = "") -> Path:
        path = self.folder / ending.of(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def sidecar(self, ending: Ending, name: str, description: str, **content: Any) -> None:
        write_json(self.folder / ending.sidecar_of(name), {"Description": description, **content})

    def volume(self, ending: Ending, name: str, data: Values, affine: Floats, description: str, **content: Any) -> None:
        write_volume(self.path(ending, name), data, affine)
        self.sidecar(ending, name, description, **{"Frame": "scanner RAS, on the input's grid"} | content)

    def volume_names(self, ending: Ending, name: str, names: Sequence[str], colours: Ints | None = None) -> None:
        """The names of a label volume's numbers, from 1, and optionally their (names, 3) colours."""
        columns = {"index": [str(number + 1) for number in range(len(names))], "name": list(map(format_cell, names))}
        if colours is not None:
            columns["color"] = ["#" + bytes(colour).hex() for colour in colours.tolist()]
        write_cells(self.path(ending, name), list(columns), zip(*columns.values(), strict=True))


@dataclass(frozen=True)
class MeshFolder(ResultFolder):
    """Takes values on the clean mesh, and writes them for the vertices and in the coordinates of the input mesh."""

    mesh: InputMesh

    def labels(self, name: str, labels: Labels, ending: Ending = endings.LABELS) -> None:
        values = self.mesh.to_file(labels.values)
        path = self.path(ending, name)
        label_files.write_label_gifti(path, values, labels.names, self.side, colours=labels.colours, title=name)
        self.sidecar(ending, name, labels.description)

    def areas(self, name: str, labels: Labels) -> None:
        """Labels that cover areas also get a copy for Workbench, which merges two sides' labels of the same name."""
        self.labels(name, labels)
        if self.side:
            names = ["???", *(f"{self.side}_{label}" for label in labels.names[1:])]
            description = f"{labels.description} Its names carry the side, for CIFTI."
            self.labels(name, labels._replace(names=names, description=description), endings.SIDED_LABELS)

    def annot(self, name: str, labels: Labels) -> None:
        values = self.mesh.to_file(labels.values)
        label_files.write_annot(self.path(endings.ANNOT, name), values, labels.names, labels.colours)

    def label(self, name: str, vertices: Ints) -> None:
        """FreeSurfer's list of vertices, with their points in one of its two frames."""
        mesh = self.mesh
        points = mesh.surface.vertices[vertices]
        is_in_scanner = mesh.frame != TKR and mesh.to_scanner is not None
        points = apply_affine(mesh.to_scanner, points) if is_in_scanner else mesh.flip(points)
        path = self.path(endings.LABEL, safe_file_name(name))
        label_files.write_label(path, mesh.to_input[vertices], points, is_in_scanner=is_in_scanner)

    def overlay(self, name: str, overlay: Overlay) -> None:
        maps = {name: self.mesh.to_file(overlay.values, np.nan)}
        label_files.write_shape_gifti(self.path(endings.MAP, name), maps, self.side)
        units = {"Units": overlay.unit} if overlay.unit else {}
        self.sidecar(endings.MAP, name, overlay.description, **units)

    def freesurfer_overlay(self, name: str, values: Floats) -> None:
        nib.freesurfer.write_morph_data(self.path(endings.SURF, name), self.mesh.to_file(values, np.nan))

    def curves(self, name: str, curves: Sequence[Curve], **extra: Any) -> None:
        entries = curves_on_input(self.mesh, curves)
        write_curves(self.path(endings.CURVES, name), entries, frame=self.mesh.frame, units="mm", **extra)
        title = f"sulcflow {name}, in {self.mesh.frame}; {self._axes}"
        write_polylines(self.path(endings.POLYLINES, name), [entry["points"] for entry in entries], title)

    @property
    def _axes(self) -> str:
        """Slicer reads SPACE, which tells only which way the axes point."""
        if self.mesh.is_mirrored:
            return "mirrored axes"
        return "SPACE=LPS" if self.mesh.frame == LPS else "SPACE=RAS"
