"""Numbers as people and spreadsheets spell them, in any country."""

import re
from collections.abc import Collection, Iterable
from decimal import Decimal

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_BLANK_MARKS = " '\u2019\xa0\u202f\u2009"  # between thousands; they can never mark decimals
_NO_VALUE = ("", "n/a", "#n/a", "na", "nan")


def is_number(text: str) -> bool:
    """Whether it is spelt as we write numbers: with a decimal point, and no marks between thousands."""
    return bool(_PLAIN.fullmatch(text))


def is_missing(cell: str) -> bool:
    """Whether a cell that should hold a number says that it has none."""
    return cell.lower() in _NO_VALUE


def plain_number(text: str, decimal_mark: str) -> str | None:
    """Our spelling of a number whose decimals follow that mark; None if it is no such number."""
    text = text.replace("\u2212", "-")
    thousands = re.escape(_BLANK_MARKS + ("." if decimal_mark == "," else ","))
    if grouped := re.fullmatch(
        rf"([+-]?[1-9]\d{{0,2}}([{thousands}])\d{{3}}(?:\2\d{{3}})*)(\{decimal_mark}\d*)?", text
    ):
        text = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    elif decimal_mark == "," and "." in text:
        return None
    text = text.replace(decimal_mark, ".")
    return text if is_number(text) else None


def readings(text: str, proven_marks: Collection[str] = ()) -> set[str]:
    """What a cell can mean. A word has no reading. ``1,234`` has two, unless its table proves one decimal mark."""
    found = {mark: plain for mark in ".," if (plain := plain_number(text, mark))}
    preferred = {found[mark] for mark in proven_marks if mark in found}
    return preferred or set(found.values())


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that the cells prove: ``21,5`` proves a comma, while ``21`` and ``1,234`` prove nothing."""
    possible = ([mark for mark in ".," if plain_number(cell, mark)] for cell in set(cells))
    return {marks[0] for marks in possible if len(marks) == 1}


def whole_number(text: str) -> int | None:
    """None unless just one reading is a whole number: ``7.0`` and ``80,211`` are, but ``80.000`` could be two."""
    values = {Decimal(plain) for plain in readings(text)}
    # A spreadsheet that shows 8.02E+04 has saved only those digits.
    whole = [value for value in values if value == value.to_integral_value() and int(value.as_tuple().exponent) <= 0]
    return int(whole[0]) if len(whole) == 1 else None


def small_number(text: str) -> float | None:
    """A number that is known to be under a thousand, so that any one mark in it is the decimal mark."""
    return min(map(float, readings(text)), key=abs, default=None)
