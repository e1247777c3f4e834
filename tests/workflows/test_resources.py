import os

import pytest
from running import QUICK, sulcflow, write_mesh
from shapes import waves

from sulcflow.execution import resources
from sulcflow.execution.cluster import resource_requests
from sulcflow.execution.nipype_internals import executable_graph, flat_graph
from sulcflow.execution.runner import cores_per_job, start_run
from sulcflow.workflows import init_hemisphere_wf


@pytest.mark.parametrize(
    ("plugin", "arguments", "expected"),
    [
        ("SLURMGraph", {"sbatch_args": "--time=5"}, {"sbatch_args": " --cpus-per-task=1 --mem=2048M"}),
        ("SLURM", {"sbatch_args": "-c 4 --mem-per-cpu=8G"}, {"sbatch_args": ""}),
        ("SGE", {}, {"qsub_args": " -l mem_free=2048M"}),
        ("PBS", {"template": "#PBS -l mem=9gb"}, {"qsub_args": ""}),
        ("LSF", {}, {"bsub_args": " -M 2048MB -R rusage[mem=2048MB]"}),
    ],
)
def test_the_users_own_requests_stand(plugin, arguments, expected):
    assert resource_requests(plugin, arguments, 2.0) == expected


def test_a_schedulers_limits_are_the_defaults(monkeypatch, tmp_path):
    (tmp_path / "slurm/job/step").mkdir(parents=True)
    (tmp_path / "slurm/job/memory.max").write_text(str(2**30))
    (tmp_path / "own").write_text("0::/slurm/job/step\n")
    monkeypatch.setattr(resources, "_CGROUPS", tmp_path)
    monkeypatch.setattr(resources, "_OWN_CGROUPS", tmp_path / "own")
    assert resources.available_memory_gb() == pytest.approx(0.9)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "512")
    assert (resources.available_cores(), resources.available_memory_gb()) == (1, pytest.approx(0.45))


def test_nipypes_private_graphs_are_as_we_expect():
    workflow = init_hemisphere_wf()
    assert len(flat_graph(workflow)) == len(workflow.list_node_names())
    steps = {node.name: node for node in executable_graph(workflow)}
    assert "inputnode" not in steps and steps["describe_shape"].mem_gb > 0.5


@pytest.mark.parametrize(
    ("jobs", "limits", "cores"),
    [(2, {}, 4), (20, {}, 1), (2, {"mem_gb": 4.5}, 2), (2, {"mem_gb": 0.5}, 1), (1, {"most_threads": 3}, 3)],
)
def test_spare_cores_are_shared_within_the_limits(tmp_path, jobs, limits, cores):
    run = start_run(tmp_path, "sulcflow", nprocs=8, **limits)
    assert cores_per_job([1.0] * jobs, run) == cores


@pytest.mark.parametrize("plugin", ["SLURM", "SLURMGraph"])
def test_a_refused_submission_gives_the_schedulers_reason(tmp_path, plugin):
    (tmp_path / "sbatch").write_text("#!/bin/sh\necho 'sbatch: error: invalid partition' >&2\nexit 1\n")
    (tmp_path / "sbatch").chmod(0o755)
    (tmp_path / "plugin.yml").write_text(f"plugin: {plugin}\n")
    words = ["surface", write_mesh(tmp_path / "patch", waves()), tmp_path / "out", *QUICK, "--use-plugin", "plugin.yml"]
    environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    assert "refused a job (invalid partition)" in sulcflow(*words, status=1, cwd=tmp_path, env=environment).stderr
