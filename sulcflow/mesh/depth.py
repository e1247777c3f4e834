"""Sulcal depth below the outer hull: the shape that a ball rolling over the surface leaves."""

from functools import reduce

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree
from skimage.measure import marching_cubes

from sulcflow.arrays import Floats, dot, norm, unit
from sulcflow.errors import require_at_least
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.mesh.surface import Surface
from sulcflow.mesh.voxels import VoxelGrid, dense_samples

BALL_RADIUS_MM = 15.0
ON_HULL_MM = 2.0  # a vertex this close to the hull is on a crown
_VOXEL_MM = 2.0


class OuterHull:
    """The morphological closing of a surface, held as the centres of balls that touch it from outside."""

    def __init__(self, surface: Surface, *, radius_mm: float = BALL_RADIUS_MM) -> None:
        self._radius = radius_mm
        points, normals = dense_samples(surface, _VOXEL_MM)
        self._grid = VoxelGrid.around(points, _VOXEL_MM, margin_mm=radius_mm + 3 * _VOXEL_MM)
        free = ndimage.distance_transform_edt(~self._grid.mark(points), sampling=_VOXEL_MM) > radius_mm
        pieces = ndimage.label(free)[0]
        self._outside = pieces == pieces[0, 0, 0]
        shell = self._grid.to_world(np.argwhere(self._outside & ~ndimage.binary_erosion(self._outside, border_value=1)))
        nearest = KDTree(points, leafsize=32, balanced_tree=False).query(shell, eps=0.01)[1]
        # Slide each ball until it touches, which removes the grid from the result.
        away = unit(shell - points[nearest])
        in_front = dot(away, normals[nearest]) > 0  # an open sheet can be reached from behind
        self._centres = (points[nearest] + radius_mm * away)[in_front]
        held = np.full(self._grid.shape, -1)
        held[tuple(np.rint(self._grid.to_index(self._centres)).astype(int).T)] = np.arange(len(self._centres))
        self._nearest_ball = held[tuple(ndimage.distance_transform_edt(held < 0, None, False, True))]

    def depth(self, points: Floats) -> Floats:
        """The straight distance from the hull down to each point, in mm; negative outside it."""
        cell = self._grid.to_index(points).astype(int)
        balls = (self._nearest_ball[tuple((cell + corner).T)] for corner in np.ndindex(2, 2, 2))
        return reduce(np.minimum, (norm(points - self._centres[ball]) for ball in balls)) - self._radius

    def patches(self) -> tuple[Floats, Floats]:
        """The centres and the areas in mm² of small triangles that cover the hull of a closed surface."""
        level = ndimage.distance_transform_edt(~self._outside, sampling=_VOXEL_MM) - self._radius
        band = np.abs(level) < 3 * _VOXEL_MM
        level[band] = self.depth(self._grid.to_world(np.argwhere(band)))
        points, faces = marching_cubes(level, 0)[:2]
        a, b, c = (self._grid.to_world(points)[corner] for corner in faces.T)
        return (a + b + c) / 3, norm(np.cross(b - a, c - a)) / 2


def sulcal_depth(surface: Surface, *, radius_mm: float = BALL_RADIUS_MM) -> Floats:
    """The distance in mm from each vertex to the outer hull: 0 on the crowns, positive in the folds.

    Parameters
    ----------
    surface : Surface
    radius_mm : float
        Of the ball whose closing is the hull.

    Returns
    -------
    (n,) array

    Examples
    --------
    >>> from sulcflow.mesh.shapes import icosphere
    >>> ball = icosphere(4).moved(20 * icosphere(4).vertices)
    >>> bool(sulcal_depth(ball).mean() < 0.2)
    True
    """
    require_at_least(_VOXEL_MM, radius_mm=radius_mm)
    return np.maximum(OuterHull(surface, radius_mm=radius_mm).depth(surface.vertices), 0)


def geodesic_depth(surface: Surface, *, crown_mm: float = 5.0) -> Floats:
    """The distance along the surface to the crowns, which lie within ``crown_mm`` of the hull (Cachia et al. 2003)."""
    return FastMarching(surface).march(np.flatnonzero(sulcal_depth(surface) < crown_mm)).distance


def depth_along_surface(solver: FastMarching, depth: Floats) -> Floats:
    """The length in mm of the way along the surface from the hull, given the straight ``depth``."""
    crowns = np.flatnonzero(depth <= max(ON_HULL_MM, depth.min()))
    front = solver.march(crowns)
    return np.where(front.source >= 0, np.maximum(front.distance + depth[crowns[front.source]], depth), np.nan)
