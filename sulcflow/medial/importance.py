"""The importance of each voxel as a skeleton point (Reniers et al., section 3.2)."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import ndimage

from sulcflow.arrays import Floats, Ints, Mask, Values, group_offsets, kernel, norm
from sulcflow.errors import InputError, require_at_least
from sulcflow.medial.boundary import VoxelGraph, boundary_graph
from sulcflow.parameters import DEFAULTS

_LEAST_SPREAD_VOXELS = 1.8


@dataclass(frozen=True, eq=False)
class Importance:
    """A region's medial skeleton at every scale. Only voxels whose feature points are not all adjacent are listed.

    Attributes
    ----------
    voxels : int array
    rho : array
        The importance of each, in mm.

    Examples
    --------
    >>> from sulcflow.medial import compute_importance
    >>> box = compute_importance(np.pad(np.ones((30, 24, 12), dtype=bool), 2), np.ones(3))
    >>> bool(box.skeleton(10).sum() < box.skeleton(5).sum())
    True
    """

    region: Mask
    spacing: Floats  # mm
    voxels: Ints  # (n, 3)
    features: Ints  # (n, 8) the extended feature set, as rows of `boundary.voxels`
    rho: Floats  # the longest shortest path between two feature points, in mm
    branching: Floats  # the scale up to which the feature points fall into three or more groups

    @cached_property
    def boundary(self) -> VoxelGraph:
        return boundary_graph(self.region, self.spacing)

    def volume(self, values: Values) -> Values:
        """Values of the listed voxels as a volume."""
        volume = np.zeros(self.region.shape, dtype=values.dtype)
        volume[tuple(self.voxels.T)] = values
        return volume

    def restricted(self, where: Mask) -> "Importance":
        """The part of the skeleton inside a mask."""
        kept = where[tuple(self.voxels.T)]
        return Importance(
            self.region, self.spacing, *(a[kept] for a in (self.voxels, self.features, self.rho, self.branching))
        )

    def skeleton(self, tau_mm: float) -> Mask:
        """The simplified skeleton of eq. 4."""
        return self.volume(self.rho >= tau_mm)


def compute_importance(
    region: Mask,
    spacing: Floats,
    *,
    max_importance_mm: float = DEFAULTS.max_importance_mm,
    threads: int = 1,
) -> Importance:
    """Measure, for each voxel of a region, how far apart along the boundary its nearest boundary points lie.

    Parameters
    ----------
    region : 3D mask
        The border of the array is no boundary, so pad an object that touches it.
    spacing : (3,) array
        Voxel sizes in mm.
    max_importance_mm : float
        Longer paths, and feature points that no path joins, get this value.
    threads : int

    Returns
    -------
    Importance

    Examples
    --------
    >>> box = compute_importance(np.pad(np.ones((30, 24, 12), dtype=bool), 2), np.ones(3))
    >>> bool(box.rho.max() <= 30)
    True
    """
    require_at_least(1, max_importance_mm=max_importance_mm, threads=threads)
    if region.all() or not region.any():
        raise InputError("the region has no boundary. Pass a mask with both object and background.")
    spacing = np.asarray(spacing, dtype=float)
    boundary = boundary_graph(region, spacing)
    nearest = boundary.numbers[tuple(ndimage.distance_transform_edt(region, spacing, False, True))]
    voxels = np.argwhere(region[:-1, :-1, :-1])
    features = np.column_stack([nearest[tuple((voxels + corner).T)] for corner in np.ndindex(2, 2, 2)])
    features = np.where(features < 0, features[:, :1], features)  # a corner deep outside has no feature point
    spread = np.column_stack([np.ptp(axis.astype(np.int16)[features], axis=1) for axis in boundary.voxels.T])
    listed = norm(spread.astype(np.float32)) >= _LEAST_SPREAD_VOXELS
    voxels, features = voxels[listed], np.sort(features[listed], axis=1)
    rho, branching = _summarise(features, *_pair_lengths(boundary, features, max_importance_mm, threads))
    return Importance(region, spacing, voxels.astype(np.int16), features, rho, branching)


def _pair_lengths(boundary: VoxelGraph, features: Ints, cap: float, threads: int) -> tuple[Ints, Ints, Floats]:
    """The path length of every pair of feature points. Pairs with a common end share one bounded search."""
    n = len(boundary.voxels)
    fresh = np.diff(features, axis=1, prepend=-1) > 0
    pairs = (features[fresh[:, a] & fresh[:, b]][:, [a, b]] for a, b in combinations(range(8), 2))
    keys = np.sort(np.concatenate([pair @ np.array([n, 1]) for pair in pairs]))
    first, second = np.divmod(keys[np.diff(keys, prepend=-1) > 0], n)
    offsets, second, lengths = group_offsets(first, n), second.astype(np.int32), np.empty(len(second), dtype=np.float32)
    steps = boundary.steps
    graph = (steps.indptr.astype(np.uint32), steps.indices.astype(np.uint32), steps.data.astype(np.float32))

    def search(sources: Ints) -> None:
        _search(*graph, sources, offsets, second, lengths, float(steps.data.min(initial=cap)), float(cap))

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(search, np.array_split(np.unique(first), 16 * threads)))
    return offsets, second, lengths


@kernel
def _search(
    starts: Ints,
    neighbours: Ints,
    steps: Floats,
    sources: Ints,
    offsets: Ints,
    targets: Ints,
    lengths: Floats,
    shortest: float,
    cap: float,
) -> None:
    """Dijkstra with buckets as wide as the shortest step, inside which the order does not matter."""
    n = len(starts) - 1
    distance, done = np.full(n, np.float32(cap)), np.zeros(n, np.bool_)
    per_mm = np.float32(1.0001 / shortest)
    heads = np.full(int(cap * per_mm) + 2, -1, np.int32)
    entries, following = np.empty(len(neighbours) + 1, np.uint32), np.empty(len(neighbours) + 1, np.int32)
    for source in sources:
        distance[source], entries[0], following[0], heads[0] = 0, source, -1, 0
        n_entries, waiting = 1, offsets[source]
        for bucket in range(len(heads)):
            while heads[bucket] >= 0 and waiting < offsets[source + 1]:
                node, heads[bucket] = entries[heads[bucket]], following[heads[bucket]]
                if done[node]:
                    continue
                done[node], here = True, distance[node]
                for k in range(starts[node], starts[node + 1]):
                    length, other = here + steps[k], neighbours[k]
                    if length < distance[other]:
                        later = np.uint32(length * per_mm)
                        distance[other], entries[n_entries], following[n_entries] = length, other, heads[later]
                        heads[later] = n_entries
                        n_entries += 1
            heads[bucket] = -1
            while waiting < offsets[source + 1] and done[targets[waiting]]:
                waiting += 1
        for k in range(offsets[source], offsets[source + 1]):
            lengths[k] = distance[targets[k]]
        for k in range(n_entries):
            distance[entries[k]], done[entries[k]] = cap, False


@kernel
def _summarise(features: Ints, offsets: Ints, targets: Ints, lengths: Floats) -> tuple[Floats, Floats]:
    """The longest path in each feature set, and the second longest edge of the set's minimum spanning tree."""
    rho, branching = np.zeros(len(features), np.float32), np.zeros(len(features), np.float32)
    table, to_tree = np.zeros((8, 8)), np.empty(8)
    for voxel in range(len(features)):
        for a in range(8):
            k = offsets[features[voxel, a]]
            for b in range(a + 1, 8):
                length = 0.0
                if features[voxel, a] != features[voxel, b]:
                    while targets[k] != features[voxel, b]:
                        k += 1
                    length = lengths[k]
                table[a, b], table[b, a], rho[voxel] = length, length, max(rho[voxel], length)
            to_tree[a] = np.inf
        joined, longest = 0, 0.0
        for _ in range(7):
            to_tree[joined], closest = -1, -1
            for a in range(8):
                to_tree[a] = min(to_tree[a], table[joined, a])
                if to_tree[a] >= 0 and (closest < 0 or to_tree[a] < to_tree[closest]):
                    closest = a
            joined = closest
            branching[voxel] = max(branching[voxel], min(longest, to_tree[joined]))
            longest = max(longest, to_tree[joined])
    return rho, branching
