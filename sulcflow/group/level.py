"""The group level. It only gathers tables, so it needs no cache."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from sulcflow.errors import InputError
from sulcflow.execution.runner import Run
from sulcflow.group.sulcus_maps import write_sulcus_maps
from sulcflow.group.tables import key_columns, write_group_tables
from sulcflow.io.files import replacing, sha256
from sulcflow.io.manifest import model_digest
from sulcflow.measures.anatomy import Row
from sulcflow.measures.cohort import KEYS
from sulcflow.measures.quality import LEAST_COHORT
from sulcflow.report.group import write_group_report
from sulcflow.study.cohort import Finished, Key, differences, find_results, refuse_mixing
from sulcflow.study.layout import RECORD
from sulcflow.study.participants import Participants, read_participants
from sulcflow.study.provenance import describe_provenance
from sulcflow.study.publishing import read_record
from sulcflow.study.scans import Scan

_OUR_FILES = r"(desc-[a-z]+_(morph|profile|qc|status|checksums)\.(tsv|json)|hemi-[LR]_desc-(sulci|template)_.*)"


def run_group(
    scans: Sequence[Scan],
    out: Path,
    run: Run,
    *,
    participants: Path | None,
    model: Path,
    allow_mixed: bool,
    is_whole_study: bool,
) -> list[str]:
    """Write the group's tables, maps and report. Gives the warnings."""
    results, failures = find_results(out)
    in_input = {(scan.subject, scan.session) for scan in scans}
    if not is_whole_study:
        results = [result for result in results if result.key[:2] in in_input]
        failures = {key: reason for key, reason in failures.items() if key[:2] in in_input}
    if not results:
        raise InputError(f"{out}: it holds no finished hemisphere. Run the participant level first.")
    mixed = differences(results)
    refuse_mixing(out, [] if allow_mixed else mixed)
    people = Participants([], {}, [])
    if participants:
        subjects, sessions = zip(*in_input, *(result.key[:2] for result in results), strict=True)
        people = read_participants(participants, set(subjects), set(sessions))
    status, digest = _status(scans, results, failures, people if is_whole_study else None), model_digest(model)

    warnings = [f"These results differ in {text}." for text in mixed] + people.warnings + _cautions(results, status)
    doubts: dict[str, Callable[[Finished], bool]] = {
        "have results but are not in the input, and were included": lambda r: r.key[:2] not in in_input,
        f"are not in {participants}": lambda r: bool(participants) and people.of(*r.key[:2]) is None,
        "are not in the sulcus maps, for which --model must be theirs": lambda r: r.provenance["ModelDigest"] != digest,
    }
    for what, applies in doubts.items():
        warnings += _listed(what, [result.stem.name for result in filter(applies, results)])

    shared: dict[str, Any] = {"Parameters": {}, "ModelDigest": None} if mixed else results[0].provenance
    provenance = describe_provenance(filter(None, [participants]), shared["Parameters"], shared["ModelDigest"])
    with replacing(out / "group", _OUR_FILES) as folder:
        spread, quality = write_group_tables(folder, results, status, people, provenance)
        write_sulcus_maps(folder, [r for r in results if r.provenance["ModelDigest"] == digest], model, provenance)
        outputs = [{"Path": f"group/{path.name}", "SHA256": sha256(path)} for path in sorted(folder.iterdir())]
    write_group_report(
        out, warnings=warnings, status=status, quality=quality, spread=spread, records=_examples(results)
    )
    with run.recording() as record:
        record({"Name": "group", "Provenance": provenance, "Outputs": outputs})
    return warnings


def _cautions(results: list[Finished], status: list[Row]) -> list[str]:
    warnings = []
    for state in ("failed", "missing"):
        names = ["_".join(filter(None, (row[key] for key in KEYS))) for row in status if row["status"] == state]
        warnings += _listed(f"are left out as {state}", names)
    if len({result.provenance["CodeDigest"] for result in results}) > 1:
        warnings.append("The results were made with different code or library versions; see their sidecars.")
    for what in ("thickness", "medial wall"):
        if len(origins := sorted({result.provenance["TakenFrom"][what] for result in results} - {None})) > 1:
            warnings.append(f"The {what} comes from {origins[0]} in some hemispheres, and from {origins[1]} in others.")
    if len(results) < LEAST_COHORT:
        warnings.append(f"Outliers are flagged only among {LEAST_COHORT} or more hemispheres.")
    return warnings


def _examples(results: list[Finished]) -> list[dict[str, Any]]:
    """A record for each way in which hemispheres were processed, for the methods paragraph."""
    kinds = {(str(r.provenance["Parameters"]), r.provenance["ModelDigest"], len(r.endings)): r for r in results}
    return [read_record(result.path(RECORD)) for result in kinds.values() if RECORD in result.endings]


def _status(
    scans: Sequence[Scan], results: list[Finished], failures: dict[Key, str], people: Participants | None
) -> list[Row]:
    states = {result.key: ("done", "") for result in results} | {key: ("failed", why) for key, why in failures.items()}
    for scan in scans:
        for side in [hemisphere.side or "" for hemisphere in scan.hemispheres] or "LR":
            states.setdefault(
                (scan.subject, scan.session, side), ("missing", "The participant level has not finished it.")
            )
    present = {key[:2] for key in states} | {(key[0], "") for key in states}
    for subject, session in people.rows.keys() - present if people else ():
        states[subject, session, ""] = ("missing", "It is in the participants table, but not in the input.")
    return [key_columns(key) | {"status": state, "reason": reason} for key, (state, reason) in sorted(states.items())]


def _listed(what: str, names: list[str]) -> list[str]:
    return (
        [f"These {what}: {', '.join(names[:20])}{f' and {len(names) - 20} more' if len(names) > 20 else ''}."]
        if names
        else []
    )
