"""Interfaces of the joint detection of sulci."""

from pathlib import Path

from sulcflow.hemisphere import Registered
from sulcflow.interfaces.base import MeshInputs, ModelInputs, SpaceInputs, Step, parameter, required
from sulcflow.io.curves import read_sulci, sulcus_entry, write_curves
from sulcflow.io.definitions import read_corrections
from sulcflow.mesh import mean_curvature
from sulcflow.sulci.tracing import CURVATURE_SCALE_MM, correct_sulcus


class _DetectInputs(SpaceInputs, ModelInputs):
    probabilities = required("from EstimateRegions")
    detection = parameter("detection")


class DetectSulci(Step):
    """Find and name the model's sulci."""

    input_spec = _DetectInputs

    def compute(self, folder: Path) -> Path:
        hemisphere = Registered(self.link, self.model, self.array("probabilities"))
        sulci = hemisphere.sulci(detection=self.inputs.detection)
        return write_curves(folder / "sulci.json", list(map(sulcus_entry, sulci)))


class _CorrectInputs(MeshInputs):
    sulci = required("from DetectSulci")
    corrections = required("a table of end and way points")


class CorrectSulci(Step):
    """Trace some sulci again, through the user's points."""

    input_spec = _CorrectInputs

    def compute(self, folder: Path) -> Path:
        sulci = {sulcus.name: sulcus for sulcus in read_sulci(self.path("sulci"))}
        curvature = mean_curvature(self.mesh.surface, scale_mm=CURVATURE_SCALE_MM)
        for name, stops in read_corrections(self.path("corrections"), self.mesh, sulci).items():
            sulci[name] = correct_sulcus(sulci[name], stops, self.solver, curvature)
        return write_curves(folder / "sulci.json", list(map(sulcus_entry, sulci.values())))
