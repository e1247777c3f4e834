"""Every use of Nipype's private names, so that a new release of it can break only this file and its tests."""

from collections.abc import Callable
from typing import Any

import networkx as nx
from nipype import Merge, Node, Workflow
from nipype.pipeline import plugins
from nipype.pipeline.engine.utils import generate_expanded_graph

from sulcflow.errors import InputError
from sulcflow.execution.processes import LOST
from sulcflow.execution.schedulers import Refusal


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


def tolerant_plugin(name: str, arguments: dict[str, Any], *, on_accept: Callable[[str], None]) -> Any:
    """A plugin that outlives a killed job, and notices a refused one. ``on_accept`` gets each queued node's name."""
    base: Any = getattr(plugins, f"{name}Plugin")

    class Tolerant(base):
        def _report_crash(self, node: Node, result: dict[str, Any] | None = None) -> Any:
            # Nipype gives a killed job's traceback as text, and then adds a list to it.
            if result and isinstance(result["traceback"], str):
                result["traceback"] = result["traceback"].splitlines(keepends=True)
            return super()._report_crash(node, result=result)

        def _submit_batchtask(self, script: str, node: Node) -> Any:
            try:
                number = super()._submit_batchtask(script, node)
            except Exception:  # Nipype finds no job number, and has dropped the scheduler's message
                raise Refusal(
                    f"the scheduler refused a job, or is not installed: the plugin {name} got no job number. "
                    f"Submit {script} by hand to see why."
                ) from None
            on_accept(node.name)
            return number

    return Tolerant(plugin_args=arguments)
