"""The workflows that train a model and cross-validate it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from nipype import Node, Workflow

from sulcflow.errors import InputError
from sulcflow.interfaces.evaluation import ScoreHemisphere, WriteEvaluation
from sulcflow.interfaces.mesh import LoadSurface
from sulcflow.interfaces.reconstruct import ReconstructSurfaces, SampleParcels
from sulcflow.interfaces.space import DescribeShape
from sulcflow.interfaces.training import (
    LearnAsPublished,
    LearnLabeling,
    LearnNaming,
    LearnSulci,
    LearnTemplate,
    WriteModel,
)
from sulcflow.io.manifest import DEFAULT_PROTOCOL
from sulcflow.io.protocol import read_protocol
from sulcflow.study.examples import LEAST_SUBJECTS, Example
from sulcflow.study.layout import node_name
from sulcflow.workflows.building import fields, gather, new_workflow, node, set_inputs


@dataclass(frozen=True, kw_only=True)
class Recipe:
    protocol: Path | None = None
    credit: str = "not stated"
    licence: str = "not stated"
    mirrored: bool = False
    lut: Path | None = None
    as_published: bool = False


class _Prepared(NamedTuple):
    """The nodes whose ``out_file`` is an example's mesh, its description and its annot."""

    load: Node
    describe: Node
    annotation: Node


def init_training_wf(*, examples: Sequence[Example], model: Path, recipe: Recipe, work_dir: Path) -> Workflow:
    workflow = new_workflow("training_wf", work_dir=work_dir)
    _add_training(workflow, "", {example: _prepare(workflow, example, recipe) for example in examples}, model, recipe)
    return workflow


def init_evaluation_wf(
    *, examples: Sequence[Example], out: Path, folds: int, recipe: Recipe, work_dir: Path
) -> Workflow:
    """Subjects go to the folds in turn. Everything that is learned is learned again in each fold."""
    subjects = sorted({example.scan.subject for example in examples if example.annotation})
    if not 2 <= folds <= len(subjects) or len(subjects) - len(subjects[::folds]) < LEAST_SUBJECTS:
        raise InputError(
            f"{examples[0].scan.folder.parent}: {len(subjects)} subjects cannot fill {folds} folds that each train on "
            f"{LEAST_SUBJECTS} or more. Change --folds, or add subjects."
        )
    workflow = new_workflow("evaluation_wf", work_dir=work_dir)
    prepared = {example: _prepare(workflow, example, recipe) for example in examples}
    uses_curves = any(example.curves for example in examples)
    scores = []
    keys = []
    for fold in range(1, folds + 1):
        held_out = subjects[fold - 1 :: folds]
        training = {example: steps for example, steps in prepared.items() if example.scan.subject not in held_out}
        write = _add_training(workflow, f"fold{fold}_", training, out / f"fold-{fold}", recipe)
        for example in (example for example in examples if example not in training and example.annotation):
            load, describe, annotation = prepared[example]
            score = node(
                ScoreHemisphere, f"score_{_tag(example)}", uses_curves=uses_curves, as_published=recipe.as_published
            )
            set_inputs(score, curves=example.curves, curve_names=_names([example]))
            workflow.connect([
                (load, score, [("out_file", "mesh")]),
                (describe, score, [("out_file", "description")]),
                (annotation, score, [("out_file", "annotation")]),
                (write, score, [("model", "model")]),
            ])  # fmt: skip
            if not recipe.protocol:  # only the model without a protocol names folds
                _give_destrieux(workflow, example, load, score)
            scores.append((score, "out_file"))
            subject, session, _ = example.scan.identity
            names = {"participant_id": f"sub-{subject}", "session_id": session and f"ses-{session}"}
            keys.append(names | {"hemi": example.side, "fold": fold})
    summary = node(WriteEvaluation, "write_evaluation", keys=keys, folder=out)
    workflow.connect(gather(workflow, "scores", scores), "out", summary, "scores")
    return workflow


def _prepare(workflow: Workflow, example: Example, recipe: Recipe) -> _Prepared:
    tag = _tag(example)
    side = example.side
    load = node(LoadSurface, f"load_{tag}", side=side, mirrored=recipe.mirrored, needs_sphere=True)
    describe = node(DescribeShape, f"describe_{tag}")
    workflow.connect(load, "out_file", describe, "mesh")
    annotation = fields(f"annotation_{tag}", ["out_file"])
    set_inputs(annotation, out_file=example.annotation)
    if not example.is_volume:
        set_inputs(load, in_file=example.source)
        return _Prepared(load, describe, annotation)
    reconstruct = node(ReconstructSurfaces, f"reconstruct_{tag}", in_file=example.source, side=side, lut=recipe.lut)
    workflow.connect(reconstruct, "white", load, "in_file")
    if example.annotation:
        annotation = node(SampleParcels, f"parcels_{tag}", in_file=example.annotation, side=side, lut=recipe.lut)
        workflow.connect(load, "out_file", annotation, "mesh")
    return _Prepared(load, describe, annotation)


def _give_destrieux(workflow: Workflow, example: Example, load: Node, score: Node) -> None:
    if example.destrieux and example.is_volume:
        parcels = node(SampleParcels, f"destrieux_{_tag(example)}", in_file=example.destrieux, side=example.side)
        workflow.connect(load, "out_file", parcels, "mesh")
        workflow.connect(parcels, "out_file", score, "destrieux")
    else:
        set_inputs(score, destrieux=example.destrieux)


def _add_training(
    workflow: Workflow, prefix: str, prepared: dict[Example, _Prepared], model: Path, recipe: Recipe
) -> Node:
    """Gives the step that writes the model."""
    examples = [example for example in prepared if example.annotation]
    protocol = recipe.protocol or DEFAULT_PROTOCOL
    read_protocol(protocol)  # a mistake in it should show now, and not after minutes of training
    subjects = [example.scan.subject for example in examples]
    has_curves = any(example.curves for example in examples)

    template = node(LearnTemplate, f"{prefix}learn_template")
    set_inputs(template, sides=[example.side for example in examples], subjects=list(map(subjects.index, subjects)))
    labeling = node(LearnLabeling, f"{prefix}learn_labeling")
    sulci = node(LearnSulci, f"{prefix}learn_sulci", protocol=protocol, is_default=not recipe.protocol)
    drawn = {"curves": [example.curves for example in examples], "curve_names": _names(examples)} if has_curves else {}
    set_inputs(sulci, **drawn)
    write = node(WriteModel, f"{prefix}write_model", folder=model, credit=recipe.credit, licence=recipe.licence)
    meshes = gather(workflow, f"{prefix}meshes", [(prepared[example].load, "out_file") for example in examples])
    shapes = gather(
        workflow, f"{prefix}descriptions", [(prepared[example].describe, "out_file") for example in examples]
    )
    truths = gather(
        workflow, f"{prefix}annotations", [(prepared[example].annotation, "out_file") for example in examples]
    )
    warnings = gather(workflow, f"{prefix}warnings", [(template, "warnings"), (sulci, "warnings")])
    workflow.connect([
        (meshes, template, [("out", "meshes")]),
        (shapes, template, [("out", "descriptions")]),
        (truths, template, [("out", "annotations")]),
        (template, labeling, [("alignments", "alignments"), ("cohort", "cohort")]),
        (meshes, sulci, [("out", "meshes")]),
        (shapes, sulci, [("out", "descriptions")]),
        (template, sulci, [("alignments", "alignments"), ("cohort", "cohort")]),
        (labeling, sulci, [("unseen", "unseen")]),
        (template, write, [("out_file", "template"), ("cohort", "cohort")]),
        (labeling, write, [("out_file", "labeling")]),
        (sulci, write, [("out_file", "sulci"), ("protocol", "protocol")]),
        (warnings, write, [("out", "warnings")]),
    ])  # fmt: skip

    if unlabelled := [(steps.describe, "out_file") for example, steps in prepared.items() if not example.annotation]:
        workflow.connect(gather(workflow, f"{prefix}unlabelled", unlabelled), "out", template, "unlabelled")
    if not recipe.protocol and not has_curves:
        naming = node(LearnNaming, f"{prefix}learn_naming")
        workflow.connect([
            (meshes, naming, [("out", "meshes")]),
            (shapes, naming, [("out", "descriptions")]),
            (template, naming, [("alignments", "alignments"), ("cohort", "cohort")]),
            (labeling, naming, [("unseen", "unseen")]),
            (naming, write, [("out_file", "folds")]),
        ])  # fmt: skip
    if recipe.as_published:
        published = node(LearnAsPublished, f"{prefix}learn_as_published", **drawn)
        workflow.connect([
            (meshes, published, [("out", "meshes")]),
            (shapes, published, [("out", "descriptions")]),
            (template, published, [("alignments", "alignments"), ("cohort", "cohort")]),
            (sulci, published, [("protocol", "protocol")]),
            (published, write, [("out_file", "published")]),
        ])  # fmt: skip
    return write


def _tag(example: Example) -> str:
    return node_name(f"{example.scan.prefix}_{example.side}")


def _names(examples: Sequence[Example]) -> str:
    return "/".join(path.name for example in examples for path in example.curves)
