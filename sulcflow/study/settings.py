"""What a user chose to compute, and how that stands in a result's provenance."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sulcflow.arguments import absolute_path, one_or_many
from sulcflow.errors import InputError, unknown_name
from sulcflow.inputs.atlas_entries import atlas_digests, atlas_files, atlas_name, with_absolute_path
from sulcflow.inputs.own_sulci_entries import OwnFiles, check_entries
from sulcflow.io.files import sha256
from sulcflow.io.manifest import (
    DEFAULT_GYRI,
    DEFAULT_MODEL,
    FOLDS_PART,
    gyri_table,
    model_digest,
    read_manifest,
    sulcus_names,
)
from sulcflow.parameters import CURVE_DETECTIONS, DEFAULT_WORKFLOWS, DEFAULTS, SURFACE_METHODS, WORKFLOWS, Parameters
from sulcflow.study.provenance import describe_provenance

OWN_SULCI_ROLE = "own sulci: "  # and then the name of their table


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What to compute for each hemisphere. One name serves for a tuple of one, and a path may be relative.

    Parameters
    ----------
    workflows : tuple of str
        Of ``skeleton``, ``sulci``, ``scn``, ``gyri`` and ``medial``. Each brings what it needs.
    parameters : Parameters
    model : Path
        A folder from ``sulcflow train``; by default the shipped one.
    gyri : Path
        The table that defines the gyri. The word ``brainvisa`` chooses the shipped one in BrainVISA's names.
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
    drop_atlas : tuple of str
    drop_corrections : bool
        An output folder keeps the atlases and the corrections of earlier runs. These remove them.
    own_sulci : tuple of str
        ``NAME=FILE`` for sulci that you drew on each subject's mesh. ``FILE`` is a pattern, and ``NAME`` may repeat.
    longitudinal : bool
        Name the sulci of each person's scans together. Only the command line can, since it sees all the scans.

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
    drop_atlas: tuple[str, ...] = ()
    drop_corrections: bool = False
    own_sulci: tuple[str, ...] = ()
    longitudinal: bool = False

    def __post_init__(self) -> None:
        normal = {
            "workflows": one_or_many(self.workflows),
            "sulci_from": tuple(map(str, one_or_many(self.sulci_from or ()))),
            "atlas": tuple(map(with_absolute_path, one_or_many(self.atlas or ()))),
            "own_sulci": one_or_many(self.own_sulci or ()),
            "drop_atlas": one_or_many(self.drop_atlas),
            "overlay": str(self.overlay or ""),
            "corrections": str(self.corrections or ""),
            "model": absolute_path(self.model),
            "gyri": gyri_table(self.gyri),
            "lut": absolute_path(self.lut) if self.lut else None,
        }
        for field, value in normal.items():
            object.__setattr__(self, field, value)
        for name in set(self.workflows) - set(WORKFLOWS):
            raise unknown_name("workflow", name, WORKFLOWS)
        atlas_files(self.atlas, "L")
        check_entries(self.own_sulci, self.atlas_names)
        for name in set(self.drop_atlas) & set(self.atlas_names):
            raise InputError(f"the atlas {name} is both given and dropped. Leave one of the two out.")
        if self.from_segmentation and "cortex" in self.atlas_names:
            raise InputError("'cortex' names the mask that is made from a segmentation. Give the atlas another name.")
        if self.corrections and self.drop_corrections:
            raise InputError("corrections are both given and dropped. Leave one of the two flags out.")
        if self.lut and not self.from_segmentation:
            raise InputError(f"{self.lut}: a lookup table serves only a label volume. Add --from-segmentation.")
        if self.mirrored and self.from_segmentation:
            raise InputError("a volume states its own axes, so it cannot be mirrored. Leave --mirrored out.")
        if self.longitudinal and not self.names_folds:
            by_flag = {"paper": "--detection paper", "published": "--as-published, or --detection published,"}
            cause = by_flag.get(self.parameters.detection, f"the model {self.model}")
            raise InputError(
                f"{cause} chooses curves and names no folds, so it cannot name a person's scans together. "
                "Leave out either that or --longitudinal."
            )

    @property
    def names_folds(self) -> bool:
        can_name_them = FOLDS_PART in read_manifest(self.model)["checksums"]
        return can_name_them and self.parameters.detection not in CURVE_DETECTIONS

    @property
    def atlas_names(self) -> list[str]:
        return list(map(atlas_name, self.atlas))

    def surface_workflows(self, *, has_own_sulci: bool = False, also: Iterable[str] = ()) -> list[str]:
        """Those that run on a surface, with what they need, in order."""
        chosen = {"skeleton", *self.workflows, *also}
        if "gyri" in chosen and not has_own_sulci:
            chosen |= {"sulci", "medial"} if self.parameters.gyral_limits == "sheets" else {"sulci"}
        if "medial" in chosen and not has_own_sulci and sulcus_names(self.model):
            chosen.add("sulci")
        if "sulci" not in chosen:  # on a surface, the medial workflow gives the sheets of the named sulci
            chosen.discard("medial")
        return [name for name in WORKFLOWS if name in chosen]


def hemisphere_provenance(
    settings: Settings,
    side: str | None,
    files: Mapping[str, Path | None],
    sulci_from: Sequence[Path],
    own_sulci: OwnFiles = (),
) -> dict[str, Any]:
    """``files`` are by role, the white surface or the segmentation first."""
    given = {role: path for role, path in files.items() if path}
    parameters: dict[str, Any] = settings.parameters.of(*SURFACE_METHODS)
    parameters["gyri_table"] = sha256(settings.gyri)
    parameters["sulci_source"] = "user" if sulci_from else "detected"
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
    sources = [*given.values(), *(path for _, path in own_sulci), *sulci_from]
    provenance = describe_provenance(sources, parameters, model_digest(settings.model))
    roles = [*given, *(OWN_SULCI_ROLE + name for name, _ in own_sulci)]
    stated = {"Roles": roles, "Side": side, "Mirrored": settings.mirrored}
    names_folds = settings.names_folds
    return provenance | {
        "TakenFrom": origins,
        "Stated": stated,
        "NamesFolds": names_folds,
        "BrainvisaAtlas": names_folds,
    }
