"""Trim the curves that the paper's method chose in the common space to the folds of the mesh."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sulcflow.arrays import Floats, Ints
from sulcflow.sulci.fundi import Fundi
from sulcflow.sulci.protocol import Protocol
from sulcflow.sulci.tracing import Sulcus, assemble

# A curve follows a piece of fundus if it is the nearest curve, and this close, for this share of the piece's vertices.
_FOLLOWING_MM = 5.0
_LEAST_SHARE = 0.6


def trim_to_folds(
    fundi: Fundi, guides: Sequence[Ints], confidences: Sequence[float], protocol: Protocol, directions: Floats
) -> list[Sulcus]:
    """Turn curves into sulci. Each keeps the pieces that its curve follows, if its main line reaches them.

    Parameters
    ----------
    fundi : Fundi
    guides : sequence of int arrays
        For each sulcus, the vertices of the mesh that lie under its chosen curve.
    confidences : sequence of float
        For each sulcus, the confidence of that curve.
    protocol : Protocol
    directions : (sulci, 3) array
        The direction in which each main line should run, in the mesh's axes.

    Returns
    -------
    list of Sulcus
        In the protocol's order. A sulcus is missing if its curve follows too little fundus.
    """
    followed = followed_pieces(fundi, guides)
    sulci = []
    for name, pieces, direction, confidence in zip(protocol.names, followed, directions, confidences, strict=True):
        sulcus = assemble(fundi, name, pieces, direction)
        if not sulcus.missing:
            is_reached = fundi.share_on(sulcus.vertices)[pieces] > 0
            sulcus = assemble(fundi, name, pieces[is_reached], direction, line=sulcus.vertices)
            sulcus = replace(sulcus, confidence=confidence)
        sulci.append(sulcus)
    return sulci


def followed_pieces(fundi: Fundi, curves: Sequence[Ints]) -> list[Ints]:
    """The pieces of fundus that each curve runs along. No piece goes to two curves.

    Parameters
    ----------
    fundi : Fundi
    curves : sequence of int arrays
        Vertices of the mesh.

    Returns
    -------
    list of int arrays
        Indices into ``fundi.pieces``.
    """
    sources = np.concatenate(curves).astype(int)
    curve_of_source = np.repeat(np.arange(len(curves)), [len(curve) for curve in curves])
    nearest_curve = fundi.solver.march(sources, max_distance=_FOLLOWING_MM).carry(curve_of_source)
    shares = [fundi.over_fundus @ (nearest_curve == index) for index in range(len(curves))]
    return [np.flatnonzero(share >= _LEAST_SHARE) for share in shares]
