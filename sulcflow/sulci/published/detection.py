"""Choose one candidate for each sulcus: sections 2 and 4 of Shi et al. (2007)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sulcflow.arrays import Ints
from sulcflow.sulci.belief import most_believed, propagate_beliefs
from sulcflow.sulci.boosting import Boosted
from sulcflow.sulci.curves.potentials import log_compatibility, log_local_evidence
from sulcflow.sulci.protocol import Protocol
from sulcflow.sulci.published.sample_spaces import Candidates, Skeletonised, sample_space


@dataclass(frozen=True, eq=False)
class PublishedModel:
    """All that the paper learns. The classifiers see only coordinates, and are stacked in the protocol's order.

    Attributes
    ----------
    starts, ends : Boosted
        For each sulcus, the classifiers of its start point and of its end point.
    evidence : Boosted
        For each sulcus, the classifier behind φ_i.
    compatibility : Boosted
        For each of the protocol's pairs, the classifier behind ψ_ij.
    """

    starts: Boosted
    ends: Boosted
    evidence: Boosted
    compatibility: Boosted


def all_sample_spaces(surface: Skeletonised, starts: Boosted, ends: Boosted) -> list[Candidates]:
    """The sample space of every sulcus.

    Parameters
    ----------
    surface : Skeletonised
    starts, ends : Boosted
        As in a ``PublishedModel``.

    Returns
    -------
    list of Candidates
        In the protocol's order.
    """
    return [sample_space(surface, starts[sulcus], ends[sulcus]) for sulcus in range(len(starts.votes))]


def detect(
    spaces: Sequence[Candidates], model: PublishedModel, protocol: Protocol, *, joint: bool = True
) -> list[Ints]:
    """The candidate of each sulcus that has the greatest belief: eq. 4 of Shi et al. (2007).

    Parameters
    ----------
    spaces : sequence of Candidates
        S_i for each sulcus of the protocol.
    model : PublishedModel
    protocol : Protocol
    joint : bool
        If false, each sulcus has only its local evidence. That is the comparison in the paper's section 5.

    Returns
    -------
    list of int arrays
        A chain for each sulcus. They are all empty if the skeleton has too few nodes for every sulcus to have one.
    """
    if not all(space.chains for space in spaces):
        return [np.empty(0, dtype=int) for _ in spaces]
    log_beliefs = [log_local_evidence(model.evidence[sulcus], space.curves) for sulcus, space in enumerate(spaces)]
    if joint:
        log_psi = {}
        for pair, (i, j) in enumerate(protocol.pairs):
            log_psi[i, j] = log_compatibility(model.compatibility[pair], spaces[i].curves, spaces[j].curves)
        log_beliefs = propagate_beliefs(log_beliefs, log_psi)
    return [space.chains[most_believed(belief)] for space, belief in zip(spaces, log_beliefs, strict=True)]
