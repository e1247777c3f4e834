"""What each column of each table means. The tables of measures, the sidecars and the manual are made from here.

The order of a table's entries is that of its columns. A new one goes at the end, since some programs read by position.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from sulcflow.measures import (
    hemisphere_measures,
    landmarks,
    merged,
    paracingulate,
    region_measures,
    sheets,
    sulcus_measures,
)
from sulcflow.measures.rows import Missing


class Column(NamedTuple):
    """A column whose values are filled in elsewhere.

    Attributes
    ----------
    description : str
        What it holds, in words for the user.
    unit : str
        Empty for text, a count or a ratio.
    """

    description: str
    unit: str


class Measure(NamedTuple):
    """A column of a table of sulci, regions or the hemisphere, with the function that computes it.

    Attributes
    ----------
    description : str
        What it holds, in words for the user.
    unit : str
        Empty for a count or a ratio.
    function : callable
        It has the column's name. It takes a ``SulcusAnatomy`` or several, a ``NamedSheet``, a ``Region``, an
        ``Anatomy``, the paracingulate's row or a sulcus's floor, according to the table. It returns a number, the word
        for a class, or ``Missing``.
    is_size : bool
        Whether the ratio of two values means something, so that the group level gives the measure an asymmetry index.
        It is false for a measure that has a sign, and for a flag or a score.
    even_if_missing : bool
        Whether the function is also called for a sulcus that was not found. Otherwise such a sulcus gets n/a.
    """

    description: str
    unit: str
    function: Callable[[Any], float | str | Missing]
    is_size: bool = True
    even_if_missing: bool = False


Columns = Mapping[str, Column | Measure]  # by the columns' names

_AREA_WEIGHTED = "Mean weighted by white-surface vertex area."
_THICKNESS = "From the thickness file, or else the mean of the white-to-pial and pial-to-white nearest distances."
_SMOOTHED = "along the smoothed points on the white surface"
_STRAIGHT = "Straight distance from the fundus to the hull, which is the white surface's 15 mm closing."
_GEODESIC = "Distance along the white surface from the fundus to the hull, like Mindboggle's geodesic depth."
_WIDTH = "Chord between the pial banks that meets both at the same angle, found by casting rays up to 25 mm."
_PITS = (
    "Sulcal pits, by a watershed of the depth smoothed at 2.5 mm, below 4 mm. A basin joins a deeper one if its "
    "ridge is under 2.5 mm and it has under 30 mm^2 or lies within 15 mm (Im et al. 2010; brain-slam floods another "
    "depth)."
)
_ENTITIES = ("task", "acq", "ce", "rec", "run")  # those of BIDS that can tell the scans of a session apart

COMMON = {
    "name": Column("The sulcus, region, gyrus or lobe.", ""),
    "notes": Column("Why values of this row are n/a, or should not be trusted.", ""),
}
SULCI: dict[str, Measure] = {
    "length_mm": Measure(
        f"Length of the main line, {_SMOOTHED}, interruptions included. For Morphologist's length, see hull_length_mm.",
        "mm",
        sulcus_measures.length_mm,
    ),
    "normalised_length_mm": Measure(
        "That length after scaling the white surface to an area of 90,000 mm^2.",
        "mm",
        sulcus_measures.normalised_length_mm,
    ),
    "mean_depth_mm": Measure(
        f"{_STRAIGHT} Mean over 100 evenly spaced points of the main line.",
        "mm",
        sulcus_measures.mean_depth_mm,
    ),
    "max_depth_mm": Measure(
        "The greatest of those 100 depths.",
        "mm",
        sulcus_measures.max_depth_mm,
    ),
    "width_mm": Measure(
        f"{_WIDTH} Area-weighted median over the banks; 0 where they touch. Nearest to calcSulc's width.",
        "mm",
        sulcus_measures.width_mm,
    ),
    "fold_area_mm2": Measure(
        "White-surface area of both banks: the sulcal region that is nearer to its fundi than to any other. "
        "For Morphologist's surface, see wall_area_mm2.",
        "mm^2",
        sulcus_measures.fold_area_mm2,
    ),
    "thickness_mm": Measure(
        f"Cortical thickness over the banks. {_AREA_WEIGHTED} {_THICKNESS}",
        "mm",
        sulcus_measures.thickness_mm,
    ),
    "interruptions": Measure(
        "Stretches of the main line that leave the sulcal region and come within 5 mm of the hull.",
        "",
        sulcus_measures.interruptions,
    ),
    "branches": Measure(
        "Parts of its own fundi that leave the main line and get 10 mm to its side while they are still 4 mm deep. "
        "A furrow that only climbs a bank is none.",
        "",
        sulcus_measures.branches,
    ),
    "pits": Measure(
        f"{_PITS} Those that lie in this sulcus.",
        "",
        sulcus_measures.pits,
    ),
    "confidence": Measure(
        "The Dice overlap that it is expected to have with the sulcus that an anatomist would give this name. For the "
        "curves of --detection paper, the estimated chance that the curve lies within a mean 3 mm of the true one. "
        "Those of --detection published have none.",
        "",
        sulcus_measures.confidence,
        is_size=False,
    ),
    "fundi_length_mm": Measure(
        f"Length of all its fundi, side branches included, {_SMOOTHED}.",
        "mm",
        sulcus_measures.fundi_length_mm,
    ),
    "mean_geodesic_depth_mm": Measure(
        f"{_GEODESIC} Mean over the same 100 points. For Morphologist's depth, see bottom_depth_mm.",
        "mm",
        sulcus_measures.mean_geodesic_depth_mm,
    ),
    "max_geodesic_depth_mm": Measure(
        "The greatest of those 100 depths.",
        "mm",
        sulcus_measures.max_geodesic_depth_mm,
    ),
    "width_coverage": Measure(
        "The share of the pial banks' area at which a width was found.",
        "",
        sulcus_measures.width_coverage,
        is_size=False,
    ),
    "opening_mm": Measure(
        "ENIGMA's width: the fluid that such chords sweep between the whole walls, over the area of one face of the "
        "sheet midway. A chord of over 5 mm that leaves the fold does not count.",
        "mm",
        sulcus_measures.opening_mm,
    ),
    "fundus_thickness_mm": Measure(
        "Cortical thickness along its fundi.",
        "mm",
        sulcus_measures.fundus_thickness_mm,
    ),
    "first_bank_thickness_mm": Measure(
        "Thickness of the anterior, superior or lateral bank, as the list of sulci says.",
        "mm",
        sulcus_measures.first_bank_thickness_mm,
    ),
    "second_bank_thickness_mm": Measure(
        "Thickness of the other bank.",
        "mm",
        sulcus_measures.second_bank_thickness_mm,
    ),
    "present": Measure(
        "1 if it was found, and 0 for a variable sulcus with under 6 mm of fundus (paracingulate: 20 mm).",
        "",
        sulcus_measures.present,
        is_size=False,
        even_if_missing=True,
    ),
    "corrected": Measure(
        "1 if the user's corrections changed it, and else 0.",
        "",
        sulcus_measures.corrected,
        is_size=False,
        even_if_missing=True,
    ),
    "hull_length_mm": Measure(
        "ENIGMA's length: that of all its pieces and branches where they meet the hull. It is half the mean length of "
        "the depth's contours on its walls from 2 to 6 mm, or higher in a fold under 8 mm deep. A buried fold has 0.",
        "mm",
        sulcus_measures.hull_length_mm,
    ),
    "bottom_depth_mm": Measure(
        "ENIGMA's mean depth: the distance along the white surface from the hull to the bottom of all its pieces and "
        "branches. A stretch counts as much as the walls that stand on it.",
        "mm",
        sulcus_measures.bottom_depth_mm,
    ),
    "wall_area_mm2": Measure(
        "ENIGMA's surface: the white-surface area of both walls, which are the banks and the cortex above them up to "
        "2 mm below the hull.",
        "mm^2",
        sulcus_measures.wall_area_mm2,
    ),
}
SHEETS: dict[str, Measure] = {
    "sheet_area_mm2": Measure(
        "Area of one face of its medial sheet, which lies midway between its walls and reaches the brain's hull. "
        "Morphologist's surface counts both faces. Compare wall_area_mm2.",
        "mm^2",
        sheets.sheet_area_mm2,
    ),
    "sheet_depth_mm": Measure(
        "Mean distance within the sheets from its bottom voxels to that hull, which lies 2.5 mm outside the white "
        "matter's 10 mm closing. A sheet ends about as far above the fundus, so this is near mean_depth_mm. It is less "
        "than bottom_depth_mm, which runs along the curved walls. Only bottoms that are 5.5 mm deep count.",
        "mm",
        sheets.sheet_depth_mm,
    ),
    "sheet_top_length_mm": Measure(
        "Length of the line where its sheet meets that hull: the sheet's area from 1 to 4 mm below it, divided by "
        "3 mm. Compare hull_length_mm.",
        "mm",
        sheets.sheet_top_length_mm,
    ),
}
MERGED: dict[str, Measure] = {
    "hull_length_mm": Measure(
        "ENIGMA's length, where the folds meet the hull: the sum over the BrainVISA sulci that it holds.",
        "mm",
        merged.hull_length_mm,
    ),
    "bottom_depth_mm": Measure(
        "ENIGMA's mean depth: the mean over those sulci, weighted by their walls' areas.",
        "mm",
        merged.bottom_depth_mm,
    ),
    "wall_area_mm2": Measure(
        "ENIGMA's surface: the sum of their walls' areas.",
        "mm^2",
        merged.wall_area_mm2,
    ),
    "opening_mm": Measure(
        "ENIGMA's width: the fluid of all of them, over the area of one face of their sheets.",
        "mm",
        merged.opening_mm,
    ),
    "corrected": Measure(
        "1 if the user's corrections changed any of those sulci, and else 0.",
        "",
        merged.corrected,
        is_size=False,
        even_if_missing=True,
    ),
}
NAMED_TOGETHER = {"named_together": Column("The scans whose sulci were named together, this one among them.", "")}
PROFILE = {
    "position": Column("Point 1 to 100, evenly spaced from the start of the main line to its end.", ""),
    "depth_mm": Column(_STRAIGHT, "mm"),
    "geodesic_depth_mm": Column(_GEODESIC, "mm"),
    "width_mm": Column(f"{_WIDTH} Median over the banks within 2.5 mm of this point along the line.", "mm"),
}
_DEEPEST = "The greatest in this cross-section of the banks."
ALIGNED_PROFILE = {
    "position": Column("Cross-section 1 to 100 along the sulcus's usual course, the same place in everyone.", ""),
    "depth_mm": Column(f"{_STRAIGHT} {_DEEPEST}", "mm"),
    "geodesic_depth_mm": Column(f"{_GEODESIC} {_DEEPEST}", "mm"),
    "width_mm": Column(f"{_WIDTH} Median over the banks within about 2.5 mm of this cross-section.", "mm"),
}
PITS = {
    "name": Column("pit_1 is the deepest. The number is that of its basin.", ""),
    "vertex": Column(f"{_PITS} The pit's vertex in the input mesh.", ""),
    **dict.fromkeys("xyz", Column("In the input mesh's coordinates.", "mm")),
    "depth_mm": Column("Straight distance to the hull.", "mm"),
    "basin_area_mm2": Column("White-surface area of its basin.", "mm^2"),
    "sulcus": Column("The sulcus on whose banks it lies; n/a in a fold that has no name.", ""),
}
REGIONS: dict[str, Measure] = {
    "area_mm2": Measure(
        "White-surface area. Each vertex counts for a third of its triangles.",
        "mm^2",
        region_measures.area_mm2,
    ),
    "thickness_mm": Measure(
        f"Cortical thickness where it is not zero. {_AREA_WEIGHTED} {_THICKNESS}",
        "mm",
        region_measures.thickness_mm,
    ),
    "grey_volume_mm3": Measure(
        "Volume between the white and pial surfaces, summed over the triangles' prisms.",
        "mm^3",
        region_measures.grey_volume_mm3,
    ),
    "curvature_per_mm": Measure(
        f"Mean curvature at the skeleton's scale, positive on gyri. {_AREA_WEIGHTED} It is neither FreeSurfer's curv "
        "nor its MeanCurv.",
        "1/mm",
        region_measures.curvature_per_mm,
        is_size=False,
    ),
    "crown_length_mm": Measure(
        f"Length of the gyral skeleton inside it, {_SMOOTHED}.",
        "mm",
        region_measures.crown_length_mm,
    ),
    "local_gyrification": Measure(
        "Pial area within 25 mm of the nearest point of the pial hull, over the hull's area there. FreeSurfer's local "
        f"gyrification index is similar, but not the same. {_AREA_WEIGHTED}",
        "",
        region_measures.local_gyrification,
    ),
}
# Two tables have columns of their own after these. A later measure of every region follows those, and so moves none.
_FIRST_OF_REGIONS = dict(list(REGIONS.items())[: list(REGIONS).index("local_gyrification") + 1])
_ONLY_OF_SCN = {
    "confidence": Measure(
        "The Dice overlap with the true region that the model's probabilities expect.",
        "",
        region_measures.confidence,
        is_size=False,
    )
}
_ONLY_OF_GYRI = {
    "ribbon_volume_mm3": Measure(
        "Volume of the ribbon's grey-matter voxels that are geodesically nearest to it.",
        "mm^3",
        region_measures.ribbon_volume_mm3,
    ),
    "ribbon_thickness_mm": Measure(
        "That volume over the white-surface area.",
        "mm",
        region_measures.ribbon_thickness_mm,
    ),
}
SCN: dict[str, Measure] = _FIRST_OF_REGIONS | _ONLY_OF_SCN | REGIONS
GYRI: dict[str, Measure] = _FIRST_OF_REGIONS | _ONLY_OF_GYRI | REGIONS
HEMISPHERE: dict[str, Measure] = {
    "cortex_area_mm2": Measure(
        "White-surface area without the medial wall.", "mm^2", hemisphere_measures.cortex_area_mm2
    ),
    "sulcal_length_mm": Measure(
        f"Length, {_SMOOTHED}, of the sulcal skeleton.", "mm", hemisphere_measures.sulcal_length_mm
    ),
    "sulcal_branches": Measure("Branches of the sulcal skeleton.", "", hemisphere_measures.sulcal_branches),
    "sulcal_components": Measure("Connected pieces of the sulcal skeleton.", "", hemisphere_measures.sulcal_components),
    "sulcal_loops": Measure("Independent loops of the sulcal skeleton.", "", hemisphere_measures.sulcal_loops),
    "gyral_length_mm": Measure(
        f"Length, {_SMOOTHED}, of the gyral skeleton.", "mm", hemisphere_measures.gyral_length_mm
    ),
    "gyral_branches": Measure("Branches of the gyral skeleton.", "", hemisphere_measures.gyral_branches),
    "gyral_components": Measure("Connected pieces of the gyral skeleton.", "", hemisphere_measures.gyral_components),
    "gyral_loops": Measure("Independent loops of the gyral skeleton.", "", hemisphere_measures.gyral_loops),
    "gyrification_index": Measure(
        "Area of the whole pial surface over that of its 15 mm closing.", "", hemisphere_measures.gyrification_index
    ),
    "pits": Measure(_PITS, "", hemisphere_measures.pits),
}
PARACINGULATE: dict[str, Measure] = {
    "paracingulate_length_mm": Measure(
        "The length_mm of the paracingulate sulcus; n/a if it is absent.",
        "mm",
        paracingulate.paracingulate_length_mm,
    ),
    "paracingulate_class": Measure(
        "By that length: absent under 20 mm, present from 20 to 40 mm, and prominent over 40 mm (Yücel et al. 2001).",
        "",
        paracingulate.paracingulate_class,
        is_size=False,
    ),
}
_OF_CENTRAL = {
    "central_buried_gyrus_height_mm": Measure(
        "How far the floor of the central sulcus rises at the hand area, above the shallower of its upper and lower "
        "deep parts (the pli de passage fronto-pariétal moyen). 0 if it rises by under 0.5 mm.",
        "mm",
        landmarks.central_buried_gyrus_height_mm,
    ),
    "central_buried_gyrus_position": Measure(
        "The position of that gyrus's top in the aligned profile, from the upper end; n/a if there is none.",
        "",
        landmarks.central_buried_gyrus_position,
        is_size=False,
    ),
}
_OF_SUPERIOR_TEMPORAL = {
    "superior_temporal_middle_depth_mm": Measure(
        "Mean depth of the 45 mm of the superior temporal sulcus below Heschl's gyrus (Leroy et al. 2015): positions "
        "19 to 67 of its aligned profile. An interruption counts with the depth of its gyrus.",
        "mm",
        landmarks.superior_temporal_middle_depth_mm,
    ),
}
LANDMARKS_BY_SULCUS = {"central": _OF_CENTRAL, "superior_temporal": _OF_SUPERIOR_TEMPORAL}
LANDMARKS: dict[str, Measure] = _OF_CENTRAL | _OF_SUPERIOR_TEMPORAL
ETIV = {"etiv_mm3": Column("The estimated total intracranial volume, from FreeSurfer's stats.", "mm^3")}
# A later measure of the hemisphere follows the landmarks, and so moves no column.
_FIRST_OF_HEMISPHERE = dict(list(HEMISPHERE.items())[: list(HEMISPHERE).index("pits") + 1])
QUALITY = {
    "euler_number": Column("Vertices less edges plus faces of the input mesh; 2 for a sound hemisphere.", ""),
    "components": Column("Connected pieces of the input mesh.", ""),
    "holes": Column("Open borders of the input mesh.", ""),
    "handles": Column("Genus of the input mesh.", ""),
    "template_fit": Column("Correlation of the folding with the template's, after registration.", ""),
    "shape_distance_mm": Column(
        "Root mean square distance to the template's shape, after scaling and an affine fit.", "mm"
    ),
    "folding_strength_per_mm": Column(
        "Root mean square of the mean curvature by area, at the standard size. Low for a smoothed surface.",
        "1/mm",
    ),
    "label_confidence": Column("Mean confidence of the regions.", ""),
    "sulcus_confidence": Column("Mean confidence of the sulci that were found.", ""),
    "sulci_missing": Column("Sulci that every brain has, but that were not found.", ""),
    "sulcus_label_distance_mm": Column(
        "Distance from the regions' borders to the fundi that they follow: the mean of each sulcus's median.",
        "mm",
    ),
    "corrected_handles": Column(
        "Handles that were removed to make this surface: from the segmentation, or from surf/?h.orig.nofix.",
        "",
    ),
    "corrected_volume_mm3": Column("White matter that was added to or taken from the segmentation for that.", "mm^3"),
    "local_misfit": Column(
        "The greatest distance of any patch of cortex from its place in sound brains, in standard deviations.",
        "",
    ),
    "misfit_area_mm2": Column("Cortex whose misfit is beyond that of sound brains. What lies there is n/a.", "mm^2"),
    "volume_warnings": Column("Warnings about the label volume from which the surfaces were made. Any is a flag.", ""),
}
OUTLIERS = {
    "side_difference": Column("|L - R| / ((L + R) / 2) of the cortex's area.", ""),
    "worst_z": Column(
        "The highest robust z-score (median and MAD) among the scores, each signed so that high is bad.", ""
    ),
    "outlier": Column("1 if there is a flag, and else 0.", ""),
    "flags": Column("The scores whose z exceeds 3.5, and those that are poor in any cohort.", ""),
    "warnings": Column("The warnings of the hemisphere's own run, as in its report.", ""),
}
GROUP_KEYS = {
    "participant_id": Column("The subject.", ""),
    "session_id": Column("The session, if there is one.", ""),
    **{entity: Column(f"The scan's {entity}- label, if it has one.", "") for entity in _ENTITIES},
    "hemi": Column("L or R.", ""),
}
STATUS = {
    "status": Column("done, failed, missing, or stale if its input has changed or gone since.", ""),
    "reason": Column("Why it is not done.", ""),
    "warnings": OUTLIERS["warnings"],
}
REVIEW = {
    "sulci_rated": Column("Sulci of this hemisphere that have a rating.", ""),
    "sulci_rejected": Column("Those whose values were set to n/a for it.", ""),
    "raters": Column("Who rated them.", ""),
}
RELIABILITY = {
    "table": Column("The table that holds the measure.", ""),
    "measure": Column("Its column.", ""),
    "pairs": Column("Pairs of scans of one hemisphere in which it has a value.", ""),
    "people": Column("The people behind those pairs.", ""),
    "median_difference": Column(
        "Median of |a - b| over their mean. A sulcus that was found only once counts as 2.", ""
    ),
    "p90_difference": Column("Its 90th percentile.", ""),
    "icc": Column("One-way intraclass correlation, ICC(1,1). It needs three pairs.", ""),
}
TABLES = {
    "sulci": SULCI,
    "brainvisa": SULCI,
    "merged": MERGED,
    "scn": SCN,
    "gyri": GYRI,
    "lobes": GYRI,
    "hemisphere": _FIRST_OF_HEMISPHERE | PARACINGULATE | LANDMARKS | HEMISPHERE,
}


def sidecar_columns(columns: Columns) -> dict[str, dict[str, str]]:
    """Describe a table's columns as a BIDS sidecar does.

    Parameters
    ----------
    columns : mapping of str to Column or Measure
        The table's definitions, such as ``SULCI``.

    Returns
    -------
    dict
        For ``name``, ``notes`` and each of those columns, its ``Description``, and its ``Units`` if it has any.
    """
    sidecar = {}
    for name, column in {**COMMON, **columns}.items():
        sidecar[name] = {"Description": column.description}
        if column.unit:
            sidecar[name]["Units"] = column.unit
    return sidecar
