"""A very fine mesh, and a very large study:  python benchmarks/scale.py DATA [PART ...]"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import COMMAND, cost_of, run_parts, show, timed

# isort: split
import nibabel as nib
import numpy as np
from playwright.sync_api import sync_playwright
from scipy.spatial import ConvexHull

from sulcflow.io.surfaces import read_surface
from sulcflow.space.description import describe
from sulcflow.space.locate import Locator

SUBJECTS, FINE_VERTICES = 1000, 1_500_000


def fine_mesh(data: Path, scratch: Path) -> None:
    white = data / "subjects/S1/surf/lh.white"
    surface = read_surface(white).surface
    height, turn = (
        1 - (2 * np.arange(FINE_VERTICES) + 1) / FINE_VERTICES,
        np.arange(FINE_VERTICES) * np.pi * (3 - 5**0.5),
    )
    points = np.column_stack([np.sqrt(1 - height**2) * np.cos(turn), np.sqrt(1 - height**2) * np.sin(turn), height])
    faces = ConvexHull(points).simplices
    faces = np.where(np.linalg.det(points[faces])[:, None] > 0, faces, faces[:, ::-1])
    vertices = Locator(surface, describe(surface).sphere).locate(points).sample(surface.vertices)
    nib.freesurfer.write_geometry(scratch / "lh.fine", vertices, faces)
    usual, fine = (cost_of("surface", path, scratch / "meshes", "--nprocs", 1) for path in (white, scratch / "lh.fine"))
    show(
        f"{FINE_VERTICES} vertices beside {surface.n_vertices}: time",
        f"{fine.seconds:.0f} s = {fine.seconds / usual.seconds:.1f} x",
    )
    show("  and memory", f"{fine.gb:.2f} GB = {fine.gb / usual.gb:.1f} x")


def large_study(data: Path, scratch: Path) -> None:
    (scratch / "in").mkdir()
    for number in range(SUBJECTS):
        (scratch / f"in/{number:04}").symlink_to(data / "subjects/S1")
    out, start, first = scratch / "out", time.perf_counter(), None
    with subprocess.Popen(
        [*COMMAND, scratch / "in", out, "participant", "--nprocs", "2"], stdout=subprocess.DEVNULL
    ) as process:
        while not (out / "sub-0000.html").exists() and process.poll() is None:
            first = first or (any(out.glob("work/*/*/load_surface")) and time.perf_counter() - start)
            time.sleep(0.05)
        peak = int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[0]) / 1e6
        process.terminate()
    show(f"The first of {SUBJECTS} subjects starts after", f"{first:.1f} s; the parent's peak is {peak:.2f} GB")

    for number in range(1, SUBJECTS):
        (folder := out / f"sub-{number:04}/anat").mkdir(parents=True, exist_ok=True)
        for path in (out / "sub-0000/anat").iterdir():
            copy = folder / path.name.replace("0000", f"{number:04}", 1)
            if path.name.endswith("_record.json"):  # it names the person and their files
                copy.write_text(re.sub(r'(?<=["/-])0000(?=["/_])', f"{number:04}", path.read_text()))
            else:
                os.link(path, copy)
    cost = cost_of(scratch / "in", out, "group")
    show(f"The group level on {SUBJECTS} subjects", f"{cost.seconds:.0f} s, {cost.gb:.2f} GB")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        show("  its page opens in", f"{timed(lambda: page.goto((out / 'group.html').as_uri()))[0]:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        run_parts([large_study, fine_mesh], sys.argv[2:], Path(sys.argv[1]).resolve(), Path(folder))
