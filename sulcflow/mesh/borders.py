"""The borders between the regions of a label map."""

from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, Ints
from sulcflow.mesh.chains import split_into_chains
from sulcflow.mesh.surface import Surface


class Border(NamedTuple):
    """A stretch between two regions that runs from junction to junction, or around a loop."""

    left: int
    right: int
    crossed: Ints  # (k, 2) the edges that it cuts, in order, with the vertex of `left` first
    junctions: tuple[int, int]  # the faces with three labels at its ends; equal and arbitrary on a loop

    def midpoints(self, vertices: Floats) -> Floats:
        return vertices[self.crossed].mean(1)


def trace_borders(surface: Surface, labels: Ints) -> list[Border]:
    """Follow the borders of a closed surface. Seen from outside, the lower label lies on the left."""
    ends = np.stack([surface.faces[:, [1, 2, 0]], surface.faces[:, [2, 0, 1]]], axis=-1)
    faces, slots = np.nonzero(labels[ends[..., 0]] > labels[ends[..., 1]])
    # Leaving a face through such a side has the side's second vertex, the lower label, on the left.
    steps = zip(faces.tolist(), surface.across[faces, slots].tolist(), strict=True)
    cut = dict(zip(steps, ends[faces, slots][:, ::-1], strict=True))
    borders = []
    for chain in split_into_chains(cut):
        if (chain[0], chain[1]) not in cut:
            chain.reverse()
        crossed = np.array([cut[step] for step in zip(chain, chain[1:], strict=False)])
        borders.append(Border(int(labels[crossed[0, 0]]), int(labels[crossed[0, 1]]), crossed, (chain[0], chain[-1])))
    return borders
