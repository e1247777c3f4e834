"""The experiment of Reniers et al., and our named sheets against those of Morphologist."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from brains import analysis_of
from common import show, timed
from nibabel.affines import apply_affine
from scipy.spatial import KDTree
from taubin import ridge_disturbance, taubin_curvature

from papers.panels import paint, put_together
from sulcflow.gyri import Projector, VoxelSulcus
from sulcflow.io.volumes import read_segmentation
from sulcflow.measures.accuracy import nearest_distances
from sulcflow.measures.definitions import SHEETS
from sulcflow.measures.rows import Missing
from sulcflow.measures.sheets import NamedSheet
from sulcflow.medial import classify_boundary, compute_importance
from sulcflow.medial.cropping import crop
from sulcflow.medial.meshing import object_mesh
from sulcflow.mesh import Surface, smooth
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.pipeline.analysis import Analysis
from sulcflow.report.figures import Canvas

NAMED = ("hemi-L", "named/sub-002/hemi-L", "named/sub-024/hemi-L", "named/sub-024/hemi-R")
_SCALES = {"fine": (9, 1.0), "middle": (14, 2.0), "coarse": (20, 3.0)}  # τ_n + τ_e, and the diffusion's width, in mm
_LEFT_WHITE_MATTER = 2
_LEAST_AREA_MM2 = 300  # of both faces; a smaller sulcus is one or two folds, whose name decides everything


def classifier(data: Path, panels: Path, figure: Path) -> None:
    """Figures 3 and 6 of the paper, and the robustness to noise that they are to show."""
    volume = read_segmentation(data / "volumes/bert.ribbon.mgz")
    spacing = volume.grid.spacing
    mask, _ = crop(volume.labels == _LEFT_WHITE_MATTER, spacing)
    importance = compute_importance(mask, spacing)
    voxels, faces = object_mesh(mask)
    is_right_handed = np.linalg.det(volume.grid.affine) > 0
    surface = Surface(apply_affine(volume.grid.affine, voxels), faces if is_right_handed else faces[:, ::-1])
    canvas = Canvas(surface, np.ones(surface.n_vertices), "L")
    _, nearest = KDTree(importance.boundary.voxels).query(voxels)
    curvature = taubin_curvature(surface)
    for name, (tau_mm, width_mm) in _SCALES.items():
        distance, _ = classify_boundary(importance, tau_noise_mm=5, tau_edge_mm=tau_mm - 5)
        maps = {"skeleton": np.nan_to_num(distance, posinf=0)[nearest], "taubin": smooth(surface, curvature, width_mm)}
        for method, values in maps.items():
            low, high = np.percentile(values, (5, 90))
            paint(canvas, (values - low) / (high - low), panels / f"{method}-{name}.png")
    titles = {"Taubin's curvature": "taubin", "The skeleton's classifier": "skeleton"}
    rows = {title: [panels / f"{method}-{name}.png" for name in _SCALES] for title, method in titles.items()}
    put_together(figure, rows, [f"diffused by {width:g} mm; τ = {tau} mm" for tau, width in _SCALES.values()])

    both, _ = crop(np.isin(volume.labels, (2, 41)), spacing)
    for name, parameters in (("as published", Parameters.as_published()), ("default", DEFAULTS)):
        for method, share in ridge_disturbance(parameters).items():
            show(f"{name}: ridge points that noise changes, {method}", f"{share:.2f}")
        cap_mm = parameters.max_importance_mm
        seconds, _ = timed(lambda cap_mm=cap_mm: compute_importance(both, spacing, max_importance_mm=cap_mm))
        show(f"{name}: the skeleton of a 256³ white matter, on one core", f"{seconds:.0f} s")


def _peoples_sheets(data: Path, name: str) -> pd.DataFrame:
    if name == "hemi-L":
        sulci = json.loads((data / "brainvisa/hemi-L_sulci.json").read_text())
        return pd.DataFrame({"name": sulcus} | entry for sulcus, entry in sulci.items())
    folds = pd.DataFrame(json.loads((data / f"brainvisa/{name}_folds.json").read_text()))
    return folds[folds.sheet_xyz.map(len) > 0]


def named_sheets(data: Path) -> None:
    measures = []
    for name in NAMED:
        analysis = analysis_of(data / f"brainvisa/{name}_white.surf.gii")
        folds = _peoples_sheets(data, name)
        names = np.array([sulcus.name for sulcus in analysis.sheet_sulci])
        is_named = analysis.sheet_names > 0
        ours = analysis.sheets.sheets.points[is_named]
        our_names = names[analysis.sheet_names[is_named] - 1]
        theirs = np.concatenate(folds.sheet_xyz.tolist())
        their_names = np.repeat(folds.name.to_numpy(), folds.sheet_xyz.map(len))
        counts = np.isin(their_names, names)  # people also use names that ENIGMA leaves out

        there, nearest_ours = KDTree(ours).query(theirs[counts])
        back, nearest_theirs = KDTree(theirs).query(ours)
        is_found = our_names[nearest_ours] == their_names[counts]
        is_right = (our_names == their_names[nearest_theirs])[counts[nearest_theirs]]
        distances = f"{np.median(there):.2f}, {np.median(back):.2f} mm"
        show(f"{name}: from theirs to ours, and back", f"{distances}; {is_found.mean():.1%}, {is_right.mean():.1%}")
        if name == "hemi-L":
            print("Each sulcus:", pd.Series(is_found).groupby(their_names[counts]).mean().round(2).to_dict())
            _projections(analysis, folds)
        else:
            measures += _measures(analysis, folds)
    table = pd.DataFrame(measures).dropna()
    for column, rows in table.groupby("column"):
        ratios = rows.ours / rows.theirs
        difference = (ratios / ratios.median() - 1).abs().median()
        show(f"{column} over Morphologist's; then the median difference", f"{ratios.median():.2f}; {difference:.0%}")


def _measures(analysis: Analysis, folds: pd.DataFrame) -> list[dict[str, object]]:
    rows = []
    for number, sulcus in enumerate(analysis.sheet_sulci, 1):
        of_sulcus = folds[folds.name == sulcus.name]
        sheet = NamedSheet(analysis.sheets.sheets, analysis.sheet_names == number)
        if of_sulcus.area_mm2.sum() < _LEAST_AREA_MM2 or not sheet.members.any():
            continue
        depth = (of_sulcus.mean_depth_mm * of_sulcus.bottom_voxels).sum() / of_sulcus.bottom_voxels.sum()
        one_face = of_sulcus.area_mm2.sum() / 2
        for (column, measure), theirs in zip(SHEETS.items(), (one_face, depth, of_sulcus.length_mm.sum()), strict=True):
            ours = measure.function(sheet)
            rows.append({"column": column, "ours": np.nan if isinstance(ours, Missing) else ours, "theirs": theirs})
    return rows


def _projections(analysis: Analysis, folds: pd.DataFrame) -> None:
    """Figure 8 of Cachia et al. (2003) as numbers: how near each projection brings bottom voxels to the fundi."""
    vertices = analysis.surface.vertices
    fundi = vertices[np.concatenate(analysis.fundi.pieces)]
    theirs = [VoxelSulcus(np.concatenate(row.bottom_xyz), np.array(row.sheet_xyz)) for row in folds.itertuples()]
    ours = list(analysis.voxel_sulci(analysis.sheet_sulci).values())
    for whose, sulci in (("Morphologist's", theirs), ("our", ours)):
        for projection in ("tangent", "curvature", "depth"):
            projector = Projector(analysis.solver, projection=projection)
            lines = np.concatenate([line for sulcus in sulci for line in projector.project(sulcus)])
            near = np.mean(nearest_distances(vertices[lines], fundi) <= 2)
            show(f"  {whose} bottoms within 2 mm of a fundus, by {projection}", f"{near:.0%}")
