"""The picture of a hemisphere's named sheets: in colour on the white surface, as Morphologist shows them."""

from collections.abc import Sequence

import numpy as np
from nibabel.affines import apply_affine
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints
from sulcflow.medial.cropping import crop
from sulcflow.medial.meshing import object_mesh
from sulcflow.mesh.surface import Surface
from sulcflow.report.figures import Canvas, png_of
from sulcflow.report.layers import Layer
from sulcflow.report.raster import Triangles

_WHITE_SHADE = 0.85
_THIN_PIXELS = 10  # most sheets are seen from their edge


def draw_named_sheets(
    white: Surface, volume: Ints, to_white: Floats, names: Sequence[str], colours: Ints, side: str | None
) -> bytes:
    """A PNG file. ``to_white`` takes the voxels of the label volume to the surface, which is in RAS."""
    vertices = white.vertices
    faces = white.faces
    entries = np.zeros(white.n_vertices, dtype=int)
    if volume.any():
        cropped, box = crop(volume > 0, np.ones(3))
        corners, triangles = object_mesh(cropped)
        voxels = np.argwhere(cropped) + box.corner
        _, nearest = KDTree(voxels).query(corners + box.corner)
        vertices = np.vstack([vertices, apply_affine(to_white, corners + box.corner)])
        faces = np.vstack([faces, triangles + white.n_vertices])
        entries = np.concatenate([entries, volume[tuple(voxels[nearest].T)]])
    canvas = Canvas(Triangles(vertices, faces), np.where(entries > 0, 1, _WHITE_SHADE), side)
    return png_of(canvas.draw(Layer("sheets", ("", *names), colours, entries, least_width_pixels=_THIN_PIXELS)))
