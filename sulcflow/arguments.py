"""Take the arguments of the public functions as people write them."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any


def one_or_many(given: Any) -> tuple[Any, ...]:
    """A single name, path or number stands for a list of one. Python would take a name for a list of letters."""
    if isinstance(given, str | os.PathLike) or not isinstance(given, Iterable):
        return (given,)
    return tuple(given)


def absolute_path(given: os.PathLike[str] | str) -> Path:
    """A relative path counts from the folder in which it is given. Each step of a workflow runs in another one.

    Links stay as they are, because a file's name can state its hemisphere.
    """
    return Path(os.path.expanduser(given)).absolute()
