"""Run jobs side by side, and leave a record of the run."""

import os
import secrets
import traceback
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from importlib import import_module
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from sulcflow.errors import InputError
from sulcflow.execution.failures import explain
from sulcflow.execution.processes import Workers
from sulcflow.io.files import write_json, write_text
from sulcflow.report.subject import write_subject_report
from sulcflow.study.jobs import Job, Volume
from sulcflow.study.provenance import prov_document
from sulcflow.study.publishing import earlier_record, is_published, mark_as_running, record_failure

_JOBS_PER_PROV_FILE = 200


@dataclass(frozen=True, kw_only=True)
class Run:
    """How to compute, and where the command, the log, the graph and the PROV record go."""

    command: str
    started: str
    logs: Path
    work_dir: Path
    engine: str = "nipype"
    nprocs: int = 1
    mem_gb: float | None = None
    most_threads: int | None = None  # of one job
    drop_work: bool = False  # whether each job's cache goes when it has finished

    @property
    def log_file(self) -> Path:
        return self.logs / "sulcflow.log"

    def log(self, text: str) -> None:
        with suppress(OSError), self.log_file.open("a", encoding="utf-8", errors="backslashreplace") as stream:
            stream.write(f"{_now()} {text}\n")

    @contextmanager
    def recording(self) -> Iterator[Callable[[dict[str, Any]], None]]:
        """A function that takes each finished job's record. The PROV record is written at the end."""
        records: list[dict[str, Any]] = []
        batches = count(1)

        def add(record: dict[str, Any]) -> None:
            if len(records) == _JOBS_PER_PROV_FILE:  # a large study's records would not fit in memory
                write(f"prov-{next(batches)}.json")
            records.append(record)

        def write(name: str) -> None:
            with suppress(OSError):  # on a full disk, the jobs' own errors are the ones to show
                write_json(self.logs / name, prov_document(self.command, self.started, _now(), records), compact=True)
            records.clear()

        yield add
        write("prov.json")


class Event(NamedTuple):
    job: Job
    state: str  # running, done, up to date, failed or submitted
    detail: str = ""  # the step, or the error


def start_run(out: Path, command: str, *, work_dir: Path | None = None, **execution: Any) -> Run:
    started = _now()
    logs = out / "logs" / f"{started[:19].replace(':', '')}_{secrets.token_hex(3)}"
    run = Run(command=command, started=started, logs=logs, work_dir=work_dir or out / "work", **execution)
    write_text(logs / "command.txt", command + "\n")
    run.log(command)
    return run


def run_jobs(jobs: Sequence[Job], run: Run) -> Iterator[Event]:
    """Each job gets a process of its own, as soon as a core and enough memory are free."""
    workers: Workers[Job] = Workers()
    unfinished = Counter(job.destination.page for job in jobs)
    memories_gb = [job.memory_gb for job in jobs]
    volume_cores = cores_per_job(memories_gb, run, shares_memory=True)
    surface_cores = cores_per_job(memories_gb, run)

    def finish(event: Event) -> Event:
        unfinished[event.job.destination.page] -= 1
        return conclude(event, run, write_page=not unfinished[event.job.destination.page])

    def wait_until(is_ready: Callable[[], bool]) -> Iterator[Event]:
        while workers.keys and not is_ready():
            for job, (is_last, text) in workers.listen(1.0):
                yield finish(Event(job, "failed" if text else "done", text)) if is_last else Event(job, "running", text)

    try:
        for job in jobs:
            yield from wait_until(partial(_has_room, workers, job, run))
            if settled := settle(job):
                yield finish(settled)
                continue
            import_module("sulcflow.execution.engines")  # once here, rather than in every worker
            with suppress(OSError):  # on a full disk, the job's own error is the one to show
                mark_as_running(job.destination, job.context)
            threads = volume_cores if isinstance(job.source, Volume) else surface_cores
            workers.start(job, partial(compute, job, run, threads))
        yield from wait_until(lambda: False)
    finally:
        workers.kill()


def cores_per_job(memories_gb: Sequence[float], run: Run, *, shares_memory: bool = False) -> int:
    """Cores are spare only if every job has one.

    A hemisphere uses them for processes, each of which needs the job's memory again. A volume uses them for threads,
    which share its memory.
    """
    if not memories_gb:
        return 1
    affordable = run.nprocs if run.mem_gb is None or shares_memory else int(run.mem_gb / sum(memories_gb))
    return max(min(run.nprocs // len(memories_gb), affordable, run.most_threads or run.nprocs), 1)


def settle(job: Job) -> Event | None:
    """The outcome of a job that need not be computed, or cannot be."""
    try:
        return Event(job, "up to date") if is_published(job.destination, job.context) else None
    except (InputError, OSError) as error:
        return Event(job, "failed", explain(error))


def compute(job: Job, run: Run, threads: int, on_step: Callable[[str], None]) -> str:
    """Gives the error, or an empty string."""
    from sulcflow.execution.engines import run_job

    try:
        folders: dict[str, Any] = {"work_dir": run.work_dir, "logs": run.logs, "drop_work": run.drop_work}
        run_job(job, engine=run.engine, threads=threads, on_step=on_step, **folders)
    except Exception as error:
        run.log(traceback.format_exc())
        return explain(error, run.log_file)
    return ""


def conclude(event: Event, run: Run, *, write_page: bool = True) -> Event:
    """Mark a failure in the output folder, and bring the subject's page up to date."""
    job = event.job
    if event.state == "failed" and not event.detail.startswith(os.sep):
        event = event._replace(detail=f"{job.main_input}: {event.detail}")
    try:
        if event.state == "failed":
            record_failure(job.destination, job.names, event.detail)
        if write_page:
            write_subject_report(job.destination, run.command)
    except (InputError, OSError) as error:
        event = event if event.state == "failed" else Event(job, "failed", explain(error))
    run.log(f"{job.destination.prefix}: {event.state} {event.detail}")
    return event


def finished_record(event: Event) -> dict[str, Any]:
    return earlier_record(event.job.destination) if event.state in ("done", "up to date") else {}


def _has_room(workers: Workers[Job], job: Job, run: Run) -> bool:
    needed = job.memory_gb + sum(other.memory_gb for other in workers.keys)
    return len(workers.keys) < run.nprocs and (run.mem_gb is None or needed <= run.mem_gb)


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
