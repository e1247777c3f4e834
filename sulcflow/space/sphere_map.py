"""A one-to-one map of a hemisphere onto the unit sphere.

The mesh is collapsed to a tetrahedron and rebuilt on the sphere (Praun and Hoppe 2003). Each vertex enters and
moves only where none of its triangles flips, and minimises an energy that is infinite for a vanishing triangle.
"""

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask, as_int64, dot, kernel, unit
from sulcflow.errors import InputError
from sulcflow.mesh.stencils import distance_between
from sulcflow.mesh.surface import Surface, corners_by_vertex
from sulcflow.space.collapse import collapse_round

_AREA_WEIGHT = 4.0
# The coarse rounds must come close to their optimum, or the labels depend on how the vertices are numbered.
_UPDATES_PER_ROUND, _MOST_SWEEPS = 450_000, 1000
_Vector = tuple[float, float, float]


def require_sphere_topology(surface: Surface) -> None:
    """Refuse a mesh that is not one closed piece without handles, and say why."""
    counts = {"separate components": surface.n_components * (surface.n_components > 1)}
    counts |= {"hole(s)": surface.n_holes, "handle(s)": surface.genus}
    if faults := [f"{count} {name}" for name, count in counts.items() if count]:
        raise InputError(
            f"the mesh has {' and '.join(faults)}, so it is not one closed genus-0 hemisphere. "
            "Pass one topology-corrected white surface, or run only --workflows skeleton."
        )


def map_to_sphere(surface: Surface, inflated: Floats) -> Floats:
    """Unit vectors for the vertices, with each triangle's share of the area roughly kept."""
    require_sphere_topology(surface)
    # Long edges take their length from the inflated shape; the folded one keeps short edges from vanishing.
    points, faces = np.hstack([inflated, 0.5 * surface.vertices]), surface.faces.copy()
    masses = np.column_stack([surface.vertex_areas, surface.sum_over_faces(_shapes(points, faces)[:, 3])]) + 1e-12
    levels = []
    while len(points) > 4:
        step, faces = collapse_round(points, faces)
        levels.append((step, points, masses[:, 0] / masses[:, 1]))
        points = points[~step.removed]
        masses = np.column_stack([np.bincount(step.parent, column) for column in masses.T])
    sphere = unit(np.array([[1.0, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]))
    sphere *= np.sign(np.linalg.det(sphere[faces[0]]))
    while levels:
        step, points, density = levels.pop()
        shapes = _shapes(points, step.faces)
        shapes[:, 3] *= density[step.faces].sum(1)
        shapes[:, 3] *= 4 * np.pi / shapes[:, 3].sum()
        sphere = sphere[step.parent]
        stars = corners_by_vertex(step.faces, len(points))
        _insert(sphere, step.faces, *stars, step.removed, step.onto)
        _relax(sphere, step.faces, *stars, shapes, np.flatnonzero(step.removed), 3)
        sweeps = min(max(_UPDATES_PER_ROUND // len(points), 1 if levels else 3), _MOST_SWEEPS)
        _relax(sphere, step.faces, *stars, shapes, np.arange(len(points)), sweeps)
    if np.any(signed_areas(sphere, surface.faces) <= 0):
        raise InputError("the mesh is too irregular to be mapped to a sphere. Remesh it with even triangles.")
    return sphere


def signed_areas(sphere: Floats, faces: Ints) -> Floats:
    """The areas of small triangles on the unit sphere; negative where one is flipped."""
    a, b, c = (sphere[corner] for corner in faces.T)
    return dot(a, np.cross(b - a, c - a)) / 2


@kernel
def triple(a: _Vector, b: _Vector, c: _Vector) -> float:
    return a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0])


@kernel
def row(points: Floats, index: int) -> _Vector:
    return points[index, 0], points[index, 1], points[index, 2]


@kernel
def _cross(a: _Vector, b: _Vector) -> _Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def _dot(a: _Vector, b: _Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def _towards(a: _Vector, step: float, b: _Vector) -> _Vector:
    """The unit vector along ``a + step * b``."""
    x, y, z = a[0] + step * b[0], a[1] + step * b[1], a[2] + step * b[2]
    scale = 1 / np.sqrt(x * x + y * y + z * z)
    return x * scale, y * scale, z * scale


@kernel
def _gap(a: _Vector, b: _Vector) -> float:
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2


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
                first = _cross(row(sphere, a), row(sphere, b))
            elif b == onto[vertex]:
                second = _cross(row(sphere, a), row(sphere, b))
        inward = _towards(_towards(first, 0.0, first), 1.0, _towards(second, 0.0, second))
        step = 0.5 * np.sqrt(min(_dot(first, first), _dot(second, second)))
        best, moved = 0.0, here
        for _ in range(40):
            trial, smallest = _towards(here, step, inward), np.inf
            for k in range(offsets[vertex], offsets[vertex + 1]):
                a, b = faces[corners[k] // 3, (corners[k] + 1) % 3], faces[corners[k] // 3, (corners[k] + 2) % 3]
                smallest = min(smallest, triple(trial, row(sphere, a), row(sphere, b)))
            if smallest > best:
                best, moved = smallest, trial
            elif best > 0:
                break
            step /= 2
        sphere[vertex, 0], sphere[vertex, 1], sphere[vertex, 2] = moved


@kernel
def _relax(
    sphere: Floats, faces: Ints, offsets: Ints, corners: Ints, shapes: Floats, chosen: Ints, sweeps: int
) -> None:
    """Newton steps, vertex by vertex, on the symmetric Dirichlet energy plus an area term."""
    for turn in range(sweeps * len(chosen)):
        vertex = chosen[turn % len(chosen)]
        here = row(sphere, vertex)
        east = _cross(here, (1.0, 0.0, 0.0) if abs(here[0]) < 0.7 else (0.0, 1.0, 0.0))
        east = _towards(east, 0.0, east)
        north = _cross(here, east)
        trial, before, u, v = here, 0.0, 0.0, 0.0
        slope_u, slope_v, bend_uu, bend_uv, bend_vv = 0.0, 0.0, 0.0, 0.0, 0.0
        for attempt in range(8):
            energy = 0.0
            for k in range(offsets[vertex], offsets[vertex + 1]):
                face, slot = corners[k] // 3, corners[k] % 3
                i, j = (slot + 1) % 3, (slot + 2) % 3
                a, b, area = row(sphere, faces[face, i]), row(sphere, faces[face, j]), shapes[face, 3]
                normal = _cross(a, b)
                ratio = _dot(trial, normal) / (2 * area)
                if not ratio > 1e-12:
                    energy = np.inf
                    break
                cot_a, cot_b, inverse = shapes[face, i], shapes[face, j], 1 / ratio
                stretch = (cot_a * _gap(trial, b) + cot_b * _gap(trial, a) + shapes[face, slot] * _gap(a, b)) / 2
                both_ways = 1 + inverse * inverse
                energy += stretch * both_ways + _AREA_WEIGHT * area * (ratio + inverse)
                if attempt == 0:
                    ratio_u, ratio_v = _dot(normal, east) / (2 * area), _dot(normal, north) / (2 * area)
                    pull = _AREA_WEIGHT * area * (2 - both_ways) - 2 * stretch * inverse**3
                    stiffness = (2 * _AREA_WEIGHT * area + 6 * stretch * inverse) * inverse**3
                    slope_u += pull * ratio_u - both_ways * (cot_a * _dot(b, east) + cot_b * _dot(a, east))
                    slope_v += pull * ratio_v - both_ways * (cot_a * _dot(b, north) + cot_b * _dot(a, north))
                    bend_uu += both_ways * (cot_a + cot_b) + stiffness * ratio_u * ratio_u
                    bend_uv += stiffness * ratio_u * ratio_v
                    bend_vv += both_ways * (cot_a + cot_b) + stiffness * ratio_v * ratio_v
            if attempt == 0:
                before, scale = energy, 1.4 / (bend_uu * bend_vv - bend_uv * bend_uv)  # over-relaxed
                u, v = scale * (bend_uv * slope_v - bend_vv * slope_u), scale * (bend_uv * slope_u - bend_uu * slope_v)
            elif energy < before:
                sphere[vertex, 0], sphere[vertex, 1], sphere[vertex, 2] = trial
                break
            else:
                u, v = u / 2, v / 2
            trial = _towards(
                here, 1.0, (u * east[0] + v * north[0], u * east[1] + v * north[1], u * east[2] + v * north[2])
            )
