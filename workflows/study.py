"""From FreeSurferSource, over subjects and hemispheres, to a DataSink. ReconAll has the same outputs.

Usage: python study.py SUBJECTS_DIR OUT SUBJECT [SUBJECT ...]
The files go to OUT/<subject>. A subject that fails does not stop the others.
"""

import sys
from pathlib import Path

from nipype import DataSink, IdentityInterface, Node
from nipype.interfaces.io import FreeSurferSource

from sulcflow.workflows import init_hemisphere_wf, new_workflow

subjects_dir, out = (str(Path(word).absolute()) for word in sys.argv[1:3])

each = Node(IdentityInterface(["subject_id", "hemi"]), name="each")
each.iterables = [("subject_id", sys.argv[3:]), ("hemi", ["lh", "rh"])]
source = Node(FreeSurferSource(subjects_dir=subjects_dir), name="source")
hemisphere = init_hemisphere_wf()
save = Node(DataSink(base_directory=out, parameterization=False), name="save")

workflow = new_workflow("folding", work_dir="work")
workflow.connect([
    (each, source, [("subject_id", "subject_id"), ("hemi", "hemi")]),
    (each, hemisphere, [("hemi", "inputnode.hemi")]),
    (source, hemisphere, [
        ("white", "inputnode.white"),
        ("pial", "inputnode.pial"),
        ("thickness", "inputnode.thickness"),
    ]),
    (each, save, [("subject_id", "container")]),
    (hemisphere, save, [
        ("outputnode.sulci_table", "@sulci"),
        ("outputnode.regions_table", "@regions"),
        ("outputnode.regions_annot", "@annot"),
        ("outputnode.report", "@report"),
    ]),
])  # fmt: skip

if __name__ == "__main__":
    workflow.run("MultiProc")
