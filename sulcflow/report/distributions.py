"""The numbers that the group's page plots, kept compactly while the tables stream past."""

import math
from array import array
from collections.abc import Iterable, Sequence

from sulcflow.io.tables import to_number
from sulcflow.measures.anatomy import Row


class Distributions:
    """The values of some measures for each name and side, without those that are missing."""

    def __init__(self, measures: Sequence[str]) -> None:
        self.names: dict[str, None] = {}
        self.values: dict[str, dict[tuple[str, str], array[float]]] = {measure: {} for measure in measures}

    def extend(self, rows: Iterable[Row]) -> None:
        for row in rows:
            name = row.get("name", "")
            self.names[name] = None
            for measure, values in self.values.items():
                if not math.isnan(value := to_number(row.get(measure))):
                    values.setdefault((name, row["hemi"]), array("d")).append(value)
