"""The workflow of the Voronoi parcellation."""

from collections.abc import Sequence
from pathlib import Path

from nipype import Workflow

from sulcflow.arguments import one_or_many
from sulcflow.interfaces.export import ExportGyri
from sulcflow.interfaces.gyri import CollectSulci, LabelRibbon, ParcellateGyri
from sulcflow.io.manifest import DEFAULT_GYRI, gyri_table
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.study.settings import Settings
from sulcflow.workflows.building import fields, from_white_surface, new_workflow, node, set_inputs


def init_gyral_parcellation_wf(
    *,
    parameters: Parameters = DEFAULTS,
    definitions: Path = DEFAULT_GYRI,
    sulci_from: Path | Sequence[Path] = (),
    ribbon: Path | None = None,
    from_white: bool = False,
    name: str = "gyral_parcellation_wf",
) -> Workflow:
    """Split the cortex into the gyri between pairs of sulci (Cachia et al. 2003).

    Parameters
    ----------
    parameters : Parameters
    definitions : Path
        The table of gyri.
    sulci_from : Path or sequence of Path
    ribbon : Path, optional
        Fixed values for the inputs of those names.
    from_white : bool
        Run on its own: the inputs and the single-file outputs are then those of ``init_hemisphere_wf``.
    name : str

    Returns
    -------
    nipype.Workflow
        Inputs: ``mesh`` and ``cortex``; ``sulci``, or the user's own in ``sulci_from``; and optionally ``labeling``,
        which ends the gyri where no sulcus does, ``ribbon``, ``side``, ``alignment``, ``sheets`` and ``depth``.
        Outputs: ``gyri``, ``lines`` (the user's sulci on the mesh), ``limits`` (the lines that bound the gyri),
        ``ribbon_labels``, and the folder ``results``.

    Examples
    --------
    >>> "white" in init_gyral_parcellation_wf(from_white=True).inputs.inputnode.trait_get()
    True
    """
    if from_white:
        settings = Settings(workflows=("gyri",), parameters=parameters, gyri=definitions)
        workflow = from_white_surface(settings, name, has_own_sulci=bool(sulci_from))
    else:
        workflow = _init_steps_wf(parameters, definitions, name)
    sulcus_files = list(map(Path, one_or_many(sulci_from)))
    set_inputs(workflow.get_node("inputnode"), sulci_from=sulcus_files or None, ribbon=ribbon and Path(ribbon))
    return workflow


def _init_steps_wf(parameters: Parameters, definitions: Path, name: str) -> Workflow:
    workflow = new_workflow(name)
    inputnode = fields(
        "inputnode",
        ["mesh", "cortex", "sulci", "labeling", "sulci_from", "ribbon", "alignment", "side", "sheets", "depth"],
    )
    outputnode = fields("outputnode", ["gyri", "lines", "limits", "ribbon_labels", "results"])
    collect = node(CollectSulci, "collect_sulci", parameters)
    parcellate = node(ParcellateGyri, "parcellate_gyri", parameters, definitions=gyri_table(definitions))
    ribbon = node(LabelRibbon, "label_ribbon")
    export = node(ExportGyri, "export_gyri", parameters)
    workflow.connect([
        (inputnode, collect, [("mesh", "mesh"), ("sulci_from", "sources")]),
        (inputnode, parcellate, [("mesh", "mesh"), ("cortex", "cortex"), ("sulci", "sulci"), ("labeling", "labeling")]),
        (inputnode, parcellate, [("sheets", "sheets"), ("depth", "depth")]),
        (collect, parcellate, [("out_file", "lines")]),
        (inputnode, ribbon, [("mesh", "mesh"), ("ribbon", "ribbon"), ("alignment", "alignment"), ("side", "side")]),
        (parcellate, ribbon, [("out_file", "gyri")]),
        (inputnode, export, [("mesh", "mesh"), ("alignment", "alignment"), ("side", "side")]),
        (collect, export, [("out_file", "lines")]),
        (parcellate, export, [("out_file", "gyri"), ("limits", "limits")]),
        (ribbon, export, [("out_file", "ribbon_labels")]),
        (collect, outputnode, [("out_file", "lines")]),
        (parcellate, outputnode, [("out_file", "gyri"), ("limits", "limits")]),
        (ribbon, outputnode, [("out_file", "ribbon_labels")]),
        (export, outputnode, [("results", "results")]),
    ])  # fmt: skip
    return workflow
