import numpy as np

from sulcflow.arrays import NO_LABEL
from sulcflow.medial.fold_sheets import FoldSheets
from sulcflow.medial.sheet_names import name_sheets


def names(first_wall, second_wall=None, sheets=None, corrected=()):
    """Of a row of voxels, from the labels on their two walls."""
    n = len(first_wall)
    points = np.column_stack([np.arange(n), np.zeros((n, 2))])
    numbers = np.ones(n, int) if sheets is None else np.array(sheets)
    walls = np.arange(2 * n).reshape(2, n).T
    found = FoldSheets(points, numbers, walls, np.ones(n), np.ones(n), np.ones(n), np.zeros(n, bool))
    return name_sheets(found, np.array([*first_wall, *(second_wall or first_wall)]), corrected).tolist()


def test_a_sheet_that_runs_through_two_sulci_gets_both_names():
    assert names([1, 1, 1, 2, 2]) == [1, 1, 1, 2, 2]


def test_a_name_that_spills_over_from_another_sheet_is_dropped():
    assert names([1] * 9 + [2] * 5, sheets=[1] * 10 + [2] * 4) == [1] * 10 + [2] * 4


def test_a_corrected_sulcus_keeps_even_a_small_part_of_another_sheet():
    assert names([1] * 9 + [2] * 5, sheets=[1] * 10 + [2] * 4, corrected=[2]) == [1] * 9 + [2] * 5


def test_a_small_sulcus_keeps_its_part_of_a_large_sheet():
    assert names([1] * 9 + [2]) == [1] * 9 + [2]


def test_the_top_between_two_crowns_takes_the_name_below_it():
    assert names([3, NO_LABEL, NO_LABEL]) == [3, 3, 3]


def test_one_wall_decides_if_the_other_is_a_crown():
    assert names([NO_LABEL, 2], [1, NO_LABEL]) == [1, 2]


def test_walls_that_disagree_have_no_say():
    assert names([1, 2, 2], [1, 3, 3]) == [1, 1, 1]


def test_a_fold_without_a_name_stays_without():
    assert names([1, 1, 0, 0]) == [1, 1, 0, 0]


def test_a_name_does_not_jump_to_another_sheet():
    assert names([1, 1, NO_LABEL], sheets=[1, 1, 2]) == [1, 1, 0]


def test_without_any_wall_nothing_has_a_name():
    assert names([NO_LABEL, NO_LABEL]) == [0, 0]
