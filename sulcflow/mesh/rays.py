"""Cast rays at a mesh, through a uniform grid of its triangles."""

import numpy as np

from sulcflow.arrays import Floats, Ints, group_offsets, kernel
from sulcflow.mesh.surface import Surface
from sulcflow.mesh.vectors import Vector, cross3, dot3, row

_CELL_MM = 2.0
_STEP_SHARE = 0.25  # of a cell. A triangle is listed in the cells within half such a step of it, so none is skipped.


class RayCaster:
    def __init__(self, surface: Surface) -> None:
        self._surface = surface
        self._cell = max(_CELL_MM, float(np.sqrt(2 * surface.area / surface.n_vertices)))
        self._origin = surface.vertices.min(0) - self._cell
        corners = ((surface.vertices - self._origin) / self._cell).astype(np.float32)[surface.faces]
        low = (corners.min(1) - _STEP_SHARE / 2).astype(np.int32)
        high = (corners.max(1) + _STEP_SHARE / 2).astype(np.int32)
        self._shape = high.max(0).astype(np.int64) + 1
        cells, faces = _list_cells(low, high, self._shape, int((high - low + 1).prod(1).sum()))
        self._offsets = group_offsets(cells, int(self._shape.prod()))
        self._faces = faces[np.argsort(cells, kind="stable")]

    def cast(self, starts: Floats, directions: Floats, reach_mm: float) -> tuple[Floats, Ints]:
        """The distance along each unit direction to the first triangle, and that triangle; infinity and -1 for none."""
        vertices, faces = self._surface.vertices, self._surface.faces
        grid = (self._origin, self._cell, self._shape, self._offsets, self._faces)
        return _cast(
            vertices, faces, *grid, np.array(starts, dtype=float), np.array(directions, dtype=float), float(reach_mm)
        )


@kernel
def _list_cells(low: Ints, high: Ints, shape: Ints, count: int) -> tuple[Ints, Ints]:
    cells, faces, size = np.empty(count, np.int32), np.empty(count, np.int32), 0
    for face in range(len(low)):
        for i in range(low[face, 0], high[face, 0] + 1):
            for j in range(low[face, 1], high[face, 1] + 1):
                for k in range(low[face, 2], high[face, 2] + 1):
                    cells[size], faces[size] = (i * shape[1] + j) * shape[2] + k, face
                    size += 1
    return cells, faces


@kernel
def _hit(start: Vector, direction: Vector, a: Vector, b: Vector, c: Vector) -> float:
    """Möller and Trumbore (1997)."""
    ab, ac = (b[0] - a[0], b[1] - a[1], b[2] - a[2]), (c[0] - a[0], c[1] - a[1], c[2] - a[2])
    offset = (start[0] - a[0], start[1] - a[1], start[2] - a[2])
    p, q = cross3(direction, ac), cross3(offset, ab)
    determinant = dot3(ab, p)
    u, v, distance = dot3(offset, p) / determinant, dot3(direction, q) / determinant, dot3(ac, q) / determinant
    return distance if u >= -1e-9 and v >= -1e-9 and u + v <= 1 + 1e-9 and distance > 0 else np.inf


@kernel
def _cast(
    vertices: Floats,
    faces: Ints,
    origin: Floats,
    cell_mm: float,
    shape: Ints,
    offsets: Ints,
    listed: Ints,
    starts: Floats,
    directions: Floats,
    reach: float,
) -> tuple[Floats, Ints]:
    distances, found = np.full(len(starts), np.inf), np.full(len(starts), -1)
    for ray in range(len(starts)):
        start, direction, along, last = row(starts, ray), row(directions, ray), 0.0, -1
        while along < min(reach, distances[ray]) + _STEP_SHARE * cell_mm:
            cell = 0
            for axis in range(3):
                index = int((start[axis] + along * direction[axis] - origin[axis]) / cell_mm)
                cell = cell * shape[axis] + min(max(index, 0), shape[axis] - 1)
            for k in range(offsets[cell], offsets[cell + 1] if cell != last else 0):
                a, b, c = faces[listed[k], 0], faces[listed[k], 1], faces[listed[k], 2]
                distance = _hit(start, direction, row(vertices, a), row(vertices, b), row(vertices, c))
                if distance < min(reach, distances[ray]):
                    distances[ray], found[ray] = distance, listed[k]
            along, last = along + _STEP_SHARE * cell_mm, cell
    return distances, found
