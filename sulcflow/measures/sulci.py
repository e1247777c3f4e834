"""Measures of named sulci."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Mask, dot, norm
from sulcflow.measures.anatomy import NO_PIAL, Anatomy, Missing, Row, finish_row
from sulcflow.measures.definitions import SULCI
from sulcflow.mesh.chains import CURVE_POINTS, length_of, resample
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.mesh.surface import Surface
from sulcflow.space.grid import STANDARD_AREA_MM2
from sulcflow.sulci.tracing import Sulcus

_FOLD_REACH_MM = 15.0
_BRANCH_ROOT_MM, _BRANCH_REACH_MM = 3.0, 8.0
_PIT_MM = 2.5
_PROBES_MM = (0.5, 1, 2, 3, 4.5, 6, 8, 10, 13, 16)
_WIDTH_SAMPLES = 600


def measure_sulci(anatomy: Anatomy, solver: FastMarching, sulci: Sequence[Sulcus]) -> list[Row]:
    owner = np.full(anatomy.white.n_vertices + 1, -1)
    for index, sulcus in enumerate(sulci):
        owner[sulcus.vertices] = index
    sources = np.flatnonzero(owner >= 0)
    folds = owner[
        np.append(sources, -1)[solver.march(sources, domain=anatomy.sulcal, max_distance=_FOLD_REACH_MM).source]
    ]
    pial = None if anatomy.pial is None else (anatomy.pial, KDTree(anatomy.pial.vertices, balanced_tree=False))
    rows = []
    for index, sulcus in enumerate(sulci):
        if sulcus.missing:
            rows.append(finish_row(sulcus.name, dict.fromkeys(SULCI, Missing(sulcus.missing))))
            continue
        fold, profile, length = (
            (folds == index) & anatomy.sulcal,
            depth_profile(anatomy, sulcus),
            length_of(sulcus.points),
        )
        no_fold = Missing("it crosses no sulcal region")
        values = {
            "length_mm": length,
            "normalised_length_mm": length * np.sqrt(STANDARD_AREA_MM2 / anatomy.white.area),
            "mean_depth_mm": profile.mean(),
            "max_depth_mm": profile.max(),
            "width_mm": NO_PIAL if pial is None else bank_gap(*pial, fold[anatomy.white_under_pial]),
            "fold_area_mm2": anatomy.white.vertex_areas[fold].sum() if fold.any() else no_fold,
            "thickness_mm": anatomy.mean(anatomy.thickness, fold) if fold.any() else no_fold,
            "interruptions": len(sulcus.interruptions),
            "branches": _side_branches(anatomy, solver, sulcus),
            "pits": count_peaks(profile, _PIT_MM),
            "confidence": Missing("corrected by the user") if sulcus.corrected else sulcus.confidence,
        }
        rows.append(finish_row(sulcus.name, values))
    return rows


def depth_profile(anatomy: Anatomy, sulcus: Sulcus) -> Floats:
    if sulcus.missing:
        return np.full(CURVE_POINTS, np.nan)
    return resample(sulcus.points, values=anatomy.depth[sulcus.vertices, None])[:, 0]


def bank_gap(pial: Surface, tree: KDTree, fold: Mask) -> float | Missing:
    """Step out along each normal until the nearest vertex is one that faces back."""
    members = np.flatnonzero(fold)
    members = members[:: max(len(members) // _WIDTH_SAMPLES, 1)]
    points, normals, gaps = pial.vertices[members], pial.normals[members], np.full(len(members), np.nan)
    tolerance = max(1.5, float(np.sqrt(pial.area / pial.n_vertices)))
    for probe in _PROBES_MM:
        todo = np.flatnonzero(np.isnan(gaps))
        other = tree.query(points[todo] + probe * normals[todo])[1]
        offset = pial.vertices[other] - points[todo]
        ahead = dot(offset, normals[todo])
        facing = (dot(pial.normals[other], normals[todo]) < -0.7) & (
            norm(offset - ahead[:, None] * normals[todo]) < tolerance
        )
        gaps[todo[facing]] = ahead[facing].clip(0)
    found = np.isfinite(gaps)
    if found.sum() < 10:
        return Missing("its banks do not face each other")
    return float(np.quantile(gaps[found], 0.5, weights=pial.vertex_areas[members[found]], method="inverted_cdf"))


def count_peaks(profile: Floats, prominence: float) -> int:
    """How often the profile rises and then falls by at least ``prominence``."""
    peaks, rising, extreme = 0, False, profile[0]
    for value in profile:
        extreme = max(extreme, value) if rising else min(extreme, value)
        if abs(value - extreme) >= prominence:
            peaks, rising, extreme = peaks + rising, not rising, value
    return peaks


def _side_branches(anatomy: Anatomy, solver: FastMarching, sulcus: Sulcus) -> int:
    away = solver.march(sulcus.vertices, max_distance=_BRANCH_REACH_MM).distance
    branches = anatomy.sulcal_skeleton.branches
    return sum(min(away[b[0]], away[b[-1]]) <= _BRANCH_ROOT_MM and bool(np.isinf(away[b]).any()) for b in branches)
