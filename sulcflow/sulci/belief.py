"""Sum-product belief propagation in the log domain (Shi et al. 2007, eq. 2 and 3)."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import log_softmax

from sulcflow.arrays import Floats

_MAX_SWEEPS = 50
_TOLERANCE = 1e-6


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
