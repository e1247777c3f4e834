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
    solver : the surface's fast-marching solver
    region : (n,) mask
    guide : (n,) array that is lowest where the skeleton should run: curvature for sulci, its negative for gyri
    """
    Parameters(flux_percentile=flux_percentile, guidance=guidance, min_branch_mm=min_branch_mm)
    thin = thin_region(solver, region, guide=guide, flux_percentile=flux_percentile, guidance=guidance)
    return prune(solver.surface, split_into_branches(solver.surface, thin), min_branch_mm=min_branch_mm)
