"""The files of a volume's medial skeleton."""

from collections.abc import Callable
from functools import partial

import numpy as np

from sulcflow.arrays import Ints, Values
from sulcflow.io.curves import write_voxel_sulci
from sulcflow.io.label_files import write_shape_gifti, write_surface_gifti
from sulcflow.mesh.surface import Surface
from sulcflow.outputs import endings
from sulcflow.outputs.endings import Ending
from sulcflow.outputs.folder import ResultFolder
from sulcflow.pipeline.volume import VolumeAnalysis
from sulcflow.report.medial_figure import draw_medial
from sulcflow.threads import side_by_side


def write_medial(analysis: VolumeAnalysis, folder: ResultFolder) -> None:
    first: list[Callable[[], object]] = [lambda: analysis.medial, partial(_write_object_mesh, analysis, folder)]
    side_by_side(first, analysis.threads)
    ridges = analysis.ridges_on_object_mesh  # this computes the rest of what the writers share
    writers: list[Callable[..., None]] = [
        partial(_write_pictures, ridges=ridges),
        _write_volumes,
        _write_points,
        _write_classifier,
    ]
    side_by_side([partial(write, analysis, folder) for write in writers], analysis.threads)


def _write_pictures(analysis: VolumeAnalysis, folder: ResultFolder, ridges: Ints) -> None:
    pictures = draw_medial(
        Surface(*analysis.object_mesh),
        ridges,
        analysis.importance.inside.region,
        analysis.importance.grid.affine,
        analysis.medial,
    )
    for name, png in pictures.items():
        folder.path(endings.FIGURE, name).write_bytes(png)


def _write_volumes(analysis: VolumeAnalysis, folder: ResultFolder) -> None:
    importance = analysis.importance
    medial = analysis.medial

    def write(ending: Ending, name: str, in_box: Values, description: str, **content: str) -> None:
        folder.volume(ending, name, importance.box.restore(in_box), importance.grid.affine, description, **content)

    write(endings.VOLUME_MASK, "medial", analysis.skeleton.astype(np.uint8), "The simplified skeleton.", Type="ROI")
    rho = importance.inside.volume(importance.inside.rho)
    write(endings.VOLUME_MAP, "importance", rho, "Importance in mm, capped at max_importance_mm; 0 off the skeleton.")

    on_boundary = importance.outside.boundary.volume
    labels = {
        "ridges": (on_boundary(medial.ridges), "The object's surface voxels: 1 on ridges, 2 on fundi."),
        "sheets": (medial.sheets.labels, "The skeleton's sheets, largest first."),
        "ycurves": (medial.sheets.y_curves, "The curves where sheets meet."),
        "ridgecurves": (on_boundary(medial.ridge_curves), "Sheet borders carried to the surface, by sheet."),
        "sulcalsheets": (medial.sulcal_sheets, "The sheets of the background inside the folds."),
        "bottoms": (medial.sulcal_sheets * medial.bottoms, "The bottom voxels of each sulcal sheet."),
    }
    for name, (in_box, description) in labels.items():
        write(endings.VOLUME_LABELS, name, _narrowed(in_box), description)
    folder.volume_names(endings.VOLUME_NAMES, "ridges", ["ridge", "fundus"])


def _narrowed(labels: Ints) -> Ints:
    """In 16 bits where they fit, since the time to compress a volume goes by its bytes."""
    can_be_narrowed = labels.itemsize > 2 and labels.max(initial=0) <= np.iinfo(np.int16).max
    return labels.astype(np.int16) if can_be_narrowed else labels


def _write_points(analysis: VolumeAnalysis, folder: ResultFolder) -> None:
    medial = analysis.medial
    write_voxel_sulci(folder.path(endings.VOXEL_SULCI), medial.sulcal_sheets, medial.bottoms, analysis.place)
    points = analysis.place(medial.meeting_points).round(2)
    description = "Where three ridges meet."
    folder.sidecar(endings.MEETING_POINTS, "", description, format_version=1, Frame=analysis.frame, Points=points)


def _write_object_mesh(analysis: VolumeAnalysis, folder: ResultFolder) -> None:
    if not analysis.meshes:
        write_surface_gifti(folder.path(endings.OBJECT_MESH), *analysis.object_mesh, is_in_scanner=True)
        folder.sidecar(endings.OBJECT_MESH, "", "The object's boundary.", Frame=analysis.frame)


def _write_classifier(analysis: VolumeAnalysis, folder: ResultFolder) -> None:
    description = "The classifier: positive on ridges, negative on fundi, NaN off the object."
    for side, values in analysis.classifier_maps.items():
        ending, name = (endings.SIDED_CLASSIFIER, side) if side else (endings.MAP, "classifier")
        write_shape_gifti(folder.path(ending, name), {"classifier": values}, side or None)
        folder.sidecar(ending, name, description, Units="mm")
