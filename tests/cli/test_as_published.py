"""--as-published, and the named sheets, from the flag to the group's tables."""

import shutil

import nibabel as nib
import numpy as np
import pytest
from caches import lend_fsaverage
from nibabel.affines import apply_affine
from running import computed, curves, labels, one, read_json, rows, sulcflow
from scipy.spatial import KDTree

import sulcflow as package
from sulcflow.cli.parser import PARSERS, study_parser
from sulcflow.cli.settings import read_settings, surface_settings
from sulcflow.errors import InputError
from sulcflow.io.manifest import DEFAULT_MODEL
from sulcflow.measures.accuracy import curve_error
from sulcflow.parameters import Parameters
from sulcflow.pipeline.analysis import Analysis
from sulcflow.plotting import load_results


def options(*words):
    return study_parser().parse_args(["in", "out", "participant", *map(str, words)])


@pytest.mark.parametrize("command", PARSERS)
def test_every_command_has_the_flag(command):
    assert "--as-published" in PARSERS[command]().format_help()


def test_the_flag_stands_for_the_papers_values():
    assert read_settings(options("--as-published")).parameters == Parameters.as_published()


def test_another_flag_overrides_it_with_a_warning(capsys):
    assert read_settings(options("--min-branch-mm", 20, "--as-published")).parameters.min_branch_mm == 20
    assert "not wholly as published: min_branch_mm is 20.0, and not 15.0" in " ".join(capsys.readouterr().err.split())


@pytest.mark.parametrize(("text", "flags", "expected"), [("as_published = true", [], 20), ("", ["--as-published"], 15)])
def test_a_config_can_set_it_and_the_flag_overrides_a_config(tmp_path, text, flags, expected):
    (tmp_path / "a.toml").write_text(f"format_version = 1\nmin_branch_mm = 20\n{text}\n")
    parameters = read_settings(options("--config", tmp_path / "a.toml", *flags)).parameters
    assert parameters == Parameters.as_published(min_branch_mm=expected)


def test_it_cannot_name_scans_together():
    with pytest.raises(InputError, match="--as-published.* names no folds"):
        read_settings(options("--as-published", "--longitudinal"))


def test_it_has_no_brainvisa_names_for_a_table_of_gyri():
    with pytest.raises(InputError, match="uses BrainVISA's names.*without --as-published"):
        surface_settings(options("--as-published", "--gyri", "BrainVISA"))


def test_a_model_that_has_not_learned_it_is_refused_before_any_work(tmp_path):
    manifest = shutil.copytree(DEFAULT_MODEL, tmp_path / "model") / "model.json"
    manifest.write_text(manifest.read_text().replace("Mindboggle", "Our own"))
    with pytest.raises(InputError, match="model: .* Train it again with --as-published"):
        surface_settings(options("--as-published", "--model", tmp_path / "model"))


@pytest.fixture(scope="module")
def published(study, once):
    """The left hemisphere of fsaverage5."""

    def fill(folder):
        shutil.copytree(study / "in", folder / "in", ignore=shutil.ignore_patterns("rh.*"))
        lend_fsaverage(study, folder / "out", "sub-P01_hemi-L")
        sulcflow(folder / "in", folder / "out", "participant", "--as-published", "--nprocs", 1)
        sulcflow(folder / "in", folder / "out", "group")

    return once("published", fill) / "out"


def test_the_central_sulcus_lies_near_the_defaults_and_is_no_copy_of_it(study, published):
    ours, default = (curves(one(out, "*hemi-L_desc-sulci_curves.json")) for out in (published, study / "out"))
    assert 0.1 < curve_error(*(np.array(found["central"]["points"]) for found in (ours, default))) < 4


def test_the_sulci_need_no_labelling(registered, monkeypatch):
    known = registered.analysis
    products = ("description", "registration", "resampler", "to_mean_brain", "fundi")
    analysis = Analysis(known.inputs).seed(**{name: getattr(known, name) for name in products})
    monkeypatch.setattr("sulcflow.sulci.published.sample_spaces.SIGMAS_MM", (2,))  # a fifth of the time
    assert not any(sulcus.missing for sulcus in analysis.sulci_by("published"))
    assert not analysis.is_known("probabilities")


def test_the_landmarks_of_the_network_lie_on_the_borders_of_the_regions(study, published):
    def gaps(network_of, borders_of):
        landmarks = read_json(one(network_of, "sub*hemi-L_desc-scn_network.json"))["landmarks"]["points"]
        borders = read_json(one(borders_of, "*hemi-L_desc-scn_curves.json"))["curves"]
        return KDTree(np.concatenate([border["points"] for border in borders])).query(landmarks)[0].mean()

    assert gaps(published, published) < 0.8 * gaps(study / "out", published)


def test_the_gyri_lie_between_the_projected_bottoms_of_the_sheets(published):
    image = nib.load(one(published, "*seg-sulci_desc-sheets_dseg.nii.gz"))
    central = apply_affine(image.affine, np.argwhere(np.asarray(image.dataobj) == 1))
    lines = read_json(one(published, "*desc-gyri_curves.json"))["curves"]
    points = np.concatenate([line["points"] for line in lines if line["name"] == "central"])
    assert np.median(KDTree(central).query(points)[0]) < 8
    assert len(set(labels(one(published, "*seg-gyri_dseg.label.gii"))[0])) > 18


def test_the_report_says_what_ran_and_shows_the_sheets(published):
    page = " ".join((published / "sub-P01.html").read_text().split())
    assert "from their coordinates alone" in page
    assert "the projected bottoms of those sheets" in page
    assert "ended at their border" not in page
    assert "sheet top length mm" in page


def test_the_sheets_measures_reach_the_groups_tables(published):
    (row,) = rows(published / "group/desc-sulciwide_morph.tsv")
    assert float(row["central_sheet_area_mm2"]) > 300
    assert read_json(published / "group/desc-sulci_morph.json")["sheet_depth_mm"]["Units"] == "mm"


def test_the_medial_workflow_gives_a_mesh_named_sheets_as_a_notebook_does(study, tmp_path):
    white = shutil.copy(study / "in/P_01/surf/lh.white", tmp_path)
    lend_fsaverage(study, tmp_path / "out", "lh.white")
    sulcflow("surface", white, tmp_path / "out", "--workflows", "medial", "--nprocs", 1)
    assert {"find_sheets", "export_sheets"} <= computed(tmp_path / "out")
    saved = load_results(tmp_path / "out", "lh.white").table("brainvisa")
    assert saved.sheet_area_mm2["S.C."] > 300
    assert saved.equals(package.analyse(white, workflows="medial").table("brainvisa"))
