"""Label probabilities from training hemispheres: a plain vote, or a vote weighted by local similarity."""

from dataclasses import dataclass

import numpy as np

from sulcflow.arrays import Floats, Ints, unit
from sulcflow.mesh.shapes import icosphere
from sulcflow.space.demons import demons
from sulcflow.space.description import FOLDING, POSITION
from sulcflow.space.grid import LEVEL, blur, refine, size_of
from sulcflow.space.locate import grid_locator

_LEVEL = 5
_WEIGHTS = np.array([0.3, 0.3, 0.3, 0.5, 1, 1, 1, 1])
_DEMONS = {"iterations": 15, "fluid_mm": 4.0, "elastic_mm": 1.6}
_PATCH_MM = 8.0
_SHARPNESS = 4.0
_MOST_ATLASES = 32


@dataclass(frozen=True, eq=False)
class Atlases:
    """Training hemispheres in the common space."""

    images: Floats  # (atlases, points of a coarser grid, channels)
    labels: Ints  # (atlases, grid points)

    def without(self, left_out: Ints) -> "Atlases":
        return Atlases(np.delete(self.images, left_out, axis=0), np.delete(self.labels, left_out, axis=0))


def atlas_image(features: Floats) -> Floats:
    """The part of a hemisphere's features by which it is compared with others."""
    return blur(np.column_stack([features[:, POSITION], features[:, FOLDING]]), 1.5)[: size_of(_LEVEL)]


def vote(labels: Ints, n_labels: int, weights: Floats | None = None) -> Floats:
    """(grid points, labels) the weighted share of the atlases that give each label."""
    cells = np.arange(labels.shape[1]) * n_labels + labels
    shares = np.bincount(cells.ravel(), None if weights is None else weights.ravel(), labels.shape[1] * n_labels)
    shares = shares.reshape(-1, n_labels)
    return (shares / shares.sum(1, keepdims=True)).astype(np.float32)


def carry_atlases(features: Floats, atlases: Atlases) -> tuple[Ints, Floats]:
    """Register each atlas to the hemisphere. Gives their labels on its grid, and how much each differs locally."""
    fixed, images = atlas_image(features), atlases.images.astype(np.float64)
    variance = images.var(0) + 1e-3 * images.var((0, 1))
    weights = _WEIGHTS / (0.5 * variance + 0.5 * variance.mean(0))
    closest = np.argsort(np.mean(weights * (images - fixed) ** 2, axis=(1, 2)), kind="stable")[:_MOST_ATLASES]
    points = icosphere(_LEVEL).vertices
    unmoved, fine = grid_locator(_LEVEL).locate(points), grid_locator(LEVEL).locate(icosphere(LEVEL).vertices)
    labels, mismatch = [], []
    for index in closest:
        warp = demons(fixed, weights, images[index], points, **_DEMONS)
        residual = grid_locator(_LEVEL).locate(warp, unmoved).sample(images[index]) - fixed
        mismatch.append(np.sum(weights * residual**2, axis=1))
        labels.append(atlases.labels[index][grid_locator(LEVEL).locate(unit(refine(warp)), fine).nearest])
    return np.array(labels), np.array(mismatch)


def fuse(labels: Ints, mismatch: Floats, n_labels: int) -> Floats:
    """A vote in which an atlas counts for more where its folds resemble the hemisphere's."""
    local = np.maximum(blur(mismatch.T, _PATCH_MM), 1e-6)
    return vote(labels, n_labels, refine((local.min(1, keepdims=True) / local) ** _SHARPNESS).T)
