"""Which ends of a main line stay, when a correction does not give both.

Tables of corrections outlive releases. Earlier ones let a line run along the axis that the nomenclature states,
and so reversed some lines that lie across it. On such a line, a table of version 1 does not say which end
``start`` means.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints
from sulcflow.mesh.chains import arc_length
from sulcflow.sulci.orientation import runs_along

_LEAST_KEPT_SHARE = 1 / 3  # a reading that leaves less of the line is taken for the wrong one


class Reading(NamedTuple):
    stops: Ints  # the vertices that the line must pass, in order
    is_guess: bool = False  # whether the table could have meant another line


def read_stops(line: Ints, given: dict[str, Ints], vertices: Floats, stated_direction: Floats) -> Reading:
    """The ``given`` start, via and end vertices, with an end of the detected ``line`` for each that is left out."""
    as_it_runs = _complete(line, given)
    has_start, has_end = len(given["start"]) > 0, len(given["end"]) > 0
    if (has_start and has_end) or runs_along(line, vertices, stated_direction):
        return Reading(as_it_runs)

    as_stated = _complete(line[::-1], given)
    along = arc_length(vertices[line])
    shares = along / along[-1]
    nearest = KDTree(vertices[line])
    steps_as_it_runs = np.diff(shares[nearest.query(vertices[as_it_runs])[1]])
    steps_as_stated = np.diff(shares[nearest.query(vertices[as_stated])[1]])

    # Via points can settle it, since the wrong reading doubles back to reach them.
    fits_as_it_runs = np.all(steps_as_it_runs >= 0)
    fits_as_stated = np.all(steps_as_stated <= 0)
    if fits_as_it_runs != fits_as_stated:
        return Reading(as_it_runs if fits_as_it_runs else as_stated)
    if not has_start and not has_end:
        return Reading(as_stated, is_guess=not fits_as_stated)
    # A saved table goes first, since nobody may be looking when it is applied again.
    kept_as_stated = -steps_as_stated.sum()
    return Reading(as_stated if kept_as_stated >= _LEAST_KEPT_SHARE else as_it_runs, is_guess=True)


def _complete(line: Ints, given: dict[str, Ints]) -> Ints:
    start = given["start"] if len(given["start"]) else line[:1]
    end = given["end"] if len(given["end"]) else line[-1:]
    return np.concatenate([start, given["via"], end])
