"""The command line's flags. This file imports no method, so ``--help`` is immediate."""

import argparse
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from sulcflow import __version__
from sulcflow.arguments import absolute_path
from sulcflow.io.manifest import gyri_table
from sulcflow.parameters import SURFACE_METHODS, WORKFLOWS, Parameters

_OTHER_COMMANDS = """\
other commands, each with its own --help:
  sulcflow surface MESH OUT                           one mesh file
  sulcflow segmentation VOLUME OUT                    both hemispheres of one label volume
  sulcflow volume MASK OUT                            one volume: the medial workflow
  sulcflow train SUBJECTS_DIR MODEL_DIR --annot NAME  learn a model
  sulcflow evaluate SUBJECTS_DIR OUT --annot NAME     cross-validate
  sulcflow demo OUT                                   run on fsaverage5
"""
_PATTERN = "The path may hold {subject}, {session}, {hemi} (L or R), {lh} (lh or rh), {folder} and {name}."


def study_parser() -> argparse.ArgumentParser:
    parser = _parser(
        "", "Find sulcal skeletons, name sulci, label gyri and measure them all, for a whole study.", _OTHER_COMMANDS
    )
    parser.add_argument(
        "input",
        metavar="IN",
        type=absolute_path,
        help="a SUBJECTS_DIR, a BIDS dataset with derivatives, or an sMRIPrep output",
    )
    parser.add_argument("out", metavar="OUT", type=absolute_path, help="the output folder")
    parser.add_argument("level", choices=("participant", "group"), help="process each subject, or gather their results")
    _selection(parser)
    _add(
        parser,
        "--longitudinal",
        action="store_true",
        default=None,  # so that the config file can set it
        help="name the sulci of each person's scans together, and then measure each scan",
    )
    _surface_options(parser)
    group = parser.add_argument_group("group level")
    _add(
        group,
        "--participants-file",
        metavar="FILE",
        type=absolute_path,
        help="the table to join (default: IN/participants.tsv)",
    )
    _add(
        group,
        "--allow-mixed",
        action="store_true",
        help="gather results of different models, parameters or kinds of surface",
    )
    _add(
        group, "--include-poor-fit", action="store_true", help="keep the numbers of shapes that fit the template badly"
    )
    _add(
        group,
        "--ratings",
        metavar="FILE",
        type=absolute_path,
        nargs="+",
        action="extend",
        help="tables of ratings from the group's page",
    )
    _add(group, "--drop-ratings", action="store_true", help="forget the ratings of earlier runs")
    _add(
        group,
        "--reliability",
        action="store_true",
        help="take a person's scans as rescans, and say how well each measure repeats",
    )
    _add(
        parser,
        "--skip-bids-validation",
        "--skip_bids_validator",
        action="store_true",
        help="accepted for BIDS-App runners; IN is never validated",
    )
    _job_options(parser, (*WORKFLOWS, "sheets"))
    return parser


def surface_parser() -> argparse.ArgumentParser:
    parser = _parser("surface", "Process one hemisphere's white surface.")
    parser.add_argument(
        "input", metavar="MESH", type=absolute_path, help="a FreeSurfer, GIFTI, VTK, PLY, OBJ, STL or CIVET surface"
    )
    parser.add_argument("out", metavar="OUT", type=absolute_path, help="the output folder")
    _add(
        parser,
        "--hemi",
        type=_side,
        choices=("L", "R"),
        help="the side (default: what the file states, or else its shape)",
    )
    _add(
        parser,
        "--pial",
        metavar="MESH",
        type=absolute_path,
        help="the pial surface, for width, volume and gyrification",
    )
    _add(parser, "--thickness", metavar="FILE", type=absolute_path, help="a thickness overlay")
    _add(parser, "--cortex", metavar="FILE", type=absolute_path, help="cortex.label, or a GIFTI mask")
    _add(parser, "--ribbon", metavar="FILE", type=absolute_path, help="ribbon.mgz, for labels and sheets on its grid")
    _mirrored(parser)
    _surface_options(parser)
    _job_options(parser, SURFACE_METHODS)
    return parser


def segmentation_parser() -> argparse.ArgumentParser:
    parser = _parser("segmentation", "Make both hemispheres' surfaces from a label volume, and process them.")
    parser.add_argument(
        "input", metavar="VOLUME", type=absolute_path, help="a NIfTI or MGZ segmentation of the whole brain"
    )
    parser.add_argument("out", metavar="OUT", type=absolute_path, help="the output folder")
    _lut(parser)
    _surface_options(parser)
    _job_options(parser, SURFACE_METHODS)
    parser.set_defaults(from_segmentation=True)
    return parser


def volume_parser() -> argparse.ArgumentParser:
    parser = _parser("volume", "Find the medial skeleton of a segmentation, with its ridges and sheets.")
    parser.add_argument("input", metavar="MASK", type=absolute_path, help="a NIfTI or MGZ mask or label volume")
    parser.add_argument("out", metavar="OUT", type=absolute_path, help="the output folder")
    _add(
        parser,
        "--labels",
        metavar="N",
        type=int,
        nargs="+",
        default=[],
        help="the object's labels (default: all but 0)",
    )
    _job_options(parser, ("medial",))
    return parser


def train_parser() -> argparse.ArgumentParser:
    parser = _parser("train", "Learn a model from labelled hemispheres.")
    _training_options(parser, "MODEL_DIR", "the new model's folder", "MODEL_DIR_work")
    return parser


def evaluate_parser() -> argparse.ArgumentParser:
    parser = _parser("evaluate", "Cross-validate the labelling and the sulci, by subject.")
    _training_options(parser, "OUT", "the folder for the tables and each fold's model", "OUT/work")
    _add(parser, "--folds", metavar="K", type=_positive(int), default=4, help="the number of folds (default: 4)")
    return parser


def demo_parser() -> argparse.ArgumentParser:
    parser = _parser("demo", "Run both levels on fsaverage5, which comes with nilearn.")
    parser.add_argument("out", metavar="OUT", type=absolute_path, help="the output folder")
    _as_published(parser)
    _job_options(parser, ())
    return parser


PARSERS = {
    "surface": surface_parser,
    "segmentation": segmentation_parser,
    "volume": volume_parser,
    "train": train_parser,
    "evaluate": evaluate_parser,
    "demo": demo_parser,
}


def _parser(command: str, description: str, epilog: str | None = None) -> argparse.ArgumentParser:
    # Abbreviated flags would break when a later release adds one that starts alike.
    options: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    parser = argparse.ArgumentParser(f"sulcflow {command}".strip(), description=description, epilog=epilog, **options)
    parser.add_argument("--version", action="version", version=f"sulcflow {__version__}")
    return parser


def _add(group: Any, flag: str, *aliases: str, **options: Any) -> None:
    """Each flag also works with underscores, and under the other names that BIDS Apps use. The help lists one."""
    action = group.add_argument(flag, **options)
    if others := {*aliases, "--" + flag[2:].replace("-", "_")} - {flag}:
        group.add_argument(*sorted(others), **options | {"dest": action.dest, "help": argparse.SUPPRESS})


def _selection(parser: argparse.ArgumentParser) -> None:
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    _add(parser, "--participant-label", metavar="L", help="only these subjects, with or without sub-", **several)
    _add(parser, "--session-label", metavar="S", help="only these sessions, with or without ses-", **several)
    _add(
        parser, "--fs-subjects-dir", metavar="DIR", type=absolute_path, help="FreeSurfer's folder, if it lies elsewhere"
    )
    _add(parser, "--from-segmentation", action="store_true", help="make the surfaces from mri/ or a _dseg volume")
    _lut(parser)
    _mirrored(parser)


def _lut(parser: argparse.ArgumentParser) -> None:
    _add(
        parser,
        "--lut",
        metavar="FILE",
        type=absolute_path,
        help="the tissue and side of each of a label volume's numbers",
    )


def _mirrored(parser: argparse.ArgumentParser) -> None:
    _add(parser, "--mirrored", action="store_true", help="the meshes' axes are left-handed, as BrainVISA's are")


def _as_published(parser: argparse.ArgumentParser) -> None:
    _add(parser, "--as-published", action="store_true", help="run every method by its paper's own steps and settings")


def _surface_options(parser: argparse.ArgumentParser) -> None:
    _add(
        parser,
        "--workflows",
        nargs="+",
        choices=WORKFLOWS,
        help="each brings what it needs (default: all but medial)",
    )
    _add(
        parser,
        "--model",
        metavar="DIR",
        type=absolute_path,
        help="a model from `sulcflow train` (default: the shipped one)",
    )
    _add(
        parser,
        "--atlas",
        metavar="ATLAS",
        nargs="+",
        action="extend",
        help="destrieux, desikan, or NAME=FILE for an annot, label GIFTI or .label on fsaverage; "
        "FILE takes {lh} and {hemi}",
    )
    _add(parser, "--drop-atlas", metavar="NAME", nargs="+", action="extend", help="remove an atlas of an earlier run")
    group = parser.add_argument_group("your own files", _PATTERN)
    _add(group, "--overlay", metavar="FILE", default="", help="a map that tells sulci from gyri, in place of --feature")
    _add(
        group,
        "--corrections",
        metavar="FILE",
        default="",
        help="names of folds, and end and way points of sulci, for the hemispheres that have the file",
    )
    _add(group, "--drop-corrections", action="store_true", help="undo the corrections of earlier runs")
    _add(
        group,
        "--sulci-from",
        metavar="FILE",
        nargs="+",
        default=[],
        help="sulci for the gyri: curves, .label files or bottom voxels",
    )
    _add(
        group,
        "--own-sulci",
        metavar="NAME=FILE",
        nargs="+",
        action="extend",
        help="measure sulci that you drew on the subject's mesh: an annot, a label GIFTI or .label files",
    )
    _add(
        group,
        "--gyri",
        metavar="FILE",
        type=gyri_table,
        help="the table that defines the gyri, the same for all; or brainvisa, for ours in BrainVISA's names",
    )


def _resources(parser: argparse.ArgumentParser, work_dir: str) -> Any:
    group = parser.add_argument_group("execution")
    _add(
        group,
        "--nprocs",
        "--n_cpus",
        "--n-cpus",
        "--nthreads",
        metavar="N",
        type=_positive(int),
        help="processes (default: the cores that are available)",
    )
    _add(
        group,
        "--mem-gb",
        metavar="G",
        type=_positive(float),
        help="start no job that would exceed this (default: the memory there is)",
    )
    _add(group, "--mem-mb", "--mem", metavar="N", type=_positive(int), help="the same in megabytes")
    _add(group, "--omp-nthreads", metavar="N", type=_positive(int), help="the most cores that one job may use")
    group.add_argument("-v", "--verbose", action="count", default=0, help="name each step as it starts")
    _add(
        group,
        "--work-dir",
        "-w",
        metavar="DIR",
        type=absolute_path,
        help=f"the cache, which may be deleted (default: {work_dir})",
    )
    return group


def _job_options(parser: argparse.ArgumentParser, methods: tuple[str, ...]) -> None:
    group = _resources(parser, "OUT/work")
    _add(
        group,
        "--use-plugin",
        metavar="FILE",
        type=absolute_path,
        help="a YAML file with a Nipype plugin, such as SLURM, and its arguments",
    )
    _add(
        group,
        "--engine",
        choices=("nipype", "pydra"),
        default="nipype",
        help="what runs each job's graph (default: nipype)",
    )
    _add(group, "--drop-work", action="store_true", help="delete each job's cache when it has finished")
    if methods:
        _as_published(parser)
        _add(
            group,
            "--config",
            metavar="FILE",
            type=absolute_path,
            help="a TOML file of method parameters; flags override it",
        )
    for method in methods:
        group = parser.add_argument_group(f"{method} parameters")
        for spec in (spec for spec in fields(Parameters) if spec.metadata["method"] == method):
            kind = (
                {"choices": spec.metadata["choices"]} if "choices" in spec.metadata else {"type": float, "metavar": "X"}
            )
            _add(
                group,
                "--" + spec.name.replace("_", "-"),
                help=f"{spec.metadata['help']} (default: {spec.default})",
                **kind,
            )


def _training_options(parser: argparse.ArgumentParser, out: str, out_help: str, work_dir: str) -> None:
    parser.add_argument(
        "input", metavar="SUBJECTS_DIR", type=absolute_path, help="subjects with surf/?h.white and label/?h.NAME.annot"
    )
    parser.add_argument("out", metavar=out, type=absolute_path, help=out_help)
    _add(
        parser,
        "--annot",
        metavar="NAME",
        required=True,
        help="the annotation to learn; with --from-segmentation, the parcels of mri/NAME+aseg.mgz or mri/NAME.mgz",
    )
    _add(
        parser, "--with-unlabelled", action="store_true", help="let subjects without it add their shape to the template"
    )
    _selection(parser)
    _add(
        parser,
        "--protocol",
        metavar="FILE",
        type=absolute_path,
        help="the sulci to learn (default: the 37 folds, if the labels are DKT31)",
    )
    _add(
        parser,
        "--curves",
        metavar="FILE",
        nargs="+",
        default=[],
        help=f"your own sulci, as curves, .label files or corrections. {_PATTERN}",
    )
    _add(
        parser,
        "--as-published",
        action="store_true",
        help="also learn Shi et al. (2007) by its own steps, which a model needs to run as published",
    )
    _add(parser, "--credit", metavar="TEXT", default="not stated", help="whose data this is; stored in the model")
    _add(
        parser,
        "--licence",
        "--license",
        metavar="TEXT",
        default="not stated",
        help="that data's licence; stored in the model",
    )
    _resources(parser, work_dir)


def _side(text: str) -> str:
    return {"lh": "L", "rh": "R"}.get(text, text)


def _positive(kind: type) -> Callable[[str], Any]:
    def positive_number(text: str) -> Any:
        if not 0 < kind(text) < float("inf"):
            raise ValueError(text)
        return kind(text)

    return positive_number
