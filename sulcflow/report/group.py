"""The group's page."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sulcflow.io.tables import format_cell
from sulcflow.measures.anatomy import Row
from sulcflow.report.distributions import Distributions
from sulcflow.report.figures import png_of
from sulcflow.report.methods import describe_methods
from sulcflow.report.pages import inline_picture, write_page

_SIDE_COLOURS = {"L": "#0b5cad", "R": "#d9730d"}
_SCORES = (
    "template_fit",
    "shape_distance_mm",
    "folding_strength_per_mm",
    "label_confidence",
    "sulcus_confidence",
    "sulcus_label_distance_mm",
)
PLOTTED = {
    "hemisphere": ("cortex_area_mm2", "sulcal_length_mm", "gyral_length_mm", "gyrification_index"),
    "sulci": ("length_mm", "mean_depth_mm", "width_mm"),
    "scn": ("area_mm2", "thickness_mm", "crown_length_mm"),
    "gyri": ("area_mm2", "thickness_mm", "crown_length_mm"),
}
_RANGES = "the median, the middle half and the full range. Left is blue, and right is orange."


def write_group_report(
    out: Path,
    *,
    warnings: list[str],
    status: list[Row],
    quality: list[Row],
    spread: dict[str, Distributions],
    records: list[dict[str, Any]],
) -> Path:
    scores = Distributions(_SCORES)
    scores.extend(quality)
    figures = [(_histograms(scores), "Quality scores."), (_histograms(spread["hemisphere"]), "Whole hemispheres.")]
    for name, title in (("sulci", "Sulci"), ("scn", "Regions"), ("gyri", "Gyri")):
        if spread[name].names:
            figures.append((_ranges(spread[name]), f"{title}: {_RANGES}"))
    for side in "LR":
        if (path := out / "group" / f"hemi-{side}_desc-sulci_figure.png").exists():
            caption = f"Where the sulci of hemisphere {side} lie. The colour is fuller where more subjects agree."
            figures.append((path.read_bytes(), caption))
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


def _histograms(spread: Distributions) -> bytes:
    figure = Figure(figsize=(14, 2.4), dpi=100, layout="constrained")
    for axes, measure in zip(figure.subplots(1, len(spread.values)), spread.values, strict=True):
        values = list(spread.values[measure].values())
        axes.set(xlabel=measure if values else f"{measure}: n/a")
        if values:
            axes.hist(np.concatenate(values), bins=25, color="0.45")
    return png_of(figure)


def _ranges(spread: Distributions) -> bytes:
    places = {name: place for place, name in enumerate(spread.names)}
    figure = Figure(figsize=(14, min(1 + 0.24 * len(places), 100)), dpi=100, layout="constrained")
    panels = figure.subplots(1, len(spread.values), sharey=True)
    panels[0].set_yticks(range(len(places)), list(places), parse_math=False)
    panels[0].set_ylim(len(places) - 0.5, -0.5)
    for axes, measure in zip(panels, spread.values, strict=True):
        values = spread.values[measure]
        axes.set(xlabel=measure if values else f"{measure}: n/a")
        if values:
            heights = [places[name] + (-0.17 if side == "L" else 0.17) for name, side in values]
            colours = [_SIDE_COLOURS[side] for _, side in values]
            low, first, median, third, high = np.array(
                [np.percentile(own, (0, 25, 50, 75, 100)) for own in values.values()]
            ).T
            axes.hlines(heights, low, high, colours, linewidth=0.8)
            axes.hlines(heights, first, third, colours, linewidth=4, alpha=0.6)
            axes.scatter(median, heights, 14, colours)
    return png_of(figure)
