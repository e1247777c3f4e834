"""What an atlas's labels show about the mesh and the hemisphere that they were drawn on. Label 0 is no region."""

from collections.abc import Mapping

import numpy as np
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, Mask

# On its own mesh, an atlas of 1,000 parcels on fsaverage5 has a coherence of 0.6, and Desikan's over 0.9. In another
# order of the vertices it has at most a third, which is the two of six neighbours that lie in the same row.
LEAST_COHERENCE = 0.45
_NEIGHBOURS = 5  # that every vertex of a subdivided icosahedron has
_MOST_SAMPLES = 20_000
_GAP_DICE = 0.6  # the walls of FreeSurfer's atlases overlap by over 0.95, and those of the two sides by 0.05
_REGION_DICE = 0.85  # higher, since a temporal gyrus lies on the very vertices of the other side's wall
_ON_WALL, _OFF_WALL = 0.05, 0.01  # the shares of the labelled vertices that count as some, and as none


def coherence(labels: Ints, sphere: Floats) -> float:
    """How far neighbours on the sphere share their label: 0 as often as chance would have it, and 1 always."""
    labelled = np.flatnonzero(labels)
    sample = labelled[:: max(len(labelled) // _MOST_SAMPLES, 1)]
    neighbours = KDTree(sphere, balanced_tree=False).query(sphere[sample], k=1 + _NEIGHBOURS)[1][:, 1:]
    observed = np.mean(labels[neighbours] == labels[sample, None])
    chance = np.mean(np.bincount(labels)[labels[sample]]) / len(labels)
    return float((observed - chance) / (1 - chance)) if chance < 1 else 1.0


def side_by_outline(labels: Ints, walls: Mapping[str, Mask]) -> str:
    """The side whose medial wall the atlas outlines, as a gap or as a region; empty if it outlines neither.

    The two sides' walls lie on different vertices.
    """
    for side, wall in walls.items():
        dice = _dice_with(labels, wall)
        if dice[0] > _GAP_DICE or dice.max() > _REGION_DICE:
            return side
    return ""


def side_by_avoidance(labels: Ints, walls: Mapping[str, Mask]) -> str:
    """The side whose wall the regions keep off, while they lie on the other's; else empty.

    That is weaker evidence, since a region beside the wall, such as the entorhinal cortex, may reach into it.
    """
    on_wall = {side: wall[labels > 0].mean() for side, wall in walls.items()}
    clear = min(on_wall, key=lambda side: on_wall[side])
    return clear if on_wall[clear] < _OFF_WALL and max(on_wall.values()) > _ON_WALL else ""


def has_misplaced_wall(labels: Ints, wall: Mask) -> bool:
    """Whether the atlas leaves out about as much as the medial wall, but elsewhere, as on a sphere that is turned."""
    gap = labels == 0
    is_wall_sized = 0.5 < gap.sum() / wall.sum() < 2
    return bool(is_wall_sized and _dice_with(labels, wall)[0] <= _GAP_DICE)


def _dice_with(labels: Ints, wall: Mask) -> Floats:
    """The overlap of each label with the wall."""
    sizes = np.bincount(labels)
    overlaps = np.bincount(labels[wall], minlength=len(sizes))
    return 2 * overlaps / (sizes + wall.sum())
