"""The sample space S_i of a sulcus, in the three stages of section 3 of Shi et al. (2007)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, Ints
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.parameters import Parameters
from sulcflow.skeleton import extract_skeleton, segment_folds
from sulcflow.space.description import CURVATURE
from sulcflow.space.registration import Registration
from sulcflow.sulci.boosting import Boosted
from sulcflow.sulci.curves.candidates import SIGMAS_MM, skeleton_weight, weighted_distance
from sulcflow.sulci.curves.curve_features import resample_chains

END_POINTS = 10  # the paper's M
_LEAST_WEIGHT = 1e-9  # F rounds to zero far from the skeleton, and fast marching needs a positive speed


@dataclass(frozen=True, eq=False)
class Skeletonised:
    """A surface in the common coordinate space, after the first stage.

    Attributes
    ----------
    solver : FastMarching
        On that surface, which has g vertices.
    nodes : int array
        The end points and the knot points of the sulcal skeleton.
    to_skeleton : (g,) array
        The geodesic distance to that skeleton in mm. It is the d of eq. 6.
    """

    solver: FastMarching
    nodes: Ints
    to_skeleton: Floats

    def as_examples(self, points: Ints) -> Floats:
        """(points, 1, 3) their coordinates, as the classifiers of the end points take them."""
        return self.solver.surface.vertices[points, None]

    def as_curves(self, chains: list[Ints]) -> Floats:
        """(chains, 100, 3) the coordinates of evenly spaced points, as the potentials take them."""
        return resample_chains(self.solver.surface.vertices.astype(np.float32), chains)


class Candidates(NamedTuple):
    """A sample space.

    Attributes
    ----------
    chains : list of int arrays
        Each runs from a start point to an end point.
    curves : (chains, 100, 3) array
        The same as evenly spaced points, in mm.
    """

    chains: list[Ints]
    curves: Floats


def skeletonise(registration: Registration) -> Skeletonised:
    """The first stage: the sulcal skeleton, with the settings of Shi et al. (2008).

    Parameters
    ----------
    registration : Registration
        Its surface has the template's pose and proportions, and so stands for one in the paper's ICBM space.

    Returns
    -------
    Skeletonised
    """
    settings = Parameters.as_published()
    solver = FastMarching(registration.surface)
    curvature = registration.features[:, CURVATURE].astype(np.float64)
    sulcal = segment_folds(solver.surface, curvature, smoothness_mm=settings.smoothness_mm)
    skeleton = extract_skeleton(
        solver,
        sulcal,
        flux_percentile=settings.flux_percentile,
        guidance=settings.guidance,
        min_branch_mm=settings.min_branch_mm,
    )
    on_skeleton = np.flatnonzero(skeleton.numbers(solver.surface.n_vertices))
    return Skeletonised(solver, skeleton.nodes, solver.march(on_skeleton).distance)


def candidate_points(surface: Skeletonised, classifier: Boosted) -> Ints:
    """The second stage: the M nodes of the skeleton with the greatest decision function f.

    Parameters
    ----------
    surface : Skeletonised
    classifier : Boosted
        Of the start or of the end of one sulcus.

    Returns
    -------
    int array
        Up to ten nodes, with the likeliest first.
    """
    decisions = classifier.decide(surface.as_examples(surface.nodes))
    return surface.nodes[np.argsort(-decisions, kind="stable")[:END_POINTS]]


def sample_space(surface: Skeletonised, start: Boosted, end: Boosted) -> Candidates:
    """The third stage: a weighted geodesic from each start point to each end point, for each σ.

    Parameters
    ----------
    surface : Skeletonised
    start, end : Boosted
        The classifiers of one sulcus's start point and of its end point.

    Returns
    -------
    Candidates
        There are 5 M² = 500. A node that is both a start point and an end point gives no curve to itself.
    """
    solver = surface.solver
    everywhere = np.ones(solver.surface.n_vertices, dtype=bool)
    start_points = candidate_points(surface, start)
    end_points = candidate_points(surface, end)
    chains = []
    for sigma in SIGMAS_MM:
        weight = np.maximum(skeleton_weight(surface.to_skeleton, sigma), _LEAST_WEIGHT)
        for start_point in start_points:
            front = weighted_distance(solver, start_point, weight, everywhere, end_points)
            chains += [solver.trace(front, end_point) for end_point in end_points if end_point != start_point]
    return Candidates(chains, surface.as_curves(chains))
