"""The two banks of a sulcus, to the left and to the right of its main line."""

import numpy as np
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, dot
from sulcflow.mesh.surface import Surface
from sulcflow.sulci.nomenclature import Name
from sulcflow.sulci.tracing import Sulcus


def first_and_second_bank(white: Surface, sulcus: Sulcus, entry: Name, pose: Floats) -> tuple[Ints, Ints]:
    """The vertices of each. A line runs the same way in everyone, so its first bank is always on the same hand.

    ``pose`` takes the mesh's axes to those of a left hemisphere.
    """
    left, right = left_and_right_bank(white, sulcus)
    is_mirrored = np.linalg.det(pose) < 0
    is_turned = sulcus.direction @ pose @ entry.direction < 0  # by a user's protocol
    is_first_on_left = (entry.first_bank_hand == "left") ^ is_mirrored ^ is_turned
    return (left, right) if is_first_on_left else (right, left)


def left_and_right_bank(white: Surface, sulcus: Sulcus) -> tuple[Ints, Ints]:
    """For one who walks along the main line on the outside of the surface. The fundi belong to neither."""
    walls = np.setdiff1d(sulcus.banks, np.concatenate([np.empty(0, int), *sulcus.fundi]))
    place = KDTree(sulcus.points).query(white.vertices[walls])[1]
    to_the_left = dot(white.vertices[walls] - sulcus.points[place], leftward(white, sulcus)[place])
    return walls[to_the_left > 0], walls[to_the_left < 0]


def leftward(white: Surface, sulcus: Sulcus) -> Floats:
    """A vector across the main line at each of its points."""
    return np.cross(white.normals[sulcus.vertices], np.gradient(sulcus.points, axis=0))
