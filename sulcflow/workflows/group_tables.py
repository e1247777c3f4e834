"""The group's tables, joined with the participants' columns. They are built on disk, one scan at a time."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from sulcflow.io.cohort import Finished, Key
from sulcflow.io.files import sha256, write_json
from sulcflow.io.growing_table import GrowingTable, growing_table
from sulcflow.io.participants import Participants
from sulcflow.io.tables import MISSING, to_number
from sulcflow.measures import definitions
from sulcflow.measures.anatomy import Row
from sulcflow.measures.cohort import ASYMMETRY, KEYS, Distributions, asymmetry, sizes, widen
from sulcflow.measures.quality import rank_outliers
from sulcflow.report.group import PLOTTED

Columns = dict[str, tuple[str, str]]


def write_group_tables(
    folder: Path, results: list[Finished], status: list[Row], people: Participants, provenance: dict[str, Any]
) -> tuple[dict[str, Distributions], list[Row]]:
    """Gives what the report shows: the distributions in each table, and the quality table."""
    with growing_table(folder) as sources:
        tables = _Writer(folder, results, people, provenance, sources)
        with tables.table("desc-subjects_status", definitions.STATUS) as table:
            table.extend(status)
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

    @contextmanager
    def table(self, stem: str, columns: Columns) -> Iterator[GrowingTable]:
        """A table to fill. The participants' columns follow, with ``participant_`` before a name that is taken."""
        with growing_table(self.folder) as table:
            yield table
            if not table.columns:
                return
            added = [f"participant_{name}" if name in table.columns else name for name in self.people.columns]
            table.write(self.folder / f"{stem}.tsv", added, self._about)
        described = definitions.sidecar_columns(definitions.GROUP_KEYS | columns)
        sidecar = {name: described[name] for name in table.columns if name in described}
        sidecar |= {name: {"Description": "From the participants table."} for name in added}
        write_json(self.folder / f"{stem}.json", {"format_version": 1, **sidecar, "Provenance": self.provenance})

    def _about(self, cells: list[str]) -> list[str | None]:
        """The participant's cells, for a row that starts with its subject and session."""
        session = "" if cells[1] == MISSING else cells[1].removeprefix("ses-")
        person = self.people.of(cells[0].removeprefix("sub-"), session) or {}
        return [person.get(name) for name in self.people.columns]

    def write_measures(self, name: str, columns: Columns) -> Distributions:
        compared = {measure: (f"The asymmetry of {measure}: {ASYMMETRY}", "") for measure in sizes(list(columns))}
        spread, wide_columns = Distributions(PLOTTED.get(name, ())), Columns()
        with ExitStack() as stack:
            long, wide, sided = (
                stack.enter_context(self.table(f"desc-{name}{shape}_morph", own))
                for shape, own in (("", columns), ("wide", wide_columns), ("asymmetry", compared))
            )
            for _, sides in groupby(self.results, key=lambda result: result.key[:2]):
                rows = [row for result in sides for row in self.gather(result, f"{name}_morph")]
                long.extend(rows)
                if name != "hemisphere":  # which has a row per hemisphere already
                    wide.extend(widen(rows, list(columns)))
                sided.extend(asymmetry(rows, list(compared)))
                spread.extend(rows)
            wide_columns |= {f"{part}_{measure}": text for part in spread.names for measure, text in columns.items()}
        return spread

    def write_profiles(self) -> None:
        names = {str(place): f"depth{place:03}_mm" for place in range(1, 101)}
        columns = {name: (f"Depth at point {place} of 100.", "mm") for place, name in names.items()}
        with self.table("desc-sulci_profile", columns) as table:
            for result in self.results:
                rows: dict[str, Row] = {}
                for point in self.gather(result, "sulci_profile"):
                    if point["name"] not in rows:
                        rows[point["name"]] = {key: point[key] for key in (*KEYS, "name")}
                    rows[point["name"]][names[point["position"]]] = point["depth_mm"]
                table.extend(rows.values())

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
        with self.table("desc-hemisphere_qc", definitions.QUALITY | definitions.OUTLIERS) as table:
            table.extend(rows)
        return rows
