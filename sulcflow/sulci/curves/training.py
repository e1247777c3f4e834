"""Learn where the sulci lie, where they start and end, and their potentials: sections 3 and 4 of Shi et al. (2007)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, Ints, mask_of
from sulcflow.errors import InputError
from sulcflow.space.grid import LEVEL, blur, size_of
from sulcflow.sulci.boosting import Boosted, boost, stack, tell_apart
from sulcflow.sulci.curves.candidates import SampleSpace, corridor, locations_on_grid, sample_spaces
from sulcflow.sulci.curves.curve_features import PLACE_COLUMNS, point_features
from sulcflow.sulci.curves.detection import SulciModel, choose_curves
from sulcflow.sulci.curves.error_model import fit_error_model
from sulcflow.sulci.curves.extent import learn_extents
from sulcflow.sulci.curves.feature_maps import FeatureMaps
from sulcflow.sulci.protocol import Protocol

_LOCATION_BLUR_MM = 3.0  # fills the gaps between the training curves
_KEPT_PER_SPACE = 120  # candidates; all of them would take too much memory
_LEAST_ERROR_FACTOR = 0.2  # errors are scaled at random by this to 1, so that some poor candidates are kept too
_PAIRS_PER_HEMISPHERE = 60  # positive examples of a compatibility, and as many negative ones

# How far a candidate's error lies above that of the best. Those in between are too close to call.
_AS_GOOD_MM = 0.25  # at most this for a positive example
_WORSE_MM = 0.6  # more than this for a negative one

Curves = Sequence[Sequence[Ints]]  # a chain on the grid for each hemisphere and sulcus; it may be empty


class ScoredSpace(NamedTuple):
    """Candidates of one sulcus on a training hemisphere, where the true curve is known.

    Attributes
    ----------
    space : SampleSpace
    errors : (candidates,) array
        The curve error of each candidate, in mm.
    """

    space: SampleSpace
    errors: Floats

    @property
    def excess(self) -> Floats:
        """(candidates,) how far each error lies above that of the best candidate, in mm."""
        return self.errors - self.errors.min(initial=np.inf)


def train_sulci(all_maps: Sequence[FeatureMaps], curves: Curves, groups: Ints, protocol: Protocol) -> SulciModel:
    """Learn the paper's method from K hemispheres whose sulci are known.

    Parameters
    ----------
    all_maps : sequence of FeatureMaps
        One for each hemisphere.
    curves : sequence of sequences of int arrays
        The true chain of grid points, for each hemisphere and sulcus. It is empty where it is unknown.
    groups : (hemispheres,) int array
        There must be at least two. Each group's candidates are made without its curves, as a new brain's will be.
    protocol : Protocol

    Returns
    -------
    SulciModel

    Raises
    ------
    InputError
        If a sulcus has curves in fewer than two groups.
    """
    scored = _held_out_spaces(all_maps, curves, groups, protocol)
    locations = learn_locations(curves, protocol)
    starts, ends = learn_end_points(all_maps, curves, locations)
    by_sulcus = list(zip(*scored, strict=True))
    model = SulciModel(
        locations=locations,
        starts=starts,
        ends=ends,
        evidence=stack([learn_local_evidence(spaces) for spaces in by_sulcus]),
        compatibility=stack([learn_compatibility(by_sulcus[i], by_sulcus[j]) for i, j in protocol.pairs]),
        extents=learn_extents(_points_by_sulcus(all_maps, curves, protocol)),
        error_weights=np.empty(0),
    )
    return replace(model, error_weights=_learn_error_weights(all_maps, scored, model, protocol))


def learn_locations(curves: Curves, protocol: Protocol) -> Floats:
    """Learn the location map of each sulcus: how often it passes each point of the common space.

    Parameters
    ----------
    curves : sequence of sequences of int arrays
        The true chain of grid points, for each hemisphere and sulcus.
    protocol : Protocol

    Returns
    -------
    (sulci, coarse grid points) float16 array
        Each map is scaled to a peak of 1.

    Raises
    ------
    InputError
        If a sulcus has no curve.
    """
    visits = np.zeros((size_of(LEVEL), len(protocol.sulci)))
    for chains in curves:
        for sulcus, chain in enumerate(chains):
            visits[mask_of(chain, len(visits)), sulcus] += 1
    # A blurred map loses nothing on the next coarser grid, whose points come first.
    density = blur(visits, _LOCATION_BLUR_MM)[: size_of(LEVEL - 1)].clip(0)
    peaks = density.max(axis=0)
    for name, peak in zip(protocol.names, peaks, strict=True):
        if peak == 0:
            raise InputError(
                f"too few training subjects show the sulcus {name!r}. Add some, or take it out of the protocol."
            )
    return (density / peaks).T.astype(np.float16)


def learn_end_points(all_maps: Sequence[FeatureMaps], curves: Curves, locations: Floats) -> tuple[Boosted, Boosted]:
    """Learn to recognise where each sulcus starts and ends: section 3 of Shi et al. (2007).

    The positive examples are the ends of the true curves. The negative ones are the skeleton's nodes in the sulcus's
    corridor.

    Parameters
    ----------
    all_maps : sequence of FeatureMaps
        One for each hemisphere.
    curves : sequence of sequences of int arrays
        The true chain of grid points, for each hemisphere and sulcus.
    locations : (sulci, coarse grid points) array
        From ``learn_locations``.

    Returns
    -------
    starts, ends : Boosted
        The stacked classifiers of each sulcus.
    """
    starts = []
    ends = []
    for sulcus, location in enumerate(locations_on_grid(locations)):
        nodes = []
        true_starts = []
        true_ends = []
        for maps, chains in zip(all_maps, curves, strict=True):
            in_corridor = corridor(maps, sulcus, location)
            nodes.append(point_features(maps, maps.nodes[in_corridor[maps.nodes]]))
            # An unknown curve has no ends, and adds no example.
            true_starts.append(point_features(maps, chains[sulcus][:1]))
            true_ends.append(point_features(maps, chains[sulcus][-1:]))
        negatives = np.concatenate(nodes)
        starts.append(tell_apart(np.concatenate(true_starts), negatives))
        ends.append(tell_apart(np.concatenate(true_ends), negatives))
    return stack(starts), stack(ends)


def _held_out_spaces(
    all_maps: Sequence[FeatureMaps], curves: Curves, groups: Ints, protocol: Protocol
) -> list[list[ScoredSpace]]:
    """For each hemisphere and sulcus, a sample of the candidates that the other groups' curves lead to."""
    random = np.random.default_rng(0)
    scored: list[list[ScoredSpace]] = [[] for _ in all_maps]
    for group in np.unique(groups):
        others = np.flatnonzero(groups != group).tolist()
        other_maps = [all_maps[hemisphere] for hemisphere in others]
        other_curves = [curves[hemisphere] for hemisphere in others]
        locations = learn_locations(other_curves, protocol)
        starts, ends = learn_end_points(other_maps, other_curves, locations)
        for hemisphere in np.flatnonzero(groups == group).tolist():
            maps = all_maps[hemisphere]
            for space, truth in zip(sample_spaces(maps, locations, starts, ends), curves[hemisphere], strict=True):
                scored[hemisphere].append(_score_and_sample(maps, space, truth, random))
    return scored


def _score_and_sample(maps: FeatureMaps, space: SampleSpace, truth: Ints, random: np.random.Generator) -> ScoredSpace:
    """Good candidates are few, so they are the likeliest to be kept. None is kept if the true curve is unknown."""
    errors = space.distances_to(maps, truth) if len(truth) > 1 else np.empty(0)
    ranks = errors * random.uniform(_LEAST_ERROR_FACTOR, 1, len(errors))
    ranks[:1] = 0  # always keep the labelling's border, with which the confidence must be calibrated
    kept = np.argsort(ranks, kind="stable")[:_KEPT_PER_SPACE]
    return ScoredSpace(space.subset(kept), errors[kept])


def learn_local_evidence(spaces: Sequence[ScoredSpace]) -> Boosted:
    """Learn the decision function f(C_i) of eq. 8: section 4 of Shi et al. (2007).

    The positive examples are the candidates that are about as good as the best. Unlike the true curve, which the
    paper takes, they look like the curves that will be judged.

    Parameters
    ----------
    spaces : sequence of ScoredSpace
        The candidates of one sulcus on each hemisphere.

    Returns
    -------
    Boosted
    """
    features = np.concatenate([scored.space.features for scored in spaces])
    excess = np.concatenate([scored.excess for scored in spaces])
    is_good = excess <= _AS_GOOD_MM
    is_clear = is_good | (excess > _WORSE_MM)
    return boost(features[is_clear], is_good[is_clear])


def learn_compatibility(first_spaces: Sequence[ScoredSpace], second_spaces: Sequence[ScoredSpace]) -> Boosted:
    """Learn the decision function f(C_i, C_j) of eq. 9: section 4 of Shi et al. (2007).

    An example is the difference d_ij = C_i - C_j between two candidates. The positive examples are random pairs of
    good candidates, and the negative ones are random pairs of any candidates.

    Parameters
    ----------
    first_spaces, second_spaces : sequences of ScoredSpace
        The candidates of sulcus i and of sulcus j, on each hemisphere.

    Returns
    -------
    Boosted
    """
    random = np.random.default_rng(0)
    differences = []
    positive = []
    for first, second in zip(first_spaces, second_spaces, strict=True):
        if first.space.chains and second.space.chains:
            for is_positive, most_excess_mm in ((True, _AS_GOOD_MM), (False, np.inf)):
                first_places = _draw_places(first, most_excess_mm, random)
                second_places = _draw_places(second, most_excess_mm, random)
                differences.append(first_places - second_places)
                positive += [is_positive] * _PAIRS_PER_HEMISPHERE
    return boost(np.concatenate(differences), np.array(positive))


def _draw_places(scored: ScoredSpace, most_excess_mm: float, random: np.random.Generator) -> Floats:
    """(draws, 100, 6) the places along random candidates that are good enough."""
    drawn = random.choice(np.flatnonzero(scored.excess <= most_excess_mm), _PAIRS_PER_HEMISPHERE)
    return scored.space.features[drawn, :, PLACE_COLUMNS]


def _points_by_sulcus(all_maps: Sequence[FeatureMaps], curves: Curves, protocol: Protocol) -> list[list[Floats]]:
    """For each sulcus, the coordinates of its true curve on each hemisphere that has one."""
    points: list[list[Floats]] = [[] for _ in protocol.sulci]
    for maps, chains in zip(all_maps, curves, strict=True):
        for sulcus, chain in enumerate(chains):
            if len(chain) > 0:
                points[sulcus].append(maps.registration.surface.vertices[chain])
    return points


def _learn_error_weights(
    all_maps: Sequence[FeatureMaps], scored: list[list[ScoredSpace]], model: SulciModel, protocol: Protocol
) -> Floats:
    """Detect the sulci of the training hemispheres, and fit the error model to the errors that this makes."""
    predictors = []
    chosen_errors = []
    for maps, scored_spaces in zip(all_maps, scored, strict=True):
        spaces = [space for space, _ in scored_spaces]
        choices = choose_curves(maps, spaces, model, protocol, joint=True)
        for choice, (space, errors) in zip(choices, scored_spaces, strict=True):
            for chain, error in zip(space.chains, errors, strict=True):
                if chain is choice.chain:
                    predictors.append(choice.error_predictors)
                    chosen_errors.append(error)
    return fit_error_model(np.array(predictors), np.array(chosen_errors))
