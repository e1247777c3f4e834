"""Interfaces of the medial skeleton of a volume."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from nibabel.affines import apply_affine
from nipype.interfaces.base import traits
from scipy.spatial import KDTree

from sulcflow.arrays import Values
from sulcflow.interfaces.base import Inputs, Step, existing, files, parameter, required
from sulcflow.interfaces.export import Export
from sulcflow.io.archive import save_record
from sulcflow.io.curves import write_voxel_sulci
from sulcflow.io.label_files import write_shape_gifti, write_surface_gifti
from sulcflow.io.surfaces import read_mesh
from sulcflow.io.volumes import Grid, read_segmentation, select_object
from sulcflow.medial.analysis import Box, MedialAnalysis, analyse, compute_both_sides, crop, object_mesh
from sulcflow.medial.importance import Importance
from sulcflow.mesh.surface import Surface
from sulcflow.report.medial_figure import draw_medial
from sulcflow.study.results import Results

_OFF_THE_OBJECT_MM = 3.0


@dataclass(frozen=True, eq=False)
class _Measured:
    inside: Importance
    outside: Importance
    box: Box
    grid: Grid


class _ImportanceInputs(Inputs):
    in_file = existing("a mask or label volume")
    labels = traits.List(traits.Int, usedefault=True, desc="the object's labels; by default all but 0")
    max_importance_mm = parameter("max_importance_mm")
    threads = traits.Int(1, usedefault=True, nohash=True)


class ComputeImportance(Step):
    """The importance of an object and of its background, from which every scale follows."""

    input_spec = _ImportanceInputs
    memory_gb = 3.0

    def compute(self, folder: Path) -> Path:
        volume = read_segmentation(self.path("in_file"))
        mask, box = crop(select_object(self.path("in_file"), volume, list(self.inputs.labels)), volume.grid.spacing)
        sides = compute_both_sides(mask, volume.grid.spacing, **self.settings("max_importance_mm", "threads"))
        return save_record(folder / "importance.npz", _Measured(*sides, box, volume.grid))


class _AnalyseInputs(Inputs):
    importance = required("from ComputeImportance")
    meshes = files("white surfaces to sample the classifier on", usedefault=True)
    sides = traits.List(traits.Enum("L", "R"), usedefault=True, desc="the side of each")
    tau_mm = parameter("tau_mm")
    tau_noise_mm = parameter("tau_noise_mm")
    tau_edge_mm = parameter("tau_edge_mm")


class AnalyseMedialSkeleton(Export):
    """Skeleton, ridges, fundi, sheets and bottom lines at the chosen scales."""

    input_spec = _AnalyseInputs
    memory_gb = 3.0

    def export(self, results: Results) -> None:
        measured = self.record("importance", _Measured)
        inside, box = measured.inside, measured.box
        analysis = analyse(inside, measured.outside, **self.settings("tau_mm", "tau_noise_mm", "tau_edge_mm"))
        if not analysis.sheets.labels.any():
            self.warn("The object has no sheet at this scale. Lower --tau-mm.")
        on_skin = measured.outside.boundary.volume
        volumes = {
            "desc-medial_mask": (inside.skeleton(self.inputs.tau_mm).astype(np.uint8), "The simplified skeleton."),
            "desc-importance_map": (
                inside.volume(inside.rho),
                "Importance in mm, capped at max_importance_mm; 0 off the skeleton.",
            ),
            "seg-ridges_dseg": (on_skin(analysis.ridges), "The object's surface voxels: 1 on ridges, 2 on fundi."),
            "seg-sheets_dseg": (analysis.sheets.labels, "The skeleton's sheets, largest first."),
            "seg-ycurves_dseg": (analysis.sheets.y_curves, "The curves where sheets meet."),
            "seg-ridgecurves_dseg": (on_skin(analysis.ridge_curves), "Sheet borders carried to the surface, by sheet."),
            "seg-sulcalsheets_dseg": (analysis.sulcal_sheets, "The sheets of the background inside the folds."),
            "seg-bottoms_dseg": (analysis.sulcal_sheets * analysis.bottoms, "The bottom voxels of each sulcal sheet."),
        }
        for stem, (data, description) in volumes.items():
            results.volume(
                stem,
                box.restore(data),
                measured.grid.affine,
                description,
                **({"Type": "ROI"} if "mask" in stem else {}),
            )
        results.lookup_table("seg-ridges_dseg", ["ridge", "fundus"])
        self._export_on_meshes(results, measured, analysis)

    def _export_on_meshes(self, results: Results, measured: _Measured, analysis: MedialAnalysis) -> None:
        grid, corner = measured.grid, measured.box.corner
        meshes = {side: read_mesh(Path(path)) for side, path in zip(self.inputs.sides, self.inputs.meshes, strict=True)}
        first = next(iter(meshes.values()), None)
        affine, frame = (grid.to_mesh(first.to_scanner), first.frame) if first else (grid.affine, "scanner RAS")

        def place(voxels: Values) -> Values:
            return apply_affine(affine, voxels + corner)

        write_voxel_sulci(results.folder / "desc-sheets_sulci.json", analysis.sulcal_sheets, analysis.bottoms, place)
        results.sidecar(
            "desc-meeting_points",
            "Where three ridges meet.",
            format_version=1,
            Frame=frame,
            Points=place(analysis.meeting_points).round(2),
        )
        skin, (voxels, faces) = KDTree(place(analysis.skin)), object_mesh(measured.inside.region)
        points = place(voxels)
        faces = faces if np.linalg.det(affine) > 0 else faces[:, ::-1]
        if not meshes:
            write_surface_gifti(results.folder / "desc-object_mesh.surf.gii", points, faces, is_in_scanner=True)
            results.sidecar("desc-object_mesh", "The object's boundary.", Frame=frame)
        for side, vertices in ({side: mesh.vertices for side, mesh in meshes.items()} or {"": points}).items():
            gap, nearest = skin.query(vertices)
            reach = max(_OFF_THE_OBJECT_MM, grid.spacing.max())
            if np.median(gap) > reach:
                self.warn(
                    f"The white surface of hemisphere {side} does not lie on the object, so its overlay is mostly NaN."
                )
            stem = f"hemi-{side}_" * bool(side) + "desc-classifier_map"
            values = np.where(gap <= reach, analysis.convexity[nearest], np.nan)
            write_shape_gifti(results.folder / f"{stem}.shape.gii", {"classifier": values}, side or None)
            results.sidecar(
                stem, "The classifier: positive on ridges, negative on fundi, NaN off the object.", Units="mm"
            )
        draw_medial(
            results.folder,
            Surface(points, faces),
            analysis.ridges[skin.query(points)[1]],
            measured.inside.region,
            grid.affine,
            analysis,
        )
