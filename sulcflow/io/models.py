"""A model is a folder: ``model.json`` and the npz files whose checksums it lists."""

from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from sulcflow import __version__
from sulcflow.errors import InputError
from sulcflow.io.archive import load_record
from sulcflow.io.files import copy_file, parsing, require_file, sha256, write_json
from sulcflow.io.protocol import parse_protocol
from sulcflow.io.text import read_json, require_version
from sulcflow.scn.labeling import LabelModel
from sulcflow.space.registration import Template
from sulcflow.sulci.detection import SulciModel
from sulcflow.sulci.protocol import Protocol

FORMAT_VERSION = 1
MANIFEST = "model.json"
DATA = Path(__file__).parents[1] / "data"
DEFAULT_MODEL, DEFAULT_PROTOCOL, DEFAULT_GYRI = DATA / "model", DATA / "protocol.toml", DATA / "gyri.tsv"

_Part = TypeVar("_Part")


@dataclass(frozen=True)
class Model:
    """A trained model. Each part is read, and its checksum verified, on first use."""

    folder: Path = DEFAULT_MODEL

    @cached_property
    def manifest(self) -> dict[str, Any]:
        path = Path(self.folder) / MANIFEST
        if not path.exists():
            raise InputError(f"{self.folder}: it has no {MANIFEST}, so it is no model. Pass a folder made by `sulcflow train`.")
        content = read_json(path)
        require_version(path, content, FORMAT_VERSION)
        if absent := {"checksums", "credit", "licence"} - content.keys():
            raise InputError(f"{path}: it lacks {', '.join(sorted(absent))}. Copy the model again.")
        return content

    @cached_property
    def digest(self) -> str:
        """The manifest's SHA-256, which through its checksums stands for the whole model."""
        _ = self.manifest
        return sha256(Path(self.folder) / MANIFEST)

    @cached_property
    def template(self) -> Template:
        return self._part("template.npz", Template)

    @cached_property
    def labeling(self) -> LabelModel:
        return self._part("labeling.npz", LabelModel)

    @cached_property
    def sulci(self) -> SulciModel:
        return self._part("sulci.npz", SulciModel)

    @property
    def has_sulci(self) -> bool:
        return "protocol" in self.manifest

    @cached_property
    def protocol(self) -> Protocol:
        if not self.has_sulci:
            raise InputError(f"{self.folder}: this model knows no sulci. Train it with --protocol, or run --workflows skeleton scn.")
        return parse_protocol(Path(self.folder) / MANIFEST, self.manifest["protocol"])

    def _part(self, name: str, kind: type[_Part]) -> _Part:
        path = require_file(Path(self.folder) / name)
        if sha256(path) != self.manifest["checksums"].get(name):
            raise InputError(f"{path}: its checksum differs from the one in {MANIFEST}. Copy or train the model again.")
        with parsing(path, "part of a model"):
            return load_record(path, kind)


def write_model(folder: Path, parts: list[Path], protocol: Protocol | None, **description: Any) -> Path:
    """The manifest comes last, so that a half-written folder is no model."""
    (folder / MANIFEST).unlink(missing_ok=True)
    for part in parts:
        copy_file(part, folder / part.name)
    manifest = {"format_version": FORMAT_VERSION, "sulcflow_version": __version__, **description}
    manifest["checksums"] = {part.name: sha256(part) for part in parts}
    if protocol:
        entries = [asdict(sulcus) for sulcus in protocol.sulci]
        manifest["protocol"] = {"sulci": {entry.pop("name"): entry for entry in entries}}
    return write_json(folder / MANIFEST, manifest)
