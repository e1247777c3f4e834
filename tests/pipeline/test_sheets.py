from dataclasses import replace

import numpy as np
import pytest
from nibabel.affines import apply_affine, from_matvec
from pipeline.seeded import BLOCK, block

from sulcflow.io.volumes import Grid
from sulcflow.parameters import Parameters
from sulcflow.pipeline.plan import Plan
from sulcflow.pipeline.sheets import sheets_on_grid
from sulcflow.pipeline.tables import Tables

SHIFTED = replace(BLOCK, to_scanner=from_matvec(np.eye(3), (100, 0, 0)))


def x_in_scanner(sheets):
    volume, affine = sheets.volume(np.ones(len(sheets.sheets.points), int))
    return set(apply_affine(affine, np.argwhere(volume))[:, 0])


def test_the_volume_lies_where_the_mesh_lay_in_the_scanner():
    assert x_in_scanner(sheets_on_grid(SHIFTED, None, 10)) == {90, 110}


def test_the_volume_has_the_ribbons_grid():
    ribbon = Grid((60, 60, 60), from_matvec(np.diag([-1.0, 1, 1]), (130, -30, -30)))
    sheets = sheets_on_grid(SHIFTED, ribbon, 10)
    assert (sheets.grid, x_in_scanner(sheets)) == (ribbon, {90, 110})


def test_a_coarse_ribbon_does_not_coarsen_the_sheets():
    ribbon = Grid((30, 30, 30), from_matvec(2 * np.eye(3), (70, -30, -30)))
    assert sheets_on_grid(SHIFTED, ribbon, 10).grid.spacing.tolist() == [1, 1, 1]


def test_what_lies_beyond_the_ribbons_volume_does_not_wrap_round():
    ribbon = Grid((30, 60, 60), from_matvec(np.eye(3), (100, -30, -30)))
    assert x_in_scanner(sheets_on_grid(SHIFTED, ribbon, 10)) == {110}


def test_a_sheet_takes_the_brainvisa_name_of_its_walls():
    analysis = block()
    names = [analysis.sheet_sulci[number - 1].name for number in analysis.sheet_names]
    assert set(zip(analysis.sheets.sheets.points[:, 0], names, strict=True)) == {(-10, "S.Pe.C.sup."), (10, "S.C.")}


def test_a_renamed_fold_renames_its_sheet():
    analysis = block()
    first, second, *others = analysis.brainvisa_sulci
    swapped = [replace(first, walls=second.walls), replace(second, walls=first.walls), *others]
    assert block().seed(brainvisa_sulci=swapped).sheet_names.tolist() == (3 - analysis.sheet_names).tolist()


@pytest.mark.parametrize(("brainvisa", "with_sheets", "without"), [(True, "brainvisa", "sulci"), (False, "sulci", "")])
def test_the_sheets_measures_join_the_table_whose_names_they_have(brainvisa, with_sheets, without):
    tables = Tables(block(plan=Plan(sheets=True, brainvisa=brainvisa)))
    assert getattr(tables, with_sheets).rows[0]["sheet_area_mm2"] == pytest.approx(15 * 44, rel=0.1)
    assert not without or "sheet_area_mm2" not in getattr(tables, without).rows[0]


def test_an_absent_sulcus_has_no_sheet_of_area_zero():
    assert np.isnan(Tables(block()).brainvisa.rows[-1]["sheet_area_mm2"])


def test_without_the_medial_workflow_the_table_has_no_such_columns():
    assert "sheet_area_mm2" not in Tables(block(plan=Plan())).brainvisa.rows[0]


@pytest.fixture
def table(tmp_path):
    (tmp_path / "gyri.tsv").write_text("name\tsulcus1\tsulcus2\nmiddle\twest\tS.C.\n")
    return tmp_path / "gyri.tsv"


def test_the_projected_bottoms_of_either_nomenclature_can_bound_the_gyri(table):
    analysis = block(gyri=table, parameters=Parameters(gyral_limits="sheets"))
    lines = analysis.lines_between_gyri
    assert not any(len(line.fundi) for line in lines)  # they are not the sulci's own lines
    places = {line.name: np.median(BLOCK.surface.vertices[line.vertices], axis=0) for line in lines}
    assert places["west"][[0, 2]] == pytest.approx([-10, -16], abs=1.5)
    assert places["S.C."][[0, 2]] == pytest.approx([10, -16], abs=1.5)


def test_a_corrected_sulcus_bounds_its_gyri_by_its_own_line(table):
    west, east = block().sulci
    sulci = [replace(west, corrected=True), east]
    analysis = block(gyri=table, parameters=Parameters(gyral_limits="sheets")).seed(sulci=sulci)
    assert analysis.lines_between_gyri[0] is sulci[0]
