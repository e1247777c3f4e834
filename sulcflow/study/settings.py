"""What a user chose to compute, and how that stands in a result's provenance."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sulcflow.errors import InputError, unknown_name
from sulcflow.io.files import sha256
from sulcflow.io.manifest import DEFAULT_GYRI, DEFAULT_MODEL, FOLDS_PART, model_digest, read_manifest
from sulcflow.parameters import DEFAULT_WORKFLOWS, DEFAULTS, WORKFLOWS, Parameters
from sulcflow.study.provenance import describe_provenance
from sulcflow.study.scans import SIDES

BUILT_IN_ATLASES = ("destrieux", "desikan")
_OUR_NAMES = re.compile(
    r"(scn|scnshape|gyri|lobes|sulci|folds|sulcalfolds|basins|pits|ribbon|hemisphere|(sulcal|gyral)skeleton|subjects|sources)"
    r"|.*(wide|asymmetry|reliability)"
)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What to compute for each hemisphere.

    Parameters
    ----------
    workflows : tuple of str
        Of ``skeleton``, ``sulci``, ``scn``, ``gyri`` and ``medial``. Each brings what it needs.
    parameters : Parameters
    model : Path
        A folder from ``sulcflow train``; by default the shipped one.
    gyri : Path
        The table that defines the gyri.
    overlay, corrections : str
    sulci_from : tuple of str
        File patterns, with placeholders such as ``{subject}`` and ``{hemi}``.
    atlas : tuple of str
        ``destrieux``, ``desikan``, or ``NAME=FILE`` for a file on fsaverage, with ``{lh}`` or ``{hemi}`` in its path.
    mirrored : bool
        Whether the meshes' axes are left-handed, as BrainVISA's are.
    from_segmentation : bool
        Make the surfaces from each subject's label volume.
    lut : Path, optional
        The meaning of that volume's numbers.

    Examples
    --------
    >>> Settings(workflows=("gyri",)).surface_workflows()
    ['skeleton', 'sulci', 'gyri']
    """

    workflows: tuple[str, ...] = DEFAULT_WORKFLOWS
    parameters: Parameters = DEFAULTS
    model: Path = DEFAULT_MODEL
    gyri: Path = DEFAULT_GYRI
    overlay: str = ""
    corrections: str = ""
    sulci_from: tuple[str, ...] = ()
    atlas: tuple[str, ...] = ()
    mirrored: bool = False
    from_segmentation: bool = False
    lut: Path | None = None

    def __post_init__(self) -> None:
        for name in set(self.workflows) - set(WORKFLOWS):
            raise unknown_name("workflow", name, WORKFLOWS)
        atlas_files(self.atlas, "L")
        if self.lut and not self.from_segmentation:
            raise InputError(f"{self.lut}: a lookup table serves only a label volume. Add --from-segmentation.")
        if self.mirrored and self.from_segmentation:
            raise InputError("a volume states its own axes, so it cannot be mirrored. Leave --mirrored out.")

    def surface_workflows(self, *, has_own_sulci: bool = False, also: Iterable[str] = ()) -> list[str]:
        """Those that run on a surface, with what they need, in order."""
        chosen = {"skeleton", *self.workflows, *also}
        if "gyri" in chosen and not has_own_sulci:
            chosen.add("sulci")
        return [name for name in DEFAULT_WORKFLOWS if name in chosen]


def atlas_files(atlases: Sequence[str], side: str) -> dict[str, Path | None]:
    """Each atlas's file for one side; None for one that is built in."""
    files: dict[str, Path | None] = {}
    for entry in atlases:
        name, _, pattern = entry.partition("=")
        if not pattern and name not in BUILT_IN_ATLASES:
            raise InputError(f"{entry!r} is no atlas. Give {', '.join(BUILT_IN_ATLASES)}, or NAME=FILE.")
        if not re.fullmatch(r"[A-Za-z0-9]+", name) or _OUR_NAMES.fullmatch(name.lower()):
            raise InputError(f"{name!r} cannot name an atlas. Choose letters and digits that name no other output.")
        if name.lower() in map(str.lower, files):
            raise InputError(f"the atlas {name} is given twice. Keep one.")
        filled = pattern.replace("{lh}", SIDES[side]).replace("{hemi}", side)
        files[name] = Path(filled).expanduser().absolute() if pattern else None
    return files


def atlas_digests(atlases: Sequence[str]) -> dict[str, list[str]]:
    """Of both sides' files, as far as they exist, so that all hemispheres of a study have the same settings."""
    left, right = (atlas_files(atlases, side) for side in SIDES)
    return {name: [sha256(own) for own in (left[name], right[name]) if own and own.exists()] for name in sorted(left)}


def hemisphere_provenance(
    settings: Settings, side: str | None, files: Mapping[str, Path | None], own_sulci: Sequence[Path]
) -> dict[str, Any]:
    """``files`` are by role, the white surface or the segmentation first."""
    given = {role: path for role, path in files.items() if path}
    parameters: dict[str, Any] = settings.parameters.of(*DEFAULT_WORKFLOWS)
    parameters["gyri_table"] = sha256(settings.gyri)
    parameters["sulci_source"] = "user" if own_sulci else "detected"
    parameters["surfaces"] = "segmentation" if "segmentation" in given else "mesh"
    parameters["atlases"] = atlas_digests(settings.atlas)
    if "overlay" in given:
        parameters["feature"] = "overlay"

    def first(options: dict[str, str]) -> str | None:
        return next((origin for role, origin in options.items() if role in given), None)

    measured = {"thickness": "a thickness file", "pial": "the pial surface", "segmentation": "the segmentation"}
    origins = {
        "surfaces": first({"segmentation": "the segmentation", "white": "a mesh file"}),
        "thickness": first(measured),
        "medial wall": first({"cortex": "a cortex label"} | measured) or "the model",
    }
    provenance = describe_provenance([*given.values(), *own_sulci], parameters, model_digest(settings.model))
    stated = {"Roles": list(given), "Side": side, "Mirrored": settings.mirrored}
    names_folds = FOLDS_PART in read_manifest(settings.model)["checksums"] and parameters["detection"] != "paper"
    return provenance | {"TakenFrom": origins, "Stated": stated, "NamesFolds": names_folds}
