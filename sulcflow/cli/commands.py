"""What each command does. Those that need the heavy libraries import them when they start."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

from sulcflow.cli.parser import study_parser
from sulcflow.cli.progress import follow_jobs, follow_steps, say, warn
from sulcflow.cli.settings import read_settings, surface_settings
from sulcflow.environment import has_compiled_kernels
from sulcflow.errors import InputError
from sulcflow.execution.failures import explain
from sulcflow.execution.resources import available_cores, available_memory_gb
from sulcflow.execution.runner import Run, run_jobs, start_run
from sulcflow.io.manifest import read_manifest
from sulcflow.io.text import read_json
from sulcflow.study.discovery import find_scans
from sulcflow.study.jobs import Job
from sulcflow.study.layout import describe_dataset, is_foreign_dataset
from sulcflow.study.obstacles import check_caches, check_jobs, evaluation_obstacles, model_obstacles
from sulcflow.study.ownership import refuse_obstacles
from sulcflow.study.planning import plan_segmentation, plan_study, plan_surface, plan_volume
from sulcflow.study.scans import Identity, Scan
from sulcflow.study.settings import Settings


def participant(options: Namespace) -> int:
    scans = _scans(options)
    settings = surface_settings(options)
    is_selection = bool(options.participant_label or options.session_label)
    jobs = plan_study(scans, options.out, settings, partial(_all_scans, options) if is_selection else list)
    _check(jobs, options)
    if settings.longitudinal and not is_selection and len({scan.subject for scan in scans}) == len(scans):
        warn(
            "Nobody has two scans, so --longitudinal changes nothing. "
            "A person's scans are known by names such as sub-01_ses-2, or TIMEPOINT.long.BASE."
        )
    if unselected := {scan.identity for job in jobs for scan in job.series} - {scan.identity for scan in scans}:
        say(f"Scans that take part in the naming, but were not selected and get no results: {len(unselected)}.")
    describe_dataset(options.out)
    return _run(jobs, options)


def _all_scans(options: Namespace) -> list[Scan]:
    return _scans(Namespace(**vars(options) | {"participant_label": [], "session_label": []}))


def surface(options: Namespace) -> int:
    files = {name: getattr(options, name) for name in ("pial", "thickness", "cortex", "ribbon")}
    job = plan_surface(options.input, options.out, surface_settings(options), side=options.hemi, **files)
    return _run_alone([job], options)


def segmentation(options: Namespace) -> int:
    return _run_alone(plan_segmentation(options.input, options.out, surface_settings(options)), options)


def volume(options: Namespace) -> int:
    return _run_alone([plan_volume(options.input, options.out, read_settings(options), options.labels)], options)


def group(options: Namespace) -> int:
    from sulcflow.group.level import GroupOptions, run_group

    if not options.out.is_dir():
        raise InputError(f"{options.out}: there is no such folder. Run the participant level first.")
    beside = sorted(options.input.glob("participants.[tc]sv"))
    choices = GroupOptions(
        participants=options.participants_file or (beside[-1] if beside else None),
        session_tables=tuple(sorted(options.input.glob("sub-*/sub-*_sessions.tsv"))),
        model=read_settings(options).model,
        allow_mixed=options.allow_mixed,
        include_poor_fit=options.include_poor_fit,
        ratings=tuple(options.ratings or ()),
        drop_ratings=options.drop_ratings,
        reliability=options.reliability,
        is_whole_study=not (options.participant_label or options.session_label),
    )
    for text in run_group(_group_scans(options), options.out, _start(options, options.out), choices):
        warn(text)
    say(f"Tables: {options.out / 'group'}\nReport: {options.out / 'group.html'}")
    return 0


def _group_scans(options: Namespace) -> list[Scan]:
    """Results may stem from surfaces or from label volumes, and the user need not say which again."""
    scans: dict[Identity, Scan] = {}
    errors = []
    for from_segmentation in (False, True):
        try:
            found = _scans(Namespace(**vars(options) | {"from_segmentation": from_segmentation}))
        except InputError as error:
            errors.append(error)
        else:
            scans |= {
                scan.identity: scan
                for scan in found
                if scan.identity not in scans or not scans[scan.identity].hemispheres
            }
    if not scans:
        raise errors[0]
    return list(scans.values())


def demo(options: Namespace) -> int:
    from sulcflow.io.example import write_example_subject

    subjects = options.out / "sourcedata" / "freesurfer"
    if not (subjects / "demo").exists():
        write_example_subject(subjects / ".demo").rename(subjects / "demo")  # so that it is whole or absent
    defaults = study_parser().parse_args([str(subjects), str(options.out), "participant"])
    options = Namespace(**vars(defaults) | vars(options))
    return participant(options) or group(options)


def train(options: Namespace) -> int:
    from sulcflow.workflows.training import init_training_wf

    work_dir = options.work_dir or options.out.with_name(f"{options.out.name}_work")
    refuse_obstacles(model_obstacles(options.out))
    _learn(init_training_wf(model=options.out, work_dir=work_dir, **_lessons(options)), options, work_dir)
    for text in read_manifest(options.out)["warnings"]:
        warn(text)
    say(f"Model: {options.out}")
    return 0


def evaluate(options: Namespace) -> int:
    from sulcflow.workflows.training import init_evaluation_wf

    work_dir = options.work_dir or options.out / "work"
    refuse_obstacles(evaluation_obstacles(options.out, options.folds))
    _learn(
        init_evaluation_wf(out=options.out, folds=options.folds, work_dir=work_dir, **_lessons(options)),
        options,
        options.out,
    )
    summary = read_json(options.out / "summary.json")
    for variant, dice in summary["dice"].items():
        say(f"Dice, {variant}: mean {dice['mean']:.3f}, worst hemisphere {dice['min']:.3f}")
    for detection, scores in summary["sulci"].items():
        if scores["error_mm"] is not None:
            reference = "your curves" if "curve" in scores["references"] else "the borders between regions"
            say(f"Curve error, {detection}: {scores['error_mm']:.2f} mm from {reference}")
        if scores["f1"] is not None:
            worst = f"worst {scores['worst_f1']:.3f} ({scores['worst_f1_sulcus']})"
            say(f"Naming F1, {detection}: mean {scores['f1']:.3f}, {worst}, against the Destrieux labels")
        if not scores["references"]:
            say(f"Sulci, {detection}: not scored, for there is no reference. Add Destrieux labels, or pass --curves.")
        say(f"Sulci missing, {detection}: {scores['missing']}")
    say(f"Tables: {options.out}")
    return 0


def _scans(options: Namespace) -> list[Scan]:
    return find_scans(
        options.input,
        subjects_dir=options.fs_subjects_dir,
        participants=options.participant_label,
        sessions=options.session_label,
        from_segmentation=options.from_segmentation,
    )


def _start(options: Namespace, out: Path) -> Run:
    return start_run(
        out,
        options.command_line,
        work_dir=options.work_dir,
        engine=getattr(options, "engine", "nipype"),
        nprocs=options.nprocs or available_cores(),
        most_threads=options.omp_nthreads,
        mem_gb=options.mem_gb or (options.mem_mb and options.mem_mb / 1024) or available_memory_gb(),
        drop_work=getattr(options, "drop_work", False),
    )


def _check(jobs: Sequence[Job], options: Namespace) -> None:
    """Before anything is written."""
    check_caches(jobs, options.work_dir or options.out / "work")
    for text in (*check_jobs(jobs), *(notice for job in jobs for notice in job.notices)):
        warn(text)


def _run_alone(jobs: Sequence[Job], options: Namespace) -> int:
    """One file's outputs may go into any folder, even another dataset's."""
    _check(jobs, options)
    if not is_foreign_dataset(options.out):
        describe_dataset(options.out)
    return _run(jobs, options)


def _run(jobs: Sequence[Job], options: Namespace) -> int:
    run = _start(options, options.out)
    if not has_compiled_kernels():
        say("The first run compiles sulcflow's kernels, which takes under a minute. Later runs reuse them.")
    if options.use_plugin:
        from sulcflow.execution.cluster import read_plugin, run_with_plugin

        return follow_jobs(run_with_plugin(jobs, run, *read_plugin(options.use_plugin)), len(jobs), run)
    return follow_jobs(run_jobs(jobs, run), len(jobs), run, verbose=bool(options.verbose))


def _lessons(options: Namespace) -> dict[str, Any]:
    from sulcflow.study.examples import find_examples
    from sulcflow.workflows.training import Recipe

    Settings(mirrored=options.mirrored, from_segmentation=options.from_segmentation, lut=options.lut)
    kinds = {"from_segmentation": options.from_segmentation, "with_unlabelled": options.with_unlabelled}
    examples, warnings = find_examples(_scans(options), options.annot, options.curves, **kinds)
    for text in warnings:
        warn(text)
    recipe = Recipe(**{spec.name: getattr(options, spec.name) for spec in fields(Recipe)})
    return {"examples": examples, "recipe": recipe}


def _learn(workflow: Any, options: Namespace, out: Path) -> None:
    from sulcflow.execution.engines import run_on_nipype, write_graph

    run = _start(options, out)
    write_graph(workflow, run.logs / "graph.dot")
    try:
        with run.recording(), follow_steps(len(workflow.list_node_names())) as on_step:
            run_on_nipype(workflow, logs=run.logs, on_step=on_step, nprocs=run.nprocs, mem_gb=run.mem_gb)
    except Exception as error:
        raise InputError(explain(error, run.log_file)) from None
