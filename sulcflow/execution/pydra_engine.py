"""Nipype interfaces as Pydra tasks, and a Nipype graph as a Pydra workflow."""

import os
import shutil
import uuid
from functools import partial
from pathlib import Path
from typing import Any

import attr
import networkx as nx
import nipype
import pydra
from fileformats.generic import File
from nipype.interfaces.base import isdefined, traits_extension
from nipype.pipeline.engine.utils import generate_expanded_graph
from pydra.engine.specs import BaseSpec, SpecInfo
from pydra.engine.task import FunctionTask

from sulcflow.io.manifest import model_digest


def as_pydra_task(
    interface: Any, *, name: str | None = None, cache_dir: Path | None = None, **inputs: Any
) -> FunctionTask:
    """A task with the interface's inputs and outputs. Files are hashed by their content, and None means not set."""
    known = {key: value for key, value in interface.inputs.trait_get().items() if isdefined(value)}
    unhashed = {key: known.pop(key) for key in ("threads",) if key in known}
    if isinstance(inputs.get("model"), str | Path):
        inputs |= {"model": str(Path(inputs["model"]).absolute()), "model_digest": model_digest(Path(inputs["model"]))}
    fields = {key: _type(trait) for key, trait in interface.inputs.items() if key not in unhashed} | {"run_id": Any}
    known["run_id"] = uuid.uuid4().hex if interface.always_run else ""
    outputs = {key: _type(trait) for key, trait in interface._outputs().items()}
    arguments = (interface._numinputs,) if isinstance(interface, nipype.Merge) else ()
    return FunctionTask(
        _run_interface,
        name=name or type(interface).__name__,
        cache_dir=cache_dir,
        input_spec=_spec("Inputs", fields | {"recipe": Any}),
        output_spec=_spec("Outputs", outputs),
        recipe=_Recipe(partial(interface.__class__, *arguments, **unhashed), list(outputs)),
        **known | inputs,
    )


def run_on_pydra(workflow: nipype.Workflow, cache: Path, *, workers: int) -> None:
    """The caller must be the only one to use this cache."""
    cache.mkdir(parents=True, exist_ok=True)
    for lock in cache.glob("*.lock"):  # a killed run leaves them, and Pydra would wait for ever
        lock.unlink()
    # Pydra remembers a file's hash by its modification time, which a copy can preserve.
    shutil.rmtree(hashes := cache / "hashes", ignore_errors=True)
    os.environ["PYDRA_HASH_CACHE"] = str(hashes)
    graph = generate_expanded_graph(workflow._create_flat_graph())
    flow = pydra.Workflow(name="job", input_spec=["run_id"], run_id=uuid.uuid4().hex, cache_dir=cache)
    tasks: dict[Any, FunctionTask] = {}
    for step in nx.topological_sort(graph):
        links = {
            to: getattr(tasks[source].lzout, field)
            for source, _, pairs in graph.in_edges(step, data="connect")
            for field, to in pairs
        }
        tasks[step] = as_pydra_task(step.interface, name=f"{step.name}_task", **links)
        flow.add(tasks[step])
    flow.set_output([("record", tasks[step].lzout.out_file)])
    with pydra.Submitter("cf", n_procs=workers) if workers > 1 else pydra.Submitter("serial") as submitter:
        submitter(flow)


class _Recipe:
    """How to make the interface. Only its class counts for the hash."""

    def __init__(self, make: partial, outputs: list[str]) -> None:
        self.make, self.outputs = make, outputs

    def __bytes_repr__(self, cache: Any) -> Any:
        yield f"{self.make.func.__module__}.{self.make.func.__name__}".encode()


def _run_interface(recipe: _Recipe, run_id: str, **inputs: Any) -> Any:
    interface = recipe.make()
    interface.inputs.trait_set(**{key: _plain(value) for key, value in inputs.items() if value is not None})
    found = interface.run().outputs.get()
    outputs = {key: found[key] if isdefined(found[key]) else None for key in recipe.outputs}
    return outputs if len(outputs) > 1 else outputs[recipe.outputs[0]]


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_plain, value))
    return str(value) if isinstance(value, File) else value


def _type(trait: Any) -> Any:
    if isinstance(trait.trait_type, traits_extension.File):
        return File | None
    is_file_list = trait.inner_traits and isinstance(trait.inner_traits[0].trait_type, traits_extension.File)
    return list[File] | None if is_file_list else Any


def _spec(name: str, types: dict[str, Any]) -> SpecInfo:
    fields = [(key, attr.ib(type=kind, default=None, metadata={"help_string": key})) for key, kind in types.items()]
    return SpecInfo(name=name, fields=fields, bases=(BaseSpec,))
