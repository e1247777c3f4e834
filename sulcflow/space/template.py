"""Learn a group template."""

from collections.abc import Sequence

import numpy as np

from sulcflow.arrays import Floats
from sulcflow.mesh.shapes import icosphere
from sulcflow.space.description import Description, turned
from sulcflow.space.grid import size_of
from sulcflow.space.registration import STAGES, Template, align, blurred, sample

_SMOOTH_ROUNDS = 3


def learn_template(descriptions: Sequence[Description], first_side: str) -> Template:
    """Average the hemispheres, register them to the average, and repeat. The first one sets the frame."""
    first = descriptions[0]
    signs = np.where(np.diag(first.axes) < 0, -1.0, 1.0)
    signs[0] = signs[1] * signs[2] * (1 if first_side == "L" else -1)
    template = _average([sample(turned(first.features, np.diag(signs)), icosphere(6).vertices * signs)])
    for smoothly in [False] + [True] * _SMOOTH_ROUNDS:
        template = _average([align(description, template, smoothly=smoothly).features for description in descriptions])
    return template


def _average(images: Sequence[Floats]) -> Template:
    pyramids = [blurred(image) for image in images]
    means, variances = [], []
    for level in STAGES:
        stack = np.array([pyramid[level][: size_of(level)] for pyramid in pyramids])
        variance = stack.var(0)
        # Shrinking towards the overall variance steadies a small sample; the last term serves a single brain.
        variances.append(0.75 * variance + 0.25 * variance.mean(0) + 0.01 * stack.var((0, 1)) / len(stack) ** 2)
        means.append(stack.mean(0))
    return Template(np.concatenate(means).astype(np.float32), np.concatenate(variances).astype(np.float32))
