"""Gyri from two nested geodesic Voronoi diagrams (Cachia et al. 2003, section 2.3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sulcflow.arguments import one_or_many
from sulcflow.arrays import Ints, Mask
from sulcflow.errors import unknown_name
from sulcflow.mesh.geodesics import UNLABELLED, FastMarching
from sulcflow.mesh.morphology import boundary, make_connected
from sulcflow.mesh.surface import Surface

MEDIAL_WALL = "medial_wall"
Side = tuple[str, ...]  # sulci that are merged into one line


@dataclass(frozen=True)
class Gyrus:
    """The definition of a gyrus.

    Attributes
    ----------
    name : str
    bounds : tuple
        It lies between the sides of each: two for a plain gyrus, more for a patch. A side is a tuple of sulci.
    lobe : str
    regions : tuple of str
        The labelled regions that it lies in, which decide where it ends if no sulcus does.

    Examples
    --------
    >>> sorted(Gyrus("precentral", ((("central",), ("precentral",)),)).sulci)
    ['central', 'precentral']
    """

    name: str
    bounds: tuple[tuple[Side, ...], ...]
    lobe: str = ""
    regions: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        bounds = tuple(tuple(map(one_or_many, sides)) for sides in self.bounds)
        object.__setattr__(self, "bounds", bounds)
        object.__setattr__(self, "regions", one_or_many(self.regions))

    @property
    def sulci(self) -> set[str]:
        return {name for sides in self.bounds for side in sides for name in side}


@dataclass(frozen=True, eq=False)
class Parcellation:
    """The gyrus of each vertex, and why any gyrus could not be made.

    Attributes
    ----------
    labels : (n,) int array
        The position of each vertex's gyrus in `names`, from 1; 0 off the cortex.
    names, lobes, missing, notes : tuple of str
        For each gyrus. All but its name may be empty.

    Examples
    --------
    >>> Parcellation(np.array([1, 2]), ("a", "b"), ("front", "front"), ("", "")).merged_into_lobes().labels
    array([1, 1])
    """

    labels: Ints  # the position of each vertex's gyrus in the definitions, from 1; 0 off the cortex
    names: tuple[str, ...]
    lobes: tuple[str, ...]  # each gyrus's lobe, or ""
    missing: tuple[str, ...]  # why each gyrus cannot be measured, or ""
    notes: tuple[str, ...] = ()  # what a user should know about each, if anything about any

    def merged_into_lobes(self) -> "Parcellation":
        """The unions of the gyri of each lobe."""
        names = tuple(dict.fromkeys(filter(None, self.lobes)))
        numbers = np.array([0] + [names.index(lobe) + 1 if lobe else 0 for lobe in self.lobes])
        gaps = [(lobe, name) for name, lobe, why in zip(self.names, self.lobes, self.missing, strict=True) if why]
        missing = tuple("; ".join(f"{name} is missing" for lobe, name in gaps if lobe == own) for own in names)
        remarks = list(zip(self.lobes, self.notes, strict=False))
        notes = tuple("; ".join(dict.fromkeys(note for lobe, note in remarks if lobe == own and note)) for own in names)
        return Parcellation(numbers[self.labels], names, ("",) * len(names), missing, notes)


class _Crests(NamedTuple):
    """The vertices at which the zones of exactly two sulci meet."""

    vertices: Ints
    zone: Ints  # the sulcus in whose zone each lies
    facing_zone: Ints  # the sulcus whose zone it touches


def parcellate(
    solver: FastMarching,
    sulci: Mapping[str, Ints],
    gyri: Sequence[Gyrus],
    *,
    cortex: Mask | None = None,
    regions: Mapping[str, Mask] | None = None,
) -> Parcellation:
    """Split the cortex into gyri (Cachia et al. 2003).

    Parameters
    ----------
    solver : FastMarching
    sulci : mapping of str to int array
        The vertices of each sulcus, in any number of pieces; empty for one that was not found.
    gyri : sequence of Gyrus
    cortex : (n,) mask, optional
        Its edge is the line named ``medial_wall``.
    regions : mapping of str to (n,) mask, optional
        With these, a gyrus that names its regions grows from wherever two zones meet inside them.

    Returns
    -------
    Parcellation

    Examples
    --------
    >>> from sulcflow.gyri import Gyrus
    >>> from sulcflow.mesh import FastMarching
    >>> from sulcflow.mesh.shapes import icosphere
    >>> ball = icosphere(3)
    >>> poles = {"north": ball.vertices[:, 2].argmax(keepdims=True), "south": ball.vertices[:, 2].argmin(keepdims=True)}
    >>> parcellate(FastMarching(ball), poles, [Gyrus("belt", ((("north",), ("south",)),))]).missing
    ('',)
    """
    surface, gyri = solver.surface, one_or_many(gyri)
    cortex = np.ones(surface.n_vertices, dtype=bool) if cortex is None else cortex
    lines = {MEDIAL_WALL: np.flatnonzero(boundary(surface, cortex)), **sulci}
    used = sorted(set().union(*(gyrus.sulci for gyrus in gyri)))
    for name in used:
        if name not in lines:
            raise unknown_name("sulcus", name, lines)
    for name in (name for gyrus in gyri for name in gyrus.regions):
        if regions and name not in regions:
            raise unknown_name("region", name, regions)
    on_line = np.full(surface.n_vertices, UNLABELLED)
    for index, name in enumerate(used):
        on_line[lines[name][cortex[lines[name]]]] = index

    zones = solver.spread(on_line, domain=cortex)
    open_cortex = cortex & (on_line == UNLABELLED)
    crests = _find_crests(surface, zones, open_cortex)
    owners = _owners(gyri, used)[crests.zone, crests.facing_zone]
    if regions:
        owners = _guide_by_regions(owners, crests, gyri, regions)
    seeds = np.full(surface.n_vertices, UNLABELLED)
    seeds[crests.vertices] = owners
    labels = solver.spread(seeds, domain=open_cortex)
    # A seed in pieces can grow into separate patches. The largest stays, and the neighbours take the others.
    labels = make_connected(solver, labels, domain=open_cortex)
    labels = solver.spread(labels, domain=cortex)

    missing = _why_missing(gyri, {name for name in used if not len(lines[name])}, labels)
    return Parcellation(labels + 1, tuple(g.name for g in gyri), tuple(g.lobe for g in gyri), missing)


def _why_missing(gyri: Sequence[Gyrus], absent: set[str], labels: Ints) -> tuple[str, ...]:
    """Without a wall a gyrus's extent is wrong, and so is that of the gyri that share its other walls."""
    reasons = []
    for index, gyrus in enumerate(gyri):
        beside = [other for other in gyri if other.sulci & absent and other.sulci & gyrus.sulci - {MEDIAL_WALL}]
        if lacking := sorted(gyrus.sulci & absent):
            reasons.append(f"{', '.join(lacking)} was not found")
        elif not np.any(labels == index):
            reasons.append("the zones of its sulci never meet")
        else:
            reasons.append(f"it may reach into {beside[0].name}, which lacks a sulcus" if beside else "")
    return tuple(reasons)


def _owners(gyri: Sequence[Gyrus], names: list[str]) -> Ints:
    """The gyrus that each pair of sulci seeds. A plain pair goes before a patch, and an earlier row before a later."""
    owners = np.full((len(names), len(names)), UNLABELLED)
    rows = [(len(sides), index, sides) for index, gyrus in enumerate(gyri) for sides in gyrus.bounds]
    for _, index, sides in sorted(rows, reverse=True):
        for pair in combinations(sides, 2):
            first, second = (np.isin(names, side) for side in pair)
            owners[np.outer(first, second) | np.outer(second, first)] = index
    return owners


def _find_crests(surface: Surface, zones: Ints, open_cortex: Mask) -> _Crests:
    """A vertex that touches two other zones is left out, since it lies between no one pair of sulci."""
    vertex, neighbour = np.concatenate([surface.edges, surface.edges[:, ::-1]]).T
    has_zone = zones != UNLABELLED
    crosses = open_cortex[vertex] & has_zone[vertex] & has_zone[neighbour] & (zones[vertex] != zones[neighbour])
    touches = np.unique(np.column_stack([vertex[crosses], zones[neighbour[crosses]]]), axis=0)
    vertices, facing_zone = touches.T
    touches_one = np.bincount(vertices)[vertices] == 1
    return _Crests(vertices[touches_one], zones[vertices[touches_one]], facing_zone[touches_one])


def _guide_by_regions(owners: Ints, crests: _Crests, gyri: Sequence[Gyrus], regions: Mapping[str, Mask]) -> Ints:
    """The gyrus of each crest, once those that name regions have traded their own crests for the free ones in there."""
    guided = [index for index, gyrus in enumerate(gyri) if gyrus.regions]
    owners = np.where(np.isin(owners, guided), UNLABELLED, owners)
    for index in guided:
        is_inside = np.any([regions[name][crests.vertices] for name in gyri[index].regions], axis=0)
        owners[is_inside & (owners == UNLABELLED)] = index
    return owners
