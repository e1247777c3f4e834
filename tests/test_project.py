"""The direction of imports, the public API, and what ships beside the package."""

import ast
import doctest
import re
import runpy
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import nibabel as nib
import numpy as np
import pytest
from running import one, read_json, rows
from shapes import box

ROOT = Path(__file__).parents[1]
RELEASED_NAME = ROOT / "sulcflow/io/discovery.py"  # only passes on `find_scans`
ENDINGS = "sulcflow.outputs.endings"  # a table of names, which the readers of outputs need too
LISTED = re.findall(r"auto(?:function|class|exception):: (\S+)\.(\w+)", (ROOT / "docs/api.md").read_text())
METHODS = ["reconstruct", "skeleton", "space", "medial", "scn", "sulci", "gyri", "measures"]
LAYERS = [
    "environment",
    "errors",
    "arguments",
    "arrays",
    "threads",
    "parameters",
    "mesh",
    *METHODS,
    "io",
    "inputs",
    "pipeline",
    "study",
    "report",
    "outputs",
    "hemisphere",
    "notebook",
    "plotting",
    "interfaces",
    "workflows",
    "execution",
    "group",
    "cli",
]


def imports(path):
    for statement in ast.walk(ast.parse(path.read_text())):
        if isinstance(statement, ast.Import | ast.ImportFrom):
            yield from (f"{getattr(statement, 'module', '')}.{alias.name}".lstrip(".") for alias in statement.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    paths = [*ROOT.glob(f"sulcflow/{layer}.py"), *ROOT.glob(f"sulcflow/{layer}/**/*.py")]
    used = {name for path in paths if path != RELEASED_NAME for name in imports(path)}
    used = {name for name in used if not name.startswith(ENDINGS)}
    allowed = {*LAYERS[: LAYERS.index(layer) + 1], "__version__"}
    assert paths
    assert {name.split(".")[1] for name in used if name.startswith("sulcflow.")} <= allowed
    foreign = {"nipype", "pydra"} | ({"nibabel", "pathlib"} if layer in ("mesh", *METHODS, "pipeline") else set())
    packages = {name.split(".")[0] for name in used if not name.startswith("nibabel.affines")}  # that is arithmetic
    assert layer in ("interfaces", "workflows", "execution") or not foreign & packages


def test_every_part_has_a_layer():
    assert {path.stem for path in (ROOT / "sulcflow").iterdir() if not path.name.startswith("_")} == {
        *LAYERS,
        "data",
        "py",
    }


def test_the_listed_api_exists_and_is_documented():
    assert all(getattr(import_module(module), name).__doc__ for module, name in LISTED)
    for package in ("mesh", "skeleton", "gyri", "medial", "workflows", "plotting"):
        listed = {name for module, name in LISTED if module == f"sulcflow.{package}"}
        assert set(import_module(f"sulcflow.{package}").__all__) == listed


@pytest.mark.parametrize(("module", "name"), [entry for entry in LISTED if "interfaces" not in entry[0]])
def test_each_listed_item_has_an_example_that_runs(module, name):
    examples = [
        example
        for example in doctest.DocTestFinder().find(getattr(import_module(module), name), globs={})
        if example.examples
    ]
    item = {name: getattr(import_module(module), name), "np": np}
    for example in examples:
        example.globs.update(item)
    assert examples
    assert not any(doctest.DocTestRunner().run(example).failed for example in examples)


def test_the_generated_text_of_the_manual_is_current():
    generate = runpy.run_path(ROOT / "docs/make_text.py")["refreshed"]
    pages = {path: path.read_text() for path in (ROOT / "docs").rglob("*.md")}
    assert [path.name for path, text in pages.items() if generate(text) != text] == []
    assert "--min-branch-mm" in pages[ROOT / "docs/cli.md"]


def test_the_manual_builds_without_warnings(tmp_path, tool):
    subprocess.run([tool("sphinx-build"), "-W", "-q", ROOT / "docs", tmp_path], check=True)
    assert "--min-branch-mm" in (tmp_path / "cli.html").read_text()
    assert "fold_area_mm2" in (tmp_path / "measures.html").read_text()


def test_the_boutiques_descriptor_is_current_and_valid(tool):
    path = ROOT / "containers/sulcflow.json"
    assert read_json(path) == runpy.run_path(ROOT / "containers/make_descriptor.py")["describe"]()
    assert (
        subprocess.run([tool("bosh"), "validate", path], capture_output=True, text=True, check=True).stdout.strip()
        == "OK"
    )


def test_the_recipes_run(study, tmp_path):
    white = study / "in/P_01/surf/lh.white"
    nib.Nifti1Image(box().astype(np.uint8), np.eye(4)).to_filename(tmp_path / "box.nii")
    recipes = {
        "sulcal_skeleton": (white, "desc-sulcalskeleton_curves.json"),
        "scn_labeling": (white, "seg-scn_dseg.label.gii"),
        "joint_sulci": (white, "desc-sulci_curves.json"),
        "gyral_parcellation": (white, "seg-gyri_dseg.label.gii"),
        "medial_skeleton": (tmp_path / "box.nii", "seg-sheets_dseg.nii.gz"),
        "subject": (study / "in", "sub-P01.html"),
    }
    assert {path.stem for path in ROOT.glob("workflows/*.py")} == {*recipes, "study", "segmentation"}
    for name, (source, result) in recipes.items():
        subprocess.run(
            [sys.executable, ROOT / f"workflows/{name}.py", source, tmp_path / name],
            cwd=tmp_path,
            check=True,
            capture_output=True,
        )
        assert one(tmp_path / name, result).stat().st_size


def test_from_freesurfersource_to_a_datasink_past_a_bad_subject(study, tmp_path):
    shutil.copytree(study / "in/P_01", tmp_path / "in/good")
    (tmp_path / "in/bad/surf").mkdir(parents=True)
    (tmp_path / "in/bad/surf/lh.white").write_text("no surface")
    words = [sys.executable, ROOT / "workflows/study.py", "in", "out", "bad", "good"]
    assert subprocess.run(words, cwd=tmp_path, capture_output=True, timeout=600).returncode == 1
    for name in ("hemi-L_desc-sulci_morph.tsv", "hemi-R_desc-scn_morph.tsv"):
        assert (tmp_path / "out/good" / name).read_text() == one(study / "out", f"*{name}").read_text()
    assert len(list(tmp_path.glob("out/good/*.annot"))) == len(list(tmp_path.glob("out/good/*.html"))) == 2


def test_the_segmentation_recipe_names_a_real_persons_sulci(data, tmp_path):
    volume = data / "segmentations/synthseg/01.nii.gz"
    subprocess.run([sys.executable, ROOT / "workflows/segmentation.py", volume, "out"], cwd=tmp_path, check=True)
    central = rows(tmp_path / "out/hemi-L_desc-sulci_morph.tsv")[0]
    assert 70 < float(central["length_mm"]) < 140
    assert 1 < float(central["thickness_mm"]) < 4
