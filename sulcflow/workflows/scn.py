"""The steps of the gyral labelling."""

from pathlib import Path

from nipype import Workflow

from sulcflow.interfaces.export import ExportRegions
from sulcflow.interfaces.scn import BoundRegions, EstimateRegions, LabelRegions
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.workflows.building import fields, new_workflow, node


def init_labeling_steps_wf(parameters: Parameters, model: Path, name: str = "scn_labeling_wf") -> Workflow:
    """See ``init_scn_labeling_wf``."""
    workflow = new_workflow(name)
    inputnode = fields(
        "inputnode", ["mesh", "description", "alignment", "probabilities", "landmarks", "labeling", "side"]
    )
    outputnode = fields("outputnode", ["labeling", "results"])
    export = node(ExportRegions, "export_regions", model=Path(model))
    workflow.connect([
        (inputnode, export, [("mesh", "mesh"), ("alignment", "alignment"), ("side", "side")]),
        (export, outputnode, [("results", "results")]),
    ])  # fmt: skip
    if parameters.labeling == DEFAULTS.labeling:  # the preparation needed it for the medial wall
        workflow.connect([
            (inputnode, export, [("labeling", "labeling"), ("landmarks", "landmarks"), ("description", "description")]),
            (inputnode, outputnode, [("labeling", "labeling")]),
        ])  # fmt: skip
        return workflow

    estimate = node(EstimateRegions, "estimate_variant", parameters, model=Path(model))
    label = node(LabelRegions, "label_variant", model=Path(model))
    bound = node(BoundRegions, "bound_variant")
    workflow.connect([
        (inputnode, estimate, [("alignment", "alignment")]),
        (inputnode, label, [
            ("mesh", "mesh"),
            ("description", "description"),
            ("alignment", "alignment"),
            ("probabilities", "believed"),
        ]),
        (estimate, label, [("out_file", "chosen")]),
        (inputnode, bound, [("mesh", "mesh"), ("labeling", "bounded")]),
        (label, bound, [("out_file", "labeling")]),
        (bound, export, [("out_file", "labeling")]),
        (bound, outputnode, [("out_file", "labeling")]),
    ])  # fmt: skip
    return workflow
