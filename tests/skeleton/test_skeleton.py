from itertools import product

import numpy as np
import pytest
from scipy.spatial import KDTree
from shapes import fsaverage, is_chain, sheet, sphere, together, torus, waves

from sulcflow.errors import InputError
from sulcflow.mesh import FastMarching, mean_curvature, smooth, sulcal_depth
from sulcflow.mesh.chains import length_of, smooth_points
from sulcflow.mesh.morphology import components_and_loops
from sulcflow.mesh.shapes import subdivide
from sulcflow.skeleton import extract_skeleton, segment_folds
from sulcflow.skeleton.branches import split_into_branches
from sulcflow.skeleton.features import fold_feature, overlay_feature
from sulcflow.skeleton.flux import thin_region
from sulcflow.skeleton.pruning import prune
from sulcflow.skeleton.segmentation import minimum_cut


def skeleton_of(surface, **options):
    curvature = mean_curvature(surface, scale_mm=1.5)
    return extract_skeleton(FastMarching(surface), segment_folds(surface, curvature), guide=curvature, **options)


@pytest.mark.parametrize("seed", range(10))
def test_the_cut_is_the_minimum(seed):
    surface, random = sphere(level=0), np.random.default_rng(seed)
    vertex_cost, edge_cost = random.normal(size=12), random.random(30) * 0.5

    def energy(sets):
        return sets @ vertex_cost + np.not_equal(sets[:, surface.edges[:, 0]], sets[:, surface.edges[:, 1]]) @ edge_cost

    found = minimum_cut(surface, vertex_cost, edge_cost)
    assert energy(found[None])[0] == pytest.approx(energy(np.array(list(product((0, 1), repeat=12)))).min())


@pytest.mark.parametrize(("step", "guidance"), [(1.0, 0.8), (0.5, 0.8), (1.0, 0.0)])
def test_lines_follow_the_fundi(step, guidance):
    surface = waves(step)
    branches = skeleton_of(surface, guidance=guidance).branches
    assert sorted(round(np.median(surface.vertices[branch, 0])) for branch in branches) == [-20, 0, 20]
    assert all(is_chain(surface, branch) and length_of(surface.vertices[branch]) > 45 for branch in branches)


def test_a_ring_stays_a_loop_and_a_y_has_three_arms():
    surface = sheet(size=(90, 90))
    solver, (x, y, _) = FastMarching(surface), surface.vertices.T
    ring = extract_skeleton(solver, np.abs(np.hypot(x, y) - 25) < 4)
    assert ring.components_and_loops() == (1, 1) and len(ring.branches) == 1
    arms = [(x * np.cos(a) + y * np.sin(a), y * np.cos(a) - x * np.sin(a)) for a in (0.2, 2.3, 4.4)]
    fork = extract_skeleton(solver, np.any([(np.abs(v) < 4) & (np.abs(u - 18) < 20) for u, v in arms], axis=0))
    assert [fork.kind(index) for index in range(len(fork.branches))] == ["terminal"] * 3
    assert fork.neighbours(0) == [1, 2]


@pytest.mark.parametrize("seed", range(6))
def test_branches_keep_the_loops_and_raising_s0_never_adds_one(seed):
    surface = (sphere(40.0), together(torus(120, 48), sheet(), 100))[seed % 2]
    region = smooth(surface, np.random.default_rng(seed).normal(size=surface.n_vertices), 3.0) > 0
    unpruned = split_into_branches(surface, thin_region(FastMarching(surface), region))
    pruned = [prune(surface, unpruned, min_branch_mm=s0) for s0 in (0, 5, 10, 20, 40)]
    assert pruned[0].components_and_loops()[1] == components_and_loops(surface, region)[1]
    counts = [len(skeleton.branches) for skeleton in pruned]
    assert counts == sorted(counts, reverse=True) and counts[-1] < counts[0]
    kept = [set(np.concatenate(skeleton.branches)) for skeleton in pruned]
    assert all(later <= earlier for earlier, later in zip(kept, kept[1:], strict=False))


@pytest.mark.parametrize("value", [False, True])
def test_empty_and_full_regions_have_no_skeleton(value):
    assert extract_skeleton(FastMarching(sphere()), np.full(sphere().n_vertices, value)).branches == ()


def test_the_medial_wall_is_left_out():
    surface = waves()
    cortex = surface.vertices[:, 0] > -10
    sulcal = segment_folds(surface, mean_curvature(surface), cortex=cortex)
    assert sulcal.any() and not sulcal[~cortex].any()


def test_all_features_find_much_the_same_folds():
    surface = fsaverage()
    curvature, depth = mean_curvature(surface), sulcal_depth(surface)
    for feature in ("depth", "blend"):
        assert (
            np.mean(segment_folds(surface, fold_feature(surface, curvature, depth, feature=feature)) == (curvature < 0))
            > 0.75
        )
    (deep, was_negated), (high, was_not) = (overlay_feature(surface, sign * depth, curvature) for sign in (1, -1))
    np.testing.assert_allclose(deep, high)
    assert was_negated and not was_not
    with pytest.raises(InputError, match="does not follow"):
        overlay_feature(surface, np.random.default_rng(0).normal(size=len(depth)), curvature)


def test_a_real_skeleton_survives_subdivision(data):
    from sulcflow.io.surfaces import read_surface

    coarse = read_surface(data / "subjects/OAS1_0001_MR1/surf/lh.white").surface
    lines = [
        [smooth_points(s.vertices[branch]) for branch in skeleton_of(s).branches] for s in (coarse, subdivide(coarse))
    ]
    assert sum(map(length_of, lines[1])) == pytest.approx(sum(map(length_of, lines[0])), rel=0.05)
    assert np.median(KDTree(np.concatenate(lines[1])).query(np.concatenate(lines[0]))[0]) < 0.5
