"""The interfaces that copy finished results to their final names. They always run, so a deleted output returns."""

import shutil
from pathlib import Path
from typing import Any

from nipype.interfaces.base import traits

from sulcflow.arguments import one_or_many
from sulcflow.inputs.own_sulci_entries import table_names
from sulcflow.interfaces.analysis import AnalysisStep
from sulcflow.interfaces.base import FileOutput, InputSpec, OutputSpec, Step, existing, files
from sulcflow.io.manifest import read_manifest
from sulcflow.outputs import endings
from sulcflow.outputs.hemisphere import with_findings
from sulcflow.pipeline.analysis import Analysis
from sulcflow.report.subject import write_subject_report
from sulcflow.study.layout import Destination
from sulcflow.study.publishing import mark_as_running, publish
from sulcflow.study.settings import Settings, hemisphere_provenance

# The results that a user's own workflow can connect to, one by one.
SINGLE_FILES = {
    "sulci_curves": endings.CURVES.of("sulci"),
    "sulci_table": endings.MORPHOMETRY.of("sulci"),
    "sulci_profile": endings.PROFILE.of(),
    "sulci_labels": endings.LABELS.of("sulcalfolds"),
    "sulci_annot": endings.ANNOT.of("sulci"),
    "brainvisa_curves": endings.CURVES.of("brainvisa"),
    "brainvisa_table": endings.MORPHOMETRY.of("brainvisa"),
    "brainvisa_labels": endings.LABELS.of("brainvisa"),
    "brainvisa_annot": endings.ANNOT.of("brainvisa"),
    "brainvisa_sheets": endings.SHEET_LABELS.of("brainvisa"),
    "merged_table": endings.MORPHOMETRY.of("merged"),
    "aligned_profile": endings.ALIGNED_PROFILE.of(),
    "regions_annot": endings.ANNOT.of("scn"),
    "regions_labels": endings.LABELS.of("scn"),
    "regions_table": endings.MORPHOMETRY.of("scn"),
    "regions_stats": endings.STATS.of("scn"),
    "gyri_annot": endings.ANNOT.of("gyri"),
    "gyri_labels": endings.LABELS.of("gyri"),
    "gyri_table": endings.MORPHOMETRY.of("gyri"),
    "folds_annot": endings.ANNOT.of("folds"),
    "sulcal_skeleton_curves": endings.CURVES.of("sulcalskeleton"),
    "sulcal_skeleton_label": endings.LABEL.of("sulcalskeleton"),
    "gyral_skeleton_curves": endings.CURVES.of("gyralskeleton"),
    "gyral_skeleton_label": endings.LABEL.of("gyralskeleton"),
    "pits_table": endings.PITS.of(),
    "hemisphere_table": endings.MORPHOMETRY.of("hemisphere"),
    "quality_table": endings.QUALITY.of(),
    "sphere_reg": endings.SPHERE.of(),
}
SOURCES = ("white", "pial", "thickness", "cortex", "ribbon", "uncorrected", "overlay", "corrections", "stats")


class _PublishInputs(InputSpec):
    results = traits.List(traits.Any, mandatory=True, desc="folders from the export steps")
    warnings = traits.List(traits.Any, usedefault=True, hash_files=False)
    destination = traits.Instance(Destination, nohash=True, desc="by default the node's own folder")
    context = traits.Any(nohash=True, desc="the record's fixed entries; by default from the inputs below")
    settings = traits.Instance(Settings, nohash=True)
    mesh = existing("from LoadSurface, for the side", product="mesh")
    alignment = existing("from RegisterToTemplate, for the side and the fit", product="registration")
    sulci_from = traits.Any(desc="the user's sulci")
    own_sulci = traits.Any(desc="NAME=FILE for each file of sulci that the user drew")
    is_marked = traits.Bool(desc="from MarkAsRunning; makes this step wait for it")


class _PublishOutputs(FileOutput):
    report = existing("the page, unless there is a `destination`")
    files = files("every file that was written")


for _name in SOURCES:
    _PublishInputs.add_class_trait(_name, existing("a source, for the provenance"))
for _name, _ending in SINGLE_FILES.items():
    _PublishOutputs.add_class_trait(_name, existing(_ending))


class Publish(AnalysisStep):
    """Copy results into the output folder, add their provenance, and write the job's record."""

    input_spec = _PublishInputs
    output_spec = _PublishOutputs
    memory_gb = 0.4
    _always_run = True

    def product(self, analysis: Analysis, folder: Path) -> dict[str, Any]:
        is_alone = not self.inputs.destination
        destination = _own_destination(folder / "out", analysis.side) if is_alone else self.inputs.destination
        context = self._own_context(destination) if is_alone else self.inputs.context
        # A step that has no result or no warning gives an undefined value.
        folders = [Path(results) for results in self.inputs.results if results]
        warnings = [message for message in self.inputs.warnings if message]
        record = publish(folders, destination, with_findings(context, analysis), warnings)

        written = {path.relative_to(top).as_posix() for top in folders for path in top.rglob("*") if path.is_file()}
        placed = {ending: str(destination.place(ending, analysis.side)) for ending in sorted(written)}
        outputs: dict[str, Any] = {name: placed[ending] for name, ending in SINGLE_FILES.items() if ending in placed}
        if endings.CURVES.of("brainvisa") not in placed:  # the others may then be those of an atlas of that name
            outputs = {name: path for name, path in outputs.items() if not name.startswith("brainvisa_")}
        if endings.CURVES.of("brainvisa") not in placed or endings.LABELS.of("merged") in placed:
            outputs.pop("merged_table", None)  # only an atlas of that name has labels
        if is_alone:
            outputs["report"] = write_subject_report(destination)
        return outputs | {"out_file": record, "files": list(placed.values())}

    def _own_context(self, destination: Destination) -> dict[str, Any]:
        settings = self.inputs.settings
        own_sulci = self.sources().own_sulci
        sulci_from = list(map(Path, one_or_many(self.inputs.sulci_from or ())))
        sources = {name: self.path(name) for name in SOURCES if self.has(name)}
        return {
            "Name": destination.prefix,
            "Input": self.inputs.white,
            "Subject": "",
            "Session": "",
            "Hemisphere": destination.side,
            "Workflows": settings.surface_workflows(has_own_sulci=bool(sulci_from)),
            "Corrected": "corrections" in sources,
            "OwnSulci": table_names(own_sulci),
            "ModelCredit": read_manifest(settings.model)["credit"],
            "InputWarnings": [],
            "Provenance": hemisphere_provenance(settings, destination.side, sources, sulci_from, own_sulci),
        }


def _own_destination(out: Path, side: str | None) -> Destination:
    shutil.rmtree(out, ignore_errors=True)
    prefix = f"hemi-{side or 'unknown'}"
    return Destination(out, out, prefix, prefix, prefix, side)


class _MarkInputs(InputSpec):
    destination = traits.Instance(Destination, mandatory=True, nohash=True)
    context = traits.Any(mandatory=True, nohash=True, desc="the record's fixed entries")


class _MarkOutputs(OutputSpec):
    is_marked = traits.Bool()


class MarkAsRunning(Step):
    """Until ``Publish`` has run, the job's earlier results do not count. So they do not if any step fails."""

    input_spec = _MarkInputs
    output_spec = _MarkOutputs
    memory_gb = 0.2
    _always_run = True

    def compute(self, folder: Path) -> dict[str, Any]:
        mark_as_running(self.inputs.destination, self.inputs.context)
        return {"is_marked": True}


class _ReportInputs(InputSpec):
    records = traits.List(traits.Str, desc="from Publish; makes the report wait for them")
    destination = traits.Instance(Destination, mandatory=True, nohash=True)


class WriteReport(Step):
    """The subject's page, from all of its records in the output folder."""

    input_spec = _ReportInputs
    _always_run = True

    def compute(self, folder: Path) -> Path:
        return write_subject_report(self.inputs.destination)
