"""The sulci of one hemisphere, from a label volume alone.

Usage: python segmentation.py LABEL_VOLUME OUT [L|R]
"""

import sys
from pathlib import Path

from nipype import DataSink, Node

from sulcflow.workflows import Settings, init_hemisphere_wf, init_reconstruction_wf, new_workflow

volume, out = (Path(word).absolute() for word in sys.argv[1:3])
side = sys.argv[3] if len(sys.argv) > 3 else "L"

surfaces = init_reconstruction_wf()
surfaces.inputs.inputnode.segmentation = volume
hemisphere = init_hemisphere_wf(settings=Settings(workflows=("sulci",), from_segmentation=True))
surfaces.inputs.inputnode.hemi = hemisphere.inputs.inputnode.hemi = side
save = Node(DataSink(base_directory=str(out)), name="save")

workflow = new_workflow("folding", work_dir="work")
workflow.connect([
    (surfaces, hemisphere, [
        ("outputnode.white", "inputnode.white"),
        ("outputnode.pial", "inputnode.pial"),
        ("outputnode.reconstruction", "inputnode.reconstruction"),
    ]),
    (hemisphere, save, [("outputnode.sulci_table", "@sulci"), ("outputnode.report", "@report")]),
])  # fmt: skip
workflow.run()
