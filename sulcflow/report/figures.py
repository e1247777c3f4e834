"""Lateral, medial, dorsal and ventral pictures of a hemisphere."""

from collections.abc import Sequence
from io import BytesIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from PIL import Image
from scipy import ndimage

from sulcflow.arrays import Floats, Ints
from sulcflow.mesh.surface import Surface
from sulcflow.report.layers import Layer
from sulcflow.report.lettering import place_names
from sulcflow.report.raster import Drawable, View

WIDTH = 720
_DPI = 100
_HEIGHTS = {"lateral": 480, "medial": 480, "dorsal": 340, "ventral": 340}
_UNKNOWN_SIDE = ("from the left", "from the right", "from above", "from below")
_ELLIPSOID_SHARE, _ELLIPSOID_SWELLING = 0.42, 1.1
_LEAST_NAMED_PIXELS = 700
_LINE_DARKNESS = 0.62  # a line is darker than the banks that it runs in
_FONT_POINTS = 10.5
_LETTER_PIXELS = 8.0
_ROW_PIXELS = 19.0
_PLATE = {"boxstyle": "round,pad=0.12", "facecolor": "white", "alpha": 0.82, "linewidth": 0}


class Canvas:
    """Four views of a surface in RAS, two by two. ``shade`` is the brightness of each vertex, from 0 to 1."""

    def __init__(self, surface: Drawable, shade: Floats, side: str | None) -> None:
        outward = np.array([1.0 if side == "R" else -1.0, 0, 0])
        upward = np.array([0, 0, 1.0])
        cameras = ((outward, upward), (-outward, upward), (upward, -outward), (-upward, -outward))
        self.views = {
            name: View(surface, eye, up, width=WIDTH, height=height)
            for (name, height), (eye, up) in zip(_HEIGHTS.items(), cameras, strict=True)
        }
        self._corners = np.array([(0, 0), (WIDTH, 0), (0, _HEIGHTS["lateral"]), (WIDTH, _HEIGHTS["lateral"])])
        self._titles = tuple(_HEIGHTS) if side else _UNKNOWN_SIDE
        self.surface = surface
        self.shade = shade

    def draw(self, layer: Layer) -> Figure:
        colours = np.ones((len(self.shade), 3))
        shade = self.shade
        if layer.regions is not None:
            is_painted = layer.regions > 0
            colours[is_painted] -= layer.opacity * (1 - layer.colours[layer.regions[is_painted]] / 255)
            shade = np.where(is_painted, 0.5 + 0.5 * shade, shade)
        figure, axes = self.paint(colours, shade)
        darkness = _LINE_DARKNESS if layer.is_named else 1
        for view, corner in zip(self.views.values(), self._corners, strict=True):
            for lines, width in ((layer.thin_lines, 1.1), (layer.lines, 2.4)):
                paths = [trace(view, chain) + corner for _, chain in lines]
                tints = darkness * layer.colours[[entry for entry, _ in lines]] / 255
                axes.add_collection(LineCollection(paths, colors=tints, linewidths=width, capstyle="round"))
            if layer.is_named:
                _write_names(axes, view, corner, layer)
        return figure

    def paint(self, colours: Floats, shade: Floats | None = None) -> tuple[Figure, Axes]:
        """The views in (n, 3) vertex colours, and axes over them that count in pixels."""
        images = [view.image(colours, self.shade if shade is None else shade) for view in self.views.values()]
        picture = np.vstack([np.hstack(images[:2]), np.hstack(images[2:])])
        height, width, _ = picture.shape
        figure = Figure(figsize=(width / _DPI, height / _DPI), dpi=_DPI)
        FigureCanvasAgg(figure)
        axes = figure.add_axes((0, 0, 1, 1))
        axes.imshow(picture, interpolation="none")
        axes.set(xlim=(-0.5, width - 0.5), ylim=(height - 0.5, -0.5))
        axes.set_axis_off()
        for (x, y), title in zip(self._corners, self._titles, strict=True):
            axes.text(x + 8, y + 20, title, size=12, color="0.35")
        return figure, axes


def opened(white: Surface, inflated: Floats, sphere: Floats) -> Floats:
    """The inflated shape, moved towards the ellipsoid of its spherical map, on which no fold has lost any area."""
    design = np.column_stack([sphere, np.ones(len(sphere))])
    ellipsoid = design @ np.linalg.lstsq(design[::10], inflated[::10])[0]
    return (1 - _ELLIPSOID_SHARE) * inflated + _ELLIPSOID_SHARE * (
        _ELLIPSOID_SWELLING * (ellipsoid - white.centre) + white.centre
    )


def trace(view: View, chain: Ints) -> Floats:
    """A chain's pixels without the zigzag of the edges; NaN where it is hidden."""
    pixels = view.visible(chain)
    pixels[1:-1] = (pixels[:-2] + 2 * pixels[1:-1] + pixels[2:]) / 4
    return pixels


def png_of(figure: Figure) -> bytes:
    """Without an alpha channel, which would add a tenth to the size of a subject's page."""
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    stream = BytesIO()
    Image.frombytes("RGBA", size, pixels).convert("RGB").save(stream, "png", compress_level=2, dpi=(figure.dpi,) * 2)
    return stream.getvalue()


def _write_names(axes: Axes, view: View, corner: Ints, layer: Layer) -> None:
    regions = view.pick(np.zeros(len(view.pixels), dtype=int) if layer.regions is None else layer.regions)
    curves = np.zeros(regions.shape, dtype=bool)
    for _, chain in layer.lines:
        curves[tuple(_seen(view, chain).astype(int).T[::-1])] = True
    anchors = _line_anchors(view, layer.lines) if layer.lines else _region_anchors(regions, layer.least_width_pixels)
    texts = {entry: layer.names[entry].replace("_", " ") for entry in anchors}
    sizes = {entry: np.array([_LETTER_PIXELS * len(text), _ROW_PIXELS]) for entry, text in texts.items()}
    leaders = []
    for entry, (middle, anchor) in place_names(anchors, sizes, ndimage.maximum_filter(curves, 3)).items():
        leaders.append([middle + corner, anchor + corner])
        style = {"size": _FONT_POINTS, "ha": "center", "va": "center", "bbox": _PLATE, "parse_math": False}
        axes.text(*(middle + corner), texts[entry], **style)  # type: ignore[arg-type, call-arg]
    axes.add_collection(LineCollection(leaders, colors="0.15", linewidths=0.7))


def _seen(view: View, chain: Ints) -> Floats:
    pixels = view.visible(chain)
    return pixels[np.isfinite(pixels[:, 0])]


def _line_anchors(view: View, lines: Sequence[tuple[int, Ints]]) -> dict[int, Floats]:
    """Points from the middle outward, on each line that faces the viewer for the most part."""
    anchors = {}
    for entry, chain in lines:
        seen = _seen(view, chain)
        if len(seen) > len(chain) / 2 and np.mean(view.facing[chain]) > 0.45:
            shares = np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9])
            anchors[entry] = seen[(shares[: 2 + len(seen) // 8] * len(seen)).astype(int)]
    return anchors


def _region_anchors(regions: Ints, least_width_pixels: int) -> dict[int, Floats]:
    """The innermost point of each region that shows enough of itself."""
    image = regions[::3, ::3]
    inner = ndimage.distance_transform_edt(ndimage.minimum_filter(image, 2) == ndimage.maximum_filter(image, 2))
    shown = np.flatnonzero(9 * np.bincount(image.ravel())[1:] >= _LEAST_NAMED_PIXELS) + 1
    deepest = {entry: np.where(image == entry, inner, 0).argmax() for entry in shown.tolist()}
    return {
        entry: 3.0 * np.array([divmod(place, image.shape[1])[::-1]])
        for entry, place in deepest.items()
        if 2 * 3 * inner.flat[place] > least_width_pixels
    }
