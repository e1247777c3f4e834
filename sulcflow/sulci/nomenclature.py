"""The sulci that are named as folds, and their counterparts in the Destrieux atlas."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Name:
    name: str
    definition: str
    runs: str  # the axis that is stated for it
    direction: tuple[float, ...]  # its usual course from start to end, in the mean left hemisphere
    first_bank_hand: str  # left or right of that course
    colour: str  # as #rrggbb
    view: str  # in which it is seen best
    destrieux: tuple[str, ...] = ()  # the labels that are this sulcus
    within: tuple[str, ...] = ()  # labels that hold it together with a gyrus
    variable: bool = False  # whether healthy brains can lack it
    first_bank: str = ""
    first_end: str = ""
    least_mm: float = 0.0  # a shorter main line does not count as this sulcus

    @property
    def first_bank_side(self) -> str:
        return self.first_bank or ("anterior" if self.runs == "inferior" else "superior")

    @property
    def first_end_side(self) -> str:
        return self.first_end or ("upper" if self.runs == "inferior" else "front")


Nomenclature = tuple[Name, ...]
