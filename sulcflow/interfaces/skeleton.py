"""Interfaces of the sulcal and gyral skeletons."""

from pathlib import Path

from nipype.interfaces.base import traits

from sulcflow.errors import about
from sulcflow.interfaces.base import MeshInputs, Step, existing, parameter, required, save_array
from sulcflow.io.archive import save_record
from sulcflow.io.belonging import read_mesh_overlay
from sulcflow.skeleton.branches import split_into_branches
from sulcflow.skeleton.features import fold_feature, overlay_feature
from sulcflow.skeleton.flux import thin_region
from sulcflow.skeleton.pruning import prune
from sulcflow.skeleton.segmentation import segment_folds


class _FoldInputs(MeshInputs):
    curvature = required("from ComputeCurvature")
    cortex = required("from FindCortex")


class _SegmentInputs(_FoldInputs):
    depth = required("from ComputeDepth")
    overlay = existing("the user's feature, of either sign; replaces `feature`")
    feature = parameter("feature")
    smoothness_mm = parameter("smoothness_mm")


class SegmentFolds(Step):
    """The sulcal regions, by graph cut."""

    input_spec = _SegmentInputs

    def compute(self, folder: Path) -> Path:
        mesh, curvature = self.mesh, self.array("curvature")
        if self.has("overlay"):
            with about(self.inputs.overlay):
                overlay = read_mesh_overlay(self.path("overlay"), mesh)
                feature, negated = overlay_feature(mesh.surface, overlay, curvature)
            if negated:
                self.warn("The overlay is high in the sulci, so it was negated.")
        else:
            feature = fold_feature(mesh.surface, curvature, self.array("depth"), feature=self.inputs.feature)
        sulcal = segment_folds(
            mesh.surface, feature, smoothness_mm=self.inputs.smoothness_mm, cortex=self.array("cortex")
        )
        return save_array(folder / "sulcal.npy", sulcal)


class _ThinInputs(_FoldInputs):
    sulcal = required("from SegmentFolds")
    region = traits.Enum("sulcal", "gyral", usedefault=True, desc="which regions to thin")
    flux_percentile = parameter("flux_percentile")
    guidance = parameter("guidance")


class ThinRegion(Step):
    """The unpruned skeleton of the sulcal or the gyral regions."""

    input_spec = _ThinInputs

    def compute(self, folder: Path) -> Path:
        region, guide = self.array("sulcal"), self.array("curvature")
        if self.inputs.region == "gyral":
            region, guide = self.array("cortex") & ~region, -guide
        thin = thin_region(self.solver, region, guide=guide, **self.settings("flux_percentile", "guidance"))
        return save_array(folder / "thin.npy", thin)


class _PruneInputs(MeshInputs):
    thin = required("from ThinRegion")
    min_branch_mm = parameter("min_branch_mm")


class PruneSkeleton(Step):
    """The branch graph, without its light branches."""

    input_spec = _PruneInputs

    def compute(self, folder: Path) -> Path:
        surface = self.mesh.surface
        skeleton = prune(
            surface, split_into_branches(surface, self.array("thin")), min_branch_mm=self.inputs.min_branch_mm
        )
        return save_record(folder / "skeleton.npz", skeleton)
