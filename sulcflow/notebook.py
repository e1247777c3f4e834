"""Everything that the command line computes for a hemisphere, from one call in a notebook."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from sulcflow.arguments import absolute_path, one_or_many
from sulcflow.errors import InputError
from sulcflow.inputs.atlas_entries import displaces_brainvisa
from sulcflow.inputs.hemisphere import Inputs, Sources
from sulcflow.inputs.own_sulci_entries import OwnFiles, split_entry
from sulcflow.io.curves import as_read
from sulcflow.io.files import require_file
from sulcflow.io.manifest import DEFAULT_GYRI, DEFAULT_MODEL, gyri_table, model_digest
from sulcflow.io.models import Model
from sulcflow.io.suffixes import normal_side, side_in_name
from sulcflow.outputs import by_name
from sulcflow.outputs.figures import sulci_on_canvas
from sulcflow.outputs.folder import Curve, curves_on_input
from sulcflow.outputs.measures import table_cells
from sulcflow.outputs.saving import SourceFiles
from sulcflow.parameters import DEFAULT_WORKFLOWS, DEFAULTS, Parameters
from sulcflow.pipeline.analysis import Analysis
from sulcflow.pipeline.plan import plan_for
from sulcflow.pipeline.tables import Tables
from sulcflow.report.figures import Canvas
from sulcflow.report.layers import Layer
from sulcflow.study.jobs import POOR_FIT
from sulcflow.study.loading import HemisphereResults, as_data_frame, no_brainvisa_sulci
from sulcflow.study.patterns import find_matches
from sulcflow.study.settings import Settings
from sulcflow.sulci.naming.together import ScanEvidence

AnyPath = str | os.PathLike[str]
_Result = TypeVar("_Result")
# The costly products that do not depend on the names of the sulci.
_BEFORE_NAMING = (
    *("mesh", "depth", "description", "registration", "fsaverage_registration"),
    *("probabilities", "unbounded_labeling", "cortex", "fundi"),
)


class AnalysisResults:
    """One hemisphere's results, from ``sulcflow.analyse``. Each is computed when you first ask for it, and then kept.

    Its methods are those of ``HemisphereResults``, and give what they would read from the command line's files.

    Attributes
    ----------
    warnings : list of str
        What you should know about the results so far. Each is also given as a Python warning.

    Examples
    --------
    >>> import sulcflow
    >>> from nilearn.datasets import fetch_surf_fsaverage
    >>> result = sulcflow.analyse(fetch_surf_fsaverage()["white_left"])
    >>> result.side, result.overlay("depth").shape
    ('L', (10242,))
    """

    def __init__(self, sources: Sources, settings: Settings) -> None:
        self.warnings: list[str] = []
        self._n_shown = 0
        self._settings = settings
        workflows = settings.surface_workflows(has_own_sulci=bool(sources.sulci_from))
        plan = plan_for(
            workflows,
            settings.parameters,
            has_atlases=bool(settings.atlas),
            has_cortex_label=sources.cortex is not None,
            brainvisa=not displaces_brainvisa(settings.atlas_names),
        )
        inputs = Inputs(sources)
        self._analysis = Analysis(inputs, settings.parameters, Model(settings.model), plan, self.warnings.append)
        self._tables = Tables(self._analysis)
        self._compute(self._read_inputs, stacklevel=4)
        self._files = SourceFiles(sources, settings)

    def _read_inputs(self) -> tuple[Any, ...]:
        """Now, so that a wrong one is refused at once, and a later change to an array does not reach the results."""
        inputs = self._analysis.inputs
        return self._analysis.mesh, inputs.pial, inputs.thickness, inputs.cortex_label, inputs.overlay

    @property
    def side(self) -> str | None:
        """L or R, as it was stated or as the shape shows. None if neither tells."""
        return self._compute(lambda: self._analysis.side)

    def table(self, name: str = "sulci") -> pd.DataFrame:
        """A table by the names of its rows: ``sulci``, ``scn``, ``gyri``, ``lobes``, ``hemisphere``, or an atlas.

        ``scn`` has the model's regions, which by default are the DKT regions. ``brainvisa`` has the sulci under
        BrainVISA's 62 names, and ``merged`` the 20 into which those merge. ``profile``, ``aligned_profile``, ``pits``
        and ``qc`` give those, and your own sulci have the name that you gave. A missing value is NaN, with its reason
        under ``notes``.
        """
        table = self._compute(_choose("table", name, by_name.tables(self._tables)))
        return as_data_frame(table_cells(table))

    def labels(self, name: str = "sulcalfolds") -> pd.Categorical:
        """Each input vertex's label: ``sulcalfolds``, ``brainvisa``, ``scn``, ``gyri``, ``basins``, or an atlas."""
        labels = self._compute(_choose("labelling", name, by_name.labels(self._analysis)))
        return pd.Categorical(np.array(labels.names)[self._analysis.mesh.to_file(labels.values)])

    def overlay(self, name: str = "depth") -> np.ndarray:
        """A value at each vertex of the input: ``depth``, ``geodesicdepth``, ``curvature`` or ``gyrification``."""
        overlay = self._compute(_choose("overlay", name, by_name.overlays(self._analysis)))
        if overlay is None:
            raise InputError("the gyrification needs a closed pial surface. Pass it to analyse as pial.")
        return self._analysis.mesh.to_file(overlay.values, np.nan).astype(np.float32)

    def curves(self, name: str = "sulci") -> list[Curve]:
        """The entries of a curves file: ``sulci``, ``brainvisa``, ``scn``, ``sulcalskeleton`` or ``gyralskeleton``."""
        curves = self._compute(_choose("set of curves", name, by_name.curves(self._analysis)))
        return as_read(curves_on_input(self._analysis.mesh, curves))

    def save(self, out: AnyPath) -> HemisphereResults:
        """Compute all results, and write the files and the report that ``sulcflow surface`` would write.

        Their record names each input file with its checksum, so this needs inputs that were given as paths.
        """
        if self._analysis.inputs.sources.named_together:
            raise InputError(
                "these sulci were named with other scans, which no record could name. "
                "Use the command line's --longitudinal, or save a table with its to_csv."
            )
        return self._compute(partial(self._files.save, self._tables, absolute_path(out), self.warnings))

    def sulci_on_canvas(self, table: str = "sulci") -> tuple[Canvas, Layer]:
        """For ``plot_sulci``."""
        if not self._analysis.plan.sulci:
            raise InputError("these results have no sulci. Add sulci to the workflows of analyse.")
        if table == "brainvisa" and not by_name.has_brainvisa(self._analysis):
            raise no_brainvisa_sulci()
        return self._compute(partial(sulci_on_canvas, self._analysis, table), stacklevel=4)

    def _evidence(self) -> ScanEvidence | None:
        return None if self._analysis.fits_badly else self._analysis.scan_evidence

    def _named_with(self, evidence: Mapping[str, ScanEvidence], own_label: str) -> "AnalysisResults":
        """New results that share with these all that comes before the naming."""
        alone = self._analysis
        named = copy(self)
        named.warnings = list(self.warnings)
        inputs = copy(alone.inputs)
        inputs.sources = replace(inputs.sources, named_together=tuple(map(str, evidence)))
        named._analysis = Analysis(inputs, alone.parameters, alone.model, alone.plan, named.warnings.append)
        named._analysis.seed(**{name: getattr(alone, name) for name in _BEFORE_NAMING if alone.is_known(name)})
        named._analysis.seed(other_scans=[found for label, found in evidence.items() if label != own_label])
        named._tables = Tables(named._analysis)
        return named

    def _compute(self, ask: Callable[[], _Result], stacklevel: int = 3) -> _Result:
        """New warnings are shown at the user's own line."""
        with threadpool_limits(1):  # as in the workflows, so that sums do not depend on the number of cores
            result = ask()
        new = self.warnings[self._n_shown :]
        self._n_shown = len(self.warnings)
        for message in new:
            warnings.warn(message, stacklevel=stacklevel)
        return result


def _choose(kind: str, name: str, choices: Mapping[str, Callable[[], _Result]]) -> Callable[[], _Result]:
    if name == "brainvisa" and name not in choices:
        raise no_brainvisa_sulci()
    if name not in choices:
        raise InputError(
            f"there is no {kind} named {name!r}. Choose from {', '.join(choices)}; scn has the DKT regions. "
            "What there is depends on the workflows, the atlas and the own_sulci of analyse."
        )
    return choices[name]


def analyse(
    white: Any,
    *,
    hemi: str | None = None,
    pial: Any = None,
    thickness: Any = None,
    cortex: Any = None,
    ribbon: AnyPath | None = None,
    atlas: str | Sequence[str] = (),
    workflows: str | Sequence[str] = DEFAULT_WORKFLOWS,
    parameters: Parameters = DEFAULTS,
    model: Model | AnyPath | None = None,
    corrections: AnyPath | None = None,
    overlay: Any = None,
    sulci_from: AnyPath | Sequence[AnyPath] = (),
    gyri: AnyPath | None = None,
    uncorrected: AnyPath | None = None,
    mirrored: bool = False,
    stats: AnyPath | None = None,
    own_sulci: str | Sequence[str] = (),
) -> AnalysisResults:
    """Analyse one hemisphere as the command line does, but in memory.

    This call only reads and checks the surfaces and their maps. A result is computed when you ask for it, and any other
    file is read when a result needs it. Nothing is written unless you call ``save``. Files that lie beside the white
    surface are not looked for, so pass all that you have.

    Parameters
    ----------
    white : path, or (vertices, faces)
        The white surface: a file, or (n, 3) coordinates in mm with (m, 3) triangles. A ``Surface``, one of nilearn's
        meshes and the result of ``read_surface`` will also do.
    hemi : {"L", "R", "lh", "rh"}, optional
        By default from the file's name or content, or else from the shape.
    pial : path, (vertices, faces), or (n, 3) array, optional
        The pial surface, in the frame of the white one. Widths, grey volumes and the gyrification need it.
    thickness : path, or (n,) array, optional
        In mm. By default it is measured between the two surfaces.
    cortex : path, (n,) mask, or the numbers of vertices, optional
        What is not the medial wall, such as ``lh.cortex.label``. By default the thickness and the model tell.
    ribbon : path, optional
        FreeSurfer's ``ribbon.mgz``, for the volumes of the gyri.
    atlas : str or sequence of str
        ``destrieux``, ``desikan``, or ``NAME=FILE``. Each gets a table and labels under its name.
    workflows : str or sequence of str
        Of ``skeleton``, ``sulci``, ``scn``, ``gyri`` and ``medial``, which adds the named sheets. A mesh that is no
        whole hemisphere takes ``skeleton`` alone.
    parameters : Parameters
        ``Parameters.as_published()`` runs every method as its paper does.
    model : Model or path, optional
        By default the shipped one.
    corrections : path, optional
        A table of corrections of the sulci.
    overlay : path, or (n,) array, optional
        A map that tells sulci from gyri, in place of the curvature.
    sulci_from : path or sequence of paths
        Your own sulci, between which the gyri then lie.
    gyri : path, optional
        The table that defines the gyri, or the word ``brainvisa``.
    uncorrected : path, optional
        recon-all's ``orig.nofix``, for the quality score ``corrected_handles``.
    mirrored : bool
        Whether the meshes' axes are left-handed, as BrainVISA's are.
    stats : path, optional
        recon-all's ``aseg.stats``, for the column ``etiv_mm3``.
    own_sulci : str or sequence of str
        ``NAME=FILE`` for sulci that you drew on this mesh: an annot, a label GIFTI, or ``.label`` files. ``FILE`` may
        hold wildcards, ``{lh}`` and ``{hemi}``. Each name gets a table.

    Returns
    -------
    AnalysisResults

    Raises
    ------
    InputError
        If an input is damaged, or does not belong to the white surface.

    Examples
    --------
    This table is quick, since the skeleton alone needs no model once the cortex is given.

    >>> from nilearn.datasets import fetch_surf_fsaverage
    >>> from nilearn.surface import load_surf_data
    >>> files = fetch_surf_fsaverage()
    >>> result = analyse(files["white_left"], cortex=load_surf_data(files["thick_left"]) > 0.1, workflows="skeleton")
    >>> print(f"{result.table('hemisphere').loc['hemisphere', 'cortex_area_mm2'] / 100:.0f} cm²")
    636 cm²
    """
    if white is None:
        raise InputError("the argument white: it is None. Pass a path, or the pair (vertices, faces).")
    if not isinstance(parameters, Parameters):
        raise InputError(
            "the argument parameters: pass a sulcflow.parameters.Parameters, as in Parameters(guidance=0)."
        )
    settings = Settings(
        workflows=one_or_many(workflows),
        parameters=parameters,
        model=Path(model.folder if isinstance(model, Model) else model or DEFAULT_MODEL),
        gyri=_file("gyri", gyri_table(gyri) if isinstance(gyri, str) and gyri else gyri or DEFAULT_GYRI),
        atlas=one_or_many(atlas or ()),
        mirrored=mirrored,
        own_sulci=tuple(map(str, one_or_many(own_sulci or ()))),
    )
    sources = Sources(
        white=_file_or_arrays("white", white),
        side=normal_side(hemi),
        mirrored=mirrored,
        pial=_file_or_arrays("pial", pial),
        thickness=_file_or_arrays("thickness", thickness),
        cortex=_file_or_arrays("cortex", cortex),
        overlay=_file_or_arrays("overlay", overlay),
        sulci_from=tuple(_file("sulci_from", path) for path in one_or_many(sulci_from or ())),
        gyri=settings.gyri,
        atlases=settings.atlas,
    )
    only_files = {"ribbon": ribbon, "corrections": corrections, "uncorrected": uncorrected, "stats": stats}
    paths: dict[str, Any] = {name: _file(name, path) for name, path in only_files.items() if path is not None}
    return AnalysisResults(replace(sources, own_sulci=_own_files(settings, sources), **paths), settings)


def name_together(scans: Mapping[str, AnalysisResults]) -> dict[str, AnalysisResults]:
    """Name the sulci of one person's scans together, as ``--longitudinal`` does.

    This registers each scan, unless that has been done. The results that you pass stay as they are.

    Parameters
    ----------
    scans : mapping of str to AnalysisResults
        The same hemisphere in each scan, from ``analyse``. The keys go into the column ``named_together``.

    Returns
    -------
    dict of str to AnalysisResults
        Under the same keys. A scan that fits the template badly is named alone, with a warning. They cannot be saved.

    Raises
    ------
    InputError
        If the scans differ in their side, their model or their parameters.

    Examples
    --------
    One surface stands in for both scans here.

    >>> from nilearn.datasets import fetch_surf_fsaverage
    >>> from sulcflow import analyse
    >>> scan = analyse(fetch_surf_fsaverage()["white_left"])
    >>> named = name_together({"ses-1": scan, "ses-2": scan})
    >>> named["ses-2"].table("merged").loc["central", "named_together"]
    'ses-1, ses-2'
    """
    if not isinstance(scans, Mapping) or not all(isinstance(scan, AnalysisResults) for scan in scans.values()):
        raise InputError("the argument scans: pass a dict from each scan's label to its result of analyse.")
    settings = [replace(scan._settings, longitudinal=True) for scan in scans.values()]  # refuses what names no folds
    if len({(model_digest(chosen.model), chosen.parameters) for chosen in settings}) > 1:
        raise InputError("these scans differ in their model or parameters. Analyse them all with the same.")
    evidence = {label: scan._compute(scan._evidence) for label, scan in scans.items()}
    sound = {label: found for label, found in evidence.items() if found is not None}
    if len({scans[label].side for label in sound}) > 1:
        raise InputError("these scans are of both hemispheres. Name the left ones together, and then the right ones.")
    for label in [label for label in scans if label not in sound]:
        warnings.warn(f"{label} {POOR_FIT}, so its sulci are named alone, and the others without it.", stacklevel=2)
    if len(sound) < 2:
        return dict(scans)
    return {label: scan._named_with(sound, label) if label in sound else scan for label, scan in scans.items()}


def _own_files(settings: Settings, sources: Sources) -> OwnFiles:
    white = sources.white if isinstance(sources.white, Path) else Path()
    side = sources.side or side_in_name(white.name) or ""
    files = []
    for table, pattern in map(split_entry, settings.own_sulci):
        path, matches = find_matches(pattern, "", "", side, white.parent)
        files += [(table, require_file(match)) for match in matches or [path]]
    return tuple(dict.fromkeys(files))


def _file_or_arrays(name: str, given: Any) -> Any:
    return _file(name, given) if isinstance(given, str | os.PathLike) else given


def _file(name: str, given: Any) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"the argument {name}: it is no path. Pass the name of a file.")
    return require_file(absolute_path(given))
