"""What every surface workflow starts from."""

from pathlib import Path

from nipype import Workflow

from sulcflow.interfaces.mesh import FindCortex, LoadSurface
from sulcflow.interfaces.scn import EstimateRegions, LabelRegions
from sulcflow.interfaces.space import DescribeShape, RegisterToTemplate
from sulcflow.io.manifest import DEFAULT_MODEL
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.workflows.building import into, new_workflow, node, ports, same


def init_preparation_wf(
    *,
    parameters: Parameters = DEFAULTS,
    model: Path = DEFAULT_MODEL,
    space: str = "required",
    name: str = "preparation_wf",
) -> Workflow:
    """Read a white surface, bring it into the common space, and find its cortex.

    ``space`` is "required", "optional" (a mesh that is not a sphere goes without it) or "none".

    Inputs: ``white``, and optionally ``side`` (L or R) and ``cortex_file``.
    Outputs: ``mesh``, ``cortex``, and from the common space ``description``, ``alignment``, ``probabilities``
    and ``labeling``. These use the default labelling, so that the sulci and the wall do not depend on its variant.
    """
    workflow = new_workflow(name)
    inputnode, outputnode = ports("white side cortex_file", "mesh cortex description alignment probabilities labeling")
    load = node(LoadSurface, "load_surface")
    cortex = node(FindCortex, "find_cortex", parameters)
    workflow.connect([
        (inputnode, load, [("white", "in_file")]),
        (inputnode, cortex, same("cortex_file")),
        (load, cortex, into("mesh")),
        (load, outputnode, into("mesh")),
        (cortex, outputnode, into("cortex")),
    ])  # fmt: skip
    if space == "none":
        return workflow

    describe = node(DescribeShape, "describe_shape", is_required=space == "required")
    register = node(RegisterToTemplate, "register_to_template", model=Path(model))
    estimate = node(EstimateRegions, "estimate_regions", model=Path(model))
    label = node(LabelRegions, "label_regions", model=Path(model))
    workflow.connect([
        (inputnode, register, same("side")),
        *((load, step, into("mesh")) for step in (describe, label)),
        *((describe, step, into("description")) for step in (register, label, outputnode)),
        *((register, step, into("alignment")) for step in (estimate, label, cortex, outputnode)),
        (estimate, label, into("chosen") + into("believed")),
        (estimate, outputnode, into("probabilities")),
        *((label, step, into("labeling")) for step in (cortex, outputnode)),
    ])  # fmt: skip
    return workflow
