"""Extend gyri from the white surface through the grey matter (Cachia et al. 2003, section 5)."""

import numpy as np
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, Mask, norm
from sulcflow.errors import InputError
from sulcflow.medial.boundary import voxel_graph
from sulcflow.mesh.surface import Surface


def label_ribbon(surface: Surface, labels: Ints, grey: Mask, affine: Floats) -> Ints:
    """A 3D geodesic Voronoi diagram inside the grey matter. ``affine`` takes voxels to the mesh's coordinates."""
    spacing = norm(affine[:3, :3].T)
    graph = voxel_graph(grey, spacing)
    reach = 1.2 * max(spacing.max(), np.median(surface.edge_lengths))
    gap, nearest = KDTree(surface.vertices).query(
        graph.voxels @ affine[:3, :3].T + affine[:3, 3], distance_upper_bound=reach
    )
    if np.isfinite(gap).sum() <= 0.1 * len(gap):
        raise InputError("its grey matter does not lie on the white surface. Use the ribbon of the same recon-all run.")
    return graph.volume(graph.spread(np.append(labels, 0)[nearest]).astype(np.int32))
