"""Label a registered hemisphere, and learn what that takes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sulcflow.arrays import Floats, Ints, unit
from sulcflow.errors import unknown_name
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.mesh.morphology import make_connected
from sulcflow.mesh.shapes import icosphere
from sulcflow.mesh.smoothing import smooth
from sulcflow.scn.evidence import gather_evidence
from sulcflow.scn.fitting import fit_network
from sulcflow.scn.fusion import Atlases, collect_atlases, fuse, vote
from sulcflow.scn.network import Network, build_network
from sulcflow.scn.refiner import Refiner, train_refiner
from sulcflow.scn.shape_model import Appearance, ShapeModel, learn_appearance, learn_shape_model
from sulcflow.space.description import CURVATURES
from sulcflow.space.grid import LEVEL
from sulcflow.space.label_matching import match_labels
from sulcflow.space.locate import Locator
from sulcflow.space.registration import Alignment, Correspondence, sample

VARIANTS = ("paper", "network", "vote", "fusion", "learned")
_FINAL_BLUR_MM = 1.0
_PAPER_SIGMA_MM, _REGISTERED_SIGMA_MM = 10.0, 2.5


@dataclass(frozen=True, eq=False)
class LabelModel:
    regions: tuple[str, ...]
    atlases: Atlases
    refiner: Refiner
    network: Network
    appearance: Appearance
    rigid_shape: ShapeModel  # on the rigidly aligned sphere, as in the paper
    registered_shape: ShapeModel


@dataclass(frozen=True, eq=False)
class Labeling:
    """Region numbers on the mesh, and each region's expected Dice; NaN for a region that is absent."""

    regions: tuple[str, ...]
    labels: Ints
    confidence: Floats


def region_probabilities(alignment: Alignment, model: LabelModel, variant: str = "learned") -> Floats:
    """(grid points, regions). The two variants that fit the curve network give only zeros and ones."""
    if variant not in VARIANTS:
        raise unknown_name("labelling variant", variant, VARIANTS)
    if variant in ("paper", "network"):
        return np.eye(len(model.regions))[_network_regions(alignment, model, rigid=variant == "paper")]
    probabilities = voted = vote(model.atlases.voters, len(model.regions))
    if variant != "vote":
        probabilities = fuse(alignment, model.atlases, len(model.regions))
    if variant == "learned":
        probabilities = model.refiner.probabilities(gather_evidence(alignment, voted, probabilities), probabilities)
    return smooth(alignment.surface, probabilities, _FINAL_BLUR_MM).clip(0)


def label_mesh(
    link: Correspondence, solver: FastMarching, chosen: Floats, believed: Floats, regions: Sequence[str]
) -> Labeling:
    """Connected regions from the ``chosen`` probabilities, and their confidence by the ``believed`` ones."""
    labels = make_connected(solver, link.mesh_on_grid.sample(chosen).argmax(1))
    areas, on_grid = link.alignment.surface.vertex_areas, link.labels_to_grid(labels)
    overlap = np.bincount(on_grid, areas * believed[np.arange(len(areas)), on_grid], len(regions))
    sizes = np.bincount(on_grid, areas, len(regions))
    confidence = np.where(sizes > 0, 2 * overlap / np.maximum(sizes + areas @ believed, 1e-12), np.nan)
    return Labeling(tuple(regions), labels.astype(np.int16), confidence)


def train_labeling(
    alignments: Sequence[Alignment], labels: Ints, regions: Sequence[str], subjects: Ints, groups: Ints
) -> tuple[LabelModel, Floats]:
    """Also gives each hemisphere's probabilities, as they come out without its own subject's labels."""
    count = len(regions)
    match = match_labels(labels)
    atlases = collect_atlases(alignments, labels, match.warps)
    fused, evidence = [], []
    for alignment, subject in zip(alignments, subjects, strict=True):
        others = atlases.only(np.flatnonzero(subjects != subject))
        fused.append(fuse(alignment, others, count))
        evidence.append(gather_evidence(alignment, vote(others.voters, count), fused[-1]))
    refiner = train_refiner(evidence, labels, np.array([a.surface.vertex_areas for a in alignments]), groups, count)
    unseen = [
        smooth(alignment.surface, refiner.probabilities(own, prior, member=group), _FINAL_BLUR_MM)
        .clip(0)
        .astype(np.float16)
        for alignment, own, prior, group in zip(alignments, evidence, fused, groups, strict=True)
    ]

    network, landmarks = build_network(alignments, match)
    pairs = list(zip(alignments, landmarks, strict=True))
    at_landmarks = np.array([sample(a.features[:, CURVATURES], points) for a, points in pairs])
    appearance = learn_appearance(at_landmarks, np.concatenate([a.features[::16, CURVATURES] for a in alignments]))
    rigid = learn_shape_model(unit(np.array([sample(a.warp, points) for a, points in pairs])))
    model = LabelModel(tuple(regions), atlases, refiner, network, appearance, rigid, learn_shape_model(landmarks))
    return model, np.array(unseen)


def _network_regions(alignment: Alignment, model: LabelModel, *, rigid: bool) -> Ints:
    grid, features = icosphere(LEVEL), alignment.features[:, CURVATURES]
    if rigid:  # undo the smooth registration
        features = Locator(grid, alignment.warp).locate(grid.vertices).sample(features)
    shape, sigma = (model.rigid_shape, _PAPER_SIGMA_MM) if rigid else (model.registered_shape, _REGISTERED_SIGMA_MM)
    landmarks = fit_network(model.network, shape, model.appearance, features, grid.vertices, sigma_mm=sigma)
    return model.network.regions(landmarks, alignment.warp if rigid else grid.vertices)
