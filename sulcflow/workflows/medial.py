"""The workflow of the medial skeleton."""

from nipype import Workflow

from sulcflow.interfaces.medial import AnalyseMedialSkeleton, ComputeImportance
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.workflows.building import into, new_workflow, node, ports, same


def init_medial_skeleton_wf(
    *, parameters: Parameters = DEFAULTS, threads: int = 1, name: str = "medial_skeleton_wf"
) -> Workflow:
    """Find the medial skeleton of a volume, with its ridges, sheets and sulcal bottom lines (Reniers et al.).

    Inputs: ``volume``, and optionally the object's ``labels``, and white ``meshes`` with their ``sides``.
    Outputs: ``importance``, and the folder ``results``.
    """
    workflow = new_workflow(name)
    inputnode, outputnode = ports("volume labels meshes sides", "importance results")
    inputnode.inputs.labels, inputnode.inputs.meshes, inputnode.inputs.sides = [], [], []
    importance = node(ComputeImportance, "compute_importance", parameters, threads=threads)
    analyse = node(AnalyseMedialSkeleton, "analyse_medial_skeleton", parameters)
    workflow.connect([
        (inputnode, importance, [("volume", "in_file"), ("labels", "labels")]),
        (inputnode, analyse, same("meshes sides")),
        *((importance, step, into("importance")) for step in (analyse, outputnode)),
        (analyse, outputnode, same("results")),
    ])  # fmt: skip
    return workflow
