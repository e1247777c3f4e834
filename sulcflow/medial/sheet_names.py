"""Each sheet takes the name of the walls that it lies between."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from sulcflow.arrays import NO_LABEL, Ints
from sulcflow.medial.fold_sheets import FoldSheets

_LEAST_SHARE = 0.2  # of a sheet; a name that has less of it only spills over from a neighbouring fold
_MOST_OF_NAME = 0.5  # a name that has more than this of all its voxels on one sheet belongs there, however small it is


def name_sheets(sheets: FoldSheets, wall_labels: Ints, corrected: Sequence[int] = ()) -> Ints:
    """Name each voxel. One sheet can run on from one sulcus into the next, and then it gets both names.

    Parameters
    ----------
    sheets : FoldSheets
    wall_labels : (n,) int array
        The sulcus on whose walls each vertex lies, counted from 1. It is 0 in a fold without a name, and ``NO_LABEL``
        on a crown, which has no say.
    corrected : sequence of int
        The sulci that the user has corrected. They keep their part of a sheet, however small it is.

    Returns
    -------
    (k,) int array
        The sulcus of each voxel, or 0.
    """
    first, second = wall_labels[sheets.walls].T
    votes = np.where(first == NO_LABEL, second, first)
    has_vote = (votes != NO_LABEL) & ((votes == second) | (second == NO_LABEL))
    names = np.zeros(len(votes), dtype=int)
    if not has_vote.any():
        return names

    voters = np.flatnonzero(has_vote)
    counts = np.zeros((sheets.sheets.max() + 1, votes.max() + 1))
    np.add.at(counts, (sheets.sheets[voters], votes[voters]), 1)
    least_on_sheet = np.minimum(_LEAST_SHARE * counts.sum(axis=1), counts.max(axis=1))
    is_kept = (counts >= least_on_sheet[:, None]) | (counts > _MOST_OF_NAME * counts.sum(axis=0))
    voters = voters[is_kept[sheets.sheets[voters], votes[voters]] | np.isin(votes[voters], corrected)]

    # Sheet by sheet, so that a name neither jumps to another sheet nor changes how a tie is broken there.
    for sheet in np.unique(sheets.sheets[voters]):
        is_member = sheets.sheets == sheet
        own_voters = voters[is_member[voters]]
        _, nearest = KDTree(sheets.points[own_voters]).query(sheets.points[is_member])
        names[is_member] = votes[own_voters[nearest]]
    return names
