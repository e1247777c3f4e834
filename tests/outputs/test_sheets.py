import nibabel as nib
import numpy as np
import pytest
from nibabel.affines import apply_affine
from PIL import Image
from pipeline.seeded import BLOCK, block
from running import read_json, rows

from sulcflow.inputs.sulci import read_voxel_sulci
from sulcflow.io.colours import sulcus_colours
from sulcflow.outputs.endings import foreseen
from sulcflow.outputs.folder import MeshFolder
from sulcflow.outputs.sheets import write_sheets
from sulcflow.pipeline.plan import Plan


@pytest.fixture(scope="module")
def sheets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheets")
    write_sheets(block(), MeshFolder(folder, "L", BLOCK))
    return folder


def test_the_table_names_the_numbers_of_the_volume(sheets):
    image = nib.load(sheets / "seg-brainvisa_desc-sheets_dseg.nii.gz")
    numbers = {row["name"]: int(row["index"]) for row in rows(sheets / "seg-brainvisa_desc-sheets_dseg.tsv")}
    voxels = np.argwhere(np.asarray(image.dataobj) == numbers["S.C."])
    assert set(apply_affine(image.affine, voxels)[:, 0]) == {10}


def test_the_sidecar_says_when_the_volume_is_not_placed_in_the_scanner(sheets):
    assert read_json(sheets / "seg-brainvisa_desc-sheets_dseg.json")["Frame"].startswith("the mesh's own")


def test_sulci_from_reads_the_named_bottoms(sheets):
    bottom = read_voxel_sulci(sheets / "seg-brainvisa_desc-sheets_sulci.json", BLOCK)["S.C."].bottom
    assert np.median(bottom, axis=0) == pytest.approx([10, 0, -13], abs=1)


def test_the_picture_shows_a_sheet_in_its_sulcus_colour(sheets):
    pixels = np.asarray(Image.open(sheets / "desc-namedsheets_figure.png")).reshape(-1, 3)
    colour = sulcus_colours(["S.C."])[1]
    cosines = pixels @ colour / np.linalg.norm(pixels + 1e-9, axis=1) / np.linalg.norm(colour)
    assert np.sum(cosines > 0.9999) > 500


def test_both_nomenclatures_write_just_what_is_foreseen(sheets, files_in, tmp_path):
    write_sheets(block(plan=Plan(sheets=True, brainvisa=False)), MeshFolder(tmp_path, "L", BLOCK))
    assert files_in(sheets) | files_in(tmp_path) == set(foreseen(["medial"]))
