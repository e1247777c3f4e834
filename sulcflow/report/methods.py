"""A methods paragraph that describes what actually ran."""

from typing import Any

_REFERENCES = {
    "Shi et al. 2008": "Shi Y, Thompson PM, Dinov I, Toga AW (2008). Hamilton-Jacobi skeleton on cortical surfaces. IEEE TMI 27(5).",
    "Shi et al. 2007": "Shi Y, Tu Z, Reiss AL, Dutton RA, Lee AD, Galaburda AM, Dinov I, Thompson PM, Toga AW (2007). "
    "Joint sulci detection using graphical models and boosted priors. IPMI, LNCS 4584.",
    "Yang et al. 2012": "Yang Z, Carass A, Chen C, Prince JL (2012). Simultaneous cortical surface labeling and sulcal curve "
    "extraction. Proc SPIE 8314. doi:10.1117/12.910552.",
    "Cachia et al. 2003": "Cachia A, Mangin JF, Rivière D, Papadopoulos-Orfanos D, Kherif F, Bloch I, Régis J (2003). A generic "
    "framework for the parcellation of the cortical surface into gyri using geodesic Voronoï diagrams. Medical Image Analysis 7(4).",
    "Reniers et al.": "Reniers D, Jalba A, Telea A. Robust classification and analysis of anatomical surfaces using 3D skeletons.",
    "Wang et al. 2013": "Wang H, Suh JW, Das SR, Pluta JB, Craige C, Yushkevich PA (2013). Multi-atlas segmentation with joint "
    "label fusion. IEEE TPAMI 35(3).",
    "Yeo et al. 2010": "Yeo BTT, Sabuncu MR, Vercauteren T, Ayache N, Fischl B, Golland P (2010). Spherical demons: fast "
    "diffeomorphic landmark-free surface registration. IEEE TMI 29(3).",
    "Gorgolewski et al. 2011": "Gorgolewski K, Burns CD, Madison C, Clark D, Halchenko YO, Waskom ML, Ghosh SS (2011). Nipype: a "
    "flexible, lightweight and extensible neuroimaging data processing framework in Python. Frontiers in Neuroinformatics 5:13.",
}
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
    return text, sorted(reference for citation, reference in _REFERENCES.items() if citation in text)


def _sentences(record: dict[str, Any]) -> list[str]:
    provenance, ran = record["Provenance"], record["Workflows"]
    values = provenance["Parameters"]
    sentences = [
        f"Cortical folding was analysed with sulcflow {provenance['Software']['sulcflow']}, built on Nipype (Gorgolewski et al. 2011)."
    ]
    if "TemplateFit" in record:
        sentences.append(
            "Each white surface was mapped to a sphere and registered to a group template by spherical demons (Yeo et al. 2010), "
            f"with model {provenance['ModelDigest'][:12]}. Its training data: {record['ModelCredit'].rstrip('.')}."
        )
    if "skeleton" in ran:
        feature = {"overlay": "a user-supplied map", "depth": "sulcal depth", "blend": "a blend of curvature and depth"}
        sentences.append(
            f"Sulcal and gyral regions were separated by a graph cut on {feature.get(values['feature'], 'mean curvature')} "
            + "(curvature from the {curvature_method} at {curvature_scale_mm:g} mm, λ = {smoothness_mm:g} mm), and thinned to "
            "Hamilton-Jacobi skeletons (Shi et al. 2008; flux percentile {flux_percentile:g}, curvature guidance {guidance:g}, "
            "S0 = {min_branch_mm:g} mm).".format(**values)
        )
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
        sentences.append(
            "The medial skeleton of the segmentation was simplified at τ = {tau_mm:g} mm, and its boundary classified into ridges and "
            "fundi (Reniers et al.; τn = {tau_noise_mm:g} mm, τe = {tau_edge_mm:g} mm, importance capped at {max_importance_mm:g} mm).".format(
                **values
            )
        )
    return sentences
