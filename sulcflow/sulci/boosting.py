"""AdaBoost over perceptrons that are trained by the pocket algorithm with ratchet (Gallant 1990)."""

from dataclasses import dataclass

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask, dot, kernel

_ROUNDS = 60
_TRIED_PER_ROUND = 8
_POCKET_DRAWS = 400
_SHRINKAGE = 0.5


@dataclass(frozen=True, eq=False)
class Boosted:
    """Each round's perceptron looks at the features of one point of an example. Arrays may be stacked."""

    points: Ints  # (rounds,)
    planes: Floats  # (rounds, features + 1), the bias last
    votes: Floats  # (rounds,)

    @classmethod
    def undecided(cls, n_features: int) -> "Boosted":
        """Gives even odds for everything."""
        return cls(np.zeros(_ROUNDS, dtype=int), np.zeros((_ROUNDS, n_features + 1)), np.zeros(_ROUNDS))

    def __getitem__(self, index: int) -> "Boosted":
        return Boosted(self.points[index], self.planes[index], self.votes[index])

    def decide(self, examples: Floats) -> Floats:
        """The decision function f of (examples, points, features); half the log odds of the positive class."""
        return np.where(self._margins(examples) + self.planes[:, -1] > 0, 1.0, -1.0) @ self.votes

    def decide_differences(self, first: Floats, second: Floats) -> Floats:
        """f of ``first[i] - second[j]`` for all i and j, without building the differences."""
        return _vote_on_pairs(self._margins(first) + self.planes[:, -1], self._margins(second), self.votes)

    def _margins(self, examples: Floats) -> Floats:
        return np.ascontiguousarray(dot(examples[:, self.points], self.planes[:, :-1]))


def stack(classifiers: list[Boosted]) -> Boosted:
    """One record for any number of classifiers, which indexing takes apart again."""
    return Boosted(*(np.array([getattr(c, name) for c in classifiers]) for name in ("points", "planes", "votes")))


def log_potential(decision: Floats) -> Floats:
    """The logarithm of eq. 8 and 9 in Shi et al. (2007)."""
    return -np.logaddexp(0, -2 * decision)


def boost(examples: Floats, positive: Mask, *, seed: int = 0, balanced: bool = True) -> Boosted:
    """Learn to tell the positive ones among (examples, points, features). ``balanced`` classes weigh the same."""
    random = np.random.default_rng(seed)
    classes = np.where(positive, 1.0, -1.0)
    weights = 0.5 / np.where(positive, positive.sum(), np.sum(~positive)) if balanced else np.ones(len(classes))
    centre, spread = examples[positive].mean(0), examples.std(0) + 1e-6
    # With the class folded in, a perceptron is right exactly where its margin is positive.
    signed = np.dstack([(examples - centre) / spread, np.ones(examples.shape[:2])]) * classes[:, None, None]
    signed = np.ascontiguousarray(signed.transpose(1, 0, 2), dtype=np.float32)
    rounds = []
    for _ in range(_ROUNDS):
        weights = weights / weights.sum()
        draws = random.choice(len(classes), (_TRIED_PER_ROUND, _POCKET_DRAWS), p=weights)
        tried = zip(random.integers(len(signed), size=_TRIED_PER_ROUND), draws, strict=True)
        trained = [(*pocket_perceptron(signed[point], weights, draw), point) for point, draw in tried]
        plane, accuracy, point = max(trained, key=lambda result: result[1])
        error = np.clip(1 - accuracy, 1e-3, 0.5)
        vote = _SHRINKAGE * np.log((1 - error) / error) / 2
        weights = weights * np.exp(np.where(signed[point] @ plane > 0, -vote, vote))
        direction = plane[:-1] / spread[point]
        rounds.append((point, np.append(direction, plane[-1] - direction @ centre[point]), vote))
    return Boosted(*(np.array(column) for column in zip(*rounds, strict=True)))


@kernel
def pocket_perceptron(signed: Floats, weights: Floats, draws: Ints) -> tuple[Floats, float]:
    """The best weights seen, and their accuracy. A long run of successes earns a test on all examples: the ratchet."""
    size = signed.shape[1]
    current, pocket = np.zeros(size), np.zeros(size)
    best, best_run, run, tested = 0.0, 0, 0, False
    for turn in range(len(draws)):
        margin = 0.0
        for k in range(size):
            margin += current[k] * signed[draws[turn], k]
        if margin <= 0:
            for k in range(size):
                current[k] += signed[draws[turn], k] / np.sqrt(1 + turn / 10)
            run, tested = 0, False
            continue
        run += 1
        if run > best_run and not tested:
            accuracy, tested = 0.0, True
            for example in range(len(signed)):
                margin = 0.0
                for k in range(size):
                    margin += current[k] * signed[example, k]
                accuracy += weights[example] * (margin > 0)
            if accuracy > best:
                best, best_run, pocket = accuracy, min(run, 5), current.copy()
    return pocket, best


@kernel
def _vote_on_pairs(first: Floats, second: Floats, votes: Floats) -> Floats:
    result = np.empty((len(first), len(second)))
    for i in range(len(first)):
        for j in range(len(second)):
            total = 0.0
            for k in range(len(votes)):
                total += votes[k] * (2 * (first[i, k] > second[j, k]) - 1)
            result[i, j] = total
    return result
