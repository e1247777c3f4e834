import shutil
from dataclasses import replace

import nibabel as nib
import numpy as np
import pytest
from pipeline.seeded import MODEL, PATCH, PATCH_ARRAYS, X, line_at, on_input, write_gyri_table
from running import write_mesh

from sulcflow.errors import InputError
from sulcflow.inputs.hemisphere import AtlasInput, Inputs, Sources
from sulcflow.io.definitions import read_gyri
from sulcflow.io.label_files import write_label
from sulcflow.io.manifest import BRAINVISA_GYRI, DEFAULT_GYRI, GYRI_OF_CURVES
from sulcflow.io.protocol import read_brainvisa_nomenclature, read_nomenclature
from sulcflow.mesh import Surface


def given(**sources):
    return Inputs(Sources(**sources), PATCH)


@pytest.mark.parametrize(
    "name", ["pial", "thickness", "cortex_label", "overlay", "uncorrected_faces", "reconstruction_notes"]
)
def test_what_was_not_given_is_none(name):
    assert getattr(given(), name) is None


def test_a_source_is_not_read_before_it_is_needed(tmp_path):
    inputs = Inputs(Sources(white=PATCH_ARRAYS, pial=tmp_path / "absent"))
    assert inputs.mesh.surface.n_vertices == len(X)


@pytest.mark.parametrize("is_file", [False, True], ids=["array", "file"])
@pytest.mark.parametrize(
    ("source", "name", "expected"),
    [("thickness", "thickness", 3 + X / 16), ("overlay", "overlay", X), ("cortex", "cortex_label", X < 20)],
    ids=["thickness", "overlay", "cortex"],
)
def test_a_map_lies_on_the_clean_mesh(tmp_path, is_file, source, name, expected):
    values = on_input(PATCH, expected)
    nib.freesurfer.write_morph_data(tmp_path / "map", values.astype(float))
    np.testing.assert_array_equal(getattr(given(**{source: tmp_path / "map" if is_file else values}), name), expected)


def test_the_name_of_a_file_states_the_side(tmp_path):
    assert Inputs(Sources(white=write_mesh(tmp_path / "rh.white", Surface(*PATCH_ARRAYS)))).stated_side == "R"


@pytest.mark.parametrize(
    ("side", "mesh", "expected"), [("", None, None), ("L", None, "L"), ("", replace(PATCH, side="R"), "R")]
)
def test_the_side_is_stated_by_the_user_or_the_mesh(side, mesh, expected):
    assert Inputs(Sources(side=side), mesh).stated_side == expected


@pytest.mark.parametrize(
    ("source", "expected"),
    [(None, "wrong"), (DEFAULT_GYRI, f"{DEFAULT_GYRI}: wrong"), (X, "the argument pial: wrong")],
    ids=["unknown", "file", "array"],
)
def test_an_error_names_its_source(source, expected):
    with pytest.raises(InputError) as caught, given(pial=source).about("pial"):
        raise InputError("wrong")
    assert str(caught.value) == expected


def test_the_default_gyri_lie_between_the_named_folds():
    assert given().gyrus_definitions([sulcus.name for sulcus in read_nomenclature()]) == read_gyri(DEFAULT_GYRI)


def test_even_a_copy_of_the_default_gyri_adapts_to_a_model_of_curves(tmp_path):
    inputs = given(gyri=shutil.copy(DEFAULT_GYRI, tmp_path / "copy.tsv"))
    assert inputs.gyrus_definitions(MODEL.protocol.names) == read_gyri(GYRI_OF_CURVES)


def test_the_default_gyri_adapt_to_brainvisas_names_even_without_the_variable_sulci():
    constant = [sulcus.name for sulcus in read_brainvisa_nomenclature() if not sulcus.variable]
    assert given().gyrus_definitions(constant) == read_gyri(BRAINVISA_GYRI)


def test_a_users_gyri_are_refused_if_they_name_an_unknown_sulcus(tmp_path):
    with pytest.raises(InputError, match="no sulcus named 'west'"):
        given(gyri=write_gyri_table(tmp_path / "gyri.tsv")).gyrus_definitions(MODEL.protocol.names)


def test_a_built_in_atlas_is_only_named():
    assert list(given(atlases=("desikan",)).atlases("L")) == [AtlasInput("desikan", None)]


def test_a_label_that_was_drawn_on_the_mesh_stays_on_it(tmp_path):
    write_label(tmp_path / "roi.label", PATCH.to_input[line_at(0)], PATCH.surface.vertices[line_at(0)])
    (atlas,) = given(atlases=(f"roi={tmp_path}/roi.label",)).atlases("L")
    assert atlas.is_on_mesh
