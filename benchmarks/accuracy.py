"""Accuracy that `sulcflow evaluate` does not cover:  python benchmarks/accuracy.py DATA EVALUATION [PART ...]

EVALUATION is that command's output on the shipped model's training set. Its models have not seen the people of their
fold. Only the meshes of DATA/dkt are scored, since the labels on the others were carried over.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from common import run_parts, show

# isort: split
import numpy as np
import pandas as pd

from sulcflow.hemisphere import Registered, register
from sulcflow.io.models import Model
from sulcflow.io.surfaces import read_surface
from sulcflow.io.vertex_data import read_annotation, renumber
from sulcflow.measures.accuracy import dice
from sulcflow.mesh import FastMarching, mean_curvature
from sulcflow.mesh.chains import length_of, smooth_points
from sulcflow.mesh.shapes import icosphere
from sulcflow.scn.labeling import bound_by_cortex, label_mesh
from sulcflow.skeleton import extract_skeleton, segment_folds
from sulcflow.space.grid import LEVEL


def _read(evaluation: Path, name: str) -> pd.DataFrame:
    table = pd.read_csv(evaluation / f"{name}.tsv", sep="\t")
    return table[table.session_id == "ses-dkt"]


def cross_validation(data: Path, evaluation: Path) -> None:
    regions, sulci = _read(evaluation, "dice"), _read(evaluation, "sulci")
    hemispheres = regions.groupby(["labeling", "participant_id", "hemi"]).dice.mean()
    print(hemispheres.groupby("labeling").agg(["mean", "min"]).round(4).to_string())
    default = regions[regions.labeling == "learned"]
    print(default.groupby("name").dice.mean().nsmallest(4).round(3).to_string())
    correlation = default.confidence.corr(default.dice, method="spearman")
    show("Rank correlation of a region's confidence with its Dice", f"{correlation:.2f}")
    error = sulci[sulci.reference == "border"].error_mm.mean()
    show("Distance between the paper's curves and the DKT borders", f"{error:.2f} mm")


def skeletons_and_unfitted(data: Path, evaluation: Path) -> None:
    held_out = _read(evaluation, "dice")[["participant_id", "hemi", "fold"]].drop_duplicates()
    with ProcessPoolExecutor(2) as pool:
        scores = pd.DataFrame(pool.map(partial(_score_hemisphere, data, evaluation), *held_out.to_numpy().T))
    show(
        "Skeleton per area of the surface, and of its cortex",
        "{:.4f}, {:.4f} mm/mm2".format(*np.mean(scores.density.tolist(), axis=0)),
    )
    unfitted = pd.DataFrame(scores.unfitted.tolist()).mean()
    show("Dice of the network's mean shape, before any fit", str(unfitted.round(4).to_dict()))


def _score_hemisphere(data: Path, evaluation: Path, subject: str, side: str, fold: int) -> dict[str, object]:
    folder, short, model = data / "dkt" / subject, f"{side.lower()}h", Model(evaluation / f"fold-{fold}")
    surface = read_surface(folder / f"surf/{short}.white").surface
    truth, regions = read_annotation(folder / f"label/{short}.DKT31.annot", surface.n_vertices)
    hemisphere, curvature = register(surface, model=model), mean_curvature(surface, scale_mm=1.5)
    solver, cortex = FastMarching(surface), hemisphere.label().labels > 0
    branches = extract_skeleton(solver, segment_folds(surface, curvature, cortex=cortex), guide=curvature).branches
    length = sum(length_of(smooth_points(surface.vertices[branch])) for branch in branches)
    return {
        "density": (length / surface.area, length / surface.vertex_areas[cortex].sum()),
        "unfitted": _unfitted_dice(hemisphere, renumber(truth, regions, model.labeling.regions)),
    }


def _unfitted_dice(hemisphere: Registered, truth: np.ndarray) -> dict[str, float]:
    """From the rigid alignment, where `paper` starts, and from the smooth one, where the other variants do."""
    model, link, scores = hemisphere.model.labeling, hemisphere.link, {}
    starts = {
        "rigid": model.network.regions(model.rigid_shape.mean, link.registration.warp),
        "smooth": model.network.regions(model.registered_shape.mean, icosphere(LEVEL).vertices),
    }
    for name, start in starts.items():
        shares = np.eye(len(model.regions))[start]
        found = label_mesh(link, hemisphere.analysis.solver, shares, shares, model.regions).labels
        found = bound_by_cortex(hemisphere.analysis.solver, found, hemisphere.analysis.cortex)
        scores[name] = np.nanmean(dice(link.surface, found, truth[hemisphere.order], len(model.regions))[1:])
    return scores


if __name__ == "__main__":
    run_parts(
        [cross_validation, skeletons_and_unfitted],
        sys.argv[3:],
        Path(sys.argv[1]),
        Path(sys.argv[2]),
    )
