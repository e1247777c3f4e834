"""Carry the skeleton's rims and loose ends to the ridges of the boundary (Reniers et al., section 6).

The feature points of a pruned rim lie on both flanks of a ridge, and not on its crest. The classifier is highest on the
crest, so the points climb it.
"""

import numpy as np
from scipy.spatial import KDTree
from skimage.morphology import skeletonize

from sulcflow.arrays import NO_LABEL, Floats, Ints, Mask, kernel
from sulcflow.medial.graph import VoxelGraph, with_face_neighbours
from sulcflow.medial.importance import Importance

# The classifier is a distance, so it rises with a slope of 1 up a flank, and more gently along a crest.
CREST_SLOPE = 0.7  # a climb that needs this slope stops on the crest
SUMMIT_SLOPE = 0.15  # one that needs only this goes on along the crest, to where ridges meet
_JOINED_MM = 4.0  # bridges the gaps between the crest points of one ridge


def carry_to_ridges(importance: Importance, voxels: Ints, classifier: Floats, least_slope: float) -> Ints:
    """The point of a ridge that each of some skeleton voxels stands for (Reniers et al., section 6).

    Each feature point of a voxel climbs the classifier, and the one that gets highest is taken.

    Parameters
    ----------
    importance : Importance
    voxels : (k, 3) int array
        Each is one of ``importance.voxels``.
    classifier : (b,) array
        For each voxel of the boundary, in mm.
    least_slope : float
        A climb stops where no step is steeper than this. Raising it stops the climb sooner.

    Returns
    -------
    (k,) int array
        Rows of the boundary.
    """
    height = np.nan_to_num(classifier, posinf=0)
    steps = importance.boundary.steps
    uphill = _step_uphill(steps.indptr, steps.indices, steps.data, height, least_slope)
    points = _feature_points(importance, voxels)
    while np.any(uphill[points] != points):
        points = uphill[points]
    highest = height[points].argmax(axis=1)
    return points[np.arange(len(points)), highest]


def join_crest_points(outer_layer: VoxelGraph, is_ridge: Mask, crest_points: Ints, sheet_labels: Ints) -> Ints:
    """Make the ridge curves of section 6 of Reniers et al. from the points that the rims were carried to.

    Many rim voxels climb to the same point, which leaves gaps. So the points are joined along the ridge, and thinned.

    Parameters
    ----------
    outer_layer : VoxelGraph
        The object's outermost voxels.
    is_ridge : (s,) mask
        Which of them lie on a ridge. Crest points elsewhere are ignored.
    crest_points : (k,) int array
        Rows of ``outer_layer``.
    sheet_labels : (k,) int array
        The sheet whose rim each crest point came from.

    Returns
    -------
    (s,) int32 array
        For a voxel on a curve, the sheet of the nearest crest point. Elsewhere 0.
    """
    curves = np.zeros(len(is_ridge), dtype=np.int32)
    is_kept = is_ridge[crest_points]
    if not is_kept.any():
        return curves
    crest_points = crest_points[is_kept]
    sheet_labels = sheet_labels[is_kept]

    is_near_crest = np.isfinite(outer_layer.distance_to(np.unique(crest_points), _JOINED_MM))
    band = outer_layer.volume(is_ridge & is_near_crest)
    # A band of one voxel's thickness has holes, which the thinning would keep as loops.
    curve_voxels = np.argwhere(skeletonize(with_face_neighbours(band)))

    _, on_surface = KDTree(outer_layer.voxels).query(curve_voxels)
    _, nearest_crest_point = KDTree(outer_layer.voxels[crest_points]).query(curve_voxels)
    curves[on_surface] = sheet_labels[nearest_crest_point]
    return curves


def _feature_points(importance: Importance, voxels: Ints) -> Ints:
    row_volume = np.full(importance.region.shape, NO_LABEL, dtype=np.int32)
    row_volume[tuple(importance.voxels.T)] = np.arange(len(importance.voxels))
    rows = row_volume[tuple(voxels.T)]
    if np.any(rows == NO_LABEL):
        raise ValueError("a voxel is not on the skeleton, so it has no feature points.")
    return importance.features[rows]


@kernel
def _step_uphill(offsets: Ints, neighbours: Ints, steps_mm: Floats, height: Floats, least_slope: float) -> Ints:
    """For each voxel, the neighbour that is most steeply above it, or itself if none is steep enough."""
    uphill = np.arange(len(height))
    for voxel in range(len(height)):
        steepest = least_slope
        for step in range(offsets[voxel], offsets[voxel + 1]):
            slope = (height[neighbours[step]] - height[voxel]) / steps_mm[step]
            if slope > steepest:
                steepest = slope
                uphill[voxel] = neighbours[step]
    return uphill
