"""Score named fundi against a Destrieux labelling, or against bottom voxels that people named."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints
from sulcflow.mesh.geodesics import UNLABELLED, FastMarching
from sulcflow.sulci.nomenclature import Nomenclature
from sulcflow.sulci.tracing import Sulcus

_NEAR_MM = 3.0
_LEAST_AREA_MM2 = 30.0


def naming_f1(
    solver: FastMarching, named: Ints, destrieux: Ints, labels: Sequence[str], nomenclature: Nomenclature
) -> dict[str, float]:
    """``named`` is the position in the nomenclature of each fundus vertex, and -1 elsewhere.

    Precision is the share of a sulcus's fundus within 3 mm of its labels. Recall is the share of the area of its own
    labels whose nearest named fundus has its name. A sulcus whose labels cover under 30 mm² is left out.
    """
    labels = [label.replace("&", "_and_") for label in labels]  # FreeSurfer 6 writes G&S_ for G_and_S_
    areas, nearest, scores = solver.surface.vertex_areas, solver.spread(named), {}
    for index, sulcus in enumerate(nomenclature):
        own = np.isin(labels, sulcus.destrieux)[destrieux]
        if areas[own].sum() < _LEAST_AREA_MM2:
            continue
        allowed = np.flatnonzero(own | np.isin(labels, sulcus.within)[destrieux])
        is_near = np.isfinite(solver.march(allowed, max_distance=_NEAR_MM).distance[named == index])
        precision = is_near.mean() if len(is_near) else 0.0
        recall = np.average(nearest[own] == index, weights=areas[own])
        scores[sulcus.name] = float(2 * precision * recall / max(precision + recall, 1e-12))
    return scores


def score_names(
    solver: FastMarching, sulci: Sequence[Sulcus], destrieux: Ints, labels: Sequence[str], nomenclature: Nomenclature
) -> dict[str, float]:
    """The ``naming_f1`` of those of the ``sulci`` that the nomenclature has."""
    by_name = {sulcus.name: sulcus for sulcus in sulci}
    known = tuple(entry for entry in nomenclature if entry.name in by_name)
    named = np.full(solver.surface.n_vertices, UNLABELLED)
    for index, entry in enumerate(known):
        for chain in by_name[entry.name].fundi:
            named[chain] = index
    return naming_f1(solver, named, destrieux, labels, known)


def recognition(fundi: Mapping[str, Floats], bottoms: Mapping[str, Floats]) -> dict[str, Floats]:
    """For each bottom voxel, whether the nearest point of all the fundi has its name."""
    names = np.repeat(list(fundi), [len(points) for points in fundi.values()])
    tree = KDTree(np.concatenate(list(fundi.values())))
    return {name: names[tree.query(voxels)[1]] == name for name, voxels in bottoms.items()}
