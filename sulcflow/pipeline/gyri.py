"""From lines on the mesh to the gyri between them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask
from sulcflow.errors import about
from sulcflow.gyri import Gyrus, Parcellation, Projector, VoxelSulcus, parcellate
from sulcflow.inputs.sulci import UsersSulci
from sulcflow.io.protocol import read_brainvisa_nomenclature, read_nomenclature
from sulcflow.measures.accuracy import dice
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.mesh.surface import Surface
from sulcflow.scn.labeling import Labeling
from sulcflow.sulci.tracing import ABSENT, Sulcus

_LEAST_OVERLAP = 0.55  # of a gyrus with its regions; between the right sulci it is about 0.9


class LabelVolume(NamedTuple):
    labels: Ints  # (x, y, z); 0 outside the labels
    affine: Floats  # (4, 4) from voxels to scanner RAS in mm


def lines_on_mesh(sulci: UsersSulci, projector: Projector) -> list[Sulcus]:
    """Bottom voxels are projected. A sulcus whose voxels give no line stays, without vertices."""
    lines = [Sulcus(name, vertices) for name, vertices in sulci.lines]
    if sulci.voxels:
        with about(sulci.source):
            projector.require_nearby(np.concatenate([voxels.bottom for voxels in sulci.voxels.values()]))
    for name, voxels in sulci.voxels.items():
        projected = [Sulcus(name, vertices) for vertices in projector.project(voxels)]
        lines += projected or [Sulcus(name)]
    return lines


def lines_of_sheets(sulci: Sequence[Sulcus], voxels: Mapping[str, VoxelSulcus], projector: Projector) -> list[Sulcus]:
    """The projected bottoms of each sulcus's sheets. One that the user corrected, or that has none, keeps its line."""
    lines = []
    for sulcus in sulci:
        projected = [] if sulcus.corrected else projector.project(voxels[sulcus.name])
        lines += [Sulcus(sulcus.name, vertices) for vertices in projected] or [sulcus]
    return lines


def gyri_between(
    solver: FastMarching,
    lines: Sequence[Sulcus],
    definitions: Sequence[Gyrus],
    cortex: Mask,
    labeling: Labeling | None,
    warn: Callable[[str], None],
) -> Parcellation:
    """The gyri of ``definitions``. The atlas's course stands in for a missing sulcus, and the notes say so."""
    vertices = _vertices_by_name(lines)
    # That a variable sulcus is absent is a finding, so its gyri lie between their other sulci.
    variable = {entry.name for entry in (*read_nomenclature(), *read_brainvisa_nomenclature()) if entry.variable}
    named = {name for gyrus in definitions for name in gyrus.sulci}
    absent = {name for name in variable & named if len(vertices.get(name, ())) == 0}
    vertices |= {name: np.empty(0, dtype=int) for name in sorted(absent)}
    remaining = [gyrus.without(absent) for gyrus in definitions]
    regions = _region_masks(labeling, definitions)
    gyri = parcellate(solver, vertices, remaining, cortex=cortex, regions=regions)

    for name, reason in zip(gyri.names, gyri.missing, strict=True):
        if reason:
            warn(f"The gyrus {name} is n/a: {reason}.")
    remarks = dict.fromkeys(absent, "has no line")
    remarks |= {line.name: "is absent" for line in lines if line.missing == ABSENT}
    remarks |= {line.name: "was bridged from the atlas" for line in lines if len(line.expected)}
    notes = [_notes(gyrus, remarks) for gyrus in definitions]
    for index, overlap in _stray_gyri(solver.surface, gyri, definitions, regions or {}):
        name = gyri.names[index]
        notes[index].append(f"{name} has a Dice overlap of only {overlap:.2f} with its regions")
        if not any(line.corrected and line.name in definitions[index].sulci for line in lines):
            warn(f"The gyrus {notes[index][-1]}. One of its sulci may be misnamed, so review them.")
    return replace(gyri, notes=tuple(map("; ".join, notes)))


def _vertices_by_name(lines: Sequence[Sulcus]) -> dict[str, Ints]:
    parts = defaultdict(list)
    for line in lines:
        parts[line.name].append(line.expected if len(line.expected) else line.vertices)
    return {name: np.concatenate(vertices, dtype=int) for name, vertices in parts.items()}


def _region_masks(labeling: Labeling | None, definitions: Sequence[Gyrus]) -> dict[str, Mask] | None:
    """None for a model whose labels are not those that the definitions name."""
    named = {name for gyrus in definitions for name in gyrus.regions}
    if labeling is None or named.isdisjoint(labeling.regions):
        return None
    return {name: labeling.labels == label for label, name in enumerate(labeling.regions)}


def _notes(gyrus: Gyrus, remarks: dict[str, str]) -> list[str]:
    return [f"{name} {remarks[name]}" for name in sorted(gyrus.sulci & remarks.keys())]


def _stray_gyri(
    surface: Surface, gyri: Parcellation, definitions: Sequence[Gyrus], regions: Mapping[str, Mask]
) -> Iterator[tuple[int, float]]:
    """The position and the overlap of each gyrus that its sulci have drawn far from the regions that guide it."""
    for index, gyrus in enumerate(definitions):
        if regions and gyrus.regions and not gyri.missing[index]:
            in_regions = np.any([regions[name] for name in gyrus.regions], axis=0)
            overlap = dice(surface, (gyri.labels == index + 1).astype(int), in_regions.astype(int), 2)[1]
            if overlap < _LEAST_OVERLAP:
                yield index, overlap
