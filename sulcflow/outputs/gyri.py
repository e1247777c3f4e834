"""The files of the gyri and the lobes, and any lines that were given or projected, as they were used."""

from sulcflow.arrays import mask_of
from sulcflow.io.vertex_data import UNKNOWN
from sulcflow.mesh.chains import smooth_points
from sulcflow.outputs import endings
from sulcflow.outputs.folder import Curve, Labels, MeshFolder
from sulcflow.pipeline.analysis import Analysis
from sulcflow.skeleton.branches import split_into_branches


def write_gyri(analysis: Analysis, folder: MeshFolder) -> None:
    for name, labels in (("gyri", gyrus_labels(analysis)), ("lobes", lobe_labels(analysis))):
        if len(labels.names) > 1:  # a table of gyri need not name lobes
            folder.areas(name, labels)
            folder.annot(name, labels)
    if analysis.gyri_in_ribbon is not None:
        volume, affine = analysis.gyri_in_ribbon
        folder.volume(endings.VOLUME_LABELS, "ribbon", volume, affine, "The gyri in the grey matter.")
        folder.volume_names(endings.VOLUME_NAMES, "ribbon", analysis.gyri.names)
    if analysis.users_lines is not None or analysis.parameters.gyral_limits == "sheets":
        folder.curves("gyri", limit_curves(analysis))


def gyrus_labels(analysis: Analysis) -> Labels:
    gyri = analysis.gyri
    return Labels(gyri.labels, [UNKNOWN, *gyri.names], "Gyri between pairs of sulci; 0 on the medial wall.")


def lobe_labels(analysis: Analysis) -> Labels:
    lobes = analysis.gyri.merged_into_lobes()
    return Labels(lobes.labels, [UNKNOWN, *lobes.names], "Unions of gyri.")


def limit_curves(analysis: Analysis) -> list[Curve]:
    """A line that was given or projected is a set of vertices in any order, so it is written branch by branch."""
    surface = analysis.surface
    curves = []
    for line in analysis.lines_between_gyri:
        for branch in split_into_branches(surface, mask_of(line.vertices, surface.n_vertices)).branches:
            curves.append({"name": line.name, "vertices": branch, "points": smooth_points(surface.vertices[branch])})
    return curves
