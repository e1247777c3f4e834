"""Quality scores of a hemisphere, and outliers in a cohort."""

from collections.abc import Mapping, Sequence

import numpy as np

from sulcflow.arrays import Floats
from sulcflow.measures.accuracy import border_points, curve_error
from sulcflow.measures.anatomy import Missing, Row
from sulcflow.measures.definitions import QUALITY
from sulcflow.mesh.surface import Surface
from sulcflow.scn.labeling import Labeling
from sulcflow.space.description import CURVATURE
from sulcflow.space.registration import POOR_DISTANCE_MM, POOR_FIT, Alignment
from sulcflow.sulci.protocol import Protocol
from sulcflow.sulci.tracing import Sulcus

OUTLIER_Z = 3.5
LEAST_COHORT = 5
_POOR = {"template_fit": POOR_FIT, "shape_distance_mm": POOR_DISTANCE_MM}  # in any cohort
# The direction in which each score is bad, times the least spread that is assumed for it.
_BAD = {
    "template_fit": -0.01,
    "shape_distance_mm": 0.2,
    "folding_strength_per_mm": -0.004,
    "label_confidence": -0.005,
    "sulcus_confidence": -0.02,
    "sulci_missing": 0.25,
    "sulcus_label_distance_mm": 0.15,
    "holes": 0.25,
    "handles": 0.25,
}


def score_quality(
    surface: Surface,
    alignment: Alignment | None,
    labeling: Labeling | None,
    sulci: Sequence[Sulcus],
    protocol: Protocol | None,
) -> Row:
    row: Row = dict.fromkeys(QUALITY, Missing("its workflow did not run"))
    row.update(
        euler_number=surface.euler_number, components=surface.n_components, holes=surface.n_holes, handles=surface.genus
    )
    if alignment:
        row.update(template_fit=alignment.fit, shape_distance_mm=alignment.shape_distance_mm)
        # A smoothed brain fits the template, which is an average, better than a sound one.
        squares = np.average(alignment.features[:, CURVATURE] ** 2, weights=alignment.surface.vertex_areas)
        row["folding_strength_per_mm"] = np.sqrt(squares)
    if labeling:
        row["label_confidence"] = np.nan_to_num(labeling.confidence[1:]).mean()
    if sulci:
        row["sulci_missing"] = sum(bool(sulcus.missing) for sulcus in sulci)
        row["sulcus_confidence"] = _mean([sulcus.confidence for sulcus in sulci if np.isfinite(sulcus.confidence)])
    if labeling and sulci and protocol:
        pairs = [
            (sulcus.points, border_points(surface, labeling.labels, labeling.regions, definition))
            for sulcus, definition in zip(sulci, protocol.sulci, strict=True)
            if not definition.through
        ]
        row["sulcus_label_distance_mm"] = _mean([curve_error(*pair) for pair in pairs if all(map(len, pair))])
    return row


def rank_outliers(scores: Mapping[str, Floats]) -> tuple[Floats, list[list[str]]]:
    """Each hemisphere's worst robust z-score, NaN in too small a cohort, and the scores in which it is an outlier."""
    count = len(next(iter(scores.values())))
    worst, flags = np.full(count, np.nan), [list[str]() for _ in range(count)]
    for name, bad in _BAD.items():
        values = scores[name]
        is_flagged = np.sign(bad) * (values - _POOR.get(name, np.nan)) > 0
        if np.isfinite(values).sum() >= LEAST_COHORT:
            deviations = values - np.nanmedian(values)
            z = np.sign(bad) * deviations / max(1.4826 * np.nanmedian(np.abs(deviations)), abs(bad))
            worst = np.fmax(worst, z)
            is_flagged |= z > OUTLIER_Z
        for index in np.flatnonzero(is_flagged):
            flags[index].append(name)
    return worst, flags


def _mean(values: list[float]) -> float | Missing:
    return float(np.mean(values)) if values else Missing("no sulcus was detected")
