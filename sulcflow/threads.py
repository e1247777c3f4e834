"""Do independent pieces of work side by side. Kernels, SciPy's filters and zlib all release Python's lock."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Result = TypeVar("_Result")


def side_by_side(tasks: Iterable[Callable[[], _Result]], threads: int) -> list[_Result]:
    """The result of each task, in their order. They start in that order too, so put the longest first."""
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(lambda task: task(), tasks))
