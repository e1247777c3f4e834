"""A job that is handed to a scheduler or a plugin. Until it ends, a mark in the output folder says that it has not.

``python -m sulcflow.execution.handover FILE`` runs a job that ``pack`` has stored.
"""

import pickle
import sys
from pathlib import Path

from sulcflow.execution.runner import Event, Run, compute, conclude
from sulcflow.io.failures import FAILURE, RECORD
from sulcflow.io.files import atomic
from sulcflow.study.jobs import Job
from sulcflow.study.publishing import read_record, record_failure

_UNFINISHED = (
    "its job is waiting or running, or the scheduler stopped it. Check its limits on time and memory, and run it again."
)


class Handover:
    """Made before the job is submitted, since a job may end before its submission returns."""

    def __init__(self, job: Job, run: Run) -> None:
        self.job = job
        self._run = run
        self._failure = job.destination.path(FAILURE)
        self._had_sound_results = job.destination.path(RECORD).exists() and not self._failure.exists()
        record_failure(job.destination, job.names, f"{job.main_input}: {_UNFINISHED}")

    @property
    def is_unfinished(self) -> bool:
        return self._failure.exists() and read_record(self._failure)["Reason"].endswith(_UNFINISHED)

    def outcome(self) -> Event:
        """What became of a job that has left the queue."""
        if self._failure.exists():
            return conclude(Event(self.job, "failed", read_record(self._failure)["Reason"]), self._run)
        return Event(self.job, "done")

    def withdraw(self, reason: str) -> Event:
        """The job never started, so earlier results are as sound as they were."""
        if not self.is_unfinished:  # it did run, as under `sbatch --wait`
            return self.outcome()
        event = Event(self.job, "failed", reason)
        if not self._had_sound_results:
            return conclude(event, self._run)
        self._failure.unlink()
        self._run.log(f"{self.job.destination.prefix}: failed {reason}")
        return event._replace(detail=f"{reason} Its earlier results are unchanged.")


def execute(job: Job, run: Run) -> None:
    """Compute a job on one core, and leave its outcome in the output folder."""
    error = compute(job, run, 1, lambda step: None)
    conclude(Event(job, "failed" if error else "done", error), run)


def pack(job: Job, run: Run, path: Path) -> list[str]:
    """Store a job, and give the command that runs it."""
    with atomic(path) as partial:
        partial.write_bytes(pickle.dumps((job, run)))
    # With -P, a file in the job's folder cannot take the place of a module.
    return [sys.executable, "-P", "-m", "sulcflow.execution.handover", str(path)]


def end_file(packed: Path) -> Path:
    """Exists once the stored job has ended, well or badly."""
    return packed.with_suffix(".ended")


if __name__ == "__main__":
    execute(*pickle.loads(Path(sys.argv[1]).read_bytes()))
    end_file(Path(sys.argv[1])).touch()
