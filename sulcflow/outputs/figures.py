"""The files of the report: a figure for each workflow, a small one for each sulcus, and the data of the 3D view."""

from dataclasses import replace

import numpy as np

from sulcflow.arrays import Floats
from sulcflow.io.colours import region_colours
from sulcflow.io.label_files import palette
from sulcflow.io.protocol import read_brainvisa_nomenclature, read_nomenclature
from sulcflow.io.vertex_data import UNKNOWN
from sulcflow.outputs import endings
from sulcflow.outputs.folder import MeshFolder
from sulcflow.pipeline.analysis import Analysis
from sulcflow.report.editing import describe_editing
from sulcflow.report.figures import Canvas, opened, png_of
from sulcflow.report.layers import Layer, depth_layer, skeleton_layer, sulci_layer
from sulcflow.report.tiles import Tiles
from sulcflow.report.viewer import LightMesh, write_viewer_data
from sulcflow.sulci.tracing import Sulcus

_SULCAL_SHADE, _GYRAL_SHADE, _WALL_SHADE = 0.74, 0.97, 0.5


def write_figures(analysis: Analysis, folder: MeshFolder) -> None:
    surfaces = _posed_surfaces(analysis)
    inflated = analysis.surface.moved(surfaces["inflated"])
    shade = _shading(analysis)
    canvas = Canvas(inflated, shade, folder.side)
    light = LightMesh(inflated)

    layers = _workflow_layers(analysis) | {name: _own_layer(analysis, name) for name in analysis.inputs.own_sulci}
    editing = None
    if named := _named_sulci(analysis):
        editing = describe_editing(light, analysis.mesh, analysis.fundi, analysis.history, named)
        views = {sulcus.name: sulcus.view for sulcus in (*read_nomenclature(), *read_brainvisa_nomenclature())}
        tiles = Tiles(canvas)
        for name in named:
            tiles.write(folder.path(endings.TILES_OF[name]), layers[name], views)
    for name, layer in layers.items():
        folder.path(endings.FIGURE, name).write_bytes(png_of(canvas.draw(layer)))

    in_viewer = [*layers.values(), depth_layer(analysis.depth, analysis.cortex, analysis.pits.vertices)]
    in_viewer += [Layer(atlas.name, atlas.names, atlas.colours, atlas.labels) for atlas in analysis.atlases]
    write_viewer_data(folder.path(endings.VIEWER), light, surfaces, shade, in_viewer, folder.side, editing)


def sulci_on_canvas(analysis: Analysis, table: str = "sulci") -> tuple[Canvas, Layer]:
    """The inflated surface, and the sulci of the table ``sulci`` or ``brainvisa`` to paint on it."""
    inflated = analysis.surface.moved(_posed_surfaces(analysis)["inflated"])
    layer = sulci_layer(_named_sulci(analysis)[table], inflated.n_vertices, table)
    return Canvas(inflated, _shading(analysis), analysis.side), layer


def _named_sulci(analysis: Analysis) -> dict[str, list[Sulcus]]:
    """Those of each nomenclature that the analysis has, by the name of its table."""
    named = {"sulci": analysis.planned_sulci, "brainvisa": analysis.planned_brainvisa_sulci}
    return {name: sulci for name, sulci in named.items() if sulci}


def _posed_surfaces(analysis: Analysis) -> dict[str, Floats]:
    """The (n, 3) vertices of the inflated, the white and any pial surface: centred, and if possible in RAS."""
    white = analysis.surface
    surfaces = {"inflated": analysis.inflated, "white": white.vertices}
    pial = analysis.inputs.pial
    if pial is not None and np.array_equal(pial.faces, white.faces):
        surfaces["pial"] = pial.vertices
    if analysis.has_common_space:
        surfaces["inflated"] = opened(white, analysis.inflated, analysis.description.sphere)
    return {name: (points - white.centre) @ turn_upright(analysis) for name, points in surfaces.items()}


def turn_upright(analysis: Analysis) -> Floats:
    """(3, 3) from the mesh's axes to RAS, if its shape shows how."""
    if not analysis.has_common_space or analysis.fits_badly:
        return np.eye(3)
    return analysis.pose * [analysis.registration.signs.prod(), 1, 1]  # the pose mirrors a right hemisphere


def _shading(analysis: Analysis) -> Floats:
    """(n,) the brightness of each vertex, by which the folds show on an inflated surface."""
    shade = np.where(analysis.sulcal_region, _SULCAL_SHADE, _GYRAL_SHADE)
    shade[~analysis.cortex] = _WALL_SHADE
    return shade


def _workflow_layers(analysis: Analysis) -> dict[str, Layer]:
    n_vertices = analysis.surface.n_vertices
    layers = [sulci_layer(sulci, n_vertices, name) for name, sulci in _named_sulci(analysis).items()]
    if analysis.plan.scn:
        labeling = analysis.labeling
        layers.append(Layer("scn", labeling.regions, region_colours(labeling.regions), labeling.labels))
    if analysis.plan.gyri:
        layers.append(_gyri_layer(analysis))
    layers.append(skeleton_layer(analysis.sulcal_skeleton, analysis.gyral_skeleton))
    return {layer.name: layer for layer in layers}


def _own_layer(analysis: Analysis, table: str) -> Layer:
    """The user's labels, the small ones on top, with the lines that were measured."""
    layer = sulci_layer(analysis.own_sulci[table], analysis.surface.n_vertices, table)
    masks = analysis.inputs.own_sulci[table]
    regions = np.zeros(analysis.surface.n_vertices, dtype=int)
    for name in sorted(masks, key=lambda name: -masks[name].sum()):
        regions[masks[name]] = layer.names.index(name)
    return replace(layer, regions=regions)


def _gyri_layer(analysis: Analysis) -> Layer:
    """The sulci between the gyri stay unpainted, so that they show."""
    names = (UNKNOWN, *analysis.gyri.names)
    labels = analysis.gyri.labels.copy()
    for line in analysis.lines_between_gyri:
        labels[line.vertices] = 0
    return Layer("gyri", names, palette(len(names)), labels)
