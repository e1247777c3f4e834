"""Which of a scan's label volumes to reconstruct from."""

from collections.abc import Sequence
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sulcflow.errors import InputError
from sulcflow.io.volume_spaces import space_warnings
from sulcflow.io.volumes import Segmentation, read_segmentation
from sulcflow.reconstruct.numberings import (
    CORTEX,
    LEAST_TISSUE_MM3,
    WHITE,
    Legend,
    Tissue,
    are_tissue_classes,
    label_volumes,
    recognise_legend,
)
from sulcflow.reconstruct.sampling import FINE_MM

_STEP = 4  # a glance at every fourth voxel along each axis tells what a volume holds
_MOST_UNKNOWN = 0.01  # of the volume of the tissues
_MOST_AT_EDGE = 0.002  # the share of the white matter that may lie in the outermost of the voxels that are seen


class Fitness(IntEnum):
    """The best first."""

    SOUND = 0
    DOUBTFUL = 1
    NEEDS_LUT = 2
    USELESS = 3


class Choice(NamedTuple):
    path: Path
    warnings: tuple[str, ...]  # why each volume that was preferred by name was passed over


def choose_volume(candidates: Sequence[Path]) -> Choice:
    """The first volume that is sound, or else the least faulty. Those after a sound one are never opened."""
    verdicts: list[tuple[Fitness, str]] = []
    for path in candidates:
        verdicts.append(_judge(path))
        if verdicts[-1][0] == Fitness.SOUND:
            break
    best = min(range(len(verdicts)), key=lambda index: verdicts[index][0])
    warnings = tuple(
        f"{candidates[best].name} was used in place of {path.name}, which {fault}."
        for path, (_, fault) in zip(candidates[:best], verdicts, strict=False)
    )
    return Choice(candidates[best], warnings)


def _judge(path: Path) -> tuple[Fitness, str]:
    """A glance only. The chosen volume is inspected in full before it is reconstructed."""
    try:
        volume = read_segmentation(path, step=_STEP)
        # An MGZ states no space, and its header costs as much to read as its voxels.
        is_misplaced = path.suffix != ".mgz" and bool(space_warnings(path))
    except InputError:
        return Fitness.USELESS, "cannot be read as a label volume"
    volumes = label_volumes(volume.labels, volume.grid.affine)
    if len(volumes) < 2 or are_tissue_classes(volumes):
        return Fitness.USELESS, "does not label the white matter and the cortex of each side"
    try:
        legend = recognise_legend(volumes)
    except InputError:
        return Fitness.NEEDS_LUT, "has no known numbering"
    if is_misplaced:
        return Fitness.DOUBTFUL, "may not lie in the person's own space"
    fault = _fault(volume, volumes, legend)
    return Fitness.DOUBTFUL if fault else Fitness.SOUND, fault


def _fault(volume: Segmentation, volumes: dict[int, float], legend: Legend) -> str:
    tissues = {Tissue(kind, side): 0.0 for kind in (WHITE, CORTEX) for side in "LR"}
    unknown = 0.0
    for number, mm3 in volumes.items():
        if legend.tissues.get(number) in tissues:
            tissues[legend.tissues[number]] += mm3
        elif number not in legend.tissues and number not in legend.others:
            unknown += mm3
    if min(tissues.values()) < LEAST_TISSUE_MM3:
        return "lacks a hemisphere"
    if volume.grid.spacing.max() / _STEP > FINE_MM:
        return "has coarse voxels"
    if unknown > _MOST_UNKNOWN * sum(tissues.values()):
        return "has unknown numbers"
    white = np.isin(volume.labels, [number for number, tissue in legend.tissues.items() if tissue.kind == WHITE])
    if white[1:-1, 1:-1, 1:-1].sum() < (1 - _MOST_AT_EDGE) * white.sum():
        return "cuts off part of the brain"
    return ""
