"""DKT31 regions of one hemisphere, by the plain method of Yang et al. (2012).

Usage: python scn_labeling.py WHITE_SURFACE OUT
The files go to OUT/results.
"""

import sys
from pathlib import Path

from nipype import DataSink, Node

from sulcflow.parameters import Parameters
from sulcflow.workflows import init_preparation_wf, init_scn_labeling_wf, new_workflow

white, out = (Path(word).absolute() for word in sys.argv[1:])
parameters = Parameters(labeling="paper")

prepare = init_preparation_wf(parameters=parameters)
prepare.inputs.inputnode.white = white
label = init_scn_labeling_wf(parameters=parameters)
save = Node(DataSink(base_directory=str(out)), name="save")

workflow = new_workflow("folding", work_dir="work")
for name in ("mesh", "description", "alignment", "probabilities", "labeling"):
    workflow.connect(prepare, f"outputnode.{name}", label, f"inputnode.{name}")
workflow.connect(label, "outputnode.results", save, "@results")
workflow.run()
