"""What is painted on a hemisphere, in the figures and in the 3D viewer alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib import colormaps

from sulcflow.arrays import Floats, Ints, Mask
from sulcflow.io.colours import sulcus_colours
from sulcflow.skeleton import Skeleton
from sulcflow.sulci.tracing import Sulcus, bank_labels

_DEPTH_STEP_MM, _DEPTH_STEPS = 3.0, 10


@dataclass(frozen=True, eq=False)
class Layer:
    """Entry 0 of the names and colours stands for what is not painted."""

    name: str
    names: Sequence[str]
    colours: Ints
    regions: Ints | None = None  # the entry of each vertex
    lines: Sequence[tuple[int, Ints]] = ()  # an entry, and a chain of vertices; a single vertex is a dot
    thin_lines: Sequence[tuple[int, Ints]] = ()
    opacity: float = 1.0  # of the regions
    is_named: bool = True
    least_width_pixels: int = 18  # a region that shows itself thinner than this gets no name

    def only(self, names: Sequence[str]) -> "Layer":
        is_kept = np.isin(self.names, names)
        return replace(
            self,
            regions=None if self.regions is None else np.where(is_kept[self.regions], self.regions, 0),
            lines=[line for line in self.lines if is_kept[line[0]]],
            thin_lines=[line for line in self.thin_lines if is_kept[line[0]]],
        )


def skeleton_layer(sulcal: Skeleton, gyral: Skeleton) -> Layer:
    lines = [(entry, branch) for entry, skeleton in ((2, gyral), (1, sulcal)) for branch in skeleton.branches]
    colours = np.array([(200, 200, 200), (0, 90, 181), (230, 120, 0)])
    return Layer("skeleton", ("", "sulcal skeleton", "gyral skeleton"), colours, thin_lines=lines, is_named=False)


def sulci_layer(sulci: Sequence[Sulcus], n_vertices: int, name: str = "sulci") -> Layer:
    names = [sulcus.name for sulcus in sulci]
    return Layer(
        name,
        ("", *names),
        sulcus_colours(names),
        regions=bank_labels(sulci, n_vertices),
        lines=[(entry, sulcus.vertices) for entry, sulcus in enumerate(sulci, 1) if len(sulcus.vertices)],
        thin_lines=[(entry, chain) for entry, sulcus in enumerate(sulci, 1) for chain in sulcus.fundi],
        opacity=0.55,
    )


def depth_layer(depth: Floats, cortex: Mask, pits: Ints) -> Layer:
    """Bands of depth, with a dot at each of the ``pits``."""
    bands = np.minimum(depth // _DEPTH_STEP_MM, _DEPTH_STEPS - 1).astype(int) + 1
    names = [f"from {step * _DEPTH_STEP_MM:g} mm" for step in range(_DEPTH_STEPS)]
    ramp = 255 * colormaps["cividis"](np.linspace(1, 0.1, _DEPTH_STEPS))[:, :3]
    colours = np.vstack([(200, 200, 200), ramp, (255, 255, 255)]).astype(int)
    dots = [(_DEPTH_STEPS + 1, pit) for pit in pits[:, None]]
    regions = np.where(cortex, bands, 0)
    return Layer("depth and pits", ("", *names, "sulcal pit"), colours, regions=regions, lines=dots, is_named=False)
