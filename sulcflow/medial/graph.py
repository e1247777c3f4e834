"""A set of voxels as a graph, in which the lengths of paths are measured (Reniers et al., section 3.2)."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from sulcflow.arrays import NO_LABEL, Floats, Ints, Mask, Values, look_up, norm

# What a step to a face, an edge and a corner neighbour counts for, over its true length (Kiryati and Székely 1993).
_LENGTH_FACTORS = np.array([0.9016, 1.289 / 2**0.5, 1.615 / 3**0.5])


@dataclass(frozen=True, eq=False)
class VoxelGraph:
    """A set of voxels, each joined to those of its 26 neighbours that are in the set.

    A voxel of the set is known by its *row* in ``voxels``.

    Attributes
    ----------
    voxels : (n, 3) int array
        The indices of the voxels.
    rows : 3D int array
        The row of each voxel of the volume, or ``NO_LABEL`` outside the set.
    steps : (n, n) sparse array
        The length of the step between each two neighbours, in mm.
    """

    voxels: Ints
    rows: Ints
    steps: sparse.csr_array

    def distance_to(self, sources: Ints, limit_mm: float = np.inf) -> Floats:
        """The length of the shortest path inside the set from each voxel to any of the sources.

        Parameters
        ----------
        sources : (k,) int array
            Rows.
        limit_mm : float
            No longer path is looked for.

        Returns
        -------
        (n,) array
            In mm. It is infinite where there is no such path.
        """
        if len(sources) == 0:
            return np.full(len(self.voxels), np.inf)
        return dijkstra(self.steps, indices=sources, min_only=True, limit=limit_mm)

    def nearest_source(self, sources: Ints) -> Ints:
        """The source with the shortest path to each voxel, which is the sources' geodesic Voronoi diagram.

        Parameters
        ----------
        sources : (k,) int array
            Rows.

        Returns
        -------
        (n,) int array
            The row of that source, or ``NO_LABEL`` where no path leads to any.
        """
        if len(sources) == 0:
            return np.full(len(self.voxels), NO_LABEL)
        distance, _, nearest = dijkstra(self.steps, indices=sources, min_only=True, return_predecessors=True)
        return np.where(np.isfinite(distance), nearest, NO_LABEL)

    def spread(self, labels: Ints) -> Ints:
        """Give each voxel the label of the nearest labelled one.

        Parameters
        ----------
        labels : (n,) int array
            Numbers from 1, or 0 for a voxel without a label.

        Returns
        -------
        (n,) int array
            It is still 0 where no path leads to a label.
        """
        return look_up(labels, self.nearest_source(np.flatnonzero(labels)), fill=0)

    def volume(self, values: Values) -> Values:
        """Put values into their voxels.

        Parameters
        ----------
        values : (n,) array

        Returns
        -------
        3D array
            It is 0 outside the set.
        """
        volume = np.zeros(self.rows.shape, dtype=values.dtype)
        volume[tuple(self.voxels.T)] = values
        return volume


def step_lengths(moves: Ints, spacing: Floats) -> Floats:
    """The length estimator of Kiryati and Székely (1993), by which eq. 3 of Reniers et al. measures a path.

    A path of voxels zigzags, and so is longer than the curve that it follows. Each step counts for a little less than
    its true length, which makes up for that on average.

    Parameters
    ----------
    moves : (k, 3) int array
        Steps to a neighbour: -1, 0 or 1 along each axis, and not all 0.
    spacing : (3,) array
        The size of a voxel, in mm.

    Returns
    -------
    (k,) array
        In mm.
    """
    n_axes_moved = np.count_nonzero(moves, axis=1)
    return norm(moves * spacing) * _LENGTH_FACTORS[n_axes_moved - 1]


def voxel_graph(mask: Mask, spacing: Floats) -> VoxelGraph:
    """The graph of the voxels of a mask.

    Parameters
    ----------
    mask : 3D mask
    spacing : (3,) array
        The size of a voxel, in mm.

    Returns
    -------
    VoxelGraph
        Its rows are in the order of ``np.argwhere(mask)``, which is also that of ``volume[mask]``.
    """
    voxels = np.argwhere(mask)
    n_voxels = len(voxels)
    # With a margin of one voxel, every neighbour lies inside the array.
    padded_rows = np.full(np.add(mask.shape, 2), NO_LABEL, dtype=np.int32)
    rows = padded_rows[1:-1, 1:-1, 1:-1]
    rows[mask] = np.arange(n_voxels)

    # In the flattened array, a move adds the same number to the position of any voxel.
    moves = np.array([move for move in product((-1, 0, 1), repeat=3) if any(move)])
    strides = np.array(padded_rows.strides) // padded_rows.itemsize
    positions = (voxels + 1) @ strides
    flat_rows = padded_rows.ravel()
    neighbours = np.column_stack([flat_rows[positions + shift] for shift in moves @ strides])

    is_in_set = neighbours != NO_LABEL
    lengths = np.broadcast_to(step_lengths(moves, spacing), neighbours.shape)
    n_neighbours = is_in_set.sum(axis=1)
    offsets = np.concatenate([[0], np.cumsum(n_neighbours)]).astype(np.int32)
    steps = sparse.csr_array((lengths[is_in_set], neighbours[is_in_set], offsets), shape=(n_voxels, n_voxels))
    return VoxelGraph(voxels, rows, steps)


def boundary_graph(region: Mask, spacing: Floats) -> VoxelGraph:
    """The boundary ∂Ω of Reniers et al.: the voxels outside an object that share a face with it.

    The outer layer keeps the two faces of a thin blade apart, so that no path cuts through the blade.

    Parameters
    ----------
    region : 3D mask
        The object Ω.
    spacing : (3,) array
        The size of a voxel, in mm.

    Returns
    -------
    VoxelGraph
    """
    return voxel_graph(with_face_neighbours(region) & ~region, spacing)


def with_face_neighbours(mask: Mask) -> Mask:
    """Add the voxels that share a face with the mask. This is many times faster than SciPy's general dilation.

    Parameters
    ----------
    mask : 3D mask

    Returns
    -------
    3D mask
    """
    return _widened(mask, 0) | _widened(mask, 1) | _widened(mask, 2)


def with_all_neighbours(mask: Mask) -> Mask:
    """Add the voxels that share a face, an edge or a corner with the mask.

    Parameters
    ----------
    mask : 3D mask

    Returns
    -------
    3D mask
    """
    return _widened(_widened(_widened(mask, 0), 1), 2)


def _widened(mask: Mask, axis: int) -> Mask:
    """By one voxel to either side, along one axis."""
    widened = mask.astype(bool)
    source = mask.astype(bool, copy=False).swapaxes(0, axis)
    target = widened.swapaxes(0, axis)
    target[1:] |= source[:-1]
    target[:-1] |= source[1:]
    return widened
