"""What is painted on a hemisphere, in the figures and in the 3D viewer alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sulcflow.arrays import Ints
from sulcflow.io.label_files import palette
from sulcflow.skeleton import Skeleton


@dataclass(frozen=True, eq=False)
class Layer:
    """Entry 0 of the names and colours stands for what is not painted."""

    name: str
    names: Sequence[str]
    colours: Ints
    lines: Sequence[tuple[int, Ints]] = ()  # an entry, and a chain of vertices
    regions: Ints | None = None  # the entry of each vertex
    walls: Sequence[Ints] = ()  # vertices to mark in black
    is_named: bool = True

    def labels(self, n_vertices: int) -> Ints:
        labels = np.zeros(n_vertices, dtype=int) if self.regions is None else self.regions.astype(int)
        for entry, chain in self.lines:
            labels[chain] = entry
        return labels


def skeleton_layer(sulcal: Skeleton, gyral: Skeleton) -> Layer:
    lines = [(entry, branch) for entry, skeleton in ((2, gyral), (1, sulcal)) for branch in skeleton.branches]
    colours = np.array([(200, 200, 200), (0, 70, 200), (225, 90, 0)])
    return Layer("skeleton", ("", "sulcal skeleton", "gyral skeleton"), colours, lines, is_named=False)


def line_layer(name: str, curves: list[dict[str, Any]]) -> Layer:
    lines = [(entry, curve["vertices"]) for entry, curve in enumerate(curves, 1) if len(curve["vertices"])]
    return Layer(name, ("", *(curve["name"] for curve in curves)), (palette(len(curves) + 1) * 0.85).astype(int), lines)


def region_layer(name: str, labels: Ints, names: Sequence[str], walls: Sequence[Ints] = ()) -> Layer:
    return Layer(name, names, palette(len(names)), regions=labels, walls=walls)
