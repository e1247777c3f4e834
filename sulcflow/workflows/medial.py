"""The workflow of the medial skeleton."""

from nipype import Workflow

from sulcflow.interfaces.medial import AnalyseMedialSkeleton, ComputeImportance
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.workflows.building import fields, new_workflow, node, set_inputs


def init_medial_skeleton_wf(
    *, parameters: Parameters = DEFAULTS, threads: int = 1, name: str = "medial_skeleton_wf"
) -> Workflow:
    """Find the medial skeleton of a volume, with its ridges, sheets and sulcal bottom lines (Reniers et al.).

    Parameters
    ----------
    parameters : Parameters
    threads : int
    name : str

    Returns
    -------
    nipype.Workflow
        Inputs: ``volume``, and optionally the object's ``labels``, and white ``meshes`` with their ``sides``.
        Outputs: ``importance``, and the folder ``results``.

    Examples
    --------
    >>> init_medial_skeleton_wf(threads=2).get_node("compute_importance").n_procs
    2
    """
    workflow = new_workflow(name)
    inputnode = fields("inputnode", ["volume", "labels", "meshes", "sides"])
    outputnode = fields("outputnode", ["importance", "results"])
    set_inputs(inputnode, labels=[], meshes=[], sides=[])
    importance = node(ComputeImportance, "compute_importance", parameters, threads=threads)
    analyse = node(AnalyseMedialSkeleton, "analyse_medial_skeleton", parameters, threads=threads)
    workflow.connect([
        (inputnode, importance, [("volume", "in_file"), ("labels", "labels")]),
        (inputnode, analyse, [("meshes", "meshes"), ("sides", "sides")]),
        (importance, analyse, [("out_file", "importance")]),
        (importance, outputnode, [("out_file", "importance")]),
        (analyse, outputnode, [("results", "results")]),
    ])  # fmt: skip
    return workflow
