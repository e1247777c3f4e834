"""Run every variant on one hemisphere of a cross-validation, and compare it with the truth."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sulcflow.arrays import Ints
from sulcflow.io.protocol import read_nomenclature
from sulcflow.io.vertex_data import renumber
from sulcflow.measures.accuracy import border_points
from sulcflow.measures.evaluation import (
    BORDER,
    CURVE,
    DERIVED,
    ReferenceCurve,
    best_candidate_error,
    border_distances,
    evaluate_sulci,
    score_regions,
)
from sulcflow.measures.naming import score_names
from sulcflow.measures.rows import Row
from sulcflow.mesh.chains import smooth_points
from sulcflow.parameters import CURVE_DETECTIONS
from sulcflow.pipeline.analysis import Analysis
from sulcflow.scn.variants import VARIANTS
from sulcflow.sulci.curves.feature_maps import curves_on_grid
from sulcflow.sulci.tracing import Sulcus

_BEST_ON_GRID = 10  # so many candidates, the nearest in the common space, are compared on the mesh too

Annotation = tuple[Ints, list[str]]  # labels on the input mesh, and their names


@dataclass(frozen=True, eq=False)
class Truth:
    """What is known about a test hemisphere."""

    regions: Annotation
    destrieux: Annotation | None  # named folds are scored against it
    curves: Sequence[tuple[str, Ints]]  # the user's, as a name and vertices. One name may have several.
    uses_curves: bool  # whether those, and not the borders between regions, define the protocol's sulci


def score_hemisphere(analysis: Analysis, truth: Truth, *, as_published: bool = False) -> dict[str, Any]:
    """The rows of ``regions`` and of ``sulci``, and for each labelling variant the distances of its ``borders``."""
    model = analysis.model
    labels, names = truth.regions
    regions = list(dict.fromkeys([*model.labeling.regions, *names]))
    true_labels = renumber(labels[analysis.mesh.to_input], names, regions)
    protocol = model.protocol if model.has_sulci else None

    scores: dict[str, Any] = {"regions": [], "borders": {}, "sulci": []}
    published = ["published"] if as_published else []
    for variant in (*VARIANTS, *published):
        labeling = analysis.labeling_by(variant)
        rows = score_regions(analysis.surface, labeling, true_labels, regions)
        scores["regions"] += [{"labeling": variant} | row for row in rows]
        scores["borders"][variant] = border_distances(analysis.surface, labeling.labels, true_labels, regions, protocol)
    if model.has_sulci:
        detections = ["joint", "independent", *(["paper"] if model.names_folds else []), *published]
        scores["sulci"] = _score_detections(analysis, detections, truth, true_labels, regions)
    return scores


def _score_detections(
    analysis: Analysis, detections: list[str], truth: Truth, true_labels: Ints, regions: list[str]
) -> list[Row]:
    """A border between regions defines the curves of a protocol. It is no reference for a named fold."""
    names_folds = analysis.model.names_folds
    drawn = _drawn_curves(analysis, truth)
    of_protocol = _protocol_curves(analysis, true_labels, regions, drawn if truth.uses_curves else None)
    rows = []
    for detection in detections:
        sulci = analysis.sulci_by(detection)
        curves = drawn if names_folds and detection not in CURVE_DETECTIONS else of_protocol
        if detection == "published":  # it has sample spaces of its own
            curves = {name: curve._replace(best_candidate_mm=np.nan) for name, curve in curves.items()}
        f1 = _naming_f1(analysis, sulci, truth.destrieux) if names_folds and truth.destrieux else {}
        rows += [{"detection": detection} | row for row in evaluate_sulci(sulci, curves, f1)]
    return rows


def _drawn_curves(analysis: Analysis, truth: Truth) -> dict[str, ReferenceCurve]:
    parts = defaultdict(list)
    for name, vertices in truth.curves:
        parts[name].append(analysis.surface.vertices[vertices])
    return {name: ReferenceCurve(CURVE, np.concatenate(points)) for name, points in parts.items()}


def _protocol_curves(
    analysis: Analysis, true_labels: Ints, regions: list[str], drawn: dict[str, ReferenceCurve] | None
) -> dict[str, ReferenceCurve]:
    """What the paper's method should have found, and how near its best candidate comes."""
    protocol = analysis.model.protocol
    maps = analysis.feature_maps
    grid_points = analysis.resampler.grid_on_mesh.sample(analysis.surface.vertices)
    labels_on_grid = analysis.resampler.labels_to_grid(true_labels)
    derived = curves_on_grid(maps.solver, analysis.registration, labels_on_grid, regions, protocol)
    curves = {}
    for sulcus, chain, space in zip(protocol.sulci, derived, analysis.sample_spaces, strict=True):
        if drawn is not None:
            curve = drawn.get(sulcus.name, ReferenceCurve(CURVE, np.empty((0, 3))))
        elif sulcus.through:
            curve = ReferenceCurve(DERIVED, grid_points[chain])
        else:
            curve = ReferenceCurve(BORDER, border_points(analysis.surface, true_labels, regions, sulcus))
        candidates = space.chains
        if len(chain) and drawn is None:
            nearest = space.distances_to(maps, chain).argsort()[:_BEST_ON_GRID]
            candidates = [space.chains[index] for index in nearest]
        best = best_candidate_error([smooth_points(grid_points[candidate]) for candidate in candidates], curve.points)
        curves[sulcus.name] = curve._replace(best_candidate_mm=best)
    return curves


def _naming_f1(analysis: Analysis, sulci: list[Sulcus], destrieux: Annotation) -> dict[str, float]:
    labels, names = destrieux
    return score_names(analysis.solver, sulci, labels[analysis.mesh.to_input], names, read_nomenclature())
