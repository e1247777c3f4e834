"""Every example of the README and the manual runs as written, with relative paths, on real brains of full size."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nibabel as nib
import numpy as np
import pytest
from caches import cache_of, lend, lend_as
from manual_examples import FRAGMENT, MAY_NEED, NOT_CODE, ROOT, RUNNABLE, all_examples, examples_in, pages
from running import rows

from sulcflow.io.label_files import write_surface_gifti

EXAMPLES = all_examples()
THIS_SUITE = re.compile(r"^make test\b.*\n", re.MULTILINE)


def copy(data, folder, copies):
    for name, source in copies.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(data / source, folder / name)


def labelled(*subjects):
    names = [f"{subject}/{name}" for subject in subjects for name in ("surf/lh.white", "label/lh.DKT31.annot")]
    return {f"labelled/{name}": f"dkt/{name}" for name in names}


def lay_out(data, folder):
    """The files that the manual tells its reader to have."""
    shutil.copytree(data / "aomic", folder / "study", copy_function=shutil.copyfile)
    copies = {"aseg.mgz": "subjects/subject1/mri/aseg.mgz"}
    for name, source in (("lh.white", "lh.white"), ("lh.pial", "lh.pial.T1"), ("lh.thickness", "lh.thickness")):
        copies[name] = f"fastsurfer/OAS1_0001/surf/{source}"
    for short in ("lh", "rh"):
        name = f"{short}.Yeo2011_7Networks_N1000.annot"
        copies[f"atlases/{name}"] = f"fsaverage/label/{name}"
        copies[f"atlases/{short}.paracingulate.label"] = f"fsaverage/paracingulate/{short}.paracingulate.label"
    oldest = max(rows(data / "segmentations/miccai/scans.tsv"), key=lambda scan: float(scan["age"]))
    copies["ageing/sub-02/anat/sub-02_dseg.nii.gz"] = f"segmentations/miccai/{oldest['scan']}.nii.gz"
    copy(data, folder, copies | labelled("sub-02", "sub-04"))
    aseg = nib.load(folder / "aseg.mgz")
    (folder / "ageing/sub-01/anat").mkdir(parents=True)
    nib.Nifti1Image(np.asarray(aseg.dataobj), aseg.affine).to_filename(folder / "ageing/sub-01/anat/sub-01_dseg.nii.gz")
    sphere = nib.freesurfer.read_geometry(data / "fsaverage/surf/lh.sphere")
    write_surface_gifti(folder / "fsaverage.L.sphere.surf.gii", *sphere, "L", geometry="Spherical")


def share_the_segmentation(data, folder):
    """The first person of the ageing study is the one in aseg.mgz."""
    for side in "LR":
        lender = cache_of(folder / "volume-out", f"aseg_hemi-{side}")
        lend(lender, cache_of(folder / "ageing-out", f"sub-01_hemi-{side}"), ["hemisphere_wf"])


def share_the_registrations(data, folder):
    for job in ("sub-0001_hemi-L", "sub-0001_hemi-R"):
        lend(cache_of(folder / "out", job), cache_of(folder / "sulc-out", job))


def share_the_mesh(out):
    def share(data, folder):
        lend(cache_of(folder / "mesh-out", "lh.white"), cache_of(folder / out, "lh.white"))

    return share


def share_the_training(data, folder):
    """Two more people arrive, so that the first fold learns from the two that `train` has learned from."""
    copy(data, folder, labelled("sub-01", "sub-03"))
    lender, borrower = folder / "my-model_work/training_wf", folder / "scores/work/evaluation_wf"
    lend(lender, borrower, [step.name for step in lender.glob("*_sub*")])
    for step in lender.glob("learn_*"):
        lend_as(step, borrower / f"fold1_{step.name}")


# Each runs before the first example that has these words, and spares it steps that an earlier example has computed.
SHARING = {
    "ageing ageing-out participant": share_the_segmentation,
    "study sulc-out participant": share_the_registrations,
    "lh.white sheets-out": share_the_mesh("sheets-out"),
    "lh.white published-out": share_the_mesh("published-out"),
    "evaluate labelled scores": share_the_training,
}


def run(examples, folder, environment):
    """Stops at the first that fails, since later ones use its results."""
    for example in examples:
        if example.file:
            (folder / example.file).parent.mkdir(parents=True, exist_ok=True)
            (folder / example.file).write_text(example.code)
            continue
        program = ["bash", "-euo", "pipefail"] if example.language == "sh" else [sys.executable]
        words, start = [*program, "-c", THIS_SUITE.sub("", example.code)], time.monotonic()
        done = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True, timeout=1800)
        print(f"== {example.place}, {time.monotonic() - start:.0f} s\n{example.code}{done.stdout}{done.stderr}")
        assert done.returncode == 0, f"the example at {example.place} failed:\n{done.stderr}"


def by_name(path):
    return {row["name"]: row for row in rows(path) if row.get("hemi", "L") == "L"}


def test_the_examples_run_on_real_brains(data, tool, tmp_path):
    tool("wb_command")
    lay_out(data, tmp_path)
    chosen = [example for example in EXAMPLES if example.file or example.language in RUNNABLE]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    waiting = dict(SHARING)
    for example in chosen:
        if example.needs or example.needs_a_clone:
            continue
        for words in [words for words in waiting if words in example.code]:
            waiting.pop(words)(data, tmp_path)
        run([example], tmp_path, os.environ | {"PATH": path})

    assert not waiting
    assert [row["status"] for row in rows(tmp_path / "out/group/desc-subjects_status.tsv")] == ["done", "done"]
    central = by_name(tmp_path / "out/group/desc-sulci_morph.tsv")["central"]
    assert 80 < float(central["length_mm"]) < 140
    assert central["age"] == "25.5"
    assert len(rows(tmp_path / "out/group/desc-yeo_morph.tsv")) == 2 * 7


def test_the_examples_that_install_run_in_a_fresh_clone(tmp_path):
    if not os.environ.get("SULCFLOW_REQUIRE_TOOLS"):
        pytest.skip("downloads packages, which only .ci/run does")
    for name in subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    for kernel in ROOT.glob("sulcflow/**/__pycache__/*.nb[ic]"):  # .ci/run has just compiled them in a fresh install
        (tmp_path / kernel.parent.relative_to(ROOT)).mkdir(exist_ok=True)
        shutil.copy(kernel, tmp_path / kernel.relative_to(ROOT))
    ours = ("VENV", "VIRTUAL_ENV", "MAKEFLAGS", "MFLAGS", "MAKELEVEL", "PYTHONPATH")
    environment = {name: value for name, value in os.environ.items() if name not in ours}
    path = os.pathsep.join([str(Path(sys.base_prefix, "bin")), os.environ["PATH"]])
    different = {example.code: example for example in EXAMPLES if example.needs_a_clone and not example.needs}
    environment |= {"PATH": path, "PIP_REQUIRE_VIRTUALENV": "1"}
    environment["NCPUS"] = "1"  # the other core is busy with the other tests
    run(different.values(), tmp_path, environment)
    assert "central" in (tmp_path / "demo-output/sub-demo.html").read_text()


@pytest.mark.parametrize(
    "example",
    [example for example in EXAMPLES if example.needs or THIS_SUITE.search(example.code)],
    ids=lambda example: example.place,
)
def test_an_example_that_cannot_run_here_is_listed(example):
    subprocess.run(["bash", "-n", "-c", example.code], check=True)
    assert example.needs in (*MAY_NEED, "")
    pytest.skip(
        f"{example.place} needs {example.needs}" if example.needs else f"{example.place}: make test is this run"
    )


def test_no_block_escapes():
    assert {example.language for example in EXAMPLES if not example.file} <= {*RUNNABLE, *NOT_CODE, FRAGMENT}
    for page in pages():
        text = page.read_text()
        blocks = [example for example in examples_in(text, page) if example.language != "tsv"]
        assert text.count("```") == 2 * len(blocks), page
        assert not re.search(r"^(~~~|\n {4,}(sulcflow|import|from|make) )", text, re.MULTILINE), page


def test_an_example_that_fails_is_noticed(tmp_path):
    text = "<!-- file: a.tsv -->\n\n| x | y |\n|---|---|\n| 1 | |\n\n```sh\ngrep y a.tsv\ngrep z a.tsv\ntrue\n```\n"
    with pytest.raises(AssertionError, match="the example at page.md:7 failed"):
        run(examples_in(text, "page.md"), tmp_path, os.environ)
    assert (tmp_path / "a.tsv").read_text() == "x\ty\n1\t\n"
