"""Carry the parcels of a label volume to a white surface."""

import numpy as np
from nibabel.affines import apply_affine
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, Mask
from sulcflow.mesh.surface import Surface

_PROBE_MM = 0.7  # into the cortex, so that a vertex takes its own bank's voxel
_REACH_MM = 2.0


def parcels_at_vertices(white: Surface, labels: Ints, is_cortex: Mask, affine: Floats) -> Ints:
    """The number of the nearest cortical voxel; 0 where there is none. ``affine`` leads to the mesh's coordinates."""
    tree = KDTree(apply_affine(affine, np.argwhere(is_cortex)), balanced_tree=False)
    reach = max(_REACH_MM, np.linalg.norm(affine[:3, :3], axis=0).max())
    distances, nearest = tree.query(white.vertices + _PROBE_MM * white.normals, distance_upper_bound=reach)
    is_reached = np.isfinite(distances)
    parcels = np.zeros(white.n_vertices, dtype=labels.dtype)
    parcels[is_reached] = labels[is_cortex][nearest[is_reached]]
    return parcels
