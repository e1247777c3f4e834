"""Write every result of one hemisphere. The workflows call the same writers, each in a step of its own."""

from typing import Any

from sulcflow.outputs.figures import write_figures
from sulcflow.outputs.folder import MeshFolder
from sulcflow.outputs.fsaverage import write_fsaverage_results
from sulcflow.outputs.gyri import write_gyri
from sulcflow.outputs.measures import write_measures, write_table
from sulcflow.outputs.regions import write_regions
from sulcflow.outputs.sheets import write_sheets
from sulcflow.outputs.skeletons import write_skeletons
from sulcflow.outputs.sulci import write_sulci
from sulcflow.pipeline.analysis import Analysis
from sulcflow.pipeline.tables import Tables


def write_hemisphere(tables: Tables, folder: MeshFolder) -> None:
    analysis = tables.analysis
    write_skeletons(analysis, folder)
    if analysis.plan.fsaverage:
        write_fsaverage_results(analysis, folder)
    if analysis.plan.scn:
        write_regions(analysis, folder)
    if analysis.plan.sulci:
        write_sulci(analysis, folder)
    if analysis.plan.sheets:
        write_sheets(analysis, folder)
    if analysis.plan.gyri:
        write_gyri(analysis, folder)
    write_measures(tables, folder)
    write_table(tables.qc, folder)
    write_figures(analysis, folder)


def with_findings(context: dict[str, Any], analysis: Analysis) -> dict[str, Any]:
    """The entries of a job's record, with those that only the analysis can give: the side and the fit."""
    findings = {"Hemisphere": context["Hemisphere"] or analysis.side}
    if analysis.has_common_space:
        findings |= {"TemplateFit": analysis.registration.fit, "PoorFit": analysis.fits_badly}
    return context | findings
