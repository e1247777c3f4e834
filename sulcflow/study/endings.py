"""The names that a job may write, known before it runs, so that a user's file under one of them can stop it in time."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

from sulcflow.io.failures import FREESURFER
from sulcflow.study.layout import Destination
from sulcflow.study.scans import SIDES

# What stands after seg- and desc- in the names of each workflow's files.
_RESULTS = {
    "skeleton": "folds curvature depth geodesicdepth gyrification skeleton sulcalskeleton gyralskeleton "
    "hemisphere pits basins curv",
    "sulci": "sulci sulcalfolds",
    "scn": "scn",
    "gyri": "gyri lobes ribbon",
    "medial": "medial importance ridges sheets ycurves ridgecurves sulcalsheets bottoms meeting object classifier",
}
_ENDINGS = (
    r"seg-{names}(_desc-(sided|ribbon))?_dseg\.(label\.gii|nii\.gz|json|tsv)",
    r"desc-{names}_(morph|profile|qc|points)\.(tsv|json)",
    r"desc-{names}_(curves\.(json|vtk)|network\.json|sulci\.json|figure\.png|tiles\.jpg)",
    r"(hemi-[LR]_)?desc-{names}_(map|mask|mesh)\.(shape\.gii|surf\.gii|nii\.gz|json)",
    r"space-fsaverage_(desc-reg_sphere\.(surf\.gii|json)|den-41k_desc-folding_map\.(shape\.gii|json))",
    r"desc-sulcflow_viewer\.json",
)
_RECONSTRUCTED = r"(white|pial)\.(surf\.gii|json)|seg-cortex_dseg\.(label\.gii|json)"
_IN_TREE = r"({names}(\.annot|\.stats|\.label)?|sphere\.reg)"


def taken_names(
    destination: Destination, workflows: Collection[str], others: Collection[str], *, is_segmented: bool
) -> Iterator[Path]:
    """The files that are there already under such a name. ``others`` are the names of its atlases and its sulci."""
    known = [name for workflow in workflows for name in _RESULTS[workflow].split()]
    names = f"({'|'.join(map(re.escape, [*known, *others]))})"
    endings = [ending.format(names=names) for ending in _ENDINGS]
    if is_segmented:
        endings.append(_RECONSTRUCTED)
    if "medial" not in workflows:  # only that job writes for both sides
        endings = [ending.removeprefix("(hemi-[LR]_)?") for ending in endings]
    yield from _matching(destination.folder, f"{re.escape(destination.prefix)}_({'|'.join(endings)})")
    if "medial" not in workflows:
        side = rf"{SIDES[destination.side]}\." if destination.side else r"([lr]h\.)?"
        for kind in ("label", "stats", "surf"):
            folder = destination.out / FREESURFER / destination.subject / kind
            yield from _matching(folder, side + r"sulcflow\." + _IN_TREE.format(names=names))


def _matching(folder: Path, pattern: str) -> list[Path]:
    return [path for path in folder.iterdir() if re.fullmatch(pattern, path.name)] if folder.is_dir() else []
