"""The interface that draws a hemisphere's figures and packs its 3D view."""

import numpy as np

from sulcflow.gyri import Parcellation
from sulcflow.interfaces.base import existing, required
from sulcflow.interfaces.export import Export, SideInputs
from sulcflow.io.curves import read_curves
from sulcflow.io.vertex_data import UNKNOWN
from sulcflow.report.figures import Canvas
from sulcflow.report.layers import line_layer, region_layer, skeleton_layer
from sulcflow.report.viewer import write_viewer_data
from sulcflow.scn.labeling import Labeling
from sulcflow.skeleton import Skeleton
from sulcflow.space.description import Description
from sulcflow.space.registration import Alignment
from sulcflow.study.results import Results


class _FigureInputs(SideInputs):
    description = existing("from DescribeShape, for the pose")
    inflated = required("from Inflate")
    cortex = required("from FindCortex")
    sulcal = required("from SegmentFolds")
    sulcal_skeleton = required("from PruneSkeleton")
    gyral_skeleton = required("from PruneSkeleton")
    sulci = existing("from DetectSulci")
    labeling = existing("from LabelRegions")
    gyri = existing("from ParcellateGyri")
    lines = existing("from CollectSulci")


class DrawHemisphere(Export):
    """One figure per workflow, on the inflated surface."""

    input_spec = _FigureInputs

    def export(self, results: Results) -> None:
        white, inflated = self.mesh.surface, self.array("inflated")
        pose, alignment = np.eye(3), self.optional("alignment", Alignment)
        if alignment and alignment.fits_well:
            pose = self.record("description", Description).axes * alignment.signs * [alignment.signs.prod(), 1, 1]
        shown = white.moved((inflated - white.centre) @ pose)
        shade = np.where(self.array("sulcal"), 0.68, 0.95) * np.where(self.array("cortex"), 1, 0.55)

        layers = [skeleton_layer(self.record("sulcal_skeleton", Skeleton), self.record("gyral_skeleton", Skeleton))]
        if self.has("sulci"):
            layers.append(line_layer("sulci", read_curves(self.path("sulci"))))
        if labeling := self.optional("labeling", Labeling):
            layers.append(region_layer("scn", labeling.labels, labeling.regions))
        if gyri := self.optional("gyri", Parcellation):
            walls = read_curves(self.path("lines" if self.has("lines") else "sulci"))
            layers.append(
                region_layer("gyri", gyri.labels, (UNKNOWN, *gyri.names), [wall["vertices"] for wall in walls])
            )
        canvas = Canvas(shown, shade, results.side)
        for layer in layers:
            canvas.draw(results.folder / f"desc-{layer.name}_figure.png", layer)
        write_viewer_data(
            results.folder / "desc-sulcflow_viewer.json",
            (white.vertices - white.centre) @ pose,
            shown,
            shade,
            layers,
            results.side,
        )
