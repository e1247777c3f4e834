"""The gap between the pial banks of the folds, by casting rays across them."""

from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, Ints, dot, unit
from sulcflow.mesh.rays import RayCaster
from sulcflow.mesh.smoothing import smooth
from sulcflow.mesh.surface import Surface

REACH_MM = 25.0
_NORMAL_SMOOTHING_MM = 1.0
_LIFT_MM = 0.02  # a ray starts this far off its bank, so that it does not hit it
_FAN_DEGREES = 35.0
_LEAST_FACING = 0.25  # the cosine between a ray and the bank that it meets; a fold open by 150° has that


class Gaps(NamedTuple):
    """For each of some pial vertices; NaN and -1 where no bank faces it."""

    width: Floats  # in mm
    opposite: Ints  # a vertex of the facing bank
    squareness: Floats  # the cosine between the vertex's normal and its chord


def measure_gaps(pial: Surface, vertices: Ints) -> Gaps:
    """The chord across the fold that meets both banks at the same angle: in a V, the one at a constant depth.

    A first ray finds the facing bank and its normal, and a second runs along the bisector of the two normals. In a fold
    so open that the normal misses the facing bank, rays tilted towards the hollow side find it.
    """
    caster, normals = RayCaster(pial), unit(smooth(pial, pial.normals, _NORMAL_SMOOTHING_MM))
    own = normals[vertices]
    starts = pial.vertices[vertices] + _LIFT_MM * pial.normals[vertices]
    face = caster.cast(starts, own, 2 * REACH_MM)[1]
    east = unit(np.cross(own, np.eye(3)[np.abs(own).argmin(1)]))
    nearest, missed = np.full(len(vertices), np.inf), np.flatnonzero(face < 0)
    for turn in np.arange(6) * np.pi / 3:
        aside = np.cos(turn) * east[missed] + np.sin(turn) * np.cross(own[missed], east[missed])
        tilted = unit(own[missed] + np.tan(np.radians(_FAN_DEGREES)) * aside)
        distance, hit = caster.cast(starts[missed], tilted, 2 * REACH_MM)
        is_nearer = distance < nearest[missed]
        nearest[missed[is_nearer]], face[missed[is_nearer]] = distance[is_nearer], hit[is_nearer]

    chord = unit(own - normals[pial.faces[face, 0]])
    distance, hit = caster.cast(starts, chord, REACH_MM)
    facing = -dot(chord, unit(pial.face_vectors[hit]))
    squareness = dot(chord, own)
    is_found = (face >= 0) & (hit >= 0) & (squareness > _LEAST_FACING) & (np.abs(facing) > _LEAST_FACING)
    # A ray that meets a bank from behind started beyond it: the two banks touch.
    width = np.where(facing > 0, distance + _LIFT_MM / np.maximum(squareness, _LEAST_FACING), 0)
    return Gaps(np.where(is_found, width, np.nan), np.where(is_found, pial.faces[hit, 0], -1), squareness)
