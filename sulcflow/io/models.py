"""A model is a folder: ``model.json`` and the npz files whose checksums it lists."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from sulcflow import __version__
from sulcflow.errors import InputError
from sulcflow.io.archive import load_record
from sulcflow.io.files import copy_file, parsing, sha256, write_json
from sulcflow.io.manifest import (
    DEFAULT_MODEL,
    FOLDS_PART,
    FORMAT_VERSION,
    MANIFEST,
    MODEL_PARTS,
    published_part,
    read_manifest,
    verified_part,
)
from sulcflow.io.protocol import parse_protocol
from sulcflow.scn.model import LabelModel
from sulcflow.space.registration import Template
from sulcflow.sulci.curves.detection import SulciModel
from sulcflow.sulci.naming.model import NamingModel
from sulcflow.sulci.protocol import Protocol
from sulcflow.sulci.published.detection import PublishedModel

_Part = TypeVar("_Part")


@dataclass(frozen=True)
class Model:
    """A trained model. Each part is read, and its checksum verified, on first use.

    Parameters
    ----------
    folder : Path
        From ``sulcflow train``; by default the shipped model.

    Examples
    --------
    >>> len(Model().labeling.regions)
    32
    """

    folder: Path = DEFAULT_MODEL

    @cached_property
    def manifest(self) -> dict[str, Any]:
        return read_manifest(Path(self.folder))

    @cached_property
    def template(self) -> Template:
        return self._part("template.npz", Template)

    @cached_property
    def labeling(self) -> LabelModel:
        return self._part("labeling.npz", LabelModel)

    @cached_property
    def sulci(self) -> SulciModel:
        return self._part("sulci.npz", SulciModel)

    @cached_property
    def published(self) -> PublishedModel:
        return _load(published_part(Path(self.folder)), PublishedModel)

    @property
    def names_folds(self) -> bool:
        """Whether it names the 37 folds. Else it finds the sulci of its protocol as curves."""
        return FOLDS_PART in self.manifest["checksums"]

    @cached_property
    def naming(self) -> NamingModel:
        return self._part(FOLDS_PART, NamingModel)

    @property
    def has_sulci(self) -> bool:
        return "protocol" in self.manifest

    @cached_property
    def protocol(self) -> Protocol:
        if not self.has_sulci:
            raise InputError(
                f"{self.folder}: this model knows no sulci. Use another, or train it again with a protocol."
            )
        return parse_protocol(Path(self.folder) / MANIFEST, self.manifest["protocol"])

    def _part(self, name: str, kind: type[_Part]) -> _Part:
        return _load(verified_part(Path(self.folder), name), kind)


def _load(path: Path, kind: type[_Part]) -> _Part:
    with parsing(path, "part of a model"):
        return load_record(path, kind)


def write_model(folder: Path, parts: list[Path], **description: Any) -> Path:
    """The manifest comes last, so that a half-written folder is no model."""
    earlier = read_manifest(folder)["checksums"] if (folder / MANIFEST).exists() else {}
    for name in (MANIFEST, *filter(earlier.__contains__, MODEL_PARTS)):
        (folder / name).unlink(missing_ok=True)
    for part in parts:
        copy_file(part, folder / part.name)
    manifest = {"format_version": FORMAT_VERSION, "sulcflow_version": __version__, **description}
    manifest["checksums"] = {part.name: sha256(part) for part in parts}
    return write_json(folder / MANIFEST, manifest)
