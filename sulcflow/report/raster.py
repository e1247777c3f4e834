"""Draw a mesh into an image with a depth buffer: no display and no GPU."""

import numpy as np

from sulcflow.arrays import Floats, Ints, kernel
from sulcflow.mesh.surface import Surface


class View:
    """An orthographic view of a surface from the direction ``eye``, drawn once and coloured often."""

    def __init__(self, surface: Surface, eye: Floats, up: Floats, *, width: int = 760, height: int = 520) -> None:
        self._axes = np.column_stack([np.cross(up, eye), -np.asarray(up), eye])
        seen = surface.vertices @ self._axes
        self._middle = (seen.min(0) + seen.max(0)) / 2
        self._zoom = 0.96 / max(*(np.ptp(seen[:, :2], axis=0) / (width, height)), 1e-9)
        self._offset = np.array([width / 2, height / 2, 0])
        self.pixels = (seen - self._middle) * self._zoom + self._offset
        self._corners, self._weights, self._depth = _rasterise(self.pixels, surface.faces, width, height)
        self._light = 0.35 + 0.65 * np.abs(surface.normals @ eye)

    def image(self, colours: Floats) -> Floats:
        """(height, width, 3) the shaded picture of (n, 3) vertex colours, on white."""
        shaded = (colours * self._light[:, None]).astype(np.float32)
        picture = np.einsum("hwk,hwkc->hwc", self._weights, shaded[self._corners])
        return np.where(np.isfinite(self._depth)[..., None], picture.clip(0, 1), 1)

    def pick(self, labels: Ints) -> Ints:
        """(height, width) the label seen at each pixel; 0 on the background."""
        return np.where(np.isfinite(self._depth), labels[self._corners[..., 0]], 0)

    def visible(self, chain: Ints) -> Floats:
        """The pixel positions of vertices; NaN where they are hidden."""
        x, y, z = self.pixels[chain].T
        front = self._depth[np.rint(y).astype(int), np.rint(x).astype(int)]
        return np.where((z >= front - 2 * self._zoom)[:, None], self.pixels[chain, :2], np.nan)


@kernel
def _rasterise(pixels: Floats, faces: Ints, width: int, height: int) -> tuple[Ints, Floats, Floats]:
    corners, weights = np.zeros((height, width, 3), np.int32), np.zeros((height, width, 3), np.float32)
    depth = np.full((height, width), -np.inf)
    for face in range(len(faces)):
        a, b, c = faces[face, 0], faces[face, 1], faces[face, 2]
        ax, ay, bx, by, cx, cy = pixels[a, 0], pixels[a, 1], pixels[b, 0], pixels[b, 1], pixels[c, 0], pixels[c, 1]
        area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay)
        if area == 0:
            continue
        for y in range(max(int(min(ay, by, cy)), 0), min(int(max(ay, by, cy)) + 1, height)):
            for x in range(max(int(min(ax, bx, cx)), 0), min(int(max(ax, bx, cx)) + 1, width)):
                u = ((bx - x) * (cy - y) - (cx - x) * (by - y)) / area
                v = ((cx - x) * (ay - y) - (ax - x) * (cy - y)) / area
                z = u * pixels[a, 2] + v * pixels[b, 2] + (1 - u - v) * pixels[c, 2]
                if min(u, v, 1 - u - v) >= -1e-9 and z > depth[y, x]:
                    depth[y, x] = z
                    corners[y, x, 0], corners[y, x, 1], corners[y, x, 2] = a, b, c
                    weights[y, x, 0], weights[y, x, 1], weights[y, x, 2] = u, v, 1 - u - v
    return corners, weights, depth
