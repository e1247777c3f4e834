"""Cut a skeleton into its sheets, along the Y-curves where three or more meet (Reniers et al., section 6)."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from skimage.morphology import skeletonize

from sulcflow.arrays import Floats, Ints, Mask, norm
from sulcflow.errors import require_at_least
from sulcflow.medial.graph import voxel_graph, with_all_neighbours
from sulcflow.medial.importance import Importance
from sulcflow.parameters import DEFAULTS

_NEIGHBOURHOOD = np.ones((3, 3, 3), dtype=bool)  # a voxel and its 26 neighbours
_LEAST_TAU_MM = 0.1  # at 0, every voxel would be on a Y-curve
_CUT_SCALE = 1 / 2  # of τ. Near a rim the third group merges early, which would leave two sheets a way round the cut.
_LEAST_SHEET_AREA = 1 / 8  # of τ². A smaller component is only a remnant of the cut.
_RIM_SIGMA_VOXELS = 2.0  # the width of the Gaussian that says which voxels are nearby
_RIM_TRUNCATION = 3  # in widths; the Gaussian is negligible beyond it
_RIM_OFFSET_VOXELS = 0.95  # about a voxel, which only the outermost row of a sheet reaches


@dataclass(frozen=True, eq=False)
class Sheets:
    """A simplified skeleton that was cut along its Y-network.

    Attributes
    ----------
    labels : 3D int array
        The sheet of each voxel, numbered from 1 with the largest first. It is 0 outside the sheets.
    y_curves : 3D int array
        The Y-curve of each voxel, numbered from 1. It is 0 off the curves, and at the junctions between them.
    rims : 3D mask
        The voxels where a sheet ends without meeting another.
    loose_ends : (k, 3) int array
        The voxels where a Y-curve ends on a rim. Each points to a place where three ridges meet.

    Examples
    --------
    Three sheets meet on the way to each corner of a box, so its Y-network has eight loose ends.

    >>> from sulcflow.medial import compute_importance, partition
    >>> box = np.pad(np.ones((40, 30, 20), dtype=bool), 2)
    >>> len(partition(compute_importance(box, np.ones(3))).loose_ends)
    8
    """

    labels: Ints
    y_curves: Ints
    rims: Mask
    loose_ends: Ints


def partition(importance: Importance, *, tau_mm: float = DEFAULTS.tau_mm) -> Sheets:
    """Cut the simplified skeleton into sheets (Reniers et al., section 6).

    Parameters
    ----------
    importance : Importance
    tau_mm : float
        The importance τ below which the skeleton is pruned. Raising it gives fewer sheets.

    Returns
    -------
    Sheets

    Examples
    --------
    A box has one sheet in its middle, and one for each of its twelve edges.

    >>> from sulcflow.medial import compute_importance
    >>> box = np.pad(np.ones((44, 36, 26), dtype=bool), 2)
    >>> int(partition(compute_importance(box, np.ones(3))).labels.max())
    13
    """
    labels = cut_into_sheets(importance, tau_mm)
    rims = find_rims(importance.skeleton(tau_mm))
    y_curves, end_points = split_y_network(y_network(importance, tau_mm))
    # Thinning shortens a Y-curve, so its end may lie two voxels from the rim.
    near_rim = with_all_neighbours(with_all_neighbours(rims))
    loose_ends = end_points[near_rim[tuple(end_points.T)]]
    return Sheets(labels, y_curves, rims, loose_ends)


def cut_into_sheets(importance: Importance, tau_mm: float) -> Ints:
    """Cut the simplified skeleton along its Y-network, and number the sheets (Reniers et al., section 6).

    Parameters
    ----------
    importance : Importance
    tau_mm : float
        The scale τ.

    Returns
    -------
    3D int32 array
        As ``Sheets.labels``.
    """
    require_at_least(_LEAST_TAU_MM, tau_mm=tau_mm)
    skeleton = importance.skeleton(tau_mm)
    may_be_cut, _ = ndimage.label(skeleton & y_network(importance, _CUT_SCALE * tau_mm), _NEIGHBOURHOOD)
    is_cut = np.zeros(may_be_cut.max() + 1, dtype=bool)
    is_cut[may_be_cut[y_network(importance, tau_mm)]] = True
    return label_sheets(skeleton, is_cut[may_be_cut], importance.spacing, _LEAST_SHEET_AREA * tau_mm**2)


def y_network(importance: Importance, tau_mm: float) -> Mask:
    """The voxels whose feature points form three or more groups: the Y-network in section 6 of Reniers et al.

    Parameters
    ----------
    importance : Importance
    tau_mm : float
        Feature points that are nearer than this along the boundary belong to one group.

    Returns
    -------
    3D mask
    """
    return importance.volume(importance.branching >= tau_mm)


def split_y_network(network: Mask) -> tuple[Ints, Ints]:
    """Thin the Y-network, and split it into Y-curves at its junctions (Reniers et al., section 6).

    Parameters
    ----------
    network : 3D mask

    Returns
    -------
    y_curves : 3D int array
        The curve of each voxel, numbered from 1. It is 0 off the curves, and at the junctions.
    end_points : (k, 3) int array
        The voxels where a curve ends without meeting another.
    """
    thinned = skeletonize(network)
    graph = voxel_graph(thinned, np.ones(3))
    n_neighbours = np.diff(graph.steps.indptr)
    y_curves, _ = ndimage.label(graph.volume(n_neighbours <= 2), _NEIGHBOURHOOD)
    return y_curves, graph.voxels[n_neighbours == 1]


def label_sheets(skeleton: Mask, cut: Mask, spacing: Floats, least_area_mm2: float) -> Ints:
    """Number the components into which a cut splits the skeleton (Reniers et al., section 6).

    The cut is widened by a voxel, so that no two sheets touch across it. Its voxels then join the nearest sheet.

    Parameters
    ----------
    skeleton, cut : 3D mask
    spacing : (3,) array
        The size of a voxel, in mm.
    least_area_mm2 : float
        A smaller component joins the nearest sheet too.

    Returns
    -------
    3D int32 array
        The sheet of each voxel, numbered from 1 with the largest first. It is 0 off the skeleton, and on a part of it
        that no path joins to a sheet.
    """
    wide_cut = with_all_neighbours(cut)
    component_volume, _ = ndimage.label(skeleton & ~wide_cut, _NEIGHBOURHOOD)
    components = component_volume[skeleton]

    voxel_area_mm2 = np.prod(spacing) ** (2 / 3)
    numbers, n_voxels = np.unique(components[components > 0], return_counts=True)
    large_components = numbers[n_voxels * voxel_area_mm2 >= least_area_mm2]
    seeds = np.where(np.isin(components, large_components), components, 0)

    graph = voxel_graph(skeleton, spacing)
    return graph.volume(_number_by_size(graph.spread(seeds)))


def find_rims(skeleton: Mask) -> Mask:
    """The free edges of the sheets, which section 6 of Reniers et al. calls their borders.

    At a rim, the nearby skeleton lies to one side. The offset from a voxel to the mean of the nearby ones, weighted by
    a Gaussian of width σ, is σ² times the gradient of the blurred skeleton over its value.

    Parameters
    ----------
    skeleton : 3D mask

    Returns
    -------
    3D mask
        The voxels of the skeleton at which that offset is about a voxel, or more.
    """
    density = ndimage.gaussian_filter(
        skeleton.astype(np.float32), _RIM_SIGMA_VOXELS, mode="constant", truncate=_RIM_TRUNCATION
    )
    gradient = np.column_stack([derivative[skeleton] for derivative in np.gradient(density)])
    rims = np.zeros_like(skeleton)
    rims[skeleton] = _RIM_SIGMA_VOXELS**2 * norm(gradient) > _RIM_OFFSET_VOXELS * density[skeleton]
    return rims


def _number_by_size(labels: Ints) -> Ints:
    """The labels renumbered from 1, with the most frequent first. 0 stays 0."""
    is_labelled = labels > 0
    _, positions, sizes = np.unique(labels[is_labelled], return_inverse=True, return_counts=True)
    largest_first = np.argsort(-sizes, kind="stable")
    ranks = np.argsort(largest_first)
    renumbered = np.zeros(len(labels), dtype=np.int32)
    renumbered[is_labelled] = ranks[positions] + 1
    return renumbered
