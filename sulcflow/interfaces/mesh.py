"""Interfaces that read a surface and compute its maps."""

from pathlib import Path

import numpy as np
from nipype.interfaces.base import traits

from sulcflow.errors import InputError, about
from sulcflow.interfaces.base import Inputs, MeshInputs, Step, existing, parameter, required, save_array
from sulcflow.io.archive import save_record
from sulcflow.io.surfaces import read_surface
from sulcflow.io.vertex_data import read_cortex
from sulcflow.mesh import inflate, level_set_curvature, mean_curvature, sulcal_depth
from sulcflow.mesh.curvature import require_folds
from sulcflow.scn.labeling import Labeling
from sulcflow.space.registration import Alignment
from sulcflow.space.sphere_map import require_sphere_topology


class _LoadInputs(Inputs):
    in_file = required("a white surface, in FreeSurfer's or GIFTI format")
    needs_sphere = traits.Bool(
        False, usedefault=True, desc="refuse a mesh that is not one closed piece without handles"
    )


class LoadSurface(Step):
    """Read, check and clean a white surface."""

    input_spec = _LoadInputs

    def compute(self, folder: Path) -> Path:
        mesh = read_surface(self.path("in_file"))
        with about(self.inputs.in_file):
            require_folds(mesh.surface)
            if self.inputs.needs_sphere:
                require_sphere_topology(mesh.surface)
        self.warn(*mesh.notes)
        return save_record(folder / "mesh.npz", mesh)


class _CurvatureInputs(MeshInputs):
    curvature_method = parameter("curvature_method")
    curvature_scale_mm = parameter("curvature_scale_mm")


class ComputeCurvature(Step):
    """Mean curvature at each vertex."""

    input_spec = _CurvatureInputs

    def compute(self, folder: Path) -> Path:
        method = level_set_curvature if self.inputs.curvature_method == "levelset" else mean_curvature
        return save_array(folder / "curvature.npy", method(self.mesh.surface, scale_mm=self.inputs.curvature_scale_mm))


class ComputeDepth(Step):
    """Sulcal depth at each vertex."""

    input_spec = MeshInputs

    def compute(self, folder: Path) -> Path:
        return save_array(folder / "depth.npy", sulcal_depth(self.mesh.surface))


class Inflate(Step):
    """The coordinates of the inflated surface."""

    input_spec = MeshInputs

    def compute(self, folder: Path) -> Path:
        return save_array(folder / "inflated.npy", inflate(self.mesh.surface).vertices)


class _CortexInputs(MeshInputs):
    cortex_file = existing("cortex.label, or a GIFTI mask")
    labeling = existing("from LabelRegions")
    alignment = existing("from RegisterToTemplate")
    medial_wall = parameter("medial_wall")


class FindCortex(Step):
    """The vertices off the medial wall: from the subject's file, or else from the labelling."""

    input_spec = _CortexInputs

    def compute(self, folder: Path) -> Path:
        mesh = self.mesh
        cortex = np.ones(mesh.surface.n_vertices, dtype=bool)
        if self.inputs.medial_wall == "exclude":
            if self.has("cortex_file"):
                cortex = read_cortex(self.path("cortex_file"), len(mesh.from_input))[mesh.to_input]
                if cortex.mean() < 0.5:
                    raise InputError(
                        f"{self.inputs.cortex_file}: it holds under half of the vertices. Use this mesh's cortex label."
                    )
            elif self.has("labeling") and self.record("alignment", Alignment).fits_well:
                cortex = self.record("labeling", Labeling).labels > 0
            else:
                self.warn("No medial wall is known for this shape, so all of it counts as cortex.")
        return save_array(folder / "cortex.npy", cortex)
