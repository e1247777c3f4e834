"""Redraw the manual's pictures:  python docs/make_pictures.py STUDY

STUDY is the folder `miccai` that `make reliability` leaves. The medial skeleton is that of nilearn's fsaverage5.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import nibabel as nib
import numpy as np
from nilearn.datasets import fetch_surf_fsaverage
from PIL import Image
from scipy import ndimage

from sulcflow.io.protocol import read_brainvisa_nomenclature, read_nomenclature
from sulcflow.io.surfaces import read_surface
from sulcflow.mesh.voxels import VoxelGrid, dense_samples
from sulcflow.outputs import endings
from sulcflow.plotting import load_results
from sulcflow.report.tiles import TILE_HEIGHT, TILE_WIDTH, TILES_PER_ROW

DOCS = Path(__file__).resolve().parent
STUDY = Path(sys.argv[1]).resolve()
SCAN = "sub-OAS10101_ses-1023"


def keep(path, name):
    Image.open(path).convert("RGB").save(DOCS / "images" / f"{name}.png", optimize=True)


def draw_person():
    results = load_results(STUDY / "out", SCAN, "L")
    for name in ("sulci", "brainvisa", "scn", "gyri", "skeleton"):
        keep(results.path(endings.FIGURE, name), name)
    keep_tiles("sulci", endings.TILES, [sulcus.name for sulcus in read_nomenclature()])
    files = [sulcus.plain_name.replace(" ", "_") for sulcus in read_brainvisa_nomenclature()]
    keep_tiles("brainvisa", endings.BRAINVISA_TILES, files)


def keep_tiles(table, ending, files):
    """Each sulcus from the usual scan. One that it lacks comes from the first other left hemisphere that has it."""
    others = sorted(path.name.partition("_hemi")[0] for path in STUDY.glob(f"out/**/*hemi-L_{ending.of()}"))
    scans = [load_results(STUDY / "out", scan, "L") for scan in (SCAN, *others)]
    (DOCS / "images" / table).mkdir(exist_ok=True)
    for number, name in enumerate(files):
        results = next(scan for scan in scans if scan.table(table).present.iloc[number] == 1)
        row, column = divmod(number, TILES_PER_ROW)
        left = column * TILE_WIDTH
        top = row * TILE_HEIGHT
        tile = Image.open(results.path(ending)).crop((left, top, left + TILE_WIDTH, top + TILE_HEIGHT))
        tile.save(DOCS / f"images/{table}/{name}.jpg", quality=88)


def draw_medial_skeleton(folder):
    white = read_surface(fetch_surf_fsaverage()["white_left"]).surface
    grid = VoxelGrid.around(white.vertices, 1.0, margin_mm=3)
    mask = ndimage.binary_erosion(ndimage.binary_fill_holes(grid.mark(dense_samples(white, 0.4)[0])))
    nib.Nifti1Image(mask.astype(np.uint8), np.eye(4)).to_filename(folder / "mask.nii")
    subprocess.run([sys.executable, "-m", "sulcflow", "volume", "mask.nii", "medial"], cwd=folder, check=True)
    for path in folder.glob("medial/*_figure.png"):
        keep(path, re.findall(r"desc-(\w+)_figure", path.name)[0])


def draw_named_sheets(folder):
    white = load_results(STUDY / "out", SCAN, "L").path(endings.SURFACE, "white")
    words = [sys.executable, "-m", "sulcflow", "surface", white, "named", "--workflows", "medial"]
    subprocess.run(words, cwd=folder, check=True)
    keep(next(folder.glob("named/*namedsheets_figure.png")), "namedsheets")


def draw_tutorial(folder):
    (folder / "ageing-out").symlink_to(STUDY / "out")
    code = "\n".join(re.findall(r"```python\n(.*?)```", (DOCS / "tutorial.md").read_text(), re.DOTALL))
    subprocess.run([sys.executable, "-c", code], cwd=folder, check=True)
    for name in ("width", "widening"):
        keep(folder / f"{name}.png", name)


with tempfile.TemporaryDirectory() as scratch:
    draw_person()
    draw_named_sheets(Path(scratch))
    draw_tutorial(Path(scratch))
    draw_medial_skeleton(Path(scratch))
