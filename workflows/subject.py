"""Each subject as one Nipype graph, with the same outputs and report as the command line.

Usage: python subject.py SUBJECTS_DIR OUT
"""

import sys
from pathlib import Path

from sulcflow.io.discovery import find_scans
from sulcflow.parameters import Parameters
from sulcflow.workflows import Settings, init_subject_wf

subjects, out = (Path(word).absolute() for word in sys.argv[1:])
settings = Settings(workflows=("skeleton",), parameters=Parameters(medial_wall="include"))

for scan in find_scans(subjects):
    init_subject_wf(scan=scan, out=out, settings=settings, work_dir=Path("work")).run()
