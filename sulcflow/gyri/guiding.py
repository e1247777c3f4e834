"""Let labelled regions say where the gyri end that no sulcus ends. This step is not in Cachia et al. (2003).

Between two sulci, the paper's gyri are right. Where a gyrus runs on into the next, the paper puts their border midway
between two seeds, which is only a guess. So a region may move such a border, but never one that lies on a sulcus.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from sulcflow.arrays import NO_LABEL, Ints, Mask, look_up, mask_of
from sulcflow.gyri.gyrus import Gyrus
from sulcflow.mesh.geodesics import FastMarching

_ON_SULCUS_MM = 2.0  # a border this close to a sulcus lies on it
_BANK_MM = 7.0  # nothing is seeded this close to a sulcus, since the border of a region often runs so far up a bank


def gyri_of_regions(gyri: Sequence[Gyrus], regions: Mapping[str, Mask], unguided: Ints) -> Ints:
    """The gyrus that the regions would give each vertex.

    Parameters
    ----------
    gyri : sequence of Gyrus
    regions : mapping of str to (n,) mask
    unguided : (n,) int array
        The gyri from the sulci alone, as positions in ``gyri``. One that names no regions keeps what it has there.

    Returns
    -------
    (n,) int array
        ``NO_LABEL`` in a region that no gyrus names. Of two gyri that name one region, the first gets it.
    """
    names_no_regions = np.array([not gyrus.regions for gyrus in gyri])
    proposed = np.where(look_up(names_no_regions, unguided, False), unguided, NO_LABEL)
    for gyrus_index, gyrus in enumerate(gyri):
        for name in gyrus.regions:
            proposed[regions[name].astype(bool) & (proposed == NO_LABEL)] = gyrus_index
    return proposed


def lies_across_a_sulcus(solver: FastMarching, proposed: Ints, unguided: Ints, at_sulcus: Mask, cortex: Mask) -> Mask:
    """Where a region reaches beyond a sulcus that bounds its gyrus.

    From each vertex, the shortest way leads to the gyrus that its region proposes. If that way enters the gyrus at a
    sulcus, the region has crossed that sulcus.

    Parameters
    ----------
    solver : FastMarching
    proposed, unguided : (n,) int array
        The gyrus of each vertex by the regions, and by the sulci alone.
    at_sulcus : (n,) mask
        The vertices on the sulci, and just beside them.
    cortex : (n,) mask

    Returns
    -------
    (n,) mask
    """
    is_across = np.zeros(len(proposed), dtype=bool)
    is_disputed = (proposed != unguided) & (proposed != NO_LABEL) & cortex
    for gyrus_index in np.unique(proposed[is_disputed]):
        members = np.flatnonzero(unguided == gyrus_index)
        claimed = np.flatnonzero(is_disputed & (proposed == gyrus_index))
        entry = solver.march(members, domain=cortex, targets=claimed).carry(members)[claimed]
        is_across[claimed] = look_up(at_sulcus, entry, False)
    return is_across


def guided_seeds(
    solver: FastMarching, proposed: Ints, unguided: Ints, on_sulcus: Mask, crowns: Ints, cortex: Mask
) -> Ints:
    """The seeds from which the gyri grow a second time: the regions, as far as the sulci allow.

    Parameters
    ----------
    solver : FastMarching
    proposed, unguided : (n,) int array
        The gyrus of each vertex by the regions, and by the sulci alone.
    on_sulcus : (n,) mask
    crowns : int array
        The vertices midway between two sulci. They are seeded too, so that a narrow gyrus keeps a seed.
    cortex : (n,) mask

    Returns
    -------
    (n,) int array
        ``NO_LABEL`` on the banks of the sulci, so the gyri grow down to the fundi from both sides.
    """
    to_sulcus = solver.march(np.flatnonzero(on_sulcus), domain=cortex, max_distance=_BANK_MM).distance
    at_sulcus = (to_sulcus <= _ON_SULCUS_MM) | solver.surface.grow(on_sulcus)  # one edge of a coarse mesh is longer
    is_across = lies_across_a_sulcus(solver, proposed, unguided, at_sulcus, cortex)
    is_seeded = cortex & ((to_sulcus >= _BANK_MM) | mask_of(crowns, len(cortex)))
    return np.where(is_seeded, np.where(is_across, unguided, proposed), NO_LABEL)
