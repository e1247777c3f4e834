"""Every use of Nipype's private names, so that a new release of it can break only this file and its tests."""

import shlex
import subprocess
from typing import Any

import networkx as nx
from nipype import Merge, Node, Workflow
from nipype.pipeline import plugins
from nipype.pipeline.engine.utils import generate_expanded_graph

from sulcflow.errors import InputError
from sulcflow.execution.processes import LOST

_SUBMITTERS = {"SLURM": "sbatch", "LSF": "bsub"}


def flat_graph(workflow: Workflow) -> nx.DiGraph:
    """The nodes of all nested workflows. Each edge's ``connect`` lists its pairs of fields."""
    return workflow._create_flat_graph()


def executable_graph(workflow: Workflow) -> nx.DiGraph:
    """The same without the input and output nodes."""
    return generate_expanded_graph(flat_graph(workflow))


def output_traits(interface: Any) -> dict[str, Any]:
    return dict(interface._outputs().items())


def constructor_arguments(interface: Any) -> tuple[int, ...]:
    return (interface._numinputs,) if isinstance(interface, Merge) else ()


class WatchfulMultiProc(plugins.MultiProcPlugin):
    """Nipype's own plugin waits for ever for a worker that was killed."""

    def _get_result(self, taskid: int) -> Any:
        future = self._task_obj[taskid]
        if future.done() and future.exception():
            raise InputError(LOST)
        return super()._get_result(taskid)

    def kill_workers(self) -> None:
        for worker in list((self.pool._processes or {}).values()):
            worker.kill()


def tolerant_plugin(name: str, arguments: dict[str, Any]) -> Any:
    """A plugin that outlives a killed job. Nipype's gives that job's traceback as text, and then adds a list to it."""
    base: Any = getattr(plugins, f"{name}Plugin")

    class Tolerant(base):
        def _report_crash(self, node: Node, result: dict[str, Any] | None = None) -> Any:
            if result and isinstance(result["traceback"], str):
                result["traceback"] = result["traceback"].splitlines(keepends=True)
            return super()._report_crash(node, result=result)

        def _submit_batchtask(self, script: str, node: Node) -> Any:
            try:
                return super()._submit_batchtask(script, node)
            except IndexError:  # Nipype finds no job number in the output, and drops the scheduler's message
                raise RuntimeError(_refusal(name, f"{arguments.get('sbatch_args', '')} {script}")) from None

    return Tolerant(plugin_args=arguments)


def _refusal(plugin: str, words: str) -> str:
    """Slurm can say again why it refuses a job, without submitting it."""
    if plugin == "SLURM":
        trial = subprocess.run(["sbatch", "--test-only", *shlex.split(words)], capture_output=True, text=True)
        if trial.returncode:
            return f"sbatch: {trial.stderr.strip().removeprefix('sbatch: ')}"
    return f"{_SUBMITTERS.get(plugin, 'qsub')}: it gave no job number"


def submit_to_slurm(workflow: Workflow, arguments: dict[str, Any]) -> None:
    """Submit independent nodes and return. SLURMGraph would do the same, but loses a failure of ``sbatch``."""
    plugin = tolerant_plugin("SLURM", arguments)

    class Submitter(plugins.base.PluginBase):
        def run(self, graph: nx.DiGraph, config: Any, updatehash: bool = False) -> None:
            for node in graph:
                plugin._submit_job(node)

    workflow.run(Submitter())
