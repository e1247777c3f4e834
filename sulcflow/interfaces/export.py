"""Interfaces that turn products into the files that users get. Each calls one writer of ``sulcflow.outputs``."""

from nipype.interfaces.base import InputMultiObject, traits

from sulcflow.inputs.own_sulci_entries import own_files
from sulcflow.interfaces.analysis import BrainvisaInputs, Export, FsaverageInputs, SideInputs, SpaceInputs
from sulcflow.interfaces.base import ModelInputs, by_content, existing, files, parameter, required, text
from sulcflow.io.curves import read_fundi
from sulcflow.outputs.figures import write_figures
from sulcflow.outputs.folder import MeshFolder
from sulcflow.outputs.fsaverage import write_fsaverage_results
from sulcflow.outputs.gyri import write_gyri
from sulcflow.outputs.regions import write_regions
from sulcflow.outputs.sheets import write_sheets
from sulcflow.outputs.skeletons import write_skeletons
from sulcflow.outputs.sulci import write_sulci
from sulcflow.pipeline.analysis import Analysis


class _SkeletonInputs(SideInputs):
    curvature = required("from ComputeCurvature", product="curvature")
    depth = required("from ComputeDepth", product="depth")
    cortex = required("from FindCortex", product="cortex")
    sulcal = required("from SegmentFolds", product="sulcal_region")
    sulcal_skeleton = required("from PruneSkeleton", product="sulcal_skeleton")
    gyral_skeleton = required("from PruneSkeleton", product="gyral_skeleton")


class ExportSkeletons(Export):
    """The sulcal and gyral regions, both skeletons, curvature and depth."""

    input_spec = _SkeletonInputs

    def export(self, analysis: Analysis, folder: MeshFolder) -> None:
        write_skeletons(analysis, folder)


class _SulciInputs(SideInputs, SpaceInputs, BrainvisaInputs):
    sulci = required("from CorrectSulci", product="sulci")


class ExportSulci(Export):
    """The named sulci, in both nomenclatures."""

    input_spec = _SulciInputs

    def export(self, analysis: Analysis, folder: MeshFolder) -> None:
        self.require("alignment")
        write_sulci(analysis, folder)


class _SheetInputs(_SulciInputs):
    sheets = required("from FindSheets", product="sheets")
    depth = required("from ComputeDepth", product="depth")
    cortex = required("from FindCortex", product="cortex")
    ribbon = existing("FreeSurfer's ribbon.mgz", source="ribbon")


class ExportSheets(Export):
    """The named sheets: as a label volume, as voxels for the projection, and as a picture."""

    input_spec = _SheetInputs
    memory_gb = 0.9

    def export(self, analysis: Analysis, folder: MeshFolder) -> None:
        write_sheets(analysis, folder)


class _RegionInputs(SideInputs, SpaceInputs, ModelInputs):
    labeling = required("from BoundRegions or BoundVariant", product="labeling")
    landmarks = existing("from FitNetwork, if the regions are the network's", product="landmarks")


class ExportRegions(Export):
    """The labelled regions and their borders."""

    input_spec = _RegionInputs

    def export(self, analysis: Analysis, folder: MeshFolder) -> None:
        self.require("alignment")
        write_regions(analysis, folder)


class _GyriInputs(SideInputs):
    gyri = required("from ParcellateGyri", product="gyri")
    ribbon_labels = existing("from LabelRibbon", product="gyri_in_ribbon")
    lines = existing("from CollectSulci", product="users_lines")
    limits = required("from ParcellateGyri", product="lines_between_gyri")
    gyral_limits = parameter("gyral_limits")


class ExportGyri(Export):
    """The Voronoi gyri and lobes, and any lines that were given or projected, as they were used."""

    input_spec = _GyriInputs

    def export(self, analysis: Analysis, folder: MeshFolder) -> None:
        write_gyri(analysis, folder)


class _ExportFsaverageInputs(SideInputs, FsaverageInputs):
    atlases = files("from CarryAtlases", usedefault=True, product="atlases")
    labeling = existing("from BoundRegions or BoundVariant", product="labeling")
    ribbon = existing("FreeSurfer's ribbon.mgz", source="ribbon")


class ExportFsaverage(Export):
    """The registered sphere and the atlases; with a ribbon, also the regions and the atlases in the grey matter."""

    input_spec = _ExportFsaverageInputs
    memory_gb = 0.9

    def export(self, analysis: Analysis, folder: MeshFolder) -> None:
        write_fsaverage_results(analysis, folder)


class AllResultsInputs(_SkeletonInputs, SpaceInputs, BrainvisaInputs):
    pial = existing("the pial surface", source="pial")
    sulci = existing("from CorrectSulci", product="sulci")
    labeling = existing("from BoundRegions or BoundVariant", product="labeling")
    gyri = existing("from ParcellateGyri", product="gyri")
    atlases = files("from CarryAtlases", usedefault=True, product="atlases")
    own_sulci = InputMultiObject(
        traits.Str, hash_files=False, desc="NAME=FILE for each file of sulci that the user drew"
    )
    own_sulci_digests = text("makes the cache notice a changed file; follows `own_sulci`")

    def _own_sulci_changed(self) -> None:
        paths = [str(path) for _, path in own_files(self.own_sulci or ())]
        self.own_sulci_digests = str(by_content(paths))


class _FigureInputs(AllResultsInputs):
    inflated = required("from Inflate", product="inflated")
    limits = existing("from ParcellateGyri; needed with `gyri`", product="lines_between_gyri")


class DrawHemisphere(Export):
    """One figure per workflow on the inflated surface, a small one per sulcus, and the data of the 3D view."""

    input_spec = _FigureInputs
    memory_gb = 0.8

    def export(self, analysis: Analysis, folder: MeshFolder) -> None:
        if self.has("sulci"):  # that file also holds the fundi that have no name
            fundi, history = read_fundi(self.path("sulci"), analysis.solver)
            analysis.seed(fundi=fundi, history=history)
        write_figures(analysis, folder)
