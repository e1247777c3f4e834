"""The ridges and sheets of an object, and the fundi and sulcal sheets of its background (Reniers et al., section 7).

A concave edge of the object is a convex edge of its background, so one method finds both. The object's boundary is the
layer just outside it. The background's boundary is the object's outermost layer, whose voxels are the *surface voxels*.
Results on the boundary are all given on these.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, Mask
from sulcflow.medial.classifier import classify_boundary
from sulcflow.medial.hull import depth_below_hull
from sulcflow.medial.importance import Importance, compute_importance
from sulcflow.medial.ridges import CREST_SLOPE, SUMMIT_SLOPE, carry_to_ridges, join_crest_points
from sulcflow.medial.sheets import Sheets, cut_into_sheets, find_rims, partition
from sulcflow.parameters import DEFAULTS
from sulcflow.threads import side_by_side

RIDGE = 1
FUNDUS = 2
_BURIED_MM = 3.0  # below the hull; what is shallower belongs to a crown


@dataclass(frozen=True, eq=False)
class MedialAnalysis:
    """What the skeletons of an object and of its background show. All volumes have the cropped object's shape.

    Attributes
    ----------
    sheets : Sheets
        The sheets of the object.
    sulcal_sheets : 3D int array
        The sheets of the background below the hull, numbered from 1. Elsewhere 0.
    bottoms : 3D mask
        The buried rims of the sulcal sheets, which follow the fundi.
    surface_voxels : (s, 3) int array
        The object's outermost voxels.
    signed_classifier : (s,) array
        The object's classifier minus the background's, in mm. It is positive on ridges and negative in fundi.
    ridges : (s,) uint8 array
        ``RIDGE``, ``FUNDUS``, or 0 for neither.
    ridge_curves : (s,) int array
        For a voxel on a ridge curve, the sheet whose rim it follows. Elsewhere 0.
    meeting_points : (k, 3) int array
        The surface voxels where three ridges meet.
    """

    sheets: Sheets
    sulcal_sheets: Ints
    bottoms: Mask
    surface_voxels: Ints
    signed_classifier: Floats
    ridges: Ints
    ridge_curves: Ints
    meeting_points: Ints


def compute_both_sides(
    mask: Mask,
    spacing: Floats,
    *,
    max_importance_mm: float = DEFAULTS.max_importance_mm,
    threads: int = 1,
    background_cap_mm: float = np.inf,
) -> tuple[Importance, Importance]:
    """The importance of an object and that of its background.

    Parameters
    ----------
    mask : 3D mask
        The object, as `sulcflow.medial.cropping.crop` gives it.
    spacing : (3,) array
        The size of a voxel, in mm.
    max_importance_mm : float
        The cap on the importance. The time grows with its square.
    threads : int
    background_cap_mm : float
        A lower cap for the background. Its skeleton is still exact at every scale up to this one.

    Returns
    -------
    inside, outside : Importance
    """
    compute = partial(compute_importance, spacing=spacing, threads=threads)
    of_object = partial(compute, mask, max_importance_mm=max_importance_mm)
    of_background = partial(compute, ~mask, max_importance_mm=min(max_importance_mm, background_cap_mm))
    inside, outside = side_by_side([of_object, of_background], threads)
    return inside, outside


def find_ridges_and_sheets(
    inside: Importance,
    outside: Importance,
    *,
    tau_mm: float = DEFAULTS.tau_mm,
    tau_noise_mm: float = DEFAULTS.tau_noise_mm,
    tau_edge_mm: float = DEFAULTS.tau_edge_mm,
    threads: int = 1,
) -> MedialAnalysis:
    """Find the ridges, fundi, sheets and bottom voxels at the chosen scales (Reniers et al., sections 4, 6 and 7).

    Parameters
    ----------
    inside, outside : Importance
        Of a cropped object, and of its background.
    tau_mm : float
        The importance τ below which the skeletons are pruned. Raising it gives fewer sheets.
    tau_noise_mm : float
        The noise level τ_n. Raising it keeps larger bumps from being ridges.
    tau_edge_mm : float
        The least width τ_e of a ridge. Raising it widens the ridges and the fundi.
    threads : int
        The result does not depend on it.

    Returns
    -------
    MedialAnalysis
    """
    scales = {"tau_noise_mm": tau_noise_mm, "tau_edge_mm": tau_edge_mm}

    def of_object() -> Any:
        return classify_boundary(inside, **scales), partition(inside, tau_mm=tau_mm)

    def of_background() -> Any:
        depth = depth_below_hull(outside.region, inside.spacing)
        return depth, find_sulcal_sheets(outside.restricted(depth > 0), depth, tau_mm)

    tasks: list[Callable[[], Any]] = [of_background, of_object, partial(classify_boundary, outside, **scales)]
    found_outside, found_inside, (fundus_classifier, is_fundus) = side_by_side(tasks, threads)
    (ridge_classifier, is_ridge), sheets = found_inside
    depth, (sulcal_sheets, bottoms) = found_outside

    surface_voxels = outside.boundary.voxels
    surface_points = surface_voxels * inside.spacing
    boundary_points = inside.boundary.voxels * inside.spacing
    _, boundary_of_surface = KDTree(boundary_points).query(surface_points, workers=threads)
    _, surface_of_boundary = KDTree(surface_points).query(boundary_points, workers=threads)
    # The background has no feature points on a crown either, so a gap is a fundus only where it is buried.
    fundus_classifier = np.where(depth[tuple(surface_voxels.T)] > _BURIED_MM, fundus_classifier, 0)
    signed_classifier = _finite(ridge_classifier[boundary_of_surface]) - _finite(fundus_classifier)
    ridges = np.zeros(len(surface_voxels), dtype=np.uint8)
    ridges[is_ridge[boundary_of_surface] & (signed_classifier >= 0)] = RIDGE
    ridges[is_fundus & (signed_classifier < 0)] = FUNDUS

    rim_voxels = np.argwhere(sheets.rims)
    crest_points = surface_of_boundary[carry_to_ridges(inside, rim_voxels, ridge_classifier, CREST_SLOPE)]
    ridge_curves = join_crest_points(outside.boundary, ridges == RIDGE, crest_points, sheets.labels[sheets.rims])
    summits = surface_of_boundary[carry_to_ridges(inside, sheets.loose_ends, ridge_classifier, SUMMIT_SLOPE)]

    return MedialAnalysis(
        sheets=sheets,
        sulcal_sheets=sulcal_sheets,
        bottoms=bottoms,
        surface_voxels=surface_voxels,
        signed_classifier=signed_classifier,
        ridges=ridges,
        ridge_curves=ridge_curves,
        meeting_points=surface_voxels[np.unique(summits)],
    )


def find_sulcal_sheets(in_folds: Importance, depth: Floats, tau_mm: float) -> tuple[Ints, Mask]:
    """The sheets of the background that lie in the object's folds (Reniers et al., sections 6 and 7).

    Parameters
    ----------
    in_folds : Importance
        Of the background, without the part that lies around the object.
    depth : 3D array
        Below the hull, in mm.
    tau_mm : float
        The scale τ. Raising it drops the sheets of shallow folds, and lifts the bottoms of the others.

    Returns
    -------
    sheets : 3D int array
        Numbered from 1 with the largest first. Elsewhere 0.
    bottoms : 3D mask
        Their buried rims. A sheet also has a rim where the hull cuts it off, but that one is not buried.
    """
    sheets = cut_into_sheets(in_folds, tau_mm)
    return sheets, find_rims(in_folds.skeleton(tau_mm)) & (sheets > 0) & (depth > _BURIED_MM)


def _finite(classifier: Floats) -> Floats:
    """The classifier, with 0 where no path leads to a feature point."""
    return np.nan_to_num(classifier, posinf=0)
