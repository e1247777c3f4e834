"""Write the Boutiques descriptor from the parser:  python containers/make_descriptor.py"""

import argparse
import json
from pathlib import Path
from typing import Any

from sulcflow import __version__
from sulcflow.cli.parser import study_parser

# The ids that the BIDS execution specification reserves.
_RESERVED = {
    "input": "InputDataset",
    "out": "OutputLocation",
    "level": "AnalysisLevel",
    "participant_label": "SubjectLabel",
    "session_label": "SessionLabel",
    "help": "Help",
    "version": "ToolVersion",
}


def describe() -> dict[str, Any]:
    parser = study_parser()
    inputs = [
        _input(action)
        for action in parser._actions
        if action.help != argparse.SUPPRESS and (action.dest in _RESERVED or action.default != argparse.SUPPRESS)
    ]
    return {
        "name": "sulcflow",
        "tool-version": __version__,
        "schema-version": "0.5",
        "description": parser.description,
        "command-line": " ".join(["sulcflow", *(entry["value-key"] for entry in inputs)]),
        "inputs": inputs,
        "output-files": [{"id": "results", "name": "Output folder", "path-template": "[OUT]"}],
        "suggested-resources": {"cpu-cores": 2, "ram": 4, "walltime-estimate": 120},
        "tags": {"domain": "neuroinformatics", "application-type": "bids"},
        "custom": {"BIDSAppSpecVersion": "0.1.0"},
    }


def _input(action: argparse.Action) -> dict[str, Any]:
    entry: dict[str, Any] = {"id": _RESERVED.get(action.dest, action.dest)}
    entry |= {"name": action.dest.replace("_", " "), "description": action.help}
    entry |= {"value-key": f"[{action.dest.upper()}]", "optional": bool(action.option_strings), "type": "String"}
    if action.nargs == 0:
        entry["type"] = "Flag"
    elif action.metavar in ("X", "N", "G"):
        entry |= {"type": "Number", "integer": action.metavar == "N"}
    elif action.metavar in ("IN", "DIR", "FILE") and action.type and action.dest != "work_dir":
        entry["type"] = "File"
    if action.option_strings:
        entry["command-line-flag"] = next(flag for flag in action.option_strings if flag.startswith("--"))
    if action.choices:
        entry["value-choices"] = list(action.choices)
    if action.nargs == "+":
        entry["list"] = True
    return entry


if __name__ == "__main__":
    Path(__file__).with_name("sulcflow.json").write_text(json.dumps(describe(), indent=2) + "\n")
