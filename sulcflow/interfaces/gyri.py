"""Interfaces of the Voronoi parcellation."""

import os
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from nipype.interfaces.base import File, InputMultiObject, isdefined

from sulcflow.arrays import Mask
from sulcflow.errors import InputError, about
from sulcflow.gyri import Gyrus, Parcellation, Projector, parcellate
from sulcflow.gyri.parcellation import MEDIAL_WALL
from sulcflow.gyri.ribbon import RibbonOwners, find_owners
from sulcflow.interfaces.base import MeshInputs, Step, existing, files, parameter, required, text
from sulcflow.io.archive import save_record
from sulcflow.io.belonging import read_ribbon
from sulcflow.io.curves import holds_voxels, read_curves, read_vertex_lines, read_voxel_sulci, write_curves
from sulcflow.io.definitions import read_gyri
from sulcflow.io.manifest import DEFAULT_GYRI, GYRI_OF_CURVES
from sulcflow.io.suffixes import names_tables
from sulcflow.io.surfaces import InputMesh
from sulcflow.io.volumes import write_volume
from sulcflow.scn.labeling import Labeling


class _CollectInputs(MeshInputs):
    sources = InputMultiObject(File(exists=True), desc="curves files, .label files, or bottom voxels; else no result")
    source_names = text("the files' names, which can name sulci and so belong in the hash; follows `sources`")
    names_tables = files("the tables beside label volumes; follows `sources`")
    projection = parameter("projection")
    curvature_weight_mm2 = parameter("curvature_weight_mm2")
    depth_weight = parameter("depth_weight")

    def _sources_changed(self) -> None:
        if isdefined(self.sources):
            paths = list(map(Path, self.sources))
            self.source_names = "/".join(path.name for path in paths)
            self.names_tables = list(map(str, names_tables(paths)))


class CollectSulci(Step):
    """The user's sulci as lines on the mesh. Bottom voxels are projected."""

    input_spec = _CollectInputs

    def compute(self, folder: Path) -> Path | None:
        if not self.inputs.sources:
            return None
        projector = Projector(self.solver, **self.settings("projection", "curvature_weight_mm2", "depth_weight"))
        lines = []
        for path in map(Path, self.inputs.sources):
            if not holds_voxels(path):
                lines += read_vertex_lines(path, self.mesh)
                continue
            sulci = read_voxel_sulci(path, self.mesh)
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
    sulci = existing("from DetectSulci or CollectSulci")
    lines = existing("from CollectSulci; takes the place of `sulci`")
    cortex = required("from FindCortex")
    definitions = required("the table of gyri")
    labeling = existing("from LabelRegions, for the gyri that name their regions; not used with `lines`")


class ParcellateGyri(Step):
    """The gyri between pairs of sulci. The atlas's course stands in for a sulcus that is missing."""

    input_spec = _ParcellateInputs

    def compute(self, folder: Path) -> Path:
        pieces, bridged, corrected = defaultdict(list), set(), set()
        for curve in read_curves(self.path("lines" if self.has("lines") else "sulci")):
            if curve.get("expected"):
                bridged.add(curve["name"])
            if curve.get("corrected"):
                corrected.add(curve["name"])
            pieces[curve["name"]].append(np.array(curve.get("expected") or curve["vertices"], dtype=int))
        sulci = {name: np.concatenate(parts) for name, parts in pieces.items()}
        gyri = read_gyri(self._definitions(sulci), sulci)
        regions = self._regions(gyri)
        # Where the user has moved a sulcus, the labelled regions were probably wrong too.
        gyri = [replace(gyrus, regions=()) if gyrus.sulci & corrected else gyrus for gyrus in gyri]
        with about(self.inputs.definitions):
            result = parcellate(self.solver, sulci, gyri, cortex=self.array("cortex"), regions=regions)
        self.warn(
            *(f"The gyrus {name} is n/a: {why}." for name, why in zip(result.names, result.missing, strict=True) if why)
        )
        notes = [
            "; ".join(f"{name} was bridged from the atlas" for name in sorted(own.sulci & bridged)) for own in gyri
        ]
        return save_record(folder / "gyri.npz", replace(result, notes=tuple(notes)))

    def _regions(self, gyri: Sequence[Gyrus]) -> dict[str, Mask] | None:
        if self.has("lines") or not (labeling := self.optional("labeling", Labeling)):
            return None
        if not {name for gyrus in gyri for name in gyrus.regions} & set(labeling.regions):  # a model of other labels
            return None
        return {name: labeling.labels == label for label, name in enumerate(labeling.regions)}

    def _definitions(self, sulci: Collection[str]) -> Path:
        """The default gyri have a second definition, by the 16 sulci that a model of curves knows."""
        path = self.path("definitions")
        if path.read_bytes() != DEFAULT_GYRI.read_bytes():
            return path
        needed = set().union(*(gyrus.sulci for gyrus in read_gyri(path)))
        return path if needed <= {*sulci, MEDIAL_WALL} else GYRI_OF_CURVES


class _RibbonInputs(MeshInputs):
    gyri = required("from ParcellateGyri")
    ribbon = existing("FreeSurfer's ribbon.mgz; without it there is no result")
    side = text("L or R, or lh or rh, if it is stated")
    alignment = existing("from RegisterToTemplate, for the side")


class LabelRibbon(Step):
    """The gyri in the grey matter."""

    input_spec = _RibbonInputs
    memory_gb = 0.9

    def compute(self, folder: Path) -> Path | None:
        if not self.has("ribbon"):
            return None
        owners = ribbon_owners(self)
        labels = owners.volume(self.record("gyri", Parcellation).labels)
        return write_volume(folder / "ribbon.nii.gz", labels, owners.affine)


def ribbon_owners(step: Step) -> RibbonOwners:
    """Of a step that has the inputs ``mesh`` and ``ribbon``."""
    if not step.side:
        raise InputError(f"{step.inputs.ribbon}: it holds both hemispheres, and this one's side is unknown. State it.")
    return _owners(step.mesh, step.inputs.ribbon, os.stat(step.inputs.ribbon).st_ctime_ns, step.side)


@lru_cache(maxsize=1)  # the gyri and the atlases ask for the same
def _owners(mesh: InputMesh, path: str, changed: int, side: str) -> RibbonOwners:
    grey, grid = read_ribbon(Path(path), mesh, side)
    return find_owners(mesh.surface, grey, grid.to_mesh(mesh.to_scanner), grid.affine)
