from dataclasses import replace

import numpy as np
import pytest
from shapes import sheet, sphere

from sulcflow.measures import definitions
from sulcflow.measures.accuracy import curve_error, dice
from sulcflow.measures.anatomy import Anatomy
from sulcflow.measures.cohort import asymmetry
from sulcflow.measures.quality import rank_outliers
from sulcflow.measures.regions import measure_hemisphere, measure_region
from sulcflow.measures.sulci import count_peaks, measure_sulci
from sulcflow.mesh import FastMarching, mean_curvature, sulcal_depth
from sulcflow.mesh.chains import smooth_points
from sulcflow.mesh.shapes import subdivide
from sulcflow.skeleton import Skeleton
from sulcflow.sulci.tracing import Sulcus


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


@pytest.mark.parametrize("refine", [lambda surface: surface, subdivide], ids=["coarse", "subdivided"])
def test_a_sulcus_of_known_size(refine):
    white = refine(trench())
    x, y, z = white.vertices.T
    chain = np.flatnonzero(x == 0)[np.argsort(y[x == 0])]
    anatomy = anatomy_of(white, z < -2, white.moved(white.vertices + 2.5 * white.normals))
    sulci = [Sulcus("trench", chain, smooth_points(white.vertices[chain]), 0.5), Sulcus("lost", missing="no fold")]
    row, lost = measure_sulci(anatomy, FastMarching(white), sulci)
    expected = {
        "length_mm": 60,
        "max_depth_mm": 13.4,
        "width_mm": 3,
        "fold_area_mm2": 60 * (4 * np.pi + 16),
        "thickness_mm": 2.5,
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=0.04)
    assert 9 < row["mean_depth_mm"] < row["max_depth_mm"]  # the ball reaches into its open ends
    assert row["normalised_length_mm"] == pytest.approx(60 * (90_000 / 4200) ** 0.5, rel=0.01)
    assert (row["pits"], row["branches"], row["interruptions"]) == (1, 0, 0)
    assert all(np.isnan(lost[name]) for name in definitions.SULCI) and lost["notes"] == "no fold"
    bare = measure_sulci(replace(anatomy, pial=None), FastMarching(white), sulci)[0]
    assert np.isnan(bare["width_mm"]) and "width_mm: no pial surface" in bare["notes"]


def test_side_branches_are_counted():
    white = sheet()
    x, y, _ = white.vertices.T
    trunk, long, short = (
        np.flatnonzero(mask) for mask in (x == 0, (y == 5) & (x >= 0), (y == -9) & (x >= 0) & (x < 5))
    )
    sulcus = Sulcus("s", trunk, white.vertices[trunk])
    assert (
        measure_sulci(anatomy_of(white, skeleton=(trunk, long, short)), FastMarching(white), [sulcus])[0]["branches"]
        == 1
    )


def test_pits_must_stand_out():
    along = np.linspace(0, 6 * np.pi, 100)
    assert [count_peaks(-height * np.cos(along), 2.5) for height in (1, 2)] == [0, 3]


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


def test_asymmetry_needs_both_sides():
    key = {"participant_id": "sub-1", "session_id": "", "name": "central"}
    (row,) = asymmetry(
        [key | {"hemi": "L", "a": "12", "b": "n/a", "c": "0"}, key | {"hemi": "R", "a": "8", "b": "1", "c": "0"}], "abc"
    )
    assert (row["a"], row["b"], row["c"]) == (0.4, None, None)


def test_only_the_bad_direction_is_an_outlier():
    scores = dict.fromkeys(definitions.QUALITY, np.full(8, np.nan)) | {
        "template_fit": np.array([0.8, 0.81, 0.82, 0.8, 0.81, 0.82, 0.99, 0.72])
    }
    worst, flags = rank_outliers(scores)
    assert worst.argmax() == 7 and flags == [[]] * 7 + [["template_fit"]]
