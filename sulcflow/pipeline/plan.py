"""Which parts of the analysis a run includes."""

from collections.abc import Collection
from dataclasses import dataclass

from sulcflow.parameters import DEFAULTS, Parameters


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A product that is asked for is always computed. The plan tells those that gather others what to gather.

    The table of quality, for one, scores the sulci only if they are part of the plan.
    """

    common_space: bool = True  # the registration to the model's template
    regions: bool = True  # the default labelling, which also helps to find the medial wall
    is_space_optional: bool = False  # a mesh that is no sphere goes without those two, and is not refused
    fsaverage: bool = True  # the registration to fsaverage
    scn: bool = True  # the labelling as a result of its own
    network: bool = True  # the curve network, which only the default labelling and the published one give
    sulci: bool = True
    brainvisa: bool = True  # the BrainVISA sulci as a result, wherever the sulci have those names
    gyri: bool = True
    sheets: bool = False  # the named sheets


def plan_for(
    workflows: Collection[str],
    parameters: Parameters,
    *,
    has_atlases: bool,
    has_cortex_label: bool,
    brainvisa: bool = True,
) -> Plan:
    """The plan of a run.

    Parameters
    ----------
    workflows : collection of str
        Those that were chosen, with all that they need.
    parameters : Parameters
    has_atlases, has_cortex_label : bool
        Whether the user gives any.
    brainvisa : bool
        False if an atlas of the user's has that name.

    Returns
    -------
    Plan
    """
    needs_space = "sulci" in workflows or "scn" in workflows or has_atlases
    is_wall_known = has_cortex_label or parameters.medial_wall == "include"
    uses_space = needs_space or not is_wall_known
    return Plan(
        common_space=uses_space,
        regions=uses_space,
        is_space_optional=not needs_space,
        fsaverage=needs_space,
        scn="scn" in workflows,
        network="scn" in workflows and parameters.labeling in (DEFAULTS.labeling, "published"),
        sulci="sulci" in workflows,
        brainvisa=brainvisa,
        gyri="gyri" in workflows,
        sheets="medial" in workflows,
    )
