"""Method parameters from a TOML file."""

from dataclasses import fields
from pathlib import Path
from typing import Any

from sulcflow.errors import InputError, about, unknown_name
from sulcflow.io.text import read_toml, require_version
from sulcflow.parameters import Parameters

LONGITUDINAL = "longitudinal"  # it is no field of `Parameters`, since it changes nothing for a scan on its own
AS_PUBLISHED = "as_published"  # it stands for the values of several fields
_SWITCHES = (LONGITUDINAL, AS_PUBLISHED)


def read_config(path: Path) -> dict[str, Any]:
    """Names as in the flags, with hyphens or underscores, at the top or in a table named after their method."""
    content = read_toml(path)
    require_version(path, content)
    content.pop("format_version", None)
    methods = {spec.name: spec.metadata["method"] for spec in fields(Parameters)} | dict.fromkeys(_SWITCHES, "sulci")
    values: dict[str, Any] = {}
    with about(path):
        for key, entry in content.items():
            if isinstance(entry, dict) and key not in methods.values():
                raise unknown_name("method", key, set(methods.values()))
            for name, value in entry.items() if isinstance(entry, dict) else [(key, entry)]:
                name = name.replace("-", "_")
                if name not in methods:
                    raise unknown_name("parameter", name, methods)
                if name in values:
                    raise InputError(f"{name} is set twice. Keep one.")
                values[name] = value
        for switch in _SWITCHES:
            if not isinstance(values.get(switch, False), bool):
                raise InputError(f"{switch} is {values[switch]!r}. Give true or false, without quotes.")
        Parameters(**{name: value for name, value in values.items() if name not in _SWITCHES})
    return values
