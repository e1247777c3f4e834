"""A relative path starts from the caller's folder, although each step runs in a folder of its own."""

from pathlib import Path

import numpy as np
import pytest
from nipype import Node
from running import QUICK, results, sulcflow, write_mesh
from shapes import waves

from sulcflow.interfaces.fsaverage import CarryAtlases
from sulcflow.interfaces.gyri import CollectSulci, ParcellateGyri
from sulcflow.interfaces.mesh import LoadSurface
from sulcflow.interfaces.reconstruct import ReconstructSurfaces
from sulcflow.interfaces.space import RegisterToTemplate
from sulcflow.io.archive import load_record
from sulcflow.io.manifest import DEFAULT_MODEL, model_digest
from sulcflow.io.surfaces import InputMesh
from sulcflow.parameters import Parameters
from sulcflow.workflows import as_pydra_task, init_preparation_wf


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_mesh(tmp_path / "patch", waves())
    (tmp_path / "model").symlink_to(DEFAULT_MODEL)


def area(path):
    return load_record(Path(path), InputMesh).surface.area


@pytest.mark.parametrize("kind", [str, Path])
def test_an_interface_makes_its_paths_absolute(tmp_path, kind):
    patch = str(tmp_path / "patch")
    assert ReconstructSurfaces(lut=kind("patch")).inputs.lut == patch
    assert ParcellateGyri(definitions=kind("patch")).inputs.definitions == patch
    assert CollectSulci(sources=kind("patch")).inputs.sources == [patch]
    assert CollectSulci(sources=[kind("patch")]).inputs.sources == [patch]
    assert RegisterToTemplate(model=kind("model")).inputs.model == str(tmp_path / "model")


def test_an_atlass_file_is_a_path_and_a_side_is_none(tmp_path):
    assert CarryAtlases(atlases=["desikan", "own={lh}.annot"]).inputs.atlases == [
        "desikan",
        f"own={tmp_path}/{{lh}}.annot",
    ]
    assert LoadSurface(side="lh").inputs.side == "lh"


@pytest.mark.parametrize("kind", [str, Path])
def test_a_node_finds_its_file(kind):
    step = Node(LoadSurface(in_file=kind("patch")), "load", base_dir="work")
    assert area(step.run().outputs.out_file) == pytest.approx(waves().area)


@pytest.mark.parametrize("kind", [str, Path])
def test_a_workflow_finds_the_file_of_its_inputnode(kind):
    workflow = init_preparation_wf(space="none", parameters=Parameters(medial_wall="include"))
    workflow.base_dir = "work"
    workflow.inputs.inputnode.white = kind("patch")
    steps = {step.name: step for step in workflow.run()}
    assert np.load(steps["find_cortex"].result.outputs.out_file).sum() == waves().n_vertices


@pytest.mark.parametrize("kind", [str, Path])
def test_a_pydra_task_finds_its_file(tmp_path, kind):
    task = as_pydra_task(LoadSurface(), in_file=kind("patch"), cache_dir=kind("cache"))
    assert area(task().output.out_file) == pytest.approx(waves().area)
    assert task.output_dir.parent == tmp_path / "cache"
    inputs = as_pydra_task(RegisterToTemplate(), model=kind("model")).inputs
    assert (inputs.model, inputs.model_digest) == (str(tmp_path / "model"), model_digest(DEFAULT_MODEL))


def test_every_engine_and_plugin_reads_the_same_files(tmp_path):
    (tmp_path / "linear.yml").write_text("plugin: Linear\n")
    (tmp_path / "multi.yml").write_text("plugin: MultiProc\nplugin_args: {n_procs: 2}\n")
    ways = {"a": [], "b": ["--use-plugin", "linear.yml"], "c": ["--use-plugin", "multi.yml", "--engine", "pydra"]}
    for out, flags in ways.items():
        sulcflow("surface", "patch", out, *QUICK, "--model", "model", "--work-dir", "work", "--nprocs", 1, *flags)
    assert results(tmp_path / "a") == results(tmp_path / "b") == results(tmp_path / "c")
