from itertools import product

import numpy as np
import pytest
from scipy.special import softmax

from sulcflow.sulci.belief import propagate_beliefs, propagate_on_links
from sulcflow.sulci.boosting import boost, pocket_perceptron


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("loops", "strength", "tolerance"), [([], 3.0, 1e-6), ([], 500.0, 1e-6), ([(0, 4), (2, 3)], 0.4, 0.02)]
)
def test_beliefs_against_brute_force(seed, loops, strength, tolerance):
    random, sizes = np.random.default_rng(seed), (3, 4, 2, 3, 4)
    evidence = [random.normal(0, 2, size) for size in sizes]
    tables = {
        (i, j): random.normal(0, strength, (sizes[i], sizes[j])) for i, j in [(0, 1), (1, 2), (1, 3), (3, 4), *loops]
    }
    states = np.array(list(product(*map(range, sizes))))
    energy = sum(own[states[:, k]] for k, own in enumerate(evidence)) + sum(
        t[states[:, i], states[:, j]] for (i, j), t in tables.items()
    )
    for node, belief in enumerate(propagate_beliefs(evidence, tables)):
        np.testing.assert_allclose(np.exp(belief), np.bincount(states[:, node], softmax(energy)), atol=tolerance)


def test_the_pocket_keeps_good_weights_despite_wrong_labels():
    random = np.random.default_rng(0)
    points = np.column_stack([random.normal(size=(400, 2)), np.ones(400)])
    signed = (points * np.sign(points @ (1, -2, 0.5))[:, None] * np.where(np.arange(400) < 40, -1, 1)[:, None]).astype(
        np.float32
    )
    plane, accuracy = pocket_perceptron(signed, np.full(400, 1 / 400), random.integers(400, size=2000))
    assert accuracy == pytest.approx(np.mean(signed @ plane > 0)) and accuracy > 0.86


def test_boosting_learns_what_no_one_perceptron_can():
    examples = np.random.default_rng(0).uniform(-1, 1, (1200, 4, 2))
    positive = np.abs(examples[:, 2]).max(1) < 0.6
    classifier = boost(examples[:800], positive[:800])
    assert np.mean((classifier.decide(examples[800:]) > 0) == positive[800:]) > 0.88
    pairs = classifier.decide_differences(examples[:5], examples[5:9])
    np.testing.assert_allclose(pairs[3], classifier.decide(examples[3] - examples[5:9]))


def test_beliefs_on_links_are_exact_on_a_tree_and_overrule_a_doubtful_piece():
    evidence, same = np.log([[0.9, 0.1], [0.4, 0.6], [0.9, 0.1]]), np.log([[1, 0.2], [0.2, 1]])
    found = propagate_on_links(evidence, np.array([[0, 1, 0], [1, 2, 0]]), same[None])
    np.testing.assert_allclose(found, np.exp(propagate_beliefs(evidence, {(0, 1): same, (1, 2): same})), atol=0.01)
    assert found[1, 0] > 0.8
