"""Put a job's results in the output folder. Its record is written last, so only whole jobs have one."""

import glob
import json
from pathlib import Path
from typing import Any

from sulcflow.io.files import copy_file, sha256, write_json, write_text
from sulcflow.io.layout import FAILURE, RECORD, Destination
from sulcflow.io.provenance import code_digest, describe_sources, software_versions
from sulcflow.io.text import read_json, require_version

_WITHOUT_PROVENANCE = ("_sulci.json", "_viewer.json")  # their top level is data


def publish(folders: list[Path], destination: Destination, context: dict[str, Any], warnings: list[str]) -> Path:
    """Copy the files. Earlier outputs stay if the same sources and settings made them, and go if they are outdated."""
    context = dict(context)
    provenance = {
        "SourceFiles": describe_sources(context.pop("Sources")),
        "Parameters": context.pop("Parameters"),
        "ModelDigest": context.pop("ModelDigest"),
        "CodeDigest": code_digest(),
        "Software": software_versions(),
    }
    flags = {key: context[key] for key in ("TemplateFit", "PoorFit") if key in context}
    addition = json.dumps(flags | {"Provenance": provenance}, indent=2)
    record_path = destination.path(RECORD)
    earlier = read_record(record_path) if record_path.exists() else {"Outputs": [], "Provenance": None}
    record_failure(destination, context, "Writing its outputs was interrupted. Run it again.")
    for leftover in destination.folder.glob(f".{glob.escape(destination.prefix)}_[ds]e[sg]*.partial"):
        leftover.unlink(missing_ok=True)

    outputs = {}
    for folder in folders:
        for source in sorted(path for path in folder.rglob("*") if path.is_file()):
            target = destination.place(source.relative_to(folder).as_posix(), context["Hemisphere"])
            if source.suffix == ".json" and not source.name.endswith(_WITHOUT_PROVENANCE):
                write_text(target, f"{source.read_text().rstrip()[:-1].rstrip()},{addition[1:]}\n")
            else:
                copy_file(source, target)
            outputs[target.relative_to(destination.out).as_posix()] = sha256(target)
    is_current = earlier["Provenance"] == provenance
    for output in earlier["Outputs"]:
        path = destination.out / output["Path"]
        if output["Path"] not in outputs and destination.owns(path) and path.exists():
            if is_current:
                outputs[output["Path"]] = output["SHA256"]
            else:
                path.unlink()
    if is_current:
        context["Workflows"] = list(dict.fromkeys(earlier["Workflows"] + context["Workflows"]))
    listed = [{"Path": path, "SHA256": digest} for path, digest in sorted(outputs.items())]
    warnings = list(dict.fromkeys(context.pop("Warnings") + warnings))
    write_json(record_path, {"format_version": 1, **context, "Warnings": warnings, "Provenance": provenance, "Outputs": listed})
    destination.path(FAILURE).unlink()
    return record_path


def record_failure(destination: Destination, context: dict[str, Any], reason: str) -> None:
    """While this file exists, the job's other outputs count as unfinished."""
    names = {key: context.get(key) for key in ("Name", "Subject", "Session", "Hemisphere")}
    write_json(destination.path(FAILURE), {"format_version": 1, **names, "Reason": reason})


def read_record(path: Path) -> dict[str, Any]:
    record = read_json(path)
    require_version(path, record)
    return record


def find_records(folders: list[Path], prefix: str) -> tuple[dict[Path, dict[str, Any]], list[dict[str, Any]]]:
    """The records of the finished jobs whose names match a glob, and the failures of the others."""
    records, failures = {}, []
    for folder in folders:
        failures += [read_record(path) for path in sorted(folder.glob(f"{prefix}_{FAILURE}"))]
        for path in sorted(folder.glob(f"{prefix}_{RECORD}")):
            if not path.with_name(path.name.replace(RECORD, FAILURE)).exists():
                records[path] = read_record(path)
    return records, failures
