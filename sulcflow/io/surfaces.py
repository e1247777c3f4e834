"""Clean surfaces from files, and what ties them to those files."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from nibabel.affines import apply_affine
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, dot, norm
from sulcflow.errors import InputError, about
from sulcflow.io.mesh_formats import TKR, MeshFile, read_mesh
from sulcflow.io.suffixes import kind_in_name, side_in_name, template_in_name
from sulcflow.mesh.mending import mend
from sulcflow.mesh.numbering import canonical
from sulcflow.mesh.repair import Repaired, repair
from sulcflow.mesh.surface import Surface

__all__ = ["InputMesh", "read_mesh", "read_pial", "read_surface", "read_white"]

_THICKEST_MM = 8.0
_MOST_INSIDE = 0.1  # the share of a pial surface that may lie under the white one
_MOST_SHIFT_MM = 1.5  # between a pial surface and its white one; sound pairs have under 0.5
_WHITE_KINDS = ("", "white", "graywhite", "invalid")


@dataclass(frozen=True, eq=False)
class InputMesh(Repaired):
    """A clean surface, and what ties it to its file."""

    frame: str
    to_scanner: Floats | None
    tkr_to_scanner: Floats | None = None
    side: str = ""  # as the user, the file's name or its content states it
    is_mirrored: bool = False  # the file's axes are left-handed, so the surface has its coordinates negated
    topology: tuple[int, ...] = ()  # the file's Euler number, components, holes and handles, before any mending
    file_faces: Ints | None = None  # in the file's order and numbers, unless cleaning changed them
    digest: str = ""  # of the file's coordinates and triangles

    def flip(self, points: Floats) -> Floats:
        """From the file's coordinates to the surface's, or back."""
        return -points if self.is_mirrored else points


def read_surface(path: Path, *, mirrored: bool = False) -> InputMesh:
    """Read a mesh, without its unused vertices and empty triangles, and facing outward.

    Parameters
    ----------
    path : Path
        A FreeSurfer, GIFTI, VTK, PLY, OBJ, STL or CIVET file.
    mirrored : bool
        Whether the file's axes are left-handed, as BrainVISA's are. Its coordinates are then negated.

    Returns
    -------
    InputMesh
        ``surface`` is in mm. ``to_input`` (n,) gives the file's index of each of its vertices.

    Examples
    --------
    >>> from nilearn.datasets import fetch_surf_fsaverage
    >>> read_surface(fetch_surf_fsaverage()["white_left"]).surface.n_vertices
    10242
    """
    return _clean(Path(path), read_mesh(Path(path), mirrored=mirrored), mirrored)


def read_white(path: Path, *, side: str = "", mirrored: bool = False) -> InputMesh:
    """A white surface as the workflows use it: mended if it is nearly a sphere, and numbered by its shape."""
    stored = read_mesh(path, mirrored=mirrored)
    mesh = _clean(path, stored, mirrored)
    claims = {"stated to be": side, "named as": side_in_name(path.name), "marked inside as": stored.side}
    if len(set(filter(None, claims.values()))) > 1:
        conflict = ", but ".join(f"{how} {own}" for how, own in claims.items() if own)
        raise InputError(f"{path}: its hemisphere is {conflict}. Correct the one that is wrong.")
    notes = list(mesh.notes)
    if kind := kind_in_name(path.name) or (stored.kind if stored.kind.lower() not in _WHITE_KINDS else ""):
        notes.append(f"The file says that it is a {kind} surface. It is measured as if it were the white one.")
    if stored.is_in_template or template_in_name(path.name):
        notes.append("The file says that it lies in a template's space. If so, its sizes are not the person's own.")
    mesh = mend(replace(mesh, notes=tuple(notes), side=next(filter(None, claims.values()), "")))
    return mesh.reduced_to(*canonical(mesh.surface))


def _clean(path: Path, mesh: MeshFile, mirrored: bool) -> InputMesh:
    vertices, faces, to_scanner = mesh.vertices, mesh.faces, mesh.to_scanner
    if mirrored:
        vertices, faces = -vertices, faces[:, ::-1]
        to_scanner = None if to_scanner is None else to_scanner @ np.diag([-1.0, -1, -1, 1])
    with about(path):
        clean = repair(vertices, faces)
    surface = clean.surface
    return InputMesh(
        **vars(clean),
        frame=mesh.frame,
        to_scanner=to_scanner,
        tkr_to_scanner=mesh.tkr_to_scanner,
        side=mesh.side,
        is_mirrored=mirrored,
        file_faces=None if clean.notes or not surface.is_sphere else faces.astype(np.int32),
        topology=(surface.euler_number, surface.n_components, surface.n_holes, surface.genus),
        digest=hashlib.sha256(mesh.vertices.astype("<f4").tobytes() + mesh.faces.astype("<i4").tobytes()).hexdigest(),
    )


def read_pial(path: Path, white: InputMesh) -> Surface:
    """The pial surface: on the white one's triangles if it has as many vertices, and else on its own."""
    stored = read_mesh(path, mirrored=white.is_mirrored)
    vertices = white.flip(stored.vertices)
    if stored.frame != white.frame and white.to_scanner is not None:
        to_scanner = white.tkr_to_scanner if stored.frame == TKR and stored.to_scanner is None else stored.to_scanner
        if to_scanner is not None:
            vertices = apply_affine(np.linalg.solve(white.to_scanner, to_scanner), stored.vertices)
    surface = white.surface
    if len(vertices) == len(white.from_input):
        pial, below = surface.moved(vertices[white.to_input]), np.arange(surface.n_vertices)
    else:
        with about(path):
            pial = canonical(repair(vertices, stored.faces).surface)[0]
        below = KDTree(surface.vertices).query(pial.vertices)[1]
    if not lies_just_outside(surface, pial.vertices, below):
        raise InputError(
            f"{path}: it does not lie just outside the white surface. "
            "Pass the matching pial surface, in the same frame."
        )
    return pial


def lies_just_outside(white: Surface, points: Floats, below: Ints) -> bool:
    """Whether points can be the pial surface of a white one. ``below`` gives the white vertex under each."""
    offsets, normals = points - white.vertices[below], white.normals[below]
    rise, gap = dot(offsets, normals), np.median(norm(offsets))
    # A shifted surface lies high above the side that faces the shift, and low above the other.
    shift = norm(np.linalg.lstsq(np.column_stack([normals, np.ones(len(rise))]), rise)[0][:3])
    is_outside = 0.3 * gap < np.median(rise) <= gap <= _THICKEST_MM and np.mean(rise < -0.3) <= _MOST_INSIDE
    return bool(is_outside and not (white.is_closed and shift > _MOST_SHIFT_MM))
