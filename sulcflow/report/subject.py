"""A subject's page, from the records in the output folder."""

import glob
from pathlib import Path
from typing import Any
from urllib.parse import quote

from filelock import FileLock

from sulcflow.io.tables import read_table
from sulcflow.io.text import read_json
from sulcflow.report.methods import describe_methods
from sulcflow.report.pages import inline_picture, write_page
from sulcflow.study.layout import Destination, anat_folders
from sulcflow.study.publishing import find_records

_BUDGET_BYTES = 11_000_000  # for figures and meshes, beside 2.3 MB of NiiVue
_VENDOR = Path(__file__).parent / "vendor"
_FIGURES = {
    "skeleton": "Skeletons: sulcal in blue, gyral in orange. Sulcal regions are grey, and the medial wall is dark.",
    "sulci": "Named sulci.",
    "scn": "Model-labelled regions.",
    "gyri": "Gyri between pairs of sulci, which are marked in black.",
    "ridges": "The object's ridges in orange, and its fundi in blue.",
    "sheets": "A sagittal, a coronal and an axial slice: the object's sheets in colour, and sulcal sheets in black.",
}
_TABLES = {
    "hemisphere_qc": "Quality",
    "sulci_morph": "Sulci",
    "scn_morph": "Regions",
    "gyri_morph": "Gyri",
    "hemisphere_morph": "Hemisphere",
}


def write_subject_report(destination: Destination) -> Path:
    out, page = destination.out, glob.escape(destination.page)
    (locks := out / "logs" / "locks").mkdir(parents=True, exist_ok=True)
    with FileLock(locks / f"{destination.page}.lock"):  # so the last job to finish sees all the others
        folders, prefix = ([out], page) if destination.folder == out else (anat_folders(out, page), "*")
        records, failures = find_records(folders, prefix)
        budget = _Budget()
        viewers = {r["Name"]: _output(out, r, "desc-sulcflow_viewer.json") for r in records}
        shown = {name: read_json(path) for name, path in viewers.items() if path and budget.allows(path.stat().st_size)}
        methods, references = describe_methods(records)
        return write_page(
            out / f"{destination.page}.html",
            "subject.html",
            title=destination.page,
            inputs=sorted({entry["Input"] for entry in (*records, *failures)}),
            failures=failures,
            warnings=[(record["Name"], text) for record in records for text in record["Warnings"]],
            jobs=[_section(out, record, budget) for record in records],
            viewers=shown,
            left_out=[name for name, path in viewers.items() if path and name not in shown],
            niivue=(_VENDOR / "niivue.umd.js").read_text(encoding="utf-8").replace("</script", "<\\/script")
            if shown
            else "",
            niivue_licence=(_VENDOR / "LICENSE").read_text(encoding="utf-8"),
            methods=methods,
            references=references,
        )


class _Budget:
    def __init__(self) -> None:
        self._left = _BUDGET_BYTES

    def allows(self, size: int) -> bool:
        if fits := size <= self._left:
            self._left -= size
        return fits


def _output(out: Path, record: dict[str, Any], ending: str) -> Path | None:
    paths = (out / output["Path"] for output in record["Outputs"] if output["Path"].endswith(f"_{ending}"))
    return next(filter(Path.is_file, paths), None)


def _section(out: Path, record: dict[str, Any], budget: _Budget) -> dict[str, Any]:
    figures = []
    for name, caption in _FIGURES.items():
        if path := _output(out, record, f"desc-{name}_figure.png"):
            fits = budget.allows(path.stat().st_size * 4 // 3)
            figures.append(
                (inline_picture(path.read_bytes()) if fits else quote(path.relative_to(out).as_posix()), caption)
            )
    tables = {
        title: read_table(path) for stem, title in _TABLES.items() if (path := _output(out, record, f"desc-{stem}.tsv"))
    }
    return {"name": record["Name"], "figures": figures, "tables": tables, "provenance": record["Provenance"]}
