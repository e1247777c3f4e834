"""The comparison of Reniers et al.: ridges from Taubin's curvature with diffusion, beside those from the skeleton."""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from sulcflow.arrays import dot, unit
from sulcflow.medial import classify_boundary, compute_importance
from sulcflow.medial.meshing import object_mesh
from sulcflow.mesh import Surface, smooth
from sulcflow.parameters import Parameters


def taubin_curvature(surface: Surface) -> np.ndarray:
    """The greater principal curvature, from the tensor of the directional curvatures in each one-ring (Taubin 1995)."""
    offsets, neighbours, _ = surface.rings
    centres = np.repeat(np.arange(surface.n_vertices), np.diff(offsets))
    spokes, normals = surface.vertices[neighbours] - surface.vertices[centres], surface.normals[centres]
    bend, tangents = (
        -2 * dot(normals, spokes) / dot(spokes, spokes),
        unit(spokes - dot(normals, spokes)[:, None] * normals),
    )
    weights = surface.vertex_areas[neighbours] / np.bincount(centres, surface.vertex_areas[neighbours])[centres]
    tensors = np.add.reduceat((weights * bend)[:, None, None] * tangents[:, :, None] * tangents[:, None], offsets[:-1])
    # Pushing the normal's eigenvalue far down leaves the two tangential ones on top.
    _, lesser, greater = np.linalg.eigvalsh(tensors - 1e3 * surface.normals[:, :, None] * surface.normals[:, None]).T
    return 3 * greater - lesser


def ridge_disturbance(parameters: Parameters, noise: float = 0.03) -> dict[str, float]:
    """Each curvature threshold marks as much of the clean box as the skeleton's classifier does."""
    clean = np.pad(np.ones((70, 46, 26), dtype=bool), 5)
    noisy = clean | (ndimage.binary_dilation(clean) & (np.random.default_rng(0).random(clean.shape) < noise))
    skin = np.argwhere(clean & ~ndimage.binary_erosion(clean))
    by_skeleton, by_curvature = [], {width: [] for width in (1.0, 2.0, 4.0)}
    for mask in (clean, noisy):
        importance, surface = compute_importance(mask, np.ones(3)), Surface(*object_mesh(mask))
        _, is_ridge = classify_boundary(
            importance, tau_noise_mm=parameters.tau_noise_mm, tau_edge_mm=parameters.tau_edge_mm
        )
        by_skeleton.append(is_ridge[KDTree(importance.boundary.voxels).query(skin)[1]])
        for width, maps in by_curvature.items():
            maps.append(smooth(surface, taubin_curvature(surface), width)[KDTree(surface.vertices).query(skin)[1]])
    ridges = {"skeleton": by_skeleton}
    for width, maps in by_curvature.items():
        ridges[f"curvature diffused by {width:g} mm"] = [
            curvature > np.quantile(maps[0], 1 - by_skeleton[0].mean()) for curvature in maps
        ]
    return {name: np.sum(before != after) / before.sum() for name, (before, after) in ridges.items()}
