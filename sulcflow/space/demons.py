"""Rigid and smooth registration of many-channel images on the sphere (after Yeo et al. 2010).

A warp gives, for each point of the fixed image's grid, the matching position in the moving image.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from sulcflow.arrays import Floats, dot, kernel, mask_of, unit
from sulcflow.mesh.shapes import icosphere
from sulcflow.space.grid import blur, derivatives, level_of, tangents
from sulcflow.space.locate import grid_locator
from sulcflow.space.sphere_map import signed_areas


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
    fixed: Floats, weights: Floats, moving: Floats, warp: Floats, *, iterations: int, fluid_mm: float, elastic_mm: float
) -> Floats:
    """Improve a warp. Each step is smoothed by ``fluid_mm``, and the whole displacement by ``elastic_mm``."""
    level = level_of(fixed)
    points, (east, north), found = icosphere(level).vertices, derivatives(level), None
    fixed, weights, moving = (np.array(array, dtype=np.float64, order="C") for array in (fixed, weights, moving))
    fixed_slopes, longest = (east @ fixed, north @ fixed), float(icosphere(level).edge_lengths.mean())
    for _ in range(iterations):
        found = grid_locator(level_of(moving)).locate(warp, found)
        warped = found.sample(moving)
        step = _steps(fixed - warped, weights, *fixed_slopes, east @ warped, north @ warped, tangents(level), longest)
        along = dot(tangents(level), blur(step, fluid_mm)[:, None])
        warp = warp + along[:, :1] * (east @ warp) + along[:, 1:] * (north @ warp)
        warp = unit(points + blur(unit(warp) - points, elastic_mm))
    return warp


def untangle(warp: Floats) -> Floats:
    """Smooth a warp where it folds the grid over, until it is one to one."""
    grid = icosphere(level_of(warp))
    neighbours = grid.edge_matrix(np.ones(len(grid.edges)))
    for attempt in range(200):
        squeezed = signed_areas(warp, grid.faces) < 0.02 * grid.face_areas
        if not squeezed.any():
            break
        around = mask_of(grid.faces[squeezed].ravel(), len(warp))
        for _ in range(1 + attempt // 5):
            around = neighbours @ around > 0
        warp = np.where(around[:, None], unit(neighbours @ warp), warp)
    return warp


@kernel
def _steps(
    residual: Floats, weights: Floats, fx: Floats, fy: Floats, mx: Floats, my: Floats, bases: Floats, longest: float
) -> Floats:
    """A damped Gauss-Newton step at each point, with the mean of both images' gradients."""
    steps = np.empty((len(residual), 3))
    for point in range(len(residual)):
        xx, xy, yy, x, y, mismatch = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
        for channel in range(residual.shape[1]):
            weight, error = weights[point, channel], residual[point, channel]
            gx, gy = (fx[point, channel] + mx[point, channel]) / 2, (fy[point, channel] + my[point, channel]) / 2
            xx, xy, yy = xx + weight * gx * gx, xy + weight * gx * gy, yy + weight * gy * gy
            x, y, mismatch = x + weight * error * gx, y + weight * error * gy, mismatch + weight * error * error
        damping = (mismatch + 0.05) / (2 * longest) ** 2
        xx, yy = xx + damping, yy + damping
        u, v = (yy * x - xy * y) / (xx * yy - xy * xy), (xx * y - xy * x) / (xx * yy - xy * xy)
        for axis in range(3):
            steps[point, axis] = u * bases[point, 0, axis] + v * bases[point, 1, axis]
    return steps
