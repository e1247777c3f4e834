import numpy as np
import pytest
from shapes import nearest, sheet, sphere, torus

from sulcflow.mesh import FastMarching, smooth
from sulcflow.mesh.morphology import components_and_loops, dilate, is_simple, thin


@pytest.mark.parametrize("seed", range(9))
def test_thinning_keeps_components_and_loops_and_leaves_lines(seed):
    random, surface = np.random.default_rng(seed), (sphere(), torus(), sheet())[seed % 3]
    region = smooth(surface, random.normal(size=surface.n_vertices), 3.0) > 0
    ends = random.random(surface.n_vertices) < 0.3
    lines = thin(surface, region, random.random(surface.n_vertices), keep_ends=ends)
    assert components_and_loops(surface, lines) == components_and_loops(surface, region)
    assert not (lines & ~region).any()
    for vertex in np.flatnonzero(lines):
        assert not is_simple(surface, lines, vertex) or lines[surface.ring(vertex)].sum() == 1


def test_components_and_loops_of_known_regions():
    surface = sheet()
    x, y, _ = surface.vertices.T
    ring = np.abs(np.hypot(x, y) - 15) < 3
    assert components_and_loops(surface, ring | (x > 25)) == (2, 1)
    assert components_and_loops(surface, ring | (y == 0)) == (1, 2)
    assert components_and_loops(surface, x > 99) == (0, 0)


def test_dilation_makes_a_disc():
    surface = sheet(step=0.5)
    disc = dilate(FastMarching(surface), np.arange(surface.n_vertices) == nearest(surface, (0, 0)), 15.0)
    assert surface.vertex_areas[disc].sum() == pytest.approx(np.pi * 225, rel=0.05)
