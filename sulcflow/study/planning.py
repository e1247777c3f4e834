"""Turn a study, a mesh or a volume into jobs."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sulcflow.errors import InputError
from sulcflow.inputs.atlas_entries import atlas_files
from sulcflow.inputs.own_sulci_entries import split_entry
from sulcflow.io.failures import FREESURFER
from sulcflow.io.files import require_file, sha256
from sulcflow.io.suffixes import SIDES, side_in_name
from sulcflow.study.earlier_work import with_earlier_work
from sulcflow.study.etiv import find_etiv
from sulcflow.study.jobs import Job, Segmented, Volume
from sulcflow.study.layout import file_destination, scan_destination
from sulcflow.study.patterns import PLACEHOLDERS, find_matches
from sulcflow.study.publishing import earlier_record
from sulcflow.study.scans import Hemisphere, Scan
from sulcflow.study.series import link_series
from sulcflow.study.settings import Settings

# FreeSurfer's numbers. In an aseg, the white surface also encloses the ventricles and the deep grey matter.
_WHITE_MATTER = (2, 41)
_DEEP_STRUCTURES = (4, 5, 10, 11, 12, 13, 26, 28, 30, 31, 43, 44, 49, 50, 51, 52, 58, 60, 62, 63, 77, *range(251, 256))


def plan_study(
    scans: Sequence[Scan], out: Path, settings: Settings, find_all: Callable[[], Sequence[Scan]] = list
) -> list[Job]:
    """``find_all`` lists the whole study, if the ``scans`` are a selection. It is called only if that matters."""
    for scan in scans:
        destination = scan_destination(out, scan)
        source = scan.folder.resolve()
        if any(path.resolve().is_relative_to(source) for path in (destination.folder, out / FREESURFER / scan.name)):
            raise InputError(
                f"{out}: the outputs would be written into the input {scan.folder}. Choose a folder of their own."
            )
    jobs = [job for scan in scans for job in _scan_jobs(scan, out, settings)]
    _check_user_files(jobs, settings)
    _check_own_sulci(jobs, settings, find_all)
    jobs = with_earlier_work(jobs, is_study=True)
    if not settings.longitudinal:
        return jobs
    people = {scan.subject for scan in scans}
    selected = {scan.identity for scan in scans}
    unselected = [scan for scan in find_all() if scan.subject in people and scan.identity not in selected]
    without_files = replace(
        settings, overlay="", corrections="", sulci_from=(), own_sulci=()
    )  # they do not change the evidence
    return link_series(jobs, [job for scan in unselected for job in _scan_jobs(scan, out, without_files)])


def plan_surface(white: Path, out: Path, settings: Settings, *, side: str | None = None, **files: Any) -> Job:
    """``files`` are the optional ones of a ``Hemisphere``."""
    hemisphere = Hemisphere(white=white, side=side or side_in_name(white.name), **files)
    job = Job(source=hemisphere, destination=file_destination(out, white, hemisphere.side), settings=settings)
    return _alone([job])[0]


def plan_segmentation(path: Path, out: Path, settings: Settings) -> list[Job]:
    """Both hemispheres of one label volume."""
    whole = file_destination(out, path)
    settings = replace(settings, from_segmentation=True)
    sides = {side: replace(whole, prefix=f"{whole.prefix}_hemi-{side}", side=side) for side in SIDES}
    return _alone([Job(source=Segmented(path, side), destination=sides[side], settings=settings) for side in SIDES])


def _alone(jobs: list[Job]) -> list[Job]:
    """The jobs of one file, which stand outside any study."""
    settings = jobs[0].settings
    if "medial" in settings.workflows and not _has_named_sheets(settings):
        raise InputError(
            f"{jobs[0].main_input}: here the medial workflow gives the sheets of the named sulci, and this run names "
            "none. Add the workflow sulci, with a model that knows sulci, or use `sulcflow volume`."
        )
    jobs = [_with_user_files(_unless_taken(job), job.main_input.parent) for job in jobs]
    _check_user_files(jobs, settings)
    _check_own_sulci(jobs, settings, list)
    return with_earlier_work(jobs, is_study=False)


def _has_named_sheets(settings: Settings) -> bool:
    return "medial" in settings.surface_workflows(has_own_sulci=bool(settings.sulci_from))


def _unless_taken(job: Job) -> Job:
    """Files of different people can have the same name. An edited or a moved file may replace its own results."""
    if earlier := earlier_record(job.destination):
        source = earlier["Provenance"]["SourceFiles"][0]
        is_elsewhere = Path(source["Path"]).resolve() != job.main_input.resolve()
        if is_elsewhere and source["SHA256"] != sha256(job.main_input):
            raise InputError(
                f"{job.destination.out}: it holds results of {source['Path']} under the name {job.destination.prefix}, "
                f"which those of {job.main_input} would replace. Choose another folder, or remove them first."
            )
    return job


def plan_volume(path: Path, out: Path, settings: Settings, labels: Sequence[int] = ()) -> Job:
    job = Job(source=Volume(path, tuple(labels)), destination=file_destination(out, path), settings=settings)
    return _unless_taken(job)


def _scan_jobs(scan: Scan, out: Path, settings: Settings) -> Iterator[Job]:
    warnings = scan.volume_warnings if settings.from_segmentation else scan.warnings
    has_surfaces = bool(scan.label_volume if settings.from_segmentation else scan.hemispheres)
    on_surfaces = bool(set(settings.workflows) - {"medial"}) or (has_surfaces and _has_named_sheets(settings))

    stats, stats_warnings = find_etiv(scan.stats_folder if on_surfaces else None)

    def job(source: Hemisphere | Volume | Segmented, side: str | None, refusal: str = "") -> Job:
        return Job(
            source=source,
            destination=scan_destination(out, scan, side),
            settings=settings,
            identity=scan.identity,
            stats=stats if side else None,
            warnings=warnings
            + (source.warnings if isinstance(source, Hemisphere) else ())
            + (stats_warnings if side else ()),
            refusal=scan.refusal or refusal,
        )

    if "medial" in settings.workflows:
        lack = "no mri/ribbon.mgz or mri/aseg.mgz"
        if scan.segmentation:
            labels = _WHITE_MATTER + (() if scan.segmentation.name.startswith("ribbon") else _DEEP_STRUCTURES)
            yield job(Volume(scan.segmentation, labels, scan.hemispheres), None)
        elif on_surfaces:
            warnings += (f"There is {lack}, so the medial skeleton of the whole volume was left out.",)
        else:
            cause = f"{scan.folder}: it has {lack}. Finish recon-all, or use `sulcflow volume`."
            yield job(Volume(scan.folder), None, cause)
    if not on_surfaces:
        return
    if settings.from_segmentation:
        cause = f"{scan.folder}: it has no label volume, such as mri/aseg.mgz. Segment its scan first."
        for side in SIDES:
            source = Segmented(scan.label_volume or scan.folder, side)
            yield _with_user_files(job(source, side, "" if scan.label_volume else cause), scan.folder)
    elif scan.hemispheres:
        yield from (_with_user_files(job(hemisphere, hemisphere.side), scan.folder) for hemisphere in scan.hemispheres)
    else:
        other_way = " Or pass --from-segmentation." if scan.label_volumes else ""
        for side, short in SIDES.items():
            white = scan.folder / "surf" / f"{short}.white"
            cause = f"{white}: it is absent or cannot be read. Let recon-all finish, and check the permissions."
            yield job(Hemisphere(white=white), side, cause + other_way)


def _with_user_files(job: Job, folder: Path) -> Job:
    def find(pattern: str, *, is_needed: bool) -> list[Path]:
        """A needed file that is absent stays, so that the job says which it lacks."""
        subject, session, _ = job.identity
        path, matches = find_matches(
            pattern, subject, session, job.destination.side or "", folder, job.destination.prefix
        )
        if is_needed and not matches:
            return [path]
        return matches

    def one(pattern: str, *, is_needed: bool) -> Path | None:
        if len(found := find(pattern, is_needed=is_needed) if pattern else []) > 1:
            raise InputError(
                f"{pattern}: it matches {len(found)} files for {job.destination.prefix}. Make it match one."
            )
        return found[0] if found else None

    settings = job.settings
    sulci = tuple(path for pattern in settings.sulci_from for path in find(pattern, is_needed=True))
    drawn: list[tuple[str, Path]] = []
    unmatched = []
    warnings = list(job.warnings)
    for entry in settings.own_sulci:
        table, pattern = split_entry(entry)
        found = find(pattern, is_needed=False)
        drawn += [(table, path) for path in found]
        if not found:
            unmatched.append(entry)
            (absent,) = find(pattern, is_needed=True)
            warnings.append(f"There is no {absent}, so its sulci have no numbers in the table {table}.")
    return replace(
        job,
        own_sulci=tuple(dict.fromkeys(drawn)),
        unmatched_sulci=tuple(unmatched),
        warnings=tuple(warnings),
        overlay=one(settings.overlay, is_needed=True),
        corrections=one(settings.corrections, is_needed=False),
        sulci_from=sulci,
    )


def _check_atlases(settings: Settings, sides: set[str]) -> None:
    """A wrong atlas should not wait for every subject. Only a subject's mesh can tell whose a label is."""
    from sulcflow.inputs.atlases import read_atlas  # slow to import, and seldom needed

    for side in sorted(sides):
        for name, path in atlas_files(settings.atlas, side).items():
            if path and path.suffix != ".label":
                read_atlas(path, side, name)


def _check_own_sulci(jobs: list[Job], settings: Settings, find_all: Callable[[], Sequence[Scan]]) -> None:
    """In a job array, one command may get only subjects who have no such file. So all the study counts."""
    on_surfaces = [job for job in jobs if not isinstance(job.source, Volume) and not job.refusal]
    for entry in settings.own_sulci:
        _, pattern = split_entry(entry)
        if all(entry in job.unmatched_sulci for job in on_surfaces) and not _matches_any(pattern, find_all()):
            raise InputError(
                f"{pattern}: there is no such file for any hemisphere. Check the path, or leave it out of --own-sulci."
            )
    # The time points of a longitudinal recon-all share their vertices, and so may share their labels.
    uses = {(path, job.identity.subject, job.destination.side) for job in jobs for _, path in job.own_sulci}
    _refuse_shared(Counter(path for path, _, _ in sorted(uses, key=str)))


def _matches_any(pattern: str, scans: Sequence[Scan]) -> bool:
    return any(
        find_matches(pattern, scan.subject, scan.session, side, scan.folder, f"{scan.prefix}_hemi-{side}")[1]
        for scan in scans
        for side in SIDES
    )


def _check_user_files(jobs: list[Job], settings: Settings) -> None:
    sides = {job.destination.side for job in jobs if job.destination.side}
    atlases = [path for side in sorted(sides) for path in atlas_files(settings.atlas, side).values() if path]
    for path in map(require_file, atlases):
        if len(sides) > 1 and all(path in atlas_files(settings.atlas, side).values() for side in sides):
            raise InputError(f"{path}: both hemispheres would use it. Put {{lh}} or {{hemi}} in its path.")
    if atlases:
        _check_atlases(settings, sides)
    if settings.corrections and not any(job.corrections for job in jobs):
        raise InputError(
            f"{settings.corrections}: there is no such file for any hemisphere. "
            "Check the path, or leave --corrections out."
        )
    _refuse_shared(Counter(path for job in jobs for path in {job.overlay, job.corrections, *job.sulci_from} if path))


def _refuse_shared(uses: Counter[Path]) -> None:
    for path, count in uses.items():
        if count > 1:
            raise InputError(
                f"{path}: it belongs to one mesh, but {count} hemispheres would use it. Put {PLACEHOLDERS} in the path."
            )
