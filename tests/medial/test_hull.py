import numpy as np
import pytest
from scipy import ndimage

from sulcflow.medial.hull import depth_below_hull


@pytest.fixture(scope="module")
def depth():
    """Of a slab that ends at z = 19, with a slot at x = 10. The voxels are 2 mm high."""
    background = np.zeros((21, 1, 30), dtype=bool)
    background[:, :, 20:] = True
    background[10, :, 5:] = True
    return depth_below_hull(background, np.array([1.0, 1, 2]))


def test_the_hull_spans_a_narrow_slot(depth):
    # Over the slot the dilation ends below z = 24, which is sqrt(10² + 1²) mm from the slab: (24 - 10) * 2 - 10 = 18.
    assert depth[10, 0, 10] == 18


def test_the_depth_is_negative_outside_the_hull(depth):
    assert depth[:, :, 21:].max() < 0


def test_the_distances_are_those_of_scipy():
    background = np.pad(np.random.default_rng(0).random((9, 8, 7)) < 0.9, 15, constant_values=True)
    spacing = np.array([0.8, 1.0, 1.5])
    dilated = ndimage.distance_transform_edt(background, spacing) <= 10
    expected = ndimage.distance_transform_edt(dilated, spacing) - 10
    np.testing.assert_allclose(depth_below_hull(background, spacing), expected, atol=1e-12)
