"""Accuracy that `sulcflow evaluate` does not cover:  python benchmarks/accuracy.py DATA EVALUATION [PART ...]

EVALUATION is that command's output on DATA/dkt. Its models have not seen the subjects of their fold.
"""

import json
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from common import run_parts, show

# isort: split
import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from taubin import ridge_disturbance

from sulcflow.gyri import parcellate
from sulcflow.hemisphere import register
from sulcflow.io.definitions import read_gyri
from sulcflow.io.manifest import DEFAULT_GYRI
from sulcflow.io.models import Model
from sulcflow.io.surfaces import read_surface
from sulcflow.io.vertex_data import read_annotation
from sulcflow.measures.accuracy import border_points, dice
from sulcflow.mesh import FastMarching, mean_curvature
from sulcflow.mesh.chains import length_of, smooth_points
from sulcflow.skeleton import extract_skeleton, segment_folds


def cross_validation(data: Path, evaluation: Path) -> None:
    regions, sulci = (pd.read_csv(evaluation / f"{name}.tsv", sep="\t") for name in ("dice", "sulci"))
    regions, joint = regions[regions.labeling == "learned"], sulci[sulci.detection == "joint"]
    for key in (["participant_id", "hemi"], "name"):
        print(regions.groupby(key).dice.mean().nsmallest(3).round(3).to_string())
    table = joint.groupby("name", sort=False)[["error_mm", "best_candidate_mm", "confidence"]].mean()
    print(
        table.assign(independent_mm=sulci[sulci.detection != "joint"].groupby("name").error_mm.mean())
        .round(2)
        .to_string()
    )
    show(
        "Rank correlation of a region's confidence with its Dice",
        f"{regions.confidence.corr(regions.dice, method='spearman'):.2f}",
    )
    show(
        "Rank correlation of a sulcus's confidence with its error",
        f"{joint.confidence.corr(joint.error_mm, method='spearman'):.2f}",
    )
    print(
        (joint.error_mm < 3)
        .groupby(pd.cut(joint.confidence, [0, 0.5, 0.7, 0.9, 1]), observed=True)
        .agg(["mean", "size"])
        .round(2)
        .to_string()
    )


def skeletons_and_gyri(data: Path, evaluation: Path) -> None:
    held_out = pd.read_csv(evaluation / "dice.tsv", sep="\t")[["participant_id", "hemi", "fold"]].drop_duplicates()
    with ProcessPoolExecutor(2) as pool:
        scores = pd.DataFrame(pool.map(partial(_score_hemisphere, data, evaluation), *held_out.to_numpy().T))
    distances = {name: np.concatenate(scores[name].tolist()) for name in Model().protocol.names if name in scores}
    for name, own in (distances | {"all": np.concatenate(list(distances.values()))}).items():
        show(
            f"From {name} to the skeleton: 50th, 70th, 90th percentile",
            "{:.2f} {:.2f} {:.2f} mm".format(*np.percentile(own, (50, 70, 90))),
        )
    show(
        "Skeleton per area of the surface, and of its cortex",
        "{:.4f}, {:.4f} mm/mm2".format(*np.mean(scores.density.tolist(), axis=0)),
    )
    gyri = pd.DataFrame({source: pd.DataFrame(scores[source].tolist()).mean() for source in ("default", "sulci alone")})
    print(gyri.round(3).to_string(), gyri.mean().round(3).to_string(), sep="\n")


def noisy_box(data: Path, evaluation: Path) -> None:
    for name, share in ridge_disturbance().items():
        show(f"Ridge points that noise changes, over the clean ones: {name}", f"{share:.2f}")


def _score_hemisphere(data: Path, evaluation: Path, subject: str, side: str, fold: int) -> dict[str, object]:
    folder, short, model = data / "dkt" / subject, f"{side.lower()}h", Model(evaluation / f"fold-{fold}")
    surface = read_surface(folder / f"surf/{short}.white").surface
    truth, regions = read_annotation(folder / f"label/{short}.DKT31.annot", surface.n_vertices)
    hemisphere, curvature = register(surface, model=model), mean_curvature(surface, scale_mm=1.5)
    solver, cortex = FastMarching(surface), hemisphere.label().labels > 0
    branches = extract_skeleton(solver, segment_folds(surface, curvature, cortex=cortex), guide=curvature).branches
    tree, length = (
        KDTree(surface.vertices[np.concatenate(branches)]),
        sum(length_of(smooth_points(surface.vertices[b])) for b in branches),
    )
    scores: dict[str, object] = {
        s.name: tree.query(border_points(surface, truth, regions, s))[0] for s in model.protocol.sulci if not s.through
    }
    scores["density"] = (length / surface.area, length / surface.vertex_areas[cortex].sum())

    reference, labeling = json.loads((data / "reference-gyri.json").read_text())["gyri"], hemisphere.label()
    sulci = {sulcus.name: sulcus.expected if sulcus.missing else sulcus.vertices for sulcus in hemisphere.sulci()}
    masks = {name: labeling.labels == label for label, name in enumerate(labeling.regions)}
    is_scored = truth != regions.index("pericalcarine")
    for source, guide in (("default", masks), ("sulci alone", None)):
        result = parcellate(solver, sulci, read_gyri(DEFAULT_GYRI), cortex=cortex, regions=guide)
        ours = {name: is_scored & (result.labels == result.names.index(name) + 1) for name in reference}
        scores[source] = {
            name: dice(surface, ours[name].astype(int), np.isin(regions, parts)[truth].astype(int), 2)[1]
            for name, parts in reference.items()
        }
    return scores


if __name__ == "__main__":
    run_parts(
        [cross_validation, skeletons_and_gyri, noisy_box],
        sys.argv[3:],
        Path(sys.argv[1]),
        Path(sys.argv[2]),
    )
