"""Remove what does not change a mesh's shape: unused vertices, empty triangles and inward winding."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sulcflow.arrays import Floats, Ints, Mask, Values, dot, mask_of, norm
from sulcflow.errors import InputError
from sulcflow.mesh.surface import Surface, check_arrays


@dataclass(frozen=True, eq=False)
class Repaired:
    """A clean surface, and how its vertices relate to those of the file."""

    surface: Surface
    to_input: Ints  # the input index of each clean vertex
    from_input: Ints  # the clean index of each input vertex; -1 where it is unused
    notes: tuple[str, ...]

    def to_file(self, values: Values, unused: float = 0) -> Values:
        """Values of the clean vertices, in the order of the file's."""
        return np.where(self.from_input >= 0, values[self.from_input], unused)

    def reduced_to(self, surface: Surface, kept: Ints, stand_ins: Ints | None = None) -> Self:
        """With a surface of the ``kept`` vertices. ``stand_ins`` gives each old vertex a kept one, or -1."""
        numbers = np.full(self.surface.n_vertices + 1, -1)  # the last entry serves the index -1
        numbers[kept] = np.arange(len(kept))
        if stand_ins is not None:
            numbers[:-1] = numbers[stand_ins]
        return replace(self, surface=surface, to_input=self.to_input[kept], from_input=numbers[self.from_input])


def repair(vertices: Floats, faces: Ints) -> Repaired:
    """Build a valid, outward-facing surface from raw arrays, or refuse them."""
    check_arrays(vertices, faces)
    vertices = vertices.astype(np.float64)
    identity = np.arange(len(vertices))
    # Welding can pinch a sound mesh, and dropping flat triangles can open one, so each is only tried.
    for merged, drop_flat in ((_weld(vertices, faces), False), (identity, False), (identity, True)):
        with suppress(InputError):
            return _build(vertices, faces, merged, drop_flat)
    return _build(vertices, faces, identity, False)


def _weld(vertices: Floats, faces: Ints) -> Ints:
    """Send both ends of each edge of zero length to the lower index."""
    start, end = faces.ravel(), faces[:, [1, 2, 0]].ravel()
    empty = (vertices[start] == vertices[end]).all(1)
    graph = sparse.csr_array((np.ones(empty.sum()), (start[empty], end[empty])), shape=(len(vertices),) * 2)
    groups = connected_components(graph, directed=False)[1]
    return np.unique(groups, return_index=True)[1][groups]


def _build(vertices: Floats, raw_faces: Ints, merged: Ints, drop_flat: bool) -> Repaired:
    faces = merged[raw_faces]
    faces = faces[(faces != faces[:, [1, 2, 0]]).all(1)]
    if drop_flat:
        a, b, c = (vertices[corner] for corner in faces.T)
        faces = faces[norm(np.cross(b - a, c - a)) > 1e-9]
    used = mask_of(faces.ravel(), len(vertices))
    renumbered = np.where(used, np.cumsum(used) - 1, -1)
    surface = Surface(vertices[used], renumbered[faces])
    if surface.area == 0:
        raise InputError("the mesh has no area. Export it again from the tool that made it.")
    inward = _faces_inward(surface)
    faces = np.where(inward[:, None], surface.faces[:, ::-1], surface.faces)
    # Lowest index first, so that rounding does not depend on how a file lists the corners.
    faces = np.take_along_axis(faces, (faces.argmin(1)[:, None] + np.arange(3)) % 3, axis=1)
    counts = {
        "unused or duplicate vertices were ignored": np.sum(~used),
        "zero-area triangles were ignored": len(raw_faces) - len(faces),
        "inward-facing triangles were turned outward": inward.sum(),
    }
    notes = tuple(f"{count} {text}." for text, count in counts.items() if count)
    return Repaired(Surface(surface.vertices, faces), np.flatnonzero(used), renumbered[merged], notes)


def _faces_inward(surface: Surface) -> Mask:
    """A piece faces inward if it encloses a negative volume. A sheet encloses none, and keeps its winding."""
    piece = surface.pieces(np.zeros(surface.n_vertices, dtype=bool))[surface.faces[:, 0]]
    area = np.bincount(piece, surface.face_areas)
    resultant = np.column_stack([np.bincount(piece, column) for column in surface.face_vectors.T])
    volume = np.bincount(piece, dot(surface.vertices[surface.faces[:, 0]] - surface.centre, surface.face_vectors))
    return ((volume < 0) & (norm(resultant) < 0.25 * area))[piece]
