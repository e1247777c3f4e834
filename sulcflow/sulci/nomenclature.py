"""The sulci that are named as folds, and their counterparts in the Destrieux atlas."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Name:
    name: str
    definition: str
    runs: str
    destrieux: tuple[str, ...] = ()  # the labels that are this sulcus
    within: tuple[str, ...] = ()  # labels that hold it together with a gyrus
    variable: bool = False  # whether healthy brains can lack it
    first_bank: str = ""


Nomenclature = tuple[Name, ...]
