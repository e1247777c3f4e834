"""``participants.tsv``, however a spreadsheet saved it."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from sulcflow.errors import InputError
from sulcflow.io.tables import MISSING, is_number, normal_name, read_user_table
from sulcflow.study.discovery import bids_label

_KEYS = ("participant_id", "subject_id", "participant", "subject")
_EMPTY = {"", "n/a", "na", "nan", "#n/a"}
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[,.]\d{3}")


@dataclass(frozen=True)
class Participants:
    columns: list[str]
    rows: dict[tuple[str, str], dict[str, str]]  # by subject and session label; "" stands for all sessions
    warnings: list[str]

    def of(self, subject: str, session: str) -> dict[str, str] | None:
        return self.rows.get((subject, session), self.rows.get((subject, "")))


def read_participants(path: Path, subjects: Collection[str], sessions: Collection[str]) -> Participants:
    """Names are matched to the known labels as folders are, even if the spreadsheet dropped their leading zeros."""
    table = read_user_table(path, _KEYS)
    names = [name for name in table[0].cells if name != _KEYS[0]] if table else []
    session_column = next((name for name in names if normal_name(name) in ("session_id", "session")), "")
    columns, rows = [name for name in names if name != session_column], dict[tuple[str, str], dict[str, str]]()
    for line, cells in table:
        cells = {name: MISSING if cell.lower() in _EMPTY else cell for name, cell in cells.items()}
        if cells[_KEYS[0]] == MISSING:
            raise InputError(f"{path}: line {line} has no participant_id. Fill it in, or delete the line.")
        key = (_label(cells[_KEYS[0]], "sub-", subjects), _label(cells.get(session_column, MISSING), "ses-", sessions))
        values = {name: cells[name] for name in columns}
        if rows.setdefault(key, values) != values:
            raise InputError(
                f"{path}: line {line} repeats sub-{key[0]} with other values. Keep one row, or add a session_id column."
            )
    warnings = []
    has_decimal_commas = any(
        _DECIMAL_COMMA.fullmatch(cell) and not _GROUPED.fullmatch(cell)
        for row in rows.values()
        for cell in row.values()
    )
    for name in columns:
        column = [row[name].replace("\u2212", "-") for row in rows.values()]
        given = [cell for cell in column if cell != MISSING]
        marked = [cell for cell in given if "," in cell or (has_decimal_commas and "." in cell)]
        if marked and all(map(_GROUPED.fullmatch, marked)):
            warnings.append(f"{path}: {marked[0]} in {name} could have thousands or decimals, and was copied as it is.")
        elif all(is_number(cell) or _DECIMAL_COMMA.fullmatch(cell) for cell in given):
            for row, cell in zip(rows.values(), column, strict=True):
                row[name] = cell.replace(",", ".")
    return Participants(columns, rows, warnings)


def _label(text: str, prefix: str, known: Collection[str]) -> str:
    name = "" if text == MISSING else re.sub(f"^'?{prefix}", "", text, flags=re.IGNORECASE)
    label = bids_label(re.sub(r"^(\d+)[.,]0$", r"\1", name))
    if label in known or not label:
        return label
    alike = [other for other in known if other.lstrip("0").lower() == label.lstrip("0").lower()]
    return alike[0] if len(alike) == 1 else label
