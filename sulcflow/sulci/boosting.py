"""AdaBoost over perceptrons: table 1 and eq. 5 of Shi et al. (2007).

Each round t trains a weak classifier h_t, gives it a vote α_t, and raises the weights of the examples that it gets
wrong. An example has features at each of its points, and each weak classifier looks at one point only.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask, dot, kernel
from sulcflow.sulci.perceptron import pocket_perceptron

_POCKET_DRAWS = 400  # examples that one perceptron learns from
_LEAST_ERROR = 1e-3  # a faultless classifier would get an infinite vote
_CHANCE_ERROR = 0.5  # a classifier that is no better than this gets no vote
_LEAST_SPREAD = 1e-6  # a constant feature must not divide by zero


class Regime(NamedTuple):
    """How a classifier is boosted.

    Attributes
    ----------
    rounds : int
        The paper's T, whose value it does not give. More rounds fit the examples more closely.
    tried : int or None
        How many perceptrons a round trains, each at a random point. None trains one at every point, which is slower.
    shrinkage : float
        The share of its vote α_t that a weak classifier gets. Under 1, no single round counts too much.
    """

    rounds: int
    tried: int | None
    shrinkage: float


QUICK = Regime(rounds=60, tried=8, shrinkage=0.5)
AS_PUBLISHED = Regime(rounds=40, tried=None, shrinkage=1.0)


@dataclass(frozen=True, eq=False)
class Boosted:
    """A strong classifier. ``stack`` puts several in one record, whose arrays then have one more axis in front.

    Attributes
    ----------
    points : (rounds,) int array
        The point of an example at which each weak classifier h_t looks.
    planes : (rounds, features + 1) array
        The perceptron of each h_t: a weight for each feature, and then the bias.
    votes : (rounds,) array
        α_t.
    """

    points: Ints
    planes: Floats
    votes: Floats

    @classmethod
    def undecided(cls, n_features: int) -> "Boosted":
        """A classifier that gives even odds for everything.

        Parameters
        ----------
        n_features : int
            The number of features at each point.

        Returns
        -------
        Boosted
        """
        rounds = QUICK.rounds
        return cls(np.zeros(rounds, dtype=int), np.zeros((rounds, n_features + 1)), np.zeros(rounds))

    def __getitem__(self, index: int) -> "Boosted":
        """One classifier of a stack."""
        return Boosted(self.points[index], self.planes[index], self.votes[index])

    def first_rounds(self, rounds: int) -> "Boosted":
        """What the classifier, or each of a stack, was after that many rounds."""
        return Boosted(self.points[..., :rounds], self.planes[..., :rounds, :], self.votes[..., :rounds])

    def decide(self, examples: Floats) -> Floats:
        """The decision function f of each example.

        Parameters
        ----------
        examples : (examples, points, features) array

        Returns
        -------
        (examples,) array
            Half the log odds of the positive class.
        """
        margins = self._projections(examples) + self._biases
        answers = np.where(margins > 0, 1.0, -1.0)
        return decision_function(answers, self.votes)

    def decide_differences(self, first: Floats, second: Floats) -> Floats:
        """The decision function f of the difference d_ij = C_i - C_j, for all pairs of examples (section 4).

        A perceptron is linear, so each example is projected once, and the differences are never built.

        Parameters
        ----------
        first : (m, points, features) array
        second : (n, points, features) array

        Returns
        -------
        (m, n) array
        """
        return _vote_on_pairs(self._projections(first) + self._biases, self._projections(second), self.votes)

    @property
    def _biases(self) -> Floats:
        return self.planes[:, -1]

    def _projections(self, examples: Floats) -> Floats:
        """(examples, rounds) the margin of each perceptron, without its bias."""
        return np.ascontiguousarray(dot(examples[:, self.points], self.planes[:, :-1]))


def stack(classifiers: list[Boosted]) -> Boosted:
    """Put classifiers into one record that can be stored. Indexing takes it apart again.

    Parameters
    ----------
    classifiers : list of Boosted
        All have the same number of features.

    Returns
    -------
    Boosted
    """
    return Boosted(
        points=np.array([classifier.points for classifier in classifiers]),
        planes=np.array([classifier.planes for classifier in classifiers]),
        votes=np.array([classifier.votes for classifier in classifiers]),
    )


def decision_function(answers: Floats, votes: Floats) -> Floats:
    """The weighted vote of the weak classifiers: f = Σ α_t h_t, eq. 5 of Shi et al. (2007).

    Parameters
    ----------
    answers : (examples, rounds) array
        h_t of each example, which is 1 or -1.
    votes : (rounds,) array
        α_t.

    Returns
    -------
    (examples,) array
        f, which is positive where the vote is for the positive class.
    """
    return answers @ votes


def balanced_weights(positive: Mask) -> Floats:
    """The first weights w_i of sections 3 and 4 of Shi et al. (2007): each class gets half, however rare it is.

    Parameters
    ----------
    positive : (examples,) bool array
        Whether an example's class y_i is 1.

    Returns
    -------
    (examples,) array
    """
    class_sizes = np.where(positive, positive.sum(), np.sum(~positive))
    return 0.5 / class_sizes


def weak_classifier_vote(error: float) -> float:
    """The vote α_t = log((1 - ε_t) / ε_t) / 2 of table 1 in Shi et al. (2007).

    Parameters
    ----------
    error : float
        ε_t, the weight of the examples that the weak classifier gets wrong. A greater error gives a smaller vote.

    Returns
    -------
    float
    """
    error = np.clip(error, _LEAST_ERROR, _CHANCE_ERROR)
    return np.log((1 - error) / error) / 2


def updated_weights(weights: Floats, is_right: Mask, vote: float) -> Floats:
    """The next round's weights, w_i exp(-α_t y_i h_t(x_i)) / Z_t: table 1 of Shi et al. (2007).

    Parameters
    ----------
    weights : (examples,) array
        This round's w_i.
    is_right : (examples,) bool array
        Whether the weak classifier's answer h_t(x_i) is the class y_i.
    vote : float
        α_t. A greater vote moves more weight to the mistakes.

    Returns
    -------
    (examples,) array
        They sum to 1.
    """
    weights = weights * np.exp(np.where(is_right, -vote, vote))
    return weights / weights.sum()


def boost(examples: Floats, positive: Mask, *, seed: int = 0, balanced: bool = True, regime: Regime = QUICK) -> Boosted:
    """Learn to tell the positive examples from the others, by AdaBoost: table 1 of Shi et al. (2007).

    Parameters
    ----------
    examples : (examples, points, features) array
    positive : (examples,) bool array
    seed : int
        Of the random draws.
    balanced : bool
        Whether both classes weigh the same at first. Otherwise all examples do.
    regime : Regime

    Returns
    -------
    Boosted
    """
    random = np.random.default_rng(seed)
    weights = balanced_weights(positive) if balanced else np.ones(len(positive))
    weights = weights / weights.sum()
    # A perceptron learns fastest from features of one scale.
    centre = examples[positive].mean(axis=0)
    spread = examples.std(axis=0) + _LEAST_SPREAD
    signed_examples = _signed_by_point((examples - centre) / spread, positive)

    points = []
    planes = []
    votes = []
    for _ in range(regime.rounds):
        point, plane, accuracy = _train_weak_classifier(signed_examples, weights, regime.tried, random)
        vote = regime.shrinkage * weak_classifier_vote(1 - accuracy)
        weights = updated_weights(weights, signed_examples[point] @ plane > 0, vote)
        points.append(point)
        planes.append(_in_original_units(plane, centre[point], spread[point]))
        votes.append(vote)
    return Boosted(np.array(points), np.array(planes), np.array(votes))


def tell_apart(positives: Floats, negatives: Floats, regime: Regime = QUICK) -> Boosted:
    """``boost`` for examples that are given class by class.

    Parameters
    ----------
    positives, negatives : (examples, points, features) arrays
    regime : Regime

    Returns
    -------
    Boosted
    """
    examples = np.concatenate([positives, negatives])
    return boost(examples, np.arange(len(examples)) < len(positives), regime=regime)


def _signed_by_point(examples: Floats, positive: Mask) -> Floats:
    """(points, examples, features + 1) the features and a 1 for the bias, times the class y."""
    classes = np.where(positive, 1.0, -1.0)
    signed = np.dstack([examples, np.ones(examples.shape[:2])]) * classes[:, None, None]
    return np.ascontiguousarray(signed.transpose(1, 0, 2), dtype=np.float32)


def _train_weak_classifier(
    signed_examples: Floats, weights: Floats, tried: int | None, random: np.random.Generator
) -> tuple[int, Floats, float]:
    """The point, the plane and the accuracy of the best of the perceptrons that are tried."""
    n_points = len(signed_examples)
    all_draws = random.choice(len(weights), (tried or n_points, _POCKET_DRAWS), p=weights)
    points = random.integers(n_points, size=tried) if tried else np.arange(n_points)
    planes = []
    accuracies = []
    for point, draws in zip(points, all_draws, strict=True):
        plane, accuracy = pocket_perceptron(signed_examples[point], weights, draws)
        planes.append(plane)
        accuracies.append(accuracy)
    best = accuracies.index(max(accuracies))
    return points[best], planes[best], accuracies[best]


def _in_original_units(plane: Floats, centre: Floats, spread: Floats) -> Floats:
    """The same plane for features that were not standardised."""
    normal = plane[:-1] / spread
    bias = plane[-1] - normal @ centre
    return np.append(normal, bias)


@kernel
def _vote_on_pairs(first: Floats, second: Floats, votes: Floats) -> Floats:
    """Eq. 5 for all pairs. The margin of a difference is positive where the first projection exceeds the second."""
    decisions = np.empty((len(first), len(second)))
    for i in range(len(first)):
        for j in range(len(second)):
            decision = 0.0
            for t in range(len(votes)):
                answer = 1 if first[i, t] > second[j, t] else -1
                decision += votes[t] * answer
            decisions[i, j] = decision
    return decisions
