"""Interfaces of the labelling of regions."""

from pathlib import Path

import numpy as np

from sulcflow.interfaces.analysis import AnalysisStep, MeshInputs, SpaceInputs
from sulcflow.interfaces.base import FileOutput, ModelInputs, existing, parameter, required
from sulcflow.interfaces.products import load_array, save_array
from sulcflow.io.archive import save_record
from sulcflow.pipeline.analysis import Analysis
from sulcflow.scn.labeling import Labeling


class _EstimateInputs(ModelInputs):
    alignment = existing("from RegisterToTemplate; without it there is no result", product="registration")
    labeling = parameter("labeling")


class EstimateRegions(AnalysisStep):
    """The probability of each region at each point of the common space."""

    input_spec = _EstimateInputs
    memory_gb = 0.8

    def product(self, analysis: Analysis, folder: Path) -> Path | None:
        if not self.has("alignment"):
            return None
        return save_array(folder / "probabilities.npy", analysis.probabilities_by(self.inputs.labeling), np.float16)


class _FitInputs(ModelInputs):
    alignment = existing("from RegisterToTemplate", product="registration")
    probabilities = existing("from EstimateRegions; without it there is no result", product="probabilities")
    labeling = parameter("labeling")


class _FitOutputs(FileOutput):
    landmarks = existing("of the fitted network, in the common space")


class FitNetwork(AnalysisStep):
    """Fit the curve network to the regions' probabilities, or as published. Its result is the regions."""

    input_spec = _FitInputs
    output_spec = _FitOutputs

    def product(self, analysis: Analysis, folder: Path) -> dict[str, Path] | None:
        if not self.has("probabilities"):
            return None
        self.require("alignment")
        landmarks, shares = analysis.network_by(self.inputs.labeling)
        return {
            "out_file": save_array(folder / "shares.npy", shares, np.float16),
            "landmarks": save_array(folder / "landmarks.npy", landmarks),
        }


class _LabelInputs(SpaceInputs, ModelInputs):
    chosen = existing("from FitNetwork or EstimateRegions; without it there is no result")
    believed = existing("the probabilities by which confidence is judged", product="probabilities")


class LabelRegions(AnalysisStep):
    """Connected regions on the mesh, with their confidence."""

    input_spec = _LabelInputs

    def product(self, analysis: Analysis, folder: Path) -> Path | None:
        if not self.has("chosen"):
            return None
        self.require("description", "alignment", "believed")
        return save_record(folder / "labeling.npz", analysis.label_regions(load_array(self.path("chosen"))))


class _BoundInputs(MeshInputs):
    labeling = existing("from LabelRegions; without it there is no result", product="unbounded_labeling")
    cortex = required("from FindCortex", product="cortex")


class BoundRegions(AnalysisStep):
    """The default labelling, made to fill the cortex exactly."""

    input_spec = _BoundInputs

    def product(self, analysis: Analysis, folder: Path) -> Path | None:
        if not self.has("labeling"):
            return None
        return save_record(folder / "labeling.npz", analysis.default_labeling)


class _BoundVariantInputs(MeshInputs):
    labeling = required("from LabelRegions")
    default = required("from BoundRegions", product="default_labeling")


class BoundVariant(AnalysisStep):
    """Another labelling, made to fill just what the default one fills."""

    input_spec = _BoundVariantInputs

    def product(self, analysis: Analysis, folder: Path) -> Path:
        return save_record(folder / "labeling.npz", analysis.bound_like_default(self.record("labeling", Labeling)))
