"""Run every workflow once, so that the compiled kernels land in the folder that SULCFLOW_KERNELS names."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import nibabel as nib
import numpy as np

environment = os.environ | {"NUMBA_CACHE_DIR": os.environ["SULCFLOW_KERNELS"]}
with tempfile.TemporaryDirectory() as folder:
    box = Path(folder) / "box.nii"
    nib.Nifti1Image(np.pad(np.ones((40, 30, 20), np.uint8), 2), np.eye(4)).to_filename(box)
    for words in (["demo", f"{folder}/demo"], ["volume", str(box), f"{folder}/box"]):
        subprocess.run(["sulcflow", *words, "--nprocs", "1"], env=environment, check=True)
    ball = "from sulcflow.reconstruct.topology import *; make_ball(np.pad(np.ones((9, 9, 9), bool), 3))"
    subprocess.run([sys.executable, "-c", ball], env=environment, check=True)
