"""Measure each named sulcus on its own fold."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, mask_of
from sulcflow.measures.anatomy import NO_PIAL, Anatomy, Missing, Row
from sulcflow.measures.definitions import SULCI
from sulcflow.measures.width import Gaps, measure_gaps
from sulcflow.mesh.chains import CURVE_POINTS, arc_length, length_of, resample, smooth_points
from sulcflow.space.grid import STANDARD_AREA_MM2
from sulcflow.sulci.banks import first_and_second_bank
from sulcflow.sulci.nomenclature import Name, Nomenclature
from sulcflow.sulci.tracing import ABSENT, Sulcus

_BRANCH_REACH_MM, _LEAST_BRANCH_DEPTH_MM = 10.0, 4.0  # a side branch gets this far aside while it is this deep
_LEAST_COVERAGE = 0.1  # of the banks, below which a width would describe only a corner of the fold
_PROFILE_WINDOW_MM = 2.5  # to either side of a point of the width's profile
_PIT_REACH_MM = 5.0  # from a pit that lies on a buried gyrus to the banks that it belongs to


class _Samples(NamedTuple):
    """The pial vertices over one sulcus's banks."""

    areas: Floats
    along_mm: Floats  # where on the main line each lies
    gaps: Gaps


def measure_sulci(
    anatomy: Anatomy, sulci: Sequence[Sulcus], nomenclature: Nomenclature = ()
) -> tuple[list[Row], list[Row]]:
    """A row for each sulcus, and one for each point of its profile. The ``nomenclature`` tells the banks apart."""
    pits, samples = sulci_of_pits(anatomy, sulci), _sample_widths(anatomy, sulci)
    entries = {entry.name: entry for entry in nomenclature}
    rows, profiles = [], []
    for index, sulcus in enumerate(sulci):
        profile = _profile(anatomy, sulcus, samples.get(index))
        for place in range(CURVE_POINTS):
            profiles.append({"name": sulcus.name, "position": place + 1} | {k: v[place] for k, v in profile.items()})
        row: Row = {"name": sulcus.name} | dict.fromkeys(SULCI, Missing(sulcus.missing))
        if sulcus.missing == ABSENT:
            row["present"] = 0
        if not sulcus.missing:
            row |= _size(anatomy, sulcus, profile) | _width(samples.get(index))
            row |= _thickness(anatomy, sulcus, entries.get(sulcus.name))
            row["interruptions"] = len(sulcus.interruptions)
            row["branches"] = count_side_branches(anatomy, sulcus)
            row["pits"] = int(np.sum(pits == index))
            row["confidence"] = Missing("corrected by the user") if sulcus.corrected else sulcus.confidence
            row["present"] = 1
        rows.append(row | {"corrected": int(sulcus.corrected)})
    return rows, profiles


def sulci_of_pits(anatomy: Anatomy, sulci: Sequence[Sulcus]) -> Ints:
    """The position in ``sulci`` of each pit's sulcus; -1 in a fold that has no name."""
    owners = np.where(anatomy.sulcal, len(sulci), -1)
    for index, sulcus in enumerate(sulci):
        owners[sulcus.banks] = index
    folds = np.flatnonzero(owners >= 0)
    found = anatomy.solver.march(folds, max_distance=_PIT_REACH_MM).carry(owners[folds])[anatomy.pits.vertices]
    return np.where(found < len(sulci), found, -1)


def _profile(anatomy: Anatomy, sulcus: Sulcus, samples: _Samples | None) -> dict[str, Floats]:
    profile = {name: np.full(CURVE_POINTS, np.nan) for name in ("depth_mm", "geodesic_depth_mm", "width_mm")}
    if sulcus.missing:
        return profile
    depths = np.column_stack([anatomy.depth[sulcus.vertices], anatomy.geodesic_depth[sulcus.vertices]])
    profile["depth_mm"], profile["geodesic_depth_mm"] = resample(sulcus.points, values=depths).T
    if samples is not None:
        found = np.isfinite(samples.gaps.width)
        along, widths = samples.along_mm[found], samples.gaps.width[found]
        for place, middle in enumerate(np.linspace(0, length_of(sulcus.points), CURVE_POINTS)):
            if len(near := widths[np.abs(along - middle) <= _PROFILE_WINDOW_MM]):
                profile["width_mm"][place] = np.sort(near)[len(near) // 2]
    return profile


def _size(anatomy: Anatomy, sulcus: Sulcus, profile: dict[str, Floats]) -> Row:
    white, length = anatomy.white, length_of(sulcus.points)
    return {
        "length_mm": length,
        "normalised_length_mm": length * np.sqrt(STANDARD_AREA_MM2 / white.area),
        "fundi_length_mm": sum(length_of(smooth_points(white.vertices[chain])) for chain in sulcus.fundi),
        "mean_depth_mm": profile["depth_mm"].mean(),
        "max_depth_mm": profile["depth_mm"].max(),
        "mean_geodesic_depth_mm": profile["geodesic_depth_mm"].mean(),
        "max_geodesic_depth_mm": profile["geodesic_depth_mm"].max(),
        "fold_area_mm2": white.vertex_areas[sulcus.banks].sum() if len(sulcus.banks) else Missing("it has no fold"),
    }


def _sample_widths(anatomy: Anatomy, sulci: Sequence[Sulcus]) -> dict[int, _Samples]:
    if anatomy.pial is None:
        return {}
    owners = np.full(anatomy.white.n_vertices, -1)
    for index, sulcus in enumerate(sulci):
        owners[sulcus.banks] = index
    vertices = np.flatnonzero(owners[anatomy.white_under_pial] >= 0)
    below, gaps = anatomy.white_under_pial[vertices], measure_gaps(anatomy.pial, vertices)
    samples = {}
    for index in np.unique(owners[below]).tolist():
        own, points = owners[below] == index, sulci[index].points
        along = arc_length(points)[KDTree(points).query(anatomy.white.vertices[below[own]])[1]]
        samples[index] = _Samples(anatomy.pial.vertex_areas[vertices[own]], along, Gaps(*(part[own] for part in gaps)))
    return samples


def _width(samples: _Samples | None) -> Row:
    if samples is None:
        return dict.fromkeys(("width_mm", "width_coverage", "opening_mm"), NO_PIAL)
    found = np.isfinite(samples.gaps.width)
    coverage = np.average(found, weights=samples.areas + 1e-12)
    if coverage < _LEAST_COVERAGE:
        apart = Missing("its banks do not face each other")
        return {"width_mm": apart, "width_coverage": coverage, "opening_mm": apart}
    widths, areas = samples.gaps.width[found], samples.areas[found]
    # Each patch of bank casts a shadow on the sheet midway between the banks, and half of a chord's fluid is its own.
    shadows = areas * samples.gaps.squareness[found]
    return {
        "width_mm": float(np.quantile(widths, 0.5, weights=areas, method="inverted_cdf")),
        "width_coverage": coverage,
        "opening_mm": np.average(widths, weights=shadows),
    }


def _thickness(anatomy: Anatomy, sulcus: Sulcus, entry: Name | None) -> Row:
    white, size = anatomy.white, anatomy.white.n_vertices
    fundus = mask_of(np.concatenate([np.empty(0, int), *sulcus.fundi]), size)
    row: Row = {
        "thickness_mm": anatomy.mean_thickness(mask_of(sulcus.banks, size)),
        "fundus_thickness_mm": anatomy.mean_thickness(fundus),
    }
    columns = ("first_bank_thickness_mm", "second_bank_thickness_mm")
    if entry is None or anatomy.pose is None or not len(sulcus.banks):
        return row | dict.fromkeys(columns, Missing("its banks cannot be told apart"))
    banks = (mask_of(bank, size) for bank in first_and_second_bank(white, sulcus, entry, anatomy.pose))
    return row | {column: anatomy.mean_thickness(bank) for column, bank in zip(columns, banks, strict=True)}


def count_side_branches(anatomy: Anatomy, sulcus: Sulcus) -> int:
    """Parts of its own fundi that leave the main line and cut into a gyrus. A furrow up a bank only climbs."""
    on_line = set(sulcus.vertices.tolist())
    edges = [edge for chain in sulcus.fundi for edge in pairwise(chain.tolist()) if not set(edge) <= on_line]
    graph = nx.Graph(edge for edge in edges if on_line.isdisjoint(edge))
    roots = {vertex for edge in edges if not on_line.isdisjoint(edge) for vertex in edge}
    line, count = KDTree(anatomy.white.vertices[sulcus.vertices]), 0
    for part in (list(part) for part in nx.connected_components(graph) if part & roots):
        gap, nearest = line.query(anatomy.white.vertices[part])
        climb = anatomy.depth[sulcus.vertices[nearest]] - anatomy.depth[part]
        is_aside = gap**2 - climb**2 >= _BRANCH_REACH_MM**2
        count += bool(np.any(is_aside & (anatomy.depth[part] >= _LEAST_BRANCH_DEPTH_MM)))
    return count
