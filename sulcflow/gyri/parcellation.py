"""Gyri from two nested geodesic Voronoi diagrams (Cachia et al. 2003, section 2.3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from sulcflow.arrays import Ints, Mask, mask_of
from sulcflow.errors import unknown_name
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.mesh.morphology import boundary, largest_pieces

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
    surface = solver.surface
    cortex = np.ones(surface.n_vertices, dtype=bool) if cortex is None else cortex
    lines = {MEDIAL_WALL: np.flatnonzero(boundary(surface, cortex)), **sulci}
    used = sorted(set().union(*(gyrus.sulci for gyrus in gyri)))
    for name in used:
        if name not in lines:
            raise unknown_name("sulcus", name, lines)
    for name in (name for gyrus in gyri for name in gyrus.regions):
        if regions and name not in regions:
            raise unknown_name("region", name, regions)
    on_line = np.full(surface.n_vertices, -1)
    for index, name in enumerate(used):
        on_line[lines[name][cortex[lines[name]]]] = index

    zones = solver.spread(on_line, domain=cortex)
    open_cortex = cortex & (on_line < 0)
    seeds = _seeds(solver, zones, _owners(gyri, used), open_cortex)
    is_crest = _seeds(solver, zones, np.zeros((len(used) + 1,) * 2, dtype=int), open_cortex) == 0
    if regions:
        guided = [index for index, gyrus in enumerate(gyri) if gyrus.regions]
        seeds[np.isin(seeds, guided)] = -1
        for index in guided:
            seeds[is_crest & (seeds < 0) & np.any([regions[name] for name in gyri[index].regions], axis=0)] = index
    labels = solver.spread(seeds, domain=open_cortex)
    # A seed in pieces can grow into separate patches. The largest stays, and the neighbours take the others.
    labels = solver.spread(np.where(largest_pieces(surface, labels), labels, -1), domain=open_cortex)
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
    owners = np.full((len(names) + 1,) * 2, -1)
    rows = [(len(sides), index, sides) for index, gyrus in enumerate(gyri) for sides in gyrus.bounds]
    for _, index, sides in sorted(rows, reverse=True):
        for pair in combinations(sides, 2):
            first, second = (np.isin(names + [""], side) for side in pair)
            owners[np.outer(first, second) | np.outer(second, first)] = index
    return owners


def _seeds(solver: FastMarching, zones: Ints, owners: Ints, open_cortex: Mask) -> Ints:
    """The vertices that see exactly two zones, which are those of one gyrus."""
    first, second = np.concatenate([solver.surface.edges, solver.surface.edges[:, ::-1]]).T
    cut = (zones[first] != zones[second]) & open_cortex[first] & (zones[second] >= 0)
    first, second = first[cut], second[cut]
    facing = np.full(len(zones), -1)
    facing[first] = zones[second]
    sees_three = mask_of(first[facing[first] != zones[second]], len(zones))
    return np.where(sees_three | (facing == zones), -1, owners[zones, facing])
