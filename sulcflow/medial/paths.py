"""The lengths of the shortest paths along the boundary between feature points (Reniers et al., section 3.2).

A brain has millions of pairs of feature points, and measuring them takes most of the method's time. So each pair is
measured once, all pairs with the same first point share one search, and a search stops as early as it can.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from sulcflow.arrays import NO_LABEL, Floats, Ints, kernel
from sulcflow.medial.graph import VoxelGraph
from sulcflow.threads import side_by_side

_BATCHES_PER_THREAD = 16  # searches differ in cost, and small batches keep all threads busy
_BUCKETS_PER_STEP = 1.0001  # just over 1, so that the shortest step leaves its bucket in spite of rounding


class PathLengths(NamedTuple):
    """The lengths of the paths between some pairs (a, b) of boundary voxels, where a is the lower row.

    Attributes
    ----------
    offsets : (n + 1,) int array
        The pairs of the boundary voxel a lie from ``offsets[a]`` up to ``offsets[a + 1]`` in the other two arrays.
    targets : (k,) int array
        The b of each pair. For each a, they are in rising order.
    lengths : (k,) float32 array
        In mm.
    """

    offsets: Ints
    targets: Ints
    lengths: Floats


def shortest_path_lengths(boundary: VoxelGraph, features: Ints, cap_mm: float, threads: int = 1) -> PathLengths:
    """The length ‖γ(a, b)‖ in eq. 3 of Reniers et al., for all feature points a and b that share a voxel.

    Parameters
    ----------
    boundary : VoxelGraph
    features : (m, 8) int array
        The feature points of each voxel, as rows of the boundary in rising order.
    cap_mm : float
        A longer path, and a pair that no path joins, gets this length. The time grows with its square.
    threads : int
        The result does not depend on it.

    Returns
    -------
    PathLengths
    """
    offsets, targets = _distinct_pairs(features, len(boundary.voxels))
    n_targets = np.diff(offsets)
    sources = np.repeat(np.arange(len(n_targets)), n_targets)
    targets = targets[np.argsort(sources * len(n_targets) + targets)]
    paths = PathLengths(offsets, targets, lengths=np.empty(len(targets), dtype=np.float32))
    # Narrow types fit the processor's cache better, and unsigned indices need no check for being negative.
    step_offsets = boundary.steps.indptr.astype(np.uint32)
    neighbours = boundary.steps.indices.astype(np.uint32)
    steps_mm = boundary.steps.data.astype(np.float32)
    shortest_step_mm = float(boundary.steps.data.min(initial=cap_mm))

    def search(batch: Ints) -> None:
        _search(step_offsets, neighbours, steps_mm, batch, *paths, shortest_step_mm, float(cap_mm))

    batches = np.array_split(np.flatnonzero(n_targets), _BATCHES_PER_THREAD * threads)
    side_by_side([partial(search, batch) for batch in batches], threads)
    return paths


@kernel
def _distinct_pairs(features: Ints, n_boundary: int) -> tuple[Ints, Ints]:
    """The ``offsets`` and the ``targets`` of a `PathLengths`, for each pair that some voxel has. Not yet sorted."""
    n_voxels, n_points = features.shape
    # The voxels that have each boundary point, as a linked list of places in the flattened `features`.
    first_place = np.full(n_boundary, NO_LABEL)
    next_place = np.empty(features.size, np.int64)
    n_pairs = 0
    for voxel in range(n_voxels):
        for a in range(n_points - 1):
            point = features[voxel, a]
            if point != features[voxel, a + 1]:
                next_place[voxel * n_points + a] = first_place[point]
                first_place[point] = voxel * n_points + a
                n_pairs += n_points - 1 - a

    offsets = np.zeros(n_boundary + 1, np.int64)
    targets = np.empty(n_pairs, np.int32)
    last_source = np.full(n_boundary, NO_LABEL)
    for source in range(n_boundary):
        end = offsets[source]
        place = first_place[source]
        while place != NO_LABEL:
            for target in features[place // n_points, place % n_points + 1 :]:
                if last_source[target] != source:
                    last_source[target] = source
                    targets[end] = target
                    end += 1
            place = next_place[place]
        offsets[source + 1] = end
    return offsets, targets[: offsets[-1]].copy()


@kernel
def _search(
    step_offsets: Ints,
    neighbours: Ints,
    steps_mm: Floats,
    sources: Ints,
    target_offsets: Ints,
    targets: Ints,
    lengths: Floats,
    shortest_step_mm: float,
    cap_mm: float,
) -> None:
    """Fill in ``lengths`` for the pairs of these sources, by Dijkstra's algorithm with buckets in place of a heap.

    A bucket holds the voxels of one range of distances, which is narrower than any step. So no voxel can shorten the
    path of another in its bucket, and their order does not matter.
    """
    n_voxels = len(step_offsets) - 1
    distance = np.full(n_voxels, np.float32(cap_mm))
    is_settled = np.zeros(n_voxels, np.bool_)

    # Each bucket is a linked list of entries, which ends in NO_LABEL. A voxel gets an entry whenever its path improves.
    buckets_per_mm = np.float32(_BUCKETS_PER_STEP / shortest_step_mm)
    n_buckets = int(cap_mm * buckets_per_mm) + 2
    first_entry = np.full(n_buckets, NO_LABEL, np.int32)
    next_entry = np.empty(len(neighbours) + 1, np.int32)
    entry_voxel = np.empty(len(neighbours) + 1, np.uint32)

    for source in sources:
        distance[source] = 0
        entry_voxel[0] = source
        next_entry[0] = NO_LABEL
        first_entry[0] = 0
        n_entries = 1
        awaited = target_offsets[source]  # the first of this source's pairs whose target is not settled
        pairs_end = target_offsets[source + 1]

        for bucket in range(n_buckets):
            while first_entry[bucket] != NO_LABEL and awaited < pairs_end:
                entry = first_entry[bucket]
                first_entry[bucket] = next_entry[entry]
                voxel = entry_voxel[entry]
                if is_settled[voxel]:
                    continue
                is_settled[voxel] = True
                voxel_distance = distance[voxel]
                for step in range(step_offsets[voxel], step_offsets[voxel + 1]):
                    neighbour = neighbours[step]
                    length = voxel_distance + steps_mm[step]
                    if length < distance[neighbour]:
                        distance[neighbour] = length
                        later_bucket = np.uint32(length * buckets_per_mm)
                        entry_voxel[n_entries] = neighbour
                        next_entry[n_entries] = first_entry[later_bucket]
                        first_entry[later_bucket] = n_entries
                        n_entries += 1
            # Once all targets are settled, the remaining buckets are only emptied.
            first_entry[bucket] = NO_LABEL
            while awaited < pairs_end and is_settled[targets[awaited]]:
                awaited += 1

        for pair in range(target_offsets[source], pairs_end):
            lengths[pair] = distance[targets[pair]]
        # Resetting only the visited voxels keeps the cost of a search independent of the object's size.
        for visited in range(n_entries):
            distance[entry_voxel[visited]] = cap_mm
            is_settled[entry_voxel[visited]] = False
