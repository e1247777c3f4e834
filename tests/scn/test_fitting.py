import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from sulcflow.arrays import norm, unit
from sulcflow.mesh.shapes import icosphere
from sulcflow.scn.appearance import Appearance
from sulcflow.scn.fitting import (
    AS_PUBLISHED,
    FROM_REGISTERED,
    Schedule,
    annealed_parameters,
    fit_network,
    smoothed_update,
)
from sulcflow.space.grid import LEVEL, RADIUS_MM


@pytest.fixture(scope="module")
def truth(model):
    """The shipped network, moved along its first mode and rotated."""
    shape = model.labeling.registered_shape
    return unit(Rotation.from_rotvec([0.05, 0.03, -0.04]).apply(shape.mean + 0.5 * shape.modes[0]))


@pytest.fixture(scope="module")
def fitted(model, truth):
    """The network, fitted to one feature that is high along the true curves."""
    X = icosphere(LEVEL).vertices
    distances, _ = KDTree(truth).query(X)
    features = np.exp(-((distances[:, None] * RADIUS_MM) ** 2) / 12)
    means = np.array([[0.9]] * len(truth) + [[0.1]])
    appearance = Appearance(means, np.full((len(means), 1, 1), 0.04))
    schedule = FROM_REGISTERED._replace(first_sigma_mm=8.0)
    return fit_network(model.labeling.network, model.labeling.registered_shape, appearance, features, X, schedule)


def test_the_parameters_fall_geometrically():
    parameters = annealed_parameters(Schedule(first_sigma_mm=6, lambda_c=(9, 1), lambda_p=(1, 0.01)))
    # Rows 0, 12 and 24. Halfway lie the geometric means: sqrt(6 * 1.5) = 3, sqrt(9 * 1) = 3 and sqrt(1 * 0.01) = 0.1.
    np.testing.assert_allclose(parameters[::12] * [RADIUS_MM, 1, 1], [[6, 9, 1], [3, 3, 0.1], [1.5, 1, 0.01]])


def test_a_step_is_shared_with_the_landmarks_nearby():
    Y = np.array([[0, 0, 0], [4, 0, 0], [40, 0, 0]]) / RADIUS_MM
    steps = np.array([[0, 1, 0], [0, 0, 0], [0, 0, 0]])
    # At 4 mm the weight is exp(-1/2) = 0.60653. The first keeps 1 / 1.60653, and the second gets 0.60653 / 1.60653.
    moved = smoothed_update(Y, Y + steps) - Y
    np.testing.assert_allclose(moved, [[0, 0.62246, 0], [0, 0.37754, 0], [0, 0, 0]], atol=1e-5)


def test_the_fitted_landmarks_lie_on_the_unit_sphere(fitted):
    np.testing.assert_allclose(norm(fitted), 1)


def test_the_em_finds_a_displaced_network(model, truth, fitted):
    first_error = norm(model.labeling.registered_shape.mean - truth).mean()
    assert norm(fitted - truth).mean() < 0.4 * first_error


def test_as_published_the_papers_own_lambdas_fall():
    sigma, *ours = annealed_parameters(AS_PUBLISHED).T
    assert np.all(np.diff(ours / sigma**2) < 0)
