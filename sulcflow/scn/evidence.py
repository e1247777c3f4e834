"""What speaks for each region that a grid point near a border might belong to."""

from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, Ints
from sulcflow.mesh.smoothing import Diffusion, cotangent_weights, diffusion
from sulcflow.space.description import CURVATURE, DEPTH, FOLDING, POSITION
from sulcflow.space.grid import LEVEL, RADIUS_MM, derivatives
from sulcflow.space.registration import Alignment

CANDIDATES = 3


class Evidence(NamedTuple):
    points: Ints  # (p,) the grid points that are in doubt
    candidates: Ints  # (p, 3) their likeliest regions
    for_candidate: Floats  # (p, 3, k)
    at_point: Floats  # (p, j)


def gather_evidence(alignment: Alignment, voted: Floats, fused: Floats) -> Evidence:
    """Spread the votes over the hemisphere's own surface, freely and with the fundi as barriers."""
    surface, features = alignment.surface, alignment.features.astype(np.float64)
    near, wide = diffusion(surface).at_widths(fused, (2.0, 5.0))
    likely = wide + 0.3 * voted
    points = np.flatnonzero(np.minimum(wide.max(1), fused.max(1)) < 0.97)
    candidates = np.argsort(-likely[points], axis=1, kind="stable")[:, :CANDIDATES]

    def pick(values: Floats) -> Floats:
        return values[points[:, None], candidates]

    shares = [voted, fused, near, wide]
    weights = cotangent_weights(surface).maximum(0).tocoo()
    for column in (CURVATURE, CURVATURE + 1):
        openness = 1 / (1 + np.exp(-(features[:, column] + 0.03) / 0.025))
        barred = weights.copy()
        barred.data = weights.data * np.minimum(openness[weights.row], openness[weights.col])
        shares += Diffusion(barred.tocsr(), surface.vertex_areas).at_widths(fused, (4.0, 10.0))
    columns = [pick(share) for share in shares] + [np.log(pick(share).clip(0) + 0.01) for share in shares[:4]]

    # Climbing out of a fold towards a region means lying on that region's bank.
    east, north = (matrix / RADIUS_MM for matrix in derivatives(LEVEL))
    towards = np.stack([pick(east @ wide), pick(north @ wide)])
    towards /= np.hypot(*towards) + 0.005
    slopes = [(matrix @ features[:, FOLDING])[points] for matrix in (east, north)]
    climbs = towards[0][..., None] * slopes[0][:, None] + towards[1][..., None] * slopes[1][:, None]
    normals = surface.normals[points]
    at_point = np.column_stack([features[points, POSITION], features[points, CURVATURE : DEPTH + 1], normals])
    return Evidence(points, candidates, np.dstack([*columns, climbs]).astype(np.float32), at_point.astype(np.float32))
