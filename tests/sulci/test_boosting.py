import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sulcflow.sulci.boosting import (
    AS_PUBLISHED,
    QUICK,
    Boosted,
    balanced_weights,
    boost,
    decision_function,
    stack,
    updated_weights,
    weak_classifier_vote,
)

# The positive examples have their third point within a square, which no one plane can cut out.
EXAMPLES = np.random.default_rng(0).uniform(-1, 1, (1200, 4, 2))
POSITIVE = np.abs(EXAMPLES[:, 2]).max(axis=1) < 0.6


@pytest.fixture(scope="module")
def classifier():
    return boost(EXAMPLES[:800], POSITIVE[:800])


def test_eq_5_adds_the_votes_with_the_signs_of_the_answers():
    # 0.5 - 0.2 + 0.1 = 0.4, and -0.5 - 0.2 + 0.1 = -0.6.
    answers = np.array([[1.0, -1, 1], [-1, -1, 1]])
    assert_allclose(decision_function(answers, np.array([0.5, 0.2, 0.1])), [0.4, -0.6])


def test_each_class_starts_with_half_of_the_weight():
    # 1 / (2·1) for the one positive example, and 1 / (2·4) for each of the four negative ones.
    assert_allclose(balanced_weights(np.arange(5) == 0), [0.5, 0.125, 0.125, 0.125, 0.125])


def test_the_vote_is_that_of_table_1():
    # log(0.8 / 0.2) / 2 = log 2 = 0.6931.
    assert weak_classifier_vote(0.2) == pytest.approx(0.6931, abs=1e-4)


@pytest.mark.parametrize(("regime", "share"), [(QUICK, 0.5), (AS_PUBLISHED, 1.0)])
def test_the_first_vote_is_the_regimes_share_of_what_its_error_earns(regime, share):
    first = boost(EXAMPLES, POSITIVE, regime=regime).first_rounds(1)
    error = balanced_weights(POSITIVE)[(first.decide(EXAMPLES) > 0) != POSITIVE].sum()
    assert first.votes[0] == pytest.approx(share * weak_classifier_vote(error), rel=1e-2)


def test_as_published_a_round_finds_the_one_telling_point_among_a_hundred():
    examples = np.random.default_rng(1).normal(size=(200, 100, 3))
    assert boost(examples, examples[:, 71, 0] > 0, regime=AS_PUBLISHED._replace(rounds=1)).points.tolist() == [71]


def test_a_classifier_that_is_worse_than_chance_gets_no_vote():
    assert weak_classifier_vote(0.7) == 0


def test_a_faultless_classifier_gets_a_finite_vote():
    assert np.isfinite(weak_classifier_vote(0.0))


def test_the_update_of_table_1_moves_weight_to_the_mistakes():
    # With α = log 2, the weights become 0.8 / 2 = 0.4 and 0.2·2 = 0.4, and Z = 0.8.
    assert_allclose(updated_weights(np.array([0.8, 0.2]), np.array([True, False]), np.log(2)), [0.5, 0.5])


def test_boosting_learns_what_no_one_perceptron_can(classifier):
    answers = classifier.decide(EXAMPLES[800:]) > 0
    assert np.mean(answers == POSITIVE[800:]) > 0.88


def test_pairs_are_decided_as_their_differences_would_be(classifier):
    pairs = classifier.decide_differences(EXAMPLES[:5], EXAMPLES[5:9])
    assert_allclose(pairs[3], classifier.decide(EXAMPLES[3] - EXAMPLES[5:9]))


def test_an_undecided_classifier_gives_even_odds():
    assert not Boosted.undecided(2).decide(EXAMPLES).any()


def test_indexing_takes_a_stack_apart(classifier):
    stacked = stack([Boosted.undecided(2), classifier])
    assert_array_equal(stacked[1].decide(EXAMPLES), classifier.decide(EXAMPLES))
