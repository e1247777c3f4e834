"""A folder of finished outputs under their endings, each with its sidecar, waiting to be published."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nibabel as nib
import numpy as np
from nibabel.affines import apply_affine

from sulcflow.arrays import Floats, Ints, Values
from sulcflow.io import label_files
from sulcflow.io.colours import freesurfer_rows
from sulcflow.io.curves import write_curves, write_polylines
from sulcflow.io.failures import FREESURFER
from sulcflow.io.files import write_json
from sulcflow.io.fsaverage import read_fsaverage
from sulcflow.io.mesh_formats import LPS, TKR
from sulcflow.io.surfaces import InputMesh
from sulcflow.io.tables import format_cell, write_cells, write_table
from sulcflow.io.volumes import write_volume
from sulcflow.study.layout import safe_file_name


@dataclass(frozen=True)
class Results:
    """Takes values on the clean mesh, and writes them for the vertices and in the coordinates of the input file."""

    folder: Path
    side: str | None = None

    def freesurfer(self, kind: str, name: str) -> Path:
        (self.folder / FREESURFER / kind).mkdir(parents=True, exist_ok=True)
        return self.folder / FREESURFER / kind / name

    def sidecar(self, stem: str, description: str, **content: Any) -> None:
        write_json(self.folder / f"{stem}.json", {"Description": description, **content})

    def labels(
        self,
        mesh: InputMesh,
        name: str,
        labels: Ints,
        names: Sequence[str],
        description: str,
        colours: Ints | None = None,
    ) -> None:
        path = self.folder / f"seg-{name}_dseg.label.gii"
        label_files.write_label_gifti(path, mesh.to_file(labels), names, self.side, colours=colours, title=name)
        self.sidecar(f"seg-{name}_dseg", description)

    def parcels(
        self,
        mesh: InputMesh,
        name: str,
        labels: Ints,
        names: Sequence[str],
        description: str,
        colours: Ints | None = None,
    ) -> None:
        """Labels that cover areas. They also get an annot, and a copy whose names carry the side."""
        self.labels(mesh, name, labels, names, description, colours)
        self.annot(mesh, "sulci" if name == "sulcalfolds" else name, labels, names, colours)
        if self.side:  # Workbench merges the labels of two hemispheres that have the same name
            sided = ["???", *(f"{self.side}_{own}" for own in names[1:])]
            path = self.folder / f"seg-{name}_desc-sided_dseg.label.gii"
            label_files.write_label_gifti(path, mesh.to_file(labels), sided, self.side, colours=colours, title=name)
            self.sidecar(f"seg-{name}_desc-sided_dseg", f"{description} Its names carry the side, for CIFTI.")

    def annot(
        self, mesh: InputMesh, name: str, labels: Ints, names: Sequence[str], colours: Ints | None = None
    ) -> None:
        """FreeSurfer's tools number a region by its row, so its own regions take its own rows."""
        if name == "scn" and (rows := freesurfer_rows(names)) is not None:
            table = read_fsaverage("L").desikan
            labels, names, colours = rows[labels], table.names, table.colours
        label_files.write_annot(self.freesurfer("label", f"{name}.annot"), mesh.to_file(labels), names, colours)

    def label(self, mesh: InputMesh, name: str, vertices: Ints) -> None:
        path, points = self.freesurfer("label", f"{safe_file_name(name)}.label"), mesh.surface.vertices[vertices]
        is_in_scanner = mesh.frame != TKR and mesh.to_scanner is not None
        points = apply_affine(mesh.to_scanner, points) if is_in_scanner else mesh.flip(points)
        label_files.write_label(path, mesh.to_input[vertices], points, is_in_scanner=is_in_scanner)

    def overlay(self, mesh: InputMesh, name: str, values: Floats, description: str, unit: str = "") -> None:
        path = self.folder / f"desc-{name}_map.shape.gii"
        label_files.write_shape_gifti(path, {name: mesh.to_file(values, np.nan)}, self.side)
        self.sidecar(f"desc-{name}_map", description, **({"Units": unit} if unit else {}))

    def freesurfer_overlay(self, mesh: InputMesh, name: str, values: Floats) -> None:
        nib.freesurfer.write_morph_data(self.freesurfer("surf", name), mesh.to_file(values, np.nan))

    def curves(self, mesh: InputMesh, name: str, curves: list[dict[str, Any]], **extra: Any) -> None:
        entries = [
            curve | {"vertices": mesh.to_input[curve["vertices"]], "points": mesh.flip(curve["points"]).round(3)}
            for curve in curves
        ]
        write_curves(self.folder / f"desc-{name}_curves.json", entries, frame=mesh.frame, units="mm", **extra)
        # Slicer reads SPACE, which tells only which way the axes point.
        axes = "mirrored axes" if mesh.is_mirrored else "SPACE=LPS" if mesh.frame == LPS else "SPACE=RAS"
        title = f"sulcflow {name}, in {mesh.frame}; {axes}"
        write_polylines(self.folder / f"desc-{name}_curves.vtk", [entry["points"] for entry in entries], title)

    def table(self, stem: str, rows: list[dict[str, Any]], columns: dict[str, Any]) -> None:
        """Without rows, it has all of ``columns``."""
        if rows:
            write_table(self.folder / f"{stem}.tsv", rows)
        else:
            write_cells(self.folder / f"{stem}.tsv", list(columns), [])
        names = list(dict.fromkeys(format_cell(row["name"]) for row in rows))  # to know them after a spreadsheet
        described = {name: columns[name] for name in (rows[0] if rows else columns)}
        write_json(self.folder / f"{stem}.json", {"format_version": 1} | described | {"RowNames": names})

    def volume(self, stem: str, data: Values, affine: Floats, description: str, **content: Any) -> None:
        write_volume(self.folder / f"{stem}.nii.gz", data, affine)
        self.sidecar(stem, description, Frame="scanner RAS, on the input's grid", **content)

    def lookup_table(self, stem: str, names: Sequence[str]) -> None:
        """The names of a label volume's numbers, from 1."""
        rows = ([str(number), format_cell(name)] for number, name in enumerate(names, 1))
        write_cells(self.folder / f"{stem}.tsv", ["index", "name"], rows)
