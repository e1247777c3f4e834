"""A numbering of vertices and triangles that follows from the shape alone.

Thinning, graph cuts and the spherical map break ties by index. In this numbering they give the same result however
a file lists the mesh, and wherever it lies.
"""

import numpy as np

from sulcflow.arrays import Ints, kernel, norm
from sulcflow.mesh.surface import Surface

_DECIMALS = 6  # distances that agree this far are equal, as on a symmetric shape, and the coordinates decide


def canonical(surface: Surface) -> tuple[Surface, Ints]:
    """The mesh numbered breadth first from its most outlying vertex, and the old number of each new vertex."""
    reach = norm(surface.vertices - surface.centre).round(_DECIMALS)
    starts = np.lexsort((*surface.vertices.T, -reach))
    order = _breadth_first(*surface.rings[:2], starts, np.argsort(starts))
    faces = np.argsort(order)[surface.faces]
    faces = np.take_along_axis(faces, (faces.argmin(1)[:, None] + np.arange(3)) % 3, axis=1)
    faces = faces[np.argsort(faces[:, 0] * surface.n_vertices + faces[:, 1])]
    return Surface(surface.vertices[order], faces), order


@kernel
def _breadth_first(offsets: Ints, neighbours: Ints, starts: Ints, ranks: Ints) -> Ints:
    """Each ring is walked anticlockwise from the neighbour that was numbered first."""
    order, numbers = np.empty(len(starts), np.int64), np.full(len(starts), len(starts))
    count, done = 0, 0
    for start in starts:
        if numbers[start] < len(starts):
            continue
        order[count], numbers[start] = start, count
        count += 1
        while done < count:
            ring = neighbours[offsets[order[done]] : offsets[order[done] + 1]]
            keys, first = ranks if order[done] == start else numbers, 0
            for place in range(len(ring)):
                if keys[ring[place]] < keys[ring[first]]:
                    first = place
            for place in range(len(ring)):
                other = ring[(first + place) % len(ring)]
                if numbers[other] == len(starts):
                    order[count], numbers[other] = other, count
                    count += 1
            done += 1
    return order
