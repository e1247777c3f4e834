"""How important each voxel of the skeleton is to the object's shape (Reniers et al., section 3.2).

A small bump on the boundary gives the skeleton a whole sheet, but the feature points of that sheet lie close together.
So the length of the way between a voxel's feature points tells the main sheets from the noise.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask, Values, kernel
from sulcflow.errors import InputError, require_at_least
from sulcflow.medial.features import extended_feature_transform, feature_transform, is_skeleton_point
from sulcflow.medial.graph import VoxelGraph, boundary_graph
from sulcflow.medial.paths import shortest_path_lengths
from sulcflow.parameters import DEFAULTS
from sulcflow.threads import side_by_side


@dataclass(frozen=True, eq=False)
class Importance:
    """An object's medial skeleton at every scale.

    Attributes
    ----------
    region : 3D mask
        The object Ω.
    spacing : (3,) array
        The size of a voxel, in mm.
    voxels : (n, 3) int array
        The voxels of the unpruned skeleton, whose feature points are not all neighbours.
    features : (n, 8) int array
        The extended feature set F̄ of each, as rows of ``boundary.voxels`` in rising order. They may repeat.
    rho : (n,) array
        The importance ρ of each, in mm: the longest of the shortest paths between two of its feature points.
    branching : (n,) array
        The largest scale τ, in mm, at which its feature points form three or more groups. Sheets meet where it is high.

    Examples
    --------
    Hard pruning leaves only the middle sheet of a box that is 12 voxels high.

    >>> from sulcflow.medial import compute_importance
    >>> box = np.pad(np.ones((30, 24, 12), dtype=bool), 2)
    >>> importance = compute_importance(box, np.ones(3))
    >>> np.unique(np.argwhere(importance.skeleton(20))[:, 2]).tolist()
    [7]
    """

    region: Mask
    spacing: Floats
    voxels: Ints
    features: Ints
    rho: Floats
    branching: Floats

    @cached_property
    def boundary(self) -> VoxelGraph:
        """The boundary ∂Ω, which is the layer of voxels just outside the object."""
        return boundary_graph(self.region, self.spacing)

    def volume(self, values: Values) -> Values:
        """Put values into the voxels of the unpruned skeleton.

        Parameters
        ----------
        values : (n,) array

        Returns
        -------
        3D array
            It is 0 in all other voxels.
        """
        volume = np.zeros(self.region.shape, dtype=values.dtype)
        volume[tuple(self.voxels.T)] = values
        return volume

    def restricted(self, where: Mask) -> "Importance":
        """The part of the skeleton that lies inside a mask.

        Parameters
        ----------
        where : 3D mask

        Returns
        -------
        Importance
            It has the same object and boundary.
        """
        kept = where[tuple(self.voxels.T)]
        return replace(
            self,
            voxels=self.voxels[kept],
            features=self.features[kept],
            rho=self.rho[kept],
            branching=self.branching[kept],
        )

    def skeleton(self, tau_mm: float) -> Mask:
        """The simplified skeleton of eq. 4, as a volume.

        Parameters
        ----------
        tau_mm : float
            The scale τ. Raising it prunes the sheets of ever larger bumps.

        Returns
        -------
        3D mask
        """
        return self.volume(simplified_skeleton(self.rho, tau_mm))


def compute_importance(
    region: Mask,
    spacing: Floats,
    *,
    max_importance_mm: float = DEFAULTS.max_importance_mm,
    threads: int = 1,
    within: Mask | None = None,
) -> Importance:
    """Measure, for each voxel of an object, how far apart along the boundary its nearest boundary points lie.

    Parameters
    ----------
    region : 3D mask
        The object. The outside of the array is no boundary, so pad an object that touches it.
    spacing : (3,) array
        The size of a voxel, in mm.
    max_importance_mm : float
        Longer paths, and feature points that no path joins, get this value. Raising it allows harder pruning later,
        and the time grows with its square.
    threads : int
        The result does not depend on it.
    within : 3D mask, optional
        Measure only these voxels, which saves time.

    Returns
    -------
    Importance

    Examples
    --------
    From the middle of a box's top to the middle of its bottom, the shortest way is about 6 + 8 + 6 = 20 mm long.

    >>> box = np.pad(np.ones((30, 12, 8), dtype=bool), 2)
    >>> round(compute_importance(box, np.ones(3)).rho.max())
    19
    """
    require_at_least(1, max_importance_mm=max_importance_mm, threads=threads)
    if region.all() or not region.any():
        raise InputError("the region has no boundary. Pass a mask with both object and background.")
    spacing = np.asarray(spacing, dtype=float)
    boundary = boundary_graph(region, spacing)

    measured = region if within is None else region & within
    voxels = np.argwhere(measured[:-1, :-1, :-1])  # no block of 2 × 2 × 2 starts in a last layer
    features = extended_feature_transform(feature_transform(region, spacing, boundary), voxels)
    on_skeleton = is_skeleton_point(features, boundary.voxels)
    voxels = voxels[on_skeleton].astype(np.int16)
    features = np.sort(features[on_skeleton], axis=1)

    paths = shortest_path_lengths(boundary, features, max_importance_mm, threads)
    parts = side_by_side(
        [partial(_measure_voxels, part, *paths) for part in np.array_split(features, threads)], threads
    )
    rho, branching = np.concatenate(parts, axis=1)
    return Importance(region, spacing, voxels, features, rho, branching)


@kernel
def importance_measure(path_lengths: Floats) -> float:
    """The importance ρ(p) of one voxel, the largest ‖γ(a, b)‖ among its feature points: eq. 3 of Reniers et al.

    Parameters
    ----------
    path_lengths : (k, k) array
        The length of the shortest path along the boundary between each two feature points, in mm. It is symmetric.

    Returns
    -------
    float
        In mm.
    """
    rho = 0.0
    for a in range(len(path_lengths)):
        for b in range(a + 1, len(path_lengths)):
            rho = max(rho, path_lengths[a, b])
    return rho


def simplified_skeleton(rho: Floats, tau_mm: float) -> Mask:
    """The voxels with ρ ≥ τ: the simplified skeleton S_τ, eq. 4 of Reniers et al.

    Parameters
    ----------
    rho : (n,) array
        The importance of each voxel, in mm.
    tau_mm : float
        The scale τ. Raising it prunes more.

    Returns
    -------
    (n,) mask
    """
    return rho >= tau_mm


@kernel
def branching_scale(path_lengths: Floats) -> float:
    """The largest τ at which one voxel's feature points form three or more groups (Reniers et al., section 6).

    Points that are nearer than τ belong to one group. So the groups are what remains of the points' minimum spanning
    tree without its edges of τ or more. Three groups need two such edges, and the answer is the second longest edge.

    Parameters
    ----------
    path_lengths : (k, k) array
        The length of the shortest path along the boundary between each two feature points, in mm. All are finite.

    Returns
    -------
    float
        In mm.
    """
    # Prim's algorithm: the tree starts at the first point, and always takes the point that is nearest to it.
    n_points = len(path_lengths)
    in_tree = np.zeros(n_points, np.bool_)
    distance_to_tree = np.full(n_points, np.inf)
    newest = 0
    longest_edge = 0.0
    second_longest_edge = 0.0
    for _ in range(n_points - 1):
        in_tree[newest] = True
        nearest = newest
        edge = np.inf
        for point in range(n_points):
            if in_tree[point]:
                continue
            distance_to_tree[point] = min(distance_to_tree[point], path_lengths[newest, point])
            if distance_to_tree[point] < edge:
                nearest = point
                edge = distance_to_tree[point]
        newest = nearest
        second_longest_edge = max(second_longest_edge, min(longest_edge, edge))
        longest_edge = max(longest_edge, edge)
    return second_longest_edge


@kernel
def _measure_voxels(features: Ints, offsets: Ints, targets: Ints, lengths: Floats) -> tuple[Floats, Floats]:
    """The importance and the branching scale of each voxel. The last three arguments are a `PathLengths`."""
    n_voxels, n_points = features.shape
    rho = np.zeros(n_voxels, np.float32)
    branching = np.zeros(n_voxels, np.float32)
    path_lengths = np.zeros((n_points, n_points))
    for voxel in range(n_voxels):
        for a in range(n_points):
            # The feature points and the targets both rise, so one pass through the targets finds them all.
            pair = offsets[features[voxel, a]]
            for b in range(a + 1, n_points):
                length = 0.0
                if features[voxel, a] != features[voxel, b]:
                    while targets[pair] != features[voxel, b]:
                        pair += 1
                    length = lengths[pair]
                path_lengths[a, b] = length
                path_lengths[b, a] = length
        rho[voxel] = importance_measure(path_lengths)
        branching[voxel] = branching_scale(path_lengths)
    return rho, branching
