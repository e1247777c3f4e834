"""Before any work: find the user's files that a run would have to replace."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path

from sulcflow.errors import InputError
from sulcflow.inputs.own_sulci_entries import table_names
from sulcflow.io.manifest import MANIFEST, MODEL_PARTS, sulcus_names
from sulcflow.io.suffixes import SIDES
from sulcflow.io.text import read_json_or_nothing
from sulcflow.outputs.endings import foreseen
from sulcflow.study.jobs import Job, Segmented, Volume
from sulcflow.study.layout import CACHE_LOCK, Destination, node_name, safe_file_name
from sulcflow.study.links import links_in_the_way
from sulcflow.study.ownership import Ledger, has_digest, is_foreign_page, refuse_obstacles
from sulcflow.study.publishing import is_published, job_records

EVALUATION_TABLES = ("dice.tsv", "borders.tsv", "sulci.tsv")
EVALUATION_SUMMARY = "summary.json"


def check_jobs(jobs: Sequence[Job]) -> list[str]:
    """Stop if anything is in the way. Gives a warning for each changed output that no job needs to replace."""
    if not jobs:
        return []
    out = jobs[0].destination.out
    ledger = Ledger(out)
    sulci = [safe_file_name(name) for name in sulcus_names(jobs[0].settings.model)]
    pages = dict.fromkeys(out / f"{job.destination.page}.html" for job in jobs)
    obstacles = list(filter(is_foreign_page, pages))
    changed = []
    for job in jobs:
        foreign, listed = _foreign_files(job, ledger, sulci)
        with suppress(InputError, OSError):  # a job that cannot start replaces nothing, and says so in its turn
            if foreign and is_published(job.destination, job.context):
                changed += [path for path in foreign if path in listed]
            elif foreign:
                obstacles += foreign
        if not job.refusal and not isinstance(job.source, Volume):
            obstacles += links_in_the_way(job.destination, job.files)
    refuse_obstacles(obstacles)
    return [
        f"{path} has been changed since sulcflow wrote it. Move it away to have it written again." for path in changed
    ]


def _foreign_files(job: Job, ledger: Ledger, sulci: list[str]) -> tuple[list[Path], list[Path]]:
    """Those that are not as the job wrote them, and all that it wrote."""
    taken = taken_names(job.destination, _endings(job, sulci))
    records = job_records(job.destination)  # after the files, since another run may be publishing this job just now
    listed = ledger.listed(records)
    suspects = ledger.foreign([*taken, *listed], records)
    return ledger.foreign(suspects, job_records(job.destination)) if suspects else [], listed


def _endings(job: Job, sulci: list[str]) -> Iterable[str]:
    if isinstance(job.source, Volume):
        return foreseen(["volume"])
    workflows = job.settings.surface_workflows(has_own_sulci=bool(job.sulci_from))
    if isinstance(job.source, Segmented):
        workflows.append("reconstruction")
    return foreseen(workflows, job.settings.atlas_names, sulci, table_names(job.own_sulci))


def taken_names(destination: Destination, endings: Iterable[str]) -> list[Path]:
    """The files that are there already under these endings. A side that is not stated may turn out to be either."""
    sides = [destination.side] if destination.side else [None, *SIDES]
    names_by_folder = defaultdict(set)
    for ending, side in product(endings, sides):
        folder, name = destination.folder_and_name(ending, side)
        names_by_folder[folder].add(name)
    # One listing of a folder is quicker than a look for each name, above all on a cluster's file system.
    present = {folder: os.listdir(folder) for folder in names_by_folder if folder.is_dir()}
    return [
        folder / name
        for folder, names in present.items()
        for name in sorted(names_by_folder[folder].intersection(names))
    ]


def check_caches(jobs: Sequence[Job], work_dir: Path) -> None:
    """Engines empty the folders in a job's cache, so it must be one that an earlier run made."""
    caches = (work_dir / node_name(scan.destination.prefix) for job in jobs for scan in job.series or [job])
    for cache in filter(os.path.lexists, caches):
        is_empty = cache.is_dir() and not any(cache.iterdir())
        if not is_empty and not (cache / CACHE_LOCK).exists():
            raise InputError(f"{cache}: it is in the way of the cache. Move it, or choose another --work-dir.")


def model_obstacles(folder: Path) -> list[Path]:
    """What training into this folder would replace, apart from an earlier model."""
    return _unlisted(folder / MANIFEST, MODEL_PARTS)


def evaluation_obstacles(out: Path, folds: int) -> list[Path]:
    models = [path for fold in range(1, folds + 1) for path in model_obstacles(out / f"fold-{fold}")]
    summary = read_json_or_nothing(out / EVALUATION_SUMMARY)
    if summary.keys() == {"format_version", "dice", "sulci"}:  # from a release that listed no checksums
        return models
    return models + _unlisted(out / EVALUATION_SUMMARY, EVALUATION_TABLES)


def _unlisted(record: Path, names: Sequence[str]) -> list[Path]:
    """Of a record that lists the ``checksums`` of the files beside it."""
    content = read_json_or_nothing(record)
    checksums = content.get("checksums") if "format_version" in content else None
    paths = [record.with_name(name) for name in names]
    if not isinstance(checksums, dict):
        return list(filter(os.path.lexists, [record, *paths]))
    return [path for path in filter(os.path.lexists, paths) if not has_digest(path, [checksums.get(path.name, "")])]
