"""The triangles from which fast marching updates each vertex, with obtuse angles unfolded."""

from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, Ints, group_offsets, kernel
from sulcflow.mesh.surface import Surface, sort_by_group

_MAX_UNFOLDS = 5


class Stencils(NamedTuple):
    """Rows ``offsets[v]:offsets[v + 1]`` hold the updates that become possible once ``v`` is reached."""

    offsets: Ints
    links: Ints  # target, the other support, and the row of `strips` (-1 for a real triangle)
    shapes: Floats  # distance from v to the target, from the other support to the target, cosine between them
    strips: Ints  # the vertices around each unfolded strip, which a domain must hold for the strip to count


def build_stencils(surface: Surface) -> Stencils:
    """Split each obtuse corner into two acute ones (Kimmel and Sethian 1998)."""
    supports, links, shapes, strips = _corner_stencils(surface.vertices, surface.faces, surface.across)
    offsets = group_offsets(supports, surface.n_vertices)
    order = sort_by_group(supports, offsets)
    return Stencils(offsets, links.take(order, axis=0), shapes.take(order, axis=0), strips)


@kernel
def distance_between(vertices: Floats, a: int, b: int) -> float:
    total = 0.0
    for axis in range(vertices.shape[1]):
        total += (vertices[a, axis] - vertices[b, axis]) ** 2
    return max(np.sqrt(total), 1e-9)


@kernel
def _unfold(
    vertices: Floats, faces: Ints, across: Ints, face: int, slot: int, at_a: complex, at_b: complex, strip: Ints
) -> tuple[int, complex]:
    """Lay faces flat beyond an obtuse corner at the origin, until a vertex makes an acute angle with both sides."""
    a, b = faces[face, (slot + 1) % 3], faces[face, (slot + 2) % 3]
    side_a, side_b, corner = at_a.conjugate(), at_b.conjugate(), faces[face, slot]
    for k in range(len(strip)):
        strip[k] = a
    strip[1] = b
    for step in range(_MAX_UNFOLDS):
        face = across[face, slot]
        if face < 0:
            break
        tip = faces[face, 0] + faces[face, 1] + faces[face, 2] - a - b
        base, to_a, to_b = abs(at_b - at_a), distance_between(vertices, a, tip), distance_between(vertices, b, tip)
        if tip == corner or base < 1e-8:
            break
        along = (base**2 + to_a**2 - to_b**2) / (2 * base)
        at_tip = at_a + (at_b - at_a) / base * complex(along, -np.sqrt(max(to_a**2 - along**2, 0.0)))
        if (at_tip * side_a).real >= 0 and (at_tip * side_b).real >= 0:
            return tip, at_tip
        strip[step + 2] = tip
        if (at_tip * side_b).real < 0:
            left, a, at_a = a, tip, at_tip
        else:
            left, b, at_b = b, tip, at_tip
        slot = 0 if faces[face, 0] == left else 1 if faces[face, 1] == left else 2
    return -1, 0j


@kernel
def _corner_stencils(vertices: Floats, faces: Ints, across: Ints) -> tuple[Ints, Ints, Floats, Ints]:
    capacity = 10 * len(faces)  # three corners from two supports each; at most one is obtuse and adds four
    supports = np.empty(capacity, np.int32)
    links = np.empty((capacity, 3), np.int32)
    shapes = np.empty((capacity, 3), np.float32)
    strips = np.empty((len(faces) + 1, _MAX_UNFOLDS + 2), np.int32)
    size, n_strips = 0, 0
    for face in range(len(faces)):
        for slot in range(3):
            target, a, b = faces[face, slot], faces[face, (slot + 1) % 3], faces[face, (slot + 2) % 3]
            to_a, to_b = distance_between(vertices, target, a), distance_between(vertices, target, b)
            cosine = min(max((to_a**2 + to_b**2 - distance_between(vertices, a, b) ** 2) / (2 * to_a * to_b), -1), 1)
            at_a, at_b = complex(to_a, 0.0), to_b * complex(cosine, np.sqrt(1 - cosine**2))
            tip, at_tip = -1, 0j
            if cosine < -1e-6:
                tip, at_tip = _unfold(vertices, faces, across, face, slot, at_a, at_b, strips[n_strips])
            for part in range(3 if tip >= 0 else 1):
                p, at_p = (np.int64(b), at_b) if part == 2 else (np.int64(a), at_a)
                q, at_q = (np.int64(b), at_b) if part == 0 else (np.int64(tip), at_tip)
                to_p, to_q = max(abs(at_p), 1e-9), max(abs(at_q), 1e-9)
                between = (at_p * at_q.conjugate()).real / (to_p * to_q)
                for _ in range(2):
                    supports[size] = p
                    links[size, 0], links[size, 1], links[size, 2] = target, q, n_strips if part else -1
                    shapes[size, 0], shapes[size, 1], shapes[size, 2] = to_p, to_q, between
                    size += 1
                    p, q, to_p, to_q = q, p, to_q, to_p
            n_strips += tip >= 0
    return supports[:size], links[:size], shapes[:size], strips[:n_strips].copy()
