"""Run jobs through one of Nipype's plugins, such as SLURM. Each node is a whole job, since its steps take seconds."""

import math
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml
from nipype import Node
from nipype.interfaces.base import BaseInterfaceInputSpec, SimpleInterface, TraitedSpec, traits
from nipype.pipeline import plugins

from sulcflow.errors import InputError, about, unknown_name
from sulcflow.execution.engines import log_to, run_on_nipype
from sulcflow.execution.failures import explain
from sulcflow.execution.nipype_internals import submit_to_slurm, tolerant_plugin
from sulcflow.execution.runner import Event, Run, compute, conclude, settle
from sulcflow.io.files import parsing
from sulcflow.io.text import read_text
from sulcflow.study.jobs import Job
from sulcflow.study.layout import FAILURE, node_name
from sulcflow.study.publishing import read_record, record_failure
from sulcflow.workflows.building import new_workflow

_UNFINISHED = (
    "its job is waiting or running, or the scheduler stopped it. Check its limits on time and memory, and run it again."
)
# For each scheduler: the plugin's argument, and what we ask for unless the user's own matches the pattern.
_SCHEDULERS = {
    "SLURM": ("sbatch_args", {r"--cpus-per-task|(^|\s)-c\s*\d": "--cpus-per-task=1", r"--mem": "--mem={mb}M"}),
    "SGE": ("qsub_args", {r"mem(_free)?=": "-l mem_free={mb}M"}),
    "PBS": ("qsub_args", {r"mem=": "-l mem={mb}mb"}),
    "LSF": ("bsub_args", {r"(^|\s)-M|mem=": "-M {mb}MB -R rusage[mem={mb}MB]"}),
}


class _JobInputs(BaseInterfaceInputSpec):
    job = traits.Instance(Job, mandatory=True, nohash=True)
    run = traits.Instance(Run, mandatory=True, nohash=True)


class _RunJob(SimpleInterface):
    """Always runs: the job's own workflow holds the cache."""

    input_spec = _JobInputs
    output_spec = TraitedSpec
    _always_run = True

    def _run_interface(self, runtime: Any) -> Any:
        job, run = self.inputs.job, self.inputs.run
        error = compute(job, run, 1, lambda step: None)
        conclude(Event(job, "failed" if error else "done", error), run)
        return runtime


def read_plugin(path: Path) -> tuple[str, dict[str, Any]]:
    """The ``plugin`` and ``plugin_args`` of a YAML or JSON file."""
    with parsing(path, "a YAML file with `plugin` and `plugin_args`"), about(path):
        content = yaml.safe_load(read_text(path))
        known = [name.removesuffix("Plugin") for name in dir(plugins) if name.endswith("Plugin")]
        for key in content.keys() - {"plugin", "plugin_args", "format_version"}:
            raise unknown_name("setting", str(key), ["plugin", "plugin_args"])
        if content["plugin"] not in known:
            raise unknown_name("Nipype plugin", str(content["plugin"]), known)
        return content["plugin"], dict(content.get("plugin_args") or {})


def resource_requests(plugin: str, arguments: dict[str, Any], memory_gb: float) -> dict[str, str]:
    """A node's arguments for the scheduler: one core and its memory, unless the user has asked for their own."""
    if not (scheduler := _SCHEDULERS.get(plugin.removesuffix("Graph"))):
        return {}
    key, requests = scheduler
    template = str(arguments.get("template", ""))
    given = f"{arguments.get(key, '')} {read_text(Path(template)) if os.path.isfile(template) else template}"
    wanted = [text for pattern, text in requests.items() if not re.search(pattern, given)]
    # The graph plugins join this to the user's arguments with no space.
    return {key: "".join(f" {text}" for text in wanted).format(mb=math.ceil(memory_gb * 1024))}


def run_with_plugin(jobs: Sequence[Job], run: Run, plugin: str, arguments: dict[str, Any]) -> Iterator[Event]:
    workflow, submitted = new_workflow("jobs", work_dir=run.work_dir / "scheduler" / run.logs.name), []
    workflow.config["execution"] |= {"poll_sleep_duration": 2, "crashdump_dir": str(run.logs)}
    for job in jobs:
        if settled := settle(job):
            yield conclude(settled, run)
            continue
        step = Node(_RunJob(job=job, run=run), name=node_name(job.destination.prefix), mem_gb=job.memory_gb)
        step.plugin_args = resource_requests(plugin, arguments, job.memory_gb)
        record_failure(job.destination, job.names, f"{job.main_input}: {_UNFINISHED}")
        workflow.add_nodes([step])
        submitted.append(job)
    if not submitted:
        return
    try:
        log_to(run.logs)
        if plugin == "MultiProc":
            limits = {"nprocs": arguments.get("n_procs", run.nprocs), "mem_gb": arguments.get("memory_gb", run.mem_gb)}
            run_on_nipype(workflow, logs=run.logs, on_step=run.log, keep_going=True, **limits)
        elif plugin == "SLURMGraph":
            submit_to_slurm(workflow, arguments)
        else:
            workflow.run(tolerant_plugin(plugin, arguments))
    except Exception as error:  # what became of each job is read from the output folder
        run.log(f"The plugin {plugin} reported: {error}")
        if refusal := re.findall(r"(?:sbatch|qsub|bsub): (?:error: )?(.+)", str(error)):
            raise InputError(f"the scheduler refused a job ({refusal[0]}). Correct the plugin's arguments.") from None
        if plugin.endswith("Graph") or (all(map(_is_unfinished, submitted)) and "terminated" not in str(error)):
            raise InputError(f"the plugin {plugin} finished no job: {explain(error, run.log_file)}") from None
    for job in submitted:
        if plugin.endswith("Graph"):
            yield Event(job, "submitted")
        elif job.destination.path(FAILURE).exists():
            yield conclude(Event(job, "failed", read_record(job.destination.path(FAILURE))["Reason"]), run)
        else:
            yield Event(job, "done")


def _is_unfinished(job: Job) -> bool:
    failure = job.destination.path(FAILURE)
    return failure.exists() and read_record(failure)["Reason"].endswith(_UNFINISHED)
