"""Quality scores of a hemisphere, and outliers in a cohort. They need no reference."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, Ints
from sulcflow.measures.accuracy import border_points, nearest_distances
from sulcflow.measures.misfit import MISFIT_LIMIT
from sulcflow.measures.rows import Missing, Row
from sulcflow.mesh.surface import Surface
from sulcflow.scn.labeling import Labeling
from sulcflow.space.description import CURVATURE
from sulcflow.space.registration import POOR_DISTANCE_MM, POOR_FIT, Registration
from sulcflow.sulci.protocol import Protocol
from sulcflow.sulci.tracing import ABSENT, Sulcus

OUTLIER_Z = 3.5  # the usual limit for a z-score from the median and the MAD
LEAST_COHORT = 5  # fewer hemispheres tell nothing about the spread
_MAD_TO_SD = 1.4826  # a normal distribution's standard deviation, over its median absolute deviation
_HIGH = 1
_LOW = -1


class _Rule(NamedTuple):
    """When a score makes its hemisphere an outlier."""

    bad_side: int  # _HIGH or _LOW
    least_spread: float  # assumed even if the cohort varies less, so that a trifle is no outlier
    poor: float = np.nan  # beyond this, the score is poor in any cohort


_RULES = {
    "template_fit": _Rule(_LOW, 0.01, poor=POOR_FIT),
    "shape_distance_mm": _Rule(_HIGH, 0.2, poor=POOR_DISTANCE_MM),
    "folding_strength_per_mm": _Rule(_LOW, 0.004),
    "label_confidence": _Rule(_LOW, 0.005),
    "sulcus_confidence": _Rule(_LOW, 0.02),
    "sulci_missing": _Rule(_HIGH, 0.25),
    "sulcus_label_distance_mm": _Rule(_HIGH, 0.15),
    "holes": _Rule(_HIGH, 0.25),
    "handles": _Rule(_HIGH, 0.25),
    "corrected_handles": _Rule(_HIGH, 5.0),
    "local_misfit": _Rule(_HIGH, 0.25, poor=MISFIT_LIMIT),
    "side_difference": _Rule(_HIGH, 0.01),
    "volume_warnings": _Rule(_HIGH, 1.0, poor=0),
}


def score_shape(registration: Registration) -> Row:
    """Score how much a hemisphere looks like a brain.

    Parameters
    ----------
    registration : Registration
        The hemisphere, on the template's grid.

    Returns
    -------
    dict
        ``template_fit``, ``shape_distance_mm`` and ``folding_strength_per_mm``, as in ``definitions.QUALITY``.
    """
    # A smoothed brain fits the template, which is an average, better than a sound one. Its weak folding gives it away.
    curvature = registration.features[:, CURVATURE]
    mean_square = np.average(curvature**2, weights=registration.surface.vertex_areas)
    return {
        "template_fit": registration.fit,
        "shape_distance_mm": registration.shape_distance_mm,
        "folding_strength_per_mm": np.sqrt(mean_square),
    }


def score_sulci(surface: Surface, sulci: Sequence[Sulcus], labeling: Labeling | None, protocol: Protocol) -> Row:
    """Score how well the sulci of a hemisphere were found.

    Parameters
    ----------
    surface : Surface
        The white surface.
    sulci : sequence of Sulcus
        The sulci that were looked for, those that are missing included.
    labeling : Labeling or None
        The hemisphere's regions.
    protocol : Protocol
        It says which borders between the regions should follow which sulcus.

    Returns
    -------
    dict
        ``sulci_missing`` and ``sulcus_confidence``, and with a labelling ``sulcus_label_distance_mm``, as in
        ``definitions.QUALITY``.
    """
    missed = [sulcus for sulcus in sulci if sulcus.missing and sulcus.missing != ABSENT]
    confidences = [sulcus.confidence for sulcus in sulci if np.isfinite(sulcus.confidence)]
    row: Row = {"sulci_missing": len(missed), "sulcus_confidence": _mean_over_sulci(confidences)}
    if not confidences and not all(sulcus.missing for sulcus in sulci):
        row["sulcus_confidence"] = Missing("no sulcus has a confidence")
    if labeling:
        row["sulcus_label_distance_mm"] = _border_to_fundus_mm(surface, sulci, labeling, protocol)
    return row


def count_handles(faces: Ints) -> int:
    """Count the handles of a closed mesh in one component, from its Euler number. It need not be a manifold.

    Parameters
    ----------
    faces : (f, 3) int array
        The vertices of each triangle.

    Returns
    -------
    int
        0 for a sphere, and 1 for a torus.
    """
    n_vertices = len(np.unique(faces))
    n_edges = 3 * len(faces) // 2  # each has two triangles
    euler_number = n_vertices - n_edges + len(faces)
    return max((2 - euler_number) // 2, 0)


def rank_outliers(scores: Mapping[str, Floats]) -> tuple[Floats, list[list[str]]]:
    """Find the hemispheres whose quality is poor, or much worse than that of the others.

    Parameters
    ----------
    scores : mapping of str to (h,) array
        Each quality score of h hemispheres, with NaN where one lacks it. A score may be left out.

    Returns
    -------
    worst_z : (h,) array
        Each hemisphere's highest robust z-score, signed so that high is bad. NaN in too small a cohort.
    flags : list of list of str
        For each hemisphere, the scores in which it is an outlier.
    """
    n_hemispheres = len(next(iter(scores.values())))
    worst_z = np.full(n_hemispheres, np.nan)
    flags: list[list[str]] = [[] for _ in range(n_hemispheres)]
    for name, rule in _RULES.items():
        if name not in scores:
            continue
        values = scores[name]
        is_flagged = rule.bad_side * (values - rule.poor) > 0
        if np.count_nonzero(np.isfinite(values)) >= LEAST_COHORT:
            z = rule.bad_side * _robust_z(values, rule.least_spread)
            worst_z = np.fmax(worst_z, z)
            is_flagged |= z > OUTLIER_Z
        for hemisphere in np.flatnonzero(is_flagged):
            flags[hemisphere].append(name)
    return worst_z, flags


def _robust_z(values: Floats, least_spread: float) -> Floats:
    """Z-scores from the median and the median absolute deviation, which the outliers themselves hardly move."""
    deviations = values - np.nanmedian(values)
    spread = _MAD_TO_SD * np.nanmedian(np.abs(deviations))
    return deviations / max(spread, least_spread)


def _border_to_fundus_mm(
    surface: Surface, sulci: Sequence[Sulcus], labeling: Labeling, protocol: Protocol
) -> float | Missing:
    """The mean over the sulci of the median distance from a sulcus's borders to its fundi."""
    fundi = {sulcus.name: sulcus.fundi for sulcus in sulci if sulcus.fundi}
    medians = []
    for definition in protocol.sulci:
        if definition.name not in fundi:
            continue
        on_borders = border_points(surface, labeling.labels, labeling.regions, definition)
        if len(on_borders):
            on_fundi = surface.vertices[np.concatenate(fundi[definition.name])]
            medians.append(float(np.median(nearest_distances(on_borders, on_fundi))))
    return _mean_over_sulci(medians)


def _mean_over_sulci(values: list[float]) -> float | Missing:
    return float(np.mean(values)) if values else Missing("no sulcus was detected")
