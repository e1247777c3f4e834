"""A hemisphere's shape, sampled on the sphere free of its pose, its size and its triangulation."""

from dataclasses import dataclass

import numpy as np

from sulcflow.arrays import Floats, best_rotation, unit
from sulcflow.mesh.curvature import mean_curvature
from sulcflow.mesh.depth import sulcal_depth
from sulcflow.mesh.shapes import icosphere
from sulcflow.mesh.smoothing import INFLATION_MM, diffusion, smooth
from sulcflow.mesh.surface import Surface
from sulcflow.space.grid import LEVEL, STANDARD_AREA_MM2
from sulcflow.space.locate import Locator
from sulcflow.space.sphere_map import map_to_sphere, require_sphere_topology

# The columns of a feature array. Those that are vectors come first, since a change of pose turns them.
POSITION, INFLATED = slice(0, 3), slice(3, 6)
CURVATURES = slice(6, 9)  # the mean curvature at three inflations
CURVATURE, DEPTH = 6, 10  # between the curvatures and the depth lies the convexity
FOLDING = slice(6, 11)
_INFLATIONS_MM = (3.0, 6.0)


@dataclass(frozen=True, eq=False)
class Description:
    """A hemisphere at the standard area, along its principal axes, whose directions are still unknown."""

    sphere: Floats  # (n, 3) the position of each mesh vertex on the sphere
    features: Floats  # (grid points, 11)
    axes: Floats  # columns: the shortest, longest and middle axis, like x, y and z of a hemisphere in RAS
    scale: float  # standard mm per mm


def describe(surface: Surface) -> Description:
    """Map a closed genus-0 surface to the sphere and sample its features there."""
    require_sphere_topology(surface)
    scale = float(np.sqrt(STANDARD_AREA_MM2 / surface.area))
    centred = (surface.vertices - surface.centre) * scale
    axes = np.linalg.eigh(centred.T @ (centred * surface.vertex_areas[:, None]))[1][:, [0, 2, 1]]
    axes *= np.sign(np.linalg.det(axes))
    standard = surface.moved(centred @ axes)
    widths = (1.0, *_INFLATIONS_MM, INFLATION_MM)
    *partial, inflated = diffusion(standard).at_widths(standard.vertices, widths)
    sphere = map_to_sphere(standard, inflated)
    sphere = sphere @ best_rotation(sphere, unit(inflated), standard.vertex_areas)

    grid = icosphere(LEVEL)
    found = Locator(surface, sphere).locate(grid.vertices)
    folded, *smoother, inflated_grid = (grid.moved(found.sample(points)) for points in (*partial, inflated))
    curvatures = [found.sample(mean_curvature(standard, scale_mm=1.5))]
    curvatures += [smooth(folded, mean_curvature(shape, scale_mm=1.0), 1.5) for shape in smoother]
    convexity = smooth(folded, curvatures[0], 7.0)
    columns = [folded.vertices, inflated_grid.vertices, *curvatures, convexity, sulcal_depth(folded)]
    return Description(sphere, np.column_stack(columns).astype(np.float32), axes, scale)


def turned(features: Floats, pose: Floats) -> Floats:
    """Features whose coordinates are multiplied by a 3 x 3 matrix."""
    return np.column_stack([features[:, POSITION] @ pose, features[:, INFLATED] @ pose, features[:, FOLDING]])
