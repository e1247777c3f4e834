"""Registration that is driven by known labels, for training."""

from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, Ints, unit
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.mesh.morphology import make_connected
from sulcflow.mesh.shapes import icosphere
from sulcflow.space.demons import demons, untangle
from sulcflow.space.grid import LEVEL, blur, refine, size_of


class LabelMatch(NamedTuple):
    consensus: Ints  # the majority label of each grid point, each region in one piece
    warps: Floats  # (hemispheres, grid points, 3) where each point of the consensus lies in each hemisphere


def match_labels(labels: Ints) -> LabelMatch:
    """Register (hemispheres, grid points) label maps to their consensus."""
    one_hot = np.eye(labels.max() + 1)
    consensus = make_connected(
        FastMarching(icosphere(LEVEL)),
        blur(np.sum([one_hot[own].astype(np.uint16) for own in labels], 0), 2.0).argmax(1),
    )
    fixed = _images(one_hot[consensus])
    return LabelMatch(consensus, np.array([_match(fixed, _images(one_hot[own])) for own in labels]))


def _images(one_hot: Floats) -> list[Floats]:
    fine = blur(one_hot, 2.5)[: size_of(5)]
    return [blur(fine, 6.0)[: size_of(4)], fine]


def _match(fixed: list[Floats], moving: list[Floats]) -> Floats:
    warp = icosphere(4).vertices
    for level, target, image, width in zip((4, 5), fixed, moving, (6.0, 3.0), strict=True):
        warp, weights = unit(refine(warp, level)), np.full(target.shape, 20.0)
        (warp,) = demons(
            target, weights, image[None], warp[None], iterations=12, fluid_mm=width, elastic_mm=width / 2.5
        )
    return untangle(unit(refine(warp)))
