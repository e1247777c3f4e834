"""Reshape a cohort's long table. Cells are text, as they stand in the subjects' tables."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from sulcflow.measures.anatomy import Row

KEYS = ("participant_id", "session_id", "hemi")
ASYMMETRY = "(L - R) / ((L + R) / 2); n/a unless both sides have a value and their sum is positive."
_NOT_A_SIZE = ("confidence", "curvature_per_mm")


def widen(rows: Iterable[Row], measures: Sequence[str]) -> list[Row]:
    """A row per subject, session and hemisphere, with a column ``<name>_<measure>`` for each value."""
    wide: dict[tuple[str, ...], Row] = {}
    for row in rows:
        own = wide.setdefault(tuple(row[key] for key in KEYS), {key: row[key] for key in KEYS})
        own.update((f"{row['name']}_{measure}", row.get(measure)) for measure in measures)
    return list(wide.values())


def sizes(measures: Sequence[str]) -> list[str]:
    """The measures of which a ratio means something."""
    return [measure for measure in measures if measure not in _NOT_A_SIZE]


def asymmetry(rows: Iterable[Row], measures: Sequence[str]) -> list[Row]:
    """A row per subject, session and name."""
    sides: dict[tuple[str, ...], dict[str, Row]] = defaultdict(lambda: {"L": {}, "R": {}})
    for row in rows:
        sides[row["participant_id"], row["session_id"], row["name"]][row["hemi"]] = row
    return [
        {"participant_id": subject, "session_id": session, "name": name}
        | {measure: _index(pair["L"].get(measure, ""), pair["R"].get(measure, "")) for measure in measures}
        for (subject, session, name), pair in sides.items()
    ]


def _index(left: str, right: str) -> float | None:
    try:
        total = float(left) + float(right)
    except ValueError:
        return None
    return 2 * (float(left) - float(right)) / total if total > 0 else None
