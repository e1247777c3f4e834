"""What the sulci of a cross-validation are scored against."""

import numpy as np
import pandas as pd
import pytest
from running import read_json, write_mesh
from shapes import fsaverage, sheet

from sulcflow.interfaces.evaluation import ScoreHemisphere, WriteEvaluation
from sulcflow.interfaces.mesh import LoadSurface
from sulcflow.interfaces.space import DescribeShape
from sulcflow.io.fsaverage import read_fsaverage
from sulcflow.io.label_files import write_annot
from sulcflow.io.protocol import read_nomenclature
from sulcflow.measures.evaluation import CURVE, ReferenceCurve, score_sulci
from sulcflow.measures.naming import score_names
from sulcflow.mesh import FastMarching
from sulcflow.sulci.tracing import ABSENT, NOT_FOLDED, Sulcus

SHEET = sheet()
X = SHEET.vertices[:, 0]


def line_at(name, x):
    line = np.flatnonzero(np.equal(X, x))
    return Sulcus(name, line, SHEET.vertices[line], fundi=(line,))


def test_each_sulcus_says_what_it_was_scored_against():
    sulci = [line_at("drawn", 0), line_at("labelled", 10), line_at("neither", 20)]
    curves = {"drawn": ReferenceCurve(CURVE, line_at("", 2).points)}
    table = pd.DataFrame(score_sulci(sulci, curves, {"labelled": 0.9}))
    assert table.reference.tolist() == ["curve", "destrieux", "none"]
    np.testing.assert_array_equal(table.error_mm, [2, np.nan, np.nan])
    np.testing.assert_array_equal(table.f1, [np.nan, 0.9, np.nan])


@pytest.mark.parametrize(("why", "f1", "missing"), [(ABSENT, {}, 0), (ABSENT, {"s": 0.0}, 1), (NOT_FOLDED, {}, 1)])
def test_a_variable_sulcus_is_missing_only_if_its_reference_has_it(why, f1, missing):
    assert score_sulci([Sulcus("s", missing=why)], {}, f1)[0]["missing"] == missing


@pytest.mark.parametrize("spelling", ["G_and_S_cingul-Ant", "G&S_cingul-Ant"])
def test_naming_f1_in_either_of_freesurfers_spellings(spelling):
    labels = np.select([X < -10, X > 10], [1, 2])
    names = ("Unknown", "S_cingul-Marginalis", spelling)
    scores = score_names(FastMarching(SHEET), [line_at("cingulate", 20)], labels, names, read_nomenclature())
    assert scores == {"cingulate": 1}


@pytest.fixture(scope="module")
def evaluated(tmp_path_factory):
    """The shipped model on fsaverage5, with that brain's own atlases: the table of sulci, and its summary."""
    folder = tmp_path_factory.mktemp("evaluated")
    atlases = read_fsaverage("L")
    for name, atlas in (("regions", atlases.desikan), ("destrieux", atlases.destrieux)):
        write_annot(folder / f"{name}.annot", atlas.labels[: fsaverage().n_vertices], atlas.names)
    white = write_mesh(folder / "lh.white", fsaverage())
    mesh = LoadSurface(in_file=str(white)).run(cwd=folder).outputs.out_file
    description = DescribeShape(mesh=mesh).run(cwd=folder).outputs.out_file
    score = ScoreHemisphere(mesh=mesh, description=description, annotation=str(folder / "regions.annot"))
    score.inputs.destrieux = str(folder / "destrieux.annot")
    scores = score.run(cwd=folder).outputs.out_file
    key = {"participant_id": "sub-01", "session_id": "", "hemi": "L", "fold": 1}
    WriteEvaluation(scores=[scores], keys=[key], folder=str(folder / "out")).run(cwd=folder)
    return pd.read_csv(folder / "out/sulci.tsv", sep="\t"), read_json(folder / "out/summary.json")["sulci"]


def test_named_folds_are_scored_by_their_names_and_not_by_borders(evaluated):
    table, summary = evaluated
    assert table[table.detection == "joint"].reference.value_counts().to_dict() == {"destrieux": 31, "none": 6}
    assert summary["joint"]["error_mm"] is None
    assert summary["joint"]["f1"] > 0.8


def test_the_papers_curves_are_scored_by_the_borders_that_define_them(evaluated):
    table, summary = evaluated
    assert table[table.detection == "paper"].reference.value_counts().to_dict() == {"border": 15, "derived": 1}
    assert 1 < summary["paper"]["error_mm"] < 6
