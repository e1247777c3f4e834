"""The workflow of the gyral labelling."""

from pathlib import Path

from nipype import Workflow

from sulcflow.interfaces.export import ExportRegions
from sulcflow.interfaces.scn import EstimateRegions, LabelRegions
from sulcflow.io.manifest import DEFAULT_MODEL
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.workflows.building import into, new_workflow, node, ports, same


def init_scn_labeling_wf(
    *, parameters: Parameters = DEFAULTS, model: Path = DEFAULT_MODEL, name: str = "scn_labeling_wf"
) -> Workflow:
    """Label the model's regions, by the chosen variant. The preparation has already run the default one.

    Inputs: ``mesh``, ``description``, ``alignment``, ``probabilities`` and ``labeling``, and optionally ``side``.
    Outputs: ``labeling``, and the folder ``results``.
    """
    workflow = new_workflow(name)
    inputnode, outputnode = ports("mesh description alignment probabilities labeling side", "labeling results")
    export = node(ExportRegions, "export_regions")
    connections = [(inputnode, export, same("mesh alignment side")), (export, outputnode, same("results"))]
    if parameters.labeling == DEFAULTS.labeling:
        connections += [(inputnode, step, same("labeling")) for step in (export, outputnode)]
    else:
        estimate = node(EstimateRegions, "estimate_variant", parameters, model=Path(model))
        label = node(LabelRegions, "label_variant", model=Path(model))
        connections += [
            (inputnode, estimate, same("alignment")),
            (inputnode, label, [*same("mesh description alignment"), ("probabilities", "believed")]),
            (estimate, label, into("chosen")),
            *((label, step, into("labeling")) for step in (export, outputnode)),
        ]
    workflow.connect(connections)
    return workflow
