"""The measures of a sulcus: one function for each column of ``definitions.SULCI``, under the column's name.

They are called only for a sulcus that was found, unless the definition says ``even_if_missing``.
"""

import numpy as np

from sulcflow.measures.rows import NO_FOLD, Missing
from sulcflow.measures.side_branches import count_side_branches
from sulcflow.measures.sulcus_anatomy import SulcusAnatomy
from sulcflow.mesh.chains import length_of, smooth_points
from sulcflow.space.grid import STANDARD_AREA_MM2
from sulcflow.sulci.tracing import ABSENT


def length_mm(sulcus: SulcusAnatomy) -> float:
    """The length of the main line, interruptions included.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float
        In mm.
    """
    return sulcus.length_mm


def normalised_length_mm(sulcus: SulcusAnatomy) -> float:
    """The length that the main line would have on a white surface of the standard area.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float
        In mm.
    """
    scale = np.sqrt(STANDARD_AREA_MM2 / sulcus.anatomy.white.area)
    return sulcus.length_mm * scale


def mean_depth_mm(sulcus: SulcusAnatomy) -> float:
    """The mean depth along the main line.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float
        In mm.
    """
    return sulcus.depth_profile.mean()


def max_depth_mm(sulcus: SulcusAnatomy) -> float:
    """The greatest depth along the main line.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float
        In mm.
    """
    return sulcus.depth_profile.max()


def width_mm(sulcus: SulcusAnatomy) -> float | Missing:
    """The median length of the chords between the pial banks, weighted by area.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float or Missing
        In mm. Missing without a pial surface, or if the banks do not face each other.
    """
    chords = sulcus.found_chords
    if isinstance(chords, Missing):
        return chords
    return float(np.quantile(chords.widths, 0.5, weights=chords.areas, method="inverted_cdf"))


def fold_area_mm2(sulcus: SulcusAnatomy) -> float | Missing:
    """The area of both banks on the white surface.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float or Missing
        In mm². Missing if the sulcus has no banks.
    """
    if len(sulcus.traced.banks) == 0:
        return NO_FOLD
    return sulcus.anatomy.white.vertex_areas[sulcus.traced.banks].sum()


def thickness_mm(sulcus: SulcusAnatomy) -> float | Missing:
    """The mean thickness of the cortex over both banks.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float or Missing
        In mm. Missing without a thickness, or without banks.
    """
    return sulcus.anatomy.mean_thickness(sulcus.on_banks)


def interruptions(sulcus: SulcusAnatomy) -> int:
    """How often the main line crosses a gyrus.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    int
        The number of such stretches.
    """
    return len(sulcus.traced.interruptions)


def branches(sulcus: SulcusAnatomy) -> int:
    """How many side branches leave the main line and cut into a gyrus.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    int
        Their number.
    """
    return count_side_branches(sulcus.anatomy, sulcus.traced)


def pits(sulcus: SulcusAnatomy) -> int:
    """How many pits lie in the sulcus.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    int
        Their number.
    """
    return len(sulcus.pits)


def confidence(sulcus: SulcusAnatomy) -> float | Missing:
    """How sure the method that found the sulcus is of it.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float or Missing
        From 0 to 1. Missing once the user has changed what the method found.
    """
    if sulcus.traced.corrected:
        return Missing("corrected by the user")
    if np.isnan(sulcus.traced.confidence):
        return Missing("none was estimated")
    return sulcus.traced.confidence


def fundi_length_mm(sulcus: SulcusAnatomy) -> float:
    """The length of all its fundi, side branches included.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float
        In mm.
    """
    points = sulcus.anatomy.white.vertices
    return sum(length_of(smooth_points(points[chain])) for chain in sulcus.traced.fundi)


def mean_geodesic_depth_mm(sulcus: SulcusAnatomy) -> float:
    """The mean geodesic depth along the main line.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float
        In mm.
    """
    return sulcus.geodesic_depth_profile.mean()


def max_geodesic_depth_mm(sulcus: SulcusAnatomy) -> float:
    """The greatest geodesic depth along the main line.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float
        In mm.
    """
    return sulcus.geodesic_depth_profile.max()


def width_coverage(sulcus: SulcusAnatomy) -> float | Missing:
    """The share of the pial banks' area at which a width was found.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float or Missing
        From 0 to 1. Missing without a pial surface.
    """
    return sulcus.width_coverage


def opening_mm(sulcus: SulcusAnatomy) -> float | Missing:
    """The volume of the fluid between the walls, over the area of the sheet midway between them.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float or Missing
        In mm. Missing without a pial surface, or if the banks do not face each other.
    """
    sheet = sulcus.sheet
    if isinstance(sheet, Missing):
        return sheet
    return sheet.fluid_mm3 / sheet.area_mm2


def fundus_thickness_mm(sulcus: SulcusAnatomy) -> float | Missing:
    """The mean thickness of the cortex along its fundi.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float or Missing
        In mm. Missing without a thickness, or without fundi.
    """
    return sulcus.anatomy.mean_thickness(sulcus.on_fundi)


def first_bank_thickness_mm(sulcus: SulcusAnatomy) -> float | Missing:
    """The mean thickness of the bank that the nomenclature puts first: the anterior, superior or lateral one.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float or Missing
        In mm. Missing without a thickness, or if the banks cannot be told apart.
    """
    if isinstance(sulcus.on_each_bank, Missing):
        return sulcus.on_each_bank
    first_bank, _ = sulcus.on_each_bank
    return sulcus.anatomy.mean_thickness(first_bank)


def second_bank_thickness_mm(sulcus: SulcusAnatomy) -> float | Missing:
    """The mean thickness of the other bank.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float or Missing
        In mm. Missing without a thickness, or if the banks cannot be told apart.
    """
    if isinstance(sulcus.on_each_bank, Missing):
        return sulcus.on_each_bank
    _, second_bank = sulcus.on_each_bank
    return sulcus.anatomy.mean_thickness(second_bank)


def present(sulcus: SulcusAnatomy) -> int | Missing:
    """Whether this brain has the sulcus.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    int or Missing
        1 if it was found, and 0 if this brain lacks it. Missing if the search failed, which tells neither.
    """
    if sulcus.traced.missing == ABSENT:
        return 0
    if sulcus.traced.missing:
        return Missing(sulcus.traced.missing)
    return 1


def corrected(sulcus: SulcusAnatomy) -> int:
    """Whether the user's corrections changed the sulcus.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    int
        1 or 0.
    """
    return int(sulcus.traced.corrected)


def hull_length_mm(sulcus: SulcusAnatomy) -> float | Missing:
    """The length of all its pieces and branches where they meet the hull. It is 0 for a fold that is wholly buried.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float or Missing
        In mm. Missing if the sulcus has no walls.
    """
    return sulcus.walls.rim_length_mm if sulcus.has_walls else NO_FOLD


def bottom_depth_mm(sulcus: SulcusAnatomy) -> float | Missing:
    """The mean geodesic depth of the bottom of all its pieces and branches.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float or Missing
        In mm. Missing if the sulcus has no walls.
    """
    return sulcus.walls.bottom_depth_mm if sulcus.has_walls else NO_FOLD


def wall_area_mm2(sulcus: SulcusAnatomy) -> float | Missing:
    """The area of both walls on the white surface, up to 2 mm below the hull.

    Parameters
    ----------
    sulcus : SulcusAnatomy

    Returns
    -------
    float or Missing
        In mm². Missing if the sulcus has no walls.
    """
    return sulcus.wall_area_mm2 if sulcus.has_walls else NO_FOLD
