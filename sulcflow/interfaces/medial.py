"""Interfaces of the medial skeleton of a volume, and of the sheets in a hemisphere's folds."""

from pathlib import Path
from typing import Any

from nipype.interfaces.base import traits

from sulcflow.interfaces.analysis import AnalysisStep, SideInputs
from sulcflow.interfaces.base import FolderOutput, InputSpec, Step, existing, files, parameter, required
from sulcflow.io.archive import save_record
from sulcflow.io.mesh_formats import read_mesh
from sulcflow.io.volumes import read_segmentation, select_object
from sulcflow.outputs.folder import ResultFolder
from sulcflow.outputs.medial import write_medial
from sulcflow.pipeline.analysis import Analysis
from sulcflow.pipeline.volume import ObjectImportance, VolumeAnalysis, object_importance


class _ImportanceInputs(InputSpec):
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
        mask = select_object(self.path("in_file"), volume, list(self.inputs.labels))
        importance = object_importance(mask, volume.grid, self.parameters, self.inputs.threads)
        return save_record(folder / "importance.npz", importance)


class _AnalyseInputs(InputSpec):
    importance = required("from ComputeImportance")
    meshes = files("white surfaces to sample the classifier on", usedefault=True)
    sides = traits.List(traits.Enum("L", "R"), usedefault=True, desc="the side of each")
    tau_mm = parameter("tau_mm")
    tau_noise_mm = parameter("tau_noise_mm")
    tau_edge_mm = parameter("tau_edge_mm")
    threads = traits.Int(1, usedefault=True, nohash=True)


class AnalyseMedialSkeleton(Step):
    """Skeleton, ridges, fundi, sheets and bottom lines at the chosen scales."""

    input_spec = _AnalyseInputs
    output_spec = FolderOutput
    memory_gb = 3.0

    def compute(self, folder: Path) -> dict[str, Any]:
        meshes = {side: read_mesh(Path(path)) for side, path in zip(self.inputs.sides, self.inputs.meshes, strict=True)}
        importance = self.record("importance", ObjectImportance)
        analysis = VolumeAnalysis(importance, meshes, self.parameters, self.warn, self.inputs.threads)
        write_medial(analysis, ResultFolder(folder / "results", side=None))
        return {"results": folder / "results"}


class _SheetInputs(SideInputs):
    ribbon = existing("FreeSurfer's ribbon.mgz, for its grid", source="ribbon")
    sheet_tau_mm = parameter("sheet_tau_mm")


class FindSheets(AnalysisStep):
    """The sheets in the folds of a white surface. Later steps name them, so a correction need not find them again."""

    input_spec = _SheetInputs
    memory_gb = 0.9

    def product(self, analysis: Analysis, folder: Path) -> Path:
        return save_record(folder / "sheets.npz", analysis.sheets)
