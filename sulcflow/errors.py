"""The one error that users are meant to read."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Input that sulcflow cannot use. The message gives the cause and the remedy on one line.

    Examples
    --------
    >>> str(InputError("lh.white: it is empty. Copy it again."))
    'lh.white: it is empty. Copy it again.'
    """


@contextmanager
def about(source: object) -> Iterator[None]:
    """Name the file that an error raised inside the block is about."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{source}: "):
            raise
        raise InputError(f"{source}: {error}") from None


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the closest valid ones."""
    closest = get_close_matches(name, sorted(valid), n=3, cutoff=0.0)
    return InputError(f"there is no {kind} named {name!r}. Closest valid names: {', '.join(closest) or 'none'}.")


def require_at_least(least: float, **values: float) -> None:
    """Refuse options that are too small, or not finite."""
    for name, value in values.items():
        if not least <= value < float("inf"):
            raise InputError(f"{name} is {value!r}. Give a finite number of at least {least:g}.")
