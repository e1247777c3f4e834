"""A one-to-one map of a hemisphere onto the unit sphere.

The mesh is collapsed to a tetrahedron and rebuilt on the sphere (Praun and Hoppe 2003). Each vertex enters and
moves only where none of its triangles flips, and minimises an energy that is infinite for a vanishing triangle.
"""

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask, as_int64, dot, kernel, unit
from sulcflow.errors import InputError
from sulcflow.mesh.stencils import distance_between
from sulcflow.mesh.surface import Surface, corners_by_vertex
from sulcflow.mesh.vectors import cross3, dot3, row, towards, triple
from sulcflow.space.collapse import collapse_round
from sulcflow.space.relaxation import relax_globally, relax_locally

_FOLDED_SHARE = 0.5
_UPDATES_PER_ROUND, _MOST_SWEEPS = 60_000, 60  # of single vertices; each vertex gets at least one
# The whole map is solved each time that the mesh has grown threefold. Finer meshes only add local detail.
_GLOBAL_GROWTH, _GLOBAL_VERTICES, _GLOBAL_ITERATIONS = 3, 8_000, 30


def require_sphere_topology(surface: Surface) -> None:
    """Refuse a mesh that is not one closed piece without handles, and say why."""
    counts = {"separate components": surface.n_components * (surface.n_components > 1)}
    counts |= {"hole(s)": surface.n_holes, "handle(s)": surface.genus}
    if faults := [f"{count} {name}" for name, count in counts.items() if count]:
        raise InputError(
            f"the mesh has {' and '.join(faults)}, so it is not one closed genus-0 hemisphere. "
            "That is more than can be mended. Pass one topology-corrected white surface; only skeletons need none."
        )


def map_to_sphere(surface: Surface, inflated: Floats) -> Floats:
    """Unit vectors for the vertices, with each triangle's share of the area roughly kept."""
    require_sphere_topology(surface)
    # Long edges take their length from the inflated shape; the folded one keeps short edges from vanishing.
    points, faces = np.hstack([inflated, _FOLDED_SHARE * surface.vertices]), surface.faces.copy()
    masses = surface.vertex_areas + 1e-12
    levels = []
    while len(points) > 4:
        step, faces = collapse_round(points, faces)
        levels.append((step, points, masses))
        points = points[~step.removed]
        masses = np.bincount(step.parent, masses).astype(float)
    sphere = unit(np.array([[1.0, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]))
    sphere *= np.sign(np.linalg.det(sphere[faces[0]]))
    next_global = _GLOBAL_VERTICES / _GLOBAL_GROWTH**2
    while levels:
        step, points, masses = levels.pop()
        shapes = _shapes(points, step.faces)
        # A coarse triangle cuts across the folds, so its area is taken from the vertices that its corners absorbed.
        density = masses / np.bincount(step.faces.ravel(), np.repeat(shapes[:, 3], 3))
        shapes[:, 3] *= density[step.faces].sum(1)
        shapes[:, 3] *= 4 * np.pi / shapes[:, 3].sum()
        sphere = sphere[step.parent]
        stars = corners_by_vertex(step.faces, len(points))
        _insert(sphere, step.faces, *stars, step.removed, step.onto)
        relax_locally(sphere, step.faces, *stars, shapes, np.flatnonzero(step.removed), 3)
        sweeps = min(max(_UPDATES_PER_ROUND // len(points), 1 if levels else 3), _MOST_SWEEPS)
        relax_locally(sphere, step.faces, *stars, shapes, np.arange(len(points)), sweeps)
        if next_global <= _GLOBAL_VERTICES + 1 and (len(points) >= next_global or not levels):
            sphere = relax_globally(sphere, step.faces, shapes, _GLOBAL_ITERATIONS)
            next_global *= _GLOBAL_GROWTH
    if np.any(signed_areas(sphere, surface.faces) <= 0):
        raise InputError("the mesh is too irregular to be mapped to a sphere. Remesh it with even triangles.")
    return sphere


def signed_areas(sphere: Floats, faces: Ints) -> Floats:
    """The areas of small triangles on the unit sphere; negative where one is flipped."""
    a, b, c = (sphere[corner] for corner in faces.T)
    return dot(a, np.cross(b - a, c - a)) / 2


@kernel
def _shapes(points: Floats, faces: Ints) -> Floats:
    """Each face's three cotangents and its area, with slivers fattened a little."""
    shapes = np.empty((len(faces), 4))
    for face in range(len(faces)):
        a = distance_between(points, as_int64(faces[face, 1]), faces[face, 2]) ** 2
        b = distance_between(points, as_int64(faces[face, 2]), faces[face, 0]) ** 2
        c = distance_between(points, as_int64(faces[face, 0]), faces[face, 1]) ** 2
        pad = 0.02 * (a + b + c)
        a, b, c = a + pad, b + pad, c + pad
        fourfold = np.sqrt(2 * (a * b + b * c + c * a) - a * a - b * b - c * c)
        shapes[face, 0], shapes[face, 1] = (b + c - a) / fourfold, (c + a - b) / fourfold
        shapes[face, 2], shapes[face, 3] = (a + b - c) / fourfold, fourfold / 4
    return shapes


@kernel
def _insert(sphere: Floats, faces: Ints, offsets: Ints, corners: Ints, removed: Mask, onto: Ints) -> None:
    """Each returning vertex sits on its parent. Move it into the wedge that opens its two empty triangles."""
    for vertex in range(len(sphere)):
        if not removed[vertex]:
            continue
        here = row(sphere, vertex)
        first, second = here, here
        for k in range(offsets[vertex], offsets[vertex + 1]):
            a, b = faces[corners[k] // 3, (corners[k] + 1) % 3], faces[corners[k] // 3, (corners[k] + 2) % 3]
            if a == onto[vertex]:
                first = cross3(row(sphere, a), row(sphere, b))
            elif b == onto[vertex]:
                second = cross3(row(sphere, a), row(sphere, b))
        inward = towards(towards(first, 0.0, first), 1.0, towards(second, 0.0, second))
        step = 0.5 * np.sqrt(min(dot3(first, first), dot3(second, second)))
        best, moved = 0.0, here
        for _ in range(40):
            trial, smallest = towards(here, step, inward), np.inf
            for k in range(offsets[vertex], offsets[vertex + 1]):
                a, b = faces[corners[k] // 3, (corners[k] + 1) % 3], faces[corners[k] // 3, (corners[k] + 2) % 3]
                smallest = min(smallest, triple(trial, row(sphere, a), row(sphere, b)))
            if smallest > best:
                best, moved = smallest, trial
            elif best > 0:
                break
            step /= 2
        sphere[vertex, 0], sphere[vertex, 1], sphere[vertex, 2] = moved
