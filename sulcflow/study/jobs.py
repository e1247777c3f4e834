"""A job is the work on one hemisphere or one volume. Jobs share nothing, so one can fail alone."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from sulcflow.errors import InputError, unknown_name
from sulcflow.io.files import sha256
from sulcflow.io.manifest import DEFAULT_GYRI, DEFAULT_MODEL, model_digest, read_manifest
from sulcflow.io.suffixes import names_tables
from sulcflow.parameters import DEFAULT_WORKFLOWS, DEFAULTS, WORKFLOWS, Parameters
from sulcflow.study.layout import Destination
from sulcflow.study.provenance import describe_provenance
from sulcflow.study.publishing import earlier_record
from sulcflow.study.scans import Hemisphere

_BYTES_PER_VERTEX = {".gii": 18, ".gz": 14}
_FREESURFER_BYTES_PER_VERTEX = 36


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What to compute. The last three are file patterns, with placeholders such as ``{subject}`` and ``{hemi}``."""

    workflows: tuple[str, ...] = DEFAULT_WORKFLOWS
    parameters: Parameters = DEFAULTS
    model: Path = DEFAULT_MODEL
    gyri: Path = DEFAULT_GYRI
    overlay: str = ""
    corrections: str = ""
    sulci_from: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in set(self.workflows) - set(WORKFLOWS):
            raise unknown_name("workflow", name, WORKFLOWS)


@dataclass(frozen=True)
class Volume:
    path: Path
    labels: tuple[int, ...] = ()
    meshes: tuple[Hemisphere, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Job:
    source: Hemisphere | Volume
    destination: Destination
    settings: Settings
    subject: str = ""
    session: str = ""
    overlay: Path | None = None
    corrections: Path | None = None
    sulci_from: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()
    refusal: str = ""  # why it cannot even start

    @property
    def main_input(self) -> Path:
        return self.source.path if isinstance(self.source, Volume) else self.source.white

    @property
    def names(self) -> dict[str, Any]:
        destination = self.destination
        return {
            "Name": destination.prefix,
            "Input": destination.subject,
            "Subject": self.subject,
            "Session": self.session,
            "Hemisphere": destination.side,
        }

    @cached_property
    def context(self) -> dict[str, Any]:
        """The entries of the job's record that are known before it runs."""
        credit = None if isinstance(self.source, Volume) else read_manifest(self.settings.model)["credit"]
        known = {"Workflows": self.workflows, "Corrected": bool(self.corrections), "ModelCredit": credit}
        return self.names | known | {"InputWarnings": list(self.warnings), "Provenance": self.provenance}

    @cached_property
    def workflows(self) -> list[str]:
        """Those asked for and what they need. Earlier ones that are still valid stay, so their outputs are kept."""
        if isinstance(self.source, Volume):
            return ["medial"]
        chosen = {"skeleton", *self.settings.workflows}
        if "gyri" in chosen and not self.sulci_from:
            chosen.add("sulci")
        if (earlier := earlier_record(self.destination)).get("Provenance") == self.provenance:
            chosen.update(earlier["Workflows"])
        return [name for name in DEFAULT_WORKFLOWS if name in chosen]

    @cached_property
    def provenance(self) -> dict[str, Any]:
        if self.refusal:
            raise InputError(self.refusal)
        source, settings = self.source, self.settings
        if isinstance(source, Volume):
            paths = [source.path, *(mesh.white for mesh in source.meshes)]
            return describe_provenance(paths, settings.parameters.of("medial") | {"labels": list(source.labels)}, None)
        optional = [source.pial, source.thickness, source.cortex, source.ribbon, self.overlay, self.corrections]
        paths = [source.white, *filter(None, optional), *self.sulci_from, *names_tables(self.sulci_from)]
        parameters = settings.parameters.of(*DEFAULT_WORKFLOWS)
        parameters |= {"gyri_table": sha256(settings.gyri), "sulci_source": "user" if self.sulci_from else "detected"}
        parameters |= {"feature": "overlay"} if self.overlay else {}
        origins = {
            "thickness": "a thickness file" if source.thickness else source.pial and "the pial surface",
            "medial wall": "a cortex label" if source.cortex else "the model",
        }
        return describe_provenance(paths, parameters, model_digest(settings.model)) | {"TakenFrom": origins}

    @property
    def memory_gb(self) -> float:
        """A little over the measured peak. A mesh's size is judged by its file's."""
        if isinstance(self.source, Volume):
            return 3.0
        size = self.main_input.stat().st_size if self.main_input.is_file() else 0
        return round(0.8 + 4e-6 * size / _BYTES_PER_VERTEX.get(self.main_input.suffix, _FREESURFER_BYTES_PER_VERTEX), 1)
