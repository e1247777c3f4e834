"""Whole jobs as workflows: a hemisphere or a volume from its files to its published outputs, and a whole subject."""

from pathlib import Path
from typing import Any

from nipype import Workflow

from sulcflow.interfaces.base import Step
from sulcflow.interfaces.export import Export
from sulcflow.interfaces.figures import DrawHemisphere
from sulcflow.interfaces.measures import MeasureHemisphere, ScoreQuality
from sulcflow.interfaces.mesh import Inflate
from sulcflow.interfaces.publish import Publish, WriteReport
from sulcflow.study.jobs import Job, Settings, Volume
from sulcflow.study.layout import describe_dataset, node_name
from sulcflow.study.planning import plan_study
from sulcflow.study.scans import Hemisphere, Scan
from sulcflow.workflows.building import gather, into, new_workflow, node, same, set_inputs
from sulcflow.workflows.gyri import init_gyral_parcellation_wf
from sulcflow.workflows.medial import init_medial_skeleton_wf
from sulcflow.workflows.preparation import init_preparation_wf
from sulcflow.workflows.scn import init_scn_labeling_wf
from sulcflow.workflows.skeleton import init_sulcal_skeleton_wf
from sulcflow.workflows.sulci import init_joint_sulci_wf


def init_subject_wf(
    *, scan: Scan, out: Path, settings: Settings | None = None, work_dir: Path | None = None
) -> Workflow:
    """All that the ``participant`` level does for one of ``find_scans``, as one graph for any Nipype plugin."""
    out = Path(out).absolute()
    jobs = plan_study([scan], out, settings or Settings())
    describe_dataset(out)
    workflow = new_workflow(node_name(scan.prefix), work_dir=work_dir)
    records = gather(workflow, "records", [(init_job_wf(job), "publish.out_file") for job in jobs])
    workflow.connect(records, "out", node(WriteReport, "write_report", destination=jobs[0].destination), "records")
    return workflow


def init_job_wf(job: Job, *, work_dir: Path | None = None, threads: int = 1) -> Workflow:
    """Compute all of a job's results, and only then publish them."""
    workflow = new_workflow(node_name(job.destination.prefix), work_dir=work_dir)
    publish = node(Publish, "publish", destination=job.destination, context=job.context)
    if isinstance(job.source, Volume):
        medial = init_medial_skeleton_wf(parameters=job.settings.parameters, threads=threads)
        volume = job.source
        meshes = {"meshes": [mesh.white for mesh in volume.meshes], "sides": [mesh.side for mesh in volume.meshes]}
        set_inputs(medial.get_node("inputnode"), volume=volume.path, labels=volume.labels, **meshes)
        workflow.add_nodes([medial])
    else:
        workflow.connect(_add_surface_steps(workflow, job, job.source), "outputnode.alignment", publish, "alignment")
    for field, kind in (("results", Export), ("warnings", Step)):
        workflow.connect(gather(workflow, f"gather_{field}", _outputs(workflow, kind, field)), "out", publish, field)
    return workflow


def _add_surface_steps(workflow: Workflow, job: Job, files: Hemisphere) -> Workflow:
    """Gives the preparation, which all the others start from."""
    parameters, model, chosen = job.settings.parameters, job.settings.model, job.workflows
    is_wall_known = files.cortex or parameters.medial_wall == "include"
    space = "required" if {"sulci", "scn"} & set(chosen) else "none" if is_wall_known else "optional"
    prepare = init_preparation_wf(parameters=parameters, model=model, space=space)
    set_inputs(prepare.get_node("inputnode"), white=files.white, side=files.side or "", cortex_file=files.cortex)
    inflate = node(Inflate, "inflate")
    measure = node(MeasureHemisphere, "measure_hemisphere", pial=files.pial, thickness=files.thickness)
    score = node(ScoreQuality, "score_quality", model=model)
    draw = node(DrawHemisphere, "draw_hemisphere", side=files.side)

    def feed(source: Workflow, names: str, *targets: Any) -> None:
        links = [same(names, "outputnode", "inputnode" if isinstance(target, Workflow) else "") for target in targets]
        workflow.connect([(source, target, own) for target, own in zip(targets, links, strict=True)])

    def start(named: Workflow, needs: str, **inputs: Any) -> Workflow:
        set_inputs(named.get_node("inputnode"), side=files.side or "", **inputs)
        feed(prepare, f"mesh alignment {needs}", named)
        return named

    feed(prepare, "mesh", inflate)
    feed(prepare, "mesh cortex alignment", measure)
    feed(prepare, "mesh alignment", score)
    feed(prepare, "mesh cortex description alignment", draw)
    workflow.connect([(inflate, draw, into("inflated"))])
    skeleton = start(init_sulcal_skeleton_wf(parameters=parameters), "cortex", overlay=job.overlay)
    feed(skeleton, "curvature depth", measure)
    feed(skeleton, "sulcal sulcal_skeleton gyral_skeleton", measure, draw)
    if "scn" in chosen:
        scn = start(init_scn_labeling_wf(parameters=parameters, model=model), "description probabilities labeling")
        feed(scn, "labeling", measure, score, draw)
    else:
        feed(prepare, "labeling", score)
    if "sulci" in chosen:
        sulci = start(
            init_joint_sulci_wf(parameters=parameters, model=model, corrections=job.corrections),
            "description probabilities",
        )
        feed(sulci, "sulci", measure, score, draw)
    if "gyri" in chosen:
        own: dict[str, Any] = {"definitions": job.settings.gyri, "sulci_from": job.sulci_from, "ribbon": files.ribbon}
        gyri = start(init_gyral_parcellation_wf(parameters=parameters, **own), "cortex")
        feed(gyri, "gyri ribbon_labels", measure)
        feed(gyri, "gyri lines", draw)
        if not job.sulci_from:
            feed(sulci, "sulci", gyri)
    return prepare


def _outputs(workflow: Workflow, kind: type, field: str) -> list[tuple[Any, str]]:
    """One output of every step of a kind, in this workflow and in those inside it."""
    found = []
    for path in workflow.list_node_names():
        if isinstance(workflow.get_node(path).interface, kind) and path != "publish":
            top, *inside = path.split(".")
            found.append((workflow.get_node(top), ".".join([*inside, field])))
    return found
