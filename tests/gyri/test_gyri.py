from dataclasses import replace

import numpy as np
import pytest
from running import labels, one
from shapes import fsaverage, sheet, waves

from sulcflow.errors import InputError
from sulcflow.gyri import Gyrus, Projector, VoxelSulcus, parcellate
from sulcflow.gyri.projection import fit_affine
from sulcflow.gyri.ribbon import find_owners
from sulcflow.io.curves import read_voxel_sulci
from sulcflow.io.surfaces import read_surface
from sulcflow.measures.accuracy import dice
from sulcflow.mesh import FastMarching
from sulcflow.mesh.morphology import components_and_loops, is_simple

SOLVER = FastMarching(sheet())
X, Y, _ = SOLVER.surface.vertices.T
LINES = {name: np.flatnonzero(np.equal(X, x)) for name, x in (("a", -30), ("b", -15), ("c", 20), ("d", 30))}


def gyrus(name, *sides, lobe=""):
    return Gyrus(name, (tuple(tuple(side.split("+")) for side in sides),), lobe)


GYRI = [gyrus("ab", "a", "b", lobe="left"), gyrus("bc", "b", "c", lobe="left"), gyrus("cd", "c", "d")]


def test_gyri_fill_the_cortex_and_stop_at_the_sulci():
    result = parcellate(SOLVER, LINES, GYRI)
    off_lines = ~np.isin(X, (-15, 20))
    np.testing.assert_array_equal(result.labels[off_lines], np.digitize(X, (-15, 20))[off_lines] + 1)
    assert result.labels.min() == 1 and SOLVER.surface.pieces(result.labels).max() == 2
    np.testing.assert_array_equal(result.merged_into_lobes().labels, result.labels < 3)


def test_interrupted_and_merged_sulci():
    lines = LINES | {"b1": np.flatnonzero((X == -15) & (Y < -3)), "b2": np.flatnonzero((X == -15) & (Y > 3))}
    result = parcellate(SOLVER, lines, [gyrus("ab", "a", "b1+b2"), gyrus("bc", "b1+b2", "c"), GYRI[2]])
    assert np.mean(result.labels == parcellate(SOLVER, LINES, GYRI).labels) > 0.96


def test_a_patch_between_three_sulci():
    lines = LINES | {"top": np.flatnonzero((Y == 10) & (X > -15) & (X < 20))}
    result = parcellate(SOLVER, lines, [GYRI[0], gyrus("patch", "b", "c", "top"), GYRI[2]])
    assert set(result.labels[(X > -15) & (X < 20) & (Y < 10)]) == {2}


def test_gyri_that_cannot_be_made_say_why():
    result = parcellate(
        SOLVER, LINES | {"lost": np.empty(0, int)}, [*GYRI, gyrus("far", "a", "d"), gyrus("half", "a", "lost")]
    )
    assert result.missing[1:] == ("", "", "the zones of its sulci never meet", "lost was not found")
    assert result.missing[0] == "it may reach into half, which lacks a sulcus"
    with pytest.raises(InputError, match="Closest valid names: medial_wall"):
        parcellate(SOLVER, LINES, [gyrus("g", "a", "medial_wal")])


def test_the_walls_edge_is_a_line():
    result = parcellate(SOLVER, {"c": LINES["c"]}, [gyrus("g", "c", "medial_wall")], cortex=X > 0)
    np.testing.assert_array_equal(result.labels, X > 0)


def assert_thin_line(surface, line):
    mask = np.isin(np.arange(surface.n_vertices), line)
    assert components_and_loops(surface, mask)[0] == 1
    assert not any(is_simple(surface, mask, vertex) and mask[surface.ring(vertex)].sum() > 1 for vertex in line)


@pytest.mark.parametrize("projection", ["tangent", "curvature", "depth"])
def test_a_bottom_line_lands_in_its_fundus(projection):
    surface = sheet(lambda x, y: -12 * np.exp(-(x**2) / 18), step=0.75)
    voxels = np.array([(0, y, z) for y in range(-20, 21) for z in range(-9, -3)], dtype=float)
    bottom = voxels[(voxels[:, 2] == -9) & (voxels[:, 1] != 4)]
    (line,) = Projector(FastMarching(surface), projection=projection).project(VoxelSulcus(bottom, voxels))
    assert_thin_line(surface, line)
    assert np.abs(surface.vertices[line, 0]).max() <= 1.5 and np.ptp(surface.vertices[line, 1]) > 37


@pytest.mark.parametrize("count", [1, 2, 12])
def test_the_affine_fit_is_stable_on_short_straight_lines(count):
    points = np.outer(np.arange(count), (0, 1.0, 0))
    np.testing.assert_allclose(
        fit_affine(points, points + (1, 0, -2), np.ones(count, bool)), points + (1, 0, -2), atol=1e-9
    )
    (line,) = Projector(FastMarching(waves())).project(VoxelSulcus(points - (0, 0, 2), points[:0]))
    assert np.abs(waves().vertices[line, 0]).max() <= 1


def test_every_brainvisa_line_becomes_a_thin_chain(data):
    mesh = read_surface(data / "brainvisa/hemi-L_white.surf.gii")
    surface = mesh.surface
    projector = Projector(FastMarching(surface))
    for sulcus in read_voxel_sulci(data / "brainvisa/hemi-L_sulci.json", mesh).values():
        lines = projector.project(sulcus)
        assert lines or not len(sulcus.bottom)
        for line in lines:
            assert_thin_line(surface, line)


def test_gyri_extend_through_the_grey_matter():
    grey = np.zeros((61, 61, 6), dtype=bool)
    grey[:, :, 1:4] = True
    affine = np.array([[1, 0, 0, -30], [0, 1, 0, -30], [0, 0, 1, -0.5], [0, 0, 0, 1]])
    volume = find_owners(SOLVER.surface, grey, affine, affine).volume(1 + (X >= 0))
    assert np.bincount(volume[grey]).tolist() == [0, 30 * 61 * 3, 31 * 61 * 3] and not volume[~grey].any()


def test_regions_end_a_gyrus_where_no_sulcus_does():
    halves = [Gyrus(name, ((("b",), ("c",)),), regions=(name,)) for name in ("front", "back")]
    regions = {"front": (Y > 10) & (np.abs(X) < 8), "back": (Y <= 10) & (np.abs(X) < 8)}
    result = parcellate(SOLVER, LINES, [GYRI[0], *halves, GYRI[2]], regions=regions)
    inside = (X > -15) & (X < 20) & (np.abs(Y - 10) > 2)
    np.testing.assert_array_equal(result.labels[inside], np.where(Y > 10, 2, 3)[inside])
    assert set(result.labels[X < -15]) == {1}
    with pytest.raises(InputError, match="region"):
        parcellate(SOLVER, LINES, halves, regions={"front": Y > 10})


def test_a_misspelt_option_is_refused():
    with pytest.raises(InputError, match="tangent"):
        Projector(SOLVER, projection="tangnet")


def test_a_sulcus_and_not_the_regions_border_divides_two_guided_gyri():
    guided = [replace(own, regions=(own.name,)) for own in GYRI]
    # The first border misses the sulcus at x = -15 by 6 mm, and the second misses that at x = 20 by 5 mm.
    regions = {"ab": X < -9, "bc": (X >= -9) & (X < 15), "cd": X >= 15}
    result = parcellate(SOLVER, LINES, guided, regions=regions)
    off_lines = ~np.isin(X, (-15, 20))
    np.testing.assert_array_equal(result.labels[off_lines], np.digitize(X, (-15, 20))[off_lines] + 1)


def test_a_region_without_a_crest_seeds_no_gyrus():
    on_a_bank = Gyrus("bank", ((("b",), ("c",)),), regions=("bank",))
    result = parcellate(SOLVER, LINES, [*GYRI, on_a_bank], regions={"bank": (X > -14) & (X < -8)})
    assert result.missing[-1] == "the zones of its sulci never meet"


@pytest.mark.parametrize("name", ["precentral", "postcentral", "precuneus", "fusiform", "lingual"])
def test_a_default_gyrus_is_near_its_region_but_no_copy_of_it(study, name):
    gyri, gyrus_names = labels(one(study / "out", "*hemi-L_seg-gyri_dseg.label.gii"))[:2]
    regions, region_names = labels(one(study / "out", "*hemi-L_seg-scn_dseg.label.gii"))[:2]
    in_gyrus = gyri == gyrus_names.index(name)
    in_region = regions == region_names.index(name)
    assert 0.7 < dice(fsaverage(), in_gyrus.astype(int), in_region.astype(int), 2)[1] < 0.98
