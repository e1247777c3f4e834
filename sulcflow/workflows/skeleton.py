"""The workflow of the sulcal and gyral skeletons."""

from nipype import Workflow

from sulcflow.interfaces.export import ExportSkeletons
from sulcflow.interfaces.mesh import ComputeCurvature, ComputeDepth
from sulcflow.interfaces.skeleton import PruneSkeleton, SegmentFolds, ThinRegion
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.workflows.building import into, new_workflow, node, ports, same


def init_sulcal_skeleton_wf(*, parameters: Parameters = DEFAULTS, name: str = "sulcal_skeleton_wf") -> Workflow:
    """Segment the folds, and thin and prune the sulcal and the gyral regions (Shi et al. 2008).

    Inputs: ``mesh`` and ``cortex`` from the preparation, and optionally ``alignment``, ``side`` and ``overlay``.
    Outputs: ``curvature``, ``depth``, ``sulcal``, ``sulcal_skeleton``, ``gyral_skeleton``, and the folder ``results``.
    """
    workflow = new_workflow(name)
    inputnode, outputnode = ports(
        "mesh cortex alignment side overlay", "curvature depth sulcal sulcal_skeleton gyral_skeleton results"
    )
    curvature = node(ComputeCurvature, "compute_curvature", parameters)
    depth = node(ComputeDepth, "compute_depth")
    segment = node(SegmentFolds, "segment_folds", parameters)
    export = node(ExportSkeletons, "export_skeletons")
    connections = [
        *((inputnode, step, same("mesh")) for step in (curvature, depth)),
        (inputnode, segment, same("mesh cortex overlay")),
        (inputnode, export, same("mesh cortex alignment side")),
        *((curvature, step, into("curvature")) for step in (segment, export, outputnode)),
        *((depth, step, into("depth")) for step in (segment, export, outputnode)),
        *((segment, step, into("sulcal")) for step in (export, outputnode)),
        (export, outputnode, same("results")),
    ]
    for region in ("sulcal", "gyral"):
        thin = node(ThinRegion, f"thin_{region}_regions", parameters, region=region)
        prune = node(PruneSkeleton, f"prune_{region}_skeleton", parameters)
        connections += [
            (inputnode, thin, same("mesh cortex")),
            (curvature, thin, into("curvature")),
            (segment, thin, into("sulcal")),
            (inputnode, prune, same("mesh")),
            (thin, prune, into("thin")),
            *((prune, step, into(f"{region}_skeleton")) for step in (export, outputnode)),
        ]
    workflow.connect(connections)
    return workflow
