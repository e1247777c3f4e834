"""What speaks for each name of each piece of fundus. The last column always stands for no name."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sulcflow.arrays import Floats, Mask, mask_of
from sulcflow.sulci.fundi import Fundi
from sulcflow.sulci.nomenclature import Nomenclature

_PARALLEL_GAP_MM = 8.0  # along the surface, two parallel folds lie at least this far apart
_LEAST_SCREEN_DEPTH_MM = 3.0  # a shallower dimple in the cingulate gyrus is no cingulate sulcus


@dataclass(frozen=True, eq=False)
class Context:
    """The labellings' probabilities, averaged over the banks of each piece."""

    destrieux: Floats  # (pieces, labels)
    labels: tuple[str, ...]
    dkt: Floats  # (pieces, regions)
    regions: tuple[str, ...]

    def in_labels(self, names: Sequence[str]) -> Floats:
        return self.destrieux[:, np.isin(self.labels, names)].sum(1)

    def in_regions(self, *names: str) -> Floats:
        return self.dkt[:, np.isin(self.regions, names)].sum(1)


def atlas_evidence(fundi: Fundi, context: Context, nomenclature: Nomenclature) -> Floats:
    """(pieces, names + 1) shares. Where one Destrieux label holds several folds, anatomy tells them apart."""
    by_name = {sulcus.name: sulcus for sulcus in nomenclature}
    shares = {name: context.in_labels(sulcus.destrieux + sulcus.within) for name, sulcus in by_name.items()}

    belt = context.in_labels(by_name["cingulate"].within)
    superior_frontal = context.in_labels(["G_front_sup"])
    is_outer = _lies_beyond_a_fold(fundi, belt > 0.4, belt + superior_frontal > 0.2)
    front = context.in_labels(["G_and_S_cingul-Ant", "G_and_S_cingul-Mid-Ant"])
    lobule, before_lobule = context.in_regions("paracentral"), context.in_regions("superiorfrontal")
    shares["paracentral"] = np.minimum(8 * lobule * before_lobule, 1) * (shares["paracentral"] + is_outer * belt)
    shares["paracingulate"] = is_outer * (front + superior_frontal * np.minimum(10 * belt, 1)) * (1 - lobule)
    shares["cingulate"] = shares["cingulate"] - is_outer * belt

    named = np.column_stack(list(shares.values())).clip(0)
    named /= np.maximum(named.sum(1, keepdims=True), 1)
    return np.column_stack([named, 1 - named.sum(1)]).clip(0)


def _lies_beyond_a_fold(fundi: Fundi, screens: Mask, asked: Mask) -> Floats:
    """For the ``asked`` pieces, whether the way from the medial wall crosses one of the ``screens`` first."""
    beyond, solver = np.zeros(len(fundi.pieces)), fundi.solver
    if fundi.cortex.all() or not screens.any():
        return beyond
    front = solver.march(np.flatnonzero(~fundi.cortex), max_distance=90.0)
    screen = mask_of(np.concatenate([fundi.pieces[k] for k in np.flatnonzero(screens)]), len(fundi.cortex))
    screen &= fundi.depth > _LEAST_SCREEN_DEPTH_MM
    for number in np.flatnonzero(asked):
        piece = fundi.pieces[number]
        ways = [solver.trace(front, vertex) for vertex in piece[[0, len(piece) // 2, -1]]]
        early = [way[front.distance[way] < front.distance[way[-1:]] - _PARALLEL_GAP_MM] for way in ways]
        beyond[number] = np.mean([screen[way].any() for way in early])
    return beyond
