import numpy as np
import pytest
from shapes import is_chain

from sulcflow.sulci.boosting import Boosted
from sulcflow.sulci.published.sample_spaces import candidate_points, sample_space, skeletonise


def liking(sign):
    """A classifier whose decision grows with y, or falls with it."""
    thresholds = np.arange(-30.5, 30)
    planes = np.column_stack([np.zeros(61), np.full(61, sign), np.zeros(61), thresholds])
    return Boosted(np.zeros(61, int), planes, np.ones(61))


@pytest.fixture(scope="module")
def surface(furrowed):
    return furrowed(0)[0]


@pytest.fixture(scope="module")
def space(surface):
    return sample_space(surface, liking(-1), liking(1))


def test_the_ten_nodes_with_the_greatest_decision_are_the_candidates(surface):
    heights = surface.solver.surface.vertices[candidate_points(surface, liking(1)), 1]
    assert heights.tolist() == [24] * 3 + [18] * 3 + [12] * 3 + [6]


def test_a_sample_space_has_five_times_m_squared_curves_of_100_points(space):
    assert space.curves.shape == (500, 100, 3)


def test_each_candidate_is_a_chain_from_a_start_point_to_an_end_point(surface, space):
    assert all(is_chain(surface.solver.surface, chain) for chain in space.chains)
    assert {chain[0] for chain in space.chains} == set(candidate_points(surface, liking(-1)))
    assert {chain[-1] for chain in space.chains} == set(candidate_points(surface, liking(1)))


def test_a_small_sigma_keeps_closer_to_the_skeleton_than_a_large_one(surface, space):
    off_skeleton = np.array([np.mean(surface.to_skeleton[chain] > 0) for chain in space.chains]).reshape(5, 100)
    assert off_skeleton[0].mean() < off_skeleton[4].mean()


def test_no_curve_leads_from_a_node_to_itself(surface):
    assert len(sample_space(surface, liking(1), liking(1)).chains) == 5 * 10 * 9


def test_the_nodes_of_a_hemisphere_lie_on_its_skeleton_in_the_folds(registered):
    registration = registered.analysis.registration
    surface = skeletonise(registration)
    assert not surface.to_skeleton[surface.nodes].any()
    assert np.mean(registration.features[surface.nodes, 6] < 0) > 0.9
