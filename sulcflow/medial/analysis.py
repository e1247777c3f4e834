"""The whole medial analysis of an object and of the folds in its background."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree
from skimage.measure import marching_cubes
from skimage.morphology import skeletonize

from sulcflow.arrays import Floats, Ints, Mask, Values
from sulcflow.errors import InputError
from sulcflow.medial.boundary import VoxelGraph
from sulcflow.medial.classifier import classify_boundary
from sulcflow.medial.importance import Importance, compute_importance
from sulcflow.medial.sheets import Sheets, carry_to_ridges, partition
from sulcflow.parameters import DEFAULTS

RIDGE, FUNDUS = 1, 2
_CLOSING_MM = 10.0
_BURIED_MM = 3.0
_JOINED_MM = 4.0


@dataclass(frozen=True, eq=False)
class Box:
    """The object's bounding box with a margin, which may reach beyond the input's grid."""

    corner: Ints
    grid_shape: tuple[int, ...]

    def restore(self, volume: Values) -> Values:
        """A volume of the box on the input's grid."""
        low, high = np.maximum(self.corner, 0), np.minimum(self.corner + volume.shape, self.grid_shape)
        result = np.zeros(self.grid_shape, dtype=volume.dtype)
        result[tuple(map(slice, low, high))] = volume[tuple(map(slice, low - self.corner, high - self.corner))]
        return result


@dataclass(frozen=True, eq=False)
class MedialAnalysis:
    """Volumes and voxel indices of the box."""

    sheets: Sheets
    sulcal_sheets: Ints
    bottoms: Mask
    skin: Ints  # (n, 3) the object's surface voxels
    convexity: Floats  # the object's classifier on them, less the background's, in mm
    ridges: Ints  # 0, RIDGE or FUNDUS for each of them
    ridge_curves: Ints  # the sheet whose border each of them carries, or 0
    meeting_points: Ints  # (n, 3) the surface voxels where three ridges meet


def crop(mask: Mask, spacing: Floats) -> tuple[Mask, Box]:
    if not mask.any():
        raise InputError("the mask is empty. Check the segmentation, and choose labels that occur in it.")
    bounds = ndimage.find_objects(mask.astype(np.uint8))[0]
    margin = np.ceil(_CLOSING_MM / spacing).astype(int) + 2
    return np.pad(mask[bounds], np.column_stack([margin, margin])), Box([b.start for b in bounds] - margin, mask.shape)


def object_mesh(mask: Mask) -> tuple[Floats, Ints]:
    """The boundary of a cropped object, as voxel coordinates and outward faces."""
    level = 0.5 * mask + 0.5 * ndimage.gaussian_filter(mask.astype(np.float32), 1.0)  # smooth, but losing no thin part
    voxels, faces = marching_cubes(level, 0.49)[:2]
    return voxels, faces[:, ::-1]


def compute_both_sides(
    mask: Mask, spacing: Floats, *, max_importance_mm: float = DEFAULTS.max_importance_mm, threads: int = 1
) -> tuple[Importance, Importance]:
    """The importance of a cropped object and of its background."""
    inside = compute_importance(mask, spacing, max_importance_mm=max_importance_mm, threads=threads)
    return inside, compute_importance(~mask, spacing, max_importance_mm=max_importance_mm, threads=threads)


def analyse(
    inside: Importance,
    outside: Importance,
    *,
    tau_mm: float = DEFAULTS.tau_mm,
    tau_noise_mm: float = DEFAULTS.tau_noise_mm,
    tau_edge_mm: float = DEFAULTS.tau_edge_mm,
) -> MedialAnalysis:
    """Ridges, fundi, sheets and sulcal bottom lines at the chosen scales."""
    spacing, skin = inside.spacing, outside.boundary.voxels
    convex, is_ridge = classify_boundary(inside, tau_noise_mm=tau_noise_mm, tau_edge_mm=tau_edge_mm)
    concave, is_fundus = classify_boundary(outside, tau_noise_mm=tau_noise_mm, tau_edge_mm=tau_edge_mm)
    # The object's classifier lives on the layer just outside it, and the background's on the object's own skin.
    facing = KDTree(inside.boundary.voxels * spacing).query(skin * spacing)[1]
    grown = ndimage.distance_transform_edt(outside.region, spacing) <= _CLOSING_MM
    below_hull = ndimage.distance_transform_edt(grown, spacing) - _CLOSING_MM
    # No skeleton lies over a crown either, so a gap counts as a fundus only where it is buried.
    buried = below_hull > _BURIED_MM
    concave = np.where(buried[tuple(skin.T)], concave, 0)
    convexity = np.nan_to_num(convex[facing], posinf=0) - np.nan_to_num(concave, posinf=0)
    ridges = np.where(convexity >= 0, RIDGE * is_ridge[facing], FUNDUS * is_fundus).astype(np.uint8)

    sheets = partition(inside, tau_mm=tau_mm)
    onto_skin = KDTree(skin * spacing).query(inside.boundary.voxels * spacing)[1]
    rim = np.argwhere(sheets.rims)
    crest = onto_skin[carry_to_ridges(inside, rim, convex)]
    ridge_curves = _join_crest_points(outside.boundary, ridges == RIDGE, crest, sheets.labels[tuple(rim.T)])
    meeting_points = skin[np.unique(onto_skin[carry_to_ridges(inside, sheets.loose_ends, convex, least_slope=0.15)])]
    folds = partition(outside.restricted(below_hull > 0), tau_mm=tau_mm)
    bottoms = folds.rims & (folds.labels > 0) & buried
    return MedialAnalysis(sheets, folds.labels, bottoms, skin, convexity, ridges, ridge_curves, meeting_points)


def _join_crest_points(skin: VoxelGraph, is_ridge: Mask, crest: Ints, sheet: Ints) -> Ints:
    """Many rim voxels reach the same summit, so the points are joined along the ridge and thinned to curves."""
    curves, crest, sheet = np.zeros(len(is_ridge), dtype=np.int32), crest[is_ridge[crest]], sheet[is_ridge[crest]]
    if len(crest):
        band = skin.volume(is_ridge & np.isfinite(skin.distance_to(np.unique(crest), _JOINED_MM)))
        lines = np.argwhere(skeletonize(ndimage.binary_dilation(band)))
        curves[KDTree(skin.voxels).query(lines)[1]] = sheet[KDTree(skin.voxels[crest]).query(lines)[1]]
    return curves
