"""Score a model on a labelled hemisphere that it has not seen."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, Ints
from sulcflow.measures.accuracy import border_points, curve_error, dice, directed_distances, longest_shared_mm
from sulcflow.measures.anatomy import Row
from sulcflow.mesh.surface import Surface
from sulcflow.scn.labeling import Labeling
from sulcflow.sulci.protocol import Protocol
from sulcflow.sulci.tracing import ABSENT, Sulcus

ALL_BORDERS = "all_borders"
DISTANCES = ("error_mm", "d_am_mm", "d_ma_mm", "h_am_mm", "h_ma_mm")
# What a sulcus can be scored against: the user's curve, a border between regions, a curve that we derived from the
# regions, the Destrieux labels, or nothing.
CURVE, BORDER, DERIVED, DESTRIEUX, NO_REFERENCE = "curve", "border", "derived", "destrieux", "none"


class ReferenceCurve(NamedTuple):
    kind: str
    points: Floats
    best_candidate_mm: float = np.nan  # the least error among the candidates of the paper's method


def score_regions(surface: Surface, labeling: Labeling, truth: Ints, regions: Sequence[str]) -> list[Row]:
    """``regions`` are the model's, followed by any that only the truth has."""
    overlap = dice(surface, labeling.labels, truth, len(regions))
    confidence = dict(zip(labeling.regions, labeling.confidence, strict=True))
    return [
        {"name": name, "dice": overlap[k], "confidence": confidence.get(name, np.nan)}
        for k, name in enumerate(regions)
        if k
    ]


def border_distances(
    surface: Surface, found: Ints, truth: Ints, regions: Sequence[str], protocol: Protocol | None
) -> dict[str, Row]:
    """Every d_am and d_ma (Yang et al. 2012) of all borders together, and of each sulcus that is one."""
    middles = surface.vertices[surface.edges].mean(1)
    pairs = {ALL_BORDERS: [middles[np.not_equal(*labels[surface.edges].T)] for labels in (found, truth)]}
    for sulcus in protocol.sulci if protocol else ():
        if not sulcus.through:
            pairs[sulcus.name] = [border_points(surface, labels, regions, sulcus) for labels in (found, truth)]
    distances = {name: directed_distances(*pair) for name, pair in pairs.items() if all(map(len, pair))}
    return {name: {"d_am": there.round(2), "d_ma": back.round(2)} for name, (there, back) in distances.items()}


def score_sulci(sulci: Sequence[Sulcus], curves: Mapping[str, ReferenceCurve], f1: Mapping[str, float]) -> list[Row]:
    """A row for each sulcus, with its distances from its reference curve and its naming F1, where it has either."""
    shared = longest_shared_mm([sulcus.points for sulcus in sulci if not sulcus.missing])
    rows = []
    for sulcus in sulci:
        curve = curves.get(sulcus.name)
        if curve is None or not len(curve.points):
            curve = ReferenceCurve(DESTRIEUX if sulcus.name in f1 else NO_REFERENCE, np.empty((0, 3)))
        # A brain may truly lack a variable sulcus, unless its reference shows one.
        may_lack_it = sulcus.missing == ABSENT and curve.kind == NO_REFERENCE
        rows.append(
            {
                "name": sulcus.name,
                **_distances(sulcus.points, curve.points),
                "confidence": sulcus.confidence,
                "longest_shared_mm": shared,
                "reference": curve.kind,
                "best_candidate_mm": curve.best_candidate_mm,
                "f1": f1.get(sulcus.name, np.nan),
                "missing": int(bool(sulcus.missing) and not may_lack_it),
            }
        )
    return rows


def _distances(found: Floats, reference: Floats) -> Row:
    """The mean and the greatest distance in both directions (Shi et al. 2007, Table 2)."""
    if not len(found) or not len(reference):
        return dict.fromkeys(DISTANCES, np.nan)
    there, back = directed_distances(found, reference)
    error = (there.mean() + back.mean()) / 2
    return dict(zip(DISTANCES, (error, there.mean(), back.mean(), there.max(), back.max()), strict=True))


def best_candidate_error(candidates: Sequence[Floats], reference: Floats) -> float:
    """What no choice among the candidates can beat."""
    return min((curve_error(curve, reference) for curve in candidates if len(reference)), default=np.nan)
