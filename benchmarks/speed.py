"""Speed and memory beside the peers, in one run:  python benchmarks/speed.py DATA [PART ...]"""

import os
import re
import sys
import tempfile
from functools import cache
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
from sulcflow.io.volumes import read_segmentation
from sulcflow.mesh import FastMarching, Surface, mean_curvature
from sulcflow.mesh.shapes import subdivide
from sulcflow.parameters import WORKFLOWS
from sulcflow.plotting import load_results
from sulcflow.reconstruct.surfaces import reconstruct
from sulcflow.reconstruct.tissues import hemisphere_tissues, recognise
from sulcflow.skeleton import extract_skeleton, segment_folds

WHITE, PIAL = "subjects/S1/surf/lh.white", "subjects/S1/surf/lh.pial"
RIBBON = "volumes/bert.ribbon.mgz"
STAGES = {
    "registration to fsaverage": ("register_to_fsaverage", "carry_atlases", "export_fsaverage"),
    "naming the sulci": ("detect_sulci",),
    "all measures": ("measure_hemisphere", "score_quality"),
}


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
        fresh_solver, curvature = FastMarching(fresh), mean_curvature(fresh, scale_mm=1.5)
        sulcal = segment_folds(fresh, curvature)
        extract_skeleton(fresh_solver, sulcal, guide=curvature)
        extract_skeleton(fresh_solver, ~sulcal, guide=-curvature)

    compare("Both skeletons, from arrays", timed(skeletons, 3)[0], set_up + query, "potpourri3d's set-up and query")
    hemisphere = register(surface)
    sulci = {sulcus.name: sulcus.vertices for sulcus in hemisphere.sulci() if not sulcus.missing}
    labeling = hemisphere.label()
    regions = {name: labeling.labels == label for label, name in enumerate(labeling.regions)}
    absent = {sulcus.name for sulcus in hemisphere.sulci()} - sulci.keys()
    gyri = [gyrus.without(absent) for gyrus in read_gyri(DEFAULT_GYRI)]
    seconds = timed(lambda: parcellate(solver, sulci, gyri, cortex=labeling.labels > 0, regions=regions), 3)[0]
    compare("Gyri", seconds, set_up + query, "potpourri3d's set-up and query")


def pipeline(data: Path, scratch: Path) -> None:
    cost_of("demo", scratch / "warm")
    words = ("surface", data / WHITE, scratch / "one", "--pial", data / PIAL, "--nprocs", 1)
    whole, again = cost_of(*words), cost_of(*words)
    peer = _cat_surf_seconds(data / WHITE)
    log = "".join(path.read_text() for path in scratch.glob("one/logs/*/sulcflow.log"))
    steps = {name: float(seconds) for name, seconds in re.findall(r'Finished "(\w+)", elapsed time ([\d.e-]+)s', log)}
    for name, seconds in (*steps.items(), ("imports, Nipype and the page", whole.seconds - sum(steps.values()))):
        if seconds >= 0.3:
            show(f"  {name}", f"{seconds:.1f} s")
    compare(f"The whole command, {whole.gb:.2f} GB", whole.seconds, peer, "cat-surf")
    for what, names in STAGES.items():
        compare(f"  {what}", sum(steps[name] for name in names), peer, "cat-surf")
    compare("An unchanged rerun", again.seconds, whole.seconds, "the first run")

    central = load_results(scratch / "one", "lh.white").curves("sulci")[0]["vertices"]
    (scratch / "fix.tsv").write_text(f"sulcus\trole\tvertex\ncentral\tend\t{central[-10]}\n")
    corrected = cost_of(*words, "--corrections", scratch / "fix.tsv")
    compare("A rerun after one correction", corrected.seconds, whole.seconds, "the first run")
    spare = cost_of("surface", data / WHITE, scratch / "two", "--pial", data / PIAL, "--nprocs", 2)
    compare("The same hemisphere on two cores", spare.seconds, whole.seconds, "one core")
    skeleton = cost_of("surface", data / WHITE, scratch / "skeleton", "--workflows", "skeleton", "--nprocs", 1)
    compare("--workflows skeleton with no cortex.label", skeleton.seconds, peer, "cat-surf")


def other_methods(data: Path, scratch: Path) -> None:
    runs = {"default": (), "--as-published": ("--as-published",), "with medial": ("--workflows", *WORKFLOWS)}
    cost_of("demo", scratch / "warm-published", "--as-published")
    costs = {
        name: cost_of("surface", data / WHITE, scratch / f"run{k}", "--pial", data / PIAL, "--nprocs", 1, *flags)
        for k, (name, flags) in enumerate(runs.items())
    }
    default = costs.pop("default")
    for name, cost in costs.items():
        compare(f"The whole command, {name}, {cost.gb:.2f} GB", cost.seconds, default.seconds, "the default")


def segmentation(data: Path, scratch: Path) -> None:
    volume = read_segmentation(data / RIBBON)
    labels, affine = volume.labels, volume.grid.affine
    peer = timed(lambda: ndimage.distance_transform_edt(labels != 2, return_indices=True), 2)[0]
    seconds = timed(lambda: reconstruct(hemisphere_tissues(labels, affine, recognise(labels, affine), "L")), 2)[0]
    compare("Both surfaces of one hemisphere", seconds, peer, "scipy's distance transform")
    cost = cost_of("segmentation", data / RIBBON, scratch / "segmentation", "--nprocs", 2)
    compare(f"Both hemispheres, two cores, {cost.gb:.2f} GB", cost.seconds, _cat_surf_seconds(data / WHITE), "cat-surf")
    _show_disk(scratch / "segmentation")


def two_cores(data: Path, scratch: Path) -> None:
    cost = cost_of(data / "subjects", scratch / "study", "participant", "--participant-label", "S1", "--nprocs", 2)
    show("Two hemispheres on two cores", f"{cost.seconds:.1f} s")
    _show_disk(scratch / "study")


def _show_disk(out: Path) -> None:
    work, page = megabytes(out / "work"), megabytes(*out.glob("*.html"))
    show("  on disk", f"outputs {megabytes(out) - work:.0f} MB, work folder {work:.0f} MB, page {page:.1f} MB")


def medial(data: Path, scratch: Path) -> None:
    path = data / RIBBON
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
    cold, warm = (
        cost_of("surface", mesh, scratch / name, "--nprocs", 1, env=environment).seconds
        for name in ("cold", "compiled")
    )
    show("Compiling the kernels of the four default workflows", f"{cold - warm:.1f} s")


@cache
def _cat_surf_seconds(path: Path) -> float:
    """Its sphere and its demons, to fsaverage5 subdivided to the size of fsaverage6."""
    surface, files = read_surface(path).surface, fetch_surf_fsaverage("fsaverage5")
    white, sphere = (subdivide(read_surface(Path(files[f"{kind}_left"])).surface) for kind in ("white", "sphere"))
    source, target = ((mesh.vertices.copy(), mesh.faces.copy()) for mesh in (surface, white))
    ball = (100 * sphere.vertices / np.linalg.norm(sphere.vertices, axis=1, keepdims=True), target[1])
    return timed(lambda: cat_surf.spherical_demon(source, cat_surf.surf_to_sphere(*source, stop_at=6), target, ball))[0]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        run_parts(
            [start_up, pipeline, other_methods, segmentation, geodesics, two_cores, medial],
            sys.argv[2:],
            Path(sys.argv[1]).resolve(),
            Path(folder),
        )
