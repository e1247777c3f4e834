"""Find the subjects, sessions and files of a study."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from sulcflow.errors import InputError, unknown_name

SIDES = {"L": "lh", "R": "rh"}
_ENDINGS = ("", ".surf.gii", ".gii", ".gii.gz", ".asc")
_BIDS_NAME = re.compile(r"(?:sub-)?(?P<subject>.+?)(?:_ses-(?P<session>.+))?")
_STUB_BYTES = 512


@dataclass(frozen=True, kw_only=True)
class Hemisphere:
    """The files of one hemisphere. Only the white surface is required, and the side may be unknown."""

    white: Path
    side: str | None = None
    pial: Path | None = None
    thickness: Path | None = None
    cortex: Path | None = None
    ribbon: Path | None = None


@dataclass(frozen=True, kw_only=True)
class Scan:
    """One subject at one session."""

    name: str  # as the input calls it
    subject: str  # BIDS labels
    session: str = ""
    folder: Path
    hemispheres: tuple[Hemisphere, ...] = ()
    segmentation: Path | None = None
    warnings: tuple[str, ...] = field(default=())

    @property
    def prefix(self) -> str:
        return f"sub-{self.subject}" + (f"_ses-{self.session}" if self.session else "")


def bids_label(name: str) -> str:
    """The letters and digits of a name, without accents. Other scripts are spelt by code point."""
    kept = (char for char in unicodedata.normalize("NFKD", name) if char.isalnum())
    return "".join(char if char.isascii() else f"u{ord(char):04x}" for char in kept)


def find_scans(
    root: Path, *, subjects_dir: Path | None = None, participants: Sequence[str] = (), sessions: Sequence[str] = ()
) -> list[Scan]:
    """The scans under a SUBJECTS_DIR, a BIDS dataset with derivatives, or an sMRIPrep output."""
    for folder in (root, subjects_dir):
        if folder and not folder.is_dir():
            raise InputError(f"{folder}: there is no such folder. Check the path.")
    places = [subjects_dir] if subjects_dir else _places(root)
    wanted = {bids_label(label.removeprefix("sub-")) for label in participants}
    for place in places:
        scans = _longitudinal_first(list(_freesurfer_scans(place))) or list(_gifti_scans(place))
        if scans := [scan for scan in scans if not scan.name.startswith("fsaverage") or scan.subject in wanted]:
            break
    else:
        hint = (
            "Pass its parent folder." if (root / "surf").is_dir() else "Pass a SUBJECTS_DIR, or set --fs-subjects-dir."
        )
        raise InputError(f"{subjects_dir or root}: it holds no subject with a surf folder or a white .surf.gii. {hint}")
    scans = _select(scans, "subject", wanted)
    scans = _select(scans, "session", {bids_label(label.removeprefix("ses-")) for label in sessions})
    _refuse_collisions(scans)
    if others := [other for other in places if other != place and any(other.glob("*/surf"))]:
        choice = f"The surfaces in {place} were used, and not those in {others[0]}. Choose with --fs-subjects-dir."
        scans = [replace(scan, warnings=(*scan.warnings, choice)) for scan in scans]
    return sorted(scans, key=lambda scan: (scan.subject, scan.session))


def side_in_name(name: str) -> str | None:
    """The hemisphere that a file name states, as in ``lh.white`` or ``hemi-L``."""
    match = re.search(r"^([lr])h\.|(?:^|_)hemi-([LR])[_.]", name)
    return (match[1] or match[2]).upper() if match else None


def find_beside(folder: Path, *names: str) -> Path | None:
    """The first of the names that exists. A broken link counts, so that its reader can say what is wrong."""
    return next((folder / name for name in names if os.path.lexists(folder / name)), None)


def _places(root: Path) -> list[Path]:
    patterns = ["derivatives/freesurfer*", "sourcedata/freesurfer*", "derivatives/fastsurfer*", "freesurfer"]
    patterns += ["derivatives/*prep*/sourcedata/freesurfer", "derivatives/*prep*"]
    found = [place for pattern in patterns for place in sorted(root.glob(pattern)) if place.is_dir()]
    return [*found, root] if (root / "dataset_description.json").exists() else [root, *found]


def _freesurfer_scans(place: Path) -> Iterator[Scan]:
    for folder in sorted(place.iterdir()):
        if os.path.isdir(folder / "surf") or os.path.isdir(folder / "mri"):
            yield _freesurfer_scan(folder, folder.name)
        elif folder.name.startswith("sub-"):
            for session in sorted(folder.glob("ses-*/surf")):
                yield _freesurfer_scan(session.parent, f"{folder.name}_{session.parent.name}")
        elif (
            os.path.lexists(folder)
            and not folder.name.startswith(".")
            and folder.is_dir()
            and not os.access(folder, os.X_OK)
        ):
            yield _freesurfer_scan(folder, folder.name)  # unreadable, which must show as a failure


def _freesurfer_scan(folder: Path, name: str) -> Scan:
    timepoint, _, base = name.partition(".long.")
    subject, session = _split_name(timepoint)
    if base and not session:
        subject, session = (
            _split_name(base)[0],
            bids_label(timepoint.removeprefix("sub-").removeprefix(base.removeprefix("sub-")) or timepoint),
        )
    ribbon, surf, hemispheres, warnings = find_beside(folder / "mri", "ribbon.mgz"), folder / "surf", [], []
    for side, short in SIDES.items():
        if white := find_beside(surf, *(f"{short}.white{ending}" for ending in _ENDINGS)):
            pial, thickness = _find_pial(surf, short), find_beside(surf, f"{short}.thickness")
            cortex = find_beside(folder / "label", f"{short}.cortex.label")
            hemispheres.append(
                Hemisphere(white=white, side=side, pial=pial, thickness=thickness, cortex=cortex, ribbon=ribbon)
            )
        else:
            warnings.append(f"There is no surf/{short}.white, so hemisphere {side} was left out.")
    if any(
        os.path.lexists(folder / "scripts" / mark)
        for mark in ("recon-all.error", "IsRunning.lh+rh", "IsRunning.lh", "IsRunning.rh")
    ):
        warnings.append("recon-all has failed or is still running, so these surfaces may not be final.")
    segmentation = ribbon or find_beside(folder / "mri", "aseg.mgz")
    return Scan(
        name=name,
        subject=subject,
        session=session,
        folder=folder,
        hemispheres=tuple(hemispheres),
        segmentation=segmentation,
        warnings=tuple(warnings),
    )


def _find_pial(surf: Path, short: str) -> Path | None:
    """FreeSurfer 7 makes ``?h.pial`` a link, which copying can break or turn into a stub that names its target."""
    pial = find_beside(surf, *(f"{short}.pial{ending}" for ending in _ENDINGS))
    if pial and pial.is_file() and pial.stat().st_size > _STUB_BYTES:
        # The record should name the file that a link stands for, but not an object in DataLad's store.
        return (
            find_beside(surf, os.readlink(pial)) or pial if pial.is_symlink() and "/" not in os.readlink(pial) else pial
        )
    pointer = (
        ""
        if not pial
        else os.readlink(pial)
        if pial.is_symlink()
        else pial.read_bytes().decode("latin-1").replace("\0", "")
    )
    named = [f"{short}.pial.{kind}" for kind in ("T2", "FLAIR") if f"pial.{kind}" in pointer]
    return find_beside(surf, *(named or [f"{short}.pial.T1"])) or pial


def _gifti_scans(place: Path) -> Iterator[Scan]:
    groups: dict[tuple[Path, str], list[Hemisphere]] = defaultdict(list)
    for white in sorted([*place.glob("sub-*/anat/*.surf.gii*"), *place.glob("sub-*/ses-*/anat/*.surf.gii*")]):
        match = re.fullmatch(r"(.+)_hemi-([LR])_(white|smoothwm)\.surf\.gii(\.gz)?", white.name)
        if match and not (
            match[3] == "smoothwm" and find_beside(white.parent, white.name.replace("_smoothwm", "_white"))
        ):
            stem = f"{match[1]}_hemi-{match[2]}_"
            pial = find_beside(white.parent, stem + "pial.surf.gii", stem + "pial.surf.gii.gz")
            thickness = find_beside(white.parent, stem + "thickness.shape.gii")
            cortex = find_beside(white.parent, stem + "desc-cortex_mask.label.gii")
            groups[white.parent, match[1]].append(
                Hemisphere(white=white, side=match[2], pial=pial, thickness=thickness, cortex=cortex)
            )
    for (folder, name), hemispheres in groups.items():
        entities = dict(part.partition("-")[::2] for part in name.split("_"))
        warnings = () if len(hemispheres) == 2 else (f"Only hemisphere {hemispheres[0].side} has a white surface.",)
        subject, session = bids_label(entities.get("sub", name)), bids_label(entities.get("ses", ""))
        yield Scan(
            name=name,
            subject=subject,
            session=session,
            folder=folder,
            hemispheres=tuple(hemispheres),
            warnings=warnings,
        )


def _split_name(name: str) -> tuple[str, str]:
    match = _BIDS_NAME.fullmatch(name)
    return (bids_label(match["subject"]), bids_label(match["session"] or "")) if match else (bids_label(name), "")


def _longitudinal_first(scans: list[Scan]) -> list[Scan]:
    """A longitudinal run replaces its cross-sectional one, and a base template is no session."""
    finished = [scan for scan in scans if ".long." in scan.name and scan.hemispheres]
    timepoints = {scan.name.partition(".long.")[0] for scan in finished}
    bases = {scan.name.partition(".long.")[2] for scan in scans}
    names = {scan.name for scan in scans}
    kept = []
    for scan in scans:
        timepoint, _, base = scan.name.partition(".long.")
        if base and not scan.hemispheres and timepoint in names:
            continue
        if base or not (scan.name in timepoints | bases or os.path.exists(scan.folder / "base-tps")):
            kept.append(scan)
    longitudinal = {scan.subject for scan in finished}
    mixed = ("This session has no finished longitudinal run, so its cross-sectional surfaces were used.",)
    return [
        replace(s, warnings=s.warnings + mixed) if s.subject in longitudinal and ".long." not in s.name else s
        for s in kept
    ]


def _select(scans: list[Scan], kind: str, wanted: set[str]) -> list[Scan]:
    present = {getattr(scan, kind) for scan in scans}
    for label in sorted(wanted - present):
        raise unknown_name(kind, label, present - {""})
    return [scan for scan in scans if not wanted or getattr(scan, kind) in wanted]


def _refuse_collisions(scans: list[Scan]) -> None:
    seen: dict[str, Scan] = {}
    for scan in scans:
        if not scan.subject:
            raise InputError(f"{scan.folder}: its name has no letter or digit to make a BIDS label of. Rename it.")
        other = seen.setdefault(scan.prefix.lower(), scan)  # some file systems ignore case
        if other is not scan:
            raise InputError(
                f"{scan.folder.parent}: {other.name!r} and {scan.name!r} would both become {scan.prefix}. Rename one."
            )
