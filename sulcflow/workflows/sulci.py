"""The workflow of the joint detection of sulci."""

from pathlib import Path

from nipype import Workflow

from sulcflow.interfaces.export import ExportSulci
from sulcflow.interfaces.sulci import CorrectSulci, DetectSulci
from sulcflow.io.manifest import DEFAULT_MODEL
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.workflows.building import into, new_workflow, node, ports, same


def init_joint_sulci_wf(
    *,
    parameters: Parameters = DEFAULTS,
    model: Path = DEFAULT_MODEL,
    corrections: Path | None = None,
    name: str = "joint_sulci_wf",
) -> Workflow:
    """Find and name the model's sulci (Shi et al. 2007), and apply the user's corrections.

    Inputs: ``mesh``, ``description``, ``alignment`` and ``probabilities``, and optionally ``side``.
    Outputs: ``sulci``, and the folder ``results``.
    """
    workflow = new_workflow(name)
    inputnode, outputnode = ports("mesh description alignment probabilities side", "sulci results")
    final = detect = node(DetectSulci, "detect_sulci", parameters, model=Path(model))
    export = node(ExportSulci, "export_sulci")
    if corrections:
        final = node(CorrectSulci, "correct_sulci", corrections=Path(corrections))
        workflow.connect([(inputnode, final, same("mesh")), (detect, final, into("sulci"))])
    workflow.connect([
        (inputnode, detect, same("mesh description alignment probabilities")),
        (inputnode, export, same("mesh description alignment side")),
        *((final, step, into("sulci")) for step in (export, outputnode)),
        (export, outputnode, same("results")),
    ])  # fmt: skip
    return workflow
