"""Remove the few triangles that a warp turns over, where it shears a sliver or crosses an edge of its grid."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, dot, norm, unit
from sulcflow.errors import InputError
from sulcflow.space.sphere_map import signed_areas

_PATCH_RADII = np.geomspace(0.01, 0.6, 14)  # on the unit sphere: from about one edge to a lobe


def unfold(faces: Ints, warped: Floats, sound: Floats, radius: float) -> Floats:
    """Unit vectors near ``warped`` that have no flipped triangle, even in single precision at this ``radius``.

    A patch around each flip is laid out again as it lies in ``sound``, a map without flips. That is one to one if the
    patch's rim is convex (Floater 2003), so the patches are discs, and grow until it is.
    """
    points = warped.copy()
    for reach in _PATCH_RADII:
        if not len(flipped := _flipped_vertices(faces, points, radius)):
            return points
        is_free = np.isfinite(KDTree(points[flipped]).query(points, distance_upper_bound=reach)[0])
        if is_free.all():
            break
        weights = _mean_value_weights(faces[is_free[faces].any(1)], sound)[is_free]
        system = sparse.diags_array(weights.sum(1)) - weights[:, is_free]
        points[is_free] = unit(splu(sparse.csc_array(system)).solve(weights[:, ~is_free] @ points[~is_free]))
    raise InputError("its registration to fsaverage keeps flipped triangles. Remesh it with even triangles.")


def _flipped_vertices(faces: Ints, points: Floats, radius: float) -> Ints:
    rounded = (radius * points).astype(np.float32).astype(np.float64)
    return np.unique(faces[signed_areas(rounded, faces) <= 0])


def _mean_value_weights(faces: Ints, points: Floats) -> sparse.csr_array:
    """Positive weights of its neighbours, under which each vertex is their mean."""
    corner, following, preceding = (np.roll(faces, -shift, axis=1).ravel() for shift in range(3))
    one, other = points[following] - points[corner], points[preceding] - points[corner]
    half_tangent = norm(np.cross(one, other)) / np.maximum(norm(one) * norm(other) + dot(one, other), 1e-30)
    entries = np.concatenate([half_tangent / norm(one), half_tangent / norm(other)])
    places = (np.tile(corner, 2), np.concatenate([following, preceding]))
    return sparse.csr_array((entries, places), shape=(len(points),) * 2)
