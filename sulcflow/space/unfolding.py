"""Remove the few triangles that a warp turns over, where it bends under a long or thin one."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, Mask, dot, norm, unit
from sulcflow.errors import InputError
from sulcflow.space.sphere_map import signed_areas

_CORE_RADII = np.geomspace(0.01, 0.4, 24)  # on the unit sphere: from about one edge to a lobe
_GIVING_WAY = 3  # the patch's radius over that of its core


def unfold(faces: Ints, sound: Floats, warped: Floats, radius: float) -> Floats:
    """Unit vectors near ``warped`` that have no flipped triangle, even in single precision at this ``radius``.

    A map in which each vertex is a weighted mean of its neighbours is one to one (Floater 2003). A core around the
    flips takes the weights of ``sound``, the map before the warp. The vertices around it keep their own, and so give
    way smoothly.
    """
    points, is_core = warped.copy(), np.zeros(len(warped), dtype=bool)
    for reach in _CORE_RADII:
        if not len(flipped := _flipped_vertices(faces, points, radius)):
            return points
        distance = KDTree(points[flipped]).query(points, distance_upper_bound=_GIVING_WAY * reach)[0]
        if (is_free := np.isfinite(distance)).all():
            break
        is_core |= distance < reach
        core, around = is_free & is_core, is_free & ~is_core
        weights = (_mean_value_weights(faces, sound, core) + _mean_value_weights(faces, points, around))[is_free]
        pull = (unit(weights @ points) - points[is_free]) * core[is_free, None]
        system = sparse.eye_array(len(pull)) - weights[:, is_free]
        points[is_free] = unit(points[is_free] + splu(sparse.csc_array(system)).solve(pull))
    raise InputError("its registration to fsaverage keeps flipped triangles. Remesh it with even triangles.")


def _flipped_vertices(faces: Ints, points: Floats, radius: float) -> Ints:
    rounded = (radius * points).astype(np.float32).astype(np.float64)
    return np.unique(faces[signed_areas(rounded, faces) <= 0])


def _mean_value_weights(faces: Ints, points: Floats, chosen: Mask) -> sparse.csr_array:
    """(n, n) for each ``chosen`` vertex, positive weights of its neighbours under which it is their mean."""
    face, slot = np.nonzero(chosen[faces])
    corner, following, preceding = (faces[face, (slot + shift) % 3] for shift in range(3))
    one, other = points[following] - points[corner], points[preceding] - points[corner]
    half_tangent = norm(np.cross(one, other)) / np.maximum(norm(one) * norm(other) + dot(one, other), 1e-30)
    entries = np.tile(half_tangent + 1e-9, 2) / (np.concatenate([norm(one), norm(other)]) + 1e-12)
    rows, columns = np.tile(corner, 2), np.concatenate([following, preceding])
    return sparse.csr_array((entries / np.bincount(rows, entries)[rows], (rows, columns)), shape=(len(points),) * 2)
