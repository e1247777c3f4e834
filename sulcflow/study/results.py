"""A folder of finished outputs under their endings, each with its sidecar, waiting to be published."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sulcflow.arrays import Floats, Ints
from sulcflow.io import label_files
from sulcflow.io.curves import write_curves, write_polylines
from sulcflow.io.files import write_json
from sulcflow.io.surfaces import InputMesh
from sulcflow.io.tables import format_cell, read_table, write_cells, write_table
from sulcflow.io.volumes import write_volume
from sulcflow.study.layout import FREESURFER, safe_file_name


@dataclass(frozen=True)
class Results:
    """Takes values on the clean mesh, and writes them for the vertices of the input file."""

    folder: Path
    side: str | None = None

    def sidecar(self, stem: str, description: str, **content: Any) -> None:
        write_json(self.folder / f"{stem}.json", {"Description": description, **content})

    def labels(
        self, mesh: InputMesh, name: str, labels: Ints, names: Sequence[str], description: str, *, annot: bool = True
    ) -> None:
        """Lines go without an annot, which takes 8 bytes for every vertex; FreeSurfer gets them as labels."""
        label_files.write_label_gifti(
            self.folder / f"seg-{name}_dseg.label.gii", mesh.to_file(labels), names, self.side
        )
        if annot:
            label_files.write_annot(self.folder / FREESURFER / "label" / f"{name}.annot", mesh.to_file(labels), names)
        self.sidecar(f"seg-{name}_dseg", description)

    def label(self, mesh: InputMesh, name: str, vertices: Ints) -> None:
        path = self.folder / FREESURFER / "label" / f"{safe_file_name(name)}.label"
        label_files.write_label(path, mesh.to_input[vertices], mesh.surface.vertices[vertices])

    def overlay(self, mesh: InputMesh, name: str, values: Floats, description: str, unit: str) -> None:
        label_files.write_shape_gifti(
            self.folder / f"desc-{name}_map.shape.gii", {name: mesh.to_file(values, np.nan)}, self.side
        )
        self.sidecar(f"desc-{name}_map", description, Units=unit)

    def freesurfer_overlay(self, mesh: InputMesh, name: str, values: Floats) -> None:
        label_files.write_overlay(self.folder / FREESURFER / "surf" / name, mesh.to_file(values, np.nan))

    def curves(self, mesh: InputMesh, name: str, curves: list[dict[str, Any]], **extra: Any) -> None:
        entries = [c | {"vertices": mesh.to_input[c["vertices"]], "points": c["points"].round(3)} for c in curves]
        write_curves(self.folder / f"desc-{name}_curves.json", entries, frame=mesh.frame, units="mm", **extra)
        write_polylines(
            self.folder / f"desc-{name}_curves.vtk", [c["points"] for c in curves], f"sulcflow {name} SPACE=RAS"
        )

    def table(self, stem: str, rows: list[dict[str, Any]], columns: dict[str, Any], *, stats: str = "") -> None:
        path = write_table(self.folder / f"{stem}.tsv", rows)
        write_json(self.folder / f"{stem}.json", {"format_version": 1} | {name: columns[name] for name in rows[0]})
        if stats:
            label_files.write_stats(self.folder / FREESURFER / "stats" / f"{stats}.stats", read_table(path))

    def volume(self, stem: str, data: Floats, affine: Floats, description: str, **content: Any) -> None:
        write_volume(self.folder / f"{stem}.nii.gz", data, affine)
        self.sidecar(stem, description, Frame="scanner RAS, on the input's grid", **content)

    def lookup_table(self, stem: str, names: Sequence[str]) -> None:
        """The names of a label volume's numbers, from 1."""
        write_cells(
            self.folder / f"{stem}.tsv",
            ["index", "name"],
            ([str(k), format_cell(name)] for k, name in enumerate(names, 1)),
        )
