import numpy as np
import pytest

from sulcflow.errors import InputError
from sulcflow.measures.accuracy import curve_error
from sulcflow.sulci.published.detection import all_sample_spaces, detect
from sulcflow.sulci.published.learning import learn_pair, train_published
from sulcflow.sulci.published.sample_spaces import candidate_points


def test_the_true_end_is_among_the_candidate_points(furrowed, learned):
    surface, lines = furrowed(0)
    assert lines[1][-1] in candidate_points(surface, learned.ends[1])


def test_what_was_learned_finds_each_sulcus_in_its_own_furrow(furrowed, learned, protocol):
    surface, lines = furrowed(0)
    chains = detect(all_sample_spaces(surface, learned.starts, learned.ends), learned, protocol)
    vertices = surface.solver.surface.vertices
    assert max(curve_error(vertices[chain], vertices[line]) for chain, line in zip(chains, lines, strict=False)) < 1


def test_the_compatibility_knows_the_difference_and_not_the_place():
    random = np.random.default_rng(0)
    first, second = random.uniform(-20, 20, (2, 1, 200, 1, 3))
    classifier = learn_pair(random.normal((10, 0, 0), 1, (20, 1, 3)), first, second)
    decisions = classifier.decide_differences(np.array([[[110.0, 0, 0]]]), np.array([[[100.0, 0, 0]], [[120, 0, 0]]]))
    assert np.sign(decisions).tolist() == [[1, -1]]


def test_neighbours_that_no_surface_shows_together_are_refused(furrowed, protocol):
    surface, (first, second, _) = furrowed(0)
    with pytest.raises(InputError, match="no training hemisphere shows a and b"):
        train_published([surface] * 2, [[first, first[:0]], [second[:0], second]], protocol)
