"""Pack a light copy of a hemisphere and its layers for the 3D viewer."""

import base64
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sulcflow.arrays import Floats, Ints
from sulcflow.io.files import write_json
from sulcflow.mesh.surface import Surface
from sulcflow.report.layers import Layer

_MOST_VERTICES = 40_000
_UNIT_MM = 0.02


def write_viewer_data(
    path: Path, white: Floats, inflated: Surface, shade: Floats, layers: Sequence[Layer], side: str | None
) -> None:
    """``white`` holds the folded coordinates, in the pose of the inflated ones."""
    cluster = _clusters(inflated)
    sizes = np.bincount(cluster)

    def mean(values: Floats) -> Floats:
        return np.column_stack([np.bincount(cluster, column) / sizes for column in values.T])

    def strongest(labels: Ints) -> Ints:
        """A line is thinner than a cluster, so any label outvotes none."""
        merged = np.zeros(len(sizes), dtype=int)
        merged[cluster[labels > 0]] = labels[labels > 0]
        return merged

    faces = cluster[inflated.faces]
    content = {
        "format_version": 1,
        "side": side,
        "unit_mm": _UNIT_MM,
        "faces": _pack(faces[(faces != faces[:, [1, 2, 0]]).all(1)], "<u2"),
        "surfaces": {
            name: _pack(np.rint(mean(points) / _UNIT_MM), "<i2")
            for name, points in (("inflated", inflated.vertices), ("white", white))
        },
        "shade": _pack(255 * mean(shade[:, None]), "u1"),
        "layers": [
            {
                "name": layer.name,
                "names": list(layer.names),
                "colours": layer.colours,
                "is_lines": layer.regions is None,
            }
            | {"labels": _pack(strongest(layer.labels(len(white))), "<u2")}
            for layer in layers
        ],
    }
    write_json(path, content, compact=True)


def _clusters(surface: Surface) -> Ints:
    """Merge the connected vertices in each cell of a grid that is just coarse enough."""
    cluster, cell_mm = np.arange(surface.n_vertices), np.sqrt(1.5 * surface.area / _MOST_VERTICES)
    while cluster.max() >= _MOST_VERTICES and cell_mm < 100:
        cells = ((surface.vertices - surface.vertices.min(0)) // cell_mm).astype(np.int64)
        cluster = surface.pieces(np.ravel_multi_index(tuple(cells.T), tuple(cells.max(0) + 1)))
        cell_mm *= 1.15
    return cluster % 2**16  # only a mesh in more pieces than that wraps around


def _pack(values: Floats, dtype: str) -> str:
    return base64.b64encode(zlib.compress(values.astype(dtype).tobytes(), 4)).decode()
