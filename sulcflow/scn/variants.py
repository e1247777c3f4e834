"""From a registration to the regions on the grid, for each variant of the labelling."""

import numpy as np

from sulcflow.arrays import Floats, Ints, unit
from sulcflow.errors import unknown_name
from sulcflow.mesh.shapes import icosphere
from sulcflow.mesh.smoothing import smooth
from sulcflow.scn.border_fitting import fit_to_borders
from sulcflow.scn.fitting import AS_PUBLISHED, FROM_REGISTERED, FROM_RIGID, Schedule, fit_network
from sulcflow.scn.fusion.evidence import gather_evidence
from sulcflow.scn.fusion.fusion import fuse, vote
from sulcflow.scn.model import LabelModel
from sulcflow.space.description import CURVATURES
from sulcflow.space.grid import LEVEL
from sulcflow.space.locate import Locator
from sulcflow.space.registration import Registration

VARIANTS = ("paper", "network", "vote", "fusion", "refined", "learned")
FINAL_BLUR_MM = 1.0  # along the cortex; it takes the grid's steps out of the borders


def region_probabilities(registration: Registration, model: LabelModel, variant: str = "learned") -> Floats:
    """The probability of each region at each point of the grid.

    Parameters
    ----------
    registration : Registration
    model : LabelModel
    variant : {"learned", "refined", "fusion", "vote", "network", "paper", "published"}
        "learned" gives the same as "refined". It differs in what follows, which is ``fit_to_probabilities``.

    Returns
    -------
    (grid points, regions) array
        The variants "published", "paper" and "network" give only zeros and ones.
    """
    if variant == "published":
        return fit_as_published(registration, model)[1]
    if variant not in VARIANTS:
        raise unknown_name("labelling variant", variant, (*VARIANTS, "published"))
    n_regions = len(model.regions)
    if variant == "paper":
        return np.eye(n_regions)[_fit_on_rigid_sphere(registration, model, FROM_RIGID)[1]]
    if variant == "network":
        return np.eye(n_regions)[_fit_in_common_space(registration, model)]

    if variant == "vote":
        probabilities = vote(model.atlases.voters, n_regions)
    elif variant == "fusion":
        probabilities = fuse(registration, model.atlases, n_regions)
    else:
        probabilities = _refined_fusion(registration, model)
    return smooth(registration.surface, probabilities, FINAL_BLUR_MM).clip(0)


def fit_to_probabilities(registration: Registration, model: LabelModel, probabilities: Floats) -> tuple[Floats, Floats]:
    """The last step of the variant "learned": fit the network to the probabilities, and fill in its regions.

    Parameters
    ----------
    registration : Registration
    model : LabelModel
    probabilities : (grid points, regions) array
        From ``region_probabilities``.

    Returns
    -------
    landmarks : (M, 3) array
        The fitted network, on the unit sphere of the common space.
    shares : (grid points, regions) array
        One inside each of the network's regions and zero outside it, blurred by 1 mm.
    """
    landmarks = fit_to_borders(model.network, model.registered_shape, probabilities)
    labels = model.network.regions(landmarks, icosphere(LEVEL).vertices)
    one_hot = np.eye(len(model.regions), dtype=np.float32)[labels]
    return landmarks, smooth(registration.surface, one_hot, FINAL_BLUR_MM)


def fit_as_published(registration: Registration, model: LabelModel) -> tuple[Floats, Floats]:
    """The variant "published": all of section 4 of Yang et al. (2012), and the regions between the fitted curves.

    Parameters
    ----------
    registration : Registration
        The fit uses only its rigid part. The smooth part carries the result to the common space.
    model : LabelModel

    Returns
    -------
    landmarks : (M, 3) array
        The fitted network, on the unit sphere of the common space.
    shares : (grid points, regions) array
        One inside each of the network's regions, and zero outside it.
    """
    landmarks, labels = _fit_on_rigid_sphere(registration, model, AS_PUBLISHED)
    grid = icosphere(LEVEL)
    in_common_space = Locator(grid, registration.warp).locate(landmarks).sample(grid.vertices)
    return unit(in_common_space), np.eye(len(model.regions))[labels]


def _fit_on_rigid_sphere(registration: Registration, model: LabelModel, schedule: Schedule) -> tuple[Floats, Ints]:
    """The landmarks on that sphere, and the region of each grid point. The paper has no smooth registration."""
    grid = icosphere(LEVEL)
    unwarped = Locator(grid, registration.warp).locate(grid.vertices)
    features = unwarped.sample(registration.features[:, CURVATURES])
    landmarks = fit_network(model.network, model.rigid_shape, model.appearance, features, grid.vertices, schedule)
    return landmarks, model.network.regions(landmarks, registration.warp)


def _fit_in_common_space(registration: Registration, model: LabelModel) -> Ints:
    """The region of each grid point by the paper's EM, started from the smooth registration."""
    points = icosphere(LEVEL).vertices
    features = registration.features[:, CURVATURES]
    landmarks = fit_network(model.network, model.registered_shape, model.appearance, features, points, FROM_REGISTERED)
    return model.network.regions(landmarks, points)


def _refined_fusion(registration: Registration, model: LabelModel) -> Floats:
    """The fused probabilities, as the refiner revises them."""
    voted = vote(model.atlases.voters, len(model.regions))
    fused = fuse(registration, model.atlases, len(model.regions))
    evidence = gather_evidence(registration, voted, fused)
    return model.refiner.probabilities(evidence, fused)
