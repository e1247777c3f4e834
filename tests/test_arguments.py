"""One name serves for a list of names, and a relative path counts from where it was given."""

from pathlib import Path

from sulcflow.gyri import Gyrus
from sulcflow.interfaces.fsaverage import CarryAtlases
from sulcflow.io.discovery import find_scans
from sulcflow.workflows import Settings, init_gyral_parcellation_wf


def test_settings_take_one_name():
    settings = Settings(workflows="gyri", atlas="desikan", sulci_from=Path("lines.json"))
    assert (settings.workflows, settings.atlas, settings.sulci_from) == (("gyri",), ("desikan",), ("lines.json",))


def test_settings_anchor_their_paths(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    settings = Settings(model="model", gyri="gyri.tsv", atlas="own={lh}.annot")
    assert (settings.model, settings.gyri) == (tmp_path / "model", tmp_path / "gyri.tsv")
    assert settings.atlas == (f"own={tmp_path}/{{lh}}.annot",)


def test_an_interface_takes_one_atlas_by_a_relative_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert CarryAtlases(atlases="own={lh}.annot").inputs.atlases == [f"own={tmp_path}/{{lh}}.annot"]


def test_a_workflow_takes_one_file_of_sulci(tmp_path):
    workflow = init_gyral_parcellation_wf(sulci_from=str(tmp_path / "lines.json"))
    assert workflow.inputs.inputnode.sulci_from == [str(tmp_path / "lines.json")]


def test_scans_are_found_by_one_label_under_a_relative_path(tmp_path, monkeypatch):
    for name in ("01_ses-a", "01_ses-bc", "10_ses-bc"):
        (tmp_path / "in" / name / "surf").mkdir(parents=True)
    monkeypatch.chdir(tmp_path)
    (scan,) = find_scans("in", participants="01", sessions="bc")
    assert scan.folder == tmp_path / "in/01_ses-bc"


def test_a_gyrus_takes_one_name_for_a_side_and_for_its_regions():
    short = Gyrus("motor", [("central", "precentral")], regions="precentral")
    assert short == Gyrus("motor", ((("central",), ("precentral",)),), regions=("precentral",))
