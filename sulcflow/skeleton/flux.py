"""Distance, flux and flux-ordered thinning (Shi et al. 2008, section III-A)."""

import numpy as np

from sulcflow.arrays import Floats, Mask, dot, unit
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.mesh.morphology import boundary, thin
from sulcflow.mesh.smoothing import smooth
from sulcflow.mesh.surface import Surface
from sulcflow.parameters import DEFAULTS

_FLUX_SCALE_MM = 1.0


def thin_region(
    solver: FastMarching,
    region: Mask,
    *,
    guide: Floats | None = None,
    flux_percentile: float = DEFAULTS.flux_percentile,
    guidance: float = DEFAULTS.guidance,
) -> Mask:
    """The unpruned skeleton. ``guide`` is lowest where it should run, and has a share of ``guidance`` in the order."""
    surface = solver.surface
    rim = boundary(surface, region)
    if not rim.any():
        return rim
    distance = solver.march(np.flatnonzero(rim), domain=region).distance
    region = region & np.isfinite(distance)  # a closed piece without a rim has no skeleton
    # Eq. 5 is taken over one ring of edges. Per mm and smoothed, it is the same on a mesh of any resolution.
    ring_mm = np.sqrt(np.maximum(surface.vertex_areas, 1e-3 * surface.vertex_areas.mean()))
    flux = smooth(surface, average_outward_flux(surface, np.where(region, distance, 0)) / ring_mm, _FLUX_SCALE_MM)
    limit = np.percentile(flux[region], flux_percentile, weights=ring_mm[region] ** 2, method="inverted_cdf")
    priority = flux
    if guide is not None:
        priority = (1 - guidance) * _standard(flux, region) + guidance * _standard(guide, region)
    return thin(surface, region, priority, keep_ends=flux <= limit)


def average_outward_flux(surface: Surface, distance: Floats) -> Floats:
    """Eq. 5: near zero on a slope, and strongly negative where fronts meet."""
    normals = unit(surface.face_vectors)
    slope = np.zeros_like(normals)
    for slot in range(3):
        side = surface.vertices[surface.faces[:, slot - 1]] - surface.vertices[surface.faces[:, slot - 2]]
        slope += distance[surface.faces[:, slot], None] * np.cross(normals, side)
    gradient = surface.sum_over_faces(slope) / np.maximum(6 * surface.vertex_areas, 1e-12)[:, None]
    first, second = surface.edges.T
    direction = unit(surface.vertices[second] - surface.vertices[first])
    total = np.bincount(first, dot(direction, gradient[second]), surface.n_vertices)
    total -= np.bincount(second, dot(direction, gradient[first]), surface.n_vertices)
    return total / np.maximum(np.diff(surface.rings.offsets), 1)


def _standard(values: Floats, region: Mask) -> Floats:
    return values / max(values[region].std(), 1e-12)
