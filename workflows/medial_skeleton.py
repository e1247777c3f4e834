"""The medial skeleton of a mask, with its ridges and sheets.

Usage: python medial_skeleton.py MASK OUT
The files go to OUT/results.
"""

import sys
from pathlib import Path

from nipype import DataSink, Node

from sulcflow.parameters import Parameters
from sulcflow.workflows import init_medial_skeleton_wf, new_workflow

mask, out = (Path(word).absolute() for word in sys.argv[1:])

medial = init_medial_skeleton_wf(parameters=Parameters(tau_mm=12), threads=2)
medial.inputs.inputnode.volume = mask
save = Node(DataSink(base_directory=str(out)), name="save")

workflow = new_workflow("medial", work_dir="work")
workflow.connect(medial, "outputnode.results", save, "@results")
workflow.run()
