"""Timing, memory and output for the benchmarks. Import this first: it keeps the libraries on one core."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
COMMAND = [sys.executable, "-m", "sulcflow"]
# A fresh, small parent, since a forked child starts with its parent's peak.
_PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Cost(NamedTuple):
    seconds: float
    gb: float  # the peak of the largest process


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The best time, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def cost_of(*words: object, **options: Any) -> Cost:
    """Run the command as a user does."""
    command = [sys.executable, "-c", _PEAK, *COMMAND, *map(str, words)]
    seconds, done = timed(lambda: subprocess.run(command, capture_output=True, text=True, **options))
    if done.returncode:
        sys.exit(done.stderr)
    return Cost(seconds, int(done.stdout) * 1024 / 1e9)


def megabytes(*folders: Path) -> float:
    paths = (path for folder in folders for path in (folder, *folder.rglob("*")))
    return sum(path.stat().st_size for path in paths if path.is_file() and not path.is_symlink()) / 1e6


def show(what: str, value: str) -> None:
    print(f"{what:<62} {value}", flush=True)


def compare(what: str, ours: float, peer: float, peers_name: str) -> None:
    show(what, f"{ours:.2f} s = {ours / peer:.3f} x {peers_name} ({peer:.2f} s)")


def run_parts(parts: list[Callable[..., None]], names: list[str], *arguments: Any) -> None:
    """Run the named parts, or all of them."""
    if unknown := set(names) - {part.__name__ for part in parts}:
        sys.exit(f"No part is called {unknown.pop()}. Choose from {', '.join(part.__name__ for part in parts)}.")
    for part in parts:
        if not names or part.__name__ in names:
            print(f"\n== {part.__name__}", flush=True)
            part(*arguments)
