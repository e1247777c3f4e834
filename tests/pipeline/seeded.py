"""Analyses whose products are made by hand, so that nothing is registered and every answer is known.

All input meshes begin with a vertex that is in no triangle, so the clean mesh never has the input's numbers.
"""

from dataclasses import replace
from functools import cache

import nibabel as nib
import numpy as np
from nibabel.affines import apply_affine, from_matvec
from shapes import nearest, slotted_block, sphere, waves

from sulcflow.arrays import unit
from sulcflow.gyri import Parcellation
from sulcflow.inputs.given_arrays import white_from_arrays
from sulcflow.inputs.hemisphere import Inputs, Sources
from sulcflow.io.fsaverage import CarriedAtlas
from sulcflow.io.label_files import palette
from sulcflow.io.mesh_formats import SCANNER
from sulcflow.io.models import Model
from sulcflow.io.protocol import read_merged_sulci
from sulcflow.mesh import FastMarching
from sulcflow.mesh.shapes import icosphere
from sulcflow.parameters import DEFAULTS
from sulcflow.pipeline.analysis import Analysis
from sulcflow.pipeline.misfit import Misfit
from sulcflow.pipeline.plan import Plan
from sulcflow.pipeline.sheets import sheets_on_grid
from sulcflow.scn.labeling import Labeling
from sulcflow.skeleton import Skeleton
from sulcflow.space.description import Description
from sulcflow.space.fsaverage import FsaverageResampler
from sulcflow.space.grid import LEVEL
from sulcflow.space.registration import Registration
from sulcflow.sulci.agreement import Agreement
from sulcflow.sulci.corrections import History
from sulcflow.sulci.fundi import Fundi
from sulcflow.sulci.tracing import ABSENT, Sulcus, bank_labels

MODEL = Model()
REGIONS = ("unknown", "left", "right")
# Of the sulci in their order. Absent ones follow, S.GSM. last.
BRAINVISA_NAMES = ("S.Pe.C.sup.", "S.C.", "S.Po.C.sup.")
GRID = icosphere(LEVEL).vertices


def with_unused_vertex(surface):
    return np.vstack([np.zeros(3), surface.vertices]), surface.faces + 1


def on_input(mesh, values):
    """A map of the clean mesh, as a user would give it."""
    return values[mesh.from_input]


@cache
def registration(side="L", fit=0.8):
    """Of a ball of radius 60 mm, which is not warped. A fit under 0.6 is poor."""
    features = np.zeros((len(GRID), 11))
    features[:, :3] = 60 * GRID
    signs = np.array([1.0 if side == "L" else -1.0, 1, 1])
    return Registration(GRID, np.eye(3), features, signs, fit, shape_distance_mm=3.0, mirror_ratio=2.0)


POOR = registration(fit=0.3)

# A patch from -30 to 30 mm, with a vertex at every other mm, and fundi along x = -20, 0 and 20.
PATCH_ARRAYS = with_unused_vertex(waves(step=2.0))
PATCH = white_from_arrays(PATCH_ARRAYS, "", False)
X, Y, Z = PATCH.surface.vertices.T
EVERYWHERE = np.ones(len(X), dtype=bool)

# A ball of radius 30 mm in scanner RAS. Its common space and its fsaverage are its own directions.
BALL = replace(white_from_arrays(with_unused_vertex(sphere(30, 3)), "", False), frame=SCANNER, to_scanner=np.eye(4))
DIRECTIONS = unit(BALL.surface.vertices)
BALL_RESAMPLER = FsaverageResampler(BALL.surface, DIRECTIONS, registration(), GRID)

BLOCK = white_from_arrays(with_unused_vertex(slotted_block()), "", False)


def line_at(x):
    """The patch's vertices there, towards greater y."""
    vertices = np.flatnonzero(x == X)
    return vertices[Y[vertices].argsort()]


def sulcus_at(name, x, **fields):
    line = line_at(x)
    banks = np.flatnonzero(np.abs(X - x) <= 4)
    return replace(
        Sulcus(name, line, PATCH.surface.vertices[line], 0.5, fundi=(line,), banks=banks, walls=banks), **fields
    )


def labeling(labels):
    return Labeling(REGIONS, labels.astype(np.int16), np.array([1.0, 0.9, 0.7]))


def atlas(labels):
    return CarriedAtlas(labels, REGIONS, palette(3), "halves", np.array([1, 2]))


def failed(where):
    return Misfit(np.array([0.0, 5.0 if where.any() else 1.0]), where)


def bare(mesh=PATCH, *, plan=None, parameters=DEFAULTS, **sources):
    """An analysis that knows only its mesh. Its warnings are in ``warnings``."""
    warnings = []
    analysis = Analysis(Inputs(Sources(**sources), mesh), parameters, MODEL, plan, warnings.append)
    analysis.warnings = warnings
    return analysis


def _products(surface, directions, cortex, depth, sulci, crown):
    """The regions, the gyri and the atlas all split the cortex at x = 0."""
    halves = np.where(surface.vertices[:, 0] < 0, 1, 2) * cortex
    sulcal = np.isin(np.arange(len(cortex)), np.concatenate([sulcus.banks for sulcus in sulci]))
    lines = tuple(sulcus.vertices for sulcus in sulci)
    curvature = np.where(sulcal, -0.25, 0.25)
    brainvisa = [replace(sulcus, name=name) for sulcus, name in zip(sulci, BRAINVISA_NAMES, strict=False)]
    merged = [name for parts in read_merged_sulci().values() for name in parts]
    brainvisa += [Sulcus(name, missing=ABSENT) for name in merged if name not in BRAINVISA_NAMES[: len(sulci)]]
    brainvisa.append(Sulcus("S.GSM.", missing=ABSENT))
    numbers = np.arange(len(sulci))
    is_part = np.eye(len(sulci), len(brainvisa), dtype=bool)
    agreement = Agreement(is_part, is_part, np.tile(numbers, (len(sulci), 1)), np.ones(len(brainvisa), dtype=bool))
    walls = bank_labels(sulci, len(cortex)) - 1  # each sulcus is one piece
    return {
        "curvature": curvature,
        "depth": depth,
        "inflated": surface.vertices,
        "description": Description(directions, registration().features, np.eye(3), 1.0),
        "registration": registration(),
        "fsaverage_registration": registration(),
        "cortex": cortex,
        "default_labeling": labeling(halves),
        "sulcal_region": sulcal,
        "sulcal_skeleton": Skeleton(lines),
        "gyral_skeleton": Skeleton((crown,)),
        "fundi": Fundi(FastMarching(surface), curvature, depth, cortex, sulcal, lines),
        "detected_sulci": sulci,
        "detected_brainvisa_sulci": brainvisa,
        "detection_history": History(numbers, detected_brainvisa=numbers, agreement=agreement, walls=walls),
        "gyri": Parcellation(halves, REGIONS[1:], ("lobe", "lobe"), ("", "")),
        "misfit": failed(np.zeros(len(cortex), dtype=bool)),
    }


@cache
def _patch_products():
    sulci = [sulcus_at("west", -20), sulcus_at("middle", 0), sulcus_at("east", 20)]
    directions = unit(np.column_stack([X, Y, np.full(len(X), 60.0)]))
    return _products(PATCH.surface, directions, EVERYWHERE, 4 - Z, sulci, line_at(10))


@cache
def _ball_products():
    surface = BALL.surface
    solver = FastMarching(surface)
    line = solver.path(nearest(surface, (0, -21, 21)), nearest(surface, (0, 21, 21)))
    crown = solver.path(nearest(surface, (30, 0, 0)), nearest(surface, (0, 30, 0)))
    banks = np.flatnonzero(surface.grow(np.isin(np.arange(surface.n_vertices), line)))
    sulci = [Sulcus("top", line, surface.vertices[line], 0.5, fundi=(line,), banks=banks, walls=banks)]
    height = DIRECTIONS[:, 2]
    products = _products(surface, DIRECTIONS, height > -0.8, 10 * height.clip(0), sulci, crown)
    return products | {"resampler": BALL_RESAMPLER, "fsaverage_resampler": BALL_RESAMPLER}


def patch(*, without=(), mesh=PATCH, **options):
    """All cortex, with the sulci west, middle and east, whose banks reach 4 mm to either side."""
    return bare(mesh, **options).seed(**{name: made for name, made in _patch_products().items() if name not in without})


def ball(*, without=(), **options):
    """With a medial wall around the south pole, and the sulcus top across the north pole, which is 10 mm deep."""
    return bare(BALL, **options).seed(**{name: made for name, made in _ball_products().items() if name not in without})


@cache
def _block_products():
    x, y, z = BLOCK.surface.vertices.T
    sulci = []
    for name, middle in (("west", -10), ("east", 10)):
        walls = np.flatnonzero((np.abs(x - middle) < 4) & (z < -2) & (z > -17) & (np.abs(y) < 19.8))
        ends = (nearest(BLOCK.surface, (middle, end, -16)) for end in (-19, 19))
        line = FastMarching(BLOCK.surface).path(*ends)
        sulci.append(Sulcus(name, line, BLOCK.surface.vertices[line], 0.5, fundi=(line,), banks=walls, walls=walls))
    depth = np.where(bank_labels(sulci, len(z)) > 0, -z, 0)
    directions = unit(BLOCK.surface.vertices + (0, 0, 20))
    products = _products(BLOCK.surface, directions, np.ones(len(z), dtype=bool), depth, sulci, sulci[0].vertices)
    return products | {"sheets": sheets_on_grid(BLOCK, None, tau_mm=10)}


def block(*, without=(), **options):
    """With the sulci west and east in its two slots, which BrainVISA would call S.Pe.C.sup. and S.C."""
    options = {"plan": Plan(sheets=True)} | options
    products = {name: made for name, made in _block_products().items() if name not in without}
    return bare(BLOCK, **options).seed(**products)


def write_shell(path, left=3, right=3, white=2, shift_mm=0.0):
    """Voxels of 2 mm: the ball as white matter, under 4 mm of cortex whose number changes at x = 0."""
    affine = from_matvec(2 * np.eye(3), np.full(3, -39.0))
    points = apply_affine(affine, np.moveaxis(np.indices((40, 40, 40)), 0, -1))
    radius = np.linalg.norm(points - shift_mm, axis=-1)
    labels = np.select([radius < 30, radius < 34], [white, np.where(points[..., 0] < 0, left, right)])
    nib.Nifti1Image(labels.astype(np.int16), affine).to_filename(path)
    return path


def write_gyri_table(path):
    """Two gyri between the patch's three sulci."""
    path.write_text("name\tsulcus1\tsulcus2\nfirst\twest\tmiddle\nsecond\tmiddle\teast\n")
    return path
