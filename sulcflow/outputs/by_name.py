"""The results that an analysis has, under the names in their files' endings. Calling an entry computes it."""

from collections.abc import Callable
from functools import partial

from sulcflow.inputs.atlas_entries import atlas_name
from sulcflow.inputs.own_sulci_entries import table_names
from sulcflow.outputs import fsaverage, gyri, measures, regions, skeletons, sulci
from sulcflow.outputs.folder import Curve, Labels, Overlay
from sulcflow.pipeline.analysis import Analysis
from sulcflow.pipeline.tables import Table, Tables


def tables(of: Tables) -> dict[str, Callable[[], Table]]:
    plan = of.analysis.plan
    names = ["hemisphere", "pits", "qc"]
    if plan.sulci:
        names += ["sulci", "profile"]
    if has_brainvisa(of.analysis):
        names.append("brainvisa")
    if has_brainvisa(of.analysis) and of.may_have_merged:
        names.append("merged")
    if of.has_aligned_profile:
        names.append("aligned_profile")
    if plan.scn:
        names.append("scn")
    if plan.gyri:
        names += ["gyri", "lobes"]
    found: dict[str, Callable[[], Table]] = {
        name: partial(_atlas_table, of, name) for name in _atlas_names(of.analysis)
    }
    found |= {name: partial(_own_table, of, name) for name in table_names(of.analysis.inputs.sources.own_sulci)}
    return found | {name: partial(getattr, of, name) for name in names}


def labels(analysis: Analysis) -> dict[str, Callable[[], Labels]]:
    found: dict[str, Callable[[Analysis], Labels]] = {
        "folds": skeletons.sulcal_and_gyral_regions,
        "sulcalskeleton": partial(skeletons.branch_labels, kind="sulcal"),
        "gyralskeleton": partial(skeletons.branch_labels, kind="gyral"),
        "basins": measures.basin_labels,
    }
    if analysis.plan.sulci:
        found |= {"sulci": sulci.main_lines, "sulcalfolds": sulci.banks}
    if has_brainvisa(analysis):
        found["brainvisa"] = sulci.brainvisa_walls
    if analysis.plan.scn:
        found["scn"] = regions.region_labels
    if analysis.plan.gyri:
        found |= {"gyri": gyri.gyrus_labels, "lobes": gyri.lobe_labels}
    found |= {name: partial(_atlas_labels, name=name) for name in _atlas_names(analysis)}
    return {name: partial(result, analysis) for name, result in found.items()}


def overlays(analysis: Analysis) -> dict[str, Callable[[], Overlay | None]]:
    return {
        "curvature": partial(skeletons.curvature_overlay, analysis),
        "depth": partial(skeletons.depth_overlay, analysis),
        "geodesicdepth": partial(measures.geodesic_depth_overlay, analysis),
        "gyrification": partial(measures.gyrification_overlay, analysis),
    }


def curves(analysis: Analysis) -> dict[str, Callable[[], list[Curve]]]:
    found: dict[str, Callable[[], list[Curve]]] = {
        "sulcalskeleton": partial(skeletons.branch_curves, analysis, "sulcal"),
        "gyralskeleton": partial(skeletons.branch_curves, analysis, "gyral"),
    }
    if analysis.plan.sulci:
        found["sulci"] = partial(sulci.sulcus_curves, analysis)
    if has_brainvisa(analysis):
        found["brainvisa"] = partial(sulci.brainvisa_curves, analysis)
    if analysis.plan.scn:
        found["scn"] = partial(regions.border_curves, analysis)
    if analysis.plan.gyri and (analysis.inputs.sources.sulci_from or analysis.parameters.gyral_limits == "sheets"):
        found["gyri"] = partial(gyri.limit_curves, analysis)
    return found


def has_brainvisa(analysis: Analysis) -> bool:
    """Whether it will have ``planned_brainvisa_sulci``. This computes nothing."""
    return analysis.plan.sulci and analysis.plan.brainvisa and analysis.has_brainvisa_names


def _atlas_names(analysis: Analysis) -> list[str]:
    return list(map(atlas_name, analysis.inputs.sources.atlases))


def _atlas_table(of: Tables, name: str) -> Table:
    return of.atlases[name]


def _own_table(of: Tables, name: str) -> Table:
    return of.own_sulci[name]


def _atlas_labels(analysis: Analysis, name: str) -> Labels:
    return fsaverage.atlas_labels(next(atlas for atlas in analysis.atlases if atlas.name == name))
