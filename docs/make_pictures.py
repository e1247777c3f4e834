"""Redraw the manual's pictures from nilearn's fsaverage5:  python docs/make_pictures.py"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import nibabel as nib
import numpy as np
from PIL import Image
from scipy import ndimage

from sulcflow.io.example import write_example_subject
from sulcflow.io.surfaces import read_surface
from sulcflow.mesh import smooth
from sulcflow.mesh.shapes import subdivide
from sulcflow.mesh.voxels import VoxelGrid, dense_samples

DOCS = Path(__file__).resolve().parent


def run(*words):
    subprocess.run([sys.executable, *words], cwd=folder, check=True)


def keep(path, name):
    Image.open(path).convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        DOCS / "images" / f"{name}.png", optimize=True
    )


with tempfile.TemporaryDirectory() as scratch:
    folder, random = Path(scratch), np.random.default_rng(0)
    white = read_surface(write_example_subject(folder / "example") / "surf/lh.white").surface
    fine = subdivide(subdivide(white))
    nib.freesurfer.write_geometry(folder / "lh.white", smooth(fine, fine.vertices, 1.0), fine.faces)
    run("-m", "sulcflow", "surface", "lh.white", "single")

    grid = VoxelGrid.around(white.vertices, 1.0, margin_mm=3)
    mask = ndimage.binary_erosion(ndimage.binary_fill_holes(grid.mark(dense_samples(white, 0.4)[0])))
    nib.Nifti1Image(mask.astype(np.uint8), np.eye(4)).to_filename(folder / "mask.nii")
    run("-m", "sulcflow", "volume", "mask.nii", "single")
    for path in folder.glob("single/*_figure.png"):
        keep(path, re.findall(r"desc-(\w+)_figure", path.name)[0])

    rows = ["participant_id\tgroup"]
    for number, (group, blur_mm) in enumerate([("control", 0.5), ("patient", 2.5)] * 2):
        (folder / f"subjects/{number}/surf").mkdir(parents=True)
        points = smooth(white, white.vertices, blur_mm) * random.normal(1, 0.03, 3)
        nib.freesurfer.write_geometry(folder / f"subjects/{number}/surf/lh.white", points, white.faces)
        rows.append(f"{number}\t{group}")
    (folder / "subjects/participants.tsv").write_text("\n".join(rows))
    for level in ("participant", "group"):
        run("-m", "sulcflow", "subjects", "out", level)
    run("-c", re.findall(r"```python\n(.*?)```", (DOCS / "tutorial.md").read_text(), re.DOTALL)[0])
    keep(folder / "depth.png", "depth")
