"""Interfaces that make surfaces from a label volume."""

from pathlib import Path
from typing import Any

import numpy as np
from nipype.interfaces.base import Directory, isdefined

from sulcflow.errors import InputError, about
from sulcflow.interfaces.base import Inputs, MeshInputs, Outputs, Step, existing, text
from sulcflow.io.label_files import write_annot, write_label_gifti, write_surface_gifti
from sulcflow.io.lookup_tables import freesurfer_parcels, read_lut
from sulcflow.io.mesh_formats import SCANNER
from sulcflow.io.surfaces import lies_just_outside
from sulcflow.io.vertex_data import UNKNOWN, WALL_NAMES, renumber
from sulcflow.io.volume_spaces import space_warnings
from sulcflow.io.volumes import Segmentation, read_segmentation
from sulcflow.mesh.curvature import require_folds
from sulcflow.mesh.morphology import make_connected
from sulcflow.reconstruct.inspection import inspect_hemisphere
from sulcflow.reconstruct.numberings import CORTEX, FREESURFER, Numbering, recognise
from sulcflow.reconstruct.parcels import parcels_at_vertices
from sulcflow.reconstruct.surfaces import Reconstruction, reconstruct
from sulcflow.study.results import Results


class _VolumeInputs(Inputs):
    in_file = existing("a label volume of the whole brain")
    side = text("L or R, or lh or rh")
    lut = existing("the tissue and side of each number, if these are not FreeSurfer's or Neuromorphometrics'")


class _SurfaceInputs(_VolumeInputs):
    file_name = text("can state a template's space, and so belongs in the hash; follows `in_file`")

    def _in_file_changed(self) -> None:
        if isdefined(self.in_file):
            self.file_name = Path(self.in_file).name


class _SurfaceOutputs(Outputs):
    white = existing("the white surface, in the volume's world coordinates")
    pial = existing("the pial surface, on the same triangles")
    cortex = existing("the mask of the cortex")
    results = Directory(exists=True, desc="finished files under their endings, for Publish")


def _read(step: Step) -> Segmentation:
    volume = read_segmentation(step.path("in_file"))
    if not step.side:
        raise InputError(f"{step.inputs.in_file}: it holds both hemispheres. Give the side to reconstruct.")
    return volume


def _require_usable(made: Reconstruction, side: str) -> None:
    """Later steps would refuse such surfaces too, but would blame files that the user never gave."""
    remedy = "Check the segmentation for missing cortex and for holes in the white matter, and check --lut."
    try:
        require_folds(made.white)
    except InputError:
        raise InputError(f"the white matter of hemisphere {side} has next to no folds. {remedy}") from None
    if not lies_just_outside(made.white, made.pial, np.arange(made.white.n_vertices)):
        raise InputError(f"its cortex forms no even layer around the white matter of hemisphere {side}. {remedy}")


class ReconstructSurfaces(Step):
    """One hemisphere's white and pial surface and its cortex, from a segmentation. Its parcels are not used."""

    input_spec = _SurfaceInputs
    output_spec = _SurfaceOutputs
    memory_gb = 1.2

    def compute(self, folder: Path) -> dict[str, Any]:
        volume, side = _read(self), self.side or ""
        numbering, names = read_lut(self.path("lut")) if self.has("lut") else (None, {})
        with about(self.inputs.in_file):
            tissues, warnings = inspect_hemisphere(volume.labels, volume.grid.affine, side, numbering, names)
            made = reconstruct(tissues)
            _require_usable(made, side)
        warnings = space_warnings(self.path("in_file")) + warnings
        self.warn(*warnings)
        (folder / "results").mkdir(exist_ok=True)
        results, outputs = Results(folder / "results", side), {}
        scores = {"corrected_handles": made.handles, "corrected_volume_mm3": made.corrected_mm3}
        for name, kind, points in (("white", "GrayWhite", made.white.vertices), ("pial", "Pial", made.pial)):
            path = results.folder / f"{name}.surf.gii"
            outputs[name] = write_surface_gifti(path, points, made.white.faces, side, kind=kind, is_in_scanner=True)
            description = f"The {name} surface, which sulcflow made from a segmentation."
            # This step runs before the hemisphere's workflow, which learns of its warnings from this sidecar.
            results.sidecar(name, description, Frame=SCANNER, Topology=scores, Warnings=warnings)
        outputs["cortex"] = write_label_gifti(
            results.folder / "seg-cortex_dseg.label.gii", made.cortex.astype(int), [UNKNOWN, CORTEX], side, title=CORTEX
        )
        results.sidecar("seg-cortex_dseg", "Where the segmentation has cortex outside the white surface.")
        return outputs | {"results": results.folder}


class _ParcelInputs(_VolumeInputs, MeshInputs):
    pass


class SampleParcels(Step):
    """The cortical parcels of a label volume as an annot, for training."""

    input_spec = _ParcelInputs

    def compute(self, folder: Path) -> Path:
        volume, mesh = _read(self), self.mesh
        numbering: Numbering
        if self.has("lut"):
            numbering, names = read_lut(self.path("lut"))
        else:
            with about(self.inputs.in_file):
                numbering = recognise(volume.labels, volume.grid.affine)
            names = freesurfer_parcels() if numbering is FREESURFER else {}
        own = [number for number, tissue in numbering.items() if tissue in ((CORTEX, self.side), (CORTEX, ""))]
        is_cortex, affine = np.isin(volume.labels, own), volume.grid.to_mesh(mesh.to_scanner)
        numbers, labels = np.unique(
            parcels_at_vertices(mesh.surface, volume.labels, is_cortex, affine), return_inverse=True
        )
        # In Neuromorphometrics' numbering, a left parcel has the odd number after its right twin.
        twin = 1 if self.has("lut") or numbering is FREESURFER else 2
        found = [names.get(number) or f"label_{number - number % twin}" for number in numbers.tolist()]
        found = [
            UNKNOWN if not number or name.lower() in WALL_NAMES else name
            for number, name in zip(numbers, found, strict=True)
        ]
        regions = [UNKNOWN, *sorted(set(found) - {UNKNOWN})]
        parcels = make_connected(self.solver, renumber(labels, found, regions))
        write_annot(folder / "parcels.annot", mesh.to_file(parcels), regions)
        return folder / "parcels.annot"
