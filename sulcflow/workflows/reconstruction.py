"""The workflow that makes surfaces from a segmentation."""

from pathlib import Path

from nipype import Workflow

from sulcflow.interfaces.reconstruct import ReconstructSurfaces
from sulcflow.workflows.building import fields, new_workflow, node


def init_reconstruction_wf(*, lut: Path | None = None, name: str = "reconstruction_wf") -> Workflow:
    """Make one hemisphere's surfaces from a label volume.

    Parameters
    ----------
    lut : Path, optional
        The tissue and side of each number, if these are not FreeSurfer's or Neuromorphometrics'.
    name : str

    Returns
    -------
    nipype.Workflow
        Inputs: ``segmentation`` and ``hemi``.
        Outputs: ``white``, ``pial`` and ``reconstruction``, which go into the inputs of the same names of
        ``init_hemisphere_wf``, and the mask ``cortex``. That is no ``cortex_label``: a ribbon's grey matter also holds
        parts of the hippocampus and the amygdala, which only the model can leave out.

    Examples
    --------
    >>> init_reconstruction_wf().list_node_names()
    ['inputnode', 'outputnode', 'reconstruct_surfaces']
    """
    workflow = new_workflow(name)
    inputnode = fields("inputnode", ["segmentation", "hemi"])
    outputnode = fields("outputnode", ["white", "pial", "cortex", "reconstruction"])
    reconstruct = node(ReconstructSurfaces, "reconstruct_surfaces", lut=lut and Path(lut))
    workflow.connect([
        (inputnode, reconstruct, [("segmentation", "in_file"), ("hemi", "side")]),
        (reconstruct, outputnode, [
            ("white", "white"),
            ("pial", "pial"),
            ("cortex", "cortex"),
            ("results", "reconstruction"),
        ]),
    ])  # fmt: skip
    return workflow
