"""Make a sphere of a mesh that nearly is one: drop stray pieces, close small holes and cut small handles.

No vertex is added or moved, so every result lies on the input's vertices.
"""

from dataclasses import replace
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, dijkstra
from scipy.spatial import KDTree

from sulcflow.arrays import Ints, Mask, mask_of, norm
from sulcflow.errors import InputError
from sulcflow.mesh.repair import Repaired
from sulcflow.mesh.surface import Surface

_MOST_STRAY_SHARE = 0.02  # of the area
_MOST_DEFECTS = 20
_LONGEST_LOOP_MM = 50.0  # around a hole or a handle; a gyrus is about 80 mm around

_Mesh = TypeVar("_Mesh", bound=Repaired)


def mend(mesh: _Mesh) -> _Mesh:
    """The mended mesh, with a note. A sound one, and one whose damage is gross, come back as they are."""
    surface = mesh.surface
    if surface.is_sphere or surface.n_holes + surface.genus > _MOST_DEFECTS:
        return mesh
    pieces = surface.pieces(np.zeros(surface.n_vertices, dtype=bool))
    main = pieces == np.bincount(pieces, surface.vertex_areas).argmax()
    if surface.vertex_areas[~main].sum() > _MOST_STRAY_SHARE * surface.area:
        return mesh
    try:
        mended, kept = _part(surface, main)
        mended = _close_holes(mended, _LONGEST_LOOP_MM)
        while mended.genus:
            mended, remaining = _cut_handle(mended)
            kept = kept[remaining]
    except InputError:
        return mesh
    stand_ins = np.where(main, kept[KDTree(mended.vertices).query(surface.vertices)[1]], -1)
    stand_ins[kept] = kept
    counts = {"stray piece(s)": surface.n_components - 1, "hole(s)": surface.n_holes, "handle(s)": surface.genus}
    note = f"The mesh had {' and '.join(f'{n} {name}' for name, n in counts.items() if n)}, which were mended."
    return replace(mesh.reduced_to(mended, kept, stand_ins), notes=(*mesh.notes, note))


def _part(surface: Surface, chosen: Mask) -> tuple[Surface, Ints]:
    kept, faces = np.unique(surface.faces[chosen[surface.faces].all(1)], return_inverse=True)
    return Surface(surface.vertices[kept], faces.reshape(-1, 3)), kept


def _close_holes(surface: Surface, longest_mm: float) -> Surface:
    """Clip the ear with the shortest new edge, until each rim is a triangle."""
    points, lids = surface.vertices, []
    rim = set(np.flatnonzero(surface.rings.is_open).tolist())
    while rim:
        loop = [min(rim)]
        while (following := int(surface.ring(loop[-1])[-1])) != loop[0]:
            loop.append(following)
        rim -= set(loop)
        if norm(points[loop] - points[np.roll(loop, 1)]).sum() > longest_mm:
            raise InputError("a hole is too large")
        while len(loop) > 3:
            before, after = np.roll(loop, 1), np.roll(loop, -1)
            exists = [b in surface.ring(a) for a, b in zip(before, after, strict=True)]
            ear = int(np.where(exists, np.inf, norm(points[before] - points[after])).argmin())
            lids.append((before[ear], loop.pop(ear), after[ear]))
        lids.append((loop[0], loop[1], loop[2]))
    return Surface(points, np.vstack([surface.faces, *lids]))


def _cut_handle(surface: Surface) -> tuple[Surface, Ints]:
    """Remove the shortest loop that does not split the surface, and close both sides."""
    removed = mask_of(_shortest_handle_loop(surface), surface.n_vertices)
    for _ in range(3):  # a wider cut mends a rim that touches itself
        try:
            pieces = surface.pieces(removed)
            cut, kept = _part(surface, pieces == np.bincount(pieces[~removed]).argmax())
            if (closed := _close_holes(cut, 2 * _LONGEST_LOOP_MM)).genus < surface.genus:
                return closed, kept
        except InputError:
            pass
        removed = surface.grow(removed)
    raise InputError("a handle could not be cut")


def _shortest_handle_loop(surface: Surface) -> Ints:
    """A loop does not split the surface if it crosses some closed strip of faces an odd number of times.

    Such a loop is a path between a vertex's two copies, in a graph whose two layers swap at the strip.
    """
    n, lengths = surface.n_vertices, surface.edge_lengths + 1e-9
    first, second = surface.edges.T
    for strip in _generating_strips(surface):
        swap = n * mask_of(strip, len(first))
        ends = (np.concatenate([first, first + n]), np.concatenate([second + swap, second + n - swap]))
        layers = sparse.csr_array((np.tile(lengths, 2), ends), shape=(2 * n, 2 * n))
        layers += layers.T
        shortest, best = _LONGEST_LOOP_MM, -1
        sources = np.unique(first[strip])
        for batch in np.array_split(sources, len(sources) // 32 + 1):
            around = dijkstra(layers, indices=batch, limit=shortest)[np.arange(len(batch)), batch + n]
            if around.min() < shortest:
                shortest, best = around.min(), batch[around.argmin()]
        if best >= 0:
            parents, loop = dijkstra(layers, indices=best, return_predecessors=True)[1], [best + n]
            while loop[-1] != best:
                loop.append(parents[loop[-1]])
            return np.array(loop) % n
    raise InputError("a handle is too large")


def _generating_strips(surface: Surface) -> list[Ints]:
    """The edges that each of two closed strips per handle crosses, from a tree and its cotree (Eppstein 2003)."""
    numbers = surface.edge_matrix(np.arange(len(surface.edges)) + 1)
    parents = breadth_first_order(numbers, 0)[1]
    in_tree = mask_of(numbers[np.arange(1, surface.n_vertices), parents[1:]] - 1, len(surface.edges))
    side_edges = numbers[surface.faces[:, [1, 2, 0]].ravel(), surface.faces[:, [2, 0, 1]].ravel()] - 1
    faces, others = np.repeat(np.arange(len(surface.faces)), 3), surface.across.ravel()
    free = ~in_tree[side_edges]
    dual = sparse.csr_array((side_edges[free] + 1, (faces[free], others[free])), shape=(len(surface.faces),) * 2)
    parents = breadth_first_order(dual, 0)[1]
    upward = np.append(-1, dual[np.arange(1, len(parents)), parents[1:]] - 1)

    def to_root(face: int) -> set[int]:
        edges = set()
        while face:
            edges.add(int(upward[face]))
            face = parents[face]
        return edges

    left_over = np.flatnonzero(free & (faces < others) & ~np.isin(side_edges, upward))
    return [np.array([side_edges[k], *sorted(to_root(faces[k]) ^ to_root(others[k]))]) for k in left_over]
