"""Accuracy that `sulcflow evaluate` does not cover:  python benchmarks/accuracy.py DATA EVALUATION [PART ...]

EVALUATION is that command's output on DATA/dkt. Its models have not seen the subjects of their fold.
"""

import json
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from common import run_parts, show

# isort: split
import cat_surf
import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation
from taubin import ridge_disturbance

from sulcflow.gyri import parcellate
from sulcflow.hemisphere import register
from sulcflow.io.definitions import read_gyri
from sulcflow.io.manifest import DEFAULT_GYRI
from sulcflow.io.models import Model
from sulcflow.io.surfaces import read_surface
from sulcflow.io.vertex_data import read_annotation, renumber
from sulcflow.measures.accuracy import border_points, dice
from sulcflow.mesh import Surface, mean_curvature
from sulcflow.mesh.borders import trace_borders
from sulcflow.mesh.chains import length_of, smooth_points
from sulcflow.mesh.repair import repair
from sulcflow.skeleton import extract_skeleton, segment_folds
from sulcflow.sulci.protocol import curve_from_labels

SIX_GYRI = {
    "precentral": ["precentral"],
    "postcentral": ["postcentral"],
    "superior_frontal": ["superiorfrontal"],
    "middle_frontal": ["caudalmiddlefrontal", "rostralmiddlefrontal"],
    "superior_temporal": ["superiortemporal", "transversetemporal"],
    "middle_temporal": ["middletemporal"],
}
BRAINVISA = {
    "central": "S.C._",
    "superior_temporal": "S.T.s._",
    "cingulate": "F.C.M.",
    "collateral": "F.Coll.",
    "calcarine": "F.Cal.",
}
BRAINVISA |= {"parieto_occipital": "F.P.O.", "olfactory": "S.Olf."}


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
    for source in ("detected", "reference"):
        means = np.mean(scores[source].tolist(), axis=0)
        show(
            f"Dice of the six gyri, from {source} sulci",
            f"{means.mean():.3f} {dict(zip(SIX_GYRI, means.round(3).tolist(), strict=True))}",
        )


def other_brains(data: Path, evaluation: Path) -> None:
    surface = read_surface(data / "subjects/subject1/surf/lh.white").surface
    found = register(surface).label()
    truth, names = read_annotation(data / "subjects/subject1/label/lh.aparc.DKTatlas.annot", surface.n_vertices)
    truth = renumber(truth, names, found.regions)
    show("Dice with FreeSurfer's DKT labels on subject1", f"{dice(surface, found.labels, truth, 32)[1:].mean():.3f}")
    same, order = np.arange(surface.n_vertices), np.random.default_rng(0).permutation(surface.n_vertices)
    decimated = repair(*cat_surf.reduce_mesh(surface.vertices.copy(), surface.faces.copy(), 64_000)).surface
    changes = {
        "rotated by 30 degrees": (
            surface.moved(Rotation.from_rotvec(np.full(3, np.pi / 6 / 3**0.5)).apply(surface.vertices.copy())),
            same,
        ),
        "scaled by 0.8": (surface.moved(0.8 * surface.vertices), same),
        "renumbered": (Surface(surface.vertices[order], np.argsort(order)[surface.faces]), order),
        f"decimated to {decimated.n_vertices} vertices": (
            decimated,
            KDTree(surface.vertices).query(decimated.vertices)[1],
        ),
    }
    for name, (changed, origin) in changes.items():
        changed = changed.moved(changed.vertices.astype(np.float32))  # as a file would store it
        show(
            f"  with its own result when {name}",
            f"{dice(changed, register(changed).label().labels, found.labels[origin], 32)[1:].mean():.3f}",
        )

    named = json.loads((data / "brainvisa/hemi-L_sulci.json").read_text())
    for sulcus in register(read_surface(data / "brainvisa/hemi-L_white.surf.gii").surface).sulci():
        if start := BRAINVISA.get(sulcus.name):
            bottom = np.concatenate(
                [fold for key in named if f"{key}_".startswith(start) for fold in named[key]["bottom_xyz"]]
            )
            there, back = (
                np.median(KDTree(bottom).query(sulcus.points)[0]),
                np.median(KDTree(sulcus.points).query(bottom)[0]),
            )
            show(f"Median from {sulcus.name} to BrainVISA's voxels, and back", f"{there:.1f}, {back:.1f} mm")


def noisy_box(data: Path, evaluation: Path) -> None:
    for name, share in ridge_disturbance().items():
        show(f"Ridge points that noise changes, over the clean ones: {name}", f"{share:.2f}")


def _score_hemisphere(data: Path, evaluation: Path, subject: str, side: str, fold: int) -> dict[str, object]:
    folder, short, model = data / "dkt" / subject, f"{side.lower()}h", Model(evaluation / f"fold-{fold}")
    surface = read_surface(folder / f"surf/{short}.white").surface
    truth, regions = read_annotation(folder / f"label/{short}.DKT31.annot", surface.n_vertices)
    hemisphere, curvature = register(surface, model=model), mean_curvature(surface, scale_mm=1.5)
    solver, cortex = hemisphere.solver, hemisphere.label().labels > 0
    branches = extract_skeleton(solver, segment_folds(surface, curvature, cortex=cortex), guide=curvature).branches
    tree, length = (
        KDTree(surface.vertices[np.concatenate(branches)]),
        sum(length_of(smooth_points(surface.vertices[b])) for b in branches),
    )
    scores: dict[str, object] = {
        s.name: tree.query(border_points(surface, truth, regions, s))[0] for s in model.protocol.sulci if not s.through
    }
    scores["density"] = (length / surface.area, length / surface.vertex_areas[cortex].sum())

    borders, gyri, sources = trace_borders(surface, truth), read_gyri(DEFAULT_GYRI), defaultdict(dict)
    for found, definition in zip(hemisphere.sulci(), model.protocol.sulci, strict=True):
        sources["detected"][found.name] = found.vertices
        sources["reference"][found.name] = curve_from_labels(solver, curvature, truth, borders, regions, definition)
    for source, sulci in sources.items():
        result = parcellate(solver, sulci, gyri, cortex=cortex)
        pairs = (
            (result.labels == result.names.index(name) + 1, np.isin(regions, parts)[truth])
            for name, parts in SIX_GYRI.items()
        )
        scores[source] = [dice(surface, ours.astype(int), theirs.astype(int), 2)[1] for ours, theirs in pairs]
    return scores


if __name__ == "__main__":
    run_parts(
        [cross_validation, skeletons_and_gyri, other_brains, noisy_box],
        sys.argv[3:],
        Path(sys.argv[1]),
        Path(sys.argv[2]),
    )
