import numpy as np
import pytest
from scipy import ndimage

from sulcflow.arrays import NO_LABEL
from sulcflow.medial.graph import boundary_graph, step_lengths, voxel_graph, with_all_neighbours, with_face_neighbours


@pytest.fixture
def broken_row():
    """Four voxels in a row, and a fifth beyond a gap."""
    return voxel_graph(np.array([[[1, 1, 1, 1, 0, 1]]], dtype=bool), np.ones(3))


def test_unit_steps_have_the_lengths_of_kiryati_and_szekely():
    moves = np.array([[0, -1, 0], [1, 0, 1], [1, -1, 1]])
    np.testing.assert_allclose(step_lengths(moves, np.ones(3)), [0.9016, 1.289, 1.615])


def test_a_step_is_measured_in_mm():
    # The step is sqrt(3² + 4²) = 5 mm long, and counts for 1.289 / sqrt(2) of that.
    assert step_lengths(np.array([[1, 1, 0]]), np.array([3.0, 4, 1])) == pytest.approx([4.5573], abs=1e-4)


def test_the_middle_of_a_block_has_26_neighbours():
    graph = voxel_graph(np.ones((3, 3, 3), dtype=bool), np.ones(3))
    assert graph.steps[[graph.rows[1, 1, 1]]].nnz == 26


def test_a_path_stays_inside_the_set(broken_row):
    np.testing.assert_allclose(broken_row.distance_to(np.array([0])), 0.9016 * np.array([0, 1, 2, 3, np.inf]))


def test_no_path_is_longer_than_the_limit(broken_row):
    assert np.isfinite(broken_row.distance_to(np.array([0]), limit_mm=2)).sum() == 3


def test_without_sources_all_distances_are_infinite(broken_row):
    assert np.isinf(broken_row.distance_to(np.empty(0, int))).all()


def test_a_voxel_that_no_path_reaches_has_no_source(broken_row):
    assert broken_row.nearest_source(np.array([0, 3])).tolist() == [0, 0, 3, 3, NO_LABEL]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [([5, 0, 0, 7, 0], [5, 5, 7, 7, 0]), ([0, 0, 0, 0, 9], [0, 0, 0, 0, 9]), ([0, 0, 0, 0, 0], [0, 0, 0, 0, 0])],
)
def test_labels_spread_only_as_far_as_paths_lead(broken_row, labels, expected):
    assert broken_row.spread(np.array(labels)).tolist() == expected


def test_values_go_into_their_voxels(broken_row):
    assert broken_row.volume(np.arange(1, 6)).tolist() == [[[1, 2, 3, 4, 0, 5]]]


def test_no_path_cuts_through_a_thin_blade():
    blade = np.pad(np.ones((9, 9, 1), dtype=bool), 1)
    boundary = boundary_graph(blade, np.ones(3))
    # From the middle of one face to that of the other: 4 steps out, 2 diagonal steps round the edge, and 4 steps back.
    distance = boundary.distance_to(np.array([boundary.rows[5, 5, 0]]))
    assert distance[boundary.rows[5, 5, 2]] == pytest.approx(8 * 0.9016 + 2 * 1.289)


@pytest.mark.parametrize(("widen", "connectivity"), [(with_face_neighbours, 1), (with_all_neighbours, 3)])
def test_the_quick_dilations_agree_with_scipy(widen, connectivity):
    mask = np.random.default_rng(0).random((7, 8, 9)) < 0.03
    structure = ndimage.generate_binary_structure(3, connectivity)
    np.testing.assert_array_equal(widen(mask), ndimage.binary_dilation(mask, structure))
