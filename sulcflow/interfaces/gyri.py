"""Interfaces of the Voronoi parcellation."""

from dataclasses import replace
from pathlib import Path

from nipype.interfaces.base import File, InputMultiObject, isdefined

from sulcflow.inputs.hemisphere import Sources
from sulcflow.interfaces.analysis import AnalysisStep, MeshInputs, SideInputs
from sulcflow.interfaces.base import FileOutput, existing, files, parameter, required, text
from sulcflow.io.archive import save_record
from sulcflow.io.curves import write_curves
from sulcflow.io.suffixes import names_tables
from sulcflow.io.volumes import write_volume
from sulcflow.pipeline.analysis import Analysis
from sulcflow.sulci.tracing import Sulcus


class _ProjectionInputs(MeshInputs):
    projection = parameter("projection")
    curvature_weight_mm2 = parameter("curvature_weight_mm2")
    depth_weight = parameter("depth_weight")


class _CollectInputs(_ProjectionInputs):
    sources = InputMultiObject(File(exists=True), desc="curves files, .label files, or bottom voxels; else no result")
    source_names = text("the files' names, which can name sulci and so belong in the hash; follows `sources`")
    names_tables = files("the tables beside label volumes; follows `sources`")

    def _sources_changed(self) -> None:
        if isdefined(self.sources):
            paths = list(map(Path, self.sources))
            self.source_names = "/".join(path.name for path in paths)
            self.names_tables = list(map(str, names_tables(paths)))


class CollectSulci(AnalysisStep):
    """The user's sulci as lines on the mesh. Bottom voxels are projected."""

    input_spec = _CollectInputs

    def sources(self) -> Sources:
        return replace(super().sources(), sulci_from=tuple(map(Path, self.inputs.sources or ())))

    def product(self, analysis: Analysis, folder: Path) -> Path | None:
        if analysis.users_lines is None:
            return None
        return _save_lines(folder / "lines.json", analysis.users_lines)


def _save_lines(path: Path, lines: list[Sulcus]) -> Path:
    return write_curves(path, [{"name": line.name, "vertices": line.vertices} for line in lines])


class _ParcellateInputs(_ProjectionInputs):
    sulci = existing("from DetectSulci or CollectSulci", product="sulci")
    lines = existing("from CollectSulci; takes the place of `sulci`", product="users_lines")
    cortex = required("from FindCortex", product="cortex")
    definitions = required("the table of gyri", source="gyri")
    labeling = existing(
        "from LabelRegions, for the gyri that name their regions; not used with `lines`", product="default_labeling"
    )
    sheets = existing("from FindSheets, if their bottoms are the limits; else they are found here", product="sheets")
    depth = existing("from ComputeDepth, to name those sheets; else it is computed here", product="depth")
    gyral_seeds = parameter("gyral_seeds")
    gyral_limits = parameter("gyral_limits")
    sheet_tau_mm = parameter("sheet_tau_mm")


class _ParcellateOutputs(FileOutput):
    limits = existing("the lines between which the gyri lie")


class ParcellateGyri(AnalysisStep):
    """The gyri between pairs of sulci. The atlas's course stands in for a sulcus that is missing."""

    input_spec = _ParcellateInputs
    output_spec = _ParcellateOutputs

    def product(self, analysis: Analysis, folder: Path) -> dict[str, Path]:
        if not self.has("lines"):
            self.require("sulci")
        return {
            "out_file": save_record(folder / "gyri.npz", analysis.gyri),
            "limits": _save_lines(folder / "limits.json", analysis.lines_between_gyri),
        }


class _RibbonInputs(SideInputs):
    gyri = required("from ParcellateGyri", product="gyri")
    ribbon = existing("FreeSurfer's ribbon.mgz; without it there is no result", source="ribbon")


class LabelRibbon(AnalysisStep):
    """The gyri in the grey matter."""

    input_spec = _RibbonInputs
    memory_gb = 0.9

    def product(self, analysis: Analysis, folder: Path) -> Path | None:
        if analysis.gyri_in_ribbon is None:
            return None
        return write_volume(folder / "ribbon.nii.gz", *analysis.gyri_in_ribbon)
