"""The group's tables, joined with the participants' columns. They are built on disk, one scan at a time."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from sulcflow.io.files import sha256, write_json
from sulcflow.io.growing_table import GrowingTable, growing_table
from sulcflow.io.tables import MISSING, to_number
from sulcflow.measures import definitions
from sulcflow.measures.anatomy import Row
from sulcflow.measures.cohort import ASYMMETRY, KEYS, asymmetry, sizes, widen
from sulcflow.measures.quality import rank_outliers
from sulcflow.report.distributions import Distributions
from sulcflow.report.group import PLOTTED
from sulcflow.study.cohort import Finished, Key
from sulcflow.study.participants import Participants

Columns = dict[str, tuple[str, str]]


def write_group_tables(
    folder: Path, results: list[Finished], status: list[Row], people: Participants, provenance: dict[str, Any]
) -> tuple[dict[str, Distributions], list[Row]]:
    """Gives what the report shows: the distributions in each table, and the quality table."""
    with growing_table(folder) as sources:
        tables = _Writer(folder, results, people, provenance, sources)
        tables.write_rows("desc-subjects_status", status, definitions.STATUS)
        spread = {name: tables.write_measures(name, columns) for name, columns in definitions.TABLES.items()}
        tables.write_profiles()
        quality = tables.write_quality()
        sources.write(folder / "desc-sources_checksums.tsv")
    description = "Each table that was gathered, relative to the output folder."
    write_json(folder / "desc-sources_checksums.json", {"Description": description})
    return spread, quality


def key_columns(key: Key) -> Row:
    subject, session, side = key
    return {"participant_id": f"sub-{subject}", "session_id": session and f"ses-{session}", "hemi": side}


@dataclass
class _Writer:
    folder: Path
    results: list[Finished]
    people: Participants
    provenance: dict[str, Any]
    sources: GrowingTable

    def gather(self, result: Finished, table: str) -> list[Row]:
        if rows := result.table(table):
            path = result.path(f"desc-{table}.tsv")
            self.sources.extend([{"path": path.relative_to(self.folder.parent).as_posix(), "sha256": sha256(path)}])
        keys = key_columns(result.key)
        return [keys | row for row in rows]

    def write(self, stem: str, table: GrowingTable, columns: Columns) -> None:
        """With the participants' columns at the end. One whose name is taken gets ``participant_`` before it."""
        if not table.columns:
            return
        added = [f"participant_{name}" if name in table.columns else name for name in self.people.columns]
        table.write(self.folder / f"{stem}.tsv", added, self._about)
        described = definitions.sidecar_columns(definitions.GROUP_KEYS | columns)
        sidecar = {name: described[name] for name in table.columns if name in described}
        sidecar |= {name: {"Description": "From the participants table."} for name in added}
        write_json(self.folder / f"{stem}.json", {"format_version": 1, **sidecar, "Provenance": self.provenance})

    def write_rows(self, stem: str, rows: Iterable[Row], columns: Columns) -> None:
        with growing_table(self.folder) as table:
            table.extend(rows)
            self.write(stem, table, columns)

    def _about(self, cells: list[str]) -> list[str | None]:
        """The participant's cells, for a row that starts with its subject and session."""
        session = "" if cells[1] == MISSING else cells[1].removeprefix("ses-")
        person = self.people.of(cells[0].removeprefix("sub-"), session) or {}
        return [person.get(name) for name in self.people.columns]

    def write_measures(self, name: str, columns: Columns) -> Distributions:
        compared = {measure: (f"The asymmetry of {measure}: {ASYMMETRY}", "") for measure in sizes(list(columns))}
        spread, folder = Distributions(PLOTTED.get(name, ())), self.folder
        with growing_table(folder) as long, growing_table(folder) as wide, growing_table(folder) as sided:
            for _, sides in groupby(self.results, key=lambda result: result.key[:2]):
                rows = [row for result in sides for row in self.gather(result, f"{name}_morph")]
                long.extend(rows)
                if name != "hemisphere":  # which has a row per hemisphere already
                    wide.extend(widen(rows, list(columns)))
                sided.extend(asymmetry(rows, list(compared)))
                spread.extend(rows)
            wide_columns = {f"{part}_{measure}": text for part in spread.names for measure, text in columns.items()}
            self.write(f"desc-{name}_morph", long, columns)
            self.write(f"desc-{name}wide_morph", wide, wide_columns)
            self.write(f"desc-{name}asymmetry_morph", sided, compared)
        return spread

    def write_profiles(self) -> None:
        names = {str(place): f"depth{place:03}_mm" for place in range(1, 101)}
        columns = {name: (f"Depth at point {place} of 100.", "mm") for place, name in names.items()}
        with growing_table(self.folder) as table:
            for result in self.results:
                rows: dict[str, Row] = {}
                for point in self.gather(result, "sulci_profile"):
                    if point["name"] not in rows:
                        rows[point["name"]] = {key: point[key] for key in (*KEYS, "name")}
                    rows[point["name"]][names[point["position"]]] = point["depth_mm"]
                table.extend(rows.values())
            self.write("desc-sulci_profile", table, columns)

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
        self.write_rows("desc-hemisphere_qc", rows, definitions.QUALITY | definitions.OUTLIERS)
        return rows
