from dataclasses import replace

import numpy as np
import pytest
from running import read_json
from scipy.spatial import KDTree
from shapes import fsaverage, is_chain, nearest, sheet, sphere, waves

from sulcflow.hemisphere import register
from sulcflow.io.surfaces import read_surface
from sulcflow.measures.accuracy import longest_shared_mm
from sulcflow.mesh import FastMarching, mean_curvature
from sulcflow.mesh.borders import trace_borders
from sulcflow.sulci.detection import choose_curves, sample_spaces
from sulcflow.sulci.examples import chain_through
from sulcflow.sulci.extent import find_interruptions, learn_extents, plausible_part
from sulcflow.sulci.protocol import DIRECTIONS, Definition, curve_from_labels
from sulcflow.sulci.tracing import Sulcus, correct_sulcus

BRAINVISA = {
    "central": "S.C.",
    "superior_temporal": "S.T.s.",
    "cingulate": "F.C.M.",
    "collateral": "F.Coll.",
    "calcarine": "F.Cal.",
    "parieto_occipital": "F.P.O.",
    "olfactory": "S.Olf.",
}


@pytest.fixture(scope="module")
def hemisphere(model):
    return register(fsaverage(), model=model)


@pytest.mark.parametrize("detection", ["joint", "independent"])
def test_all_sulci_are_directed_chains_in_folds(hemisphere, model, detection):
    sulci, curvature = hemisphere.sulci(detection=detection), mean_curvature(fsaverage())
    assert len(sulci) == 16 and longest_shared_mm([sulcus.points for sulcus in sulci]) <= 10
    for sulcus, definition in zip(sulci, model.protocol.sulci, strict=True):
        assert is_chain(fsaverage(), sulcus.vertices) and 0 < sulcus.confidence < 1
        assert (sulcus.points[-1] - sulcus.points[0]) @ DIRECTIONS[definition.runs] > 0
        assert curvature[sulcus.vertices].mean() < 0


def test_only_joint_detection_keeps_two_sulci_out_of_one_fold(hemisphere, model):
    scene, learned = hemisphere.scene, model.sulci
    central, precentral, *others = sample_spaces(scene, learned.locations, learned.starts, learned.ends)
    # The labelling is made to mistake the central sulcus for the precentral one, too.
    both = replace(precentral, chains=central.chains[:1] + precentral.chains[:1], features=precentral.features[[0, 0]])
    spaces = [central.subset([0]), both, *others]
    alone, jointly = (
        choose_curves(scene, spaces, learned, model.protocol, joint=joint)[1].chain for joint in (False, True)
    )
    assert alone is central.chains[0] and jointly is precentral.chains[0]


def test_a_sulcus_without_a_fold_is_missing(hemisphere):
    surface = fsaverage()
    convex = surface.moved(hemisphere.link.sphere * 60)
    sulci = replace(hemisphere, link=replace(hemisphere.link, surface=convex)).sulci()
    assert all("not folded" in sulcus.missing and not len(sulcus.vertices) for sulcus in sulci)


@pytest.fixture(scope="module")
def brainvisa(data, model):
    """Our points and the named bottom voxels of each sulcus."""
    surface = read_surface(data / "brainvisa/hemi-L_white.surf.gii").surface
    named = read_json(data / "brainvisa/hemi-L_sulci.json")
    found = {sulcus.name: sulcus.points for sulcus in register(surface, model=model).sulci()}
    pairs = {}
    for name, start in BRAINVISA.items():
        keys = [key for key in named if key == start or (start in ("F.C.M.", "F.Cal.") and key.startswith(start))]
        pairs[name] = found[name], np.concatenate([fold for key in keys for fold in named[key]["bottom_xyz"]])
    return pairs


OVERRUN = pytest.mark.xfail(reason="the olfactory curve runs on beyond its fold; see docs/limits.md")


@pytest.mark.parametrize("name", [pytest.param(name, marks=[OVERRUN] * (name == "olfactory")) for name in BRAINVISA])
def test_against_sulci_that_people_named(brainvisa, name):
    points, bottom = brainvisa[name]
    assert np.median(KDTree(bottom).query(points)[0]) <= 4


def test_the_olfactory_curve_covers_its_named_fold(brainvisa):
    points, bottom = brainvisa["olfactory"]
    assert np.median(KDTree(points).query(bottom)[0]) <= 4


def test_a_border_in_pieces_is_bridged_and_directed():
    surface = sphere(level=5)
    x, y, z = surface.vertices.T
    labels = np.where((z < 10) | (np.hypot(x, y) < 4), 0, np.where(x < 0, 1, 2))
    sulcus = Definition("s", ((("a",), ("b",)),), (), "anterior", ())
    chain = curve_from_labels(
        FastMarching(surface), 0 * x, labels, trace_borders(surface, labels), ["unknown", "a", "b"], sulcus
    )
    assert is_chain(surface, chain) and y[chain[0]] < -26 and y[chain[-1]] > 26 and np.abs(x[chain]).max() < 2.5


def test_a_users_curve_may_be_shuffled_and_broken():
    surface = sheet()
    x, y, _ = surface.vertices.T
    members = np.random.default_rng(0).permutation(np.flatnonzero((x == 3) & (np.abs(np.abs(y) - 12) <= 8)))
    chain = chain_through(FastMarching(surface), members, "posterior")
    np.testing.assert_array_equal(y[chain], np.arange(20, -21, -1))


def test_a_correction_follows_the_fundus_through_its_points():
    surface = waves()
    start, via, end = (np.array([nearest(surface, point)]) for point in ((0, -25), (0, 0), (20, 25)))
    curvature = mean_curvature(surface)
    sulcus = correct_sulcus(
        Sulcus("s", missing="lost"), {"start": start, "via": via, "end": end}, FastMarching(surface), curvature
    )
    assert is_chain(surface, sulcus.vertices) and {*start, *via, *end} <= set(sulcus.vertices) and sulcus.corrected
    assert len(sulcus.interruptions) == 1 and np.all(curvature[sulcus.vertices[slice(*sulcus.interruptions[0])]] > 0)


def test_short_bumps_and_convex_ends_are_no_interruptions():
    curvature = np.repeat([0.1, -0.2, 0.1, -0.2, 0.1, -0.2], [5, 10, 2, 10, 6, 10])
    assert find_interruptions(np.outer(np.arange(43.0), (1, 0, 0)), curvature).tolist() == [[27, 32]]


def test_only_an_overlong_curve_is_cut_and_at_the_end_that_strays():
    def line(start, stop):
        return np.outer(np.arange(start, stop + 1.0), (1, 0, 0))

    extents = learn_extents([[line(0, stop) for stop in (58, 60, 62)]])
    learned = (extents.mean_curves[0], extents.longest_mm[0])
    curvature = np.repeat([-0.2, 0.1, -0.2, 0.1, -0.2], [30, 5, 25, 5, 36])
    assert plausible_part(line(0, 70), curvature[:71], *learned) == slice(None)
    assert plausible_part(line(0, 100), curvature, *learned) == slice(0, 60)
    assert plausible_part(line(-40, 60), curvature[::-1], *learned) == slice(41, 101)
    assert plausible_part(line(0, 100), np.full(101, -0.2), *learned) == slice(0, 101)
