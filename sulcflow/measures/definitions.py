"""What each column of each table means. The sidecars and the manual are made from here."""

_AREA_WEIGHTED = "Mean weighted by white-surface vertex area."
_THICKNESS = "From the thickness file, or else the mean of the white-to-pial and pial-to-white nearest distances."
_SMOOTHED = "along the smoothed points on the white surface"

# column: (description, unit)
COMMON = {
    "name": ("The sulcus, region, gyrus or lobe.", ""),
    "notes": ("Why values of this row are n/a, or should not be trusted.", ""),
}
SULCI = {
    "length_mm": (f"Length {_SMOOTHED}, interruptions included.", "mm"),
    "normalised_length_mm": ("Length after scaling the white surface to an area of 90,000 mm^2.", "mm"),
    "mean_depth_mm": (
        "Straight distance to the white surface's 15 mm closing. Mean over 100 evenly spaced points.",
        "mm",
    ),
    "max_depth_mm": ("The greatest of those 100 depths.", "mm"),
    "width_mm": ("Gap to the facing pial bank, along the pial normal. Area-weighted median over the fold.", "mm"),
    "fold_area_mm2": (
        "White-surface area of the fold: the sulcal region within 15 mm of the curve, and nearest to this sulcus.",
        "mm^2",
    ),
    "thickness_mm": (f"Cortical thickness over the fold. {_AREA_WEIGHTED} {_THICKNESS}", "mm"),
    "interruptions": ("Convex stretches of at least 3 mm between concave ones.", ""),
    "branches": ("Branches of the sulcal skeleton that end within 3 mm of the curve and reach 8 mm from it.", ""),
    "pits": ("Peaks of the depth profile that stand out by at least 2.5 mm.", ""),
    "confidence": ("Estimated chance that the curve lies within a mean 3 mm of the true one.", ""),
}
PROFILE = {
    "position": ("Point 1 to 100, evenly spaced from the sulcus's start to its end.", ""),
    "depth_mm": ("Straight distance to the white surface's 15 mm closing.", "mm"),
}
REGIONS = {
    "area_mm2": ("White-surface area. Each vertex counts for a third of its triangles.", "mm^2"),
    "thickness_mm": (f"Cortical thickness. {_AREA_WEIGHTED} {_THICKNESS}", "mm"),
    "grey_volume_mm3": ("Volume between the white and pial surfaces, summed over the triangles' prisms.", "mm^3"),
    "curvature_per_mm": (f"Mean curvature at the skeleton's scale, positive on gyri. {_AREA_WEIGHTED}", "1/mm"),
    "crown_length_mm": (f"Length of the gyral skeleton inside it, {_SMOOTHED}.", "mm"),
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
}
QUALITY = {
    "euler_number": ("Vertices less edges plus faces; 2 for a sound hemisphere.", ""),
    "components": ("Connected pieces of the mesh.", ""),
    "holes": ("Open borders of the mesh.", ""),
    "handles": ("Genus of the mesh.", ""),
    "template_fit": ("Correlation of the folding with the template's, after registration.", ""),
    "shape_distance_mm": ("Root mean square distance to the template's shape, after scaling and an affine fit.", "mm"),
    "folding_strength_per_mm": (
        "Root mean square of the mean curvature by area, at the standard size. Low for a smoothed surface.",
        "1/mm",
    ),
    "label_confidence": ("Mean confidence of the regions.", ""),
    "sulcus_confidence": ("Mean confidence of the sulci that were found.", ""),
    "sulci_missing": ("Sulci that were not found.", ""),
    "sulcus_label_distance_mm": ("Mean distance between each sulcus and the labelling's border for it.", "mm"),
}
OUTLIERS = {
    "worst_z": ("The highest robust z-score (median and MAD) among the scores, each signed so that high is bad.", ""),
    "outlier": ("1 if there is a flag, and else 0.", ""),
    "flags": ("The scores whose z exceeds 3.5, and a fit to the template that is poor in any cohort.", ""),
}
GROUP_KEYS = {
    "participant_id": ("The subject.", ""),
    "session_id": ("The session, if there is one.", ""),
    "hemi": ("L or R.", ""),
}
STATUS = {"status": ("done, failed or missing.", ""), "reason": ("Why it is not done.", "")}
TABLES = {"sulci": SULCI, "scn": SCN, "gyri": GYRI, "lobes": GYRI, "hemisphere": HEMISPHERE}


def sidecar_columns(columns: dict[str, tuple[str, str]]) -> dict[str, dict[str, str]]:
    """Column definitions as BIDS writes them."""
    return {
        name: {"Description": text} | ({"Units": unit} if unit else {})
        for name, (text, unit) in (COMMON | columns).items()
    }
