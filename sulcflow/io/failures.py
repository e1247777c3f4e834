"""The mark that a failed job leaves beside its earlier results, which no reader may then hand out."""

import json
import os
import re
from pathlib import Path
from typing import Any

from sulcflow.errors import InputError

RECORD = "desc-sulcflow_record.json"
FAILURE = "desc-sulcflow_failure.json"
FREESURFER = "freesurfer"  # the FreeSurfer-style tree in an output folder


def refuse_failed_job(folder: Path, prefix: str) -> None:
    """``prefix`` is how the job's files begin."""
    failure = folder / f"{prefix}_{FAILURE}"
    if failure.is_file():
        raise InputError(
            f"{failure}: the last run of {prefix} failed or has not finished, so its earlier results do not count. "
            f"Run it again. The reason was: {_content(failure).get('Reason', 'not recorded')}"
        )


def refuse_failed_result(path: Path) -> None:
    """Refuse a file that a job wrote before its last run failed. Any other file passes."""
    path = Path(os.path.abspath(path))
    for failure in _failures_around(path):
        prefix = failure.name.removesuffix(f"_{FAILURE}")
        outputs = _content(failure.with_name(f"{prefix}_{RECORD}")).get("Outputs", [])
        outputs += _content(failure).get("Outputs", [])
        if any(path.as_posix().endswith(f"/{output['Path']}") for output in outputs):
            refuse_failed_job(failure.parent, prefix)


def _failures_around(path: Path) -> list[Path]:
    """The marks of the failed jobs that could have written a file."""
    if "sulcflow." in path.name and len(path.parents) > 3 and path.parents[2].name == FREESURFER:
        out = path.parents[3]
        folders = ("", "sub-*/anat/", "sub-*/ses-*/anat/")
        return [failure for folder in folders for failure in out.glob(f"{folder}*_{FAILURE}")]
    prefixes = [path.name[: underscore.start()] for underscore in re.finditer("_", path.name)]
    return list(filter(os.path.isfile, (path.with_name(f"{prefix}_{FAILURE}") for prefix in prefixes)))


def _content(path: Path) -> dict[str, Any]:
    """Empty for a file that is absent or damaged."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, TypeError, ValueError):
        return {}
