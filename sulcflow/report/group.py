"""The group's page."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sulcflow.io.tables import format_cell, to_number
from sulcflow.measures.anatomy import Row
from sulcflow.report.figures import png_of
from sulcflow.report.methods import describe_methods
from sulcflow.report.pages import inline_picture, write_page

_SIDE_COLOURS = {"L": "#0b5cad", "R": "#d9730d"}
_SCORES = ("template_fit", "shape_distance_mm", "label_confidence", "sulcus_confidence", "sulcus_label_distance_mm")
_PLOTTED = {
    "sulci": ("Sulci", ("length_mm", "mean_depth_mm", "width_mm")),
    "scn": ("Regions", ("area_mm2", "thickness_mm", "crown_length_mm")),
    "gyri": ("Gyri", ("area_mm2", "thickness_mm", "crown_length_mm")),
}


def write_group_report(
    out: Path,
    *,
    warnings: list[str],
    status: list[Row],
    quality: list[Row],
    tables: dict[str, list[Row]],
    records: list[dict[str, Any]],
) -> Path:
    figures = [(_histograms(quality, _SCORES), "Quality scores.")]
    figures += [
        (
            _histograms(
                tables["hemisphere"], ("cortex_area_mm2", "sulcal_length_mm", "gyral_length_mm", "gyrification_index")
            ),
            "Whole hemispheres.",
        )
    ]
    for name, (title, measures) in _PLOTTED.items():
        if tables[name]:
            figures.append(
                (
                    _ranges(tables[name], measures),
                    f"{title}: the median, the middle half and the full range. Left is blue, and right is orange.",
                )
            )
    for side in "LR":
        if (path := out / "group" / f"hemi-{side}_desc-sulci_figure.png").exists():
            figures.append(
                (
                    path.read_bytes(),
                    f"Where the sulci of hemisphere {side} lie. The colour is fuller where more subjects agree.",
                )
            )
    columns = ["session_id", "hemi", "worst_z", "flags", *_SCORES, "sulci_missing", "euler_number"]
    methods, references = describe_methods(records)
    return write_page(
        out / "group.html",
        "group.html",
        title="Group report",
        warnings=warnings,
        done=sum(row["status"] == "done" for row in status),
        absent=[row for row in status if row["status"] != "done"],
        columns=columns,
        rows=[
            (row["participant_id"], bool(row["flags"]), [format_cell(row.get(name)) for name in columns])
            for row in quality
        ],
        figures=[(inline_picture(png), caption) for png, caption in figures],
        files=sorted(path.name for path in (out / "group").glob("*.tsv")),
        methods=methods,
        references=references,
    )


def _histograms(rows: list[Row], measures: tuple[str, ...]) -> bytes:
    figure = Figure(figsize=(14, 2.4), dpi=100, layout="constrained")
    for axes, measure in zip(figure.subplots(1, len(measures)), measures, strict=True):
        values = np.array([to_number(row.get(measure)) for row in rows])
        axes.set(xlabel=measure if np.isfinite(values).any() else f"{measure}: n/a")
        if np.isfinite(values).any():
            axes.hist(values[np.isfinite(values)], bins=25, color="0.45")
    return png_of(figure)


def _ranges(rows: list[Row], measures: tuple[str, ...]) -> bytes:
    places = {name: place for place, name in enumerate(dict.fromkeys(row["name"] for row in rows))}
    figure = Figure(figsize=(14, min(1 + 0.24 * len(places), 100)), dpi=100, layout="constrained")
    panels = figure.subplots(1, len(measures), sharey=True)
    panels[0].set_yticks(range(len(places)), list(places), parse_math=False)
    panels[0].set_ylim(len(places) - 0.5, -0.5)
    for axes, measure in zip(panels, measures, strict=True):
        values = defaultdict(list)
        for row in rows:
            if not np.isnan(value := to_number(row.get(measure))):
                values[places[row["name"]] + (-0.17 if row["hemi"] == "L" else 0.17), row["hemi"]].append(value)
        axes.set(xlabel=measure if values else f"{measure}: n/a")
        if values:
            heights, colours = [height for height, _ in values], [_SIDE_COLOURS[side] for _, side in values]
            low, first, median, third, high = np.array(
                [np.percentile(own, (0, 25, 50, 75, 100)) for own in values.values()]
            ).T
            axes.hlines(heights, low, high, colours, linewidth=0.8)
            axes.hlines(heights, first, third, colours, linewidth=4, alpha=0.6)
            axes.scatter(median, heights, 14, colours)
    return png_of(figure)
