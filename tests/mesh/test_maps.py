import numpy as np
import pytest
from shapes import fsaverage, nearest, sheet, sphere, torus

from sulcflow.mesh import inflate, level_set_curvature, mean_curvature, smooth, sulcal_depth
from sulcflow.mesh.depth import OuterHull


@pytest.mark.parametrize("method", [mean_curvature, level_set_curvature])
def test_curvature_of_a_sphere(method):
    curvature = method(sphere(20.0))
    assert curvature.mean() == pytest.approx(1 / 20, rel=0.03)
    assert curvature.std() < 0.005


def test_curvature_of_a_torus():
    surface = torus(120, 48)
    ring = np.hypot(*surface.vertices[:, :2].T)
    np.testing.assert_allclose(mean_curvature(surface, scale_mm=1), (1 / 10 + (ring - 30) / 10 / ring) / 2, atol=0.002)


@pytest.mark.parametrize("step", [0.5, 1.0, 1.5])
def test_smoothing_has_its_width_in_mm_on_any_mesh(step):
    surface = sheet(step=step)
    spread = smooth(surface, np.arange(surface.n_vertices) == nearest(surface, (0, 0)), 4.0)
    assert np.average(surface.vertices[:, 0] ** 2, weights=spread * surface.vertex_areas) == pytest.approx(16, rel=0.03)


def test_many_columns_in_single_precision_are_smoothed_alike():
    values = np.random.default_rng(0).random((fsaverage().n_vertices, 5, 4)).astype(np.float32)
    np.testing.assert_allclose(
        smooth(fsaverage(), values, 6.0), smooth(fsaverage(), values.astype(float), 6.0), atol=1e-5
    )


@pytest.mark.parametrize("step", [0.5, 1.0])
def test_depth_of_a_narrow_groove(step):
    surface = sheet(lambda x, y: -12 * np.exp(-(x**2) / 8), step=step)
    depth = sulcal_depth(surface)
    assert depth[nearest(surface, (0, 0))] == pytest.approx(11.3, abs=0.5)  # the ball sinks 0.7 mm into the mouth
    assert depth[nearest(surface, (20, 0))] < 0.2


def test_the_hull_of_a_sphere_is_the_sphere():
    assert OuterHull(sphere(40.0)).patches()[1].sum() == pytest.approx(4 * np.pi * 1600, rel=0.02)


def test_inflation_flattens_folds():
    assert mean_curvature(inflate(fsaverage())).std() < 0.5 * mean_curvature(fsaverage()).std()
