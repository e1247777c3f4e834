"""Project lines of bottom voxels onto the surface as thin chains (Cachia et al. 2003, sections 3 and 4)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, Ints, Mask, mask_of, norm
from sulcflow.errors import InputError
from sulcflow.mesh.curvature import mean_curvature
from sulcflow.mesh.depth import geodesic_depth
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.mesh.morphology import components_and_loops, thin
from sulcflow.parameters import DEFAULTS, Parameters

_OUTLIER_MM = 10.0
_WORST_SHARE = 0.1
_STRIPE_MM = 1.0
_STEP_MM = 0.5
_MAX_DILATION_MM = 15.0
_STIFFNESS_MM2 = 4.0


@dataclass(frozen=True, eq=False)
class VoxelSulcus:
    """Voxel centres in the mesh's coordinates.

    Attributes
    ----------
    bottom, sheet : (k, 3) array
        Those of its bottom lines, and of its medial sheet, which may have none.

    Examples
    --------
    >>> VoxelSulcus(np.zeros((4, 3)), np.empty((0, 3))).bottom.shape
    (4, 3)
    """

    bottom: Floats
    sheet: Floats


class Projector:
    """Projects any number of sulci onto one surface.

    Parameters
    ----------
    solver : FastMarching
    projection : {"tangent", "curvature", "depth"}
    curvature_weight_mm2, depth_weight : float
        The paper's α, for the last two.

    Examples
    --------
    >>> from sulcflow.gyri import VoxelSulcus
    >>> from sulcflow.mesh import FastMarching
    >>> from sulcflow.mesh.shapes import icosphere
    >>> ball = icosphere(4).moved(20 * icosphere(4).vertices)
    >>> voxels = np.array([[x, 0.0, 21] for x in range(-5, 6)])
    >>> len(Projector(FastMarching(ball)).project(VoxelSulcus(voxels, voxels)))
    1
    """

    def __init__(
        self,
        solver: FastMarching,
        *,
        projection: str = DEFAULTS.projection,
        curvature_weight_mm2: float = DEFAULTS.curvature_weight_mm2,
        depth_weight: float = DEFAULTS.depth_weight,
    ) -> None:
        Parameters(projection=projection, curvature_weight_mm2=curvature_weight_mm2, depth_weight=depth_weight)
        self._solver, self._vertices = solver, solver.surface.vertices
        self._tree = KDTree(self._vertices)
        self._method, self._curvature_weight, self._depth_weight = projection, curvature_weight_mm2, depth_weight

    def project(self, sulcus: VoxelSulcus) -> list[Ints]:
        """The vertices of a connected, thin line for each connected piece of the bottom that lies near the surface."""
        if not len(sulcus.bottom):
            return []
        voxels = np.unique(np.vstack([sulcus.bottom, sulcus.sheet]), axis=0)
        size = float(np.median(KDTree(voxels).query(voxels, k=2)[0][:, 1])) if len(voxels) > 1 else 1.0
        lines = []
        for points in close_and_split(sulcus.bottom, min(size, 2.0)):
            matched = self._match(points, voxels, size)
            near = norm(self._vertices[matched] - points) <= _OUTLIER_MM
            if near.any():
                lines.append(self._close_and_thin(self._regularise(points, matched, near)))
        return lines

    def require_nearby(self, points: Floats) -> None:
        """Refuse voxels that are in another frame, or belong to another hemisphere."""
        if len(points) and (gap := np.median(self._tree.query(points)[0])) > _OUTLIER_MM / 2:
            raise InputError(
                f"the bottom voxels lie a median {gap:.0f} mm off the surface. Give them in the mesh's coordinates."
            )

    @cached_property
    def _penalty(self) -> Floats:
        if self._method == "depth":
            return -self._depth_weight * geodesic_depth(self._solver.surface)
        return self._curvature_weight * mean_curvature(self._solver.surface)

    def _match(self, points: Floats, sheet: Floats, voxel_mm: float) -> Ints:
        """Section 3.1: a vertex for each voxel. Where the sheet gives no plane, curvature decides."""
        matched, sheet_tree = self._tree.query(points)[1], KDTree(sheet)
        for index, around in enumerate(self._tree.query_ball_point(points, _OUTLIER_MM, return_sorted=True)):
            if not around:
                continue
            offsets = self._vertices[around] - points[index]
            cost = norm(offsets) + self._penalty[around]
            if self._method == "tangent":
                neighbours = sheet[sheet_tree.query_ball_point(points[index], 1.4 * voxel_mm, p=np.inf)] - points[index]
                spreads, axes = np.linalg.eigh(neighbours.T @ neighbours)
                in_stripe = np.abs(offsets @ axes[:, 0]) <= _STRIPE_MM
                if spreads[1] > 0.1 * spreads[2] and in_stripe.any():
                    cost = np.where(in_stripe, norm(offsets), np.inf)
            matched[index] = around[cost.argmin()]
        return matched

    def _regularise(self, points: Floats, matched: Ints, near: Mask) -> Ints:
        """Section 3.2: an affine map without the far matches, then again without the worst tenth."""
        targets = self._vertices[matched]
        first = self._vertices[self._tree.query(fit_affine(points, targets, near))[1]]
        disagreement = norm(first - targets)
        kept = near & (disagreement <= np.quantile(disagreement[near], 1 - _WORST_SHARE))
        return self._tree.query(fit_affine(points, targets, kept))[1]

    def _close_and_thin(self, projected: Ints) -> Ints:
        """Section 4: dilate until simply connected, then thin twice, which prunes the twigs of the first pass."""
        surface = self._solver.surface
        for reach in (_MAX_DILATION_MM / 4, _MAX_DILATION_MM, np.inf):
            distance = self._solver.march(projected, max_distance=reach).distance
            radii = np.arange(0, min(reach, distance[np.isfinite(distance)].max() + _STEP_MM) + 0.1, _STEP_MM)
            # A line that really rings a gyrus keeps its loop.
            loops = 0 if reach <= _MAX_DILATION_MM else np.inf
            counts = ((radius, components_and_loops(surface, distance <= radius)) for radius in radii)
            radius = next((radius for radius, count in counts if count[0] == 1 and count[1] <= loops), None)
            if radius is not None:
                break
        region = distance <= (radii[-1] if radius is None else radius)
        one_end = self._farthest(projected[0], projected, region)
        ends = mask_of(np.array([one_end, self._farthest(one_end, projected, region)]), surface.n_vertices)
        line = thin(surface, region, np.where(region, distance, 0), keep_ends=distance == 0, fixed=ends)
        trunk = self._solver.path(one_end, self._farthest(one_end, projected, region), domain=line)
        off_trunk = self._solver.march(trunk, domain=line).distance
        return np.flatnonzero(thin(surface, line, np.where(line, off_trunk, 0), keep_ends=off_trunk > 5, fixed=ends))

    def _farthest(self, start: int, among: Ints, region: Mask) -> int:
        return int(
            among[
                np.nan_to_num(self._solver.march(np.array([start]), domain=region).distance[among], posinf=0).argmax()
            ]
        )


def close_and_split(points: Floats, voxel_mm: float) -> list[Floats]:
    """The connected pieces of a voxel line after a closing that fills each gap of one voxel."""
    pairs = KDTree(points).query_pairs(2.6 * voxel_mm, p=np.inf, output_type="ndarray")

    def pieces(links: Ints) -> Ints:
        graph = sparse.csr_array((np.ones(len(links)), tuple(links.T)), shape=(len(points),) * 2)
        return connected_components(graph, directed=False)[1]

    before = pieces(pairs[np.abs(points[pairs[:, 0]] - points[pairs[:, 1]]).max(1) <= 1.4 * voxel_mm])
    bridges, after = pairs[before[pairs[:, 0]] != before[pairs[:, 1]]], pieces(pairs)
    closed, after = np.vstack([points, points[bridges].mean(1)]), np.concatenate([after, after[bridges[:, 0]]])
    return [closed[after == piece] for piece in range(after.max() + 1)]


def fit_affine(points: Floats, targets: Floats, used: Mask) -> Floats:
    """All points under the affine map fitted to the used ones. Across a short or straight line, it only shifts."""
    centred, shifts = points - points[used].mean(0), (targets - points)[used]
    normal = centred[used].T @ centred[used] + _STIFFNESS_MM2 * np.eye(3)
    return points + shifts.mean(0) + centred @ np.linalg.solve(normal, centred[used].T @ shifts)
