"""Sulcal and gyral regions as the exact minimum of eq. 1 in Shi et al. (2008)."""

import maxflow
import numpy as np

from sulcflow.arrays import Floats, Mask
from sulcflow.errors import InputError, require_at_least
from sulcflow.mesh.surface import Surface
from sulcflow.parameters import DEFAULTS


def segment_folds(
    surface: Surface, feature: Floats, *, smoothness_mm: float = DEFAULTS.smoothness_mm, cortex: Mask | None = None
) -> Mask:
    """Find the sulcal vertices.

    Parameters
    ----------
    surface : Surface
    feature : (n,) array
        Negative in sulci and positive on gyri.
    smoothness_mm : float
        The paper's λ, as the cost of a mm of border in mm² of log-likelihood.
    cortex : (n,) mask, optional
        Outside it, nothing is fitted or found.

    Returns
    -------
    (n,) mask

    Examples
    --------
    >>> from sulcflow.mesh.shapes import icosphere
    >>> ball = icosphere(4).moved(20 * icosphere(4).vertices)
    >>> round(segment_folds(ball, ball.vertices[:, 2] / 100).mean(), 1).item()
    0.5
    """
    require_at_least(0, smoothness_mm=smoothness_mm)
    cortex = np.ones(surface.n_vertices, dtype=bool) if cortex is None else cortex
    return minimum_cut(surface, *energy_terms(surface, feature, smoothness_mm, cortex)) & cortex


def energy_terms(surface: Surface, feature: Floats, smoothness_mm: float, cortex: Mask) -> tuple[Floats, Floats]:
    """What each vertex pays more for being sulcal than gyral, and what each edge pays for being cut."""
    areas = surface.vertex_areas * cortex
    sides = (areas * (feature < 0), areas * (feature > 0))
    if not all(side.sum() > 0 for side in sides):
        raise InputError("the feature has one sign everywhere, so there are no folds. Pass a folded white surface.")
    means = [np.average(feature, weights=side) for side in sides]
    spreads = [np.sqrt(np.average((feature - m) ** 2, weights=side)) for m, side in zip(means, sides, strict=True)]
    spreads = [max(spread, 0.05 * (means[1] - means[0])) for spread in spreads]
    # Far out, the wider Gaussian would win again on the wrong side.
    feature = np.clip(feature, means[0] - spreads[0], means[1] + spreads[1])
    sulcal, gyral = (np.log(s) + (feature - m) ** 2 / (2 * s**2) for m, s in zip(means, spreads, strict=True))
    # Cutting an edge makes a border about as long as the edge's dual, on a mesh of any resolution.
    dual = np.sqrt(surface.vertex_areas[surface.edges].mean(1) * 2 / 3**1.5)
    return areas * (sulcal - gyral), smoothness_mm * dual * cortex[surface.edges].all(1)


def minimum_cut(surface: Surface, vertex_cost: Floats, edge_cost: Floats) -> Mask:
    """The vertex set with the least sum of vertex costs and cut edges."""
    graph = maxflow.Graph[float](surface.n_vertices, len(edge_cost))
    nodes = graph.add_grid_nodes(surface.n_vertices)
    graph.add_edges(*surface.edges.T, edge_cost, edge_cost)
    # Only the difference between a vertex's two t-links matters, so neither need be negative.
    graph.add_grid_tedges(nodes, np.maximum(vertex_cost, 0), np.maximum(-vertex_cost, 0))
    graph.maxflow()
    return graph.get_grid_segments(nodes)
