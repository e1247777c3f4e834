"""Score a model on a labelled hemisphere that it has not seen."""

from collections.abc import Mapping, Sequence

import numpy as np

from sulcflow.arrays import Floats, Ints
from sulcflow.measures.accuracy import border_points, curve_error, dice, directed_distances, longest_shared_mm
from sulcflow.measures.anatomy import Row
from sulcflow.mesh.surface import Surface
from sulcflow.scn.labeling import Labeling
from sulcflow.sulci.protocol import Protocol
from sulcflow.sulci.tracing import Sulcus

ALL_BORDERS = "all_borders"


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


def score_sulci(sulci: Sequence[Sulcus], references: Mapping[str, Floats]) -> list[Row]:
    """The mean and the greatest distance in both directions (Shi et al. 2007, Table 2), where there is a reference."""
    shared = longest_shared_mm([sulcus.points for sulcus in sulci if not sulcus.missing])
    rows = []
    for sulcus in sulci:
        if len(reference := references[sulcus.name]):
            there, back = (np.array([np.nan]),) * 2 if sulcus.missing else directed_distances(sulcus.points, reference)
            distances = {"d_am_mm": there.mean(), "d_ma_mm": back.mean(), "h_am_mm": there.max(), "h_ma_mm": back.max()}
            others = {"confidence": sulcus.confidence, "longest_shared_mm": shared}
            rows.append({"name": sulcus.name, "error_mm": (there.mean() + back.mean()) / 2, **distances, **others})
    return rows


def best_candidate_error(candidates: Sequence[Floats], reference: Floats) -> float:
    """What no choice among the candidates can beat."""
    return min((curve_error(curve, reference) for curve in candidates if len(reference)), default=np.nan)
