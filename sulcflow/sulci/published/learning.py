"""Learn the end points and the potentials from K surfaces with known sulci: sections 3 and 4 of Shi et al. (2007).

In every classifier the true examples weigh one half together, and so do the others. Those are the paper's weights.
"""

from collections.abc import Sequence

import numpy as np

from sulcflow.arrays import Floats, Ints
from sulcflow.errors import InputError
from sulcflow.sulci.boosting import AS_PUBLISHED, Boosted, stack, tell_apart
from sulcflow.sulci.protocol import Protocol
from sulcflow.sulci.published.detection import PublishedModel, all_sample_spaces
from sulcflow.sulci.published.sample_spaces import Skeletonised

_MOST_SAMPLED = 20  # surfaces whose sample spaces are made. The paper trains on as many, and each takes 12 s.


def train_published(
    surfaces: Sequence[Skeletonised], curves: Sequence[Sequence[Ints]], protocol: Protocol
) -> PublishedModel:
    """Learn the end points, make the training surfaces' sample spaces with them, and learn the potentials from those.

    Parameters
    ----------
    surfaces : sequence of Skeletonised
    curves : sequence of sequences of int arrays
        The true chain, for each surface and sulcus. It is empty where it is unknown.
    protocol : Protocol

    Returns
    -------
    PublishedModel

    Raises
    ------
    InputError
        If no surface shows a sulcus, or two neighbours together.
    """
    is_known = np.array([[len(chain) > 1 for chain in chains] for chains in curves])
    for i, j in [*((sulcus, sulcus) for sulcus in range(len(protocol.sulci))), *protocol.pairs]:
        if not np.any(is_known[:, i] & is_known[:, j]):
            names = " and ".join(dict.fromkeys([protocol.names[i], protocol.names[j]]))
            raise InputError(f"no training hemisphere shows {names}. Add some, or change the protocol.")

    by_sulcus = list(zip(*curves, strict=True))
    starts = stack([learn_end_point(surfaces, [chain[:1] for chain in chains]) for chains in by_sulcus])
    ends = stack([learn_end_point(surfaces, [chain[-1:] for chain in chains]) for chains in by_sulcus])

    sampled = np.unique(np.linspace(0, len(surfaces) - 1, _MOST_SAMPLED).round().astype(int))
    spaces = [[space.curves for space in all_sample_spaces(surfaces[k], starts, ends)] for k in sampled]
    candidates = list(zip(*spaces, strict=True))  # by sulcus, and then by surface

    def true_curves(sulcus: int, where: Ints) -> Floats:
        return np.concatenate([surfaces[k].as_curves([curves[k][sulcus]]) for k in where])

    evidence = []
    for sulcus, of_sulcus in enumerate(candidates):
        evidence.append(learn_evidence(true_curves(sulcus, np.flatnonzero(is_known[:, sulcus])), of_sulcus))
    compatibility = []
    for i, j in protocol.pairs:
        with_both = np.flatnonzero(is_known[:, i] & is_known[:, j])
        true_differences = true_curves(i, with_both) - true_curves(j, with_both)
        compatibility.append(learn_pair(true_differences, candidates[i], candidates[j]))
    return PublishedModel(starts, ends, stack(evidence), stack(compatibility))


def learn_end_point(surfaces: Sequence[Skeletonised], true_points: Sequence[Ints]) -> Boosted:
    """The decision function of eq. 5, which tells one end of a sulcus from all nodes of the skeletons (section 3).

    Parameters
    ----------
    surfaces : sequence of Skeletonised
    true_points : sequence of int arrays
        For each surface, the one point at which the true curve has that end, or none.

    Returns
    -------
    Boosted
    """
    positives = [surface.as_examples(point) for surface, point in zip(surfaces, true_points, strict=True)]
    negatives = [surface.as_examples(surface.nodes) for surface in surfaces]
    return tell_apart(np.concatenate(positives), np.concatenate(negatives), AS_PUBLISHED)


def learn_evidence(true_curves: Floats, candidates: Sequence[Floats]) -> Boosted:
    """The decision function f(C_i) of eq. 8, which tells the true curves from all candidates (section 4).

    Parameters
    ----------
    true_curves : (K, 100, 3) array
    candidates : sequence of (500, 100, 3) arrays
        The sulcus's sample space on each surface.

    Returns
    -------
    Boosted
    """
    return tell_apart(true_curves, np.concatenate(candidates), AS_PUBLISHED)


def learn_pair(true_differences: Floats, first: Sequence[Floats], second: Sequence[Floats]) -> Boosted:
    """The decision function f(C_i, C_j) of eq. 9, which tells the true pairs from random pairs (section 4).

    Parameters
    ----------
    true_differences : (K, 100, 3) array
        d_ij = C_i - C_j for the true curves of each surface.
    first, second : sequences of (500, 100, 3) arrays
        The sample spaces of sulcus i and of sulcus j on each surface. Each gives as many pairs as it has candidates.

    Returns
    -------
    Boosted
    """
    random = np.random.default_rng(0)
    differences = []
    for of_i, of_j in zip(first, second, strict=True):
        n_pairs = min(len(of_i), len(of_j))
        differences.append(random.choice(of_i, n_pairs) - random.choice(of_j, n_pairs))
    return tell_apart(true_differences, np.concatenate(differences), AS_PUBLISHED)
