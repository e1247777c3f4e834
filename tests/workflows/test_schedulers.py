"""SLURM, SGE, PBS and LSF, each played by small scripts on the PATH."""

import shutil
from subprocess import CompletedProcess

import pytest
from running import QUICK, one, read_json, results, sulcflow, write_mesh
from shapes import waves

from sulcflow.cli.main import main
from sulcflow.execution import queueing, schedulers

PLUGINS = ["SLURM", "SGE", "PBS", "LSF", "SLURMGraph", "SGEGraph", "PBSGraph"]
# For each scheduler: its command to submit, what that prints for job 41, and its words for an unknown queue.
SUBMITTING = {
    "SLURM": ("sbatch", "Submitted batch job 41", "sbatch: error: invalid partition specified: absent"),
    "SGE": ("qsub", 'Your job 41 ("a") has been submitted', 'Unable to run job: unknown queue "absent".'),
    "PBS": ("qsub", "41.head-1.example", "qsub: Unknown queue absent"),
    "LSF": ("bsub", "Job <41> is submitted to queue <normal>.", "absent: No such queue. Job not submitted."),
}
SGE_LIST = '<job_info><job_list state="{}"><JB_job_number>41</JB_job_number><state>{}</state></job_list></job_info>'
# Its command to list jobs, and what that does while job 41 runs and once it is gone.
LISTING = {
    "SLURM": ("squeue", "echo 'JOBID ST'; echo '41 R'", "echo 'error: Invalid job id specified' >&2; exit 1"),
    "SGE": ("qstat", f"echo '{SGE_LIST.format('running', 'r')}'", "echo '<job_info></job_info>'"),
    "PBS": ("qstat", "echo 'job_state = R'", "echo 'qstat: Unknown Job Id 41.head' >&2; exit 153"),
    "LSF": ("bjobs", "echo '41 me RUN normal'", "echo 'Job <41> is not found' >&2; exit 255"),
}
# As a scheduler does: later, from another folder, and with the script as the last argument.
START_JOB = 'for script; do :; done; touch running; (cd /; sh "$script"; rm "$OLDPWD/running") >job.log 2>&1 &'


class Cluster:
    """A study of two hemispheres in the current folder, and a scheduler's commands."""

    def __init__(self, folder, capsys):
        self.folder, self.capsys, self.out = folder, capsys, folder / "my out"
        for side in ("lh", "rh"):
            write_mesh(folder / f"in/P/surf/{side}.white", waves())

    def install(self, command, body):
        (self.folder / "bin" / command).write_text(f"#!/bin/sh\n{body}\n")
        (self.folder / "bin" / command).chmod(0o755)

    def submitting(self, plugin, body):
        """The body may call `accept` and `refuse`, and `calls` has a line for each call so far."""
        command, accepted, refused = SUBMITTING[plugin.removesuffix("Graph")]
        functions = f"accept() {{ echo '{accepted}'; }}\nrefuse() {{ echo '{refused}' >&2; }}"
        self.install(command, f'{functions}\necho "$@" >>calls\n{body}')

    def run(self, plugin, *words, arguments="{}", status):
        (self.folder / "plugin.yml").write_text(f"plugin: {plugin}\nplugin_args: {arguments}\n")
        code = main([*(words or ["in", "my out", "participant"]), *QUICK, "--use-plugin", "plugin.yml"])
        printed = self.capsys.readouterr()
        assert code == status, printed
        return printed

    def reasons(self):
        return [read_json(path)["Reason"] for path in sorted(self.out.rglob("sub-*_failure.json"))]


@pytest.fixture
def cluster(tmp_path, monkeypatch, capsys):
    (tmp_path / "bin").mkdir()
    for name in ("sh", "rm", "touch", "wc", "sleep"):  # and no real scheduler
        (tmp_path / "bin" / name).symlink_to(shutil.which(name))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        monkeypatch.setenv(name, "1")  # main sets them, and this puts them back
    monkeypatch.setattr("signal.signal", lambda *handler: None)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(queueing, "_POLL_S", 0.1)
    monkeypatch.setattr(queueing, "_FILE_DELAY_S", 0.3)
    return Cluster(tmp_path, capsys)


@pytest.fixture(scope="module")
def local(once):
    def fill(folder):
        sulcflow("surface", write_mesh(folder / "in/P/surf/lh.white", waves()), folder / "out", *QUICK, "--nprocs", 1)

    return once("local_patch", fill)


ONE_MESH = ("surface", "in/P/surf/lh.white", "my out")


@pytest.mark.parametrize("plugin", LISTING)
def test_an_accepted_job_gives_the_local_results(cluster, local, plugin):
    command, running, gone = LISTING[plugin]
    cluster.submitting(plugin, f"{START_JOB}\naccept")
    cluster.install(command, f"if [ -e running ]; then {running}; else {gone}; fi")
    (cluster.folder / "job.sh").write_text("#!/bin/sh\n# a directive\n. ./setup.sh\n")
    (cluster.folder / "setup.sh").write_text("touch was-set-up\n")
    assert "1 done" in cluster.run(plugin, *ONE_MESH, arguments="{template: job.sh}", status=0).out
    assert results(cluster.out) == results(local / "out")
    assert (cluster.folder / "was-set-up").exists()


def test_a_graph_plugins_job_may_end_before_its_submission_does(cluster, local):
    cluster.submitting("PBSGraph", f"{START_JOB}\nwait; accept")
    assert "1 submitted" in cluster.run("PBSGraph", *ONE_MESH, status=0).out
    assert results(cluster.out) == results(local / "out")
    assert not list(cluster.out.glob("*_failure.json"))


@pytest.mark.parametrize("plugin", PLUGINS)
@pytest.mark.parametrize("body", ["refuse; exit 1", "refuse; exit 0", "refuse 2>&1; exit 0"])
def test_a_refusal_is_an_error_in_the_schedulers_words(cluster, plugin, body):
    cluster.submitting(plugin, body)
    printed = cluster.run(plugin, status=1)
    words = SUBMITTING[plugin.removesuffix("Graph")][2].split(": ")[-1]
    assert "2 failed" in printed.out
    assert words in printed.err
    assert "_args or the template" in printed.err
    assert [words in reason and "waiting" not in reason for reason in cluster.reasons()] == [True, True]
    assert len((cluster.folder / "calls").read_text().splitlines()) == 1


@pytest.mark.parametrize("plugin", PLUGINS)
def test_a_silent_or_absent_command_is_an_error(cluster, plugin):
    assert "is not installed" in cluster.run(plugin, status=1).err
    cluster.submitting(plugin, "exit 0")
    assert "gave no job number" in cluster.run(plugin, status=1).err


@pytest.mark.parametrize("plugin", PLUGINS[4:])
def test_only_accepted_jobs_count_as_submitted(cluster, plugin):
    cluster.submitting(plugin, "if [ $(wc -l <calls) = 1 ]; then accept; else refuse; exit 1; fi")
    assert "1 submitted, 1 failed" in cluster.run(plugin, status=1).out
    assert ["waiting or running" in reason for reason in cluster.reasons()] == [True, False]


def test_an_accepted_job_is_awaited_after_a_later_refusal(cluster):
    cluster.submitting("PBS", f"if [ $(wc -l <calls) = 1 ]; then {START_JOB} accept; else refuse; exit 1; fi")
    cluster.install("qstat", LISTING["PBS"][1])
    assert "1 failed, 1 done" in cluster.run("PBS", status=1).out
    assert one(cluster.out, "*_record.json").name.startswith("sub-P_hemi-L")


@pytest.mark.parametrize("plugin", ["SGE", "PBSGraph", "Condor"])
def test_a_refusal_leaves_earlier_results_sound(cluster, local, plugin):
    shutil.copytree(local / "out", cluster.out, symlinks=True)
    cluster.submitting("SGE", "refuse; exit 1")
    assert "results are unchanged" in cluster.run(plugin, *ONE_MESH, "--min-branch-mm", "7", status=1).err
    assert not list(cluster.out.glob("*_failure.json"))
    assert results(cluster.out) == results(local / "out")


@pytest.mark.parametrize("plugin", LISTING)
def test_a_killed_job_fails(cluster, plugin):
    cluster.submitting(plugin, "accept")
    cluster.install(LISTING[plugin][0], LISTING[plugin][2])
    assert "the scheduler stopped it" in cluster.run(plugin, *ONE_MESH, status=1).err


def test_no_more_than_max_jobs_are_in_the_queue(cluster):
    cluster.submitting("SLURM", "accept")
    cluster.install("squeue", "echo asked >>calls")
    cluster.run("SLURM", arguments="{max_jobs: 1, sbatch_args: --time=5}", status=1)
    calls = (cluster.folder / "calls").read_text().splitlines()
    assert calls[0].startswith("--time=5 --cpus-per-task=1 --mem=820M -o ")
    assert calls[1] == "asked"


def test_nobody_waits_for_ever_for_a_scheduler(cluster, monkeypatch):
    monkeypatch.setattr(queueing, "_LONGEST_SILENCE_S", 0.3)
    cluster.submitting("LSF", "accept")
    assert "bjobs is not installed" in cluster.run("LSF", status=1).err
    cluster.install("bjobs", "echo 'LSF is down' >&2; exit 255")
    assert "bjobs keeps failing (LSF is down)" in cluster.run("LSF", status=1).err
    monkeypatch.setattr(schedulers, "_PATIENCE_S", 0.5)
    cluster.submitting("LSF", "echo 'Please wait' >&2; exec sleep 60")
    assert "no answer in 0.5 s; Please wait" in cluster.run("LSF", status=1).err


@pytest.mark.parametrize(
    ("state", "code", "is_listed"), [("pending", "qw", True), ("pending", "Eqw", False), ("zombie", "z", False)]
)
def test_sge_lists_jobs_that_will_never_run(state, code, is_listed):
    answer = CompletedProcess("qstat", 0, SGE_LIST.format(state, code), "")
    assert schedulers.SCHEDULERS["SGE"].is_listed(answer, "41") is is_listed


def test_a_missing_template_is_not_taken_for_a_script(cluster):
    printed = cluster.run("SLURM", arguments="{template: jobs/head.sh}", status=1)
    assert f"{cluster.folder}/jobs/head.sh does not exist" in printed.err


def test_a_refused_job_is_tried_again_only_if_the_user_asks(cluster):
    cluster.submitting("SGEGraph", "if [ $(wc -l <calls) = 3 ]; then accept; else refuse; exit 1; fi")
    assert "max_tries is 'two'" in cluster.run("SGEGraph", *ONE_MESH, arguments="{max_tries: two}", status=1).err
    printed = cluster.run("SGEGraph", *ONE_MESH, arguments="{max_tries: 2, retry_timeout: 0}", status=0)
    assert "1 submitted" in printed.out
