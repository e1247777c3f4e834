"""Interfaces of the cross-validation."""

from pathlib import Path

from nipype.interfaces.base import traits

from sulcflow.interfaces.analysis import AnalysisStep, MeshInputs
from sulcflow.interfaces.base import InputSpec, ModelInputs, Step, existing, files, parameter, required, text
from sulcflow.interfaces.true_curves import read_true_curves
from sulcflow.io.files import write_json
from sulcflow.io.text import read_json
from sulcflow.io.vertex_data import read_annotation
from sulcflow.outputs.evaluation import write_evaluation
from sulcflow.pipeline.analysis import Analysis
from sulcflow.pipeline.plan import Plan
from sulcflow.pipeline.scoring import Truth, score_hemisphere


class _ScoreInputs(MeshInputs, ModelInputs):
    description = required("from DescribeShape", product="description")
    annotation = required("the true labels")
    destrieux = existing("the Destrieux labels, which named folds are scored against")
    curves = files("the user's true curves", usedefault=True)
    curve_names = text("the files' names, which can name sulci and so belong in the hash")
    medial_wall = parameter("medial_wall")
    uses_curves = traits.Bool(
        False, usedefault=True, desc="whether the user's curves, and not the labels, are the truth"
    )
    as_published = traits.Bool(False, usedefault=True, desc="whether to score the variants as published too")


class ScoreHemisphere(AnalysisStep):
    """Run every variant on one hemisphere, and compare it with the truth."""

    input_spec = _ScoreInputs

    def plan(self) -> Plan:
        return Plan()

    def product(self, analysis: Analysis, folder: Path) -> Path:
        n_vertices = len(analysis.mesh.from_input)
        truth = Truth(
            regions=read_annotation(self.path("annotation"), n_vertices),
            destrieux=read_annotation(self.path("destrieux"), n_vertices) if self.has("destrieux") else None,
            curves=read_true_curves(self.inputs.curves, analysis.mesh),
            uses_curves=self.inputs.uses_curves,
        )
        scores = score_hemisphere(analysis, truth, as_published=self.inputs.as_published)
        return write_json(folder / "scores.json", scores, compact=True)


class _SummaryInputs(InputSpec):
    scores = files("from ScoreHemisphere", mandatory=True)
    keys = traits.Any(mandatory=True, desc="the first columns of each hemisphere's rows")
    folder = text("where the tables go")


class WriteEvaluation(Step):
    """The tables of a cross-validation, and their summary."""

    input_spec = _SummaryInputs
    _always_run = True

    def compute(self, folder: Path) -> Path:
        scores = (read_json(Path(path)) for path in self.inputs.scores)
        return write_evaluation(self.path("folder"), zip(self.inputs.keys, scores, strict=True))
