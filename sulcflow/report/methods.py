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
_LABELING = {
    "learned": "joint label fusion (Wang et al. 2013), refined by a learned classifier",
    "fusion": "joint label fusion (Wang et al. 2013)",
    "vote": "a majority vote of the training hemispheres",
    "network": "fitting a sulcal curve network (Yang et al. 2012) from that registration",
    "paper": "fitting a sulcal curve network (Yang et al. 2012) from a rigid alignment",
}


def describe_methods(records: list[dict[str, Any]]) -> tuple[str, list[str]]:
    """The paragraph and its references. Jobs that differ each add their own sentence."""
    text = " ".join(dict.fromkeys(sentence for record in records for sentence in _sentences(record)))
    return text, sorted(row["reference"] for row in read_table(DATA / "references.tsv") if row["citation"] in text)


def _sentences(record: dict[str, Any]) -> list[str]:
    provenance, ran = record["Provenance"], record["Workflows"]
    values = provenance["Parameters"]
    sentences = [
        f"Cortical folding was analysed with sulcflow {provenance['Software']['sulcflow']}, built on Nipype "
        "(Gorgolewski et al. 2011)."
    ]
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
        sentences.append(f"Regions were model-labelled by {_LABELING[values['labeling']]}.")
    if "sulci" in ran:
        how = "jointly, by belief propagation over" if values["detection"] == "joint" else "independently, from"
        sentences.append(f"Named sulci were detected {how} boosted candidate curves (Shi et al. 2007).")
        if record["Corrected"]:
            sentences.append("Some were traced again through points that the user gave.")
    if "gyri" in ran:
        source = "the detected sulci" if values["sulci_source"] == "detected" else "user-supplied sulci"
        sentences.append(f"Gyri were defined between {source} by geodesic Voronoi diagrams (Cachia et al. 2003).")
    if "medial" in ran:
        sentences.append(_MEDIAL.format_map(values))
    return sentences
