"""One hemisphere, run as published and by default, and scored for the experiments of four papers."""

import json
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from brains import parcels_of, surfaces_of
from scipy.spatial import KDTree

from sulcflow.arrays import NO_LABEL, look_up
from sulcflow.gyri import Parcellation
from sulcflow.hemisphere import register
from sulcflow.inputs.hemisphere import Inputs, Sources
from sulcflow.io.fsaverage import read_fsaverage
from sulcflow.io.manifest import BRAINVISA_GYRI, DEFAULT_GYRI
from sulcflow.io.models import Model
from sulcflow.io.surfaces import read_surface
from sulcflow.io.vertex_data import read_annotation, renumber
from sulcflow.measures.accuracy import border_points, curve_error, dice, nearest_distances
from sulcflow.measures.evaluation import border_distances
from sulcflow.mesh.chains import smooth_points
from sulcflow.mesh.morphology import components_and_loops, single_wall
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.pipeline.analysis import Analysis
from sulcflow.skeleton.branches import split_into_branches
from sulcflow.skeleton.pruning import prune
from sulcflow.sulci.published.detection import detect

LARGE_SULCI = (
    *("central", "precentral", "postcentral", "superior_frontal", "inferior_frontal"),
    *("superior_temporal", "collateral", "intraparietal"),
)
ON_BORDER_MM = 1.0
PRUNINGS_MM = (10, 15, 20)  # those of figure 10 in Shi et al. (2008)
# The costly products that neither the parameters nor the table of gyri change.
_SHARED = (
    *("description", "registration", "resampler", "fsaverage_registration", "fsaverage_resampler", "probabilities"),
    *("cortex", "depth", "default_labeling", "fundi"),
)


class Source(NamedTuple):
    name: str
    side: str
    folder: Path  # a Mindboggle subject, or FreeSurfer's mri
    model: Path


class Hemisphere:
    """``truth`` has the position of each vertex's DKT region among the model's."""

    def __init__(self, data: Path, source: Source) -> None:
        model = Model(source.model)
        self.regions = list(model.labeling.regions)
        self.reference_gyri = json.loads((data / "reference-gyri.json").read_text())["gyri"]
        if source.folder.name == "mri":
            made = surfaces_of(source.folder / "ribbon.mgz", source.side)
            white, cortex = made.white, made.cortex
            first = 1000 if source.side == "L" else 2000
            labels = parcels_of(source.folder / "aparc.DKTatlas+aseg.mgz", white, first) * cortex
            names = read_fsaverage("L").desikan.names
            labels = np.where(np.isin(names, self.regions)[labels], labels, 0)
            truth = np.array([self.regions.index(name) if name in self.regions else 0 for name in names])[labels]
        else:
            short = f"{source.side.lower()}h"
            white = read_surface(source.folder / f"surf/{short}.white").surface
            cortex = np.ones(white.n_vertices, dtype=bool)
            annot = source.folder / f"label/{short}.DKT31.annot"
            truth = renumber(*read_annotation(annot, white.n_vertices), self.regions)
        registered = register(white, model=model)
        self.truth = truth[registered.order]
        self.default = registered.analysis
        self.surface = self.default.surface
        self.default.seed(cortex=single_wall(self.surface, cortex[registered.order] & self.default.cortex))
        self.published = self.variant(Parameters.as_published())

    def variant(self, parameters: Parameters, gyri: Path = DEFAULT_GYRI, **known: Any) -> Analysis:
        analysis = Analysis(Inputs(Sources(gyri=gyri), self.default.mesh), parameters, self.default.model)
        return analysis.seed(**{name: getattr(self.default, name) for name in _SHARED}, **known)

    @cached_property
    def borders(self) -> dict[str, np.ndarray]:
        """The points of each reference sulcus. The calcarine has none, since it runs within a region."""
        sulci = [sulcus for sulcus in self.default.model.protocol.sulci if not sulcus.through]
        points = {sulcus.name: border_points(self.surface, self.truth, self.regions, sulcus) for sulcus in sulci}
        return {name: of_sulcus for name, of_sulcus in points.items() if len(of_sulcus)}

    def scores(self) -> dict[str, Any]:
        return {
            "skeletons": self._skeleton_scores(),
            "curves": self._curve_scores(),
            "regions": self._region_scores(),
            "gyri": self._gyrus_scores(),
        }

    # Shi et al. (2008)

    def _skeleton_scores(self) -> dict[str, Any]:
        distances = {}
        for name, analysis in (("published", self.published), ("default", self.default)):
            skeleton = self.surface.vertices[np.concatenate(analysis.sulcal_skeleton.branches)]
            distances[name] = {
                sulcus: nearest_distances(points, skeleton).round(2) for sulcus, points in self.borders.items()
            }
        unpruned = split_into_branches(self.surface, self.published.thinned_sulcal_region)
        counts = []
        for min_branch_mm in PRUNINGS_MM:
            skeleton = prune(self.surface, unpruned, min_branch_mm=min_branch_mm)
            components, _ = components_and_loops(self.surface, skeleton.numbers(self.surface.n_vertices) > 0)
            counts.append((len(skeleton.branches), components))
        return {"distances": distances, "counts": counts}

    # Shi et al. (2007)

    @cached_property
    def chosen_chains(self) -> dict[str, list[np.ndarray]]:
        """On the grid: as published, without the pairwise terms, and with one weak classifier for each potential."""
        model = self.default.model
        spaces = self.published.published_sample_spaces
        learned = model.published
        weak = replace(
            learned, evidence=learned.evidence.first_rounds(1), compatibility=learned.compatibility.first_rounds(1)
        )
        return {
            "joint": detect(spaces, learned, model.protocol),
            "independent": detect(spaces, learned, model.protocol, joint=False),
            "unboosted": detect(spaces, weak, model.protocol),
        }

    def _curve_scores(self) -> list[dict[str, Any]]:
        names = self.default.model.protocol.names
        grid_points = self.default.resampler.grid_on_mesh.sample(self.surface.vertices)
        curves = {
            method: dict(zip(names, (smooth_points(grid_points[chain]) for chain in chains), strict=True))
            for method, chains in self.chosen_chains.items()
        }
        for method, analysis in (("published", self.published), ("default", self.default)):
            curves[method] = {sulcus.name: sulcus.points for sulcus in analysis.sulci}
        rows = []
        for method, by_name in curves.items():
            for name in (name for name in names if len(by_name[name])):
                row = {"method": method, "name": name}
                if len(curves["default"][name]):
                    row["from_default"] = curve_error(by_name[name], curves["default"][name])
                if name in self.borders:
                    there = nearest_distances(by_name[name], self.borders[name])
                    back = nearest_distances(self.borders[name], by_name[name])
                    row |= {"Da1": there.mean(), "Da2": back.mean(), "Dh1": there.max(), "Dh2": back.max()}
                rows.append(row)
        return rows

    # Yang et al. (2012)

    def _region_scores(self) -> dict[str, Any]:
        scores = {}
        for name, analysis in (("published", self.published), ("default", self.default)):
            labels = analysis.labeling.labels
            overlaps = dice(self.surface, labels, self.truth, len(self.regions))
            borders = border_distances(self.surface, labels, self.truth, self.regions, self.default.model.protocol)
            scores[name] = {"dice": dict(zip(self.regions[1:], overlaps[1:], strict=True)), "borders": borders}
        return scores

    # Cachia et al. (2003)

    def _gyrus_scores(self) -> dict[str, Any]:
        named = {"sulci": self.default.sulci, "brainvisa_sulci": self.default.brainvisa_sulci}
        curves = {"sulci": self.published.sulci, "brainvisa_sulci": []}
        alone = Parameters(gyral_seeds="published")
        analyses = {
            "default": self.default,
            "sulci alone": self.variant(alone, **named),
            "brainvisa": self.variant(DEFAULTS, BRAINVISA_GYRI, **named),
            "brainvisa alone": self.variant(alone, BRAINVISA_GYRI, **named),
            "sheets alone": self.variant(replace(alone, gyral_limits="sheets"), sheets=self.published.sheets, **named),
            "published": self.published,
            "published lines": self.variant(Parameters.as_published(gyral_limits="lines"), **curves),
        }
        labels = {name: self._as_reference(analysis.gyri) for name, analysis in analyses.items()}
        by_regions = self.gyri_of(self.default.default_labeling.labels)
        return {
            "dice": {name: self._gyrus_dice(found) for name, found in labels.items()},
            "missing": {name: sum(map(bool, analysis.gyri.missing)) for name, analysis in analyses.items()},
            "lines on a border": {
                name: self._lines_on_a_border(found) for name, found in (labels | {"regions": by_regions}).items()
            },
            "decided": {
                "border on a sulcus": self._border_on_a_sulcus(labels["default"]),
                "the regions' border on a sulcus": self._border_on_a_sulcus(by_regions),
                "cortex as from the sulci alone": self._agreement(labels["default"], labels["sulci alone"]),
                "cortex as from the regions alone": self._agreement(labels["default"], by_regions),
            },
        }

    def gyri_of(self, region_labels: np.ndarray) -> np.ndarray:
        """The reference gyrus of each vertex, from 1. It is 0 in a region that belongs to none."""
        numbers = {region: k for k, regions in enumerate(self.reference_gyri.values(), 1) for region in regions}
        return np.array([numbers.get(region, 0) for region in self.regions])[region_labels]

    def _as_reference(self, gyri: Parcellation) -> np.ndarray:
        numbers = np.array([list(self.reference_gyri).index(name) + 1 for name in gyri.names])
        return look_up(numbers, np.where(gyri.labels > 0, gyri.labels - 1, NO_LABEL), 0)

    def _gyrus_dice(self, found: np.ndarray) -> dict[str, float]:
        is_scored = self.truth != self.regions.index("pericalcarine")
        overlaps = dice(self.surface, found * is_scored, self.gyri_of(self.truth), len(self.reference_gyri) + 1)
        return dict(zip(self.reference_gyri, overlaps[1:], strict=True))

    def _border_points(self, labels: np.ndarray) -> np.ndarray:
        """The midpoints of the edges between two gyri."""
        ends = labels[self.surface.edges]
        is_cut = (ends[:, 0] != ends[:, 1]) & (ends.min(axis=1) > 0)
        return self.surface.vertices[self.surface.edges[is_cut]].mean(axis=1)

    def _lines_on_a_border(self, labels: np.ndarray) -> dict[str, float]:
        border = KDTree(self._border_points(labels))
        lines = [sulcus for sulcus in self.default.sulci if sulcus.name in LARGE_SULCI and not sulcus.missing]
        return {line.name: np.mean(border.query(line.points)[0] <= ON_BORDER_MM) for line in lines}

    def _border_on_a_sulcus(self, labels: np.ndarray) -> float:
        lines = self.surface.vertices[np.concatenate([line.vertices for line in self.default.lines_between_gyri])]
        return np.mean(nearest_distances(self._border_points(labels), lines) <= ON_BORDER_MM)

    def _agreement(self, first: np.ndarray, second: np.ndarray) -> float:
        return np.average(first == second, weights=self.surface.vertex_areas * (second > 0))
