"""Run a workflow's graph in this process, on Nipype or on Pydra."""

import gc
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nipype import Workflow

from sulcflow.execution.courses import Task
from sulcflow.execution.nipype_internals import WatchfulMultiProc, flat_graph
from sulcflow.execution.processes import bind_children
from sulcflow.io.files import locked, write_text
from sulcflow.study.layout import CACHE_LOCK, node_name
from sulcflow.workflows.subject import init_evidence_job_wf, init_job_wf

OnStep = Callable[[str], None]
_MOST_BRANCHES = 3  # of a hemisphere's graph that are worth running side by side


def run_task(task: Task, *, engine: str, work_dir: Path, logs: Path, threads: int, on_step: OnStep) -> None:
    job = task.job
    is_volume = job.workflows == ["medial"]  # its steps use the threads themselves
    if task.only_evidence:
        kind = "evidence"
        workflow = init_evidence_job_wf(job, work_dir=work_dir)
    else:
        kind = "volume" if is_volume else "hemisphere"
        workflow = init_job_wf(job, work_dir=work_dir, threads=threads)
    if not (graph := logs / f"graph-{kind}.dot").exists():
        write_graph(workflow, graph)
    cache = work_dir / node_name(job.destination.prefix)
    cache.mkdir(parents=True, exist_ok=True)
    with locked(cache / CACHE_LOCK):  # a second run of the same job waits, and then finds the cache filled
        if engine == "pydra":
            from sulcflow.execution.pydra_engine import run_on_pydra

            run_on_pydra(workflow, cache / "pydra", workers=1 if is_volume else threads)
        else:
            run_on_nipype(workflow, logs=logs, on_step=on_step, nprocs=1 if is_volume else min(threads, _MOST_BRANCHES))


def run_on_nipype(
    workflow: Workflow,
    *,
    logs: Path,
    on_step: OnStep,
    nprocs: int = 1,
    mem_gb: float | None = None,
    keep_going: bool = False,
) -> None:
    def on_status(node: Any, status: str) -> None:
        if status == "start":
            on_step(node.name)

    log_to(logs)
    workflow.config["execution"] |= {"crashdump_dir": str(logs), "stop_on_first_crash": not keep_going}
    if nprocs == 1:
        workflow.run("Linear", plugin_args={"status_callback": on_status})
        return
    bind_children()
    gc.freeze()  # MultiProc collects garbage at every poll, which would keep a core busy
    limits = {"n_procs": nprocs, "raise_insufficient": False} | ({"memory_gb": mem_gb} if mem_gb else {})
    plugin = WatchfulMultiProc({"status_callback": on_status, **limits})
    try:
        workflow.run(plugin)
    except BaseException:
        plugin.kill_workers()  # or else leaving would wait for the running steps
        raise


def log_to(logs: Path) -> None:
    """Send Nipype's log to the run's file, and not to the terminal."""
    logs.mkdir(parents=True, exist_ok=True)
    handler = logging.FileHandler(logs / "sulcflow.log", encoding="utf-8", errors="backslashreplace")
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    logging.raiseExceptions = False  # a full disk is reported once, by the step that it stops
    logging.captureWarnings(True)
    for name in ("nipype", "pydra", "py.warnings", "concurrent.futures"):
        logging.getLogger(name).handlers = [handler]
        logging.getLogger(name).propagate = False


def write_graph(workflow: Workflow, path: Path) -> None:
    """The steps and their links, for Graphviz."""
    links = flat_graph(workflow).edges(data="connect")
    lines = sorted(
        f'  "{a.fullname}" -> "{b.fullname}" [label="{" ".join(to for _, to in fields)}"];' for a, b, fields in links
    )
    write_text(path, "\n".join(["digraph sulcflow {", *lines, "}"]) + "\n")
