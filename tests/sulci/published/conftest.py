"""Flat surfaces whose skeleton is three parallel lines, each of which lies a little elsewhere in each."""

import numpy as np
import pytest
from shapes import sheet

from sulcflow.mesh import FastMarching
from sulcflow.sulci.protocol import Definition, Protocol
from sulcflow.sulci.published.learning import train_published
from sulcflow.sulci.published.sample_spaces import Skeletonised

SOLVER = FastMarching(sheet(step=2.0))
X, Y, _ = SOLVER.surface.vertices.T


def line_at(x):
    vertices = np.flatnonzero((x == X) & (np.abs(Y) <= 24))
    return vertices[Y[vertices].argsort()]


@pytest.fixture(scope="session")
def furrowed():
    """A function of a shift. It gives the surface, and its lines at that shift less 14, at it, and at it plus 14."""

    def make(shift):
        lines = [line_at(shift + x) for x in (-14, 0, 14)]
        nodes = np.concatenate([line[::3] for line in lines])
        return Skeletonised(SOLVER, nodes, SOLVER.march(np.concatenate(lines)).distance), lines

    return make


@pytest.fixture(scope="session")
def protocol():
    """The first two of the three lines."""
    return Protocol((Definition("a", (), (), "anterior", ("b",)), Definition("b", (), (), "anterior", ())))


@pytest.fixture(scope="session")
def learned(furrowed, protocol):
    surfaces, lines = zip(*map(furrowed, (-2, 2, 0)), strict=True)
    return train_published(surfaces, [of_surface[:2] for of_surface in lines], protocol)
