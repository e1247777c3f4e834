"""Read meshes in FreeSurfer's binary and ASCII formats and in GIFTI."""

import struct
import warnings
from dataclasses import dataclass
from pathlib import Path

import nibabel as nib
import numpy as np
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, dot, norm
from sulcflow.errors import InputError, about
from sulcflow.io.files import parsing
from sulcflow.io.headers import MAX_VERTICES, is_gifti, load_gifti, require_within
from sulcflow.io.text import read_text
from sulcflow.mesh.repair import Repaired, repair
from sulcflow.mesh.surface import Surface, check_arrays

TKR = "FreeSurfer surface RAS (tkrRAS)"
WORLD = "the world coordinates of the input file"
_TRIANGLES = b"\xff\xff\xfe"
_SIZE_RANGE_MM = (2.0, 1000.0)
_THICKEST_MM = 8.0
_MOST_INSIDE = 0.1  # the share of a pial surface that may lie under the white one


@dataclass(frozen=True, eq=False)
class MeshFile:
    """A mesh as it is stored."""

    vertices: Floats
    faces: Ints
    frame: str
    to_scanner: Floats | None  # (4, 4), where the file says how


def read_mesh(path: Path) -> MeshFile:
    with parsing(path, "a FreeSurfer or GIFTI surface"), about(path):
        if path.suffix.lower() == ".asc":
            mesh = _read_ascii(path)
        else:
            mesh = _read_gifti(path) if is_gifti(path) else _read_freesurfer(path)
        check_arrays(mesh.vertices, mesh.faces)
        size = np.ptp(mesh.vertices[mesh.faces.ravel()], axis=0).max()
        if not _SIZE_RANGE_MM[0] <= size <= _SIZE_RANGE_MM[1]:
            unit, remedy = ("metres", "Multiply") if size < _SIZE_RANGE_MM[0] else ("micrometres", "Divide")
            raise InputError(
                f"the mesh is {size:.3g} across, so it seems to be in {unit}. {remedy} its coordinates by 1000."
            )
    return mesh


@dataclass(frozen=True, eq=False)
class InputMesh(Repaired):
    """A clean surface, and what ties it to its file."""

    frame: str
    to_scanner: Floats | None


def read_surface(path: Path) -> InputMesh:
    """A clean surface from a FreeSurfer or GIFTI file, with the maps between its vertices and the file's."""
    mesh = read_mesh(Path(path))
    with about(path):
        return InputMesh(**vars(repair(mesh.vertices, mesh.faces)), frame=mesh.frame, to_scanner=mesh.to_scanner)


def read_pial(path: Path, white: InputMesh) -> Surface:
    """The pial surface: on the white one's triangles if it has as many vertices, and else on its own."""
    vertices = read_mesh(path).vertices
    if len(vertices) == len(white.from_input):
        pial, below = white.surface.moved(vertices[white.to_input]), np.arange(white.surface.n_vertices)
    else:
        pial = read_surface(path).surface
        below = KDTree(white.surface.vertices).query(pial.vertices)[1]
    offsets = pial.vertices - white.surface.vertices[below]
    rise, gap = dot(offsets, white.surface.normals[below]), np.median(norm(offsets))
    if not 0.3 * gap < np.median(rise) <= gap <= _THICKEST_MM or np.mean(rise < -0.3) > _MOST_INSIDE:
        raise InputError(
            f"{path}: it does not lie just outside the white surface. "
            "Pass the matching pial surface, in the same frame."
        )
    return pial


def _read_freesurfer(path: Path) -> MeshFile:
    with path.open("rb") as stream:
        if stream.read(3) != _TRIANGLES:
            raise ValueError("unknown first bytes")
        stream.readline(10_000)
        stream.readline(10_000)
        n_vertices, n_faces = struct.unpack(">ii", stream.read(8))
        require_within(path, n_vertices, MAX_VERTICES, "vertices")
        require_within(path, n_faces, 2 * MAX_VERTICES, "faces")
    with warnings.catch_warnings(action="ignore"):  # nibabel warns when there is no volume information
        vertices, faces, volume = nib.freesurfer.read_geometry(path, read_metadata=True)
    to_scanner = None
    if volume and str(volume["valid"]).startswith("1"):
        to_scanner = np.eye(4)
        # tkrRAS is the scanner space of a volume that is stored as LIA and centred on the origin.
        to_scanner[:3, :3] = np.column_stack([-volume["xras"], volume["zras"], -volume["yras"]])
        to_scanner[:3, 3] = volume["cras"]
    return MeshFile(vertices, faces.astype(np.int32), TKR, to_scanner)


def _read_ascii(path: Path) -> MeshFile:
    counts, *rows = (line for line in read_text(path).splitlines() if line.strip() and not line.startswith("#"))
    n_vertices, n_faces = map(int, counts.split())
    require_within(path, n_vertices, MAX_VERTICES, "vertices")
    if len(rows) < n_vertices + n_faces:
        raise ValueError(f"{len(rows)} of {n_vertices + n_faces} lines")
    faces = np.loadtxt(rows[n_vertices : n_vertices + n_faces], usecols=(0, 1, 2), dtype=np.int32, ndmin=2)
    return MeshFile(np.loadtxt(rows[:n_vertices], usecols=(0, 1, 2)), faces, TKR, None)


def _read_gifti(path: Path) -> MeshFile:
    image = load_gifti(path)
    points, triangles = (image.get_arrays_from_intent(intent) for intent in ("pointset", "triangle"))
    if not points or not triangles:
        raise InputError("this GIFTI file holds no mesh. Pass the .surf.gii file of the white surface.")
    # mris_convert leaves surfaces in tkrRAS and notes the centre; sMRIPrep moves them and sets it to zero.
    centre = [float(points[0].meta.get(f"VolGeomC_{axis}", 0)) for axis in "RAS"]
    in_tkr = any(centre) and points[0].coordsys.dataspace != nib.nifti1.xform_codes.code["scanner"]
    to_scanner = nib.affines.from_matvec(np.eye(3), centre if in_tkr else [0, 0, 0])
    return MeshFile(
        np.asarray(points[0].data, dtype=np.float64), triangles[0].data, TKR if in_tkr else WORLD, to_scanner
    )
