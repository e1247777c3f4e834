"""How the products of an analysis are stored between steps. These files are no stable format."""

import os
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from sulcflow.arrays import Values
from sulcflow.gyri import Parcellation
from sulcflow.io.archive import load_record
from sulcflow.io.curves import read_both_sulci, read_sulci
from sulcflow.io.fsaverage import CarriedAtlas
from sulcflow.io.surfaces import InputMesh
from sulcflow.io.volumes import read_volume_data
from sulcflow.pipeline.gyri import LabelVolume
from sulcflow.pipeline.sheets import SheetsOnGrid
from sulcflow.scn.labeling import Labeling
from sulcflow.skeleton import Skeleton
from sulcflow.space.description import Description
from sulcflow.space.registration import Registration
from sulcflow.sulci.naming.together import ScanEvidence


def save_array(path: Path, values: Values, floats: type = np.float32) -> Path:
    """The pipeline has rounded its ``floats`` to that type already."""
    np.save(path, values.astype(floats) if values.dtype == np.float64 else values)
    return path


def load_array(path: Path | str) -> Values:
    values = np.load(path, allow_pickle=False)
    return values.astype(np.float64) if values.dtype.kind == "f" else values


def version_of(path: str) -> tuple[str, int]:
    """It changes when the file does."""
    return path, os.stat(path).st_ctime_ns


def load_mesh(path: str) -> InputMesh:
    """Consecutive steps in one process get the same object, and so share the topology that it has worked out."""
    return _load_mesh(*version_of(path))


@lru_cache(maxsize=1)
def _load_mesh(path: str, changed: int) -> InputMesh:
    return load_record(path, InputMesh)


def _load_sulci(path: str) -> Any:
    return read_sulci(Path(path))


def _load_label_volume(path: str) -> LabelVolume:
    labels, affine = read_volume_data(Path(path))
    return LabelVolume(np.asarray(labels, dtype=np.int16), affine)


def _load_records(paths: list[str], kind: type) -> list[Any]:
    return [load_record(path, kind) for path in paths]


# By the product's name in `Analysis`. Each takes the value of a step's input.
LOADERS: dict[str, Callable[[Any], Any]] = {
    "mesh": load_mesh,
    "curvature": load_array,
    "depth": load_array,
    "inflated": load_array,
    "description": partial(load_record, kind=Description),
    "registration": partial(load_record, kind=Registration),
    "fsaverage_registration": partial(load_record, kind=Registration),
    "probabilities": load_array,
    "landmarks": load_array,
    "unbounded_labeling": partial(load_record, kind=Labeling),
    "cortex": load_array,
    "default_labeling": partial(load_record, kind=Labeling),
    "labeling": partial(load_record, kind=Labeling),
    "sulcal_region": load_array,
    "sulcal_skeleton": partial(load_record, kind=Skeleton),
    "gyral_skeleton": partial(load_record, kind=Skeleton),
    "sheets": partial(load_record, kind=SheetsOnGrid),
    "users_lines": _load_sulci,
    "lines_between_gyri": _load_sulci,
    "gyri": partial(load_record, kind=Parcellation),
    "gyri_in_ribbon": _load_label_volume,
    "atlases": partial(_load_records, kind=CarriedAtlas),
    "other_scans": partial(_load_records, kind=ScanEvidence),
}
# A file of named sulci holds two products: the plain sulci, and those of BrainVISA.
WITH_BRAINVISA = {"detected_sulci": "detected_brainvisa_sulci", "sulci": "brainvisa_sulci"}


def load_products(given: dict[str, Any]) -> dict[str, Any]:
    """All that a step's inputs hold. Both are by the product's name."""
    products: dict[str, Any] = {}
    for name, value in given.items():
        if name in WITH_BRAINVISA:
            products[name], products[WITH_BRAINVISA[name]] = read_both_sulci(Path(value))
        else:
            products[name] = LOADERS[name](value)
    return products
