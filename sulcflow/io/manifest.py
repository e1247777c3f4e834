"""A model's ``model.json``, which can be read without loading the model or any method."""

from pathlib import Path
from typing import Any

from sulcflow.arguments import absolute_path
from sulcflow.errors import InputError
from sulcflow.io.files import sha256
from sulcflow.io.text import read_json, read_toml, require_version

FORMAT_VERSION = 1
MANIFEST = "model.json"
FOLDS_PART = "folds.npz"  # a model without it finds the sulci of its protocol as curves
PUBLISHED_PART = "published.npz"  # only `train --as-published` learns it
MODEL_PARTS = ("template.npz", "labeling.npz", "sulci.npz", FOLDS_PART, PUBLISHED_PART)
DATA = Path(__file__).parents[1] / "data"
GYRI_OF_CURVES = DATA / "gyri-of-16-sulci.tsv"
BRAINVISA_GYRI = DATA / "gyri-brainvisa.tsv"
FSAVERAGE = DATA / "fsaverage"
NOMENCLATURE = DATA / "sulci.toml"
BRAINVISA_NOMENCLATURE = DATA / "brainvisa.toml"
BRAINVISA_ATLAS = DATA / "brainvisa" / "atlas.npz"
DEFAULT_MODEL = DATA / "model"
# The shipped model's lies beside it. So that model keeps its digest, by which earlier results know it.
SHIPPED_PUBLISHED = DATA / PUBLISHED_PART
DEFAULT_PROTOCOL = DATA / "protocol.toml"
DEFAULT_GYRI = DATA / "gyri.tsv"
_REPEATS_MEDIAN, _REPEATS_90TH = 0.05, 0.25  # the rescan differences up to which a column counts as repeating
_LEAST_ICC = 0.5  # below it, scans of one person differ about as much as people do


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    if not path.exists():
        raise InputError(f"{folder}: it has no {MANIFEST}, so it is no model. Pass a folder made by `sulcflow train`.")
    content = read_json(path)
    require_version(path, content, FORMAT_VERSION)
    if absent := {"checksums", "credit", "licence"} - content.keys():
        raise InputError(f"{path}: it lacks {', '.join(sorted(absent))}. Copy the model again.")
    return content


def model_digest(folder: Path) -> str:
    """The manifest's SHA-256, which through its checksums stands for the whole model."""
    read_manifest(folder)
    return sha256(folder / MANIFEST)


def sulcus_names(folder: Path, *, as_folds: bool = True) -> list[str]:
    """The sulci that a model names: the folds if it can and ``as_folds`` is set, and else those of its protocol."""
    manifest = read_manifest(folder)
    if as_folds and FOLDS_PART in manifest["checksums"]:
        return list(read_toml(NOMENCLATURE)["sulci"])
    return list(manifest.get("protocol", {}).get("sulci", []))


def gyri_table(given: Path | str) -> Path:
    """The file that --gyri means. A file of the user's goes before the word ``brainvisa``."""
    return BRAINVISA_GYRI if str(given).lower() == "brainvisa" and not Path(given).is_file() else absolute_path(given)


def published_part(folder: Path) -> Path:
    """The file of the classifiers that find a model's sulci as published."""
    if PUBLISHED_PART in read_manifest(folder)["checksums"]:
        return verified_part(folder, PUBLISHED_PART)
    if model_digest(folder) == model_digest(DEFAULT_MODEL):
        return SHIPPED_PUBLISHED
    raise InputError(
        f"{folder}: this model has not learned to find its sulci as published. "
        "Train it again with --as-published, or choose another --detection."
    )


def verified_part(folder: Path, name: str) -> Path:
    if sha256(folder / name) != read_manifest(folder)["checksums"].get(name):
        raise InputError(
            f"{folder / name}: its checksum differs from the one in {MANIFEST}. Copy or train the model again."
        )
    return folder / name


def reliability_notes(table: str) -> dict[str, str]:
    """For each column of a table that is known not to repeat well in rescans, a sentence that says so."""
    content = read_json(DATA / "reliability.json")
    return {
        measure: f"It does not repeat well: two scans differ by a median {median:.0%}, and by {high:.0%} at the 90th "
        f"percentile, with an ICC of {'n/a' if icc is None else f'{icc:.2f}'}, in {content['people']} people."
        for of_table, measure, median, high, icc in content["measures"]
        if of_table == table
        and (median > _REPEATS_MEDIAN or high > _REPEATS_90TH or (icc is not None and icc < _LEAST_ICC))
    }
