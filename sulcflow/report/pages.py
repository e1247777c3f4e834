"""What the HTML pages share."""

import base64
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from sulcflow import __version__
from sulcflow.io.files import write_text
from sulcflow.io.numbers import is_number
from sulcflow.study.ownership import is_foreign_page, refuse_obstacles, sealed


def write_page(path: Path, template: str, **content: Any) -> Path:
    if is_foreign_page(path):
        refuse_obstacles([path])
    return write_text(path, sealed(_environment().get_template(template).render(version=__version__, **content)))


def inline_picture(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()


def _rounded(cell: str) -> str:
    if not is_number(cell):
        return cell
    return f"{float(cell):.0f}" if abs(float(cell)) >= 1000 else f"{float(cell):.3g}"


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(Path(__file__).parent / "templates")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["rounded"] = _rounded
    return environment
