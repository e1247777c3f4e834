"""Interfaces that measure a hemisphere and score its quality."""

from dataclasses import replace

from nipype.interfaces.base import Directory, traits

from sulcflow.inputs.hemisphere import Sources
from sulcflow.interfaces.analysis import Export, FsaverageInputs, SideInputs
from sulcflow.interfaces.base import ModelInputs, existing
from sulcflow.interfaces.export import AllResultsInputs
from sulcflow.outputs.folder import MeshFolder
from sulcflow.outputs.measures import write_measures, write_table
from sulcflow.pipeline.analysis import Analysis
from sulcflow.pipeline.tables import Tables


class _MeasureInputs(AllResultsInputs, FsaverageInputs):
    thickness = existing("the thickness overlay", source="thickness")
    stats = existing("one of FreeSurfer's stats files, for the eTIV", source="stats")
    lines = existing("from CollectSulci, if the gyri lie between the user's sulci", product="users_lines")
    ribbon_labels = existing("from LabelRibbon", product="gyri_in_ribbon")
    sheets = existing("from FindSheets", product="sheets")
    named_together = traits.List(traits.Str, usedefault=True, hash_files=False, desc="the scans that named the sulci")


class MeasureHemisphere(Export):
    """The morphometry tables of whatever was computed, the sulcal pits, and the maps on fsaverage."""

    input_spec = _MeasureInputs
    memory_gb = 0.9

    def sources(self) -> Sources:
        return replace(super().sources(), named_together=tuple(self.inputs.named_together))

    def export(self, analysis: Analysis, folder: MeshFolder) -> None:
        write_measures(Tables(analysis), folder)


class _QualityInputs(SideInputs, FsaverageInputs, ModelInputs):
    sulci = existing("from CorrectSulci", product="sulci")
    labeling = existing("from BoundRegions or BoundVariant", product="labeling")
    cortex = existing("from FindCortex; needed with `registration`", product="cortex")
    reconstruction = Directory(exists=True, desc="from ReconstructSurfaces", source="reconstruction")
    uncorrected = existing("recon-all's orig.nofix", source="uncorrected")


class ScoreQuality(Export):
    """One row of quality scores."""

    input_spec = _QualityInputs

    def export(self, analysis: Analysis, folder: MeshFolder) -> None:
        if self.has("registration"):
            self.require("cortex")
        write_table(Tables(analysis).qc, folder)
