"""Interfaces of the gyral labelling."""

from pathlib import Path

import numpy as np

from sulcflow.interfaces.base import ModelInputs, SpaceInputs, Step, existing, parameter, save_array
from sulcflow.io.archive import save_record
from sulcflow.scn.labeling import label_mesh, region_probabilities
from sulcflow.space.registration import Alignment


class _EstimateInputs(ModelInputs):
    alignment = existing("from RegisterToTemplate; without it there is no result")
    labeling = parameter("labeling")


class EstimateRegions(Step):
    """The probability of each region at each point of the common space."""

    input_spec = _EstimateInputs

    def compute(self, folder: Path) -> Path | None:
        if not self.has("alignment"):
            return None
        probabilities = region_probabilities(
            self.record("alignment", Alignment), self.model.labeling, self.inputs.labeling
        )
        return save_array(folder / "probabilities.npy", probabilities.astype(np.float16))


class _LabelInputs(SpaceInputs, ModelInputs):
    chosen = existing("from EstimateRegions; without it there is no result")
    believed = existing("the probabilities by which confidence is judged")


class LabelRegions(Step):
    """Connected regions on the mesh, with their confidence."""

    input_spec = _LabelInputs

    def compute(self, folder: Path) -> Path | None:
        if not self.has("chosen"):
            return None
        labeling = label_mesh(
            self.link, self.solver, self.array("chosen"), self.array("believed"), self.model.labeling.regions
        )
        return save_record(folder / "labeling.npz", labeling)
