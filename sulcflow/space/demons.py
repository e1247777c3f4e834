"""Rigid and smooth registration of many-channel images on the sphere (after Yeo et al. 2010).

A warp gives, for each point of the fixed image's grid, the matching position in the moving image.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from sulcflow.arrays import Floats, Ints, kernel, mask_of, unit
from sulcflow.errors import InputError
from sulcflow.mesh.shapes import icosphere
from sulcflow.space.grid import blur, derivatives, level_of, tangents
from sulcflow.space.locate import grid_locator
from sulcflow.space.sphere_map import signed_areas

_LEAST_AREA_SHARE = 0.02  # a triangle that is squeezed further counts as folded


def register_rigidly(fixed: Floats, weights: Floats, moving: Floats, rotation: Floats) -> tuple[Floats, float]:
    """Improve a rotation so that ``moving`` at ``grid @ rotation`` matches ``fixed``. Also gives the mismatch."""
    level = level_of(fixed)
    points, found = icosphere(level).vertices, None
    gradient = sum((d @ fixed)[:, :, None] * tangents(level)[:, None, k] for k, d in enumerate(derivatives(level)))
    jacobian = np.cross(points[:, None], gradient).reshape(-1, 3)
    solve = np.linalg.pinv(jacobian.T @ (jacobian * weights.reshape(-1, 1))) @ (jacobian.T * weights.ravel())
    for _ in range(12):
        found = grid_locator(level_of(moving)).locate(points @ rotation, found)
        residual = fixed - found.sample(moving)
        rotation = Rotation.from_rotvec(solve @ residual.ravel()).as_matrix().T @ rotation
    return rotation, float(np.mean(weights * residual**2))


def demons(
    fixed: Floats,
    weights: Floats,
    moving: Floats,
    warps: Floats,
    *,
    iterations: int,
    fluid_mm: float,
    elastic_mm: float,
) -> Floats:
    """Improve the (images, points, 3) warps of (images, points, channels) together, which is faster than one by one.

    Each step is smoothed by ``fluid_mm``, and the whole displacement by ``elastic_mm``.
    """
    level, locator = level_of(fixed), grid_locator(level_of(moving[0]))
    grid, bases = icosphere(level), tangents(level).astype(np.float32)
    points, (east, north) = grid.vertices[:, None].astype(np.float32), derivatives(level)
    slopes = (east.indptr.astype(np.uint32), east.indices.astype(np.uint32), east.data, north.data)
    fixed, weights, moving = (np.array(array, dtype=np.float64, order="C") for array in (fixed, weights, moving))
    longest, found = float(grid.edge_lengths.mean()), [locator.locate(warps[0])] * len(moving)
    warps = np.array(warps.swapaxes(0, 1), dtype=np.float32, order="C")
    steps = np.empty_like(warps)
    for _ in range(iterations):
        for index, image in enumerate(moving):
            found[index] = locator.locate(warps[:, index], found[index])
            steps[:, index] = _steps(fixed, found[index].sample(image), weights, *slopes, bases, longest)
        moved = _compose(warps, blur(steps, fluid_mm), *slopes, bases)
        warps = unit(points + blur(moved - points, elastic_mm)).astype(np.float32, copy=False)
    return warps.swapaxes(0, 1).astype(np.float64)


def untangle(warp: Floats, *, attempts: int = 200) -> Floats:
    """Smooth a warp where it folds the grid over, until it is one to one. One that stays folded is refused."""
    grid = icosphere(level_of(warp))
    neighbours = grid.adjacency
    for attempt in range(attempts):
        squeezed = signed_areas(warp, grid.faces) < _LEAST_AREA_SHARE * grid.face_areas
        if not squeezed.any():
            return warp
        around = mask_of(grid.faces[squeezed].ravel(), len(warp))
        for _ in range(1 + attempt // 5):
            around = neighbours @ around > 0
        warp = np.where(around[:, None], unit(neighbours @ warp), warp)
    if folded := np.sum(signed_areas(warp, grid.faces) <= 0):
        raise InputError(
            f"its registration folds over in {folded} triangles, and untangling it failed. "
            "Check that this is the white surface of one whole hemisphere."
        )
    return warp


@kernel
def _steps(
    fixed: Floats,
    warped: Floats,
    weights: Floats,
    offsets: Ints,
    others: Ints,
    east: Floats,
    north: Floats,
    bases: Floats,
    longest: float,
) -> Floats:
    """A damped Gauss-Newton step at each point, with the mean of both images' gradients."""
    steps, middle = np.empty((len(fixed), 3)), (fixed + warped) / 2
    for point in range(len(fixed)):
        xx, xy, yy, x, y, mismatch = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
        for channel in range(fixed.shape[1]):
            weight, error, gx, gy = weights[point, channel], fixed[point, channel] - warped[point, channel], 0.0, 0.0
            for k in range(offsets[point], offsets[point + 1]):
                gx, gy = gx + east[k] * middle[others[k], channel], gy + north[k] * middle[others[k], channel]
            xx, xy, yy = xx + weight * gx * gx, xy + weight * gx * gy, yy + weight * gy * gy
            x, y, mismatch = x + weight * error * gx, y + weight * error * gy, mismatch + weight * error * error
        damping = (mismatch + 0.05) / (2 * longest) ** 2
        xx, yy = xx + damping, yy + damping
        u, v = (yy * x - xy * y) / (xx * yy - xy * xy), (xx * y - xy * x) / (xx * yy - xy * xy)
        for axis in range(3):
            steps[point, axis] = u * bases[point, 0, axis] + v * bases[point, 1, axis]
    return steps


@kernel
def _compose(
    warps: Floats, steps: Floats, offsets: Ints, others: Ints, east: Floats, north: Floats, bases: Floats
) -> Floats:
    """Each of (points, images, 3) warps, evaluated a small step away from each point."""
    moved = np.empty_like(warps)
    for point in range(len(warps)):
        for image in range(warps.shape[1]):
            u, v = 0.0, 0.0
            for axis in range(3):
                u, v = (
                    u + steps[point, image, axis] * bases[point, 0, axis],
                    v + steps[point, image, axis] * bases[point, 1, axis],
                )
            x, y, z = warps[point, image, 0], warps[point, image, 1], warps[point, image, 2]
            for k in range(offsets[point], offsets[point + 1]):
                share, other = u * east[k] + v * north[k], others[k]
                x, y, z = (
                    x + share * warps[other, image, 0],
                    y + share * warps[other, image, 1],
                    z + share * warps[other, image, 2],
                )
            scale = 1 / np.sqrt(x * x + y * y + z * z)
            moved[point, image, 0], moved[point, image, 1], moved[point, image, 2] = x * scale, y * scale, z * scale
    return moved
