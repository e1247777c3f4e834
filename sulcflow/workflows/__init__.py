"""The named Nipype workflows, and the jobs that put them to work on a study."""

from importlib import import_module
from typing import Any

# Imported on first use: the command line should not pay for Nipype when all results are up to date.
_HOMES = {
    "Settings": "jobs",
    "as_pydra_task": "pydra_engine",
    "init_gyral_parcellation_wf": "gyri",
    "init_joint_sulci_wf": "sulci",
    "init_medial_skeleton_wf": "medial",
    "init_preparation_wf": "preparation",
    "init_scn_labeling_wf": "scn",
    "init_subject_wf": "subject",
    "init_sulcal_skeleton_wf": "skeleton",
    "new_workflow": "building",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
