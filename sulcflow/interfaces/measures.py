"""Interfaces that measure a hemisphere and score its quality."""

from typing import Any

import numpy as np

from sulcflow.arrays import Floats
from sulcflow.errors import InputError
from sulcflow.gyri import Parcellation
from sulcflow.interfaces.base import MeshInputs, ModelInputs, existing
from sulcflow.interfaces.export import Export, FoldInputs
from sulcflow.io.curves import read_sulci
from sulcflow.io.surfaces import read_pial
from sulcflow.io.vertex_data import read_overlay
from sulcflow.io.volumes import read_segmentation
from sulcflow.measures import definitions
from sulcflow.measures.anatomy import Anatomy, finish_row
from sulcflow.measures.quality import score_quality
from sulcflow.measures.regions import measure_gyri, measure_hemisphere, measure_labeling
from sulcflow.measures.sulci import depth_profile, measure_sulci
from sulcflow.scn.labeling import Labeling
from sulcflow.skeleton import Skeleton
from sulcflow.space.registration import Alignment
from sulcflow.study.results import Results


class _NamedInputs(MeshInputs):
    sulci = existing("from DetectSulci")
    labeling = existing("from LabelRegions")
    alignment = existing("from RegisterToTemplate")


class _MeasureInputs(_NamedInputs, FoldInputs):
    pial = existing("the pial surface")
    thickness = existing("the thickness overlay")
    gyri = existing("from ParcellateGyri")
    ribbon_labels = existing("from LabelRibbon")


class MeasureHemisphere(Export):
    """The morphometry tables of whatever was computed."""

    input_spec = _MeasureInputs

    def export(self, results: Results) -> None:
        anatomy = self._anatomy()
        tables: dict[str, list[dict[str, Any]]] = {
            "hemisphere": [finish_row("hemisphere", measure_hemisphere(anatomy))]
        }
        if self.has("sulci"):
            sulci = read_sulci(self.path("sulci"))
            tables["sulci"] = measure_sulci(anatomy, self.solver, sulci)
            profiles = [
                {"name": sulcus.name, "position": place + 1, "depth_mm": depth}
                for sulcus in sulci
                for place, depth in enumerate(depth_profile(anatomy, sulcus))
            ]
            results.table("desc-sulci_profile", profiles, definitions.sidecar_columns(definitions.PROFILE))
        if self.has("labeling"):
            tables["scn"] = measure_labeling(anatomy, self.record("labeling", Labeling))
        if self.has("gyri"):
            gyri, volumes = self.record("gyri", Parcellation), self._ribbon_volumes()
            tables["gyri"], tables["lobes"] = measure_gyri(anatomy, gyri, volumes)
        alignment = self.optional("alignment", Alignment)
        if alignment and not alignment.fits_well:
            modelled = ("scn", "sulci", "gyri", "lobes") if self.has("sulci") else ("scn",)
            for row in (row for name in modelled for row in tables.get(name, [])):
                row["notes"] = "; ".join(filter(None, ["the shape fits the template badly", row["notes"]]))
                if "confidence" in row:  # it is calibrated on sound brains, and can stay high on such a shape
                    row["confidence"] = np.nan
        for name, rows in tables.items():
            if rows:
                results.table(
                    f"desc-{name}_morph", rows, definitions.sidecar_columns(definitions.TABLES[name]), stats=name
                )

    def _anatomy(self) -> Anatomy:
        mesh, thickness = self.mesh, None
        if self.has("thickness"):
            thickness = read_overlay(self.path("thickness"), len(mesh.from_input))[mesh.to_input]
            if not 0.2 < np.median(thickness) < 10:
                raise InputError(
                    f"{self.inputs.thickness}: its median is {np.median(thickness):.3g}. "
                    "Pass the cortical thickness in mm."
                )
        return Anatomy(
            mesh.surface,
            curvature=self.array("curvature"),
            depth=self.array("depth"),
            cortex=self.array("cortex"),
            sulcal=self.array("sulcal"),
            sulcal_skeleton=self.record("sulcal_skeleton", Skeleton),
            gyral_skeleton=self.record("gyral_skeleton", Skeleton),
            pial=read_pial(self.path("pial"), mesh) if self.has("pial") else None,
            given_thickness=thickness,
        )

    def _ribbon_volumes(self) -> Floats | None:
        if not self.has("ribbon_labels"):
            return None
        ribbon = read_segmentation(self.path("ribbon_labels"))
        return np.bincount(ribbon.labels[ribbon.labels > 0]) * ribbon.grid.spacing.prod()


class _QualityInputs(_NamedInputs, ModelInputs):
    pass


class ScoreQuality(Export):
    """One row of quality scores."""

    input_spec = _QualityInputs

    def export(self, results: Results) -> None:
        sulci = read_sulci(self.path("sulci")) if self.has("sulci") else []
        alignment, labeling = self.optional("alignment", Alignment), self.optional("labeling", Labeling)
        row = score_quality(self.mesh.surface, alignment, labeling, sulci, self.model.protocol if sulci else None)
        results.table(
            "desc-hemisphere_qc", [finish_row("hemisphere", row)], definitions.sidecar_columns(definitions.QUALITY)
        )
