"""A local gyrification index: the pial area in a ball, over the area of the outer hull in it.

It is like that of Schaer et al. (2008), who follow the rim of the hull's patch along the cortex instead.
"""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, norm
from sulcflow.mesh.surface import Surface
from sulcflow.mesh.voxels import VoxelGrid

RADIUS_MM = 25.0
_VOXEL_MM = 2.5


def local_gyrification(pial: Surface, hull_points: Floats, hull_areas: Floats) -> Floats:
    """At each pial vertex, for the ball about the nearest point of the hull. 1 on a smooth surface.

    A ball near the brain's margin also holds some of the opposite face, in both areas alike.
    """
    from scipy.signal import fftconvolve  # slow to import, and needed only with a pial surface

    grid = VoxelGrid.around(hull_points, _VOXEL_MM, margin_mm=3 * _VOXEL_MM)
    reach = int(RADIUS_MM / _VOXEL_MM) + 1
    offsets = norm(np.moveaxis(np.indices((2 * reach + 1,) * 3), 0, -1) - reach) * _VOXEL_MM
    ball = ((RADIUS_MM - offsets) / _VOXEL_MM + 0.5).clip(0, 1)

    def in_balls(points: Floats, areas: Floats) -> Floats:
        cells = np.ravel_multi_index(tuple(np.rint(grid.to_index(points)).astype(int).T), grid.shape, mode="clip")
        density = np.bincount(cells, areas, np.prod(grid.shape)).reshape(grid.shape)
        return ndimage.map_coordinates(fftconvolve(density, ball, "same"), grid.to_index(hull_points).T, order=1)

    ratio = in_balls(pial.vertices, pial.vertex_areas) / in_balls(hull_points, hull_areas)
    sparse = slice(None, None, 4)  # the ratio is smooth, and a search from the depth of a fold is slow
    return ratio[sparse][KDTree(hull_points[sparse]).query(pial.vertices, eps=0.2)[1]]
