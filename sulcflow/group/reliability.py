"""The reliability of each measure, from the people who have several scans."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from sulcflow.arrays import Floats
from sulcflow.io.tables import to_number
from sulcflow.measures.anatomy import Row
from sulcflow.measures.reliability import icc, rescan_differences

ALL = "all"  # the row that pools every sulcus or region


class Rescans:
    """Each later scan of a hemisphere, paired with the first."""

    def __init__(self, measures: Sequence[str]) -> None:
        self._measures = [measure for measure in measures if measure != "corrected"]
        self._first: dict[tuple[str, str, str], list[float]] = {}
        self._pairs: dict[str, list[Floats]] = defaultdict(list)
        self._people: dict[str, list[str]] = defaultdict(list)

    def extend(self, rows: Iterable[Row]) -> None:
        """A person's rows must come together."""
        for row in rows:
            key = (row["participant_id"], row["hemi"], row["name"])
            if self._first and next(iter(self._first))[0] != key[0]:
                self._first.clear()
            values = [to_number(row.get(measure)) for measure in self._measures]
            if (first := self._first.setdefault(key, values)) is not values:
                self._pairs[row["name"]].append(np.array([first, values], dtype=np.float32).T)
                self._people[row["name"]].append(key[0])

    def summarise(self, table: str) -> Iterator[Row]:
        """The pooled ICC is the median of the names', since sulci differ from each other far more than people do."""
        for column, measure in enumerate(self._measures if self._pairs else ()):
            parts = {name: self._scores(name, column) for name in self._pairs}
            if len(parts) > 1:
                differences, people, iccs = zip(*parts.values(), strict=True)
                known = [value for value in iccs if np.isfinite(value)]
                pooled = (
                    np.concatenate(differences),
                    set().union(*people),
                    float(np.median(known)) if known else np.nan,
                )
                parts = {ALL: pooled} | parts
            for name, (own, subjects, agreement) in parts.items():
                median, high = np.percentile(own, (50, 90)) if len(own) else (np.nan, np.nan)
                row = {"table": table, "name": name, "measure": measure, "pairs": len(own), "people": len(subjects)}
                yield row | {"median_difference": median, "p90_difference": high, "icc": agreement}

    def _scores(self, name: str, column: int) -> tuple[Floats, set[str], float]:
        pairs, found_once = np.array(self._pairs[name], dtype=float), None
        if "present" in self._measures:
            found_once = np.nansum(pairs[:, self._measures.index("present")], axis=1) == 1
            found_once &= np.isfinite(pairs[:, self._measures.index("present")]).all(1) & np.isfinite(
                pairs[:, column]
            ).any(1)
        has_value = np.isfinite(pairs[:, column]).any(1)
        people = {person for person, own in zip(self._people[name], has_value, strict=True) if own}
        return rescan_differences(pairs[:, column], found_once), people, icc(pairs[:, column])
