import numpy as np
import pytest
from shapes import is_chain, nearest

from sulcflow.sulci.published.placing import place_curves
from sulcflow.sulci.tracing import NOT_FOLDED

FORWARD = np.array([[0, 1.0, 0]] * 2)


@pytest.fixture(scope="module")
def placed(wave_fundi, protocol):
    """One curve follows the middle fold backwards and then climbs a crown. The other has no points."""
    surface = wave_fundi.solver.surface
    stops = [nearest(surface, point) for point in ((0, 24), (0, 10), (0, -4), (0, -20), (10, -20))]
    return place_curves(wave_fundi, [np.array(stops), np.empty(0, int)], protocol, FORWARD)


def test_the_main_line_is_the_curve_even_where_it_leaves_the_fold(wave_fundi, placed):
    surface = wave_fundi.solver.surface
    assert is_chain(surface, placed[0].vertices)
    assert surface.vertices[placed[0].vertices[[0, -1]], :2].tolist() == [[10, -20], [0, 24]]


def test_it_gets_the_banks_of_the_fold_that_it_follows(wave_fundi, placed):
    x = wave_fundi.solver.surface.vertices[placed[0].banks, 0]
    assert (x.min(), x.max()) == pytest.approx((-5, 5), abs=1)


def test_a_sulcus_without_a_curve_is_missing(placed):
    assert placed[1].missing == NOT_FOLDED
