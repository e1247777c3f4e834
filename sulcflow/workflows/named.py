"""One workflow for each paper: after ``init_preparation_wf``, which several can share, or alone."""

from collections.abc import Sequence
from pathlib import Path

from nipype import Workflow

from sulcflow.arguments import one_or_many
from sulcflow.io.manifest import DEFAULT_GYRI, DEFAULT_MODEL
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.study.settings import Settings
from sulcflow.workflows.building import set_inputs
from sulcflow.workflows.gyri import init_gyri_steps_wf
from sulcflow.workflows.hemisphere import init_hemisphere_wf
from sulcflow.workflows.scn import init_labeling_steps_wf
from sulcflow.workflows.skeleton import init_skeleton_steps_wf
from sulcflow.workflows.sulci import init_sulci_steps_wf


def init_sulcal_skeleton_wf(
    *, parameters: Parameters = DEFAULTS, from_white: bool = False, name: str = "sulcal_skeleton_wf"
) -> Workflow:
    """Segment the folds, and thin and prune the sulcal and the gyral regions (Shi et al. 2008).

    Parameters
    ----------
    parameters : Parameters
    from_white : bool
        Run on its own: the inputs and the single-file outputs are then those of ``init_hemisphere_wf``.
    name : str

    Returns
    -------
    nipype.Workflow
        Inputs: ``mesh`` and ``cortex`` from the preparation, and optionally ``alignment``, ``side`` and ``overlay``.
        Outputs: ``curvature``, ``depth``, ``sulcal``, ``sulcal_skeleton``, ``gyral_skeleton``, and the folder
        ``results``.

    Examples
    --------
    >>> "white" in init_sulcal_skeleton_wf(from_white=True).inputs.inputnode.trait_get()
    True
    """
    if from_white:
        settings = Settings(workflows=("skeleton",), parameters=parameters)
        workflow = init_hemisphere_wf(settings=settings, name=name)
    else:
        workflow = init_skeleton_steps_wf(parameters, name)
    return workflow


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
        settings = Settings(workflows=("scn",), parameters=parameters, model=Path(model))
        workflow = init_hemisphere_wf(settings=settings, name=name)
    else:
        workflow = init_labeling_steps_wf(parameters, model, name)
    return workflow


def init_joint_sulci_wf(
    *,
    parameters: Parameters = DEFAULTS,
    model: Path = DEFAULT_MODEL,
    corrections: Path | None = None,
    from_white: bool = False,
    name: str = "joint_sulci_wf",
) -> Workflow:
    """Find and name the model's sulci (Shi et al. 2007), and apply the user's corrections.

    Parameters
    ----------
    parameters : Parameters
    model : Path
    corrections : Path, optional
        A fixed value for the input of that name.
    from_white : bool
        Run on its own: the inputs and the single-file outputs are then those of ``init_hemisphere_wf``.
    name : str

    Returns
    -------
    nipype.Workflow
        Inputs: ``mesh``, ``description``, ``alignment`` and ``probabilities``, and optionally ``cortex``, ``side``
        and ``corrections``.
        Outputs: ``sulci``, and the folder ``results``.

    Examples
    --------
    >>> "white" in init_joint_sulci_wf(from_white=True).inputs.inputnode.trait_get()
    True
    """
    if from_white:
        settings = Settings(workflows=("sulci",), parameters=parameters, model=Path(model))
        workflow = init_hemisphere_wf(settings=settings, name=name)
    else:
        workflow = init_sulci_steps_wf(parameters, model, name)
    set_inputs(workflow.get_node("inputnode"), corrections=corrections and Path(corrections))
    return workflow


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
        which ends the gyri where no sulcus does, ``ribbon``, ``side`` and ``alignment``.
        Outputs: ``gyri``, ``lines`` (the user's sulci on the mesh), ``ribbon_labels``, and the folder ``results``.

    Examples
    --------
    >>> "white" in init_gyral_parcellation_wf(from_white=True).inputs.inputnode.trait_get()
    True
    """
    if from_white:
        settings = Settings(workflows=("gyri",), parameters=parameters, gyri=Path(definitions))
        workflow = init_hemisphere_wf(settings=settings, has_own_sulci=bool(sulci_from), name=name)
    else:
        workflow = init_gyri_steps_wf(parameters, definitions, name)
    own = {"sulci_from": list(map(Path, one_or_many(sulci_from))) or None, "ribbon": ribbon and Path(ribbon)}
    set_inputs(workflow.get_node("inputnode"), **own)
    return workflow
