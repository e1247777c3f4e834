"""From flags and a config file to checked settings."""

from argparse import Namespace
from dataclasses import fields, replace
from typing import Any

from sulcflow.cli.progress import warn
from sulcflow.errors import InputError
from sulcflow.io.config import AS_PUBLISHED, LONGITUDINAL, read_config
from sulcflow.io.manifest import (
    DEFAULT_GYRI,
    DEFAULT_PROTOCOL,
    published_part,
    read_manifest,
    sulcus_names,
    verified_part,
)
from sulcflow.io.text import read_toml
from sulcflow.parameters import CURVE_DETECTIONS, PUBLISHED_VALUES, Parameters
from sulcflow.study.settings import Settings


def read_settings(options: Namespace) -> Settings:
    def given(kind: Any) -> dict[str, Any]:
        values = {spec.name: getattr(options, spec.name, None) for spec in fields(kind)}
        return {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in values.items()
            if value is not None
        }

    from_file = read_config(options.config) if getattr(options, "config", None) else {}
    chosen = {LONGITUDINAL: from_file.pop(LONGITUDINAL, False)} | given(Settings)
    parameters = _parameters(from_file, given(Parameters), bool(getattr(options, AS_PUBLISHED, False)))
    settings = Settings(parameters=parameters, **chosen)
    for name in read_manifest(settings.model)["checksums"]:
        verified_part(settings.model, name)
    return settings


def _parameters(from_file: dict[str, Any], from_flags: dict[str, Any], has_flag: bool) -> Parameters:
    """Flags override the file. In both, a value of its own overrides the one that stands in the paper."""
    is_in_file = from_file.pop(AS_PUBLISHED, False)
    if not (has_flag or is_in_file):
        return Parameters(**from_file | from_flags)
    values = from_file | (PUBLISHED_VALUES if has_flag else {}) | from_flags
    parameters = Parameters.as_published(**values)
    for name, published in PUBLISHED_VALUES.items():
        if getattr(parameters, name) != published:
            warn(f"This run is not wholly as published: {name} is {getattr(parameters, name)}, and not {published}.")
    return parameters


def surface_settings(options: Namespace) -> Settings:
    """What the model cannot do is left out by default, and refused at once if it was asked for."""
    settings = read_settings(options)
    sulci = sulcus_names(settings.model, as_folds=settings.parameters.detection not in CURVE_DETECTIONS)
    has_own_gyri = settings.gyri != DEFAULT_GYRI
    beyond = [] if sulci else ["sulci"]
    if not settings.sulci_from and not (
        sulci if has_own_gyri else read_toml(DEFAULT_PROTOCOL)["sulci"].keys() <= set(sulci)
    ):
        beyond.append("gyri")
    if beyond := [name for name in beyond if name in settings.workflows]:
        cause = f"{settings.model}: this model lacks the sulci for the workflow {' and '.join(beyond)}"
        if options.workflows:
            raise InputError(f"{cause}. Use another model, or pass your own --gyri or --sulci-from.")
        warn(f"{cause}, which was left out.")
    settings = replace(settings, workflows=tuple(name for name in settings.workflows if name not in beyond))
    finds_sulci = "sulci" in settings.surface_workflows(has_own_sulci=bool(settings.sulci_from))
    if finds_sulci and settings.parameters.detection == "published":
        published_part(settings.model)
    if has_own_gyri and "gyri" not in beyond:
        _check_gyri(settings, sulci)
    return settings


def _check_gyri(settings: Settings, sulci: list[str]) -> None:
    """A mistake in the table should not wait for a subject."""
    from sulcflow.io.definitions import read_gyri
    from sulcflow.io.protocol import read_brainvisa_nomenclature

    named = {name for gyrus in read_gyri(settings.gyri) for name in gyrus.sulci}
    if settings.sulci_from:
        return
    brainvisa = [entry.name for entry in read_brainvisa_nomenclature()]
    if not settings.names_folds and (named - set(sulci)) & set(brainvisa):
        raise InputError(
            f"{settings.gyri}: it uses BrainVISA's names, which this run does not give. Leave out --gyri, or use the "
            "shipped model without --as-published, --detection published and --detection paper."
        )
    read_gyri(settings.gyri, [*sulci, *brainvisa] if settings.names_folds else sulci)
