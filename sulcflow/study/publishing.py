"""Put a job's results in the output folder. Its record is written last, so only whole jobs have one."""

import json
from itertools import product
from pathlib import Path
from typing import Any

from sulcflow.errors import InputError
from sulcflow.io.files import copy_file, remove_partial_copies, sha256, write_json, write_text
from sulcflow.io.text import read_json, require_version
from sulcflow.study.layout import FAILURE, RECORD, Destination
from sulcflow.study.links import link_inputs

_WITHOUT_PROVENANCE = ("_sulci.json", "_viewer.json")  # their top level is data


def publish(folders: list[Path], destination: Destination, context: dict[str, Any], warnings: list[str]) -> Path:
    """Copy the files, and remove earlier outputs of this job that other sources or settings made."""
    sources = [Path(source["Path"]) for source in context["Provenance"]["SourceFiles"]]
    common: dict[str, Any] = {key: context[key] for key in ("TemplateFit", "PoorFit", "Provenance") if key in context}
    common["Sources"] = [f"bids:root:{path.as_posix().lstrip('/')}" for path in sources]
    earlier = earlier_record(destination)
    record_failure(destination, context, "Writing its outputs was interrupted. Run it again.")
    outputs = {}
    for folder in folders:
        for source in sorted(path for path in folder.rglob("*") if path.is_file()):
            target = destination.place(source.relative_to(folder).as_posix(), context["Hemisphere"])
            remove_partial_copies(target)
            if source.suffix == ".json" and not source.name.endswith(_WITHOUT_PROVENANCE):
                reference = {} if source.name.startswith("space-") else {"SpatialReference": sources[0].as_uri()}
                addition = json.dumps(common | reference, indent=2)  # joined as text, since curves files are large
                write_text(target, f"{source.read_text().rstrip()[:-1].rstrip()},{addition[1:]}\n")
            else:
                copy_file(source, target)
            outputs[target.relative_to(destination.out).as_posix()] = sha256(target)
    for output in earlier.get("Outputs", []):
        if output["Path"] not in outputs and destination.owns(path := destination.out / output["Path"]):
            path.unlink(missing_ok=True)
    listed = [{"Path": path, "SHA256": digest} for path, digest in sorted(outputs.items())]
    warnings = list(dict.fromkeys(context["InputWarnings"] + warnings))
    if dropped := [name for name in earlier.get("Workflows", []) if name not in context["Workflows"]]:
        warnings.append(
            f"Earlier results of {', '.join(dropped)} had other sources or settings, and were removed. "
            "Run those workflows again."
        )
    before = earlier["Provenance"]["SourceFiles"][0] if earlier else {}
    if before and all(before[key] != context["Provenance"]["SourceFiles"][0][key] for key in ("Path", "SHA256")):
        warnings.append(f"Earlier results under this name came from {before['Path']}, and were replaced.")
    link_inputs(destination, context)
    write_json(destination.path(RECORD), {"format_version": 1, **context, "Warnings": warnings, "Outputs": listed})
    destination.path(FAILURE).unlink(missing_ok=True)
    return destination.path(RECORD)


def earlier_record(destination: Destination) -> dict[str, Any]:
    """Empty if there is none, or if it is damaged: the job then runs again."""
    try:
        record = read_json(destination.path(RECORD))
    except InputError:
        return {}
    require_version(destination.path(RECORD), record)
    return record


def is_published(destination: Destination, context: dict[str, Any]) -> bool:
    """Whether all that this job would write is there already, unchanged."""
    record = earlier_record(destination)
    if destination.path(FAILURE).exists() or any(
        record.get(key) != context[key] for key in ("Provenance", "Workflows", "InputWarnings")
    ):
        return False
    paths = {destination.out / output["Path"]: output["SHA256"] for output in record["Outputs"]}
    return all(path.is_file() and path.stat().st_size and sha256(path) == digest for path, digest in paths.items())


def record_failure(destination: Destination, context: dict[str, Any], reason: str) -> None:
    """While this file exists, the job's other outputs count as unfinished."""
    names = {key: context.get(key) for key in ("Name", "Input", "Subject", "Session", "Hemisphere")}
    write_json(destination.path(FAILURE), {"format_version": 1, **names, "Reason": reason})


def read_record(path: Path) -> dict[str, Any]:
    record = read_json(path)
    require_version(path, record)
    return record


def find_records(folders: list[Path], prefixes: list[str]) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """The records of the finished jobs whose names match one of the globs, and the failures of the others."""
    records, failures = [], []
    for folder, prefix in product(folders, prefixes):
        failures += [read_record(path) for path in sorted(folder.glob(f"{prefix}_{FAILURE}"))]
        for path in sorted(folder.glob(f"{prefix}_{RECORD}")):
            if not path.with_name(path.name.replace(RECORD, FAILURE)).exists():
                records.append(read_record(path))
    return records, failures
