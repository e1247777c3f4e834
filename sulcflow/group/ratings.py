"""The ratings that users save from the group's contact sheets."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from sulcflow.errors import InputError, about, unknown_name
from sulcflow.io.tables import MISSING, is_number, normal_name, read_user_table, require_table_version, to_number
from sulcflow.measures.anatomy import Row

RATINGS = ("accept", "unsure", "reject")
_SAME_LENGTH_MM = 0.06  # the page rounds to a tenth


class Rating(NamedTuple):
    rating: str
    rater: str
    reason: str
    length_mm: float  # of the sulcus as it was seen; NaN if the table does not say

    def is_about(self, row: Row) -> bool:
        """A sulcus that has been corrected since is no longer the one that was rated."""
        return not abs(self.length_mm - to_number(row["length_mm"])) > _SAME_LENGTH_MM


@dataclass
class Ratings:
    """By hemisphere, then by sulcus. ``apply`` notes what it did."""

    given: dict[str, dict[str, list[Rating]]] = field(default_factory=dict)
    outdated: list[str] = field(default_factory=list)
    reviews: dict[str, Row] = field(default_factory=dict)

    def apply(self, hemisphere: str, rows: Sequence[Row]) -> dict[str, str]:
        """Why each rejected sulcus was. One rater's rejection is enough."""
        own, rejected, raters, count = self.given.get(hemisphere, {}), {}, set(), 0
        if unknown := own.keys() - {row["name"] for row in rows}:
            with about(f"the ratings of {hemisphere}"):
                raise unknown_name("sulcus", min(unknown), [row["name"] for row in rows])
        for row in rows:
            ratings = [rating for rating in own.get(row["name"], ()) if rating.is_about(row)]
            if len(ratings) < len(own.get(row["name"], ())):
                self.outdated.append(f"{row['name']} of {hemisphere}")
            count += bool(ratings)
            raters |= {rating.rater for rating in ratings if rating.rater}
            for rating, rater, reason, _ in ratings:
                if rating == "reject":
                    rejected[row["name"]] = (
                        "rejected in review" + f" by {rater}" * bool(rater) + f": {reason}" * bool(reason)
                    )
        self.reviews[hemisphere] = {
            "sulci_rated": count,
            "sulci_rejected": len(rejected),
            "raters": ", ".join(sorted(raters)),
        }
        return rejected


def read_ratings(paths: Sequence[Path]) -> Ratings:
    """Columns: ``hemisphere``, ``sulcus`` and ``rating``; optionally ``rater``, ``reason`` and ``length_mm``."""
    given: dict[str, dict[str, list[Rating]]] = defaultdict(lambda: defaultdict(list))
    for path in paths:
        for line, row, _ in read_user_table(path, ("hemisphere",)):
            with about(f"{path}: line {line}"):
                cells = {normal_name(column): "" if cell == MISSING else cell for column, cell in row.items()}
                require_table_version(cells)
                if not cells.get("sulcus") or "rating" not in cells:
                    raise InputError("it lacks a sulcus or a rating. Save the table from the group's page.")
                if (rating := cells["rating"].lower()) not in RATINGS:
                    raise unknown_name("rating", rating, RATINGS)
                if (length := cells.get("length_mm", "").replace(",", ".")) and not is_number(length):
                    raise InputError(f"{length!r} is no length. Give a plain number, or leave the cell empty.")
                own = Rating(rating, cells.get("rater", ""), cells.get("reason", ""), to_number(length))
                given[cells["hemisphere"]][cells["sulcus"]].append(own)
    return Ratings(dict(given))
