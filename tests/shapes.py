"""Shapes with known answers, and fsaverage5."""

from functools import cache
from pathlib import Path

import numpy as np
from nilearn.datasets import fetch_surf_fsaverage

from sulcflow.io.surfaces import read_surface
from sulcflow.medial.meshing import object_mesh
from sulcflow.mesh import Surface
from sulcflow.mesh.shapes import icosphere


def sphere(radius=30.0, level=4):
    return icosphere(level).moved(icosphere(level).vertices * radius)


def lattice(rows, columns, *, wrap=False):
    i, j = np.meshgrid(np.arange(rows - (not wrap)), np.arange(columns - (not wrap)), indexing="ij")
    a, b, c, d = (
        ((i + di) % rows * columns + (j + dj) % columns).ravel() for di, dj in ((0, 0), (1, 0), (1, 1), (0, 1))
    )
    return np.concatenate([np.column_stack([a, b, c]), np.column_stack([a, c, d])])


def sheet(height=lambda x, y: 0 * x, *, size=(60, 60), step=1.0):
    """z = height(x, y) over a rectangle around the origin, facing up."""
    x, y = np.meshgrid(*(np.linspace(-side / 2, side / 2, round(side / step) + 1) for side in size), indexing="ij")
    return Surface(np.column_stack([x.ravel(), y.ravel(), height(x, y).ravel()]), lattice(*x.shape))


def waves(step=1.0):
    """Fundi along x = -20, 0 and 20, with crowns between them."""
    return sheet(lambda x, y: -4 * np.cos(2 * np.pi * x / 20), size=(60, 60), step=step)


def torus(rows=60, columns=24):
    u, v = np.meshgrid(np.arange(rows) * 2 * np.pi / rows, np.arange(columns) * 2 * np.pi / columns, indexing="ij")
    ring = 30 + 10 * np.cos(v)
    points = np.stack([ring * np.cos(u), ring * np.sin(u), 10 * np.sin(v)], axis=-1)
    return Surface(points.reshape(-1, 3), lattice(rows, columns, wrap=True))


def together(first, second, shift):
    return Surface(
        np.vstack([first.vertices, second.vertices + shift]), np.vstack([first.faces, second.faces + first.n_vertices])
    )


def nearest(surface, point):
    return int(np.linalg.norm(surface.vertices[:, : len(point)] - point, axis=1).argmin())


def is_chain(surface, vertices):
    return len(vertices) > 1 and all(b in surface.ring(a) for a, b in zip(vertices, vertices[1:], strict=False))


def warped(points, amplitude_mm, seed, wavelength_mm=90):
    """The points under a smooth random deformation."""
    random = np.random.default_rng(seed)
    waves = np.sin(points @ random.normal(0, 2 * np.pi / wavelength_mm / 3**0.5, (3, 8)) + random.uniform(0, 7, 8))
    return points + waves @ random.normal(0, amplitude_mm / 2, (8, 3))


def truncated(surface, kept):
    """The largest piece of the kept vertices, with a flat lid on each cut."""
    while True:
        pieces = surface.pieces(kept)
        kept = pieces == np.bincount(pieces[kept]).argmax()
        rim = surface.faces[kept[surface.faces].sum(1) == 2]
        pinched = kept & surface.grow(~kept) & (np.bincount(rim.ravel(), minlength=len(kept)) != 2)
        if not pinched.any():
            break
        kept = kept & ~pinched
    vertices, onto, pieces = surface.vertices.copy(), np.arange(len(kept)), surface.pieces(kept)
    for lost in (pieces == piece for piece in np.unique(pieces[~kept])):
        onto[lost] = lost.argmax()
        vertices[lost] = vertices[surface.grow(lost) & kept].mean(0)
    used, faces = np.unique(onto[surface.faces[kept[surface.faces].sum(1) >= 2]], return_inverse=True)
    return Surface(vertices[used], faces.reshape(-1, 3))


@cache
def fsaverage(name="white_left"):
    return read_surface(Path(fetch_surf_fsaverage("fsaverage5")[name])).surface


def box(noise=0.0, sides=(70, 46, 26), margin=4):
    """A solid box, with single voxels on a share of its boundary."""
    mask = np.pad(np.ones(sides, dtype=bool), margin)
    skin = np.pad(np.ones(np.add(sides, 2), dtype=bool), margin - 1) & ~mask
    return mask | (skin & (np.random.default_rng(0).random(mask.shape) < noise))


@cache
def slotted_block():
    """Its top is at z = 0, and it is 40 mm long in y. Two slots, 6 mm wide and 16 mm deep, run along x = -10 and 10."""
    x, y, z = np.mgrid[-25.5:26, -22.5:23, -26.5:3]
    is_in_slot = (np.abs(np.abs(x) - 10) < 3) & (z > -16)
    voxels, faces = object_mesh((np.abs(x) < 23) & (np.abs(y) < 20) & (z > -24) & (z < 0) & ~is_in_slot)
    return Surface(voxels + (-25.5, -22.5, -26.5), faces)
