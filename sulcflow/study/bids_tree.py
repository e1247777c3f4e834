"""The scans in a BIDS derivative, such as sMRIPrep's: GIFTI surfaces and label volumes."""

import re
from collections import defaultdict
from pathlib import Path

from sulcflow.study.scans import ENTITIES, Hemisphere, Identity, Scan, find_beside, parse_name

_SURFACE = re.compile(
    r"(?P<start>sub-.+?)_hemi-(?P<side>[LR])(?P<rest>_.+)?_(?P<kind>white|smoothwm)\.surf\.gii(\.gz)?"
)
_VOLUME = re.compile(r"(?P<start>sub-.+)_dseg\.(nii|nii\.gz|mgz)")
_NATIVE_SPACES = ("fsnative", "T1w", "T2w", "anat", "orig", "native")
_VOLUME_PREFERENCE = ("ribbon", "aparcaseg", "aseg", "synthseg")  # sMRIPrep's plain dseg has three tissues, no sides


def bids_scans(place: Path) -> list[Scan]:
    """Resampled copies are passed over. Two files that claim the same hemisphere fail their scan alone."""
    surfaces: dict[tuple[Path, Identity], dict[str, list[re.Match[str]]]] = defaultdict(lambda: defaultdict(list))
    volumes: dict[tuple[Path, Identity], list[Path]] = defaultdict(list)
    for path in sorted([*place.glob("sub-*/anat/sub-*"), *place.glob("sub-*/ses-*/anat/sub-*")]):
        match = _SURFACE.fullmatch(path.name) or _VOLUME.fullmatch(path.name)
        if not match:
            continue
        entities = dict(part.partition("-")[::2] for part in path.name.split("_"))
        if entities.get("space", "anat") not in _NATIVE_SPACES or "den" in entities:
            continue
        name = "_".join(f"{key}-{entities[key]}" for key in ("sub", "ses", *ENTITIES) if key in entities)
        if match.re is _SURFACE:
            surfaces[path.parent, parse_name(name)][match["side"]].append(match)
        else:
            volumes[path.parent, parse_name(name)].append(path)
    return [_scan(*key, surfaces.get(key, {}), volumes.get(key, [])) for key in dict.fromkeys([*surfaces, *volumes])]


def _scan(folder: Path, identity: Identity, surfaces: dict[str, list[re.Match[str]]], volumes: list[Path]) -> Scan:
    hemispheres, refusal = [], ""
    for side, matches in sorted(surfaces.items()):
        best, *others = sorted(matches, key=_rank)
        if others and _rank(others[0]) == _rank(best):
            refusal = f"{folder}: {best[0]} and {others[0][0]} could both be hemisphere {side}. Move one away."
        stem = f"{best['start']}_hemi-{side}{best['rest'] or ''}_"
        hemispheres.append(
            Hemisphere(
                white=folder / best[0],
                side=side,
                pial=find_beside(folder, stem + "pial.surf.gii", stem + "pial.surf.gii.gz"),
                thickness=find_beside(folder, stem + "thickness.shape.gii"),
                cortex=find_beside(folder, stem + "desc-cortex_mask.label.gii"),
            )
        )
    return Scan(
        name=identity.prefix,
        **identity._asdict(),
        folder=folder,
        hemispheres=tuple(hemispheres),
        label_volume=min(volumes, key=_volume_rank, default=None),
        warnings=(f"Only hemisphere {hemispheres[0].side} has a white surface.",) if len(hemispheres) == 1 else (),
        refusal=refusal,
    )


def _rank(match: re.Match[str]) -> tuple[bool, int, bool]:
    """The white surface before the smoothed one, and the plainest name first."""
    return match["kind"] != "white", match[0].count("_"), match[0].endswith(".gz")


def _volume_rank(path: Path) -> int:
    known = (rank for rank, name in enumerate(_VOLUME_PREFERENCE) if f"-{name}_" in path.name)
    return next(known, len(_VOLUME_PREFERENCE))
