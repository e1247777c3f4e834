"""A small neural network that chooses among a point's likeliest regions.

All regions share its weights, apart from one learned vector for the region and one for its strongest rival.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import softmax

from sulcflow.arrays import Floats, Ints
from sulcflow.scn.evidence import Evidence

_HIDDEN = 64
_BATCH = 512
_STEPS_PER_HEMISPHERE, _MOST_STEPS = 200, 5000
_RATE = 3e-3
_DECAY = 0.2
_FUSED_SHARE = 0.3  # the two err differently, so their mix beats either


@dataclass(frozen=True, eq=False)
class Refiner:
    """An ensemble. Each weight array has one entry per member on its first axis."""

    centre: Floats
    spread: Floats
    first: Floats
    regions: Floats
    second: Floats
    last: Floats

    def probabilities(self, evidence: Evidence, fused: Floats, *, member: int | None = None) -> Floats:
        """The fused probabilities, with those of the points in doubt revised by all members, or by one."""
        inputs, pairs = _inputs(evidence, fused.shape[1])
        members = list(zip(self.first, self.regions, self.second, self.last, strict=True))
        members = members if member is None else [members[member]]
        scores = np.mean(
            [_forward(weights, (inputs - self.centre) / self.spread, pairs)[0] for weights in members], axis=0
        )
        result = fused.copy()
        result[evidence.points] *= _FUSED_SHARE
        result[evidence.points[:, None], evidence.candidates] += (1 - _FUSED_SHARE) * softmax(scores, axis=1)
        return result


def train_refiner(examples: Sequence[Evidence], labels: Ints, areas: Floats, groups: Ints, n_labels: int) -> Refiner:
    """Learn from evidence gathered without each hemisphere's own subject. Member ``k`` never sees group ``k``."""
    parts = []
    for evidence, truth, area in zip(examples, labels, areas, strict=True):
        right = evidence.candidates == truth[evidence.points, None]
        # Dice counts every region alike, so a mm² of a small region weighs more.
        weight = (area / np.sqrt(np.bincount(truth, area)[truth]))[evidence.points]
        parts.append([array[right.any(1)] for array in (*_inputs(evidence, n_labels), right, weight)])
    inputs, pairs, right, weight = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    centre, spread = inputs.mean((0, 1), dtype=float), inputs[::7].std((0, 1), dtype=float) + 1e-6
    centre[-1], spread[-1] = 0, 1  # the constant input
    centre, spread = centre.astype(np.float32), spread.astype(np.float32)
    inputs = (inputs - centre) / spread
    group_of = np.repeat(groups, [len(part[0]) for part in parts])
    chances = (weight * (group_of != group) for group in range(groups.max() + 1))
    steps = min(_STEPS_PER_HEMISPHERE * len(examples), _MOST_STEPS)
    members = [_descend(inputs, pairs, right, c / c.sum(), n_labels, steps, seed) for seed, c in enumerate(chances)]
    return Refiner(centre, spread, *(np.array(weights) for weights in zip(*members, strict=True)))


def _inputs(evidence: Evidence, n_labels: int) -> tuple[Floats, Ints]:
    count = evidence.candidates.shape[1]
    rival = [1] + [0] * (count - 1)
    shared = np.column_stack([evidence.at_point, np.ones(len(evidence.points), dtype=np.float32)])
    inputs = np.dstack([evidence.for_candidate, evidence.for_candidate[:, rival], shared[:, None].repeat(count, 1)])
    return inputs, np.dstack([evidence.candidates, evidence.candidates[:, rival] + n_labels])


def _forward(weights: Sequence[Floats], inputs: Floats, pairs: Ints) -> tuple[Floats, Floats, Floats]:
    first, regions, second, last = weights
    flat = pairs.reshape(-1, 2)
    lower = np.maximum(inputs.reshape(len(flat), -1) @ first + regions[flat[:, 0]] + regions[flat[:, 1]], 0)
    upper = np.maximum(lower @ second, 0)
    return (upper @ last).reshape(pairs.shape[:2]), lower, upper


def gradients(weights: Sequence[Floats], inputs: Floats, pairs: Ints, right: Floats) -> list[Floats]:
    """The gradient of the mean cross-entropy with respect to each weight array."""
    scores, lower, upper = _forward(weights, inputs, pairs)
    error = (softmax(scores, axis=1) - right).ravel() / len(inputs)
    at_upper = np.outer(error, weights[3]) * (upper > 0)
    at_lower = (at_upper @ weights[2].T) * (lower > 0)
    uses = (np.ones(pairs.size, dtype=np.float32), pairs.ravel(), np.arange(0, pairs.size + 1, 2))
    by_region = sparse.csc_array(uses, shape=(len(weights[1]), len(error))) @ at_lower
    return [inputs.reshape(len(error), -1).T @ at_lower, by_region, lower.T @ at_upper, error @ upper]


def _descend(
    inputs: Floats, pairs: Ints, right: Ints, chance: Floats, n_labels: int, steps: int, seed: int
) -> list[Floats]:
    """AdamW with a falling rate."""
    random = np.random.default_rng(seed)
    shapes = [(inputs.shape[2], _HIDDEN), (2 * n_labels, _HIDDEN), (_HIDDEN, _HIDDEN), (_HIDDEN,)]
    weights = [random.normal(0, 0.12, shape).astype(np.float32) for shape in shapes]
    means, squares = [np.zeros_like(w) for w in weights], [np.zeros_like(w) for w in weights]
    for step, batch in enumerate(random.choice(len(inputs), (steps, _BATCH), p=chance)):
        rate = _RATE * min(step / 100, 1) * (1 - step / steps)
        slopes = gradients(weights, inputs[batch], pairs[batch], right[batch])
        for weight, mean, square, slope in zip(weights, means, squares, slopes, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            weight -= rate * (mean / (np.sqrt(square) + 1e-8) + _DECAY * weight)
    return weights
