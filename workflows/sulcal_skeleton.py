"""Sulcal and gyral skeletons of one hemisphere, with only their long branches.

Usage: python sulcal_skeleton.py WHITE_SURFACE OUT
The files go to OUT/results.
"""

import sys
from pathlib import Path

from nipype import DataSink, Node

from sulcflow.parameters import Parameters
from sulcflow.workflows import init_preparation_wf, init_sulcal_skeleton_wf, new_workflow

white, out = (Path(word).absolute() for word in sys.argv[1:])
parameters = Parameters(min_branch_mm=25)

prepare = init_preparation_wf(parameters=parameters)
prepare.inputs.inputnode.white = white
skeleton = init_sulcal_skeleton_wf(parameters=parameters)
save = Node(DataSink(base_directory=str(out)), name="save")

workflow = new_workflow("folding", work_dir="work")
for name in ("mesh", "cortex", "alignment"):
    workflow.connect(prepare, f"outputnode.{name}", skeleton, f"inputnode.{name}")
workflow.connect(skeleton, "outputnode.results", save, "@results")
workflow.run()
