"""A subject's page, from the records in the output folder."""

import glob
import shlex
from collections import defaultdict
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sulcflow.io.files import locked
from sulcflow.io.result_tables import read_result_rows
from sulcflow.io.tables import MISSING, to_number
from sulcflow.io.text import read_json
from sulcflow.outputs import endings
from sulcflow.report.methods import describe_methods
from sulcflow.report.pages import inline_picture, write_page
from sulcflow.study.layout import Destination, anat_folders
from sulcflow.study.publishing import find_records

CORRECTIONS = "corrections"  # the folder in OUT that the page's command reads
LOW_CONFIDENCE = 0.5
_BUDGET_BYTES = 14_500_000  # for figures, meshes and tables
_BYTES_PER_JOB = 250_000  # its tables, which are always there
_SECTIONS = {
    "sulci": ("Sulci", "Named sulci: the main line is thick, side branches are thin, and the banks are tinted."),
    "brainvisa": ("BrainVISA sulci", "The same folds under the 62 names of BrainVISA and ENIGMA."),
    "merged": ("Merged sulci", "The BrainVISA sulci merged into 20, with ENIGMA's four measures."),
    "namedsheets": ("Named sheets", "The sheet midway between the walls of each sulcus, on the white surface."),
    "scn": ("Regions", "Model-labelled regions."),
    "gyri": ("Gyri", "Gyri between pairs of sulci. The sulci that bound them are left unpainted."),
    "skeleton": ("Skeletons", "Sulcal in blue, gyral in orange. Sulcal regions are grey, and the medial wall is dark."),
    "ridges": ("Ridges", "The object's ridges in orange, and its fundi in blue."),
    "sheets": ("Sheets", "Three slices: the object's sheets in colour, and sulcal sheets in black."),
}
# The table under each figure.
_TABLES = {"sulci": "sulci", "brainvisa": "brainvisa", "scn": "scn", "gyri": "gyri", "skeleton": "hemisphere"}
# Each measure of a sheet stands beside the like one of the walls.
_OF_SHEETS = (
    *("name", "sheet_area_mm2", "wall_area_mm2", "sheet_depth_mm", "bottom_depth_mm"),
    *("sheet_top_length_mm", "hull_length_mm"),
)
_OWN_CAPTION = "Your labels are tinted. The main line that was measured in each is thick, and side branches are thin."

Record = dict[str, Any]


def write_subject_report(destination: Destination, command: str = "") -> Path:
    """``command`` is the one that made it, from which the page derives that for corrections."""
    out = destination.out
    page = glob.escape(destination.page)
    with locked(out / "logs" / "locks" / f"{destination.page}.lock"):  # so the last job to finish sees all the others
        if destination.folder == out:
            records, failures = find_records([out], [page, f"{page}_hemi-[LR]"])
        else:
            records, failures = find_records(anat_folders(out, page), ["*"])
        budget = _Budget(_BUDGET_BYTES - _BYTES_PER_JOB * len(records))
        viewers = {record["Name"]: _viewer(out, record, budget) for record in records}
        methods, references = describe_methods(records)
        return write_page(
            out / f"{destination.page}.html",
            "subject.html",
            title=destination.page,
            inputs=sorted({entry["Input"] for entry in (*records, *failures)}),
            failures=failures,
            warnings=[(record["Name"], text) for record in records for text in record["Warnings"]],
            summaries=[_summary(out, record) for record in records],
            sections=_sections(out, records, budget),
            viewers={name: viewer for name, viewer in viewers.items() if viewer},
            left_out=[name for name, viewer in viewers.items() if viewer == {}],
            corrections=out / CORRECTIONS,
            command=_with_corrections(command, out),
            methods=methods,
            references=references,
        )


class _Budget:
    def __init__(self, size: int) -> None:
        self._left = size

    def allows(self, size: int) -> bool:
        if fits := size <= self._left:
            self._left -= size
        return fits


def _output(out: Path, record: Record, ending: str) -> Path | None:
    paths = (out / output["Path"] for output in record["Outputs"] if output["Path"].endswith(f"_{ending}"))
    return next(filter(Path.is_file, paths), None)


def _table(out: Path, record: Record, name: str) -> list[dict[str, str]]:
    path = _output(out, record, endings.table_ending(name).of(name))
    rows = read_result_rows(path) if path else []
    # The summary says it once.
    return [{column: cell for column, cell in row.items() if column != "named_together"} for row in rows]


def _viewer(out: Path, record: Record, budget: _Budget) -> dict[str, Any] | None:
    """None if the job has no 3D view, and empty if the page has no room for it."""
    if not (path := _output(out, record, endings.VIEWER.of())):
        return None
    if not budget.allows(path.stat().st_size):
        return {}
    profiles = defaultdict(list)
    for point in _table(out, record, "profile"):
        profiles[point["name"]].append(None if point["depth_mm"] == MISSING else round(float(point["depth_mm"]), 1))
    measures = {name: _table(out, record, name) for name in endings.NOMENCLATURES}
    return read_json(path) | {"measures": measures, "profiles": profiles}


def _summary(out: Path, record: Record) -> dict[str, Any]:
    sulci = _table(out, record, "sulci")
    both = [*sulci, *_table(out, record, "brainvisa")]
    unsure = [row for row in both if to_number(row["confidence"]) < LOW_CONFIDENCE]
    return {
        "name": record["Name"],
        "sulci": len(sulci),
        "found": sum(row["length_mm"] != MISSING for row in sulci),
        "absent": [row["name"] for row in sulci if row.get("present") == "0"],
        "corrected": [row["name"] for row in both if row.get("corrected") == "1"],
        "unsure": sorted(unsure, key=lambda row: float(row["confidence"])),
        "named_together": record.get("NamedTogether", []),
        "whole": next(iter(_table(out, record, "hemisphere")), {}),
        "quality": next(iter(_table(out, record, "qc")), {}),
        "sources": record["Provenance"]["SourceFiles"],
    }


def _sections(out: Path, records: list[Record], budget: _Budget) -> list[dict[str, Any]]:
    """One for each kind of figure, with the jobs side by side."""
    own = dict.fromkeys(name for record in records for name in record.get("OwnSulci", ()))
    kinds = [(name, name, _TABLES.get(name, ""), *texts) for name, texts in _SECTIONS.items()]
    kinds += [(f"own-{name}", name, name, f"Your sulci: {name}", _OWN_CAPTION) for name in own]
    sections = []
    for anchor, figure, table, title, caption in kinds:
        panels = []
        for record in records:
            if path := _output(out, record, endings.FIGURE.of(figure)):
                fits = budget.allows(path.stat().st_size * 4 // 3)
                source = inline_picture(path.read_bytes()) if fits else quote(path.relative_to(out).as_posix())
                rows = _table(out, record, table) if table else []
                rows = _sheet_rows(out, record) if anchor == "namedsheets" else rows
                panels.append({"name": record["Name"], "picture": source, "rows": rows})
            elif anchor == "merged" and (rows := _merged_sulci(out, record)):
                panels.append({"name": record["Name"], "picture": "", "rows": rows})
        if panels:
            sections.append({"id": anchor, "title": title, "caption": caption, "panels": panels})
    return sections


def _sheet_rows(out: Path, record: Record) -> list[dict[str, str]]:
    rows = (row for name in endings.NOMENCLATURES for row in _table(out, record, name))
    return [{column: row[column] for column in _OF_SHEETS} for row in rows if row.keys() >= set(_OF_SHEETS)]


def _merged_sulci(out: Path, record: Record) -> list[dict[str, str]]:
    """A table of that name may be an atlas's, which then has labels too."""
    return [] if _output(out, record, endings.LABELS.of("merged")) else _table(out, record, "merged")


def _with_corrections(command: str, out: Path) -> str:
    """The command with the flag that reads the page's tables. Hemispheres without a table stay as they are."""
    kept = []
    words = iter(shlex.split(command) or ["sulcflow", "IN", str(out), "participant"])
    for word in words:
        if word == "--corrections":
            next(words, None)
        elif not word.startswith(("--corrections=", "--drop-corrections", "--drop_corrections")):
            kept.append(word)
    return shlex.join([*kept, "--corrections", str(out / CORRECTIONS / "{name}_corrections.tsv")])
