"""Extend gyri from the white surface through the grey matter (Cachia et al. 2003, section 5)."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, Mask, norm
from sulcflow.medial.boundary import voxel_graph
from sulcflow.mesh.surface import Surface


@dataclass(frozen=True, eq=False)
class RibbonOwners:
    """The vertex that each voxel of the grey matter belongs to, so that any labelling can be carried there."""

    voxels: Ints  # (n, 3)
    vertices: Ints  # from 1; 0 for a voxel that no path reaches
    shape: tuple[int, ...]
    affine: Floats  # voxels to scanner RAS

    def volume(self, labels: Ints) -> Ints:
        volume = np.zeros(self.shape, dtype=np.int16)
        volume[tuple(self.voxels.T)] = np.append(0, labels)[self.vertices]
        return volume


def find_owners(surface: Surface, grey: Mask, to_mesh: Floats, affine: Floats) -> RibbonOwners:
    """A 3D geodesic Voronoi diagram inside the grey matter. ``to_mesh`` takes voxels to the mesh's coordinates."""
    spacing = norm(to_mesh[:3, :3].T)
    graph = voxel_graph(grey, spacing)
    reach = 1.2 * max(spacing.max(), np.median(surface.edge_lengths))
    points = graph.voxels @ to_mesh[:3, :3].T + to_mesh[:3, 3]
    gap, nearest = KDTree(surface.vertices, balanced_tree=False).query(points, distance_upper_bound=reach)
    return RibbonOwners(graph.voxels, graph.spread(np.where(np.isfinite(gap), nearest + 1, 0)), grey.shape, affine)
