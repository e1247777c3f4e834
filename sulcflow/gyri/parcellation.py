"""Split the cortex into gyri, by growing their seeds between the sulci (Cachia et al. 2003, section 2.3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sulcflow.arguments import one_or_many
from sulcflow.arrays import NO_LABEL, Ints, Mask
from sulcflow.errors import unknown_name
from sulcflow.gyri.guiding import guided_seeds, gyri_of_regions
from sulcflow.gyri.gyrus import MEDIAL_WALL, Gyrus
from sulcflow.gyri.seeds import borders_between_sulci, gyral_seeds
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.mesh.morphology import boundary, make_connected


@dataclass(frozen=True, eq=False)
class Parcellation:
    """The gyrus of each vertex, and why any gyrus could not be made.

    Attributes
    ----------
    labels : (n,) int array
        The position of each vertex's gyrus in ``names``, counted from 1. It is 0 off the cortex.
    names : tuple of str
        The name of each gyrus.
    lobes : tuple of str
        The lobe of each gyrus, or "".
    missing : tuple of str
        Why each gyrus cannot be measured, or "" if it can.
    notes : tuple of str
        What a user should know about each gyrus, or "". The tuple may be empty if there are no notes at all.

    Examples
    --------
    >>> names = ("precentral", "postcentral", "superior_frontal")
    >>> gyri = Parcellation(np.array([0, 1, 2, 3]), names, ("frontal", "parietal", "frontal"), ("", "", ""))
    >>> lobes = gyri.merged_into_lobes()
    >>> lobes.names, lobes.labels.tolist()
    (('frontal', 'parietal'), [0, 1, 2, 1])
    """

    labels: Ints
    names: tuple[str, ...]
    lobes: tuple[str, ...]
    missing: tuple[str, ...]
    notes: tuple[str, ...] = ()

    def merged_into_lobes(self) -> "Parcellation":
        """Join the gyri of each lobe.

        Returns
        -------
        Parcellation
            Its names are the lobes, in the order of their first gyri. A gyrus without a lobe gets the label 0. A lobe
            is missing if one of its gyri is, and it has the notes of them all.
        """
        lobe_names = _distinct(self.lobes)
        lobe_of_gyrus = np.zeros(len(self.lobes), dtype=int)
        missing = []
        notes = []
        for lobe_label, lobe_name in enumerate(lobe_names, start=1):
            members = [index for index, lobe in enumerate(self.lobes) if lobe == lobe_name]
            lobe_of_gyrus[members] = lobe_label
            reasons = [f"{self.names[index]} is missing" for index in members if self.missing[index]]
            missing.append("; ".join(reasons))
            member_notes = [note for index, note in enumerate(self.notes) if index in members]
            notes.append("; ".join(_distinct(member_notes)))

        in_gyrus = self.labels > 0
        labels = np.zeros(self.labels.shape, dtype=int)
        labels[in_gyrus] = lobe_of_gyrus[self.labels[in_gyrus] - 1]
        no_lobes = ("",) * len(lobe_names)
        return Parcellation(labels, lobe_names, no_lobes, tuple(missing), tuple(notes))


def parcellate(
    solver: FastMarching,
    sulci: Mapping[str, Ints],
    gyri: Sequence[Gyrus],
    *,
    cortex: Mask | None = None,
    regions: Mapping[str, Mask] | None = None,
) -> Parcellation:
    """Split the cortex into gyri (Cachia et al. 2003, section 2.3).

    Each gyrus starts midway between its sulci, and grows until it meets a sulcus or another gyrus.

    Parameters
    ----------
    solver : FastMarching
        The solver of the surface, which has n vertices.
    sulci : mapping of str to int array
        The vertices of each sulcus, which need not be connected. The array is empty for one that was not found.
    gyri : sequence of Gyrus
    cortex : (n,) mask, optional
        The vertices to label, by default all. Its boundary counts as a sulcus with the name ``medial_wall``.
    regions : mapping of str to (n,) mask, optional
        With these, a gyrus that names regions ends at their border wherever no sulcus bounds it.

    Returns
    -------
    Parcellation

    Examples
    --------
    A ball has a sulcus at each pole and one round its equator. A gyrus fills each half.

    >>> from sulcflow.gyri import Gyrus
    >>> from sulcflow.mesh import FastMarching
    >>> from sulcflow.mesh.shapes import icosphere
    >>> ball = icosphere(3)
    >>> z = ball.vertices[:, 2]
    >>> sulci = {"north": np.flatnonzero(z > 0.95), "south": np.flatnonzero(z < -0.95)}
    >>> sulci["equator"] = np.flatnonzero(abs(z) < 0.1)
    >>> gyri = [Gyrus("upper", [("north", "equator")]), Gyrus("lower", [("south", "equator")])]
    >>> labels = parcellate(FastMarching(ball), sulci, gyri).labels
    >>> np.unique(labels[z > 0.1]).tolist(), np.unique(labels[z < -0.1]).tolist()
    ([1], [2])
    """
    surface = solver.surface
    gyri = one_or_many(gyri)
    if cortex is None:
        cortex = np.ones(surface.n_vertices, dtype=bool)
    sulci = {MEDIAL_WALL: np.flatnonzero(boundary(surface, cortex)), **sulci}
    sulcus_names = _limiting_sulci(gyri)
    _require_known(sulcus_names, sulci, "sulcus")
    if regions:
        for gyrus in gyri:
            _require_known(gyrus.regions, regions, "region")

    sulcus_labels = np.full(surface.n_vertices, NO_LABEL)
    for sulcus_index, name in enumerate(sulcus_names):
        vertices = sulci[name]
        sulcus_labels[vertices[cortex[vertices]]] = sulcus_index

    on_sulcus = sulcus_labels != NO_LABEL
    borders = borders_between_sulci(solver, sulcus_labels, cortex)
    gyrus_indices = grow_gyri(solver, gyral_seeds(borders, sulcus_names, gyri, surface.n_vertices), on_sulcus, cortex)
    if regions and any(gyrus.regions for gyrus in gyri):
        proposed = gyri_of_regions(gyri, regions, gyrus_indices)
        seeds = guided_seeds(solver, proposed, gyrus_indices, on_sulcus, borders.vertices, cortex)
        gyrus_indices = grow_gyri(solver, seeds, on_sulcus, cortex)

    absent_sulci = {name for name in sulcus_names if len(sulci[name]) == 0}
    missing = []
    for gyrus_index, gyrus in enumerate(gyri):
        has_grown = bool(np.any(gyrus_indices == gyrus_index))
        is_guided = bool(regions and gyrus.regions)
        missing.append(_why_missing(gyrus, has_grown, is_guided, gyri, absent_sulci))
    return Parcellation(
        labels=np.where(gyrus_indices == NO_LABEL, 0, gyrus_indices + 1),
        names=tuple(gyrus.name for gyrus in gyri),
        lobes=tuple(gyrus.lobe for gyrus in gyri),
        missing=tuple(missing),
    )


def grow_gyri(solver: FastMarching, seeds: Ints, on_sulcus: Mask, cortex: Mask) -> Ints:
    """The Voronoi diagram of the seeds: the second step of section 2.3 of Cachia et al. (2003).

    The seeds first grow without crossing a sulcus. Then the gyri take the vertices of the sulci too.

    Parameters
    ----------
    solver : FastMarching
    seeds : (n,) int array
        The gyrus of each vertex of a seed, counted from 0. Elsewhere ``NO_LABEL``.
    on_sulcus, cortex : (n,) mask

    Returns
    -------
    (n,) int array
        The gyrus of each vertex. It is ``NO_LABEL`` off the cortex, and where no path leads to a seed.
    """
    between_sulci = cortex & ~on_sulcus
    labels = solver.spread(seeds, domain=between_sulci)
    # A broken seed can grow into several components. The largest stays, and the neighbours take the others.
    labels = make_connected(solver, labels, domain=between_sulci)
    return solver.spread(labels, domain=cortex)


def _limiting_sulci(gyri: Sequence[Gyrus]) -> list[str]:
    names: set[str] = set()
    for gyrus in gyri:
        names |= gyrus.sulci
    return sorted(names)


def _require_known(names: Sequence[str], known: Mapping[str, object], kind: str) -> None:
    for name in names:
        if name not in known:
            raise unknown_name(kind, name, known)


def _why_missing(gyrus: Gyrus, has_grown: bool, is_guided: bool, gyri: Sequence[Gyrus], absent_sulci: set[str]) -> str:
    """Why the gyrus cannot be measured, or "" if it can."""
    lacking = sorted(gyrus.sulci & absent_sulci)
    if lacking:
        return f"{', '.join(lacking)} was not found"
    if not has_grown:
        return "its regions leave it no seed" if is_guided else "the zones of its sulci never meet"
    # A gyrus that lacks a sulcus leaves its cortex to its neighbours, so their extent is wrong too.
    for other in gyri:
        shared_sulci = (other.sulci & gyrus.sulci) - {MEDIAL_WALL}
        if shared_sulci and other.sulci & absent_sulci:
            return f"it may reach into {other.name}, which lacks a sulcus"
    return ""


def _distinct(texts: Sequence[str]) -> tuple[str, ...]:
    """The texts that are not empty, once each and in their order."""
    return tuple(dict.fromkeys(text for text in texts if text))
