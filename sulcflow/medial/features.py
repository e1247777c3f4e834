"""The feature points of a voxel are its nearest points on the boundary (Reniers et al., sections 3.1 and 3.2)."""

import numpy as np
from scipy import ndimage

from sulcflow.arrays import NO_LABEL, Floats, Ints, Mask, kernel
from sulcflow.medial.graph import VoxelGraph

_LEAST_EXTENT_VOXELS = 1.8  # just over √3, the farthest that two neighbouring voxels lie apart


def feature_transform(region: Mask, spacing: Floats, boundary: VoxelGraph) -> Ints:
    """The nearest boundary voxel to each voxel p: F(p), eq. 1 of Reniers et al.

    Of several that are equally near, only one is kept. `extended_feature_transform` makes up for that.

    Parameters
    ----------
    region : 3D mask
        The object Ω.
    spacing : (3,) array
        The size of a voxel, in mm.
    boundary : VoxelGraph
        The object's boundary ∂Ω.

    Returns
    -------
    3D int array
        Rows of the boundary. A boundary voxel has itself, and any other voxel outside the object has ``NO_LABEL``.
    """
    nearest_outside = ndimage.distance_transform_edt(region, spacing, return_distances=False, return_indices=True)
    return _look_up_voxels(boundary.rows, nearest_outside)


@kernel
def _look_up_voxels(volume: Ints, indices: Ints) -> Ints:
    """``volume[tuple(indices)]``, without the three large copies that NumPy would make."""
    found = np.empty(volume.shape, dtype=volume.dtype)
    for x, y, z in np.ndindex(volume.shape):
        found[x, y, z] = volume[indices[0, x, y, z], indices[1, x, y, z], indices[2, x, y, z]]
    return found


@kernel
def extended_feature_transform(feature_volume: Ints, voxels: Ints) -> Ints:
    """The feature points of the 2 × 2 × 2 block that starts at each voxel: F̄(p), section 3.2 of Reniers et al.

    The true skeleton mostly passes between the centres of voxels. A block that it passes through has feature points
    from both of its sides.

    Parameters
    ----------
    feature_volume : 3D int array
        The result of `feature_transform`.
    voxels : (n, 3) int array
        Voxels of the object, none of them in the last layer of the volume along any axis.

    Returns
    -------
    (n, 8) int array
        Rows of the boundary, which may repeat. None is ``NO_LABEL``.
    """
    features = np.empty((len(voxels), 8), dtype=feature_volume.dtype)
    for row in range(len(voxels)):
        x, y, z = voxels[row]
        for corner in range(8):
            feature = feature_volume[x + corner // 4, y + corner // 2 % 2, z + corner % 2]
            # A corner beyond the boundary has no feature point. It repeats that of the first, which is in the object.
            features[row, corner] = features[row, 0] if feature == NO_LABEL else feature
    return features


@kernel
def is_skeleton_point(features: Ints, boundary_voxels: Ints) -> Mask:
    """Which voxels have two or more feature points: the skeleton S(Ω), eq. 2 of Reniers et al.

    Feature points that are all neighbours of each other count as one, since even a flat boundary gives those.

    Parameters
    ----------
    features : (n, 8) int array
        The extended feature set of each voxel, as rows of ``boundary_voxels``.
    boundary_voxels : (b, 3) int array

    Returns
    -------
    (n,) mask
    """
    is_skeleton = np.empty(len(features), dtype=np.bool_)
    for row in range(len(features)):
        squared_diagonal = 0  # of the box around the feature points
        for axis in range(3):
            lowest = highest = boundary_voxels[features[row, 0], axis]
            for corner in range(1, features.shape[1]):
                lowest = min(lowest, boundary_voxels[features[row, corner], axis])
                highest = max(highest, boundary_voxels[features[row, corner], axis])
            squared_diagonal += (highest - lowest) ** 2
        is_skeleton[row] = squared_diagonal >= _LEAST_EXTENT_VOXELS**2
    return is_skeleton
