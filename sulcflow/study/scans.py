"""What a study consists of, and the BIDS labels of its names."""

import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

SIDES = {"L": "lh", "R": "rh"}
ENTITIES = ("task", "acq", "ce", "rec", "run")  # those that tell one session's scans apart, in BIDS's order
_SUFFIXES = ("T1w", "T2w", "FLAIR", "UNIT1", "MP2RAGE", "MPRAGE", "MEMPRAGE", "T1map", "PDw")


@dataclass(frozen=True, kw_only=True)
class Hemisphere:
    """The files of one hemisphere. Only the white surface is required, and the side may be unknown."""

    white: Path
    side: str | None = None
    pial: Path | None = None
    thickness: Path | None = None
    cortex: Path | None = None
    ribbon: Path | None = None
    uncorrected: Path | None = None  # recon-all's orig.nofix, which shows how much topology it had to correct
    warnings: tuple[str, ...] = ()


class Identity(NamedTuple):
    """BIDS labels. ``entities`` is the rest of a file's name, such as ``acq-a_run-1``."""

    subject: str
    session: str = ""
    entities: str = ""

    @property
    def prefix(self) -> str:
        return "_".join(filter(None, [f"sub-{self.subject}", self.session and f"ses-{self.session}", self.entities]))


@dataclass(frozen=True, kw_only=True)
class Scan:
    """One subject at one session, or one of several runs or acquisitions there."""

    name: str  # as the input calls it
    subject: str  # BIDS labels
    session: str = ""
    entities: str = ""
    folder: Path
    hemispheres: tuple[Hemisphere, ...] = ()
    segmentation: Path | None = None  # for the medial workflow
    label_volume: Path | None = None  # for --from-segmentation
    warnings: tuple[str, ...] = ()
    refusal: str = ""  # why it cannot be processed

    @property
    def identity(self) -> Identity:
        return Identity(self.subject, self.session, self.entities)

    @property
    def prefix(self) -> str:
        return self.identity.prefix


def bids_label(name: str) -> str:
    """The letters and digits of a name, without accents. Other scripts are spelt by code point."""
    kept = (char for char in unicodedata.normalize("NFKD", name) if char.isalnum())
    return "".join(char if char.isascii() else f"u{ord(char):04x}" for char in kept)


def parse_name(name: str) -> Identity:
    """Entities are taken apart, and a scan's suffix is dropped. Other parts stay with the label before them."""
    first, *parts = name.removeprefix("sub-").split("_")
    values, current = {"sub": first}, "sub"
    for part in parts:
        if match := re.fullmatch(rf"(ses|{'|'.join(ENTITIES)})-(.+)", part):
            current = match[1]
            values[current] = match[2]
        elif not (part in _SUFFIXES and (name.startswith("sub-") or current != "sub")):
            values[current] += part
    entities = "_".join(f"{key}-{bids_label(values[key])}" for key in ENTITIES if key in values)
    return Identity(bids_label(values["sub"]), bids_label(values.get("ses", "")), entities)


def find_beside(folder: Path, *names: str) -> Path | None:
    """The first of the names that exists. A broken link counts, so that its reader can say what is wrong."""
    return next((folder / name for name in names if os.path.lexists(folder / name)), None)
