"""Turn a study, a mesh or a volume into jobs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from sulcflow.errors import InputError
from sulcflow.io.suffixes import side_in_name
from sulcflow.study.jobs import Job, Settings, Volume
from sulcflow.study.layout import FREESURFER, file_destination, scan_destination
from sulcflow.study.patterns import PLACEHOLDERS, find_matches
from sulcflow.study.scans import SIDES, Hemisphere, Scan

# FreeSurfer's numbers. In an aseg, the white surface also encloses the ventricles and the deep grey matter.
_WHITE_MATTER = (2, 41)
_DEEP_STRUCTURES = (4, 5, 10, 11, 12, 13, 26, 28, 30, 31, 43, 44, 49, 50, 51, 52, 58, 60, 62, 63, 77, *range(251, 256))


def plan_study(scans: Sequence[Scan], out: Path, settings: Settings) -> list[Job]:
    for scan in scans:
        destination, source = scan_destination(out, scan), scan.folder.resolve()
        if any(path.resolve().is_relative_to(source) for path in (destination.folder, out / FREESURFER / scan.name)):
            raise InputError(
                f"{out}: the outputs would be written into the input {scan.folder}. Choose a folder of their own."
            )
    jobs = [job for scan in scans for job in _scan_jobs(scan, out, settings)]
    _check_user_files(jobs, settings)
    return jobs


def plan_surface(white: Path, out: Path, settings: Settings, *, side: str | None = None, **files: Path | None) -> Job:
    """``files`` are the optional ones of a ``Hemisphere``."""
    if "medial" in settings.workflows:
        raise InputError(f"{white}: the medial workflow needs a volume, not a mesh. Use `sulcflow volume`.")
    hemisphere = Hemisphere(white=white, side=side or side_in_name(white.name), **files)
    job = Job(source=hemisphere, destination=file_destination(out, white, hemisphere.side), settings=settings)
    job = _with_user_files(job, white.parent)
    _check_user_files([job], settings)
    return job


def plan_volume(path: Path, out: Path, settings: Settings, labels: Sequence[int] = ()) -> Job:
    return Job(source=Volume(path, tuple(labels)), destination=file_destination(out, path), settings=settings)


def _scan_jobs(scan: Scan, out: Path, settings: Settings) -> Iterator[Job]:
    def job(source: Hemisphere | Volume, side: str | None, refusal: str = "") -> Job:
        destination = scan_destination(out, scan, side)
        return Job(
            source=source,
            destination=destination,
            settings=settings,
            subject=scan.subject,
            session=scan.session,
            warnings=warnings,
            refusal=refusal,
        )

    warnings, on_surfaces = scan.warnings, bool(set(settings.workflows) - {"medial"})
    if "medial" in settings.workflows:
        if scan.segmentation:
            labels = _WHITE_MATTER + (() if scan.segmentation.name.startswith("ribbon") else _DEEP_STRUCTURES)
            yield job(Volume(scan.segmentation, labels, scan.hemispheres), None)
        elif on_surfaces:
            warnings += ("There is no mri/ribbon.mgz or mri/aseg.mgz, so the medial workflow was left out.",)
        else:
            yield job(
                Volume(scan.folder),
                None,
                f"{scan.folder}: it has no mri/ribbon.mgz or mri/aseg.mgz. Finish recon-all, or use `sulcflow volume`.",
            )
    if on_surfaces:
        yield from (_with_user_files(job(hemisphere, hemisphere.side), scan.folder) for hemisphere in scan.hemispheres)
        for side, short in () if scan.hemispheres else SIDES.items():
            white = scan.folder / "surf" / f"{short}.white"
            yield job(
                Hemisphere(white=white),
                side,
                f"{white}: it is absent or cannot be read. Let recon-all finish, and check the permissions.",
            )


def _with_user_files(job: Job, folder: Path) -> Job:
    def find(pattern: str, *, is_needed: bool) -> list[Path]:
        """A needed file that is absent stays, so that the job says which it lacks."""
        path, matches = find_matches(pattern, job.subject, job.session, job.destination.side or "", folder)
        return matches or [path] * is_needed

    def one(pattern: str, *, is_needed: bool) -> Path | None:
        if len(found := find(pattern, is_needed=is_needed) if pattern else []) > 1:
            raise InputError(
                f"{pattern}: it matches {len(found)} files for {job.destination.prefix}. Make it match one."
            )
        return found[0] if found else None

    settings = job.settings
    sulci = tuple(path for pattern in settings.sulci_from for path in find(pattern, is_needed=True))
    return replace(
        job,
        overlay=one(settings.overlay, is_needed=True),
        corrections=one(settings.corrections, is_needed=False),
        sulci_from=sulci,
    )


def _check_user_files(jobs: list[Job], settings: Settings) -> None:
    if settings.corrections and not any(job.corrections for job in jobs):
        raise InputError(
            f"{settings.corrections}: there is no such file for any hemisphere. "
            "Check the path, or leave --corrections out."
        )
    uses = Counter(path for job in jobs for path in {job.overlay, job.corrections, *job.sulci_from} if path)
    for path, count in uses.items():
        if count > 1:
            raise InputError(
                f"{path}: it belongs to one mesh, but {count} hemispheres would use it. Put {PLACEHOLDERS} in the path."
            )
