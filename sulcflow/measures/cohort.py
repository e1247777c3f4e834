"""Reshape a cohort's long table. Cells are text, as they stand in the subjects' tables."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from sulcflow.measures.anatomy import Row

ASYMMETRY = "(L - R) / ((L + R) / 2); n/a unless both sides have a value and their sum is positive."
_NOT_A_SIZE = ("confidence", "curvature_per_mm", "corrected", "present", "width_coverage")


def widen(rows: Iterable[Row], measures: Sequence[str]) -> Row:
    """One hemisphere's rows as one, with a column ``<name>_<measure>`` for each value."""
    return {f"{row['name']}_{measure}": row.get(measure, "n/a") for row in rows for measure in measures}


def sizes(measures: Sequence[str]) -> list[str]:
    """The measures of which a ratio means something."""
    return [measure for measure in measures if measure not in _NOT_A_SIZE]


def asymmetry(
    rows: Iterable[Row], measures: Sequence[str], shared_names: Mapping[tuple[str, str], str] | None = None
) -> list[Row]:
    """A row per name, from both hemispheres' rows of one scan. ``shared_names`` is from ``pair_names``."""
    sides: dict[str, dict[str, Row]] = defaultdict(lambda: {"L": {}, "R": {}})
    for row in rows:
        name = (shared_names or {}).get((row["hemi"], row["name"]), row["name"])
        sides[name][row["hemi"]] = row
    return [
        {"name": name}
        | {measure: _index(pair["L"].get(measure, ""), pair["R"].get(measure, "")) for measure in measures}
        for name, pair in sides.items()
    ]


def _index(left: str, right: str) -> float | None:
    try:
        total = float(left) + float(right)
    except ValueError:
        return None
    return 2 * (float(left) - float(right)) / total if total > 0 else None
