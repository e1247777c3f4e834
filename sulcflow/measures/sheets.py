"""A sulcus's measures from its sheet, as Morphologist takes them. Each is named after its column."""

from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Mask
from sulcflow.measures.rows import Missing
from sulcflow.medial.fold_sheets import FoldSheets

# The band below the brain's hull whose area stands for the top of a sheet. A single row of voxels would be too rough.
_BAND_TOP_MM = 1.0
_BAND_BOTTOM_MM = 4.0


class NamedSheet(NamedTuple):
    """The sheet of one sulcus.

    Attributes
    ----------
    sheets : FoldSheets
        All k voxels of the hemisphere's sheets.
    members : (k,) mask
        Those that have its name. There is at least one.
    """

    sheets: FoldSheets
    members: Mask


def sheet_area_mm2(sheet: NamedSheet) -> float:
    """The area of one face of the sheet.

    Parameters
    ----------
    sheet : NamedSheet

    Returns
    -------
    float
    """
    return float(sheet.sheets.areas[sheet.members].sum())


def sheet_depth_mm(sheet: NamedSheet) -> float | Missing:
    """The mean distance from the sheet's bottom voxels to the brain's hull, by a way within the sheets.

    Parameters
    ----------
    sheet : NamedSheet

    Returns
    -------
    float or Missing
        Missing for a sheet that is too shallow to have a bottom, or from which no way leads up.
    """
    depths = sheet.sheets.depth[sheet.members & sheet.sheets.is_bottom]
    depths = depths[np.isfinite(depths)]
    if len(depths) == 0:
        return Missing("its sheet is too shallow to have a bottom, or does not reach up to the hull")
    return float(depths.mean())


def sheet_top_length_mm(sheet: NamedSheet) -> float:
    """The length of the line where the sheet meets the brain's hull: its area in a band, over that band's height.

    Parameters
    ----------
    sheet : NamedSheet

    Returns
    -------
    float
        0 for a sheet that is buried.
    """
    below_hull = sheet.sheets.below_hull
    in_band = sheet.members & (below_hull > _BAND_TOP_MM) & (below_hull <= _BAND_BOTTOM_MM)
    return float(sheet.sheets.areas[in_band].sum() / (_BAND_BOTTOM_MM - _BAND_TOP_MM))
