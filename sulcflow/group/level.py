"""The group level. It only gathers tables and maps, so it needs no cache."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sulcflow.errors import InputError
from sulcflow.execution.runner import Run
from sulcflow.group.fsaverage_maps import write_fsaverage_maps
from sulcflow.group.network import SCORES, gather_networks
from sulcflow.group.publishing import check_group_folder, group_folder, group_outputs
from sulcflow.group.rating_history import gather_ratings
from sulcflow.group.roster import Roster, take_roster
from sulcflow.group.sulcus_maps import write_sulcus_maps
from sulcflow.group.tables import GroupTables, table_definitions
from sulcflow.io.failures import RECORD
from sulcflow.io.growing_table import growing_table
from sulcflow.io.manifest import DEFAULT_MODEL, model_digest
from sulcflow.io.tables import normal_name
from sulcflow.measures.quality import LEAST_COHORT
from sulcflow.report.group import write_group_report
from sulcflow.study.cohort import Finished, Key, differences, refuse_mixing
from sulcflow.study.participants import Participants, read_participants
from sulcflow.study.provenance import describe_provenance
from sulcflow.study.publishing import read_record
from sulcflow.study.scans import ENTITIES, Identity, Scan

_MOST_LISTED = 20


@dataclass(frozen=True, kw_only=True)
class GroupOptions:
    participants: Path | None = None
    session_tables: tuple[Path, ...] = ()
    ratings: tuple[Path, ...] = ()
    drop_ratings: bool = False
    model: Path = DEFAULT_MODEL
    allow_mixed: bool = False
    include_poor_fit: bool = False
    reliability: bool = False
    is_whole_study: bool = True


def run_group(scans: Sequence[Scan], out: Path, run: Run, options: GroupOptions) -> list[str]:
    """Write the group's tables, maps and report. Gives the warnings."""
    roster = take_roster(scans, out, is_whole_study=options.is_whole_study)
    if not (results := roster.results):
        stale = [f" {key.name} is stale: {why}" for key, (state, why) in roster.others.items() if state == "stale"]
        advice = stale[0] if stale else " Run the participant level first."
        raise InputError(f"{out}: it holds no finished hemisphere of this input.{advice}")
    mixed = differences(results)
    refuse_mixing(out, [] if options.allow_mixed else mixed)
    subjects, sessions = {scan.subject for scan in scans}, {scan.session for scan in scans}
    people = read_participants(options.participants, subjects, sessions, options.session_tables)
    status = _status(roster, people, options.is_whole_study)
    history = gather_ratings(out, options.ratings, drop_earlier=options.drop_ratings)
    ratings = history.ratings
    check_group_folder(out, table_definitions(results), ratings=bool(ratings.given), reliability=options.reliability)

    shared: dict[str, Any] = {"Parameters": {}, "ModelDigest": None} if mixed else results[0].provenance
    provenance = describe_provenance([*people.sources, *history.files], shared["Parameters"], shared["ModelDigest"])
    entities = [name for name in ENTITIES if any(f"_{name}-" in key.name for key in status)]
    digest = model_digest(options.model)
    with group_folder(out) as folder:
        with growing_table(folder) as sources:
            wishes = (options.include_poor_fit, options.reliability)
            tables = GroupTables(folder, results, entities, people, provenance, sources, ratings, *wishes)
            quality = tables.write_all(status, roster.warnings)
        sound = [result for result in results if not tables.is_withheld(result)]
        alike = [result for result in sound if result.provenance["ModelDigest"] == digest]
        write_sulcus_maps(folder, alike, tables.left_out, options.model, provenance)
        tables.write_rows("desc-scnshape_morph", gather_networks(folder, alike, tables.keys, provenance), SCORES)
        write_fsaverage_maps(folder, sound, tables.left_out, provenance)
        history.save()

    warnings = [f"These results differ in {text}." for text in mixed] + people.warnings + _cautions(results, status)
    remarks = {
        "are not in the participants or sessions tables": [
            own.key.name for own in results if people.rows and people.of(*own.key.scan[:2]) is None
        ],
        "have several sessions in the participants table, but none in the input, so what differs is n/a": [
            own.key.name for own in results if people.is_ambiguous(*own.key.scan[:2])
        ],
        "are not in the sulcus maps or the mean network, for which --model must be theirs": [
            own.key.name for own in results if own.provenance["ModelDigest"] != digest
        ],
        "fit the template badly, so their numbers are n/a unless you pass --include-poor-fit": [
            own.key.name for own in results if tables.is_withheld(own)
        ],
        "are earlier results of scans that now have another label, and were not counted twice": roster.doubles,
        "have changed since they were rated, so those ratings were not used": ratings.outdated,
        "tables of ratings have changed, and only what they hold now counts": history.changed,
        "have ratings, but no results": [
            ratings.spelt[name]
            for name in sorted(ratings.given.keys() - {normal_name(own.key.name) for own in results})
        ],
        "were processed with warnings, which desc-subjects_status.tsv gives": [
            key.name for key, texts in roster.warnings.items() if texts
        ],
        "tables have been changed since sulcflow wrote them, and were used as they are now": roster.edited,
    }
    for table, names in tables.unpaired.items():
        remarks[f"rows of the table {table} are on one side only, so their asymmetry is n/a"] = names
    for table, names in tables.lacking.items():
        remarks[f"have no table {table}, so the group's lacks them"] = names
    warnings += [text for what, names in remarks.items() for text in _listed(what, names)]
    if options.reliability and not (out / "group/desc-measures_reliability.tsv").exists():
        warnings.append("Nobody has two scans, so there is no table of reliability.")
    write_group_report(
        out,
        results,
        warnings=warnings,
        status=status,
        quality=quality,
        spread=tables.spread,
        fingerprints=tables.fingerprints,
        job_warnings=roster.warnings,
        records=_examples(results),
    )
    with run.recording() as record:
        record({"Name": "group", "Provenance": provenance, "Outputs": group_outputs(out)})
    return warnings


def _cautions(results: list[Finished], status: dict[Key, tuple[str, str]]) -> list[str]:
    warnings = []
    for state in ("failed", "stale", "missing"):
        keys = [key for key, (own, _) in sorted(status.items()) if own == state]
        warnings += _listed(f"are left out as {state}", ["_".join(filter(None, (k.scan.prefix, k.side))) for k in keys])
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
    kinds = {(id(result.provenance), id(result.endings)): result for result in results}  # equal ones are shared
    return [read_record(result.path(RECORD)) for result in kinds.values() if RECORD in result.endings]


def _status(roster: Roster, people: Participants, is_whole_study: bool) -> dict[Key, tuple[str, str]]:
    status = roster.others | {result.key: ("done", "") for result in roster.results}
    present = {key.scan[:2] for key in status}
    subjects = {subject for subject, _ in present}
    for subject, session in people.rows.keys() - present if is_whole_study else ():
        if subject not in subjects or (session and (subject, "") not in present):
            status[Key(Identity(subject, session), "")] = (
                "missing",
                "It is in the participants table, but not in the input.",
            )
    return status


def _listed(what: str, names: list[str]) -> list[str]:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return [f"These {what}: {', '.join(names[:_MOST_LISTED])}{more}."] if names else []
