"""The named sheets of a hemisphere: their grid, their names, and the forms in which others take them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from nibabel.affines import apply_affine

from sulcflow.arrays import NO_LABEL, Floats, Ints, Mask
from sulcflow.gyri import VoxelSulcus
from sulcflow.io.surfaces import InputMesh
from sulcflow.io.volumes import Grid
from sulcflow.medial.fold_sheets import FoldSheets, find_fold_sheets
from sulcflow.medial.sheet_names import name_sheets
from sulcflow.mesh.depth import ON_HULL_MM
from sulcflow.pipeline.gyri import LabelVolume
from sulcflow.sulci.tracing import Sulcus, wall_labels

_VOXEL_RANGE_MM = (0.6, 1.25)  # finer voxels would take minutes, and coarser ones would close the narrow folds
_MARGIN_MM = 5  # around the white surface, for the cortex


@dataclass(frozen=True, eq=False)
class SheetsOnGrid:
    sheets: FoldSheets
    grid: Grid  # of the volume that the user gets
    to_mesh: Floats  # (4, 4) from its voxels to the mesh's coordinates

    def volume(self, labels: Ints) -> LabelVolume:
        """From a label for each voxel of the sheets."""
        voxels = np.rint(apply_affine(np.linalg.inv(self.to_mesh), self.sheets.points)).astype(int)
        is_inside = np.all((voxels >= 0) & (voxels < self.grid.shape), axis=1)
        volume = np.zeros(self.grid.shape, dtype=np.int16, order="F")
        volume[tuple(voxels[is_inside].T)] = labels[is_inside]
        return LabelVolume(volume, self.grid.affine)


def sheets_on_grid(mesh: InputMesh, ribbon: Grid | None, tau_mm: float) -> SheetsOnGrid:
    """On the ribbon's grid if that has voxels of about 1 mm, and else on one of 1 mm along the mesh's axes."""
    finest, coarsest = _VOXEL_RANGE_MM
    if ribbon is not None and finest <= ribbon.spacing.min() and ribbon.spacing.max() <= coarsest:
        grid = ribbon
        to_mesh = ribbon.to_mesh(mesh.to_scanner)
    else:
        vertices = mesh.surface.vertices
        to_mesh = np.eye(4)
        to_mesh[:3, 3] = np.floor(vertices.min(axis=0)) - _MARGIN_MM
        shape = np.ceil(vertices.max(axis=0) + _MARGIN_MM - to_mesh[:3, 3]).astype(int) + 1
        grid = Grid(tuple(shape.tolist()), to_mesh if mesh.to_scanner is None else mesh.to_scanner @ to_mesh)
    return SheetsOnGrid(find_fold_sheets(mesh.surface, to_mesh, tau_mm), grid, to_mesh)


def names_by_walls(sheets: FoldSheets, sulci: Sequence[Sulcus], depth: Floats, cortex: Mask) -> Ints:
    """(k,) the place in ``sulci`` of each voxel's sulcus, counted from 1, or 0."""
    labels = wall_labels(sulci, len(depth))
    is_crown = cortex & (labels == 0) & (depth <= ON_HULL_MM)
    corrected = [number for number, sulcus in enumerate(sulci, 1) if sulcus.corrected]
    return name_sheets(sheets, np.where(is_crown, NO_LABEL, labels), corrected)


def as_voxel_sulci(sheets: FoldSheets, names: Ints, sulci: Sequence[Sulcus]) -> dict[str, VoxelSulcus]:
    """As the projection of Cachia et al. (2003) takes them. A sulcus without a sheet has no voxels."""
    return {
        sulcus.name: VoxelSulcus(sheets.points[(names == number) & sheets.is_bottom], sheets.points[names == number])
        for number, sulcus in enumerate(sulci, 1)
    }
