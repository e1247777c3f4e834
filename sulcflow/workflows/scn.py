"""The workflow of the gyral labelling."""

from pathlib import Path

from nipype import Workflow

from sulcflow.interfaces.export import ExportRegions
from sulcflow.interfaces.scn import BoundVariant, EstimateRegions, FitNetwork, LabelRegions
from sulcflow.io.manifest import DEFAULT_MODEL
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.study.settings import Settings
from sulcflow.workflows.building import fields, from_white_surface, new_workflow, node


def init_scn_labeling_wf(
    *,
    parameters: Parameters = DEFAULTS,
    model: Path = DEFAULT_MODEL,
    from_white: bool = False,
    name: str = "scn_labeling_wf",
) -> Workflow:
    """Label the model's regions, by the chosen variant (Yang et al. 2012).

    Parameters
    ----------
    parameters : Parameters
    model : Path
    from_white : bool
        Run on its own: the inputs and the single-file outputs are then those of ``init_hemisphere_wf``.
    name : str

    Returns
    -------
    nipype.Workflow
        Inputs: ``mesh``, ``description``, ``alignment``, ``probabilities`` and ``labeling``, and optionally
        ``landmarks`` and ``side``.
        Outputs: ``labeling``, and the folder ``results``.

    Examples
    --------
    >>> "white" in init_scn_labeling_wf(from_white=True).inputs.inputnode.trait_get()
    True
    """
    if from_white:
        return from_white_surface(Settings(workflows=("scn",), parameters=parameters, model=Path(model)), name)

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

    is_published = parameters.labeling == "published"
    estimate = node(FitNetwork if is_published else EstimateRegions, "estimate_variant", parameters, model=Path(model))
    label = node(LabelRegions, "label_variant", model=Path(model))
    bound = node(BoundVariant, "bound_variant")
    workflow.connect([
        (inputnode, estimate, [("alignment", "alignment")]),
        (inputnode, label, [
            ("mesh", "mesh"),
            ("description", "description"),
            ("alignment", "alignment"),
            ("probabilities", "believed"),
        ]),
        (estimate, label, [("out_file", "chosen")]),
        (inputnode, bound, [("mesh", "mesh"), ("labeling", "default")]),
        (label, bound, [("out_file", "labeling")]),
        (bound, export, [("out_file", "labeling")]),
        (bound, outputnode, [("out_file", "labeling")]),
    ])  # fmt: skip
    if is_published:
        workflow.connect([
            (inputnode, estimate, [("probabilities", "probabilities")]),
            (inputnode, export, [("description", "description")]),
            (estimate, export, [("landmarks", "landmarks")]),
        ])  # fmt: skip
    return workflow
