"""Which tables of measures a cohort has. Ours, the user's atlases and the user's own sulci share one set of names."""

from collections import defaultdict
from typing import NamedTuple

from sulcflow.group.roster import Roster
from sulcflow.measures import definitions
from sulcflow.measures.definitions import Columns
from sulcflow.outputs.endings import MORPHOMETRY, SHEET_LABELS
from sulcflow.study.cohort import Key

OURS = "ours"
ATLAS = "atlas"
OWN_SULCI = "own sulci"


class MeasureTable(NamedTuple):
    name: str
    origin: str  # OURS, ATLAS or OWN_SULCI
    columns: Columns
    holders: set[Key]  # the hemispheres that have it

    @property
    def role(self) -> str:
        """Its name if it is ours. A user's table has none, even if it is called ``brainvisa`` or ``merged``."""
        return self.name if self.origin == OURS else ""


def list_tables(roster: Roster) -> dict[str, MeasureTable]:
    """One name may have different origins in different hemispheres. Those must not mix, so only one is gathered."""
    holders: dict[tuple[str, str], set[Key]] = defaultdict(set)
    for result in roster.results:
        origins = dict.fromkeys(definitions.TABLES, OURS)
        origins |= dict.fromkeys(roster.own_sulci[result.key], OWN_SULCI)
        origins |= dict.fromkeys(result.provenance["Parameters"].get("atlases", ()), ATLAS)
        for name, origin in origins.items():
            if MORPHOMETRY.of(name) in result.endings:
                holders[origin, name].add(result.key)

    users_tables = {}
    for origin, columns in ((OWN_SULCI, definitions.SULCI), (ATLAS, definitions.REGIONS)):
        for name in sorted(name for of_origin, name in holders if of_origin == origin):
            users_tables[name] = MeasureTable(name, origin, columns, holders[origin, name])

    # Earlier releases let an atlas have a name that is now ours, so it keeps it. Some file systems ignore case.
    taken = set(map(str.lower, users_tables))
    ours = {
        name: MeasureTable(name, OURS, columns | _of_sheets(roster, name), holders[OURS, name])
        for name, columns in definitions.TABLES.items()
        if name not in taken
    }
    return ours | users_tables


def _of_sheets(roster: Roster, name: str) -> dict[str, definitions.Measure]:
    """The columns that a table has only where the sheets took its names."""
    return definitions.SHEETS if any(SHEET_LABELS.of(name) in result.endings for result in roster.results) else {}
