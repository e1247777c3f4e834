"""The Y-network of a skeleton, and its sheets (Reniers et al., section 6)."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse
from skimage.morphology import skeletonize

from sulcflow.arrays import Floats, Ints, Mask, norm
from sulcflow.errors import require_at_least
from sulcflow.medial.boundary import FULL, voxel_graph
from sulcflow.medial.importance import Importance
from sulcflow.parameters import DEFAULTS

_RIM_VOXELS = 2.0


@dataclass(frozen=True, eq=False)
class Sheets:
    """A simplified skeleton, cut along its Y-network.

    Attributes
    ----------
    labels, y_curves : 3D int array
        The number of each voxel's sheet, and of the curve where sheets meet; 0 for none.
    rims, loose_ends : 3D array

    Examples
    --------
    >>> from sulcflow.medial import partition
    >>> from sulcflow.medial import compute_importance
    >>> box = compute_importance(np.pad(np.ones((30, 24, 12), dtype=bool), 2), np.ones(3))
    >>> bool(partition(box, tau_mm=5).labels.max() > 1)
    True
    """

    labels: Ints  # volume of sheet numbers from 1, largest first
    y_curves: Ints  # volume of Y-curve numbers from 1
    rims: Mask  # volume of the sheets' free borders
    loose_ends: Ints  # (n, 3) the Y-curves' ends that lie on such a border


def partition(importance: Importance, *, tau_mm: float = DEFAULTS.tau_mm) -> Sheets:
    """Cut the simplified skeleton along the voxels whose feature points form three or more groups.

    Parameters
    ----------
    importance : Importance
    tau_mm : float
        The importance below which the skeleton is pruned.

    Returns
    -------
    Sheets

    Examples
    --------
    >>> from sulcflow.medial import compute_importance
    >>> box = compute_importance(np.pad(np.ones((30, 24, 12), dtype=bool), 2), np.ones(3))
    >>> partition(box).labels.shape
    (34, 28, 16)
    """
    require_at_least(0.1, tau_mm=tau_mm)
    skeleton = importance.skeleton(tau_mm)
    junction = importance.volume(importance.branching >= tau_mm)
    # At a rim the third group merges a little early, which would leave two sheets a way round the cut.
    cut = ndimage.binary_propagation(junction, FULL, skeleton & importance.volume(importance.branching >= tau_mm / 2))
    cores = ndimage.label(skeleton & ~ndimage.binary_dilation(cut, FULL), FULL)[0]
    sizes = np.bincount(cores[skeleton], minlength=1)
    sizes[0] = 0
    graph = voxel_graph(skeleton, importance.spacing)
    is_sheet = sizes * np.prod(importance.spacing) ** (2 / 3) >= tau_mm**2 / 8
    labels = graph.spread(np.where(is_sheet[cores[skeleton]], cores[skeleton], 0))
    rank = np.argsort(np.argsort(-np.bincount(labels, minlength=1)[1:], kind="stable")) + 1

    network = skeletonize(junction)
    degree = ndimage.convolve(network.astype(np.uint8), FULL.astype(np.uint8), mode="constant") - 1
    rims = _rims(skeleton)
    ends = np.argwhere(network & (degree == 1))
    loose_ends = ends[ndimage.binary_dilation(rims, FULL, 2)[tuple(ends.T)]]
    sheets = graph.volume(np.append(0, rank)[labels].astype(np.int32))
    return Sheets(sheets, ndimage.label(network & (degree <= 2), FULL)[0], rims, loose_ends)


def _rims(skeleton: Mask) -> Mask:
    """At a free border, the nearby skeleton lies to one side: its centre is over a voxel away."""
    density = ndimage.gaussian_filter(skeleton.astype(np.float32), _RIM_VOXELS, mode="constant", truncate=3)
    slope = norm(np.column_stack([gradient[skeleton] for gradient in np.gradient(density)]))
    rims = skeleton.copy()
    rims[skeleton] = _RIM_VOXELS**2 * slope > 0.95 * density[skeleton]
    return rims


def carry_to_ridges(importance: Importance, voxels: Ints, classifier: Floats, *, least_slope: float = 0.7) -> Ints:
    """The ridge point that each skeleton voxel stands for, as a row of the boundary.

    A voxel's feature points flank the ridge. From them this climbs the classifier until its crest flattens the way.
    With a low ``least_slope`` it goes on along the crest, to a summit.
    """
    steps, height = importance.boundary.steps.tocoo(), np.nan_to_num(classifier, posinf=0)
    slopes = sparse.csr_array(
        (((height[steps.col] - height[steps.row]) / steps.data).clip(0), (steps.row, steps.col)), steps.shape
    )
    uphill = np.where(slopes.max(axis=1).toarray().ravel() > least_slope, slopes.argmax(axis=1), np.arange(len(height)))
    rows = importance.volume(np.arange(len(importance.voxels), dtype=np.int32))[tuple(voxels.T)]
    found = importance.features[rows]
    while not np.array_equal(higher := uphill[found], found):
        found = higher
    return found[np.arange(len(found)), height[found].argmax(1)]
