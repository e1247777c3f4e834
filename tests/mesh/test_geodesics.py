import numpy as np
import pytest
from pygeodesic.geodesic import PyGeodesicAlgorithmExact
from shapes import fsaverage, is_chain, nearest, sheet, sphere, together

from sulcflow.errors import InputError
from sulcflow.mesh import FastMarching
from sulcflow.mesh.chains import length_of, smooth_points

FLAT = FastMarching(sheet())
X, Y, _ = FLAT.surface.vertices.T


def test_against_the_analytic_sphere():
    surface = sphere(level=5)
    exact = 30 * np.arccos((surface.vertices @ surface.vertices[0] / 900).clip(-1, 1))
    assert np.abs(FastMarching(surface).march([0]).distance - exact).mean() < 0.01 * exact.mean()


def test_against_exact_geodesics_on_a_brain():
    surface = fsaverage()
    exact = PyGeodesicAlgorithmExact(surface.vertices, surface.faces).geodesicDistances(np.array([0]), None)[0]
    assert np.abs(FastMarching(surface).march([0]).distance - exact).mean() < 0.025 * exact.mean()


def test_obtuse_triangles_are_unfolded():
    surface = FLAT.surface.moved(FLAT.surface.vertices @ np.array([[1, 0, 0], [1.5, 1, 0], [0, 0, 1]]))
    exact = np.linalg.norm(surface.vertices, axis=1)
    assert np.abs(FastMarching(surface).march([exact.argmin()]).distance - exact).mean() < 0.03 * exact.mean()


def test_a_line_of_sources_with_a_speed_map():
    distance = FLAT.march(np.flatnonzero(X == -30), speed=np.where(X < 0, 1.0, 2.0)).distance
    np.testing.assert_allclose(distance, np.where(X < 0, X + 30, 30 + X / 2), atol=0.3)


def test_a_wall_is_walked_around():
    start, end = nearest(FLAT.surface, (-15, 0)), nearest(FLAT.surface, (15, 0))
    chain = FLAT.path(start, end, domain=(X != 0) | (Y >= 20))
    assert is_chain(FLAT.surface, chain) and (chain[0], chain[-1]) == (start, end)
    assert length_of(smooth_points(FLAT.surface.vertices[chain])) == pytest.approx(50, rel=0.05)
    assert not len(FLAT.path(start, end, domain=X != 0))


def test_an_early_stop_changes_nothing_that_was_reached():
    whole, part = FLAT.march([0]).distance, FLAT.march([0], max_distance=20).distance
    np.testing.assert_array_equal(part, np.where(whole <= 20, whole, np.inf))


def test_labels_spread_to_the_nearest_source_and_no_further():
    solver = FastMarching(together(FLAT.surface, sphere(level=1), 200))
    seeds = np.full(solver.surface.n_vertices, -1)
    seeds[[nearest(FLAT.surface, (-10, 0)), nearest(FLAT.surface, (20, 0))]] = 7, 3
    labels = solver.spread(seeds)
    assert np.mean(labels[: len(X)][X != 5] == np.where(X < 5, 7, 3)[X != 5]) > 0.98
    assert set(labels[len(X) :]) == {-1}


@pytest.mark.parametrize(
    "arguments", [{"sources": [10**6]}, {"sources": [0], "speed": 0 * X}, {"sources": [0], "domain": [True]}]
)
def test_bad_arguments(arguments):
    with pytest.raises(InputError):
        FLAT.march(**arguments)
