import numpy as np
import pytest
from scipy.spatial import KDTree
from shapes import sheet, sphere, together

from sulcflow.errors import InputError
from sulcflow.mesh.voxels import VoxelGrid, dense_samples, enclosed_voxels

POINTS = np.array([[0.0, 0, 0], [4, 2, 0]])
GRID = VoxelGrid.around(POINTS, 2.0, margin_mm=2)


def test_a_grid_holds_its_points_and_the_margin():
    assert GRID.shape == (5, 4, 3)


def test_the_voxels_of_points_are_marked():
    assert np.argwhere(GRID.mark(POINTS)).tolist() == [[1, 1, 1], [3, 2, 1]]


def test_indices_lead_back_to_coordinates():
    np.testing.assert_array_equal(GRID.to_world(GRID.to_index(POINTS)), POINTS)


def test_coordinates_that_cannot_be_mm_are_refused():
    with pytest.raises(InputError, match="in mm"):
        VoxelGrid.around(np.eye(3) * 1e5, 1.0, margin_mm=0)


def test_samples_leave_no_gap_in_large_faces():
    points, _ = dense_samples(sheet(size=(10, 10), step=10), 1.0)
    distances, _ = KDTree(points).query(sheet(size=(10, 10), step=0.25).vertices)
    assert distances.max() < 1


def test_a_ball_encloses_the_voxels_within_its_radius():
    ball = sphere(10, 4)
    inside = enclosed_voxels(ball.vertices + 12.2, ball.faces, (25, 25, 25))
    radii = np.linalg.norm(np.indices(inside.shape) - 12.2, axis=0)
    is_clear = np.abs(radii - 10) > 0.05
    np.testing.assert_array_equal(inside[is_clear], radii[is_clear] < 10)


def test_where_a_surface_passes_through_itself_it_stays_filled():
    both = together(sphere(6, 2), sphere(6, 2), (0, 0, 4))
    assert enclosed_voxels(both.vertices + 8, both.faces, (17, 17, 21))[8, 8, 3:18].all()
