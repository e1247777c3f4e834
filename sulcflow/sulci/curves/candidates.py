"""The sample space S_i of each sulcus, which consists of weighted geodesics: section 3 of Shi et al. (2007)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask
from sulcflow.mesh.chains import resample
from sulcflow.mesh.geodesics import FastMarching, Front
from sulcflow.space.description import CURVATURE, POSITION
from sulcflow.space.grid import refine
from sulcflow.sulci.boosting import Boosted
from sulcflow.sulci.curves.curve_features import POSITION_COLUMNS, chain_features, point_features
from sulcflow.sulci.curves.distances import curve_errors
from sulcflow.sulci.curves.feature_maps import FeatureMaps
from sulcflow.sulci.fundi import fundus_speed

_END_POINTS = 5  # the paper's M, which is 10 there
SIGMAS_MM = (1, 2, 3, 4, 5)  # the paper's σ
_LEAST_CHAIN_POINTS = 3  # a single edge is no sulcus
_LEAST_SPEED = 0.01  # fast marching needs a positive speed everywhere
_LEAST_LOCATION = 0.05  # a sulcus may pass where no training curve did

# A sulcus is sought where either of these holds, which keeps the marches short.
_CORRIDOR_LOCATION = 0.02  # its location map is higher
_CORRIDOR_MM = 8.0  # the labelling's border is closer

# For the candidates that follow the labelling's border.
_BORDER_SIGMA_MM = 2
_BORDER_WEIGHT = 0.3  # of the closeness to the border, beside the support
_BORDER_PARTS = 20  # a border can overshoot its sulcus, so a curve may also leave out one such part at an end


@dataclass(frozen=True, eq=False)
class SampleSpace:
    """The candidate curves S_i of one sulcus.

    Attributes
    ----------
    chains : list of int arrays
        Chains of grid points. If the labelling has a border for the sulcus, that is the first.
    features : (chains, 100, 22) array
        From ``curve_features.chain_features``.
    """

    chains: list[Ints]
    features: Floats

    def subset(self, chosen: Ints) -> "SampleSpace":
        """Some of the candidates.

        Parameters
        ----------
        chosen : int array
            Their indices, in the order that they are to have.

        Returns
        -------
        SampleSpace
        """
        return SampleSpace([self.chains[index] for index in chosen], self.features[chosen])

    def distances_to(self, maps: FeatureMaps, chain: Ints) -> Floats:
        """The curve error of each candidate against another curve.

        Parameters
        ----------
        maps : FeatureMaps
        chain : int array
            The other curve, as points of the grid.

        Returns
        -------
        (chains,) array
            In mm.
        """
        reference = resample(maps.registration.features[chain, POSITION]).astype(np.float32)
        return curve_errors(self.features[:, :, POSITION_COLUMNS], reference)


def skeleton_weight(distance: Floats, sigma: float) -> Floats:
    """The weight F = exp(-d² / 2σ²) that draws a geodesic to the skeleton: eq. 6 of Shi et al. (2007).

    Parameters
    ----------
    distance : (points,) array
        d, the geodesic distance to the skeleton in mm.
    sigma : float
        σ in mm. A greater σ lets a geodesic take more short cuts away from the skeleton.

    Returns
    -------
    (points,) array
        F, which is 1 on the skeleton and falls towards 0.
    """
    return np.exp(-(distance**2) / (2 * sigma**2))


def weighted_distance(solver: FastMarching, start: int, weight: Floats, domain: Mask, ends: Ints) -> Front:
    """Solve the Eikonal equation |∇d^w| F = 1 by fast marching: eq. 7 of Shi et al. (2007).

    F acts as a speed, and d^w is the time that the quickest way from the start takes.

    Parameters
    ----------
    solver : FastMarching
    start : int
        X_s, the point at which d^w is 0.
    weight : (points,) array
        F, which must be positive.
    domain : (points,) bool array
        The points that a way may pass.
    ends : int array
        The end points X_e. The march stops when it has reached them all.

    Returns
    -------
    Front
        Its ``distance`` is d^w. ``solver.trace`` descends it from an end point, which gives the weighted geodesic.
    """
    return solver.march(np.array([start]), speed=weight, domain=domain, targets=ends)


def likeliest_points(maps: FeatureMaps, nodes: Ints, classifier: Boosted) -> Ints:
    """The M nodes with the greatest decision function f: section 3 of Shi et al. (2007).

    Parameters
    ----------
    maps : FeatureMaps
    nodes : int array
        End points and junctions of the skeleton.
    classifier : Boosted
        Of the start or of the end of one sulcus.

    Returns
    -------
    int array
        Up to five of the nodes, with the likeliest first.
    """
    decisions = classifier.decide(point_features(maps, nodes))
    return nodes[np.argsort(-decisions, kind="stable")[:_END_POINTS]]


def locations_on_grid(locations: Floats) -> Floats:
    """Interpolate a model's location maps, which it stores on a coarser grid.

    Parameters
    ----------
    locations : (sulci, coarse grid points) array

    Returns
    -------
    (sulci, grid points) array
    """
    return refine(locations.T.astype(np.float64)).T


def corridor(maps: FeatureMaps, sulcus: int, location: Floats) -> Mask:
    """Where a sulcus is sought: wherever it was seen in training, or close to the labelling's border.

    Parameters
    ----------
    maps : FeatureMaps
    sulcus : int
        Its index in the protocol.
    location : (grid points,) array
        Its location map.

    Returns
    -------
    (grid points,) bool array
    """
    return (location > _CORRIDOR_LOCATION) | (maps.to_border[sulcus] < _CORRIDOR_MM)


def sample_spaces(maps: FeatureMaps, locations: Floats, starts: Boosted, ends: Boosted) -> list[SampleSpace]:
    """Generate the sample space of every sulcus.

    Parameters
    ----------
    maps : FeatureMaps
    locations : (sulci, coarse grid points) array
        The location maps: blurred counts of where each sulcus passed in training, scaled to a peak of 1.
    starts, ends : Boosted
        The stacked classifiers of each sulcus's start point and end point.

    Returns
    -------
    list of SampleSpace
        In the protocol's order.
    """
    spaces = []
    for sulcus, location in enumerate(locations_on_grid(locations)):
        spaces.append(sample_space(maps, sulcus, location, starts[sulcus], ends[sulcus]))
    return spaces


def sample_space(maps: FeatureMaps, sulcus: int, location: Floats, start: Boosted, end: Boosted) -> SampleSpace:
    """Join each likely start point to each likely end point, under each weight: section 3 of Shi et al. (2007).

    Parameters
    ----------
    maps : FeatureMaps
    sulcus : int
        Its index in the protocol.
    location : (grid points,) array
        Its location map.
    start, end : Boosted
        The classifiers of its start point and of its end point.

    Returns
    -------
    SampleSpace
        No chain is in it twice. It may be empty.
    """
    in_corridor = corridor(maps, sulcus, location)
    nodes = maps.nodes[in_corridor[maps.nodes]]
    start_points = likeliest_points(maps, nodes, start)
    end_points = likeliest_points(maps, nodes, end)

    chains = {}  # keyed by their bytes, since many weights give the same geodesic
    border = maps.borders[sulcus]
    if len(border) > 1:
        chains[border.tobytes()] = border
        places = [0, len(border) // _BORDER_PARTS]
        start_points = np.append(start_points, border[places])
        end_points = np.append(end_points, border[::-1][places])

    for weight in _weights(maps, sulcus, location):
        for start_point in start_points:
            front = weighted_distance(maps.solver, start_point, weight, in_corridor, end_points)
            for end_point in end_points:
                chain = maps.solver.trace(front, end_point)
                if len(chain) >= _LEAST_CHAIN_POINTS:
                    chains[chain.tobytes()] = chain
    candidates = list(chains.values())
    return SampleSpace(candidates, chain_features(maps, sulcus, location, candidates))


def _weights(maps: FeatureMaps, sulcus: int, location: Floats) -> Iterator[Floats]:
    """The weights F under which geodesics are traced: the paper's five, and two that follow the labelling."""
    for sigma in SIGMAS_MM:
        near_skeleton = skeleton_weight(maps.to_skeleton, sigma) + _LEAST_SPEED
        yield near_skeleton * (location + _LEAST_LOCATION)
    if len(maps.borders[sulcus]) > 0:
        near_border = skeleton_weight(maps.to_border[sulcus], _BORDER_SIGMA_MM)
        by_labelling = maps.support[sulcus] + _BORDER_WEIGHT * near_border
        yield by_labelling**2 + _LEAST_SPEED
        near_fundus = np.sqrt(fundus_speed(maps.registration.features[:, CURVATURE]))
        yield (by_labelling + _LEAST_SPEED) * near_fundus
