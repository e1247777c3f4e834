"""The named sulci of one hemisphere.

Usage: python joint_sulci.py WHITE_SURFACE OUT
The files go to OUT/results.
"""

import sys
from pathlib import Path

from nipype import DataSink, Node

from sulcflow.parameters import Parameters
from sulcflow.workflows import init_joint_sulci_wf, init_preparation_wf, new_workflow

white, out = (Path(word).absolute() for word in sys.argv[1:])
parameters = Parameters(detection="joint")

prepare = init_preparation_wf(parameters=parameters)
prepare.inputs.inputnode.white = white
sulci = init_joint_sulci_wf(parameters=parameters)
save = Node(DataSink(base_directory=str(out)), name="save")

workflow = new_workflow("folding", work_dir="work")
for name in ("mesh", "description", "alignment", "probabilities"):
    workflow.connect(prepare, f"outputnode.{name}", sulci, f"inputnode.{name}")
workflow.connect(sulci, "outputnode.results", save, "@results")
workflow.run()
