"""Bring a described hemisphere into the common space of a group template."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from sulcflow.arrays import Floats, Ints, unit
from sulcflow.errors import InputError
from sulcflow.mesh.shapes import icosphere
from sulcflow.mesh.surface import Surface
from sulcflow.space.demons import demons, register_rigidly, untangle
from sulcflow.space.description import FOLDING, INFLATED, POSITION, Description, turned
from sulcflow.space.grid import LEVEL, blur, level_of, refine, size_of
from sulcflow.space.locate import Located, Locator, grid_locator

# Per level: the blur of the features in mm, the weight of each feature, and the demons' settings.
# The warp is stiff, since a supple one hides the folds that the template lacks by squeezing them.
STAGES: dict[int, tuple[float, list[float], dict[str, Any]]] = {
    3: (8.0, [0, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1], {"iterations": 15, "fluid_mm": 15.0, "elastic_mm": 6.5}),
    4: (4.0, [0.4, 0.4, 0.4, 0.1, 0.1, 0.1, 0, 0, 1, 1, 1], {"iterations": 36, "fluid_mm": 14.0, "elastic_mm": 5.6}),
    5: (1.5, [0.4, 0.4, 0.4, 0, 0, 0, 0.5, 1, 1, 1, 1], {"iterations": 25, "fluid_mm": 7.5, "elastic_mm": 4.5}),
}
# Sound brains fit at about 0.7 and lie within 5.5 mm. Beyond these limits, a fifth of the labels go wrong.
POOR_FIT, POOR_DISTANCE_MM = 0.6, 7.0
_DECISIVE = 1.5  # how much worse the mirror image must fit before the shape is taken to name the side


@dataclass(frozen=True, eq=False)
class Template:
    """The mean and variance of the features of left hemispheres, at each stage's blur and level in turn."""

    means: Floats
    variances: Floats

    def stage(self, level: int) -> tuple[Floats, Floats]:
        """The mean image and the weight of each of its values."""
        start = sum(size_of(coarser) for coarser in STAGES if coarser < level)
        rows = slice(start, start + size_of(level))
        return self.means[rows].astype(np.float64), np.array(STAGES[level][1]) / self.variances[rows]


@dataclass(frozen=True, eq=False)
class Alignment:
    """A hemisphere on the template's grid. A right hemisphere is mirrored."""

    warp: Floats  # for each grid point, the matching position on the rigidly aligned sphere
    rotation: Floats  # from there to the description's sphere
    features: Floats  # at the grid points, in the template's pose
    signs: Floats  # the directions of the description's axes
    fit: float  # the correlation of its folding with the template's
    shape_distance_mm: float  # from the template's mean shape, as a root mean square
    mirror_ratio: float  # how many times worse the other side would fit

    @property
    def hemisphere(self) -> str:
        return "L" if self.signs.prod() > 0 else "R"

    @property
    def fits_well(self) -> bool:
        return self.fit >= POOR_FIT and self.shape_distance_mm <= POOR_DISTANCE_MM

    @cached_property
    def surface(self) -> Surface:
        """The hemisphere's shape on the grid's triangles, at the standard size."""
        return icosphere(LEVEL).moved(self.features[:, POSITION])

    def require_side(self, stated: str | None) -> None:
        """Refuse a stated hemisphere that the shape contradicts."""
        if stated and stated != self.hemisphere and self.fits_well and self.mirror_ratio >= _DECISIVE:
            raise InputError(
                f"this is stated to be hemisphere {stated}, but its shape is that of hemisphere {self.hemisphere}. "
                "Correct the file name or --hemi, and check the scan for a left-right flip."
            )


@dataclass(frozen=True, eq=False)
class Correspondence:
    """Carries values between a mesh and the template's grid."""

    surface: Surface
    sphere: Floats
    alignment: Alignment

    @cached_property
    def grid_on_mesh(self) -> Located:
        return Locator(self.surface, self.sphere).locate(self.alignment.warp @ self.alignment.rotation)

    @cached_property
    def mesh_on_grid(self) -> Located:
        return Locator(icosphere(LEVEL), self.alignment.warp).locate(self.sphere @ self.alignment.rotation.T)

    def labels_to_grid(self, labels: Ints) -> Ints:
        return labels[self.grid_on_mesh.nearest]


def align(description: Description, template: Template, *, smoothly: bool = True) -> Alignment:
    """Find the pose and the side from the shape, then register rigidly and smoothly."""
    images = blurred(description.features)
    signs, rotation, mirror_ratio = _find_pose(images[3], template)
    warp, pose = icosphere(3).vertices, np.diag(signs)
    for level, (_, _, settings) in STAGES.items():
        mean, weights = template.stage(level)
        warp = unit(refine(warp, level))
        # An affine fit takes out the proportions of the head, which say nothing about the folds.
        pose = np.linalg.lstsq(sample(images[level], warp @ rotation)[:, INFLATED], mean[:, INFLATED])[0]
        if smoothly:
            moving = sample(turned(images[level], pose), icosphere(min(level + 1, LEVEL)).vertices @ rotation)
            (warp,) = demons(mean, weights, moving[None], warp[None], **settings)
    warp = untangle(unit(refine(warp)))
    features = sample(turned(description.features, pose), warp @ rotation).astype(np.float32)
    fit = np.mean(
        [np.corrcoef(a, b)[0, 1] for a, b in zip(features[: len(mean), FOLDING].T, mean[:, FOLDING].T, strict=True)]
    )
    distance = np.sqrt(3 * np.mean((features[: len(mean), POSITION] - mean[:, POSITION]) ** 2))
    return Alignment(warp, rotation, features, signs, float(np.nan_to_num(fit)), float(distance), mirror_ratio)


def blurred(features: Floats) -> dict[int, Floats]:
    """The features at each stage's blur, on a grid one level finer than the stage's."""
    images, done = {}, 0.0
    for level, (width, _, _) in reversed(STAGES.items()):
        features = images[level] = blur(features[: size_of(level + 1)], np.sqrt(width**2 - done**2))
        done = width
    return images


def sample(image: Floats, points: Floats) -> Floats:
    """Interpolate an image on a grid at points of the sphere."""
    return grid_locator(level_of(image)).locate(points).sample(image)


def _find_pose(image: Floats, template: Template) -> tuple[Floats, Floats, float]:
    """Try the eight directions of the principal axes. Four of them mirror the shape."""
    trials = []
    for signs in np.array(list(product((1.0, -1.0), repeat=3))):
        rotation, mismatch = register_rigidly(*template.stage(3), turned(image, np.diag(signs)), np.diag(signs))
        trials.append((mismatch, signs, rotation))
    mismatch, signs, rotation = min(trials, key=lambda trial: trial[0])
    mirrored = min(other for other, other_signs, _ in trials if other_signs.prod() != signs.prod())
    return signs, rotation, mirrored / max(mismatch, 1e-12)
