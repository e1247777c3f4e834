"""The files of a hemisphere's named sheets."""

from nibabel.affines import from_matvec

from sulcflow.io.colours import sulcus_colours
from sulcflow.io.curves import write_bottoms_and_sheets
from sulcflow.outputs import endings
from sulcflow.outputs.figures import turn_upright
from sulcflow.outputs.folder import MeshFolder
from sulcflow.pipeline.analysis import Analysis
from sulcflow.report.sheet_figure import draw_named_sheets


def write_sheets(analysis: Analysis, folder: MeshFolder) -> None:
    mesh = analysis.mesh
    sulci = analysis.sheet_sulci
    names = [sulcus.name for sulcus in sulci]
    colours = sulcus_colours(names)
    nomenclature = "brainvisa" if analysis.planned_brainvisa_sulci else "sulci"

    volume, affine = analysis.sheets.volume(analysis.sheet_names)
    is_placed = analysis.inputs.has_ribbon or mesh.to_scanner is not None
    frame = "scanner RAS" if is_placed else "the mesh's own, which does not say where it lay in the scanner"
    description = "The medial sheet of each sulcus, model-labelled."
    folder.volume(endings.SHEET_LABELS, nomenclature, volume, affine, description, Frame=frame)
    folder.volume_names(endings.SHEET_NAMES, nomenclature, names, colours[1:])

    voxels = {
        name: ([mesh.flip(sulcus.bottom)], mesh.flip(sulcus.sheet))
        for name, sulcus in analysis.voxel_sulci(sulci).items()
    }
    write_bottoms_and_sheets(folder.path(endings.SHEET_VOXELS, nomenclature), voxels)

    turn = turn_upright(analysis)
    white = analysis.surface.moved(analysis.surface.vertices @ turn)
    to_white = from_matvec(turn.T) @ analysis.sheets.to_mesh
    picture = draw_named_sheets(white, volume, to_white, names, colours, folder.side)
    folder.path(endings.FIGURE, "namedsheets").write_bytes(picture)
