"""Sum-product belief propagation in the log domain (Shi et al. 2007, eq. 2 and 3)."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse
from scipy.special import log_softmax, softmax

from sulcflow.arrays import Floats, Ints

_MAX_SWEEPS = 50
_TOLERANCE = 1e-6
_DAMPING = 0.7  # the share of each update that is taken when all messages change together


def propagate_beliefs(evidence: Sequence[Floats], compatibility: Mapping[tuple[int, int], Floats]) -> list[Floats]:
    """The log marginal of each node, from log potentials: exact on a tree, approximate with loops."""
    tables = {**compatibility, **{(j, i): table.T for (i, j), table in compatibility.items()}}
    messages = {(i, j): np.zeros(len(evidence[j])) for i, j in tables}
    beliefs = [np.array(values, dtype=float) for values in evidence]
    for sweep in range(_MAX_SWEEPS):
        change = 0.0
        for (i, j), table in tables.items():
            terms = table + (beliefs[i] - messages[j, i])[:, None]
            peak = terms.max(0)
            step = log_softmax(peak + np.log(np.exp(terms - peak).sum(0))) - messages[i, j]
            if sweep > len(evidence):  # a tree has settled by now; damping calms a loop that swings
                step /= 2
            messages[i, j] += step
            beliefs[j] += step
            change = max(change, np.abs(step).max())
        if change < _TOLERANCE:
            break
    return [log_softmax(belief) for belief in beliefs]


def propagate_on_links(evidence: Floats, links: Ints, compatibility: Floats) -> Floats:
    """The same for thousands of nodes with the same states, all messages at once. Gives marginals, not their logs.

    ``links`` holds two nodes and the index of their symmetric table in ``compatibility``.
    """
    senders, receivers = np.concatenate([links[:, :2], links[:, 1::-1]]).T
    kinds, reverse = np.tile(links[:, 2], 2), np.roll(np.arange(len(senders)), len(links))
    inbox = sparse.csr_array(
        (np.ones(len(senders)), (receivers, np.arange(len(senders)))), (len(evidence), len(senders))
    )
    tables, messages = np.exp(compatibility), np.zeros((len(senders), evidence.shape[1]))
    for _ in range(_MAX_SWEEPS):
        outgoing = softmax((evidence + inbox @ messages)[senders] - messages[reverse], axis=1)
        for kind, table in enumerate(tables):
            outgoing[kinds == kind] = outgoing[kinds == kind] @ table
        messages += _DAMPING * (np.log(outgoing) - messages)
    return softmax(evidence + inbox @ messages, axis=1)
