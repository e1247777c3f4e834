"""How the name of each output ends. Writers and readers both take names from here.

A run also looks for the user's own files under these names before it starts, so a new output must be in ``RESULTS``.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from sulcflow.io.failures import FREESURFER


class Ending(NamedTuple):
    """One kind of file. In the stem, ``{}`` stands for the name of the result."""

    stem: str
    suffix: str
    has_sidecar: bool = True

    def of(self, name: str = "") -> str:
        return self.stem.format(name) + self.suffix

    def sidecar_of(self, name: str = "") -> str:
        return self.stem.format(name) + ".json"


LABELS = Ending("seg-{}_dseg", ".label.gii")
SIDED_LABELS = Ending("seg-{}_desc-sided_dseg", ".label.gii")
MAP = Ending("desc-{}_map", ".shape.gii")
CURVES = Ending("desc-{}_curves", ".json", has_sidecar=False)
POLYLINES = Ending("desc-{}_curves", ".vtk", has_sidecar=False)
NETWORK = Ending("desc-scn_network", ".json", has_sidecar=False)

MORPHOMETRY = Ending("desc-{}_morph", ".tsv")
PROFILE = Ending("desc-sulci_profile", ".tsv")
ALIGNED_PROFILE = Ending("desc-aligned_profile", ".tsv")
PITS = Ending("desc-pits_points", ".tsv")
QUALITY = Ending("desc-hemisphere_qc", ".tsv")

SPHERE = Ending("space-fsaverage_desc-reg_sphere", ".surf.gii")
FSAVERAGE_MAPS = Ending("space-fsaverage_den-41k_desc-folding_map", ".shape.gii")
SURFACE = Ending("{}", ".surf.gii")

VOLUME_LABELS = Ending("seg-{}_dseg", ".nii.gz")
VOLUME_NAMES = Ending("seg-{}_dseg", ".tsv", has_sidecar=False)
RIBBON_LABELS = Ending("seg-{}_desc-ribbon_dseg", ".nii.gz")
RIBBON_NAMES = Ending("seg-{}_desc-ribbon_dseg", ".tsv", has_sidecar=False)
VOLUME_MASK = Ending("desc-{}_mask", ".nii.gz")
VOLUME_MAP = Ending("desc-{}_map", ".nii.gz")
VOXEL_SULCI = Ending("desc-sheets_sulci", ".json", has_sidecar=False)
SHEET_LABELS = Ending("seg-{}_desc-sheets_dseg", ".nii.gz")
SHEET_NAMES = Ending("seg-{}_desc-sheets_dseg", ".tsv", has_sidecar=False)
SHEET_VOXELS = Ending("seg-{}_desc-sheets_sulci", ".json", has_sidecar=False)
MEETING_POINTS = Ending("desc-meeting_points", ".json", has_sidecar=False)
OBJECT_MESH = Ending("desc-object_mesh", ".surf.gii")
SIDED_CLASSIFIER = Ending("hemi-{}_desc-classifier_map", ".shape.gii")

FIGURE = Ending("desc-{}_figure", ".png", has_sidecar=False)
TILES = Ending("desc-sulci_tiles", ".jpg", has_sidecar=False)
BRAINVISA_TILES = Ending("desc-brainvisa_tiles", ".jpg", has_sidecar=False)
VIEWER = Ending("desc-sulcflow_viewer", ".json", has_sidecar=False)

# These go into the FreeSurfer-style tree, where `lh.sulcflow.` comes before the name.
ANNOT = Ending(FREESURFER + "/label/{}", ".annot", has_sidecar=False)
LABEL = Ending(FREESURFER + "/label/{}", ".label", has_sidecar=False)
STATS = Ending(FREESURFER + "/stats/{}", ".stats", has_sidecar=False)
SURF = Ending(FREESURFER + "/surf/{}", "", has_sidecar=False)

_AREAS = (LABELS, SIDED_LABELS)
_LINES = (CURVES, POLYLINES)
_MEASURED = (MORPHOMETRY, STATS)
_NAMED_SHEETS = (SHEET_LABELS, SHEET_NAMES, SHEET_VOXELS)
_IN_RIBBON = (RIBBON_LABELS, RIBBON_NAMES)

# The files that each workflow may write, by the result's name. Every job on a surface includes the skeleton.
RESULTS: dict[str, dict[str, tuple[Ending, ...]]] = {
    "skeleton": {
        "folds": (*_AREAS, ANNOT),
        "sulcalskeleton": (LABELS, LABEL, *_LINES),
        "gyralskeleton": (LABELS, LABEL, *_LINES),
        "skeleton": (FIGURE,),
        "curvature": (MAP,),
        "curv": (SURF,),
        "depth": (MAP, SURF),
        "geodesicdepth": (MAP,),
        "gyrification": (MAP,),
        "basins": (LABELS,),
        "hemisphere": _MEASURED,
        "sphere.reg": (SURF,),
        "": (PITS, QUALITY, SPHERE, FSAVERAGE_MAPS, VIEWER),
    },
    "sulci": {
        "sulci": (LABELS, ANNOT, *_LINES, *_MEASURED, FIGURE, PROFILE, TILES),
        "sulcalfolds": _AREAS,
        "brainvisa": (*_AREAS, ANNOT, *_LINES, *_MEASURED, FIGURE, BRAINVISA_TILES),
        "merged": _MEASURED,
        "": (ALIGNED_PROFILE,),
    },
    "scn": {"scn": (*_AREAS, ANNOT, *_LINES, *_MEASURED, *_IN_RIBBON, FIGURE, NETWORK)},
    "gyri": {
        "gyri": (*_AREAS, ANNOT, *_LINES, *_MEASURED, FIGURE),
        "lobes": (*_AREAS, ANNOT, *_MEASURED),
        "ribbon": (VOLUME_LABELS, VOLUME_NAMES),
    },
    "reconstruction": {"white": (SURFACE,), "pial": (SURFACE,), "cortex": (LABELS,)},
    # The medial workflow's part in a hemisphere's job, and then its job on the whole volume.
    "medial": {"brainvisa": _NAMED_SHEETS, "sulci": _NAMED_SHEETS, "namedsheets": (FIGURE,)},
    "volume": {
        "medial": (VOLUME_MASK,),
        "importance": (VOLUME_MAP,),
        "ridges": (VOLUME_LABELS, VOLUME_NAMES, FIGURE),
        "sheets": (VOLUME_LABELS, VOXEL_SULCI, FIGURE),
        "ycurves": (VOLUME_LABELS,),
        "ridgecurves": (VOLUME_LABELS,),
        "sulcalsheets": (VOLUME_LABELS,),
        "bottoms": (VOLUME_LABELS,),
        "classifier": (MAP,),
        "L": (SIDED_CLASSIFIER,),
        "R": (SIDED_CLASSIFIER,),
        "": (MEETING_POINTS, OBJECT_MESH),
    },
}
_OF_EACH_ATLAS = (*_AREAS, ANNOT, *_MEASURED, *_IN_RIBBON)
_OF_EACH_SULCUS = (LABEL,)
_OF_OWN_SULCI = (*_MEASURED, FIGURE)  # of each table of --own-sulci
_OTHER_TABLES = {"profile": PROFILE, "aligned_profile": ALIGNED_PROFILE, "pits": PITS, "qc": QUALITY}
NOMENCLATURES = ("sulci", "brainvisa")  # the names of their tables, figures and layers
TILES_OF = {"sulci": TILES, "brainvisa": BRAINVISA_TILES}


def table_ending(name: str) -> Ending:
    """That of a table, by the name under which a notebook asks for it."""
    return _OTHER_TABLES.get(name, MORPHOMETRY)


def foreseen(
    workflows: Collection[str],
    atlases: Collection[str] = (),
    sulci: Collection[str] = (),
    own_sulci: Collection[str] = (),
) -> Iterator[str]:
    """The ending of every file that a job may write, sidecars included. ``sulci`` are spelt as in a file's name."""
    results = [result for workflow in workflows for result in RESULTS[workflow].items()]
    results += [(name, _OF_EACH_ATLAS) for name in atlases]
    results += [(name, _OF_OWN_SULCI) for name in own_sulci]
    if "sulci" in workflows:
        results += [(name, _OF_EACH_SULCUS) for name in sulci]
    for name, endings in results:
        for ending in endings:
            yield ending.of(name)
            if ending.has_sidecar:
                yield ending.sidecar_of(name)
