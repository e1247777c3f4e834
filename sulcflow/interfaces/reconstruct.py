"""Interfaces that make surfaces from a label volume."""

from pathlib import Path
from typing import Any

import numpy as np
from nipype.interfaces.base import Directory

from sulcflow.errors import InputError, about
from sulcflow.interfaces.base import Inputs, MeshInputs, Outputs, Step, existing, text
from sulcflow.io.label_files import write_annot, write_label_gifti, write_surface_gifti
from sulcflow.io.lookup_tables import freesurfer_parcels, read_lut
from sulcflow.io.mesh_formats import SCANNER
from sulcflow.io.vertex_data import UNKNOWN, WALL_NAMES, renumber
from sulcflow.io.volumes import Segmentation, read_segmentation
from sulcflow.mesh.morphology import make_connected
from sulcflow.reconstruct.parcels import parcels_at_vertices
from sulcflow.reconstruct.surfaces import reconstruct
from sulcflow.reconstruct.tissues import CORTEX, FREESURFER, Numbering, hemisphere_tissues, recognise
from sulcflow.study.results import Results


class _VolumeInputs(Inputs):
    in_file = existing("a label volume of the whole brain")
    side = text("L or R, or lh or rh")
    lut = existing("the tissue and side of each number, if these are not FreeSurfer's or Neuromorphometrics'")


class _SurfaceOutputs(Outputs):
    white = existing("the white surface, in the volume's world coordinates")
    pial = existing("the pial surface, on the same triangles")
    cortex = existing("the mask of the cortex")
    results = Directory(exists=True, desc="finished files under their endings, for Publish")


def _read(step: Step) -> tuple[Segmentation, Numbering]:
    volume = read_segmentation(step.path("in_file"))
    if not step.side:
        raise InputError(f"{step.inputs.in_file}: it holds both hemispheres. Give the side to reconstruct.")
    with about(step.inputs.in_file):
        numbering = None if step.has("lut") else recognise(volume.labels, volume.grid.affine)
    return volume, read_lut(step.path("lut"))[0] if numbering is None else numbering


class ReconstructSurfaces(Step):
    """One hemisphere's white and pial surface and its cortex, from a segmentation. Its parcels are not used."""

    input_spec = _VolumeInputs
    output_spec = _SurfaceOutputs
    memory_gb = 1.2

    def compute(self, folder: Path) -> dict[str, Any]:
        (volume, numbering), side = _read(self), self.side or ""
        with about(self.inputs.in_file):
            made = reconstruct(hemisphere_tissues(volume.labels, volume.grid.affine, numbering, side))
        (folder / "results").mkdir(exist_ok=True)
        results, outputs = Results(folder / "results", side), {}
        scores = {"corrected_handles": made.handles, "corrected_volume_mm3": made.corrected_mm3}
        for name, kind, points in (("white", "GrayWhite", made.white.vertices), ("pial", "Pial", made.pial)):
            path = results.folder / f"{name}.surf.gii"
            outputs[name] = write_surface_gifti(path, points, made.white.faces, side, kind=kind, is_in_scanner=True)
            results.sidecar(
                name, f"The {name} surface, which sulcflow made from a segmentation.", Frame=SCANNER, Topology=scores
            )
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
        (volume, numbering), mesh = _read(self), self.mesh
        names = (
            freesurfer_parcels()
            if numbering is FREESURFER
            else read_lut(self.path("lut"))[1]
            if self.has("lut")
            else {}
        )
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
