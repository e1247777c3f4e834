"""What each column of each table means. The sidecars and the manual are made from here."""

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

# column: (description, unit)
COMMON = {
    "name": ("The sulcus, region, gyrus or lobe.", ""),
    "notes": ("Why values of this row are n/a, or should not be trusted.", ""),
}
SULCI = {
    "length_mm": (
        f"Length of the main line, {_SMOOTHED}, interruptions included. Morphologist's length is another quantity: "
        "that of the line where the fold meets the brain's hull, summed over all pieces and branches.",
        "mm",
    ),
    "normalised_length_mm": ("That length after scaling the white surface to an area of 90,000 mm^2.", "mm"),
    "mean_depth_mm": (f"{_STRAIGHT} Mean over 100 evenly spaced points of the main line.", "mm"),
    "max_depth_mm": ("The greatest of those 100 depths.", "mm"),
    "width_mm": (
        f"{_WIDTH} Area-weighted median over the banks; 0 where they touch. Nearest to calcSulc's width.",
        "mm",
    ),
    "fold_area_mm2": (
        "White-surface area of both banks: the sulcal region that is nearer to its fundi than to any other. "
        "Morphologist's surface also counts both faces of a fold, but on the sheet midway between the banks.",
        "mm^2",
    ),
    "thickness_mm": (f"Cortical thickness over the banks. {_AREA_WEIGHTED} {_THICKNESS}", "mm"),
    "interruptions": ("Stretches of the main line that leave the sulcal region and come within 5 mm of the hull.", ""),
    "branches": (
        "Parts of its own fundi that leave the main line and get 10 mm to its side while they are still 4 mm deep. "
        "A furrow that only climbs a bank is none.",
        "",
    ),
    "pits": (f"{_PITS} Those that lie in this sulcus.", ""),
    "confidence": (
        "The expected share of its fundus that keeps its name in another reconstruction of the same brain. For the "
        "curves of --detection paper, the estimated chance that the curve lies within a mean 3 mm of the true one.",
        "",
    ),
    "fundi_length_mm": (f"Length of all its fundi, side branches included, {_SMOOTHED}.", "mm"),
    "mean_geodesic_depth_mm": (
        f"{_GEODESIC} Mean over the same 100 points. Morphologist's depth runs within the fold's sheet from the "
        "outside of the brain, and is averaged over the bottom of every branch.",
        "mm",
    ),
    "max_geodesic_depth_mm": ("The greatest of those 100 depths.", "mm"),
    "width_coverage": ("The share of the pial banks' area at which a width was found.", ""),
    "opening_mm": (
        "The fluid that those chords sweep, over the area of one face of the sheet midway. Morphologist's opening is "
        "the same ratio, found in voxels: twice the fluid over the area of both faces.",
        "mm",
    ),
    "fundus_thickness_mm": ("Cortical thickness along its fundi.", "mm"),
    "first_bank_thickness_mm": (
        "Thickness of the anterior, superior or lateral bank, as the list of sulci says.",
        "mm",
    ),
    "second_bank_thickness_mm": ("Thickness of the other bank.", "mm"),
    "present": ("1 if it was found, and 0 for a variable sulcus with under 6 mm of fundus (paracingulate: 20 mm).", ""),
    "corrected": ("1 if the user's corrections changed it, and else 0.", ""),
}
PROFILE = {
    "position": ("Point 1 to 100, evenly spaced from the start of the main line to its end.", ""),
    "depth_mm": (_STRAIGHT, "mm"),
    "geodesic_depth_mm": (_GEODESIC, "mm"),
    "width_mm": (f"{_WIDTH} Median over the banks within 2.5 mm of this point along the line.", "mm"),
}
PITS = {
    "name": ("pit_1 is the deepest. The number is that of its basin.", ""),
    "vertex": (f"{_PITS} The pit's vertex in the input mesh.", ""),
    **dict.fromkeys("xyz", ("In the input mesh's coordinates.", "mm")),
    "depth_mm": ("Straight distance to the hull.", "mm"),
    "basin_area_mm2": ("White-surface area of its basin.", "mm^2"),
    "sulcus": ("The sulcus on whose banks it lies; n/a in a fold that has no name.", ""),
}
REGIONS = {
    "area_mm2": ("White-surface area. Each vertex counts for a third of its triangles.", "mm^2"),
    "thickness_mm": (f"Cortical thickness where it is not zero. {_AREA_WEIGHTED} {_THICKNESS}", "mm"),
    "grey_volume_mm3": ("Volume between the white and pial surfaces, summed over the triangles' prisms.", "mm^3"),
    "curvature_per_mm": (
        f"Mean curvature at the skeleton's scale, positive on gyri. {_AREA_WEIGHTED} It is neither FreeSurfer's curv "
        "nor its MeanCurv.",
        "1/mm",
    ),
    "crown_length_mm": (f"Length of the gyral skeleton inside it, {_SMOOTHED}.", "mm"),
    "local_gyrification": (
        "Pial area within 25 mm of the nearest point of the pial hull, over the hull's area there. FreeSurfer's local "
        f"gyrification index is similar, but not the same. {_AREA_WEIGHTED}",
        "",
    ),
}
SCN = REGIONS | {"confidence": ("The Dice overlap with the true region that the model's probabilities expect.", "")}
GYRI = REGIONS | {
    "ribbon_volume_mm3": ("Volume of the ribbon's grey-matter voxels that are geodesically nearest to it.", "mm^3"),
    "ribbon_thickness_mm": ("That volume over the white-surface area.", "mm"),
}
HEMISPHERE = {
    "cortex_area_mm2": ("White-surface area without the medial wall.", "mm^2"),
    **{
        f"{kind}_{column}": (f"{text} the {kind} skeleton.", unit)
        for kind in ("sulcal", "gyral")
        for column, text, unit in (
            ("length_mm", f"Length, {_SMOOTHED}, of", "mm"),
            ("branches", "Branches of", ""),
            ("components", "Connected pieces of", ""),
            ("loops", "Independent loops of", ""),
        )
    },
    "gyrification_index": ("Area of the whole pial surface over that of its 15 mm closing.", ""),
    "pits": (_PITS, ""),
}
QUALITY = {
    "euler_number": ("Vertices less edges plus faces of the input mesh; 2 for a sound hemisphere.", ""),
    "components": ("Connected pieces of the input mesh.", ""),
    "holes": ("Open borders of the input mesh.", ""),
    "handles": ("Genus of the input mesh.", ""),
    "template_fit": ("Correlation of the folding with the template's, after registration.", ""),
    "shape_distance_mm": ("Root mean square distance to the template's shape, after scaling and an affine fit.", "mm"),
    "folding_strength_per_mm": (
        "Root mean square of the mean curvature by area, at the standard size. Low for a smoothed surface.",
        "1/mm",
    ),
    "label_confidence": ("Mean confidence of the regions.", ""),
    "sulcus_confidence": ("Mean confidence of the sulci that were found.", ""),
    "sulci_missing": ("Sulci that every brain has, but that were not found.", ""),
    "sulcus_label_distance_mm": (
        "Distance from the regions' borders to the fundi that they follow: the mean of each sulcus's median.",
        "mm",
    ),
    "corrected_handles": (
        "Handles that were removed to make this surface: from the segmentation, or from surf/?h.orig.nofix.",
        "",
    ),
    "corrected_volume_mm3": ("White matter that was added to or taken from the segmentation for that.", "mm^3"),
    "local_misfit": (
        "The greatest distance of any patch of cortex from its place in sound brains, in standard deviations.",
        "",
    ),
    "misfit_area_mm2": ("Cortex whose misfit is beyond that of sound brains. What lies there is n/a.", "mm^2"),
    "volume_warnings": ("Warnings about the label volume from which the surfaces were made. Any is a flag.", ""),
}
OUTLIERS = {
    "side_difference": ("|L - R| / ((L + R) / 2) of the cortex's area.", ""),
    "worst_z": ("The highest robust z-score (median and MAD) among the scores, each signed so that high is bad.", ""),
    "outlier": ("1 if there is a flag, and else 0.", ""),
    "flags": ("The scores whose z exceeds 3.5, and those that are poor in any cohort.", ""),
    "warnings": ("The warnings of the hemisphere's own run, as in its report.", ""),
}
GROUP_KEYS = {
    "participant_id": ("The subject.", ""),
    "session_id": ("The session, if there is one.", ""),
    **{entity: (f"The scan's {entity}- label, if it has one.", "") for entity in ("task", "acq", "ce", "rec", "run")},
    "hemi": ("L or R.", ""),
}
STATUS = {
    "status": ("done, failed, missing, or stale if its input has changed or gone since.", ""),
    "reason": ("Why it is not done.", ""),
    "warnings": OUTLIERS["warnings"],
}
REVIEW = {
    "sulci_rated": ("Sulci of this hemisphere that have a rating.", ""),
    "sulci_rejected": ("Those whose values were set to n/a for it.", ""),
    "raters": ("Who rated them.", ""),
}
RELIABILITY = {
    "table": ("The table that holds the measure.", ""),
    "measure": ("Its column.", ""),
    "pairs": ("Pairs of scans of one hemisphere in which it has a value.", ""),
    "people": ("The people behind those pairs.", ""),
    "median_difference": ("Median of |a - b| over their mean. A sulcus that was found only once counts as 2.", ""),
    "p90_difference": ("Its 90th percentile.", ""),
    "icc": ("One-way intraclass correlation, ICC(1,1). It needs three pairs.", ""),
}
TABLES = {"sulci": SULCI, "scn": SCN, "gyri": GYRI, "lobes": GYRI, "hemisphere": HEMISPHERE}


def sidecar_columns(columns: dict[str, tuple[str, str]]) -> dict[str, dict[str, str]]:
    """Column definitions as BIDS writes them."""
    return {
        name: {"Description": text} | ({"Units": unit} if unit else {})
        for name, (text, unit) in (COMMON | columns).items()
    }
