"""The boundary voxels of an object, as a graph on which lengths are measured (Kiryati and Székely 1993)."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from sulcflow.arrays import Floats, Ints, Mask, Values, norm

# The unbiased lengths of steps to face, edge and corner neighbours, over their true lengths.
_KIRYATI_SZEKELY = np.array([0, 0.9016, 1.289 / 2**0.5, 1.615 / 3**0.5])
FULL = np.ones((3, 3, 3), dtype=bool)


@dataclass(frozen=True, eq=False)
class VoxelGraph:
    """A set of voxels, each joined to those of its 26 neighbours that are in the set."""

    voxels: Ints  # (n, 3) indices
    numbers: Ints  # the volume of each voxel's row in `voxels`; -1 outside the set
    steps: sparse.csr_array  # lengths in mm

    def distance_to(self, sources: Ints, limit_mm: float = np.inf) -> Floats:
        """The length of the shortest path inside the set to any of the sources."""
        if not len(sources):
            return np.full(len(self.voxels), np.inf)
        return dijkstra(self.steps, indices=sources, min_only=True, limit=limit_mm)

    def spread(self, labels: Ints) -> Ints:
        """The geodesic Voronoi diagram of the positive labels; 0 where none arrives."""
        if not labels.any():
            return labels
        sources = dijkstra(self.steps, indices=np.flatnonzero(labels), min_only=True, return_predecessors=True)[2]
        return np.where(sources >= 0, labels[sources.clip(0)], 0)

    def volume(self, values: Values) -> Values:
        """The values in their voxels, and 0 elsewhere."""
        volume = np.zeros(self.numbers.shape, dtype=values.dtype)
        volume[tuple(self.voxels.T)] = values
        return volume


def voxel_graph(mask: Mask, spacing: Floats) -> VoxelGraph:
    voxels = np.argwhere(mask)
    numbers = np.full(np.add(mask.shape, 2), -1, dtype=np.int32)
    numbers[1:-1, 1:-1, 1:-1][mask] = np.arange(len(voxels))
    moves = np.array([move for move in product((-1, 0, 1), repeat=3) if any(move)])
    lengths = norm(moves * spacing) * _KIRYATI_SZEKELY[np.abs(moves).sum(1)]
    strides = np.array(numbers.strides) // numbers.itemsize
    flat = (voxels + 1) @ strides
    neighbours = np.column_stack([numbers.ravel()[flat + shift] for shift in moves @ strides])
    present = neighbours >= 0
    offsets = np.concatenate([[0], np.cumsum(present.sum(1))]).astype(np.int32)
    steps = (np.broadcast_to(lengths, present.shape)[present], neighbours[present], offsets)
    return VoxelGraph(voxels, numbers[1:-1, 1:-1, 1:-1], sparse.csr_array(steps, shape=(len(voxels),) * 2))


def boundary_graph(region: Mask, spacing: Floats) -> VoxelGraph:
    """The voxels that share a face with the region from outside it.

    Taking the outer layer keeps the two faces of a thin blade or slit apart, so that no path cuts through it.
    """
    return voxel_graph(ndimage.binary_dilation(region) & ~region, spacing)
