"""The steps of the Voronoi parcellation."""

from pathlib import Path

from nipype import Workflow

from sulcflow.interfaces.export import ExportGyri
from sulcflow.interfaces.gyri import CollectSulci, LabelRibbon, ParcellateGyri
from sulcflow.parameters import Parameters
from sulcflow.workflows.building import fields, new_workflow, node


def init_gyri_steps_wf(parameters: Parameters, definitions: Path, name: str = "gyral_parcellation_wf") -> Workflow:
    """See ``init_gyral_parcellation_wf``."""
    workflow = new_workflow(name)
    inputnode = fields(
        "inputnode", ["mesh", "cortex", "sulci", "labeling", "sulci_from", "ribbon", "alignment", "side"]
    )
    outputnode = fields("outputnode", ["gyri", "lines", "ribbon_labels", "results"])
    collect = node(CollectSulci, "collect_sulci", parameters)
    parcellate = node(ParcellateGyri, "parcellate_gyri", definitions=Path(definitions))
    ribbon = node(LabelRibbon, "label_ribbon")
    export = node(ExportGyri, "export_gyri")
    workflow.connect([
        (inputnode, collect, [("mesh", "mesh"), ("sulci_from", "sources")]),
        (inputnode, parcellate, [("mesh", "mesh"), ("cortex", "cortex"), ("sulci", "sulci"), ("labeling", "labeling")]),
        (collect, parcellate, [("out_file", "lines")]),
        (inputnode, ribbon, [("mesh", "mesh"), ("ribbon", "ribbon"), ("alignment", "alignment"), ("side", "side")]),
        (parcellate, ribbon, [("out_file", "gyri")]),
        (inputnode, export, [("mesh", "mesh"), ("alignment", "alignment"), ("side", "side")]),
        (collect, export, [("out_file", "lines")]),
        (parcellate, export, [("out_file", "gyri")]),
        (ribbon, export, [("out_file", "ribbon_labels")]),
        (collect, outputnode, [("out_file", "lines")]),
        (parcellate, outputnode, [("out_file", "gyri")]),
        (ribbon, outputnode, [("out_file", "ribbon_labels")]),
        (export, outputnode, [("results", "results")]),
    ])  # fmt: skip
    return workflow
