"""Lower the distortion of a spherical map: the symmetric Dirichlet energy plus an area term.

``shapes`` holds, for each face, the three cotangents and the area that it should have.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from sulcflow.arrays import Floats, Ints, kernel, unit
from sulcflow.mesh.surface import corners_by_vertex
from sulcflow.mesh.vectors import cross3, dot3, row, squared_gap, towards
from sulcflow.space.grid import tangent_bases, tangents
from sulcflow.space.locate import grid_locator

_AREA_WEIGHT = 4.0
_LONGEST_STEP, _HALVINGS = 2.0, 12  # the Hessian is an upper bound, so its full step falls short
_CONTROL_LEVEL = 3  # 642 points, about 13 mm apart
_SWEEPS = 3
_TOLERANCE = 5e-4  # the relative fall in energy at which the map has converged


def relax_globally(sphere: Floats, faces: Ints, shapes: Floats, iterations: int) -> Floats:
    """Gauss-Newton steps among the smooth deformations of the sphere, with sweeps over the vertices in between.

    These move whole lobes at once, which steps of single vertices would take thousands of sweeps to do.
    """
    unknowns = (2 * faces[:, :, None] + np.arange(2)).reshape(-1, 6).astype(np.int32)
    places = (np.repeat(unknowns, 6, axis=1).ravel(), np.tile(unknowns, 6).ravel())
    stars, everyone = corners_by_vertex(faces, len(sphere)), np.arange(len(sphere))
    for _ in range(iterations):
        bases = tangent_bases(sphere)
        energy, gradient, hessians = _expand(sphere, bases, faces, shapes)
        smooth = _smooth_deformations(sphere, bases)
        hessian = smooth.T @ (sparse.csr_array((hessians.ravel(), places)) @ smooth)
        hessian += 1e-6 * sparse.eye_array(hessian.shape[0])  # a control point may have no vertex near it
        factors = splu(hessian.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        step = -np.einsum("nk,nki->ni", (smooth @ factors.solve(smooth.T @ gradient)).reshape(-1, 2), bases)
        trials = (unit(sphere + _LONGEST_STEP / 2**halvings * step) for halvings in range(_HALVINGS))
        sphere = next((trial for trial in trials if _expand(trial, bases, faces, shapes)[0] < energy), sphere)
        relax_locally(sphere, faces, *stars, shapes, everyone, _SWEEPS)
        if _expand(sphere, bases, faces, shapes)[0] > (1 - _TOLERANCE) * energy:
            break
    return sphere


def _smooth_deformations(sphere: Floats, bases: Floats) -> sparse.csr_array:
    """The matrix that interpolates the tangent steps of a coarse grid's points to those of the vertices."""
    found = grid_locator(_CONTROL_LEVEL).locate(sphere)
    controls = tangents(_CONTROL_LEVEL)
    blocks = found.weights[:, :, None, None] * (bases[:, None] @ controls[found.corners].swapaxes(2, 3))
    layout = (found.corners.ravel(), np.arange(0, found.corners.size + 1, 3))
    return sparse.bsr_array((blocks.reshape(-1, 2, 2), *layout), shape=(2 * len(sphere), 2 * len(controls))).tocsr()


@kernel
def _expand(sphere: Floats, bases: Floats, faces: Ints, shapes: Floats) -> tuple[float, Floats, Floats]:
    """The energy, its gradient along each vertex's two tangents, and a positive part of each face's Hessian."""
    energy, gradient, hessians = 0.0, np.zeros(2 * len(sphere)), np.zeros((len(faces), 6, 6))
    swelling = np.empty(6)  # the derivatives of the face's area ratio
    for face in range(len(faces)):
        a, b, c = row(sphere, faces[face, 0]), row(sphere, faces[face, 1]), row(sphere, faces[face, 2])
        area = shapes[face, 3]
        ratio = dot3(a, cross3(b, c)) / (2 * area)
        if not ratio > 1e-12:
            return np.inf, gradient, hessians
        stretch = shapes[face, 0] * squared_gap(b, c) + shapes[face, 1] * squared_gap(c, a)
        stretch = (stretch + shapes[face, 2] * squared_gap(a, b)) / 2
        both_ways = 1 + 1 / ratio**2
        energy += stretch * both_ways + _AREA_WEIGHT * area * (ratio + 1 / ratio)
        pull = _AREA_WEIGHT * area * (2 - both_ways) - 2 * stretch / ratio**3
        stiffness = (2 * _AREA_WEIGHT * area + 4 * stretch / ratio) / ratio**3
        for slot in range(3):
            following = (slot + 1) % 3
            cot_b, cot_c = shapes[face, following], shapes[face, (slot + 2) % 3]
            for axis in range(2):
                own, tangent = 2 * slot + axis, row(bases[faces[face, slot]], axis)
                swelling[own] = dot3(cross3(b, c), tangent) / (2 * area)
                spring = -cot_b * dot3(c, tangent) - cot_c * dot3(b, tangent)
                gradient[2 * faces[face, slot] + axis] += both_ways * spring + pull * swelling[own]
                hessians[face, own, own] = both_ways * (cot_b + cot_c)
                for other in range(2):
                    link = -both_ways * cot_c * dot3(tangent, row(bases[faces[face, following]], other))
                    hessians[face, own, 2 * following + other] = link
                    hessians[face, 2 * following + other, own] = link
            a, b, c = b, c, a
        for first in range(6):
            for second in range(6):
                hessians[face, first, second] += stiffness * swelling[first] * swelling[second]
    return energy, gradient, hessians


@kernel
def relax_locally(
    sphere: Floats, faces: Ints, offsets: Ints, corners: Ints, shapes: Floats, chosen: Ints, sweeps: int
) -> None:
    """Newton steps, vertex by vertex, on the chosen vertices."""
    for turn in range(sweeps * len(chosen)):
        vertex = chosen[turn % len(chosen)]
        here = row(sphere, vertex)
        east = cross3(here, (1.0, 0.0, 0.0) if abs(here[0]) < 0.7 else (0.0, 1.0, 0.0))
        east = towards(east, 0.0, east)
        north = cross3(here, east)
        trial, before, u, v = here, 0.0, 0.0, 0.0
        slope_u, slope_v, bend_uu, bend_uv, bend_vv = 0.0, 0.0, 0.0, 0.0, 0.0
        for attempt in range(8):
            energy = 0.0
            for k in range(offsets[vertex], offsets[vertex + 1]):
                face, slot = corners[k] // 3, corners[k] % 3
                i, j = (slot + 1) % 3, (slot + 2) % 3
                a, b, area = row(sphere, faces[face, i]), row(sphere, faces[face, j]), shapes[face, 3]
                normal = cross3(a, b)
                ratio = dot3(trial, normal) / (2 * area)
                if not ratio > 1e-12:
                    energy = np.inf
                    break
                cot_a, cot_b, inverse = shapes[face, i], shapes[face, j], 1 / ratio
                stretch = (
                    cot_a * squared_gap(trial, b)
                    + cot_b * squared_gap(trial, a)
                    + shapes[face, slot] * squared_gap(a, b)
                ) / 2
                both_ways = 1 + inverse * inverse
                energy += stretch * both_ways + _AREA_WEIGHT * area * (ratio + inverse)
                if attempt == 0:
                    ratio_u, ratio_v = dot3(normal, east) / (2 * area), dot3(normal, north) / (2 * area)
                    pull = _AREA_WEIGHT * area * (2 - both_ways) - 2 * stretch * inverse**3
                    stiffness = (2 * _AREA_WEIGHT * area + 6 * stretch * inverse) * inverse**3
                    slope_u += pull * ratio_u - both_ways * (cot_a * dot3(b, east) + cot_b * dot3(a, east))
                    slope_v += pull * ratio_v - both_ways * (cot_a * dot3(b, north) + cot_b * dot3(a, north))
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
            trial = towards(
                here, 1.0, (u * east[0] + v * north[0], u * east[1] + v * north[1], u * east[2] + v * north[2])
            )
