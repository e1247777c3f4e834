"""The base of all steps on a surface: it makes an ``Analysis`` that knows what the step's inputs hold.

An input says what it is by one of two keywords. ``product="depth"`` marks an earlier step's result, under its name in
``Analysis``. ``source="pial"`` marks a file of the user's, under its name in ``Sources``.
"""

from functools import lru_cache
from pathlib import Path
from typing import Any, cast

from nipype.interfaces.base import traits

from sulcflow.arguments import one_or_many
from sulcflow.inputs.hemisphere import Inputs, Sources
from sulcflow.inputs.own_sulci_entries import check_entries, own_files
from sulcflow.interfaces.base import FolderOutput, InputSpec, ModelInputs, OnlyDeclared, Step, existing, required, text
from sulcflow.interfaces.products import load_products, version_of
from sulcflow.io.models import Model
from sulcflow.io.suffixes import normal_side
from sulcflow.outputs.folder import MeshFolder
from sulcflow.pipeline.analysis import Analysis
from sulcflow.pipeline.plan import Plan

# Products that are too quick for a step of their own, and too slow to compute again in each step that needs them.
# A process keeps the last of each, for as long as the inputs that it was computed from stay the same.
_SHARED = {
    "resampler": ("mesh", "description", "registration"),
    "fsaverage_resampler": ("mesh", "description", "fsaverage_registration"),
    "misfit": ("mesh", "description", "fsaverage_registration", "cortex"),
    "pits": ("mesh", "depth", "cortex"),
    "ribbon_assignment": ("mesh", "registration", "ribbon", "side"),
}
_last_shared: dict[str, tuple[Any, Any]] = {}


class MeshInputs(InputSpec):
    mesh = required("from LoadSurface", product="mesh")


class SideInputs(MeshInputs):
    side = text("L or R, or lh or rh, if it is stated")
    alignment = existing("from RegisterToTemplate, for the side", product="registration")


class SpaceInputs(MeshInputs):
    description = existing("from DescribeShape", product="description")
    alignment = existing("from RegisterToTemplate", product="registration")


class FsaverageInputs(SpaceInputs):
    registration = existing("from RegisterToFsaverage", product="fsaverage_registration")


class BrainvisaInputs(InputSpec):
    brainvisa = traits.Bool(True, usedefault=True, desc="whether the BrainVISA sulci get files, if there are any")


class AnalysisStep(Step):
    """A step that asks one hemisphere's analysis for a product."""

    def product(self, analysis: Analysis, folder: Path) -> Path | dict[str, Any] | None:
        """Save the product in the folder. What it returns is as for ``compute``."""
        raise NotImplementedError

    def compute(self, folder: Path) -> Path | dict[str, Any] | None:
        known = load_products(self._given("product"))
        inputs = Inputs(self.sources(), known.pop("mesh", None))
        analysis = Analysis(inputs, self.parameters, self._model(), self.plan(), self.warn).seed(**known)
        versions = self._versions_of_shared()
        for name, (version, shared) in _last_shared.items():
            if versions.get(name) == version:
                analysis.seed(**{name: shared})
        result = self.product(analysis, folder)
        for name in filter(analysis.is_known, versions):
            _last_shared[name] = (versions[name], getattr(analysis, name))
        return result

    def sources(self) -> Sources:
        paths: dict[str, Any] = {source: Path(value) for source, value in self._given("source").items()}
        entries = one_or_many(self.inputs.own_sulci) if self.has("own_sulci") else ()
        check_entries(entries, [Path(path).stem for path in self._given("product").get("atlases", ())])
        return Sources(side=self._side(), own_sulci=own_files(entries), **paths)

    def plan(self) -> Plan:
        """What is connected to a step is what its run includes."""
        given = self._given("product")
        return Plan(
            common_space="registration" in given,
            regions=not {"unbounded_labeling", "default_labeling", "labeling"}.isdisjoint(given),
            fsaverage="fsaverage_registration" in given,
            scn="labeling" in given,
            network="landmarks" in given,
            sulci="sulci" in given,
            brainvisa=not isinstance(self.inputs, BrainvisaInputs) or self.inputs.brainvisa,
            gyri="gyri" in given,
            sheets="sheets" in given,
        )

    def _given(self, keyword: str) -> dict[str, Any]:
        """The values of the inputs that have the keyword, under the names that it gives them."""
        marked = self.inputs.traits(**{keyword: lambda name: name is not None})
        return {getattr(trait, keyword): getattr(self.inputs, name) for name, trait in marked.items() if self.has(name)}

    def _side(self) -> str:
        return normal_side(self.inputs.side) if self.has("side") else ""

    def _model(self) -> Model:
        if not isinstance(self.inputs, ModelInputs):
            return cast(Model, OnlyDeclared(self, "model's", {}))
        return _load_model(self.inputs.model, self.inputs.model_digest) if self.has("model") else Model()

    def _versions_of_shared(self) -> dict[str, Any]:
        """For each shared product whose inputs are all given, what tells whether they are the same as before."""
        paths = self._given("product") | self._given("source")
        versions: dict[str, Any] = {name: version_of(path) for name, path in paths.items() if isinstance(path, str)}
        versions["side"] = self._side()
        return {
            product: [versions[name] for name in names]
            for product, names in _SHARED.items()
            if versions.keys() >= set(names)
        }


@lru_cache(maxsize=1)
def _load_model(folder: str, digest: str) -> Model:
    return Model(Path(folder))


class Export(AnalysisStep):
    """A step whose product is a folder of the files that users get."""

    output_spec = FolderOutput

    def export(self, analysis: Analysis, folder: MeshFolder) -> None:
        raise NotImplementedError

    def product(self, analysis: Analysis, folder: Path) -> dict[str, Any]:
        results = folder / "results"
        results.mkdir(exist_ok=True)
        self.export(analysis, MeshFolder(results, analysis.side, analysis.mesh))
        return {"results": results}
