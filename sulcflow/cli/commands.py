"""What each command does. Those that need the heavy libraries import them when they start."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sulcflow.cli.progress import follow_jobs, follow_steps, say, warn
from sulcflow.cli.settings import read_settings, surface_settings
from sulcflow.errors import InputError
from sulcflow.execution.failures import explain
from sulcflow.execution.resources import available_cores, available_memory_gb
from sulcflow.execution.runner import Run, run_jobs, start_run
from sulcflow.io.manifest import read_manifest
from sulcflow.io.text import read_json
from sulcflow.study.discovery import find_scans
from sulcflow.study.jobs import Job
from sulcflow.study.layout import describe_dataset, is_foreign_dataset
from sulcflow.study.planning import plan_study, plan_surface, plan_volume
from sulcflow.study.scans import Scan


def participant(options: Namespace) -> int:
    jobs = plan_study(_scans(options), options.out, surface_settings(options))
    describe_dataset(options.out)
    return _run(jobs, options)


def surface(options: Namespace) -> int:
    files = {name: getattr(options, name) for name in ("pial", "thickness", "cortex")}
    return _run_alone(
        plan_surface(options.input, options.out, surface_settings(options), side=options.hemi, **files), options
    )


def volume(options: Namespace) -> int:
    return _run_alone(plan_volume(options.input, options.out, read_settings(options), options.labels), options)


def group(options: Namespace) -> int:
    from sulcflow.group.level import run_group

    if not options.out.is_dir():
        raise InputError(f"{options.out}: there is no such folder. Run the participant level first.")
    tables = (
        [options.participants_file] if options.participants_file else sorted(options.input.glob("participants.[tc]sv"))
    )
    choices = {
        "participants": tables[-1] if tables else None,
        "model": read_settings(options).model,
        "allow_mixed": options.allow_mixed,
    }
    is_whole_study = not (options.participant_label or options.session_label)
    for text in run_group(
        _scans(options), options.out, _start(options, options.out), is_whole_study=is_whole_study, **choices
    ):
        warn(text)
    say(f"Tables: {options.out / 'group'}\nReport: {options.out / 'group.html'}")
    return 0


def demo(options: Namespace) -> int:
    from sulcflow.io.example import write_example_subject

    options.input = write_example_subject(options.out / "sourcedata" / "freesurfer" / "demo").parent
    vars(options).update(participant_label=[], session_label=[], participants_file=None, allow_mixed=False)
    return participant(options) or group(options)


def train(options: Namespace) -> int:
    from sulcflow.workflows.training import init_training_wf

    work_dir = options.work_dir or options.out.with_name(f"{options.out.name}_work")
    _learn(init_training_wf(model=options.out, work_dir=work_dir, **_lessons(options)), options, work_dir)
    for text in read_manifest(options.out)["warnings"]:
        warn(text)
    say(f"Model: {options.out}")
    return 0


def evaluate(options: Namespace) -> int:
    from sulcflow.workflows.training import init_evaluation_wf

    work_dir = options.work_dir or options.out / "work"
    _learn(
        init_evaluation_wf(out=options.out, folds=options.folds, work_dir=work_dir, **_lessons(options)),
        options,
        options.out,
    )
    summary = read_json(options.out / "summary.json")
    for variant, dice in summary["dice"].items():
        say(f"Dice, {variant}: mean {dice['mean']:.3f}, worst hemisphere {dice['min']:.3f}")
    for detection, scores in summary["sulci"].items():
        error = "n/a" if scores["error_mm"] is None else f"{scores['error_mm']:.2f} mm"
        say(f"Curve error, {detection}: {error}, with {scores['missing']} sulci missing")
    say(f"Tables: {options.out}")
    return 0


def _scans(options: Namespace) -> list[Scan]:
    chosen = {"participants": options.participant_label, "sessions": options.session_label}
    return find_scans(options.input, subjects_dir=getattr(options, "fs_subjects_dir", None), **chosen)


def _start(options: Namespace, out: Path) -> Run:
    limits = {"nprocs": options.nprocs or available_cores(), "mem_gb": options.mem_gb or available_memory_gb()}
    return start_run(
        out, options.command_line, work_dir=options.work_dir, engine=getattr(options, "engine", "nipype"), **limits
    )


def _run_alone(job: Job, options: Namespace) -> int:
    """One file's outputs may go into any folder, even another dataset's."""
    if not is_foreign_dataset(options.out):
        describe_dataset(options.out)
    return _run([job], options)


def _run(jobs: Sequence[Job], options: Namespace) -> int:
    run = _start(options, options.out)
    if options.use_plugin:
        from sulcflow.execution.cluster import read_plugin, run_with_plugin

        return follow_jobs(run_with_plugin(jobs, run, *read_plugin(options.use_plugin)), len(jobs), run)
    return follow_jobs(run_jobs(jobs, run), len(jobs), run)


def _lessons(options: Namespace) -> dict[str, Any]:
    from sulcflow.workflows.training import Recipe, find_examples

    examples, warnings = find_examples(_scans(options), options.annot, options.curves)
    for text in warnings:
        warn(text)
    return {
        "examples": examples,
        "recipe": Recipe(protocol=options.protocol, credit=options.credit, licence=options.licence),
    }


def _learn(workflow: Any, options: Namespace, out: Path) -> None:
    from sulcflow.execution.engines import run_on_nipype, write_graph

    run = _start(options, out)
    write_graph(workflow, run.logs / "graph.dot")
    try:
        with run.recording(), follow_steps(len(workflow.list_node_names())) as on_step:
            run_on_nipype(workflow, logs=run.logs, on_step=on_step, nprocs=run.nprocs, mem_gb=run.mem_gb)
    except Exception as error:
        raise InputError(explain(error, run.log_file)) from None
