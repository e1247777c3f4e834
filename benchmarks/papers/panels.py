"""Pictures of single hemispheres, and the figures that are put together from them."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from scipy.spatial import KDTree

from papers.hemisphere import Hemisphere
from sulcflow.io.colours import region_colours, sulcus_colours
from sulcflow.io.label_files import palette
from sulcflow.outputs.figures import sulci_on_canvas
from sulcflow.report.figures import WIDTH, Canvas
from sulcflow.report.layers import Layer

PAPERS_SULCI = ("central", "precentral", "postcentral", "sylvian")  # those of the experiment in Shi et al. (2007)
_VIEW_HEIGHT = 480
_TITLE_PIXELS = 28  # the canvas writes the view's name there
_BLACK = (0, 0, 0)


def lateral_view(figure: Figure, path: Path) -> None:
    figure.canvas.draw()
    picture = np.array(figure.canvas.buffer_rgba())[:_VIEW_HEIGHT, :WIDTH, :3]
    picture[:_TITLE_PIXELS, : WIDTH // 5] = 255
    Image.fromarray(picture).save(path)


def draw_panels(hemisphere: Hemisphere, folder: Path) -> None:
    """A lateral view of each result that a figure may show."""
    canvas, _ = sulci_on_canvas(hemisphere.default)
    layers = {}
    colours = region_colours(hemisphere.regions)
    layers["regions-true"] = Layer("", hemisphere.regions, colours, hemisphere.truth, is_named=False)
    for name, analysis in (("published", hemisphere.published), ("default", hemisphere.default)):
        layers[f"regions-{name}"] = Layer("", hemisphere.regions, colours, analysis.labeling.labels, is_named=False)
        names = ["", *hemisphere.reference_gyri]
        labels = np.array([0, *map(names.index, analysis.gyri.names)])[analysis.gyri.labels]
        layers[f"gyri-{name}"] = Layer("", names, palette(len(names)), labels, is_named=False)
        branches = [(1, branch) for branch in analysis.sulcal_skeleton.branches]
        layers[f"skeleton-{name}"] = _over_references(hemisphere, list(hemisphere.borders), [_BLACK], [], branches)

    on_mesh = hemisphere.default.resampler.grid_on_mesh.nearest
    places = list(map(hemisphere.default.model.protocol.names.index, PAPERS_SULCI))
    lines = {name: [on_mesh[chains[k]] for k in places] for name, chains in hemisphere.chosen_chains.items()}
    lines["default"] = [hemisphere.default.sulci[k].vertices for k in places]
    for name, chains in lines.items():
        tints = sulcus_colours(PAPERS_SULCI)[1:]
        layers[f"curves-{name}"] = _over_references(hemisphere, PAPERS_SULCI, tints, list(enumerate(chains, 1)), [])
    for name, layer in layers.items():
        lateral_view(canvas.draw(layer), folder / f"{name}.png")


def _over_references(hemisphere: Hemisphere, sulci, tints, lines, thin_lines) -> Layer:
    """The lines in their tints, over the reference sulci in yellow."""
    points = np.concatenate([hemisphere.borders[name] for name in sulci])
    gaps, _ = KDTree(points).query(hemisphere.surface.vertices, distance_upper_bound=1.2)
    colours = np.array([_BLACK, *tints, (255, 200, 0)])
    regions = np.where(np.isfinite(gaps), len(colours) - 1, 0)
    return Layer("", [""] * len(colours), colours, regions, lines, thin_lines, is_named=False)


def paint(canvas: Canvas, values: np.ndarray, path: Path) -> None:
    """Values from 0 to 1 as a ramp from blue to red, as Reniers et al. show them."""
    ramp = np.clip(values, 0, 1)[:, None]
    figure, _ = canvas.paint((1 - ramp) * (0.35, 0.55, 0.95) + ramp * (0.95, 0.2, 0.1))
    lateral_view(figure, path)


def put_together(path: Path, rows: dict[str, list[Path]], columns: list[str]) -> None:
    """A grid of panels, with a title for each row and each column."""
    width = min(3.6, 13 / len(columns))
    figure = Figure(figsize=(width * len(columns) + 0.4, width * 0.67 * len(rows) + 0.4), layout="constrained")
    grid = figure.subplots(len(rows), len(columns), squeeze=False)
    for row, (title, panels) in zip(grid, rows.items(), strict=True):
        for axes, panel in zip(row, panels, strict=True):
            axes.imshow(Image.open(panel))
            axes.set(xticks=[], yticks=[], frame_on=False)
        row[0].set_ylabel(title)
    for axes, title in zip(grid[0], columns, strict=True):
        axes.set_title(title, size=11)
    figure.savefig(path, dpi=100, pil_kwargs={"quality": 88})
