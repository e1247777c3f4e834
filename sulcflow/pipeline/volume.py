"""The analysis of a solid object: its medial skeleton (Reniers et al.), and where that lies in the world."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from nibabel.affines import apply_affine
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, Mask, Values
from sulcflow.io.mesh_formats import SCANNER, MeshFile
from sulcflow.io.volumes import Grid
from sulcflow.medial.analysis import MedialAnalysis, compute_both_sides, find_ridges_and_sheets
from sulcflow.medial.cropping import Box, crop
from sulcflow.medial.importance import Importance, compute_importance
from sulcflow.medial.meshing import object_mesh
from sulcflow.parameters import Parameters

_OFF_THE_OBJECT_MM = 3.0  # a vertex that is farther from the object's boundary gets no value
# The background's importance is not written, and the default scales ask only whether it reaches this.
_BACKGROUND_CAP_MM = 12.0


@dataclass(frozen=True, eq=False)
class ObjectImportance:
    """The costly part of the analysis, from which the skeleton at every scale follows."""

    inside: Importance
    outside: Importance  # of the background, up to _BACKGROUND_CAP_MM
    box: Box  # the part of the volume that both cover
    grid: Grid  # of the whole volume


def object_importance(mask: Mask, grid: Grid, parameters: Parameters, threads: int = 1) -> ObjectImportance:
    cropped, box = crop(mask, grid.spacing)
    inside, outside = compute_both_sides(
        cropped,
        grid.spacing,
        max_importance_mm=parameters.max_importance_mm,
        threads=threads,
        background_cap_mm=_BACKGROUND_CAP_MM,
    )
    return ObjectImportance(inside, outside, box, grid)


class VolumeAnalysis:
    """Each product is computed when it is first asked for. ``meshes`` are white surfaces by their side, if any."""

    def __init__(
        self,
        importance: ObjectImportance,
        meshes: Mapping[str, MeshFile],
        parameters: Parameters,
        warn: Callable[[str], None],
        threads: int = 1,
    ) -> None:
        self.importance = importance
        self.meshes = meshes
        self.parameters = parameters
        self.warn = warn
        self.threads = threads

    @cached_property
    def skeleton(self) -> Mask:
        """The simplified skeleton, within the box."""
        return self.importance.inside.skeleton(self.parameters.tau_mm)

    def _background(self) -> Importance:
        """Its importance, exact up to the greatest of the chosen scales."""
        outside = self.importance.outside
        greatest_mm = max(self.parameters.tau_mm, self.parameters.tau_noise_mm + self.parameters.tau_edge_mm)
        if greatest_mm <= _BACKGROUND_CAP_MM:
            return outside
        cap_mm = np.ceil(greatest_mm)  # a whole number survives the rounding to single precision
        return compute_importance(outside.region, outside.spacing, max_importance_mm=cap_mm, threads=self.threads)

    @cached_property
    def medial(self) -> MedialAnalysis:
        """Ridges, fundi, sheets and bottom lines at the chosen scales."""
        medial = find_ridges_and_sheets(
            self.importance.inside,
            self._background(),
            tau_mm=self.parameters.tau_mm,
            tau_noise_mm=self.parameters.tau_noise_mm,
            tau_edge_mm=self.parameters.tau_edge_mm,
            threads=self.threads,
        )
        if not medial.sheets.labels.any():
            self.warn("The object has no sheet at this scale. Lower --tau-mm.")
        return medial

    @property
    def _first_mesh(self) -> MeshFile | None:
        return next(iter(self.meshes.values()), None)

    @property
    def frame(self) -> str:
        """Points are given in the frame of the white surfaces, if there are any."""
        return self._first_mesh.frame if self._first_mesh else SCANNER

    @cached_property
    def _to_frame(self) -> Floats:
        grid = self.importance.grid
        return grid.to_mesh(self._first_mesh.to_scanner) if self._first_mesh else grid.affine

    def place(self, voxels: Values) -> Floats:
        """(k, 3) points of that frame in mm, from (k, 3) voxel indices within the box."""
        return apply_affine(self._to_frame, voxels + self.importance.box.corner)

    @cached_property
    def object_mesh(self) -> tuple[Floats, Ints]:
        """The vertices and the outward triangles of the object's boundary."""
        voxels, faces = object_mesh(self.importance.inside.region)
        is_right_handed = np.linalg.det(self._to_frame) > 0
        return self.place(voxels), faces if is_right_handed else faces[:, ::-1]

    @cached_property
    def _surface_voxels(self) -> KDTree:
        return KDTree(self.place(self.medial.surface_voxels))

    @cached_property
    def _nearest_to_object_mesh(self) -> tuple[Floats, Ints]:
        return self._surface_voxels.query(self.object_mesh[0], workers=self.threads)

    @cached_property
    def ridges_on_object_mesh(self) -> Ints:
        """At each of its vertices: 1 on a ridge, 2 on a fundus, and else 0."""
        _, nearest = self._nearest_to_object_mesh
        return self.medial.ridges[nearest]

    @cached_property
    def classifier_maps(self) -> dict[str, Floats]:
        """The signed classifier in mm on each white surface, by its side; else on the object's mesh, under ''."""
        found = {side: self._surface_voxels.query(mesh.vertices) for side, mesh in self.meshes.items()}
        reach = max(_OFF_THE_OBJECT_MM, self.importance.grid.spacing.max())
        maps = {}
        for side, (gap, nearest) in (found or {"": self._nearest_to_object_mesh}).items():
            if np.median(gap) > reach:
                self.warn(
                    f"The white surface of hemisphere {side} does not lie on the object, so its overlay is mostly NaN."
                )
            maps[side] = np.where(gap <= reach, self.medial.signed_classifier[nearest], np.nan)
        return maps
