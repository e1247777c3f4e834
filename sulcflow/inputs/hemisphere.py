"""All inputs of one hemisphere. The pipeline asks this file for arrays, and never sees a path."""

from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from sulcflow.arrays import Floats, Ints, Mask
from sulcflow.errors import about
from sulcflow.gyri.gyrus import MEDIAL_WALL, Gyrus
from sulcflow.inputs import belonging, given_arrays
from sulcflow.inputs.atlas_entries import atlas_files
from sulcflow.inputs.atlases import read_atlas, read_label_of_mesh
from sulcflow.inputs.own_sulci import read_own_sulci
from sulcflow.inputs.own_sulci_entries import OwnFiles
from sulcflow.inputs.pial import read_pial
from sulcflow.inputs.sulci import UsersSulci, read_users_sulci
from sulcflow.io.definitions import read_corrections, read_gyri
from sulcflow.io.fsaverage import Atlas
from sulcflow.io.manifest import BRAINVISA_GYRI, DEFAULT_GYRI, GYRI_OF_CURVES
from sulcflow.io.mesh_formats import SCANNER, read_mesh
from sulcflow.io.protocol import read_brainvisa_nomenclature
from sulcflow.io.stats_files import read_etiv
from sulcflow.io.surfaces import InputMesh, read_white
from sulcflow.io.text import read_json
from sulcflow.io.volumes import Grid
from sulcflow.mesh.surface import Surface
from sulcflow.sulci.corrections import Corrections

PathOrArrays = Any  # a `Path`, or what the function of that input in `given_arrays` takes
_DISPLACES_MERGED = (
    "Your atlas merged has the name of the 20 merged sulci, so those get no table. To have both, give the atlas under "
    "another name, and remove its earlier results with --drop-atlas."
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Sources:
    """What the user gave. Each is None, or empty, if they did not."""

    white: PathOrArrays = None
    side: str = ""  # L or R
    mirrored: bool = False  # whether the meshes' axes are left-handed
    pial: PathOrArrays = None
    thickness: PathOrArrays = None
    cortex: PathOrArrays = None
    overlay: PathOrArrays = None  # a map that tells sulci from gyri
    ribbon: Path | None = None
    uncorrected: Path | None = None  # recon-all's orig.nofix
    reconstruction: Path | None = None  # the folder of the surfaces that we made from a segmentation
    stats: Path | None = None  # one of FreeSurfer's stats files, for the eTIV
    corrections: Path | None = None
    sulci_from: tuple[Path, ...] = ()
    gyri: Path = DEFAULT_GYRI
    atlases: tuple[str, ...] = ()  # as --atlas takes them
    own_sulci: OwnFiles = ()
    named_together: tuple[str, ...] = ()  # the scans whose evidence names the sulci, this one among them


class AtlasInput(NamedTuple):
    name: str
    atlas: Atlas | None  # None for one that is built in
    is_on_mesh: bool = False  # it was drawn on this hemisphere, and not on fsaverage
    warnings: Collection[str] = ()


class ReconstructionNotes(NamedTuple):
    """What happened while the surfaces were made from a segmentation."""

    scores: dict[str, float]  # columns of the table of quality
    warnings: list[str]


class Inputs:
    """Reads and checks each source when it is first needed. All maps lie on the clean mesh.

    Parameters
    ----------
    sources : Sources
    mesh : InputMesh, optional
        The clean mesh, if it has been read already. It takes the place of ``sources.white``.
    """

    def __init__(self, sources: Sources, mesh: InputMesh | None = None) -> None:
        self.sources = sources
        self._has_mesh = mesh is not None or sources.white is not None
        if mesh is not None:
            self.mesh = mesh

    def about(self, name: str) -> AbstractContextManager[None]:
        """An error inside this block names the source ``name``, if that is known."""
        source = getattr(self.sources, name)
        if source is None:
            return nullcontext()
        return about(source if isinstance(source, Path) else given_arrays.argument(name))

    @cached_property
    def mesh(self) -> InputMesh:
        white = self.sources.white
        if isinstance(white, Path):
            return read_white(white, side=self.sources.side, mirrored=self.sources.mirrored)
        return given_arrays.white_from_arrays(white, self.sources.side, self.sources.mirrored)

    @property
    def stated_side(self) -> str | None:
        """The side that the user or the mesh's file states."""
        if self.sources.side or not self._has_mesh:
            return self.sources.side or None
        return self.mesh.side or None

    @property
    def is_in_scanner(self) -> bool:
        """Whether the mesh is known to be in scanner RAS, as those from a label volume are."""
        return self._has_mesh and self.mesh.frame == SCANNER

    @cached_property
    def pial(self) -> Surface | None:
        source = self.sources.pial
        if source is None:
            return None
        if isinstance(source, Path):
            return read_pial(source, self.mesh)
        return given_arrays.pial_from_arrays(source, self.mesh)

    @cached_property
    def thickness(self) -> Floats | None:
        source = self.sources.thickness
        if source is None:
            return None
        if isinstance(source, Path):
            return belonging.read_thickness(source, self.mesh)
        values = given_arrays.map_from_array("thickness", source, self.mesh)
        return belonging.checked_thickness(given_arrays.argument("thickness"), values, self.mesh)

    @cached_property
    def cortex_label(self) -> Mask | None:
        source = self.sources.cortex
        if source is None:
            return None
        if isinstance(source, Path):
            return belonging.read_cortex(source, self.mesh)
        return given_arrays.cortex_from_array(source, self.mesh)

    @cached_property
    def overlay(self) -> Floats | None:
        source = self.sources.overlay
        if source is None:
            return None
        if isinstance(source, Path):
            return belonging.read_mesh_overlay(source, self.mesh)
        return given_arrays.map_from_array("overlay", source, self.mesh)

    @property
    def has_ribbon(self) -> bool:
        return self.sources.ribbon is not None

    def grey_matter(self, side: str) -> tuple[Mask, Grid]:
        """One side of the ribbon."""
        assert self.sources.ribbon, "ask has_ribbon first"
        return belonging.read_ribbon(self.sources.ribbon, self.mesh, side)

    def corrections(self, sulcus_names: Collection[str]) -> Corrections | None:
        if self.sources.corrections is None:
            return None
        return read_corrections(self.sources.corrections, self.mesh, sulcus_names)

    @cached_property
    def users_sulci(self) -> list[UsersSulci]:
        return [read_users_sulci(path, self.mesh) for path in self.sources.sulci_from]

    def gyrus_definitions(self, sulcus_names: Collection[str]) -> list[Gyrus]:
        """The default gyri are also defined by BrainVISA's names, and by the 16 sulci that a model of curves knows."""
        path = self.sources.gyri
        if path.read_bytes() == DEFAULT_GYRI.read_bytes():
            needed = {name for gyrus in read_gyri(path) for name in gyrus.sulci}
            if not needed <= {*sulcus_names, MEDIAL_WALL}:
                has_only_brainvisas = "central" not in sulcus_names and "S.C." in sulcus_names
                path = BRAINVISA_GYRI if has_only_brainvisas else GYRI_OF_CURVES
        if path == BRAINVISA_GYRI:  # Morphologist's files do not list the sulci that a brain lacks
            variable = [entry.name for entry in read_brainvisa_nomenclature() if entry.variable]
            sulcus_names = dict.fromkeys([*sulcus_names, *variable])
        return read_gyri(path, sulcus_names)

    def atlases(self, side: str) -> Iterator[AtlasInput]:
        for name, path in atlas_files(self.sources.atlases, side).items():
            displaced = [_DISPLACES_MERGED] if name.lower() == "merged" else []
            if path is None:
                yield AtlasInput(name, None)
            elif on_mesh := read_label_of_mesh(path, self.mesh, name):
                yield AtlasInput(name, on_mesh, is_on_mesh=True, warnings=displaced)
            else:
                atlas, warnings = read_atlas(path, side, name)
                yield AtlasInput(name, atlas, warnings=warnings + displaced)

    @cached_property
    def own_sulci(self) -> dict[str, dict[str, Mask]]:
        """For each table of ``--own-sulci``, the vertices of each sulcus that the user drew."""
        if not self.sources.own_sulci:
            return {}
        return read_own_sulci(self.sources.own_sulci, self.mesh, self.stated_side)

    @cached_property
    def etiv_mm3(self) -> float | None:
        """The estimated total intracranial volume, if FreeSurfer's stats give it."""
        return read_etiv(self.sources.stats) if self.sources.stats else None

    @cached_property
    def uncorrected_faces(self) -> Ints | None:
        """The triangles before recon-all corrected their topology."""
        return read_mesh(self.sources.uncorrected).faces if self.sources.uncorrected else None

    @cached_property
    def reconstruction_notes(self) -> ReconstructionNotes | None:
        if self.sources.reconstruction is None:
            return None
        sidecar = read_json(self.sources.reconstruction / "white.json")
        return ReconstructionNotes(sidecar["Topology"], sidecar["Warnings"])
