"""Mean curvature in 1/mm: positive on gyri and negative in sulci. FreeSurfer's ``curv`` has the other sign."""

from weakref import WeakKeyDictionary

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, dot, norm, unit
from sulcflow.errors import InputError, require_at_least
from sulcflow.mesh.smoothing import diffusion
from sulcflow.mesh.surface import Surface
from sulcflow.mesh.voxels import VoxelGrid, dense_samples

_integrals: "WeakKeyDictionary[Surface, Floats]" = WeakKeyDictionary()


def mean_curvature(surface: Surface, *, scale_mm: float = 2.0) -> Floats:
    """Mean curvature at each vertex, averaged by a Gaussian of standard deviation ``scale_mm``.

    It comes from the angles between neighbouring faces, which add up to the same on any triangulation.

    Parameters
    ----------
    surface : Surface
    scale_mm : float

    Returns
    -------
    (n,) array
        Per mm; positive on gyri.

    Examples
    --------
    >>> from sulcflow.mesh.shapes import icosphere
    >>> ball = icosphere(4).moved(20 * icosphere(4).vertices)
    >>> round(mean_curvature(ball).mean(), 3).item()
    0.05
    """
    require_at_least(0, scale_mm=scale_mm)
    heat = diffusion(surface)
    if surface not in _integrals:
        _integrals[surface] = integrated_curvature(surface)
    return heat(_integrals[surface] / heat.masses, scale_mm)


def require_folds(surface: Surface) -> None:
    """Refuse a closed surface whose hollows are both few and gentle. Over a third of a white surface is hollow."""
    curvature = mean_curvature(surface)
    hollow, sharp = (np.average(curvature < limit, weights=surface.vertex_areas) for limit in (-0.03, -0.1))
    if surface.is_closed and hollow < 0.12 and sharp <= 0.2 * hollow:
        raise InputError(
            "it has next to no folds, so it seems to be an inflated surface or a sphere. Pass the white surface."
        )


def integrated_curvature(surface: Surface) -> Floats:
    """Mean curvature times area at each vertex, in mm."""
    normals = unit(surface.face_vectors)
    flat = surface.face_areas < 1e-10
    normals[flat] = unit(surface.normals[surface.faces[flat]].sum(1))
    total = np.zeros(surface.n_vertices)
    for slot in range(3):
        start, end, other = surface.faces[:, slot - 2], surface.faces[:, slot - 1], surface.across[:, slot]
        side = surface.vertices[end] - surface.vertices[start]
        angle = np.arctan2(dot(np.cross(normals, normals[other]), unit(side)), dot(normals, normals[other]))
        total += np.bincount(start, np.where(other >= 0, angle * norm(side), 0), surface.n_vertices)
    return total / 4


def level_set_curvature(surface: Surface, *, scale_mm: float = 2.0, voxel_mm: float = 1.0) -> Floats:
    """Mean curvature as Shi et al. (2008) find it: from the level sets of a signed distance volume.

    Parameters
    ----------
    surface : Surface
    scale_mm : float
    voxel_mm : float
        Of that volume.

    Returns
    -------
    (n,) array
        Per mm; positive on gyri.

    Examples
    --------
    >>> from sulcflow.mesh.shapes import icosphere
    >>> ball = icosphere(4).moved(20 * icosphere(4).vertices)
    >>> round(level_set_curvature(ball).mean(), 2).item()
    0.05
    """
    require_at_least(0.1, scale_mm=scale_mm, voxel_mm=voxel_mm)
    blur_mm = scale_mm / 2  # a wider blur in space would mix the two banks of a fold
    grid = VoxelGrid.around(surface.vertices, voxel_mm, margin_mm=4 * blur_mm + 3 * voxel_mm)
    points, normals = dense_samples(surface, voxel_mm / 2)
    band = ndimage.distance_transform_edt(~grid.mark(points), sampling=voxel_mm) <= 3 * blur_mm + 2 * voxel_mm
    centres = grid.to_world(np.argwhere(band))
    distance, nearest = KDTree(points).query(centres)
    signed = np.zeros(grid.shape, dtype=np.float32)
    signed[band] = np.copysign(distance, dot(centres - points[nearest], normals[nearest]))
    gradient = np.stack(np.gradient(ndimage.gaussian_filter(signed, blur_mm / voxel_mm, truncate=3)), axis=-1)
    direction = unit(gradient)
    divergence = sum(np.gradient(direction[..., axis], voxel_mm, axis=axis) for axis in range(3))
    sampled = ndimage.map_coordinates(divergence / 2, grid.to_index(surface.vertices).T, order=1)
    return diffusion(surface)(sampled.astype(np.float64), np.sqrt(scale_mm**2 - blur_mm**2))
