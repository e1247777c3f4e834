"""Link a subject's own files into our FreeSurfer-style tree, so that FreeSurfer's tools can open it as a subject."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from sulcflow.io.files import copy_file
from sulcflow.study.freesurfer_tree import OUR_MARK
from sulcflow.study.layout import FREESURFER, Destination
from sulcflow.study.scans import SIDES

# What mris_anatomical_stats, mri_aparc2aseg and freeview read beside an annot.
_SURFACES = ("white", "pial", "thickness", "inflated", "curv", "sulc", "area")
_VOLUMES = ("wm", "aseg", "aseg.presurf", "ribbon", "brainmask", "orig", "T1", "norm")


def link_inputs(destination: Destination, context: dict[str, Any]) -> None:
    """A file that is there and is not ours stays. Without links, only the surfaces are copied."""
    short, provenance = SIDES.get(context["Hemisphere"] or ""), context["Provenance"]
    tree = destination.out / FREESURFER / destination.subject
    if not short or "Stated" not in provenance or not tree.is_dir():
        return
    if not (tree / OUR_MARK).exists() and any(tree.glob("surf/?h.white*")):  # a real subject
        return
    (tree / OUR_MARK).touch()
    paths = (Path(source["Path"]) for source in provenance["SourceFiles"])
    given = dict(zip(provenance["Stated"]["Roles"], paths, strict=False))
    if "segmentation" in given:
        given = {kind: destination.path(f"{kind}.surf.gii") for kind in ("white", "pial")}

    links = {}
    if (white := given["white"]).parent.name == "surf":
        names = [f"surf/{side}.{name}" for side in SIDES.values() for name in _SURFACES]
        names += [f"mri/{name}.mgz" for name in _VOLUMES] + ["mri/transforms/talairach.xfm"]
        links = {name: white.parents[1] / name for name in names}
    for role, folder in (("white", "surf"), ("pial", "surf"), ("thickness", "surf"), ("cortex", "label")):
        if path := given.get(role):
            ending = ".gii" if path.suffix == ".gii" else ".label" if path.suffix == ".label" else ""
            links[f"{folder}/{short}.{role}{ending}"] = path
    for name, source in links.items():
        if source.is_file():
            _link(source, tree / name, may_copy=source in given.values(), is_ours=destination.owns(source))


def _link(source: Path, path: Path, *, may_copy: bool, is_ours: bool) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    try:
        with suppress(FileExistsError):  # the other hemisphere's job was first
            path.symlink_to(os.path.relpath(source, path.parent) if is_ours else source)
    except OSError:
        if may_copy:
            copy_file(source, path)
