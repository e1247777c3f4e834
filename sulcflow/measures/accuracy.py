"""Scores against reference labels."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints
from sulcflow.mesh.surface import Surface
from sulcflow.sulci.protocol import Definition


def dice(surface: Surface, found: Ints, truth: Ints, n_labels: int) -> Floats:
    """The overlap of each label by vertex area; NaN for a label that neither map has."""
    areas = surface.vertex_areas
    total = np.bincount(found, areas, n_labels) + np.bincount(truth, areas, n_labels)
    return 2 * np.bincount(found, areas * (found == truth), n_labels) / np.where(total > 0, total, np.nan)


def border_points(surface: Surface, labels: Ints, regions: Sequence[str], sulcus: Definition) -> Floats:
    """The midpoints of all edges that a sulcus's borders cut."""
    cut = sulcus.separates(regions)[tuple(labels[surface.edges].T)] != 0
    return surface.vertices[surface.edges[cut]].mean(1)


def directed_distances(found: Floats, reference: Floats) -> tuple[Floats, Floats]:
    """From each found point to the reference (d_am), and from each reference point to what was found (d_ma)."""
    return KDTree(reference).query(found)[0], KDTree(found).query(reference)[0]


def curve_error(found: Floats, reference: Floats) -> float:
    """The mean of the two directed mean distances (Shi et al. 2007, eq. 10)."""
    return float(np.mean([distances.mean() for distances in directed_distances(found, reference)]))


def longest_shared_mm(curves: Sequence[Floats], *, within_mm: float = 1.5) -> float:
    """The greatest length of one curve that runs within ``within_mm`` of one other curve."""
    trees = [KDTree(curve) for curve in curves]
    shared = [0.0]
    for index, curve in enumerate(curves):
        steps = np.linalg.norm(np.gradient(curve, axis=0), axis=1)
        shared += [steps[tree.query(curve)[0] <= within_mm].sum() for other, tree in enumerate(trees) if other != index]
    return float(max(shared))
