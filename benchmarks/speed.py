"""Speed and memory beside the peers, in one run:  python benchmarks/speed.py DATA [PART ...]"""

import os
import re
import sys
import tempfile
from pathlib import Path

from common import compare, cost_of, megabytes, run_parts, show, timed

# isort: split
import cat_surf
import nibabel as nib
import numpy as np
import potpourri3d
from nilearn.datasets import fetch_surf_fsaverage
from pygeodesic.geodesic import PyGeodesicAlgorithmExact
from scipy import ndimage

from sulcflow.gyri import parcellate
from sulcflow.hemisphere import register
from sulcflow.io.definitions import read_gyri
from sulcflow.io.manifest import DEFAULT_GYRI
from sulcflow.io.surfaces import read_surface
from sulcflow.mesh import FastMarching, Surface, mean_curvature
from sulcflow.mesh.shapes import subdivide
from sulcflow.skeleton import extract_skeleton, segment_folds

WHITE, PIAL = "subjects/S1/surf/lh.white", "subjects/S1/surf/lh.pial"


def geodesics(data: Path, scratch: Path) -> None:
    surface = read_surface(data / WHITE).surface
    set_up, peer = timed(lambda: potpourri3d.MeshFastMarchingDistanceSolver(surface.vertices, surface.faces), 3)
    query, theirs = timed(lambda: peer.compute_distance([[(0, [])]]), 3)
    solver = FastMarching(surface)
    seconds, front = timed(lambda: solver.march(np.array([0])), 4)
    compare(f"One query, {surface.n_vertices} vertices", seconds, query, "potpourri3d")
    exact = PyGeodesicAlgorithmExact(surface.vertices, surface.faces).geodesicDistances(np.array([0]), None)[0]
    show(
        "Mean error against exact geodesics",
        f"{np.abs(front.distance - exact).mean():.2f} mm; potpourri3d {np.abs(theirs - exact).mean():.2f} mm",
    )

    def skeletons() -> None:
        fresh = Surface(surface.vertices, surface.faces)
        own, curvature = FastMarching(fresh), mean_curvature(fresh, scale_mm=1.5)
        sulcal = segment_folds(fresh, curvature)
        extract_skeleton(own, sulcal, guide=curvature)
        extract_skeleton(own, ~sulcal, guide=-curvature)

    compare("Both skeletons, from arrays", timed(skeletons, 3)[0], set_up + query, "potpourri3d's set-up and query")
    hemisphere = register(surface)
    sulci, cortex = {sulcus.name: sulcus.vertices for sulcus in hemisphere.sulci()}, hemisphere.label().labels > 0
    seconds = timed(lambda: parcellate(solver, sulci, read_gyri(DEFAULT_GYRI), cortex=cortex), 3)[0]
    compare("Gyri", seconds, set_up + query, "potpourri3d's set-up and query")
    for workflow, flags in (("skeleton", ("--medial-wall", "include")), ("scn", ())):
        cost = cost_of("surface", data / WHITE, scratch / workflow, "--workflows", workflow, *flags)
        show(f"The command with --workflows {workflow} {' '.join(flags)}", f"{cost.seconds:.1f} s, {cost.gb:.2f} GB")


def pipeline(data: Path, scratch: Path) -> None:
    cost_of("demo", scratch / "warm")
    words = ("surface", data / WHITE, scratch / "one", "--pial", data / PIAL, "--nprocs", 1)
    whole, again = cost_of(*words), cost_of(*words)
    peer = _cat_surf_seconds(read_surface(data / WHITE).surface)
    log = "".join(path.read_text() for path in scratch.glob("one/logs/*/sulcflow.log"))
    steps = {name: float(seconds) for name, seconds in re.findall(r'Finished "(\w+)", elapsed time ([\d.e-]+)s', log)}
    for name, seconds in (*steps.items(), ("imports, Nipype and the page", whole.seconds - sum(steps.values()))):
        if seconds >= 0.1:
            show(f"  {name}", f"{seconds:.1f} s")
    labelling = sum(
        steps[name]
        for name in ("load_surface", "describe_shape", "register_to_template", "estimate_regions", "label_regions")
    )
    for what, seconds in (
        ("White surface to labels", labelling),
        ("Sulci", steps["detect_sulci"]),
        ("The whole command", whole.seconds),
    ):
        compare(what, seconds, peer, "cat-surf")
    show("Its peak memory", f"{whole.gb:.2f} GB")
    compare("An unchanged rerun", again.seconds, whole.seconds, "the first run")


def two_cores(data: Path, scratch: Path) -> None:
    one, two = (
        cost_of(data / "subjects", scratch / f"n{n}", "participant", "--participant-label", "S1", "--nprocs", n)
        for n in (1, 2)
    )
    show(
        "Two hemispheres on two cores",
        f"{two.seconds:.1f} s, {one.seconds / two.seconds:.2f} times as fast as on one ({one.seconds:.1f} s)",
    )
    work = megabytes(scratch / "n2/work")
    show(
        "Disk per subject",
        f"outputs {megabytes(scratch / 'n2') - work:.0f} MB, work folder {work:.0f} MB, page "
        f"{megabytes(scratch / 'n2/sub-S1.html'):.1f} MB",
    )


def medial(data: Path, scratch: Path) -> None:
    path = data / "volumes/bert.ribbon.mgz"
    mask = np.isin(np.asarray(nib.load(path).dataobj), (2, 41))
    peer = timed(lambda: ndimage.distance_transform_edt(~mask, return_indices=True), 2)[0]
    nib.Nifti1Image(mask[100:130, 90:120, 90:120].astype(np.uint8), np.eye(4)).to_filename(scratch / "warm.nii")
    cost_of("volume", scratch / "warm.nii", scratch / "warm-volume")
    cost = cost_of("volume", path, scratch / "bert", "--labels", 2, 41, "--nprocs", 2)
    compare(f"The whole command on two cores, {cost.gb:.2f} GB", cost.seconds, peer, "scipy's distance transform")


def start_up(data: Path, scratch: Path) -> None:
    show("--help", f"{cost_of('--help').seconds:.2f} s")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(scratch / "kernels")}
    mesh = fetch_surf_fsaverage("fsaverage5")["white_left"]
    cold, warm = (cost_of("surface", mesh, scratch / name, env=environment).seconds for name in ("cold", "compiled"))
    show("Compiling the kernels of the four default workflows", f"{cold - warm:.1f} s")


def _cat_surf_seconds(surface: Surface) -> float:
    """Its sphere and its demons, to fsaverage5 subdivided to the size of fsaverage6."""
    files = fetch_surf_fsaverage("fsaverage5")
    white, sphere = (subdivide(read_surface(Path(files[f"{kind}_left"])).surface) for kind in ("white", "sphere"))
    source, target = ((own.vertices.copy(), own.faces.copy()) for own in (surface, white))
    ball = (100 * sphere.vertices / np.linalg.norm(sphere.vertices, axis=1, keepdims=True), target[1])
    return timed(lambda: cat_surf.spherical_demon(source, cat_surf.surf_to_sphere(*source, stop_at=6), target, ball))[0]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        run_parts(
            [start_up, pipeline, geodesics, two_cores, medial], sys.argv[2:], Path(sys.argv[1]).resolve(), Path(folder)
        )
