"""The interface that copies finished results to their final names. It always runs, so a deleted output returns."""

from pathlib import Path
from typing import Any

from nipype.interfaces.base import traits

from sulcflow.interfaces.base import Inputs, Step, existing
from sulcflow.report.subject import write_subject_report
from sulcflow.space.registration import Alignment
from sulcflow.study.layout import Destination
from sulcflow.study.publishing import publish


class _PublishInputs(Inputs):
    results = traits.List(traits.Str, mandatory=True, desc="folders from the export steps")
    warnings = traits.List(traits.Str, usedefault=True, hash_files=False)
    destination = traits.Instance(Destination, mandatory=True, nohash=True)
    context = traits.Any(mandatory=True, nohash=True, desc="the record's fixed entries: names and provenance")
    alignment = existing("from RegisterToTemplate, for the side and the fit")


class Publish(Step):
    """Copy results into the output folder, add their provenance, and write the job's record."""

    input_spec = _PublishInputs
    _always_run = True

    def compute(self, folder: Path) -> Path:
        context: dict[str, Any] = dict(self.inputs.context)
        if alignment := self.optional("alignment", Alignment):
            context |= {"TemplateFit": alignment.fit, "PoorFit": not alignment.fits_well}
            context["Hemisphere"] = context["Hemisphere"] or (alignment.hemisphere if alignment.fits_well else None)
        return publish(
            list(map(Path, self.inputs.results)), self.inputs.destination, context, list(self.inputs.warnings)
        )


class _ReportInputs(Inputs):
    records = traits.List(traits.Str, desc="from Publish; makes the report wait for them")
    destination = traits.Instance(Destination, mandatory=True, nohash=True)


class WriteReport(Step):
    """The subject's page, from all of its records in the output folder."""

    input_spec = _ReportInputs
    _always_run = True

    def compute(self, folder: Path) -> Path:
        return write_subject_report(self.inputs.destination)
