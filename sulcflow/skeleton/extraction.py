"""From a region to its skeleton."""

from sulcflow.arrays import Floats, Mask
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.skeleton.branches import Skeleton, split_into_branches
from sulcflow.skeleton.flux import thin_region
from sulcflow.skeleton.pruning import prune


def extract_skeleton(
    solver: FastMarching,
    region: Mask,
    *,
    guide: Floats | None = None,
    flux_percentile: float = DEFAULTS.flux_percentile,
    guidance: float = DEFAULTS.guidance,
    min_branch_mm: float = DEFAULTS.min_branch_mm,
) -> Skeleton:
    """Thin a region to a pruned curve network of the same topology (Shi et al. 2008).

    Parameters
    ----------
    solver : FastMarching
    region : (n,) mask
    guide : (n,) array, optional
        Lowest where the skeleton should run: curvature for sulci, its negative for gyri.
    flux_percentile, guidance, min_branch_mm : float
        As the flags of these names.

    Returns
    -------
    Skeleton

    Examples
    --------
    >>> from sulcflow.mesh import FastMarching
    >>> from sulcflow.mesh.shapes import icosphere
    >>> ball = icosphere(4).moved(20 * icosphere(4).vertices)
    >>> len(extract_skeleton(FastMarching(ball), abs(ball.vertices[:, 2]) < 4).branches)  # a belt gives a loop
    1
    """
    Parameters(flux_percentile=flux_percentile, guidance=guidance, min_branch_mm=min_branch_mm)
    thin = thin_region(solver, region, guide=guide, flux_percentile=flux_percentile, guidance=guidance)
    return prune(solver.surface, split_into_branches(solver.surface, thin), min_branch_mm=min_branch_mm)
