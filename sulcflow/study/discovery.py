"""Find the subjects, sessions and files of a study."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sulcflow.errors import InputError, unknown_name
from sulcflow.study.bids_tree import bids_scans
from sulcflow.study.freesurfer_tree import freesurfer_scans
from sulcflow.study.layout import is_our_dataset
from sulcflow.study.scans import Scan, bids_label, parse_name

_TEMPLATE = re.compile(r"fsaverage.*|[lr]h\.EC_average|cvs_avg35.*|V1_average")  # FreeSurfer links these into a study
_PLACES = (
    "derivatives/freesurfer*",
    "sourcedata/freesurfer*",
    "sourcedata/infant*freesurfer*",
    "derivatives/fastsurfer*",
    "freesurfer",
    "Recon",  # DeepPrep
    "derivatives/*[Pp]rep*/Recon",
    "derivatives/*prep*/sourcedata/freesurfer",
    "derivatives/nibabies*/sourcedata/*freesurfer",
    "sourcedata/mcribs",
    "derivatives/caps*",
    "derivatives/*prep*",
    "derivatives/nibabies*",
    "derivatives/synthseg*",
)


def find_scans(
    root: Path,
    *,
    subjects_dir: Path | None = None,
    participants: Sequence[str] = (),
    sessions: Sequence[str] = (),
    from_segmentation: bool = False,
) -> list[Scan]:
    """List the scans of a study, each person and session once.

    Parameters
    ----------
    root : Path
        A ``SUBJECTS_DIR``, a BIDS dataset with derivatives, or the output of sMRIPrep, NiBabies, DeepPrep, HCP's
        pipelines or Clinica.
    subjects_dir : Path, optional
        FreeSurfer's folder, if it is not inside ``root``.
    participants, sessions : sequence of str
        Labels or folder names to keep; by default all.
    from_segmentation : bool
        Look for label volumes, and not for surfaces.

    Returns
    -------
    list of Scan
        Sorted by subject and session. One whose files are ambiguous has a ``refusal``.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> study = Path(tempfile.mkdtemp())
    >>> (study / "sub-01_ses-2_T1w" / "surf").mkdir(parents=True)
    >>> [scan.prefix for scan in find_scans(study)]
    ['sub-01_ses-2']
    """
    root = Path(root)
    for folder in (root, subjects_dir):
        if folder and not Path(folder).is_dir():
            raise InputError(f"{folder}: there is no such folder. Check the path.")
    places = [Path(subjects_dir)] if subjects_dir else _places(root)
    scans = _gather(places, {bids_label(name.removeprefix("sub-")) for name in participants}, from_segmentation)
    if not scans:
        what = "an mri folder or a _dseg volume" if from_segmentation else "a surf folder or a white .surf.gii"
        is_subject = (root / "surf").is_dir() or (root / "mri").is_dir()
        hint = "Pass its parent folder." if is_subject else "Pass a SUBJECTS_DIR, or set --fs-subjects-dir."
        raise InputError(f"{subjects_dir or root}: it holds no subject with {what}. {hint}")
    scans = _refuse_collisions(scans)
    scans = _select(_select(scans, "subject", participants), "session", sessions)
    if all(scan.refusal for scan in scans):
        raise InputError(scans[0].refusal)
    return sorted(scans, key=lambda scan: scan.identity)


def _places(root: Path) -> list[Path]:
    found = [place for pattern in _PLACES for place in sorted(root.glob(pattern)) if place.is_dir()]
    is_bids = (root / "dataset_description.json").exists() and not is_our_dataset(root)
    return [*found, root] if is_bids else [root, *found]


def _gather(places: list[Path], wanted: set[str], from_segmentation: bool) -> list[Scan]:
    """The first FreeSurfer folder that has scans, and from the first BIDS derivative the people whom that lacks."""
    trees = {
        place: own
        for place in places
        if (own := [s for s in freesurfer_scans(place) if not _TEMPLATE.fullmatch(s.name) or s.subject in wanted])
    }
    scans = next(iter(trees.values()), [])
    if len(trees) > 1:
        used, other = list(trees)[:2]
        choice = f"The surfaces in {used} were used, and not those in {other}. Choose with --fs-subjects-dir."
        scans = [replace(scan, warnings=(*scan.warnings, choice)) for scan in scans]

    def is_usable(scan: Scan) -> bool:
        return bool(scan.label_volume if from_segmentation else scan.hemispheres)

    derived = (list(filter(is_usable, bids_scans(place))) for place in places if not is_our_dataset(place))
    covered = {scan.identity[:2] for scan in scans if is_usable(scan)}
    # sMRIPrep's FreeSurfer subject has no session in its name, though its surfaces may have one.
    added = [s for s in next(filter(None, derived), []) if not {s.identity[:2], (s.subject, "")} & covered]
    rescued = {key for scan in added for key in (scan.identity[:2], (scan.subject, ""))}
    return [scan for scan in scans if scan.identity[:2] not in rescued] + added


def _select(scans: list[Scan], kind: str, names: Sequence[str]) -> list[Scan]:
    present, wanted = {getattr(scan, kind) for scan in scans}, set()
    by_folder = {bids_label(scan.name.removeprefix("sub-")): scan.subject for scan in scans} if names else {}
    for name in names:
        label = bids_label(name.removeprefix(f"{kind[:3]}-"))
        if label not in present and kind == "subject":
            label = by_folder.get(label, parse_name(name).subject)
        if label not in present:
            raise unknown_name(kind, label, present - {""})
        wanted.add(label)
    return [scan for scan in scans if not wanted or getattr(scan, kind) in wanted]


def _refuse_collisions(scans: list[Scan]) -> list[Scan]:
    alike: dict[str, list[Scan]] = defaultdict(list)
    for scan in scans:
        alike[scan.prefix.lower()].append(scan)  # some file systems ignore case
    kept = []
    for scan, *others in alike.values():
        if not scan.subject:
            cause = f"{scan.folder}: its name has no letter or digit to make a BIDS label of. Rename it."
            scan = replace(scan, subject="unnamed", refusal=cause)
        elif others:
            names = f"{scan.name!r} and {others[0].name!r}"
            scan = replace(scan, refusal=f"{scan.folder.parent}: {names} would both become {scan.prefix}. Rename one.")
        kept.append(scan)
    return kept
