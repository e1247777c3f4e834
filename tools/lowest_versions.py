"""Print pyproject.toml's dependencies, each pinned to the lowest version that it allows. For `make test-lowest`."""

import re
import tomllib
from pathlib import Path


def lowest_pins(dependencies: list[str]) -> list[str]:
    pins = []
    for dependency in dependencies:
        match = re.fullmatch(r"([\w.-]+)>=([\w.]+)(,<[\w.]+)?", dependency)
        if not match:
            raise SystemExit(f"pyproject.toml: {dependency!r} has no lowest version. Write it as NAME>=VERSION.")
        pins.append(f"{match[1]}=={match[2]}")
    return pins


if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    print("\n".join(lowest_pins(project["dependencies"])))
