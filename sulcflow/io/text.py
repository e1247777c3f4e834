"""Read the text files that users write or save, in whichever encoding their program chose."""

import codecs
import json
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from sulcflow.errors import InputError
from sulcflow.io.files import require_file

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western text has few bytes beyond ASCII in a row, and none that pair up as UTF-8. Other code pages are refused.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]")


def read_text(path: Path) -> str:
    """The file's text with plain line ends. It may be Unicode or Windows-1252."""
    raw = require_file(path).read_bytes()
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: this is a workbook or an archive, not text. Save it as CSV or TSV.")
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and b"\0" in raw[:4]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    if encoding is None and raw.isascii():  # spares the search below, on thousands of our own files
        encoding = "utf-8"
    for candidate in [encoding] if encoding else ["utf-8"] if _NOT_WESTERN.search(raw) else ["utf-8", "cp1252"]:
        try:
            text = raw.decode(candidate)
        except UnicodeDecodeError:
            continue
        return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError(f"{path}: its text encoding is unknown or mixed. Save it as UTF-8.")


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: this is not valid JSON ({error}). Correct it, or copy the file again.") from None
    if not isinstance(content, dict):
        raise InputError(f"{path}: this JSON file holds no object. Put its content inside {{ }}.")
    return content


def read_json_or_nothing(path: Path) -> dict[str, Any]:
    """Empty if the file is absent or damaged."""
    with suppress(InputError):
        return read_json(path)
    return {}


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: this is not valid TOML ({error}). Correct that line.") from None


def require_version(path: Path, content: dict[str, Any], known: int = 1) -> None:
    """Refuse a file from a later release. A file that users write may leave the version out."""
    version = content.get("format_version", 1)
    if not isinstance(version, int) or not 1 <= version <= known:
        raise InputError(
            f"{path}: its format_version is {version!r}, and this release reads up to {known}. Upgrade sulcflow."
        )
