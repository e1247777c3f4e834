import numpy as np
import pytest
from scipy import ndimage
from shapes import box

from sulcflow.medial import classify_boundary, compute_importance, partition
from sulcflow.medial.analysis import FUNDUS, analyse, compute_both_sides, crop

MM = np.ones(3)


@pytest.fixture(scope="module", params=[0.0, 0.03], ids=["clean", "noisy"])
def importance(request):
    return compute_importance(box(request.param), MM)


def test_a_boxs_edges_are_ridges_and_its_faces_are_not(importance):
    _, is_ridge = classify_boundary(importance)
    half = np.array([70, 46, 26]) / 2
    centred = importance.boundary.voxels - 3.5 - half
    to_edge = np.sort(half - np.abs(centred), axis=1)[:, 1]
    along, signs = np.argmax(half - np.abs(centred), axis=1), np.sign(centred)
    signs[np.arange(len(along)), along] = 0
    edges = np.unique(signs[to_edge < 1], axis=0, return_inverse=True)[1]
    assert edges.max() == 11 and np.all(np.bincount(edges, is_ridge[to_edge < 1]) > 0.9 * np.bincount(edges))
    assert is_ridge[to_edge > 8].mean() < 0.01


def test_a_box_has_thirteen_sheets(importance):
    assert partition(importance).labels.max() == 13


def test_a_bump_vanishes_as_tau_rises():
    mask = box(margin=8)
    mask[40:45, 28:33, 34:39] = True
    importance = compute_importance(mask, MM)
    inside_bump = [importance.skeleton(tau)[:, :, 34:].sum() for tau in (3, 10, 25)]
    assert inside_bump[0] > inside_bump[1] >= inside_bump[2] == 0


def test_importance_is_in_mm_and_does_not_depend_on_threads():
    fine, thick = (
        compute_importance(box(sides=(60, 40, 24)), MM),
        compute_importance(box(sides=(30, 40, 24)), np.array([2.0, 1, 1])),
    )
    assert partition(thick).labels.max() == 13
    assert np.ptp(np.argwhere(thick.skeleton(20))[:, 0]) * 2 == pytest.approx(
        np.ptp(np.argwhere(fine.skeleton(20))[:, 0]), abs=5
    )
    np.testing.assert_array_equal(fine.rho, compute_importance(box(sides=(60, 40, 24)), MM, threads=2).rho)


def test_a_torus_and_two_objects():
    x, y, z = np.ogrid[-30:31, -30:31, -10:11]
    ring = np.hypot(np.hypot(x, y) - 20, z) < 7
    for mask, pieces in ((ring, 1), (np.concatenate([box(sides=(30, 24, 16))] * 2), 2)):
        inside, outside = compute_both_sides(crop(mask, MM)[0], MM)
        assert ndimage.label(inside.skeleton(10), np.ones((3, 3, 3)))[1] == pieces
        assert np.isfinite(analyse(inside, outside).convexity).all()


def test_a_slot_has_a_sheet_with_a_bottom_line():
    mask = np.ones((50, 50, 36), dtype=bool)
    mask[23:28, :, 16:] = False
    cropped, bounds = crop(mask, MM)
    analysis = analyse(*compute_both_sides(cropped, MM))
    for voxels in (np.argwhere(analysis.bottoms), analysis.skin[analysis.ridges == FUNDUS]):
        x, y, z = (voxels + bounds.corner).T
        assert np.ptp(y) > 30 and np.median(np.abs(x - 25)) <= 3 and np.median(np.abs(z - 17)) <= 4
