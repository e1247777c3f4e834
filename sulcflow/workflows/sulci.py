"""The steps that name the sulci."""

from pathlib import Path

from nipype import Workflow

from sulcflow.interfaces.export import ExportSulci
from sulcflow.interfaces.sulci import CorrectSulci, DetectSulci
from sulcflow.parameters import Parameters
from sulcflow.workflows.building import fields, new_workflow, node


def init_sulci_steps_wf(parameters: Parameters, model: Path, name: str = "joint_sulci_wf") -> Workflow:
    """See ``init_joint_sulci_wf``."""
    workflow = new_workflow(name)
    needed = ["mesh", "description", "alignment", "probabilities"]
    inputnode = fields("inputnode", [*needed, "registration", "cortex", "depth", "side", "corrections"])
    outputnode = fields("outputnode", ["sulci", "results"])
    detect = node(DetectSulci, "detect_sulci", parameters, model=Path(model))
    correct = node(CorrectSulci, "correct_sulci")
    export = node(ExportSulci, "export_sulci")
    workflow.connect([
        (inputnode, detect, [
            ("mesh", "mesh"),
            ("description", "description"),
            ("alignment", "alignment"),
            ("probabilities", "probabilities"),
            ("registration", "registration"),
            ("cortex", "cortex"),
            ("depth", "depth"),
        ]),
        (inputnode, correct, [("mesh", "mesh"), ("corrections", "corrections")]),
        (detect, correct, [("out_file", "sulci")]),
        (inputnode, export, [
            ("mesh", "mesh"),
            ("description", "description"),
            ("alignment", "alignment"),
            ("side", "side"),
        ]),
        (correct, export, [("out_file", "sulci")]),
        (correct, outputnode, [("out_file", "sulci")]),
        (export, outputnode, [("results", "results")]),
    ])  # fmt: skip
    return workflow
