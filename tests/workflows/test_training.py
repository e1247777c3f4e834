import shutil

import numpy as np
import pytest
from nibabel.freesurfer import read_label
from running import computed, curves, labels, one, read_json, rows, sulcflow, write_mesh
from shapes import fsaverage, warped

from sulcflow.io.label_files import write_annot


@pytest.fixture
def labelled(study, tmp_path):
    """Three bent copies of fsaverage5, with its lobes as their labels and two of its sulci as their curves."""
    for seed, (side, short, name) in enumerate(
        [("L", "lh", "white_left"), ("R", "rh", "white_right"), ("L", "lh", "white_left")]
    ):
        points = warped(fsaverage(name).vertices, 1.5, seed)
        folder = write_mesh(tmp_path / f"in/s{seed}/surf/{short}.white", fsaverage(name), points).parents[1]
        write_annot(
            folder / f"label/{short}.lobes.annot", *labels(one(study / "out", f"*hemi-{side}_seg-lobes_dseg.label.gii"))
        )
        for sulcus, own_name in (("central", "rolandic"), ("superior_temporal", "sts")):
            line = read_label(study / f"out/freesurfer/P_01/label/{short}.sulcflow.{sulcus}.label")
            text = ["#!ascii label", str(len(line)), *("{} {} {} {} 0".format(v, *points[v]) for v in line)]
            (folder / f"label/{short}.{own_name}.label").write_text("\n".join(text) + "\n")
    return tmp_path / "in"


def test_a_model_of_other_labels_and_the_users_curves(study, labelled, tmp_path):
    words = (
        "train",
        labelled,
        tmp_path / "model",
        "--annot",
        "lobes",
        "--curves",
        "{folder}/label/{lh}.*.label",
        "--credit",
        "Us",
        "--as-published",
    )
    sulcflow(*words)
    manifest = (tmp_path / "model/model.json").read_bytes()
    assert {path.suffix for path in (tmp_path / "model").iterdir()} == {".json", ".npz"}
    shutil.rmtree(tmp_path / "model")
    sulcflow(*words)
    assert (tmp_path / "model/model.json").read_bytes() == manifest
    assert not any(step.startswith(("learn", "describe")) for step in computed(tmp_path / "model_work"))

    sulcflow(
        "surface",
        study / "in/P_01/surf/lh.white",
        tmp_path / "out",
        "--model",
        tmp_path / "model",
    )
    found, truth = (
        labels(one(tmp_path / "out", "*seg-scn_dseg.label.gii")),
        labels(one(study / "out", "*hemi-L_seg-lobes_dseg.label.gii")),
    )
    assert np.mean(np.array(found[1])[found[0]] == np.array(truth[1])[truth[0]]) > 0.9
    rolandic = curves(one(tmp_path / "out", "*desc-sulci_curves.json"))["rolandic"]["vertices"]
    central = np.isin(
        np.arange(10242), curves(one(study / "out", "*hemi-L_desc-sulci_curves.json"))["central"]["vertices"]
    )
    assert fsaverage().grow(central)[rolandic].mean() > 0.7
    assert "Its training data: Us." in one(tmp_path / "out", "*.html").read_text()


def test_cross_validation(labelled, tmp_path):
    (tmp_path / "protocol.toml").write_text(
        '[sulci.central]\nborders = [[["frontal"], ["parietal"]]]\nruns = "inferior"\n'
    )
    assert "Change --folds" in sulcflow("evaluate", labelled, tmp_path / "out", "--annot", "lobes", status=1).stderr
    sulcflow(
        "evaluate",
        labelled,
        tmp_path / "out",
        "--annot",
        "lobes",
        "--folds",
        3,
        "--protocol",
        tmp_path / "protocol.toml",
        "--as-published",
        "--nprocs",
        2,
    )
    summary = read_json(tmp_path / "out/summary.json")
    assert summary["dice"]["learned"]["mean"] > 0.8
    assert summary["sulci"]["joint"]["error_mm"] < 5
    assert summary["dice"]["published"]["mean"] > 0.8
    assert summary["sulci"]["published"]["error_mm"] < 8
    assert {(row["participant_id"], row["fold"]) for row in rows(tmp_path / "out/dice.tsv")} == {
        (f"sub-s{k}", str(k + 1)) for k in range(3)
    }
    assert read_json(tmp_path / "out/fold-1/model.json")["subjects"] == 2
    assert all(float(row["p50_mm"]) <= float(row["p90_mm"]) for row in rows(tmp_path / "out/borders.tsv"))


def test_a_wrong_annot_name_is_explained(labelled, tmp_path):
    assert "Check --annot" in sulcflow("train", labelled, tmp_path / "model", "--annot", "DKT", status=1).stderr
