"""The ends of a corrected line, on a fold that runs from y = -30 to y = 30."""

import numpy as np
import pytest
from shapes import nearest, waves

from sulcflow.errors import InputError
from sulcflow.mesh import FastMarching, sulcal_depth
from sulcflow.sulci.corrections import Corrections, correct_sulci
from sulcflow.sulci.fundi import find_fundi
from sulcflow.sulci.tracing import assemble

FORWARD = np.array([0, 1.0, 0])
FIRST, LAST = "first", "last"  # the ends that were detected


@pytest.fixture(scope="module")
def fundi():
    surface = waves()
    return find_fundi(FastMarching(surface), sulcal_depth(surface), np.ones(surface.n_vertices, dtype=bool))


@pytest.fixture(scope="module")
def sulcus(fundi):
    in_fold = np.abs(fundi.over_fundus @ fundi.solver.surface.vertices[:, 0]) < 4
    return assemble(fundi, "s", np.flatnonzero(in_fold), FORWARD)


def correct(fundi, sulcus, stated_direction, given, usual_way=frozenset()):
    """The y of the corrected line's vertices, and the warnings."""
    surface, warnings = fundi.solver.surface, []
    stops = {
        role: np.array([nearest(surface, (0, y)) for y in given.get(role, [])], dtype=int)
        for role in ("start", "via", "end")
    }
    (corrected,) = correct_sulci(
        fundi, [sulcus], Corrections([], {"s": stops}, usual_way), {"s": stated_direction}, warnings.append
    )
    return surface.vertices[corrected.vertices, 1], warnings


def assert_runs_between(y, sulcus, ends):
    detected = {FIRST: sulcus.points[0, 1], LAST: sulcus.points[-1, 1]}
    assert [y[0], y[-1]] == pytest.approx([detected.get(end, end) for end in ends])
    assert np.diff(y).min() >= 0


@pytest.mark.parametrize(
    ("given", "ends"),
    [
        ({"end": [24]}, (FIRST, 24)),
        ({"end": [-20]}, (FIRST, -20)),
        ({"start": [20]}, (20, LAST)),
        ({"start": [20], "via": [5, -5], "end": [-20]}, (-20, 20)),
    ],
)
def test_a_line_that_always_ran_this_way(fundi, sulcus, given, ends):
    y, warnings = correct(fundi, sulcus, FORWARD, given)
    assert_runs_between(y, sulcus, ends)
    assert not warnings


@pytest.mark.parametrize(
    ("given", "ends", "warns"),
    [
        pytest.param({"end": [-24]}, (-24, LAST), 1, id="a saved end that trims a little"),
        pytest.param({"start": [24]}, (FIRST, 24), 1, id="a saved start that trims a little"),
        pytest.param({"end": [5]}, (5, LAST), 1, id="a saved end that trims over half"),
        pytest.param({"end": [24]}, (FIRST, 24), 1, id="a new end"),
        pytest.param({"start": [-24]}, (-24, LAST), 1, id="a new start"),
        pytest.param({"via": [24], "end": [20]}, (20, LAST), 0, id="a saved end that a via point settles"),
        pytest.param({"via": [-24], "end": [-20]}, (FIRST, -20), 0, id="a new end that a via point settles"),
        pytest.param({"via": [10, -10]}, (FIRST, LAST), 0, id="saved via points"),
        pytest.param({"via": [-10, 10]}, (FIRST, LAST), 0, id="new via points"),
        pytest.param({"via": [0]}, (FIRST, LAST), 0, id="one via point"),
        pytest.param({"start": [20], "end": [-20]}, (-20, 20), 0, id="both saved ends"),
    ],
)
def test_a_line_that_earlier_releases_reversed(fundi, sulcus, given, ends, warns):
    y, warnings = correct(fundi, sulcus, -FORWARD, given)
    assert_runs_between(y, sulcus, ends)
    assert len(warnings) == warns


def test_a_point_of_version_2_means_the_line_as_it_runs(fundi, sulcus):
    y, warnings = correct(fundi, sulcus, -FORWARD, {"end": [5]}, usual_way={"s"})
    assert_runs_between(y, sulcus, (FIRST, 5))
    assert not warnings


def test_a_missing_sulcus_needs_both_ends(fundi):
    missing = assemble(fundi, "s", np.empty(0, int), FORWARD)
    with pytest.raises(InputError, match="Give both"):
        correct(fundi, missing, -FORWARD, {"end": [20]})
