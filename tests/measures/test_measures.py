from dataclasses import replace

import numpy as np
import pytest
from shapes import sheet, sphere

from sulcflow.measures import definitions
from sulcflow.measures.accuracy import curve_error, dice
from sulcflow.measures.anatomy import Anatomy, finish_row
from sulcflow.measures.cohort import asymmetry
from sulcflow.measures.gyrification import local_gyrification
from sulcflow.measures.pits import find_pits
from sulcflow.measures.quality import rank_outliers
from sulcflow.measures.regions import measure_hemisphere, measure_region
from sulcflow.measures.reliability import icc, rescan_differences
from sulcflow.measures.sulci import count_side_branches, measure_sulci
from sulcflow.measures.width import measure_gaps
from sulcflow.mesh import FastMarching, mean_curvature, sulcal_depth
from sulcflow.mesh.chains import smooth_points
from sulcflow.mesh.shapes import subdivide
from sulcflow.skeleton import Skeleton
from sulcflow.sulci.fundi import find_fundi
from sulcflow.sulci.tracing import Sulcus, assemble


def anatomy_of(white, sulcal=None, pial=None, skeleton=()):
    everywhere = np.ones(white.n_vertices, dtype=bool)
    maps = (mean_curvature(white), sulcal_depth(white), everywhere, everywhere if sulcal is None else sulcal)
    return Anatomy(white, *maps, Skeleton(skeleton), Skeleton(skeleton), pial=pial)


def trench():
    """60 mm long and 14 mm deep, with upright walls 8 mm apart and a round bottom."""
    flat = sheet(size=(70, 60), step=1.0)
    s, y, _ = flat.vertices.T
    turn, rise = np.minimum(np.abs(s) / 4, np.pi / 2), (np.abs(s) - 2 * np.pi).clip(0)
    x, z = 4 * np.sin(turn) + (rise - 10).clip(0), -4 * np.cos(turn) + rise.clip(max=10) - 10
    return flat.moved(np.column_stack([np.sign(s) * x, y, z]))


@pytest.mark.parametrize("pial_level", [5, 6], ids=["paired", "own triangles"])
def test_a_shell_of_known_size(pial_level):
    white = sphere(30.0, 5)
    meridian = FastMarching(white).path(0, int((white.vertices @ white.vertices[0]).argmin()))
    anatomy = anatomy_of(white, pial=sphere(33.0, pial_level), skeleton=(meridian,))
    expected = {
        "area_mm2": 4 * np.pi * 900,
        "thickness_mm": 3,
        "curvature_per_mm": 1 / 30,
        "crown_length_mm": 30 * np.pi,
    }
    expected |= {"grey_volume_mm3": 4 / 3 * np.pi * (33**3 - 30**3)} if pial_level == 5 else {}
    row = measure_region(anatomy, anatomy.cortex)
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=0.02)
    assert pial_level == 5 or "other triangles" in row["grey_volume_mm3"].reason
    whole = measure_hemisphere(anatomy)
    assert whole["gyrification_index"] == pytest.approx(1, abs=0.02)
    assert (whole["sulcal_branches"], whole["sulcal_components"], whole["sulcal_loops"]) == (1, 1, 0)


def test_scores_with_known_answers():
    surface = sheet()
    x = surface.vertices[:, 0]
    np.testing.assert_allclose(
        dice(surface, (x > 0).astype(int), (x > 15).astype(int), 3), [0.8, 2 / 3, np.nan], atol=0.01
    )
    assert curve_error(surface.vertices[x == 0], surface.vertices[x == 2]) == 2


def test_only_the_bad_direction_is_an_outlier():
    scores = dict.fromkeys(definitions.QUALITY, np.full(8, np.nan)) | {
        "template_fit": np.array([0.8, 0.81, 0.82, 0.8, 0.81, 0.82, 0.99, 0.72])
    }
    worst, flags = rank_outliers(scores)
    assert worst.argmax() == 7 and flags == [[]] * 7 + [["template_fit"]]


def along_y(white, where):
    return np.flatnonzero(where)[np.argsort(white.vertices[where, 1])]


@pytest.mark.parametrize("refine", [lambda surface: surface, subdivide], ids=["coarse", "subdivided"])
def test_a_sulcus_of_known_size(refine):
    white = refine(trench())
    x, _, z = white.vertices.T
    chain = along_y(white, x == 0)
    anatomy = anatomy_of(white, z < -2, white.moved(white.vertices + 2.5 * white.normals))
    found = Sulcus(
        "trench", chain, smooth_points(white.vertices[chain]), 0.5, fundi=(chain,), banks=np.flatnonzero(z < -2)
    )
    row, lost = map(finish_row, measure_sulci(anatomy, [found, Sulcus("lost", missing="no fold")])[0])
    expected = {"length_mm": 60, "fundi_length_mm": 60, "max_depth_mm": 13.4, "thickness_mm": 2.5}
    expected |= {"width_mm": 3, "fold_area_mm2": 60 * (4 * np.pi + 16)}
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=0.04)
    assert row["max_geodesic_depth_mm"] > row["max_depth_mm"] > row["mean_depth_mm"] > 9
    assert np.isnan(lost["length_mm"]) and np.isnan(lost["present"]) and "no fold" in lost["notes"]
    assert measure_sulci(replace(anatomy, pial=None), [found])[0][0]["width_mm"].reason == "no pial surface"


@pytest.mark.parametrize("degrees", [10, 30, 50, 70, 90])
def test_the_width_of_a_v_at_any_opening(degrees):
    flat, half = sheet(size=(40, 30), step=0.5), np.radians(degrees / 2)
    along, y, _ = flat.vertices.T
    fold = flat.moved(np.column_stack([along * np.sin(half), y, np.abs(along) * np.cos(half)]))
    chosen = np.flatnonzero((np.abs(np.abs(along) - 8) < 4) & (np.abs(y) < 10))
    np.testing.assert_allclose(measure_gaps(fold, chosen).width, 2 * np.abs(fold.vertices[chosen, 0]), rtol=0.05)


@pytest.mark.parametrize(("side_mm", "branches"), [(0, 0), (5, 0), (22, 1)], ids=["plain", "furrow", "branched"])
def test_only_a_fold_that_cuts_into_the_gyrus_is_a_side_branch(side_mm, branches):
    def height(x, y):
        trunk, side = np.hypot(x, (np.abs(y) - 30).clip(0)), np.hypot(y, x - x.clip(0, side_mm))
        return -14 * np.exp(-((np.minimum(trunk, side) / 4) ** 2))

    white = sheet(height, size=(80, 90), step=0.7)
    fundi = find_fundi(FastMarching(white), sulcal_depth(white), np.ones(white.n_vertices, dtype=bool))
    sulcus = assemble(fundi, "s", np.flatnonzero(fundi.over_fundus @ fundi.depth > 2), np.array([0, 1.0, 0]))
    assert count_side_branches(anatomy_of(white), sulcus) == branches


@pytest.mark.parametrize(("ridge_mm", "places"), [(0, [0]), (9, [-20, 20])])
def test_pits_lie_at_the_deepest_points_of_a_fold(ridge_mm, places):
    surface = sheet(size=(40, 90))
    x, y, _ = surface.vertices.T
    floor = sum(np.exp(-(((y - place) / 14) ** 2)) for place in places)
    pits = find_pits(surface, np.exp(-((x / 9) ** 2)) * (10 + (ridge_mm or 4) * floor), np.ones(len(x), dtype=bool))
    assert sorted(y[pits.vertices]) == pytest.approx(places, abs=1) and not x[pits.vertices].any()
    assert pits.basins[pits.vertices].tolist() == list(range(1, len(places) + 1))


def test_gyrification_is_high_only_where_the_surface_is_folded():
    hull = sheet(size=(160, 80), step=0.5)
    x = hull.vertices[:, 0]
    zigzag = hull.moved(hull.vertices - np.outer(np.abs((x + 2) % 4 - 2) * (x > 0), (0, 0, 3**0.5)))  # twice the area
    index = local_gyrification(zigzag, hull.vertices, hull.vertex_areas)
    assert [index[np.abs(x - place) < 5].mean() for place in (-45, 45)] == pytest.approx([1, 2], rel=0.05)


def test_reliability_of_known_pairs():
    np.testing.assert_allclose(rescan_differences(np.array([[9.0, 11], [5, np.nan]])), [0.2])
    random = np.random.default_rng(0)
    assert icc(random.normal(0, 2, (3000, 1)) + random.normal(0, 1, (3000, 2))) == pytest.approx(0.8, abs=0.02)


def test_asymmetry_needs_both_sides():
    left, right = {"hemi": "L", "a": "12", "b": "n/a", "c": "0"}, {"hemi": "R", "a": "8", "b": "1", "c": "0"}
    (row,) = asymmetry([left | {"name": "central"}, right | {"name": "central"}], "abc")
    assert (row["a"], row["b"], row["c"]) == (0.4, None, None)
