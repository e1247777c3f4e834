"""The tables of ratings that an output folder has been given. They outlive a run that does not mention them."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sulcflow.errors import InputError
from sulcflow.group.ratings import Ratings, read_ratings
from sulcflow.io.files import sha256, write_json
from sulcflow.io.text import read_text
from sulcflow.study.copies import copies_folder, copy_of, keep_copy
from sulcflow.study.ownership import record_or_nothing
from sulcflow.study.publishing import read_record

Source = dict[str, str]  # the Path and the SHA256 of a table


@dataclass(frozen=True)
class RatingHistory:
    out: Path
    rounds: list[list[Path]]  # the tables of each run that brought any, the oldest first
    ratings: Ratings
    changed: list[str]  # the tables that no longer hold what an earlier run read in them

    @property
    def files(self) -> list[Path]:
        return [path for tables in self.rounds for path in tables]

    def save(self) -> None:
        if not self.rounds and not _history_file(self.out).exists():
            return
        for path in self.files:
            keep_copy(self.out, path)
        rounds = [[{"Path": str(path), "SHA256": sha256(path)} for path in tables] for tables in self.rounds]
        content = {"format_version": 1, "Rounds": rounds, "FirstApplied": self.ratings.first_applied}
        write_json(_history_file(self.out), content)


def gather_ratings(out: Path, given: Sequence[Path], *, drop_earlier: bool) -> RatingHistory:
    """The ratings of earlier runs, and then those of this one."""
    path = _history_file(out)
    history: dict[str, Any] = {}
    if not drop_earlier:
        history = read_record(path) if path.exists() else {"Rounds": [_used_by_release_2(out)]}
    mentioned = {own.resolve() for own in given}
    rounds = [
        [_find(out, source) for source in sources if Path(source["Path"]).resolve() not in mentioned]
        for sources in history.get("Rounds", [])
    ]
    rounds = [tables for tables in (*rounds, list(given)) if tables]
    ratings = Ratings(first_applied=history.get("FirstApplied", {}))
    for tables in rounds:
        ratings.add_later(read_ratings(tables))
    earlier = [source for sources in history.get("Rounds", []) for source in sources]
    changed = [
        own["Path"] for own in earlier if os.path.isfile(own["Path"]) and sha256(Path(own["Path"])) != own["SHA256"]
    ]
    return RatingHistory(out, rounds, ratings, changed)


def _history_file(out: Path) -> Path:
    """Not in the group's folder, which people delete to start again."""
    return copies_folder(out) / "ratings.json"


def _find(out: Path, source: Source) -> Path:
    """The table where it was, or else its copy."""
    original = Path(source["Path"])
    for path in (original, copy_of(out, original, source["SHA256"])):
        if path.is_file():
            return path
    raise InputError(
        f"{original}: these ratings were used before, and have gone. "
        "Restore the file, or pass --drop-ratings, together with any --ratings that should still hold."
    )


def _used_by_release_2(out: Path) -> list[Source]:
    """That release named them only among the sources of its table of reviews, after the covariates' files."""
    provenance = record_or_nothing(out / "group" / "desc-subjects_review.json").get("Provenance", {})
    if provenance.get("Software", {}).get("sulcflow") != "0.2.0":
        return []
    return [source for source in provenance["SourceFiles"] if _holds_ratings(Path(source["Path"]))]


def _holds_ratings(path: Path) -> bool:
    if path.suffix == ".json" or path.stem == "participants" or path.name.endswith("_sessions.tsv"):
        return False
    return not path.is_file() or all(column in read_text(path).lower() for column in ("hemisphere", "sulcus", "rating"))
