import nibabel as nib
import numpy as np
import pytest
from pipeline.seeded import PATCH, X, line_at, patch
from running import rows
from shapes import is_chain

from sulcflow.gyri import Parcellation
from sulcflow.outputs import endings
from sulcflow.outputs.gyri import gyrus_labels, limit_curves, lobe_labels, write_gyri
from sulcflow.sulci.tracing import Sulcus


@pytest.mark.parametrize(("labels_of", "expected"), [(gyrus_labels, "left"), (lobe_labels, "lobe")])
def test_a_vertex_has_the_name_of_its_part(labels_of, expected):
    labels = labels_of(patch())
    assert labels.names[labels.values[X.argmin()]] == expected


def test_gyri_without_lobes_write_no_lobes(folder):
    write_gyri(patch().seed(gyri=Parcellation(np.ones(len(X), dtype=int), ("a",), ("",), ("",))), folder)
    assert list(folder.folder.rglob("*lobes*")) == []


def test_the_named_sulci_are_not_written_as_the_users(folder):
    write_gyri(patch(), folder)
    assert list(folder.folder.glob("*curves*")) == []


def test_a_users_line_in_any_order_is_written_as_a_chain():
    (curve,) = limit_curves(patch().seed(users_lines=[Sulcus("a", np.random.default_rng(0).permutation(line_at(0)))]))
    assert is_chain(PATCH.surface, curve["vertices"])


def test_the_gyri_in_the_grey_matter_have_the_names_of_their_numbers(written):
    names = {int(row["index"]): row["name"] for row in rows(written / endings.VOLUME_NAMES.of("ribbon"))}
    volume = nib.load(written / endings.VOLUME_LABELS.of("ribbon")).get_fdata()
    assert [names[number] for number in volume[[4, 35], 20, 20]] == ["left", "right"]
