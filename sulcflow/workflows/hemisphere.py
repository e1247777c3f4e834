"""The whole job of one hemisphere, as a graph that needs no file while it is built."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from nipype import Workflow

from sulcflow.inputs.atlas_entries import displaces_brainvisa
from sulcflow.interfaces.base import Step
from sulcflow.interfaces.export import DrawHemisphere, ExportFsaverage, ExportSheets
from sulcflow.interfaces.fsaverage import CarryAtlases
from sulcflow.interfaces.measures import MeasureHemisphere, ScoreQuality
from sulcflow.interfaces.medial import FindSheets
from sulcflow.interfaces.mesh import Inflate
from sulcflow.interfaces.publish import SINGLE_FILES, Publish
from sulcflow.interfaces.space import RegisterToFsaverage
from sulcflow.pipeline.plan import Plan, plan_for
from sulcflow.study.settings import Settings
from sulcflow.workflows.building import fields, gather, new_workflow, node, refuse_longitudinal, set_inputs
from sulcflow.workflows.gyri import init_gyral_parcellation_wf
from sulcflow.workflows.preparation import PREPARED_FROM, init_preparation_wf
from sulcflow.workflows.scn import init_scn_labeling_wf
from sulcflow.workflows.skeleton import init_sulcal_skeleton_wf
from sulcflow.workflows.sulci import init_joint_sulci_wf

_FILES = ["white", "pial", "thickness", "cortex_label", "ribbon", "uncorrected", "overlay", "corrections", "sulci_from"]


def init_hemisphere_wf(
    *,
    settings: Settings | None = None,
    has_cortex_label: bool = False,
    has_own_sulci: bool = False,
    name: str = "hemisphere_wf",
) -> Workflow:
    """Everything that the command line does for one hemisphere, from its white surface to its report.

    Parameters
    ----------
    settings : Settings, optional
        The workflows, parameters, model, gyri and atlases. Its file patterns are not used: files are inputs.
    has_cortex_label, has_own_sulci : bool
        Promise that ``cortex_label`` or ``sulci_from`` will be given. The skeleton and the gyri then need no model.
    name : str

    Returns
    -------
    nipype.Workflow
        Inputs: ``white``, and optionally ``hemi`` (L, R, lh or rh), ``pial``, ``thickness``, ``cortex_label``,
        ``ribbon``, ``uncorrected`` (orig.nofix), ``overlay``, ``corrections``, ``sulci_from``, ``stats``
        (aseg.stats), ``own_sulci`` (a list of ``NAME=FILE``) and ``reconstruction``.
        Outputs, as single files whose names carry the side: ``sulci_curves``, ``sulci_table``, ``sulci_profile``,
        ``sulci_labels``, ``sulci_annot``, ``regions_annot``, ``regions_labels``, ``regions_table``,
        ``regions_stats``, ``gyri_annot``, ``gyri_labels``, ``gyri_table``, ``folds_annot``,
        ``sulcal_skeleton_curves``, ``sulcal_skeleton_label``, ``gyral_skeleton_curves``, ``gyral_skeleton_label``,
        ``pits_table``, ``hemisphere_table``, ``quality_table``, ``sphere_reg``, ``record`` and ``report``.
        Where the sulci have BrainVISA's names, also ``brainvisa_curves``, ``brainvisa_table``, ``brainvisa_labels``,
        ``brainvisa_annot`` and ``merged_table``. With the sulci, also ``aligned_profile``, and with ``medial``, also
        ``brainvisa_sheets``.
        ``files`` lists all that was written, the files of the atlases and of your own sulci among them.

    Examples
    --------
    >>> workflow = init_hemisphere_wf()
    >>> workflow.inputs.inputnode.hemi = "lh"
    >>> "sulci_table" in workflow.get_node("outputnode").inputs.trait_get()
    True
    """
    settings = settings or Settings()
    refuse_longitudinal(settings)
    parameters = settings.parameters
    model = settings.model
    chosen = settings.surface_workflows(has_own_sulci=has_own_sulci)
    plan = plan_for(chosen, parameters, has_atlases=bool(settings.atlas), has_cortex_label=has_cortex_label)

    workflow = new_workflow(name)
    inputnode = fields("inputnode", [*_FILES, "stats", "own_sulci", "hemi", "reconstruction"])
    outputnode = fields("outputnode", [*SINGLE_FILES, "record", "report", "files"])
    prepare = init_preparation_wf(parameters=parameters, model=model, space=_space(plan), mirrored=settings.mirrored)
    skeleton = init_sulcal_skeleton_wf(parameters=parameters)
    inflate = node(Inflate, "inflate")
    measure = node(MeasureHemisphere, "measure_hemisphere")
    score = node(ScoreQuality, "score_quality", model=Path(model))
    draw = node(DrawHemisphere, "draw_hemisphere")
    publish = node(Publish, "publish", settings=settings)
    workflow.connect([
        (inputnode, prepare, list(PREPARED_FROM)),
        (inputnode, skeleton, [("overlay", "inputnode.overlay")]),
        (prepare, skeleton, [
            ("outputnode.mesh", "inputnode.mesh"),
            ("outputnode.cortex", "inputnode.cortex"),
            ("outputnode.alignment", "inputnode.alignment"),
        ]),
        (inputnode, measure, [
            ("pial", "pial"),
            ("thickness", "thickness"),
            ("stats", "stats"),
            ("own_sulci", "own_sulci"),
        ]),
        (prepare, measure, [
            ("outputnode.mesh", "mesh"),
            ("outputnode.cortex", "cortex"),
            ("outputnode.description", "description"),
            ("outputnode.alignment", "alignment"),
        ]),
        (skeleton, measure, [
            ("outputnode.curvature", "curvature"),
            ("outputnode.depth", "depth"),
            ("outputnode.sulcal", "sulcal"),
            ("outputnode.sulcal_skeleton", "sulcal_skeleton"),
            ("outputnode.gyral_skeleton", "gyral_skeleton"),
        ]),
        (inputnode, score, [("uncorrected", "uncorrected"), ("reconstruction", "reconstruction")]),
        (prepare, score, [
            ("outputnode.mesh", "mesh"),
            ("outputnode.cortex", "cortex"),
            ("outputnode.description", "description"),
            ("outputnode.alignment", "alignment"),
        ]),
        (prepare, inflate, [("outputnode.mesh", "mesh")]),
        (inputnode, draw, [("pial", "pial"), ("own_sulci", "own_sulci")]),
        (prepare, draw, [
            ("outputnode.mesh", "mesh"),
            ("outputnode.cortex", "cortex"),
            ("outputnode.description", "description"),
            ("outputnode.alignment", "alignment"),
        ]),
        (inflate, draw, [("out_file", "inflated")]),
        (skeleton, draw, [
            ("outputnode.curvature", "curvature"),
            ("outputnode.depth", "depth"),
            ("outputnode.sulcal", "sulcal"),
            ("outputnode.sulcal_skeleton", "sulcal_skeleton"),
            ("outputnode.gyral_skeleton", "gyral_skeleton"),
        ]),
        (inputnode, publish, [
            ("white", "white"),
            ("pial", "pial"),
            ("thickness", "thickness"),
            ("cortex_label", "cortex"),
            ("ribbon", "ribbon"),
            ("uncorrected", "uncorrected"),
            ("overlay", "overlay"),
            ("corrections", "corrections"),
            ("sulci_from", "sulci_from"),
            ("stats", "stats"),
            ("own_sulci", "own_sulci"),
        ]),
        (prepare, publish, [("outputnode.mesh", "mesh"), ("outputnode.alignment", "alignment")]),
        (publish, outputnode, [
            ("out_file", "record"),
            ("report", "report"),
            ("files", "files"),
            *((field, field) for field in SINGLE_FILES),
        ]),
    ])  # fmt: skip

    if plan.fsaverage:
        register = node(RegisterToFsaverage, "register_to_fsaverage")
        atlases = node(CarryAtlases, "carry_atlases", atlases=settings.atlas)
        export = node(ExportFsaverage, "export_fsaverage")
        workflow.connect([
            (prepare, register, [("outputnode.description", "description"), ("outputnode.alignment", "alignment")]),
            (prepare, atlases, [
                ("outputnode.mesh", "mesh"),
                ("outputnode.cortex", "cortex"),
                ("outputnode.description", "description"),
            ]),
            (register, atlases, [("out_file", "registration")]),
            (inputnode, export, [("ribbon", "ribbon")]),
            (prepare, export, [
                ("outputnode.mesh", "mesh"),
                ("outputnode.description", "description"),
                ("outputnode.alignment", "alignment"),
            ]),
            (register, export, [("out_file", "registration")]),
            (register, measure, [("out_file", "registration")]),
            (register, score, [("out_file", "registration")]),
            (atlases, export, [("atlases", "atlases")]),
            (atlases, measure, [("atlases", "atlases")]),
            (atlases, draw, [("atlases", "atlases")]),
        ])  # fmt: skip

    if plan.scn:
        scn = init_scn_labeling_wf(parameters=parameters, model=model)
        workflow.connect([
            (prepare, scn, [
                ("outputnode.mesh", "inputnode.mesh"),
                ("outputnode.description", "inputnode.description"),
                ("outputnode.alignment", "inputnode.alignment"),
                ("outputnode.probabilities", "inputnode.probabilities"),
                ("outputnode.landmarks", "inputnode.landmarks"),
                ("outputnode.labeling", "inputnode.labeling"),
            ]),
            (scn, export, [("outputnode.labeling", "labeling")]),
            (scn, measure, [("outputnode.labeling", "labeling")]),
            (scn, score, [("outputnode.labeling", "labeling")]),
            (scn, draw, [("outputnode.labeling", "labeling")]),
        ])  # fmt: skip
    else:
        workflow.connect(prepare, "outputnode.labeling", score, "labeling")

    if plan.sulci:
        sulci = init_joint_sulci_wf(parameters=parameters, model=model)
        for writer in (sulci.get_node("export_sulci"), measure, draw):
            set_inputs(writer, brainvisa=not displaces_brainvisa(settings.atlas_names))
        workflow.connect([
            (inputnode, sulci, [("corrections", "inputnode.corrections")]),
            (prepare, sulci, [
                ("outputnode.mesh", "inputnode.mesh"),
                ("outputnode.cortex", "inputnode.cortex"),
                ("outputnode.description", "inputnode.description"),
                ("outputnode.alignment", "inputnode.alignment"),
                ("outputnode.probabilities", "inputnode.probabilities"),
            ]),
            (register, sulci, [("out_file", "inputnode.registration")]),
            (skeleton, sulci, [("outputnode.depth", "inputnode.depth")]),
            (sulci, measure, [("outputnode.sulci", "sulci")]),
            (sulci, score, [("outputnode.sulci", "sulci")]),
            (sulci, draw, [("outputnode.sulci", "sulci")]),
        ])  # fmt: skip

    if plan.sheets:
        sheets = node(FindSheets, "find_sheets", parameters)
        write = node(ExportSheets, "export_sheets", brainvisa=not displaces_brainvisa(settings.atlas_names))
        workflow.connect([
            (inputnode, sheets, [("ribbon", "ribbon")]),
            (prepare, sheets, [("outputnode.mesh", "mesh"), ("outputnode.alignment", "alignment")]),
            (inputnode, write, [("ribbon", "ribbon")]),
            (prepare, write, [
                ("outputnode.mesh", "mesh"),
                ("outputnode.cortex", "cortex"),
                ("outputnode.description", "description"),
                ("outputnode.alignment", "alignment"),
            ]),
            (skeleton, write, [("outputnode.depth", "depth")]),
            (sulci, write, [("outputnode.sulci", "sulci")]),
            (sheets, write, [("out_file", "sheets")]),
            (sheets, measure, [("out_file", "sheets")]),
        ])  # fmt: skip

    if plan.gyri:
        gyri = init_gyral_parcellation_wf(parameters=parameters, definitions=settings.gyri)
        workflow.connect([
            (inputnode, gyri, [("sulci_from", "inputnode.sulci_from"), ("ribbon", "inputnode.ribbon")]),
            (prepare, gyri, [
                ("outputnode.mesh", "inputnode.mesh"),
                ("outputnode.cortex", "inputnode.cortex"),
                ("outputnode.alignment", "inputnode.alignment"),
                ("outputnode.labeling", "inputnode.labeling"),
            ]),
            (gyri, measure, [
                ("outputnode.gyri", "gyri"),
                ("outputnode.lines", "lines"),
                ("outputnode.ribbon_labels", "ribbon_labels"),
            ]),
            (gyri, draw, [("outputnode.gyri", "gyri"), ("outputnode.limits", "limits")]),
        ])  # fmt: skip
        if plan.sulci:
            workflow.connect(sulci, "outputnode.sulci", gyri, "inputnode.sulci")
        if plan.sheets and parameters.gyral_limits == "sheets":
            workflow.connect(sheets, "out_file", gyri, "inputnode.sheets")
            workflow.connect(skeleton, "outputnode.depth", gyri, "inputnode.depth")

    connect_to_publish(workflow, publish, [(inputnode, "reconstruction")])
    return workflow


def _space(plan: Plan) -> str:
    """As ``init_preparation_wf`` takes it."""
    if not plan.common_space:
        return "none"
    return "optional" if plan.is_space_optional else "required"


def connect_to_publish(workflow: Workflow, publish: Any, more_results: Sequence[tuple[Any, str]] = ()) -> None:
    """Have a ``Publish`` node wait for the results and the warnings of every step."""
    results = gather(workflow, "gather_results", [*_outputs(workflow, "results"), *more_results])
    warnings = gather(workflow, "gather_warnings", _outputs(workflow, "warnings"))
    workflow.connect([
        (results, publish, [("out", "results")]),
        (warnings, publish, [("out", "warnings")]),
    ])  # fmt: skip


def _outputs(workflow: Workflow, field: str) -> list[tuple[Any, str]]:
    """That output of every step which has it, in this workflow and in those inside it."""
    found = []
    for path in workflow.list_node_names():
        step = workflow.get_node(path).interface
        if isinstance(step, Step) and field in step.output_spec.class_trait_names() and path != "publish":
            top, *inside = path.split(".")
            found.append((workflow.get_node(top), ".".join([*inside, field])))
    return found
