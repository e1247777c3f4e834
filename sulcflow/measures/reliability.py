"""How well a measure repeats between scans of the same person."""

import numpy as np

from sulcflow.arrays import Floats, Mask

FOUND_ONCE = 2.0  # the greatest that a rescan difference can be
_LEAST_PAIRS = 3


def rescan_differences(pairs: Floats, found_once: Mask | None = None) -> Floats:
    """|a - b| over their mean, for (n, 2) values. Pairs with a missing value are dropped, unless ``found_once``."""
    size = np.abs(pairs).mean(1)
    differences = np.abs(pairs[:, 0] - pairs[:, 1]) / np.where(size == 0, 1, size)
    if found_once is not None:
        differences[found_once] = FOUND_ONCE
    return differences[np.isfinite(differences)]


def icc(pairs: Floats) -> float:
    """ICC(1,1) of Shrout and Fleiss (1979). NaN for too few pairs, and for a measure that never varies."""
    pairs = pairs[np.isfinite(pairs).all(1)]
    if len(pairs) < _LEAST_PAIRS or np.ptp(pairs) == 0:
        return np.nan
    between, within = 2 * pairs.mean(1).var(ddof=1), pairs.var(1, ddof=1).mean()
    return float((between - within) / (between + within))
