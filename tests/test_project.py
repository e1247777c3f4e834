"""The direction of imports, the public API, and what ships beside the package."""

import ast
import re
import runpy
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from running import one, read_json

ROOT = Path(__file__).parents[1]
METHODS = ["skeleton", "space", "medial", "scn", "sulci", "gyri", "measures"]
LAYERS = [
    "environment",
    "errors",
    "arrays",
    "parameters",
    "mesh",
    *METHODS,
    "io",
    "report",
    "hemisphere",
    "interfaces",
    "workflows",
    "cli",
]


def imports(path):
    for statement in ast.walk(ast.parse(path.read_text())):
        if isinstance(statement, ast.Import | ast.ImportFrom):
            yield from (f"{getattr(statement, 'module', '')}.{alias.name}".lstrip(".") for alias in statement.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    paths = [*ROOT.glob(f"sulcflow/{layer}.py"), *ROOT.glob(f"sulcflow/{layer}/*.py")]
    used = {name for path in paths for name in imports(path)}
    allowed = {*LAYERS[: LAYERS.index(layer) + 1], "__version__"}
    assert paths and {name.split(".")[1] for name in used if name.startswith("sulcflow.")} <= allowed
    foreign = {"nipype", "pydra"} | ({"nibabel", "pathlib"} if layer in ("mesh", *METHODS) else set())
    assert layer in ("interfaces", "workflows") or not foreign & {name.split(".")[0] for name in used}


def test_every_part_has_a_layer():
    assert {path.stem for path in (ROOT / "sulcflow").iterdir() if not path.name.startswith("_")} == {
        *LAYERS,
        "data",
        "py",
    }


def test_the_listed_api_exists_and_is_documented():
    listed = re.findall(r"auto(?:function|class|exception):: (\S+)\.(\w+)", (ROOT / "docs/api.md").read_text())
    assert all(getattr(import_module(module), name).__doc__ for module, name in listed)
    for package in ("mesh", "skeleton", "gyri", "medial", "workflows"):
        assert set(import_module(f"sulcflow.{package}").__all__) == {
            name for module, name in listed if module == f"sulcflow.{package}"
        }


def test_the_manual_builds_without_warnings(tmp_path, tool):
    subprocess.run([tool("sphinx-build"), "-W", "-q", ROOT / "docs", tmp_path], check=True)
    assert (
        "--min-branch-mm" in (tmp_path / "cli.html").read_text()
        and "fold_area_mm2" in (tmp_path / "measures.html").read_text()
    )


def test_the_boutiques_descriptor_is_current_and_valid(tool):
    path = ROOT / "containers/sulcflow.json"
    assert read_json(path) == runpy.run_path(ROOT / "containers/make_descriptor.py")["describe"]()
    assert (
        subprocess.run([tool("bosh"), "validate", path], capture_output=True, text=True, check=True).stdout.strip()
        == "OK"
    )


def test_the_recipes_run(study, tmp_path):
    import nibabel as nib
    import numpy as np
    from shapes import box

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
    assert {path.stem for path in ROOT.glob("workflows/*.py")} == set(recipes)
    for name, (source, result) in recipes.items():
        subprocess.run(
            [sys.executable, ROOT / f"workflows/{name}.py", source, tmp_path / name],
            cwd=tmp_path,
            check=True,
            capture_output=True,
        )
        assert one(tmp_path / name, result).stat().st_size


def test_the_python_examples_in_the_manual_run(study, tmp_path):
    (tmp_path / "subjects").symlink_to(study / "in")
    (tmp_path / "out").symlink_to(study / "out")
    for page in ("tutorial.md", "api.md"):
        code = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL))
        assert (
            "central"
            in subprocess.run(
                [sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True, text=True
            ).stdout
        )
