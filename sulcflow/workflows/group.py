"""The group level. It only gathers tables, so it needs no cache."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from sulcflow.errors import InputError
from sulcflow.io.cohort import Finished, Key, differences, find_results, refuse_mixing
from sulcflow.io.discovery import Scan
from sulcflow.io.files import sha256, write_json
from sulcflow.io.layout import RECORD
from sulcflow.io.manifest import model_digest
from sulcflow.io.participants import Participants, read_participants
from sulcflow.io.provenance import describe_provenance
from sulcflow.io.publishing import read_record
from sulcflow.io.tables import to_number, write_table
from sulcflow.measures import definitions
from sulcflow.measures.anatomy import Row
from sulcflow.measures.cohort import ASYMMETRY, KEYS, asymmetry, sizes, widen
from sulcflow.measures.quality import LEAST_COHORT, rank_outliers
from sulcflow.report.group import write_group_report
from sulcflow.workflows.runner import Run
from sulcflow.workflows.sulcus_maps import write_sulcus_maps

Columns = dict[str, tuple[str, str]]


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
    known = {(scan.subject, scan.session) for scan in scans}
    strays = sorted({result.stem.name for result in results if result.key[:2] not in known}) if is_whole_study else []
    if not is_whole_study:
        results, failures = (
            [r for r in results if r.key[:2] in known],
            {key: why for key, why in failures.items() if key[:2] in known},
        )
    if not results:
        raise InputError(f"{out}: it holds no finished hemisphere. Run the participant level first.")
    provenances = [result.provenance() for result in results]
    mixed = differences(results, provenances)
    refuse_mixing(out, [] if allow_mixed else mixed)
    known |= {result.key[:2] for result in results}
    people = (
        read_participants(participants, *map(set, zip(*known, strict=True)))
        if participants
        else Participants([], {}, [])
    )
    status = _status(scans, results, failures, people if is_whole_study else None)

    warnings = [f"These results differ in {text}." for text in mixed] + people.warnings
    warnings += _listed("have results but are not in the input, and were included", strays)
    warnings += _listed(
        f"are not in {participants}", [r.stem.name for r in results if participants and people.of(*r.key[:2]) is None]
    )
    for state in ("failed", "missing"):
        names = ["_".join(filter(None, (row[key] for key in KEYS))) for row in status if row["status"] == state]
        warnings += _listed(f"are left out as {state}", names)
    if len({provenance["CodeDigest"] for provenance in provenances}) > 1:
        warnings.append("The results were made with different code or library versions; see their sidecars.")
    for what in ("thickness", "medial wall"):
        if len(origins := sorted({own["TakenFrom"][what] for own in provenances} - {None})) > 1:
            warnings.append(f"The {what} comes from {origins[0]} in some hemispheres, and from {origins[1]} in others.")
    if len(results) < LEAST_COHORT:
        warnings.append(f"Outliers are flagged only among {LEAST_COHORT} or more hemispheres.")

    shutil.rmtree(staging := out / ".group.partial", ignore_errors=True)
    first = provenances[0]
    provenance = describe_provenance(
        [participants] if participants else [],
        {} if mixed else first["Parameters"],
        None if mixed else first["ModelDigest"],
    )
    tables = _Tables(staging, results, people, provenance)
    tables.write("desc-subjects_status", status, definitions.STATUS)
    long = {name: tables.write_measures(name, columns) for name, columns in definitions.TABLES.items()}
    tables.write_profiles()
    quality = tables.write_quality()
    digest = model_digest(model)
    others = {r.stem.name for r, own in zip(results, provenances, strict=True) if own["ModelDigest"] != digest}
    warnings += _listed("are not in the sulcus maps, for which --model must be theirs", sorted(others))
    write_sulcus_maps(staging, [result for result in results if result.stem.name not in others], model, provenance)
    write_table(staging / "desc-sources_checksums.tsv", tables.sources)
    write_json(
        staging / "desc-sources_checksums.json",
        {"Description": "Each table that was gathered, relative to the output folder."},
    )

    shutil.rmtree(out / "group", ignore_errors=True)
    folder = staging.rename(out / "group")
    examples = {
        (str(own["Parameters"]), own["ModelDigest"], len(r.endings)): r
        for r, own in zip(results, provenances, strict=True)
    }
    records = [read_record(result.path(RECORD)) for result in examples.values() if RECORD in result.endings]
    write_group_report(out, warnings=warnings, status=status, quality=quality, tables=long, records=records)
    with run.recording() as record:
        outputs = [{"Path": f"group/{path.name}", "SHA256": sha256(path)} for path in sorted(folder.iterdir())]
        record({"Name": "group", "Provenance": provenance, "Outputs": outputs})
    return warnings


@dataclass
class _Tables:
    folder: Path
    results: list[Finished]
    people: Participants
    provenance: dict[str, Any]
    sources: list[Row] = field(default_factory=list)

    def gather(self, result: Finished, table: str) -> list[Row]:
        if rows := result.table(table):
            path = result.path(f"desc-{table}.tsv")
            self.sources.append({"path": path.relative_to(self.folder.parent).as_posix(), "sha256": sha256(path)})
        keys = _keys(result.key)
        return [keys | row for row in rows]

    def write(self, stem: str, rows: list[Row], columns: Columns) -> None:
        """With the participants' columns at the end. One whose name is taken gets ``participant_`` before it."""
        if not rows:
            return
        own = list(dict.fromkeys(name for row in rows for name in row))
        added = {name: f"participant_{name}" if name in own else name for name in self.people.columns}

        def joined(row: Row) -> Row:
            person = (
                self.people.of(row["participant_id"].removeprefix("sub-"), row["session_id"].removeprefix("ses-")) or {}
            )
            return row | {added[name]: cell for name, cell in person.items()}

        write_table(self.folder / f"{stem}.tsv", map(joined, rows), [*own, *added.values()])
        described = definitions.sidecar_columns(definitions.GROUP_KEYS | columns)
        sidecar = {name: described[name] for name in own if name in described}
        sidecar |= {name: {"Description": "From the participants table."} for name in added.values()}
        write_json(self.folder / f"{stem}.json", {"format_version": 1, **sidecar, "Provenance": self.provenance})

    def write_measures(self, name: str, columns: Columns) -> list[Row]:
        rows = [row for result in self.results for row in self.gather(result, f"{name}_morph")]
        self.write(f"desc-{name}_morph", rows, columns)
        if name != "hemisphere":  # which has a row per hemisphere already
            wide = {
                f"{part}_{measure}": text for part in {row["name"] for row in rows} for measure, text in columns.items()
            }
            self.write(f"desc-{name}wide_morph", widen(rows, list(columns)), wide)
        compared = {measure: (f"The asymmetry of {measure}: {ASYMMETRY}", "") for measure in sizes(list(columns))}
        self.write(f"desc-{name}asymmetry_morph", asymmetry(rows, list(compared)), compared)
        return rows

    def write_profiles(self) -> None:
        rows: list[Row] = []
        names = {str(place): f"depth{place:03}_mm" for place in range(1, 101)}
        for result in self.results:
            own: dict[str, Row] = {}
            for point in self.gather(result, "sulci_profile"):
                if point["name"] not in own:
                    own[point["name"]] = {key: point[key] for key in (*KEYS, "name")}
                own[point["name"]][names[point["position"]]] = point["depth_mm"]
            rows += own.values()
        self.write(
            "desc-sulci_profile",
            rows,
            {name: (f"Depth at point {place} of 100.", "mm") for place, name in names.items()},
        )

    def write_quality(self) -> list[Row]:
        """Worst first."""
        rows = [row for result in self.results for row in self.gather(result, "hemisphere_qc")]
        worst, flags = rank_outliers(
            {name: np.array([to_number(row.get(name)) for row in rows]) for name in definitions.QUALITY}
        )
        for row, z, own in zip(rows, worst, flags, strict=True):
            del row["name"]
            row.update(worst_z=z, outlier=int(bool(own)) if own or np.isfinite(z) else None, flags=", ".join(own))
        rows = [rows[index] for index in np.argsort(-worst, kind="stable")]
        self.write("desc-hemisphere_qc", rows, definitions.QUALITY | definitions.OUTLIERS)
        return rows


def _keys(key: Key) -> Row:
    subject, session, side = key
    return {"participant_id": f"sub-{subject}", "session_id": session and f"ses-{session}", "hemi": side}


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
    return [_keys(key) | {"status": state, "reason": reason} for key, (state, reason) in sorted(states.items())]


def _listed(what: str, names: list[str]) -> list[str]:
    return (
        [f"These {what}: {', '.join(names[:20])}{f' and {len(names) - 20} more' if len(names) > 20 else ''}."]
        if names
        else []
    )
