from dataclasses import replace

import numpy as np
import pytest
from shapes import slotted_block

from sulcflow.measures.rows import Missing
from sulcflow.measures.sheets import NamedSheet, sheet_area_mm2, sheet_depth_mm, sheet_top_length_mm
from sulcflow.medial.fold_sheets import find_fold_sheets


@pytest.fixture(scope="module")
def middle():
    """The middle 9 mm of one slot's sheet. It rises from 13 mm below the block's top to 2 mm above it."""
    sheets = find_fold_sheets(slotted_block(), np.eye(4), tau_mm=10)
    return NamedSheet(sheets, (sheets.points[:, 0] > 0) & (np.abs(sheets.points[:, 1]) < 4.5))


def test_the_area_is_that_of_one_face(middle):
    assert sheet_area_mm2(middle) == pytest.approx(9 * 15, rel=0.1)


def test_the_depth_runs_from_the_bottom_to_the_brains_hull(middle):
    assert sheet_depth_mm(middle) == pytest.approx(15, rel=0.15)


def test_the_top_is_as_long_as_the_sheet(middle):
    assert sheet_top_length_mm(middle) == pytest.approx(9, rel=0.05)


def test_a_buried_sheet_has_no_top(middle):
    assert sheet_top_length_mm(middle._replace(members=middle.members & (middle.sheets.points[:, 2] < -6))) == 0


def test_a_sheet_without_a_way_up_has_no_depth(middle):
    cut_off = replace(middle.sheets, depth=np.full(len(middle.members), np.inf))
    assert isinstance(sheet_depth_mm(middle._replace(sheets=cut_off)), Missing)
