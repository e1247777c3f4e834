"""Establish that a label volume can give a hemisphere's true surfaces, before they are made."""

from collections.abc import Collection
from typing import NamedTuple

from sulcflow.arrays import Floats, Ints
from sulcflow.reconstruct.accounting import check_cavities, check_unknown_numbers, fill_unknown_pieces, unknown_voxels
from sulcflow.reconstruct.cerebrum import OTHER_SIDE, crop_to_cerebrum
from sulcflow.reconstruct.covering import check_cortex, check_lesions, find_bare_white
from sulcflow.reconstruct.extent import check_ends, check_size, check_symmetry, has_hemisphere
from sulcflow.reconstruct.handedness import check_handedness
from sulcflow.reconstruct.numberings import Numbering, label_volumes, own_legend, recognise_legend
from sulcflow.reconstruct.sampling import check_sampling, require_millimetres, require_true_labels
from sulcflow.reconstruct.tissues import Tissues, hemisphere_tissues


class Inspected(NamedTuple):
    tissues: Tissues
    warnings: list[str]


def inspect_hemisphere(
    labels: Ints, affine: Floats, side: str, numbering: Numbering | None = None, listed: Collection[int] = ()
) -> Inspected:
    """One hemisphere's tissues, and all that casts doubt on them. A volume that cannot serve is refused.

    Parameters
    ----------
    labels : (i, j, k) int
    affine : (4, 4) float
        Voxels to world coordinates in mm.
    side : {"L", "R"}
    numbering : mapping, optional
        The tissues of a user's table. Without it, the numbering must be a known one.
    listed : collection of int
        Every number of that table, whatever its tissue.
    """
    require_millimetres(labels.shape, affine)
    volumes = label_volumes(labels, affine)
    legend = recognise_legend(volumes) if numbering is None else own_legend(numbering, listed, volumes)
    cerebrum = crop_to_cerebrum(labels, affine, legend)

    unknown = unknown_voxels(cerebrum)
    require_true_labels(cerebrum, unknown)
    warnings = check_unknown_numbers(cerebrum, unknown, side, volumes)
    cerebrum = fill_unknown_pieces(cerebrum, unknown)

    warnings += check_sampling(cerebrum)
    incomplete = check_ends(cerebrum, side)
    warnings += check_size(cerebrum, side)
    incomplete += check_symmetry(cerebrum, side)
    warnings += incomplete
    if has_hemisphere(cerebrum, OTHER_SIDE[side]):
        warnings += check_handedness(cerebrum, is_whole=not incomplete)

    bare = find_bare_white(cerebrum, side)
    warnings += check_lesions(cerebrum, bare, side, volumes)
    warnings += check_cortex(cerebrum, bare, side)
    warnings += check_cavities(cerebrum, side)
    return Inspected(hemisphere_tissues(cerebrum.labels, cerebrum.affine, cerebrum.legend.tissues, side), warnings)
