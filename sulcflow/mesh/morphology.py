"""Simple points, homotopic thinning, dilation and connected regions on a mesh."""

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask, as_int64, kernel, mask_of
from sulcflow.errors import require_at_least
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.mesh.heap import pop, sift_up
from sulcflow.mesh.surface import Surface


def is_simple(surface: Surface, region: Mask, vertex: int) -> bool:
    """Whether the vertex can leave the region without changing its components or loops.

    Parameters
    ----------
    surface : Surface
    region : (n,) mask
    vertex : int

    Returns
    -------
    bool

    Examples
    --------
    >>> from sulcflow.mesh.shapes import icosphere
    >>> bool(is_simple(icosphere(1), np.arange(42) == 0, 0))  # the region would vanish
    False
    """
    return _ring_pattern(*surface.rings, np.array(region, dtype=bool), vertex)[0] == 1


def thin(surface: Surface, region: Mask, priority: Floats, *, keep_ends: Mask, fixed: Mask | None = None) -> Mask:
    """Peel simple points off a region, highest priority first, until it is one vertex wide.

    An end point stays where ``keep_ends`` is true, and any vertex stays where ``fixed`` is.

    Parameters
    ----------
    surface : Surface
    region : (n,) mask
    priority : (n,) array
    keep_ends, fixed : (n,) mask

    Returns
    -------
    (n,) mask

    Examples
    --------
    >>> from sulcflow.mesh.shapes import icosphere
    >>> ball = icosphere(4).moved(20 * icosphere(4).vertices)
    >>> height = ball.vertices[:, 2]
    >>> int(thin(ball, height > 10, -height, keep_ends=height > 99).sum())
    1
    """
    result = np.array(region, dtype=bool)
    fixed = np.zeros_like(result) if fixed is None else fixed
    _thin(*surface.rings, result, -np.asarray(priority, dtype=np.float64), np.array(keep_ends), np.array(fixed))
    return result


def dilate(solver: FastMarching, region: Mask, radius_mm: float) -> Mask:
    """The vertices within a geodesic distance of the region.

    Parameters
    ----------
    solver : FastMarching
    region : (n,) mask
    radius_mm : float

    Returns
    -------
    (n,) mask

    Examples
    --------
    >>> from sulcflow.mesh import FastMarching
    >>> from sulcflow.mesh.shapes import icosphere
    >>> ball = icosphere(4).moved(20 * icosphere(4).vertices)
    >>> int(dilate(FastMarching(ball), np.arange(2562) == 0, 1.5).sum())
    6
    """
    require_at_least(0, radius_mm=radius_mm)
    return solver.march(np.flatnonzero(region), max_distance=radius_mm).order >= 0


def boundary(surface: Surface, region: Mask) -> Mask:
    """The region's vertices that touch the rest of the mesh, or its open border."""
    return region & (surface.grow(~region) | surface.rings.is_open)


def components_and_loops(surface: Surface, region: Mask) -> tuple[int, int]:
    """The numbers of connected pieces and of independent loops of a region that covers no closed surface."""
    components, euler = _count(*surface.rings, np.array(region, dtype=bool))
    return components, components - euler


def largest_pieces(surface: Surface, labels: Ints) -> Mask:
    """The vertices in the largest connected piece of their label."""
    pieces = surface.pieces(labels)
    by_area = np.argsort(-np.bincount(pieces, surface.vertex_areas), kind="stable")
    piece_labels = labels[np.unique(pieces, return_index=True)[1]]
    return mask_of(by_area[np.unique(piece_labels[by_area], return_index=True)[1]], len(by_area))[pieces]


def make_connected(solver: FastMarching, labels: Ints, *, domain: Mask | None = None) -> Ints:
    """Keep each label's largest piece, and hand the rest and all negative labels to the nearest kept piece."""
    return solver.spread(np.where(largest_pieces(solver.surface, labels), labels, -1), domain=domain)


def single_wall(surface: Surface, cortex: Mask) -> Mask:
    """The cortex without its holes and islands: all but the largest piece of what is not cortex."""
    cortex = ~(largest_pieces(surface, cortex.astype(int)) & ~cortex)
    return largest_pieces(surface, cortex.astype(int)) & cortex


@kernel
def _ring_pattern(offsets: Ints, neighbours: Ints, is_open: Mask, region: Mask, vertex: int) -> tuple[int, int]:
    """How many separate runs of the ring lie in the region, and how many vertices."""
    start, stop = offsets[vertex], offsets[vertex + 1]
    runs, inside = 0, 0
    before = stop > start and not is_open[vertex] and region[neighbours[stop - 1]]
    for k in range(start, stop):
        here = region[neighbours[k]]
        runs += here and not before
        inside += here
        before = here
    return runs, inside


@kernel
def _count(offsets: Ints, neighbours: Ints, is_open: Mask, region: Mask) -> tuple[int, int]:
    """The region's pieces and its Euler number. Only its own rings are visited, so a small region costs little."""
    unseen, stack = region.copy(), np.empty(len(region), np.int64)
    components, sixfold_euler = 0, 0
    for start in range(len(region)):
        size = int(unseen[start])
        components += size
        stack[0], unseen[start] = start, False
        while size:
            size -= 1
            vertex = stack[size]
            runs, edges = _ring_pattern(offsets, neighbours, is_open, region, vertex)
            sixfold_euler += 6 - 3 * edges + 2 * (edges - runs)  # a run has one face fewer than it has edges
            for k in range(offsets[vertex], offsets[vertex + 1]):
                if unseen[neighbours[k]]:
                    unseen[neighbours[k]], stack[size] = False, neighbours[k]
                    size += 1
    return components, sixfold_euler // 6


@kernel
def _thin(
    offsets: Ints, neighbours: Ints, is_open: Mask, region: Mask, rank: Floats, keep_ends: Mask, fixed: Mask
) -> None:
    n = len(region)
    keys, items, places = np.empty(n), np.empty(n, np.int32), np.full(n, -1, np.int32)
    size = 0
    for vertex in range(n):
        if region[vertex] and _ring_pattern(offsets, neighbours, is_open, region, vertex)[0] == 1:
            sift_up(keys, items, places, size, rank[vertex], vertex)
            size += 1
    while size:
        vertex = as_int64(pop(keys, items, places, size))
        size -= 1
        runs, inside = _ring_pattern(offsets, neighbours, is_open, region, vertex)
        if runs != 1 or fixed[vertex] or (inside == 1 and keep_ends[vertex]):
            continue
        region[vertex] = False
        for k in range(offsets[vertex], offsets[vertex + 1]):
            other = as_int64(neighbours[k])
            if region[other] and places[other] < 0:
                sift_up(keys, items, places, size, rank[other], other)
                size += 1
