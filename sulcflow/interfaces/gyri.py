"""Interfaces of the Voronoi parcellation."""

from collections import defaultdict
from pathlib import Path

import numpy as np
from nipype.interfaces.base import traits

from sulcflow.errors import InputError, about
from sulcflow.gyri import Parcellation, Projector, parcellate
from sulcflow.gyri.ribbon import label_ribbon
from sulcflow.interfaces.base import MeshInputs, Step, files, parameter, required, text
from sulcflow.io.archive import save_record
from sulcflow.io.curves import holds_voxels, read_curves, read_vertex_lines, read_voxel_sulci, write_curves
from sulcflow.io.definitions import read_gyri
from sulcflow.io.volumes import GREY_MATTER, read_segmentation, select_object, write_volume


class _CollectInputs(MeshInputs):
    sources = files("curves files, .label files, or bottom voxels", mandatory=True)
    source_names = text("the files' names, which can name sulci and so belong in the hash")
    names_tables = files("the tables beside label volumes")
    projection = parameter("projection")
    curvature_weight_mm2 = parameter("curvature_weight_mm2")
    depth_weight = parameter("depth_weight")


class CollectSulci(Step):
    """The user's sulci as lines on the mesh. Bottom voxels are projected."""

    input_spec = _CollectInputs

    def compute(self, folder: Path) -> Path:
        projector = Projector(self.solver, **self.settings("projection", "curvature_weight_mm2", "depth_weight"))
        lines = []
        for path in map(Path, self.inputs.sources):
            if not holds_voxels(path):
                lines += read_vertex_lines(path, self.mesh)
                continue
            sulci = read_voxel_sulci(path, self.mesh.to_scanner)
            if not sulci:
                raise InputError(f"{path}: it holds no sulcus. Pass a curves file, or a file of bottom voxels.")
            with about(path):
                projector.require_nearby(np.concatenate([sulcus.bottom for sulcus in sulci.values()]))
            lines += [
                (name, line)
                for name, sulcus in sulci.items()
                for line in projector.project(sulcus) or [np.empty(0, int)]
            ]
        return write_curves(folder / "lines.json", [{"name": name, "vertices": line} for name, line in lines])


class _ParcellateInputs(MeshInputs):
    sulci = required("from DetectSulci or CollectSulci")
    cortex = required("from FindCortex")
    definitions = required("the table of gyri")


class ParcellateGyri(Step):
    """The gyri between pairs of sulci."""

    input_spec = _ParcellateInputs

    def compute(self, folder: Path) -> Path:
        pieces = defaultdict(list)
        for curve in read_curves(self.path("sulci")):
            pieces[curve["name"]].append(curve["vertices"])
        sulci = {name: np.concatenate(parts) for name, parts in pieces.items()}
        result = parcellate(self.solver, sulci, read_gyri(self.path("definitions"), sulci), cortex=self.array("cortex"))
        self.warn(
            *(f"The gyrus {name} is n/a: {why}." for name, why in zip(result.names, result.missing, strict=True) if why)
        )
        return save_record(folder / "gyri.npz", result)


class _RibbonInputs(MeshInputs):
    gyri = required("from ParcellateGyri")
    ribbon = required("FreeSurfer's ribbon.mgz")
    side = traits.Enum("L", "R", mandatory=True)


class LabelRibbon(Step):
    """The gyri in the grey matter."""

    input_spec = _RibbonInputs

    def compute(self, folder: Path) -> Path:
        path = self.path("ribbon")
        volume = read_segmentation(path)
        grey = select_object(path, volume, [GREY_MATTER[self.inputs.side]])
        with about(path):
            labels = label_ribbon(
                self.mesh.surface,
                self.record("gyri", Parcellation).labels,
                grey,
                volume.grid.to_mesh(self.mesh.to_scanner),
            )
        return write_volume(folder / "ribbon.nii.gz", labels.astype(np.int16), volume.grid.affine)
