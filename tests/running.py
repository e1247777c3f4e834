"""Run the command as users do, and read what it wrote."""

import csv
import json
import re
import subprocess
import sys
from decimal import Decimal

import nibabel as nib

COMMAND = [sys.executable, "-m", "sulcflow"]
QUICK = ["--workflows", "skeleton", "--medial-wall", "include"]


def sulcflow(*words, status=0, **options):
    done = subprocess.run([*COMMAND, *map(str, words)], capture_output=True, text=True, timeout=900, **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def write_mesh(path, surface, vertices=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    nib.freesurfer.write_geometry(path, surface.vertices if vertices is None else vertices, surface.faces, "test")
    return path


def one(folder, pattern):
    (path,) = (path for path in folder.rglob(pattern) if not {"work", "logs"} & set(path.relative_to(folder).parts))
    return path


def rows(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def save_as_a_spreadsheet(path, separator=";", decimal=",", encoding="utf-8-sig"):
    """One of our tables, with capitals in its header, marks between thousands, and empty cells for n/a."""

    def respell(cell):
        if not re.fullmatch(r"-?\d+\.\d+", cell):
            return "" if cell == "n/a" else cell
        grouped = f"{Decimal(cell):,f}"
        return grouped.translate(str.maketrans(".,", ",.")) if decimal == "," else grouped

    header, *lines = list(csv.reader(path.read_text().splitlines(), delimiter="\t"))
    with path.open("w", encoding=encoding, newline="") as stream:
        writer = csv.writer(stream, delimiter=separator)
        writer.writerows([[name.upper() for name in header], *(map(respell, line) for line in lines)])


def read_json(path):
    return json.loads(path.read_text())


def curves(path):
    return {curve["name"]: curve for curve in read_json(path)["curves"]}


def labels(path):
    image = nib.load(path)
    return image.darrays[0].data, [entry.label for entry in image.labeltable.labels]


def results(out):
    """The bytes of all tables and labels."""
    paths = [
        path for pattern in ("*.tsv", "*.label.gii") for path in (*out.glob(pattern), *out.glob(f"sub-*/**/{pattern}"))
    ]
    assert paths
    return {path.name: path.read_bytes() for path in paths}


def last_logs(out):
    return max((out / "logs").glob("*/command.txt"), key=lambda path: path.stat().st_mtime_ns).parent


def computed(out):
    """The steps that the last run executed, without those that only gather and copy."""
    steps = re.findall(r'\[Node\] Executing "(\w+)"', (last_logs(out) / "sulcflow.log").read_text())
    return {step for step in steps if not step.startswith(("gather", "publish"))}
