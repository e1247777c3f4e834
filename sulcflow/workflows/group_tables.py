"""The group's tables, joined with the participants' columns."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from sulcflow.io.cohort import Finished, Key
from sulcflow.io.files import sha256, write_json
from sulcflow.io.participants import Participants
from sulcflow.io.tables import to_number, write_table
from sulcflow.measures import definitions
from sulcflow.measures.anatomy import Row
from sulcflow.measures.cohort import ASYMMETRY, KEYS, asymmetry, sizes, widen
from sulcflow.measures.quality import rank_outliers

Columns = dict[str, tuple[str, str]]


@dataclass
class GroupTables:
    folder: Path
    results: list[Finished]
    people: Participants
    provenance: dict[str, Any]
    sources: list[Row] = field(default_factory=list)

    def write_all(self, status: list[Row]) -> tuple[dict[str, list[Row]], list[Row]]:
        """Gives the long tables, and the quality table."""
        self.write("desc-subjects_status", status, definitions.STATUS)
        long = {name: self.write_measures(name, columns) for name, columns in definitions.TABLES.items()}
        self.write_profiles()
        quality = self.write_quality()
        write_table(self.folder / "desc-sources_checksums.tsv", self.sources)
        description = "Each table that was gathered, relative to the output folder."
        write_json(self.folder / "desc-sources_checksums.json", {"Description": description})
        return long, quality

    def gather(self, result: Finished, table: str) -> list[Row]:
        if rows := result.table(table):
            path = result.path(f"desc-{table}.tsv")
            self.sources.append({"path": path.relative_to(self.folder.parent).as_posix(), "sha256": sha256(path)})
        keys = key_columns(result.key)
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


def key_columns(key: Key) -> Row:
    subject, session, side = key
    return {"participant_id": f"sub-{subject}", "session_id": session and f"ses-{session}", "hemi": side}
