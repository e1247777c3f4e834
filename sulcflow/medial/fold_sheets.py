"""The sheets in the folds of one white surface, which are what Morphologist calls a hemisphere's folds.

They are the skeleton of the background of the white matter (Reniers et al., section 7). Each voxel of it lies midway
between two walls, so it can take its name from them.
"""

from dataclasses import dataclass

import numpy as np
from nibabel.affines import apply_affine
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, Mask, norm, unit
from sulcflow.medial.analysis import find_sulcal_sheets
from sulcflow.medial.cropping import margin_for_hull
from sulcflow.medial.graph import voxel_graph
from sulcflow.medial.hull import depth_below_hull
from sulcflow.medial.importance import Importance, compute_importance
from sulcflow.mesh.surface import Surface
from sulcflow.mesh.voxels import enclosed_voxels

CORTEX_MM = 2.5  # the brain's hull lies about this far outside that of the white matter
_TOP_MM = 1.0  # a voxel this close to the brain's hull is on the top of its sheet
_CAP_MARGIN_MM = 1.0  # all that is asked of the importance is whether it reaches τ


@dataclass(frozen=True, eq=False)
class FoldSheets:
    """The k voxels of all sheets.

    Attributes
    ----------
    points : (k, 3) array
        Their centres, in the mesh's mm.
    sheets : (k,) int array
        The sheet of each, from 1. Sheets end at the Y-curves, where folds branch.
    walls : (k, 2) int array
        The vertices on both sides that each voxel lies midway between.
    areas : (k,) array
        How much of one face of its sheet each voxel stands for, in mm².
    below_hull : (k,) array
        The straight distance to the brain's hull, in mm.
    depth : (k,) array
        The distance to that hull by a way within the sheets, in mm. It is infinite on a sheet that has no such way.
    is_bottom : (k,) mask
        The buried rims.
    """

    points: Floats
    sheets: Ints
    walls: Ints
    areas: Floats
    below_hull: Floats
    depth: Floats
    is_bottom: Mask


def find_fold_sheets(surface: Surface, to_mesh: Floats, tau_mm: float) -> FoldSheets:
    """Fill a white surface with voxels, and find the sheets of their background up to the brain's hull.

    Parameters
    ----------
    surface : Surface
        It must be closed.
    to_mesh : (4, 4) array
        The grid, as the map from its voxel indices to the mesh's coordinates.
    tau_mm : float
        The scale τ. Raising it drops the sheets of shallow folds, and lifts the bottoms of the others.

    Returns
    -------
    FoldSheets
    """
    spacing = norm(to_mesh[:3, :3].T)
    # A voxel of the skeleton stands for the centre of the 2 × 2 × 2 block that starts at it. So the surface is filled
    # on a grid that is shifted by half a voxel, and the sheets then lie on the given one.
    indices = apply_affine(np.linalg.inv(to_mesh), surface.vertices) + 0.5
    margin = margin_for_hull(spacing)
    corner = np.floor(indices.min(axis=0)).astype(int) - margin
    indices -= corner
    shape = np.ceil(indices.max(axis=0)).astype(int) + margin + 1
    background = ~enclosed_voxels(indices, surface.faces, tuple(shape))

    below_white_hull = depth_below_hull(background, spacing)
    in_brain = below_white_hull > -CORTEX_MM
    in_folds = compute_importance(background, spacing, max_importance_mm=tau_mm + _CAP_MARGIN_MM, within=in_brain)
    sheets, bottoms = find_sulcal_sheets(in_folds, below_white_hull, tau_mm)

    in_sheet = sheets > 0
    graph = voxel_graph(in_sheet, spacing)
    on_walls = _points_on_walls(in_folds.restricted(in_sheet))
    _, walls = KDTree(indices * spacing).query(on_walls)
    below_hull = below_white_hull[in_sheet] + CORTEX_MM
    return FoldSheets(
        points=apply_affine(to_mesh, graph.voxels + corner),
        sheets=sheets[in_sheet],
        walls=walls,
        areas=voxel_areas(on_walls[:, 0] - on_walls[:, 1], spacing),
        below_hull=below_hull,
        depth=graph.distance_to(np.flatnonzero(below_hull <= _TOP_MM)) + _TOP_MM / 2,
        is_bottom=bottoms[in_sheet],
    )


def voxel_areas(across: Floats, spacing: Floats) -> Floats:
    """How much of a sheet each of its voxels stands for.

    The skeleton has every voxel that the true sheet passes through. An oblique sheet passes through more of them: they
    form a slab whose thickness is the sum of the voxel's three sides, each seen along the sheet's normal.

    Parameters
    ----------
    across : (k, 3) array
        A vector at right angles to the sheet at each voxel, along the grid's axes.
    spacing : (3,) array
        The size of a voxel, in mm.

    Returns
    -------
    (k,) array
        In mm².
    """
    return spacing.prod() / (np.abs(unit(across)) @ spacing)


def _points_on_walls(importance: Importance) -> Floats:
    """(voxels, 2, 3) the mean of each voxel's feature points on one wall and on the other, in mm along the grid."""
    points = importance.boundary.voxels[importance.features] * importance.spacing
    from_first = norm(points - points[:, :1])
    is_opposite = from_first > from_first.max(axis=1, keepdims=True) / 2
    means = [np.mean(points, axis=1, where=on_wall[..., None]) for on_wall in (~is_opposite, is_opposite)]
    return np.stack(means, axis=1)
