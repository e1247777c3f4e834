"""Lateral, medial and ventral pictures of a hemisphere."""

from io import BytesIO
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy import ndimage

from sulcflow.arrays import Floats, Ints
from sulcflow.io.label_files import palette
from sulcflow.mesh.surface import Surface
from sulcflow.report.layers import Layer
from sulcflow.report.raster import View

_WIDTH, _HEIGHT, _DPI = 660, 440, 100
_LEAST_NAMED_PIXELS = 500
_PLATE = {"boxstyle": "round,pad=0.12", "facecolor": "white", "alpha": 0.8, "linewidth": 0}


class Canvas:
    """Three views of a surface in RAS, side by side. ``shade`` is the grey of each vertex."""

    def __init__(self, surface: Surface, shade: Floats, side: str | None) -> None:
        outward, upward = np.array([1.0 if side == "R" else -1.0, 0, 0]), np.array([0, 0, 1.0])
        titles = ("lateral", "medial", "ventral") if side else ("from the left", "from the right", "from below")
        cameras = ((outward, upward), (-outward, upward), (-upward, outward))
        self._views = {
            title: View(surface, *camera, width=_WIDTH, height=_HEIGHT)
            for title, camera in zip(titles, cameras, strict=True)
        }
        self._shade = shade

    def draw(self, path: Path, layer: Layer) -> None:
        colours = np.repeat(self._shade[:, None], 3, axis=1)
        if layer.regions is not None:
            colours = (0.35 + 0.65 * colours) * layer.colours[layer.regions] / 255
        for wall in layer.walls:
            colours[wall] = 0
        figure, axes = self.paint(colours)
        for place, view in enumerate(self._views.values()):
            shift = np.array([place * _WIDTH, 0])
            lines = [view.visible(chain) + shift for _, chain in layer.lines]
            tints = layer.colours[[entry for entry, _ in layer.lines]] / 255
            axes.add_collection(LineCollection(lines, colors=tints, linewidths=2.2 if layer.is_named else 1.0))
            spots = _region_spots(view, layer.regions) if layer.regions is not None else _line_spots(view, layer)
            for entry, spot in spots.items() if layer.is_named else ():
                axes.text(
                    spot[0] + shift[0],
                    spot[1],
                    layer.names[entry],
                    size=7,
                    ha="center",
                    va="center",
                    bbox=_PLATE,
                    parse_math=False,
                )
        path.write_bytes(png_of(figure))

    def paint(self, colours: Floats) -> tuple[Figure, Axes]:
        """The views in (n, 3) vertex colours, and axes over them that count in pixels."""
        picture = np.hstack([view.image(colours) for view in self._views.values()])
        figure = Figure(figsize=(3 * _WIDTH / _DPI, _HEIGHT / _DPI), dpi=_DPI)
        figure.figimage((picture * 255).astype(np.uint8), zorder=-1)
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 3 * _WIDTH), ylim=(_HEIGHT, 0))
        axes.set_axis_off()
        for place, title in enumerate(self._views):
            axes.text(place * _WIDTH + 8, 16, title, size=10, color="0.35")
        return figure, axes


def draw_frequencies(path: Path, surface: Surface, shares: Floats, side: str) -> None:
    """(sulci, n) shares from 0 to 1. Each vertex takes the colour of its most frequent sulcus."""
    tints, strength = palette(len(shares) + 1)[1 + shares.argmax(0)] / 255, np.sqrt(shares.max(0))[:, None]
    figure, _ = Canvas(surface, np.ones(surface.n_vertices), side).paint(strength * tints + 0.95 * (1 - strength))
    path.write_bytes(png_of(figure))


def png_of(figure: Figure) -> bytes:
    stream = BytesIO()
    FigureCanvasAgg(figure).print_png(stream, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    return stream.getvalue()


def _line_spots(view: View, layer: Layer) -> dict[int, Floats]:
    """Just above the middle of each line of which a third can be seen."""
    spots = {}
    for entry, chain in layer.lines:
        pixels = view.visible(chain)
        if len(seen := pixels[np.isfinite(pixels[:, 0])]) > len(chain) / 3:
            spots[entry] = seen[len(seen) * (2 + entry % 3) // 6] - (0, 10)
    return spots


def _region_spots(view: View, regions: Ints) -> dict[int, Floats]:
    """The innermost point of each region that shows enough of itself."""
    image = view.pick(regions)[::3, ::3]
    inner = ndimage.distance_transform_edt(ndimage.minimum_filter(image, 2) == ndimage.maximum_filter(image, 2))
    shown = np.flatnonzero(9 * np.bincount(image.ravel())[1:] >= _LEAST_NAMED_PIXELS) + 1
    return {
        entry: 3 * np.array(divmod((inner * (image == entry)).argmax(), image.shape[1]))[::-1]
        for entry in shown.tolist()
    }
