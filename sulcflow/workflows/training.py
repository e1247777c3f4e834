"""The workflows that train a model and cross-validate it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from nipype import Node, Workflow

from sulcflow.errors import InputError
from sulcflow.interfaces.evaluation import ScoreHemisphere, WriteEvaluation
from sulcflow.interfaces.mesh import LoadSurface
from sulcflow.interfaces.space import DescribeShape
from sulcflow.interfaces.training import LearnLabeling, LearnSulci, LearnTemplate, WriteModel
from sulcflow.io.manifest import DEFAULT_PROTOCOL
from sulcflow.io.protocol import read_protocol
from sulcflow.study.layout import node_name
from sulcflow.study.patterns import find_matches
from sulcflow.study.scans import SIDES, Scan, find_beside
from sulcflow.workflows.building import gather, into, new_workflow, node, same

_LEAST_SUBJECTS = 2


@dataclass(frozen=True)
class Example:
    scan: Scan
    side: str
    white: Path
    annotation: Path
    curves: tuple[Path, ...]


@dataclass(frozen=True, kw_only=True)
class Recipe:
    protocol: Path | None = None
    credit: str = "not stated"
    licence: str = "not stated"


def find_examples(scans: Sequence[Scan], annot: str, curves: Sequence[str] = ()) -> tuple[list[Example], list[str]]:
    """The hemispheres that have the annotation, and a warning for each of the others."""
    examples, warnings = [], []
    for scan in scans:
        for hemisphere in scan.hemispheres:
            side = hemisphere.side or ""
            names = [
                f"{SIDES[side]}.{annot.removesuffix('.annot')}{ending}"
                for ending in (".annot", ".mapped.annot", ".label.gii")
            ]
            if annotation := find_beside(scan.folder / "label", *names):
                found = [
                    path
                    for own in curves
                    for path in find_matches(own, scan.subject, scan.session, side, scan.folder)[1]
                ]
                examples.append(Example(scan, side, hemisphere.white, annotation, tuple(found)))
            else:
                warnings.append(f"{scan.name} has no label/{names[0]}, so that hemisphere was left out.")
    if len({example.scan.subject for example in examples}) < _LEAST_SUBJECTS:
        raise InputError(
            f"{scans[0].folder.parent}: fewer than {_LEAST_SUBJECTS} subjects have label/?h.{annot}.annot. "
            "Check --annot."
        )
    files = [path for example in examples for path in example.curves]
    if curves and (not files or len(set(files)) < len(files)):
        raise InputError(
            f"{curves[0]}: it does not give each hemisphere files of its own. Use {{folder}} and {{lh}} in the path."
        )
    return examples, warnings


def init_training_wf(*, examples: Sequence[Example], model: Path, recipe: Recipe, work_dir: Path) -> Workflow:
    workflow = new_workflow("training_wf", work_dir=work_dir)
    _add_training(workflow, "", _describe_all(workflow, examples), model, recipe)
    return workflow


def init_evaluation_wf(
    *, examples: Sequence[Example], out: Path, folds: int, recipe: Recipe, work_dir: Path
) -> Workflow:
    """Subjects go to the folds in turn. Everything that is learned is learned again in each fold."""
    subjects = sorted({example.scan.subject for example in examples})
    if not 2 <= folds <= len(subjects) or len(subjects) - len(subjects[::folds]) < _LEAST_SUBJECTS:
        raise InputError(
            f"{examples[0].scan.folder.parent}: {len(subjects)} subjects cannot fill {folds} folds that each train on "
            f"{_LEAST_SUBJECTS} or more. Change --folds, or add subjects."
        )
    workflow = new_workflow("evaluation_wf", work_dir=work_dir)
    described, scores, keys = _describe_all(workflow, examples), [], []
    for fold in range(1, folds + 1):
        held_out = subjects[fold - 1 :: folds]
        training = {example: steps for example, steps in described.items() if example.scan.subject not in held_out}
        write = _add_training(workflow, f"fold{fold}_", training, out / f"fold-{fold}", recipe)
        for example, (load, describe) in described.items():
            if example not in training:
                truth = {"annotation": example.annotation, "curves": example.curves, "curve_names": _names([example])}
                score = node(
                    ScoreHemisphere, f"score_{_tag(example)}", uses_curves=any(e.curves for e in examples), **truth
                )
                workflow.connect(
                    [(load, score, into("mesh")), (describe, score, into("description")), (write, score, same("model"))]
                )
                scores.append((score, "out_file"))
                session = example.scan.session and f"ses-{example.scan.session}"
                keys.append(
                    {
                        "participant_id": f"sub-{example.scan.subject}",
                        "session_id": session,
                        "hemi": example.side,
                        "fold": fold,
                    }
                )
    workflow.connect(
        gather(workflow, "scores", scores),
        "out",
        node(WriteEvaluation, "write_evaluation", keys=keys, folder=out),
        "scores",
    )
    return workflow


def _describe_all(workflow: Workflow, examples: Sequence[Example]) -> dict[Example, tuple[Node, Node]]:
    described = {}
    for example in examples:
        load = node(LoadSurface, f"load_{_tag(example)}", in_file=example.white, needs_sphere=True)
        described[example] = load, node(DescribeShape, f"describe_{_tag(example)}")
        workflow.connect([(*described[example], into("mesh"))])
    return described


def _add_training(
    workflow: Workflow, prefix: str, described: dict[Example, tuple[Node, Node]], model: Path, recipe: Recipe
) -> Node:
    """Gives the step that writes the model."""
    examples, protocol = list(described), recipe.protocol or DEFAULT_PROTOCOL
    read_protocol(protocol)  # a mistake in it should show now, and not after minutes of training
    subjects = [example.scan.subject for example in examples]
    facts = {
        "annotations": [e.annotation for e in examples],
        "sides": [e.side for e in examples],
        "subjects": list(map(subjects.index, subjects)),
    }
    curves = (
        {"curves": [e.curves for e in examples], "curve_names": _names(examples)}
        if any(e.curves for e in examples)
        else {}
    )
    template = node(LearnTemplate, f"{prefix}learn_template", **facts)
    labeling = node(LearnLabeling, f"{prefix}learn_labeling")
    sulci = node(LearnSulci, f"{prefix}learn_sulci", protocol=protocol, is_default=not recipe.protocol, **curves)
    write = node(WriteModel, f"{prefix}write_model", folder=model, credit=recipe.credit, licence=recipe.licence)
    meshes = gather(workflow, f"{prefix}meshes", [(load, "out_file") for load, _ in described.values()])
    descriptions = gather(
        workflow, f"{prefix}descriptions", [(describe, "out_file") for _, describe in described.values()]
    )
    warnings = gather(workflow, f"{prefix}warnings", [(template, "warnings"), (sulci, "warnings")])
    workflow.connect([
        *((meshes, step, [("out", "meshes")]) for step in (template, sulci)),
        *((descriptions, step, [("out", "descriptions")]) for step in (template, sulci)),
        *((template, step, same("alignments cohort")) for step in (labeling, sulci)),
        (labeling, sulci, same("unseen")),
        (template, write, into("template") + same("cohort")),
        (labeling, write, into("labeling")),
        (sulci, write, into("sulci") + same("protocol")),
        (warnings, write, [("out", "warnings")]),
    ])  # fmt: skip
    return write


def _tag(example: Example) -> str:
    return node_name(f"{example.scan.prefix}_{example.side}")


def _names(examples: Sequence[Example]) -> str:
    return "/".join(path.name for example in examples for path in example.curves)
