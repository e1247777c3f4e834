"""Measures of regions, gyri and whole hemispheres."""

from collections.abc import Sequence

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask
from sulcflow.gyri import Parcellation
from sulcflow.measures.anatomy import Anatomy, Missing, Row
from sulcflow.measures.definitions import GYRI, REGIONS
from sulcflow.scn.labeling import Labeling


def measure_region(anatomy: Anatomy, region: Mask) -> Row:
    """The columns of ``definitions.REGIONS`` for a region that is not empty."""
    volumes = anatomy.grey_volumes
    return {
        "area_mm2": anatomy.white.vertex_areas[region].sum(),
        "thickness_mm": anatomy.mean_thickness(region),
        "grey_volume_mm3": volumes if isinstance(volumes, Missing) else volumes[region].sum(),
        "curvature_per_mm": anatomy.mean(anatomy.curvature, region),
        "crown_length_mm": anatomy.crown_lengths[region].sum(),
        "local_gyrification": anatomy.mean(anatomy.local_gyrification, region),
    }


def measure_atlas(anatomy: Anatomy, labels: Ints, names: Sequence[str], listed: Sequence[int]) -> list[Row]:
    """A row for each of the ``listed`` labels."""
    absent = dict.fromkeys(REGIONS, Missing("the region was not found"))
    regions = ((names[label], labels == label) for label in listed)
    return [{"name": name} | (measure_region(anatomy, region) if region.any() else absent) for name, region in regions]


def measure_labeling(anatomy: Anatomy, labeling: Labeling) -> list[Row]:
    """A row for each region but the medial wall."""
    rows = measure_atlas(anatomy, labeling.labels, labeling.regions, range(1, len(labeling.regions)))
    for row, confidence in zip(rows, labeling.confidence[1:], strict=True):
        row["confidence"] = row["area_mm2"] if isinstance(row["area_mm2"], Missing) else confidence
    return rows


def measure_gyri(anatomy: Anatomy, gyri: Parcellation, ribbon_volumes: Floats | None) -> tuple[list[Row], list[Row]]:
    """Rows for the gyri and for their lobes. ``ribbon_volumes`` is in mm³ by label number."""
    lobes = gyri.merged_into_lobes()
    tables: tuple[list[Row], list[Row]] = ([], [])
    for table, parts in zip(tables, (gyri, lobes), strict=True):
        for number, (name, missing) in enumerate(zip(parts.names, parts.missing, strict=True), 1):
            values: Row = dict.fromkeys(GYRI, Missing(missing or "no ribbon volume"))
            if not missing:
                values |= measure_region(anatomy, region := parts.labels == number)
                if ribbon_volumes is not None:
                    volume = ribbon_volumes[np.isin(np.arange(len(ribbon_volumes)), gyri.labels[region])].sum()
                    values |= {"ribbon_volume_mm3": volume, "ribbon_thickness_mm": volume / values["area_mm2"]}
            table.append({"name": name} | values | {"notes": parts.notes[number - 1] if parts.notes else ""})
    return tables


def measure_hemisphere(anatomy: Anatomy) -> Row:
    row: Row = {"cortex_area_mm2": anatomy.white.vertex_areas[anatomy.cortex].sum()}
    for kind, skeleton in (("sulcal", anatomy.sulcal_skeleton), ("gyral", anatomy.gyral_skeleton)):
        row[f"{kind}_length_mm"] = anatomy.lengths_at_vertices(skeleton).sum()
        row[f"{kind}_branches"] = len(skeleton.branches)
        row[f"{kind}_components"], row[f"{kind}_loops"] = skeleton.components_and_loops()
    hull = anatomy.pial_hull
    if anatomy.pial is None or isinstance(hull, Missing):
        row["gyrification_index"] = hull
    else:
        row["gyrification_index"] = anatomy.pial.area / hull[1].sum()
    return {"name": "hemisphere"} | row | {"pits": len(anatomy.pits.vertices)}
