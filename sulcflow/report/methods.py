"""A methods paragraph that describes what actually ran."""

from typing import Any

from sulcflow.io.manifest import DATA
from sulcflow.io.tables import read_table

_SKELETON = (
    "Sulcal and gyral regions were separated by a graph cut on {feature} (curvature from the {curvature_method} at "
    "{curvature_scale_mm:g} mm, λ = {smoothness_mm:g} mm), and thinned to Hamilton-Jacobi skeletons (Shi et al. 2008; "
    "flux percentile {flux_percentile:g}, curvature guidance {guidance:g}, S0 = {min_branch_mm:g} mm)."
)
_MEDIAL = (
    "The medial skeleton of the segmentation was simplified at τ = {tau_mm:g} mm, and its boundary classified into "
    "ridges and fundi (Reniers et al.; τn = {tau_noise_mm:g} mm, τe = {tau_edge_mm:g} mm, importance capped at "
    "{max_importance_mm:g} mm)."
)
_SHEETS = (
    "The sheet of each sulcus was taken from the medial skeleton of the space around the white surface, simplified at "
    "τ = {sheet_tau_mm:g} mm (Reniers et al.), and named after its walls."
)
_AS_PUBLISHED = (
    "Named sulci were chosen among candidate curves by boosted potentials and belief propagation, from their "
    "coordinates alone (Shi et al. 2007)."
)
_AS_PEOPLE = (
    "After a registration to fsaverage (Fischl et al. 1999), each piece of the sulcal skeleton was model-labelled with "
    "one of the 62 BrainVISA names of the ENIGMA protocol (Pizzagalli et al. 2020), from a prior that was learned from "
    "NeuroSpin's atlas of named sulci (Perrot et al. 2011). The plain names followed from these and from the Destrieux "
    "atlas (Destrieux et al. 2010)."
)
_AS_PEOPLE_DECIDED = {
    "independent": "",
    "joint": " Belief propagation along the fundi (after Shi et al. 2007) named the pieces of a fold together.",
    "boosted": " Boosted classifiers revised the plain names, and belief propagation along the fundi named the pieces "
    "of a fold together (after Shi et al. 2007).",
}
_TOGETHER = (
    "Where a person had several scans, their folds were named together, with no scan favoured, and each scan was then "
    "measured on its own surface."
)
# For the records of releases that had no BrainVISA names.
_FOLDS = (
    "Each piece of the sulcal skeleton was named from the priors of the Destrieux atlas (Destrieux et al. 2010), after "
    "a registration to fsaverage (Fischl et al. 1999)"
)
_DECIDED = {
    "independent": ".",
    "joint": ". Belief propagation along the fundi (after Shi et al. 2007) settled the doubtful ones.",
    "boosted": ", and by boosted classifiers, with belief propagation between the pieces (after Shi et al. 2007).",
}
_CURVES = {
    "joint": "Named sulci were chosen among candidate curves (Shi et al. 2007), mainly by their closeness to the "
    "borders of the labelled regions.",
    "independent": "Named sulci were chosen among candidate curves by boosted classifiers (Shi et al. 2007).",
}
_LABELING = {
    "learned": "fitting a sulcal curve network (Yang et al. 2012) to joint label fusion (Wang et al. 2013) that a "
    "learned classifier had refined",
    "refined": "joint label fusion (Wang et al. 2013), refined by a learned classifier",
    "fusion": "joint label fusion (Wang et al. 2013)",
    "vote": "a majority vote of the training hemispheres",
    "network": "fitting a sulcal curve network (Yang et al. 2012) from that registration",
    "paper": "fitting a sulcal curve network (Yang et al. 2012) from a rigid alignment",
    "published": "fitting a sulcal curve network to the curvature until it converged (Yang et al. 2012)",
}

# By the value of --gyral-seeds. The records of earlier releases have none.
_GUIDANCE = {
    "guided": "ended at their border wherever no sulcus bounded it",
    None: "was seeded inside those",
}


def describe_methods(records: list[dict[str, Any]]) -> tuple[str, list[str]]:
    """The paragraph and its references. Jobs that differ each add their own sentence."""
    text = " ".join(dict.fromkeys(sentence for record in records for sentence in _sentences(record)))
    return text, sorted(row["reference"] for row in read_table(DATA / "references.tsv") if row["citation"] in text)


def _sentences(record: dict[str, Any]) -> list[str]:
    provenance = record["Provenance"]
    ran = record["Workflows"]
    values = provenance["Parameters"]
    sentences = [
        f"Cortical folding was analysed with sulcflow {provenance['Software']['sulcflow']}, built on Nipype "
        "(Gorgolewski et al. 2011)."
    ]
    if values.get("surfaces") == "segmentation":
        sentences.append("White and pial surfaces were reconstructed from a segmentation of the brain.")
    if "TemplateFit" in record:
        sentences.append(
            "Each white surface was mapped to a sphere and registered to a group template by spherical demons "
            "(Yeo et al. 2010), "
            f"with model {provenance['ModelDigest'][:12]}. Its training data: {record['ModelCredit'].rstrip('.')}."
        )
    if "skeleton" in ran:
        feature = {"overlay": "a user-supplied map", "depth": "sulcal depth", "blend": "a blend of curvature and depth"}
        sentences.append(_SKELETON.format_map(values | {"feature": feature.get(values["feature"], "mean curvature")}))
    if "scn" in ran:
        has_network = any(output["Path"].endswith("_network.json") for output in record["Outputs"])
        variant = "refined" if values["labeling"] == "learned" and not has_network else values["labeling"]
        sentences.append(f"Regions were model-labelled by {_LABELING[variant]}.")
    if "sulci" in ran:
        if provenance.get("BrainvisaAtlas"):
            sentences.append(_AS_PEOPLE + _AS_PEOPLE_DECIDED[values["detection"]])
        elif provenance.get("NamesFolds"):
            sentences.append(_FOLDS + _DECIDED[values["detection"]])
        elif values["detection"] == "published":
            sentences.append(_AS_PUBLISHED)
        else:
            sentences.append(_CURVES["independent" if values["detection"] == "independent" else "joint"])
        if record.get("NamedTogether"):
            sentences.append(_TOGETHER)
        if record["Corrected"]:
            sentences.append("Some were corrected by the user.")
    if atlases := values.get("atlases"):
        sentences.append(f"Atlases ({', '.join(atlases)}) were carried over from fsaverage (Fischl et al. 1999).")
    if own_sulci := record.get("OwnSulci"):
        sentences.append(
            f"Sulci that the user supplied as labels ({', '.join(own_sulci)}) were measured on each surface."
        )
    if "medial" in ran:
        sentences.append((_SHEETS if "skeleton" in ran else _MEDIAL).format_map(values))
    if "gyri" in ran:
        sentences += _about_gyri(provenance)
    return sentences


def _about_gyri(provenance: dict[str, Any]) -> list[str]:
    values = provenance["Parameters"]
    is_detected = values["sulci_source"] == "detected"
    detected = (
        "the projected bottoms of those sheets" if values.get("gyral_limits") == "sheets" else "the detected sulci"
    )
    source = detected if is_detected else "user-supplied sulci"
    sentences = [f"Gyri were defined between {source} by geodesic Voronoi diagrams (Cachia et al. 2003)."]
    seeds = values.get("gyral_seeds")
    if is_detected and provenance.get("NamesFolds") and seeds != "published":
        sentences.append(f"A gyrus that names labelled regions, as the default ones do, {_GUIDANCE[seeds]}.")
    return sentences
