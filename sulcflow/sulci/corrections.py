"""Apply a user's corrections: the names of folds, and the ends and way points of main lines."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, Ints, mask_of
from sulcflow.errors import InputError
from sulcflow.mesh.chains import join
from sulcflow.sulci.fundi import Fundi
from sulcflow.sulci.line_ends import read_stops
from sulcflow.sulci.orientation import orient
from sulcflow.sulci.protocol import fundus_speed
from sulcflow.sulci.tracing import ABSENT, Sulcus, assemble, chains_of, names_of_pieces

UNNAMED, FOLD = "unnamed", "fold"  # in a table of corrections: no name, and the role that gives a name
_FOLD_REACH_MM = 20.0  # from a point to the fundus that it means
_COURSE_MM = 2.0


@dataclass(frozen=True)
class Corrections:
    """Vertices of the clean mesh."""

    renamed: list[tuple[int, str]] = field(default_factory=list)  # a point in a fold, and its name; "" for none
    stops: dict[str, dict[str, Ints]] = field(default_factory=dict)  # by sulcus: its start, via and end vertices
    # The sulci whose points all have format version 2, in which `start` is the end at which the line usually starts.
    usual_way: frozenset[str] = frozenset()

    def rows(self) -> list[tuple[str, str, int, int]]:
        """The sulcus, the role, the vertex and the format version of each."""
        points = [
            (name, role, int(vertex), 2 if name in self.usual_way else 1)
            for name, roles in self.stops.items()
            for role, own in roles.items()
            for vertex in own
        ]
        return [(name or UNNAMED, FOLD, vertex, 1) for vertex, name in self.renamed] + points


class History(NamedTuple):
    """How sulci came about, so that a later table of corrections can hold the earlier ones."""

    detected: Ints  # the name of each piece before any correction
    applied: Sequence[tuple[str, str, int, int]] = ()
    stated_directions: Mapping[str, Floats] | None = None  # for `correct_sulci`


def list_folds(fundi: Fundi, names: Ints) -> list[tuple[int, Ints]]:
    """What a user can rename: each chain of one name, or of none, from junction to junction."""
    junctions = np.concatenate([fundi.pieces[k][[0, -1]] for k in range(len(names))] or [np.empty(0, int)])
    is_junction = np.bincount(junctions, minlength=len(fundi.sulcal)) > 2
    folds = []
    for name in np.unique(names).tolist():
        for chain in chains_of(fundi, np.flatnonzero(names == name)):
            cuts = [0, *(np.flatnonzero(is_junction[chain[1:-1]]) + 1), len(chain) - 1]
            folds += [(name, chain[start : stop + 1]) for start, stop in zip(cuts, cuts[1:], strict=False)]
    return folds


def correct_sulci(
    fundi: Fundi,
    sulci: Sequence[Sulcus],
    corrections: Corrections,
    stated_directions: Mapping[str, Floats] | None = None,
    warn: Callable[[str], None] = lambda message: None,
) -> list[Sulcus]:
    """Folds are renamed first. The sulci that nothing touches stay as they are.

    A corrected line runs the usual way, whichever end was called its start. ``stated_directions`` say how each line
    ran when an earlier release saved the corrections; by default, as it does now.
    """
    vertices = fundi.solver.surface.vertices
    before, known = names_of_pieces(fundi, sulci), [sulcus.name for sulcus in sulci]
    names, folds = before.copy(), [chain for _, chain in list_folds(fundi, before)]
    for vertex, name in corrections.renamed:
        names[_pieces_along(fundi, _fold_at(fundi, folds, vertex))] = known.index(name) if name else -1

    def rebuild(index: int, line: Ints | None = None) -> Sulcus:
        sulcus = assemble(fundi, known[index], np.flatnonzero(names == index), sulci[index].direction, line=line)
        if sulcus.missing:
            sulcus = replace(sulcus, missing=ABSENT, expected=sulci[index].expected)
        return replace(sulcus, corrected=True)

    lines = {}
    for name, stops in corrections.stops.items():
        index = known.index(name)
        old = rebuild(index).vertices if np.any((names == index) != (before == index)) else sulci[index].vertices
        if not len(old) and not (len(stops["start"]) and len(stops["end"])):
            raise _needs_ends(name)
        direction = sulci[index].direction
        stated = direction if name in corrections.usual_way else (stated_directions or {}).get(name, direction)
        reading = read_stops(old, stops, vertices, stated)
        if reading.is_guess:
            warn(
                f"The correction of {name} can be read in two ways, since earlier releases ran this line the other "
                "way round. Check the line, and give both its start and its end."
            )
        lines[index] = orient(_trace(fundi, name, old, reading.stops), vertices, direction)
        # The fundus that the line has left loses the name, and what it now runs along takes it.
        on_old, on_new = (fundi.over_fundus @ mask_of(line, len(fundi.sulcal)) > 0.5 for line in (old, lines[index]))
        names[(names == index) & on_old & ~on_new] = -1
        names[on_new] = index
    touched = {*names[names != before], *before[names != before], *lines}
    return [rebuild(index, lines.get(index)) if index in touched else sulcus for index, sulcus in enumerate(sulci)]


def _fold_at(fundi: Fundi, folds: list[Ints], vertex: int) -> Ints:
    distance = fundi.solver.march(np.array([vertex]), max_distance=_FOLD_REACH_MM).distance
    gaps = [distance[chain[1:-1] if len(chain) > 2 else chain].min() for chain in folds]  # ends are shared
    if not np.isfinite(min(gaps, default=np.inf)):
        raise InputError(f"a point to rename lies over {_FOLD_REACH_MM:g} mm from any fundus. Put it in the fold.")
    return folds[int(np.argmin(gaps))]


def _pieces_along(fundi: Fundi, chain: Ints) -> Ints:
    return np.flatnonzero(fundi.over_fundus @ mask_of(chain, len(fundi.sulcal)) > 0.999)


def _needs_ends(name: str) -> InputError:
    return InputError(f"the correction of {name} needs a start and a different end. Give both.")


def _trace(fundi: Fundi, name: str, old: Ints, stops: Ints) -> Ints:
    """Along the fundus, through the ``stops`` in their order."""
    if stops[0] == stops[-1]:
        raise _needs_ends(name)
    # Between the points, the detected course is preferred to a neighbouring fold.
    is_on_course = fundi.solver.march(old, max_distance=_COURSE_MM).order >= 0
    speed = fundus_speed(fundi.curvature) * np.where(is_on_course, 1, 0.5) * np.where(fundi.on_piece >= 0, 1, 0.5)
    line = join(fundi.solver, stops, speed=speed, domain=fundi.cortex)
    if len(line) < 2 or not fundi.cortex[line].all():
        raise InputError(f"a point of {name} lies on the medial wall. Move it onto the cortex.")
    return line
