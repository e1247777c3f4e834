"""The triangle mesh that every method works on."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sulcflow.arrays import Floats, Ints, Mask, Values, group_offsets, kernel, mask_of, norm, unit
from sulcflow.errors import InputError

_REPAIR = "Repair the mesh, or export it again from the tool that made it."


class Rings(NamedTuple):
    """The neighbours of vertex ``v``, anticlockwise, are ``neighbours[offsets[v]:offsets[v + 1]]``."""

    offsets: Ints
    neighbours: Ints
    is_open: Mask


@dataclass(frozen=True, eq=False)
class Surface:
    """An immutable, oriented, manifold triangle mesh. It may be open, have handles or be in pieces.

    Parameters
    ----------
    vertices : (n, 3) array
        Coordinates in mm.
    faces : (m, 3) array
        Vertex indices, anticlockwise when seen from outside.

    Examples
    --------
    >>> corners = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0]])
    >>> Surface(corners, np.array([[0, 1, 2]])).n_holes
    1
    """

    vertices: Floats
    faces: Ints

    def __post_init__(self) -> None:
        check_arrays(np.asarray(self.vertices), np.asarray(self.faces))
        for name, dtype in (("vertices", np.float64), ("faces", np.int32)):
            array = np.array(getattr(self, name), dtype=dtype, order="C")
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        if np.any(self.faces == self.faces[:, [1, 2, 0]]):
            raise InputError(f"a triangle uses one vertex twice. {_REPAIR}")
        _ = self.rings

    def moved(self, vertices: Floats) -> "Surface":
        """The same triangles on other coordinates."""
        return Surface(vertices, self.faces)

    @property
    def n_vertices(self) -> int:
        return len(self.vertices)

    @cached_property
    def rings(self) -> Rings:
        offsets, neighbours, is_open, faulty = _order_rings(self.faces, *corners_by_vertex(self.faces, self.n_vertices))
        if faulty >= 0:
            raise InputError(f"the mesh is non-manifold or inconsistently oriented at vertex {faulty}. {_REPAIR}")
        return Rings(offsets, neighbours, is_open)

    def ring(self, vertex: int) -> Ints:
        """The neighbours of a vertex, anticlockwise."""
        return self.rings.neighbours[self.rings.offsets[vertex] : self.rings.offsets[vertex + 1]]

    @cached_property
    def edges(self) -> Ints:
        """(e, 2) vertex pairs, the lower index first."""
        first = np.repeat(np.arange(self.n_vertices, dtype=np.int32), np.diff(self.rings.offsets))
        return np.column_stack([first, self.rings.neighbours])[first < self.rings.neighbours]

    @cached_property
    def edge_lengths(self) -> Floats:
        return norm(self.vertices[self.edges[:, 0]] - self.vertices[self.edges[:, 1]])

    @cached_property
    def across(self) -> Ints:
        """(m, 3) the face across the side that is opposite each corner; -1 at an open border."""
        return _faces_across(self.faces, *corners_by_vertex(self.faces, self.n_vertices))

    @cached_property
    def face_vectors(self) -> Floats:
        """Face normals whose length is the face's area."""
        a, b, c = (self.vertices[corner] for corner in self.faces.T)
        return np.cross(b - a, c - a) / 2

    @cached_property
    def face_areas(self) -> Floats:
        return norm(self.face_vectors)

    @cached_property
    def vertex_areas(self) -> Floats:
        """A third of the area of the faces around each vertex, in mm²."""
        return self.sum_over_faces(self.face_areas) / 3

    @cached_property
    def normals(self) -> Floats:
        """Outward unit normals at the vertices."""
        return unit(self.sum_over_faces(self.face_vectors))

    @property
    def area(self) -> float:
        return float(self.face_areas.sum())

    @cached_property
    def centre(self) -> Floats:
        return self.vertex_areas @ self.vertices / self.area

    def sum_over_faces(self, values: Floats) -> Floats:
        """Add up per-face values at each vertex."""
        starts = np.arange(0, self.faces.size + 1, 3)
        shape = (self.n_vertices, len(self.faces))
        return sparse.csc_array((np.ones(self.faces.size), self.faces.ravel(), starts), shape=shape) @ values

    def edge_matrix(self, weights: Values) -> sparse.csr_array:
        """The symmetric matrix with one weight per edge."""
        upper = sparse.csr_array((weights, tuple(self.edges.T)), shape=(self.n_vertices,) * 2)
        return upper + upper.T

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        """The symmetric matrix with a 1 for each edge."""
        return self.edge_matrix(np.ones(len(self.edges)))

    def pieces(self, labels: Ints | Mask) -> Ints:
        """Number the connected pieces in which ``labels`` is constant."""
        joined = self.edges[labels[self.edges[:, 0]] == labels[self.edges[:, 1]]]
        graph = sparse.csr_array((np.ones(len(joined), dtype=bool), tuple(joined.T)), shape=(self.n_vertices,) * 2)
        return connected_components(graph, directed=False)[1]

    @cached_property
    def n_components(self) -> int:
        return int(self.pieces(np.zeros(self.n_vertices, dtype=bool)).max()) + 1

    @cached_property
    def n_holes(self) -> int:
        """The number of open borders."""
        border = np.flatnonzero(self.rings.is_open)
        following = np.searchsorted(border, self.rings.neighbours[self.rings.offsets[border]])
        graph = sparse.csr_array((np.ones(len(border)), (np.arange(len(border)), following)), shape=(len(border),) * 2)
        return int(connected_components(graph, directed=False)[0])

    @property
    def euler_number(self) -> int:
        return self.n_vertices - len(self.edges) + len(self.faces)

    @property
    def genus(self) -> int:
        """The number of handles, over all components."""
        return (2 * self.n_components - self.n_holes - self.euler_number) // 2

    @property
    def is_closed(self) -> bool:
        return not self.rings.is_open.any()

    @property
    def is_sphere(self) -> bool:
        """Whether the mesh is one closed piece without handles."""
        return self.is_closed and self.n_components == 1 and self.genus == 0

    def grow(self, region: Mask) -> Mask:
        """The region with its direct neighbours."""
        first, second = self.edges.T
        return region | mask_of(np.concatenate([second[region[first]], first[region[second]]]), self.n_vertices)


def check_arrays(vertices: Floats, faces: Ints) -> None:
    """Refuse arrays that cannot be a triangle mesh."""
    if vertices.ndim != 2 or vertices.shape[1] != 3 or faces.ndim != 2 or faces.shape[1] != 3 or not len(faces):
        raise InputError(f"vertices {vertices.shape} and faces {faces.shape} are not a triangle mesh. {_REPAIR}")
    if not np.issubdtype(faces.dtype, np.integer):
        raise InputError(f"the faces are not whole numbers. {_REPAIR}")
    if not np.isfinite(vertices).all():
        raise InputError(
            f"{np.sum(~np.isfinite(vertices).all(1))} vertices have NaN or infinite coordinates. {_REPAIR}"
        )
    if faces.min() < 0 or faces.max() >= len(vertices):
        worst = faces.min() if faces.min() < 0 else faces.max()
        raise InputError(f"a face uses vertex {worst}, out of range for {len(vertices)} vertices. {_REPAIR}")


def corners_by_vertex(faces: Ints, n_vertices: int) -> tuple[Ints, Ints]:
    """Offsets into a list of face corners (``3 * face + slot``) that is sorted by vertex."""
    offsets = group_offsets(faces.ravel(), n_vertices)
    return offsets, sort_by_group(faces.ravel().astype(np.int32), offsets)


@kernel
def sort_by_group(groups: Ints, offsets: Ints) -> Ints:
    """A stable argsort in linear time."""
    order = np.empty(len(groups), np.int32)
    filled = offsets.copy()
    for item in range(len(groups)):
        order[filled[groups[item]]] = item
        filled[groups[item]] += 1
    return order


@kernel
def _order_rings(faces: Ints, starts: Ints, corners: Ints) -> tuple[Ints, Ints, Mask, int]:
    n = len(starts) - 1
    offsets = np.zeros(n + 1, np.int64)
    neighbours = np.empty(len(corners) + n, np.int32)
    is_open = np.zeros(n, np.bool_)
    following = np.empty(n, np.int32)
    leads = np.full(n, -1, np.int32)
    trails = np.full(n, -1, np.int32)
    size = 0
    for vertex in range(n):
        count = starts[vertex + 1] - starts[vertex]
        first = -1
        for k in range(starts[vertex], starts[vertex + 1]):
            face, slot = corners[k] // 3, corners[k] % 3
            a, b = faces[face, (slot + 1) % 3], faces[face, (slot + 2) % 3]
            if leads[a] == vertex or trails[b] == vertex:
                return offsets, neighbours, is_open, vertex
            leads[a], trails[b], following[a] = vertex, vertex, b
            first = a if first < 0 else min(first, a)
        for k in range(starts[vertex], starts[vertex + 1]):
            a = faces[corners[k] // 3, (corners[k] + 1) % 3]
            if trails[a] != vertex:
                first, is_open[vertex] = a, True
        current = first
        for step in range(count):
            if leads[current] != vertex or (step > 0 and current == first):
                return offsets, neighbours, is_open, vertex
            neighbours[size] = current
            size += 1
            current = following[current]
        if is_open[vertex]:
            neighbours[size] = current
            size += 1
        elif 0 < count < 3:
            return offsets, neighbours, is_open, vertex
        offsets[vertex + 1] = size
    return offsets, neighbours[:size], is_open, -1


@kernel
def _faces_across(faces: Ints, starts: Ints, corners: Ints) -> Ints:
    across = np.full(faces.shape, -1, np.int32)
    for face in range(len(faces)):
        for slot in range(3):
            a, b = faces[face, (slot + 1) % 3], faces[face, (slot + 2) % 3]
            for k in range(starts[b], starts[b + 1]):
                if faces[corners[k] // 3, (corners[k] + 1) % 3] == a:
                    across[face, slot] = corners[k] // 3
    return across
