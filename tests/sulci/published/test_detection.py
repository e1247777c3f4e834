import numpy as np
import pytest

from sulcflow.sulci.boosting import Boosted, stack
from sulcflow.sulci.published.detection import PublishedModel, detect
from sulcflow.sulci.published.sample_spaces import Candidates


def space(*places):
    """Curves at these x. The one vertex of each chain is its x too."""
    curves = np.zeros((len(places), 100, 3))
    curves[:, :, 0] = np.array(places)[:, None]
    return Candidates([np.array([place]) for place in places], curves)


def beyond(x, vote):
    """A classifier that is for the curves, or the differences, with a greater x."""
    return Boosted(np.array([0]), np.array([[1.0, 0, 0, -x]]), np.array([vote]))


# Each sulcus slightly prefers x > 5, and the first must lie more than 5 mm beyond the second.
MODEL = PublishedModel(None, None, stack([beyond(5, 0.3)] * 2), stack([beyond(5, 2.0)]))


def test_alone_both_sulci_take_the_same_fold(protocol):
    assert np.ravel(detect([space(0, 10)] * 2, MODEL, protocol, joint=False)).tolist() == [10, 10]


def test_the_pairwise_term_moves_one_of_them(protocol):
    assert np.ravel(detect([space(0, 10)] * 2, MODEL, protocol)).tolist() == [10, 0]


@pytest.mark.parametrize("joint", [True, False])
def test_a_surface_without_candidates_has_no_curves(protocol, joint):
    assert [len(chain) for chain in detect([space(), space()], MODEL, protocol, joint=joint)] == [0, 0]
