"""Subdivision, and the geodesic spheres made with it."""

from functools import cache

import numpy as np
from scipy.spatial import ConvexHull

from sulcflow.arrays import unit
from sulcflow.mesh.surface import Surface


def subdivide(surface: Surface) -> Surface:
    """Split each face into four. The old vertices come first, then the midpoint of each of ``surface.edges``."""
    numbers = surface.edge_matrix(np.arange(len(surface.edges)) + surface.n_vertices)
    a, b, c = surface.faces.T
    ab, bc, ca = numbers[a, b], numbers[b, c], numbers[c, a]
    faces = np.stack([a, ab, ca, b, bc, ab, c, ca, bc, ab, bc, ca], axis=1).reshape(-1, 3)
    return Surface(np.vstack([surface.vertices, surface.vertices[surface.edges].mean(1)]), faces)


@cache
def icosphere(level: int) -> Surface:
    """The unit sphere with ``10 * 4**level + 2`` vertices, of which the first are those of the level below."""
    if level > 0:
        finer = subdivide(icosphere(level - 1))
        return finer.moved(unit(finer.vertices))
    golden = (1 + 5**0.5) / 2
    corners = [np.roll([0, a, b], shift) for shift in range(3) for a in (-1, 1) for b in (-golden, golden)]
    vertices = unit(np.array(corners))
    faces = np.unique(np.sort(ConvexHull(vertices).simplices, axis=1), axis=0)  # models depend on this order
    return Surface(vertices, np.where(np.linalg.det(vertices[faces])[:, None] > 0, faces, faces[:, ::-1]))
