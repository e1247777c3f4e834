"""Tables: read as any spreadsheet saves them, and written so that text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from sulcflow.errors import InputError
from sulcflow.io.files import atomic
from sulcflow.io.numbers import is_missing, is_number, readings, whole_number
from sulcflow.io.text import read_text

MISSING = "n/a"


class Row(NamedTuple):
    line: int
    cells: dict[str, str]
    is_short: bool = False  # it has fewer cells than the header, and the last ones were taken as empty


def normal_name(text: str) -> str:
    """A column name or keyword without regard to case, spaces and hyphens."""
    return re.sub(r"[\s_-]+", "_", text.strip().lower())


def read_user_table(path: Path, key: Sequence[str]) -> list[Row]:
    """The rows under the first line that has a column called one of ``key``, which is renamed to ``key[0]``.

    The separator is whichever makes that line a header. Titles above it, empty rows and # comments are skipped.
    """
    text = read_text(path)
    headers = []
    for separator in "\t,;|":
        try:
            rows = _split(text, separator)
        except csv.Error:
            continue
        rows = [(line, cells) for line, cells in rows if any(cells) and not cells[0].startswith("#")]
        for place, (_, cells) in enumerate(rows):
            if found := [name for name in key if name in map(normal_name, cells)]:
                headers.append((sum(map(bool, cells)), found[0], cells, rows[place + 1 :], separator))
                break
    if not headers:
        raise InputError(f"{path}: no line has a column named {key[0]}. Add a header line with it.")
    _, found_key, header, rows, separator = max(headers, key=lambda option: option[0])
    columns = [key[0] if normal_name(name) == found_key else name for name in header]
    for name in filter(None, columns):
        if columns.count(name) > 1:
            raise InputError(f"{path}: the column {name!r} occurs twice. Rename one.")
    table = []
    for line, cells in rows:
        if any(cell for place, cell in enumerate(cells) if place >= len(columns) or (place and not columns[place])):
            raise InputError(f"{path}: line {line} has a cell under no heading. Name the column, or quote the cell.")
        if any(separator in cell.partition("\n")[2] for cell in cells):
            raise InputError(f"{path}: a quotation mark runs on over several rows, up to line {line}. Close it.")
        if cells != header:
            named = {name: cell for name, cell in zip(columns, cells + [""] * len(columns), strict=False) if name}
            table.append(Row(line, named, any(columns[len(cells) :])))
    return table


def _split(text: str, separator: str) -> list[tuple[int, list[str]]]:
    """Each row's line and cells."""

    def read(**options: Any) -> list[tuple[int, list[str]]]:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, **options)
        return [(reader.line_num, [_trim(cell) for cell in cells]) for cells in reader]

    # Between tabs, programs may write quotation marks as they stand, as in: "good" scan
    has_plain_quotes = separator == "\t" and re.search(r'(^|\t)"[^"\t\n]*" *[^"\s]', text, re.MULTILINE)
    return read(quoting=csv.QUOTE_NONE) if has_plain_quotes else read()


def require_table_version(cells: Mapping[str, str], known: int = 1) -> int:
    """That of a row which one of our pages saved. One that a user typed need not have the column, and then it is 1."""
    cell = cells.get("format_version", "")
    version = 1 if is_missing(cell) else whole_number(cell)
    if version is None or not 1 <= version <= known:
        raise InputError(f"its format_version is {cell}, and this release reads up to {known}. Upgrade sulcflow.")
    return version


def read_table(path: Path) -> list[dict[str, str]]:
    """A plain table that ships with sulcflow or its test data."""
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def write_table(path: Path, rows: Sequence[Mapping[str, Any]]) -> Path:
    columns = list(dict.fromkeys(name for row in rows for name in row))
    return write_cells(path, columns, ([format_cell(row.get(name)) for name in columns] for row in rows))


def write_cells(path: Path, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> Path:
    """The cells of ``rows`` must have passed ``format_cell``."""
    with atomic(path) as partial, partial.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, delimiter="\t", lineterminator="\n")
        writer.writerow(map(format_cell, columns))
        writer.writerows(rows)
    return path


def format_cell(value: Any) -> str:
    if isinstance(value, str):
        return as_text(" ".join(value.split()))
    return MISSING if value is None or not math.isfinite(value) else f"{value:.7g}"


def as_text(cell: str) -> str:
    """The cell as it is, unless a spreadsheet would run it as a formula. Signs alone, as in +/-, are none."""
    is_formula = cell.startswith(("=", "+", "-", "@")) and not readings(cell) and not re.fullmatch(r"[+/-]+", cell)
    return f"'{cell}" if is_formula else cell or MISSING


def to_number(text: str | None) -> float:
    return float(text) if text and is_number(text) else math.nan


def _trim(cell: str) -> str:
    cell = re.sub("[\0\u200b\u200e\u200f]", "", cell).replace("\xa0", " ").strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
