"""Interfaces that learn a model, part by part."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from nipype.interfaces.base import traits

from sulcflow.errors import about
from sulcflow.inputs.hemisphere import Inputs, Sources
from sulcflow.interfaces.base import FileOutput, InputSpec, Step, existing, files, required, text
from sulcflow.interfaces.products import save_array
from sulcflow.interfaces.true_curves import read_true_curves
from sulcflow.io.archive import load_record, save_record
from sulcflow.io.files import write_json
from sulcflow.io.manifest import DEFAULT_PROTOCOL, FOLDS_PART, PUBLISHED_PART
from sulcflow.io.models import write_model
from sulcflow.io.protocol import parse_protocol, protocol_content, read_protocol
from sulcflow.io.surfaces import InputMesh
from sulcflow.io.text import read_json
from sulcflow.io.vertex_data import read_annotation
from sulcflow.pipeline import training
from sulcflow.pipeline.analysis import Analysis
from sulcflow.pipeline.training import Annotated, Cohort, DrawnCurves
from sulcflow.space.description import Description
from sulcflow.space.registration import Registration
from sulcflow.sulci.protocol import Protocol


class _ShapeInputs(InputSpec):
    meshes = files("from LoadSurface", mandatory=True)
    descriptions = files("from DescribeShape", mandatory=True)


class _TemplateInputs(_ShapeInputs):
    annotations = files("each hemisphere's labels", mandatory=True)
    unlabelled = files("from DescribeShape, of other people", usedefault=True)
    sides = traits.List(traits.Enum("L", "R"), mandatory=True)
    subjects = traits.List(traits.Int, mandatory=True, desc="the same number for the hemispheres of one person")


class _TemplateOutputs(FileOutput):
    alignments = files("of each hemisphere to the template of the other subjects")
    cohort = existing("the labels in the common space")


class LearnTemplate(Step):
    """The group template, and the training hemispheres in its space."""

    input_spec = _TemplateInputs
    memory_gb = 6.0  # for about 60 hemispheres
    output_spec = _TemplateOutputs

    def compute(self, folder: Path) -> dict[str, Any]:
        hemispheres = list(map(self._annotated, range(len(self.inputs.meshes))))
        unlabelled = self.records("unlabelled", Description)
        template, registrations, cohort = training.learn_common_space(hemispheres, unlabelled, self.warn)
        return {
            "out_file": save_record(folder / "template.npz", template, compress=True),
            "alignments": [
                str(save_record(folder / f"alignment{index}.npz", registration))
                for index, registration in enumerate(registrations)
            ],
            "cohort": save_record(folder / "cohort.npz", cohort),
        }

    def _annotated(self, index: int) -> Annotated:
        inputs = self.inputs
        mesh = load_record(inputs.meshes[index], InputMesh)
        description = load_record(inputs.descriptions[index], Description)
        source = inputs.annotations[index]
        labels, names = read_annotation(Path(source), len(mesh.from_input))
        return Annotated(mesh, description, labels, names, inputs.sides[index], inputs.subjects[index], source)


class _CohortInputs(InputSpec):
    alignments = files("from LearnTemplate", mandatory=True)
    cohort = required("from LearnTemplate")


class _LabelingOutputs(FileOutput):
    unseen = existing("each hemisphere's probabilities, made without its own labels")


class LearnLabeling(Step):
    """The atlases, the refiner and the curve network."""

    input_spec = _CohortInputs
    memory_gb = 6.0  # for about 60 hemispheres
    output_spec = _LabelingOutputs

    def compute(self, folder: Path) -> dict[str, Any]:
        model, unseen = training.learn_labeling(self.record("cohort", Cohort), self.records("alignments", Registration))
        return {
            "out_file": save_record(folder / "labeling.npz", model, compress=True),
            "unseen": save_array(folder / "unseen.npy", unseen),
        }


class _CurveInputs(_CohortInputs, _ShapeInputs):
    curves = traits.List(files(""), usedefault=True, desc="the user's curves files or .label files of each hemisphere")
    curve_names = text("the files' names, which can name sulci and so belong in the hash")


class _SulciInputs(_CurveInputs):
    unseen = required("from LearnLabeling")
    protocol = required("the sulci's definitions")
    is_default = traits.Bool(
        False, usedefault=True, desc="whether the protocol may give way to the labels and the curves"
    )


class _SulciOutputs(FileOutput):
    protocol = existing("the definitions that were used, as JSON")


class LearnSulci(Step):
    """The locations, end points and potentials of the sulci."""

    input_spec = _SulciInputs
    memory_gb = 6.0  # for about 60 hemispheres
    output_spec = _SulciOutputs

    def compute(self, folder: Path) -> dict[str, Any] | None:
        cohort = self.record("cohort", Cohort)
        registrations = self.records("alignments", Registration)
        drawn = _drawn_curves(self)
        protocol = self._protocol(cohort, registrations, drawn)
        if protocol is None:
            return None
        model = training.learn_curves(protocol, cohort, registrations, np.load(self.path("unseen")), drawn)
        return {
            "out_file": save_record(folder / "sulci.npz", model, compress=True),
            "protocol": write_json(folder / "protocol.json", protocol_content(protocol)),
        }

    def _protocol(self, cohort: Cohort, registrations: list[Registration], drawn: DrawnCurves) -> Protocol | None:
        protocol = read_protocol(self.path("protocol"))
        if self.inputs.is_default:
            return training.adapted_protocol(protocol, cohort, registrations, drawn, self.warn)
        with about(self.inputs.protocol):
            return training.checked_protocol(protocol, cohort, drawn, self.warn)


class _PublishedInputs(_CurveInputs):
    protocol = existing("from LearnSulci; without it there is no result")


class LearnAsPublished(Step):
    """The end points and potentials of the sulci, by the own steps of Shi et al. (2007)."""

    input_spec = _PublishedInputs
    memory_gb = 4.0  # for about 60 hemispheres

    def compute(self, folder: Path) -> Path | None:
        if not self.has("protocol"):
            return None
        protocol = parse_protocol(self.path("protocol"), read_json(self.path("protocol")))
        registrations = self.records("alignments", Registration)
        model = training.learn_as_published(protocol, self.record("cohort", Cohort), registrations, _drawn_curves(self))
        return save_record(folder / PUBLISHED_PART, model, compress=True)


def _drawn_curves(step: Step) -> DrawnCurves:
    return training.drawn_curves_on_grid(
        (analysis, read_true_curves(paths, analysis.mesh))
        for paths, analysis in zip(step.inputs.curves, _analyses(step), strict=False)  # without curves, none
    )


def _analyses(step: Step) -> Iterator[Analysis]:
    """Of each training hemisphere in the new common space. They come one by one, since all would fill the memory."""
    inputs = step.inputs
    for mesh_path, description, registration in zip(inputs.meshes, inputs.descriptions, inputs.alignments, strict=True):
        mesh = load_record(mesh_path, InputMesh)
        yield Analysis(Inputs(Sources(), mesh)).seed(
            description=load_record(description, Description),
            registration=load_record(registration, Registration),
        )


class _NamingInputs(_CohortInputs, _ShapeInputs):
    unseen = required("from LearnLabeling")


class LearnNaming(Step):
    """The potentials by which the folds are named. They need DKT31 labels."""

    input_spec = _NamingInputs
    memory_gb = 2.0

    def compute(self, folder: Path) -> Path | None:
        cohort = self.record("cohort", Cohort)
        if not training.has_regions_of(read_protocol(DEFAULT_PROTOCOL), cohort):
            return None
        model = training.learn_naming(_analyses(self), cohort, np.load(self.path("unseen"), mmap_mode="r"))
        return save_record(folder / FOLDS_PART, model, compress=True)


class _WriteInputs(InputSpec):
    template = required("from LearnTemplate")
    cohort = required("from LearnTemplate")
    labeling = required("from LearnLabeling")
    sulci = existing("from LearnSulci")
    protocol = existing("from LearnSulci")
    folds = existing("from LearnNaming")
    published = existing("from LearnAsPublished")
    folder = text("where the model goes")
    credit = text("whose data it was trained on")
    licence = text("that data's licence")
    warnings = traits.List(traits.Str, usedefault=True, hash_files=False)


class _WriteOutputs(FileOutput):
    model = traits.Str(desc="the model's folder")


class WriteModel(Step):
    """Put the parts in the model's folder. It always runs, so a deleted model returns."""

    input_spec = _WriteInputs
    output_spec = _WriteOutputs
    _always_run = True

    def compute(self, folder: Path) -> dict[str, Any]:
        cohort = self.record("cohort", Cohort)
        facts = {"credit": self.inputs.credit, "licence": self.inputs.licence}
        facts |= {"warnings": list(self.inputs.warnings), "regions": cohort.regions}
        facts |= {"subjects": int(cohort.subjects.max()) + 1, "hemispheres": len(cohort.subjects)}
        facts |= {"protocol": read_json(self.path("protocol"))} if self.has("protocol") else {}
        parts = [self.path(name) for name in ("template", "labeling", "sulci", "folds", "published") if self.has(name)]
        return {"out_file": write_model(self.path("folder"), parts, **facts), "model": self.inputs.folder}
