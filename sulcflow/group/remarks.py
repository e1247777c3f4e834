"""What the group level tells its user about the hemispheres, the covariates, the ratings and the tables."""

from collections.abc import Iterable, Iterator

from sulcflow import __version__
from sulcflow.group.catalogue import OURS
from sulcflow.group.checks import FAILS
from sulcflow.group.etiv import ETIV
from sulcflow.group.rating_history import RatingHistory
from sulcflow.group.roster import Roster
from sulcflow.group.tables import GroupTables
from sulcflow.io.tables import MISSING, normal_name
from sulcflow.measures.quality import LEAST_COHORT
from sulcflow.study.cohort import Finished, Key
from sulcflow.study.participants import Participants

_MOST_LISTED = 20


def about_hemispheres(roster: Roster, status: dict[Key, tuple[str, str]]) -> Iterator[str]:
    for state in ("failed", "stale", "missing"):
        keys = [key for key, (current_state, _) in sorted(status.items()) if current_state == state]
        yield from _listed(f"are left out as {state}", [key.name for key in keys])
    yield from _listed(
        "are earlier results of scans that now have another label, and were not counted twice", roster.doubles
    )
    yield from _listed(
        "were processed with warnings, which desc-subjects_status.tsv gives",
        [key.name for key, texts in roster.warnings.items() if texts],
    )
    yield from _listed(
        "tables have been changed since sulcflow wrote them. They were used, and rounding makes ratings lapse",
        roster.edited,
    )


def about_provenance(results: list[Finished], model_digest: str) -> Iterator[str]:
    if releases := sorted({result.provenance["Software"]["sulcflow"] for result in results} - {__version__}):
        yield (
            f"Results of sulcflow {' and '.join(releases)} were gathered, and some of their numbers have been "
            "corrected since. Read the manual's page on upgrading, and run the participant level again."
        )
    if len({result.provenance["CodeDigest"] for result in results}) > 1:
        yield "The results were made with different code or library versions; see their sidecars."
    for what in ("thickness", "medial wall"):
        if len(origins := sorted({result.provenance["TakenFrom"][what] for result in results} - {None})) > 1:
            yield f"The {what} comes from {origins[0]} in some hemispheres, and from {origins[1]} in others."
    yield from _listed(
        "are not in the sulcus maps or the mean network, for which --model must be theirs",
        [result.key.name for result in results if result.provenance["ModelDigest"] != model_digest],
    )


def about_covariates(results: list[Finished], people: Participants) -> Iterator[str]:
    yield from people.warnings
    yield from _listed(
        "are not in the participants or sessions tables",
        [result.key.name for result in results if people.rows and people.of(*result.key.scan[:2]) is None],
    )
    yield from _listed(
        "have several sessions in the participants table, but none in the input, so what differs is n/a",
        [result.key.name for result in results if people.is_ambiguous(*result.key.scan[:2])],
    )


def about_ratings(results: list[Finished], history: RatingHistory) -> Iterator[str]:
    ratings = history.ratings
    yield from _listed(
        "have changed since they were rated, so those ratings were not used. Rate them again", ratings.outdated
    )
    without_results = ratings.given.keys() - {normal_name(result.key.name) for result in results}
    yield from _listed("have ratings, but no results", [ratings.spelt[name] for name in sorted(without_results)])
    yield from _listed(
        "tables of ratings have changed, and only what they hold now counts",
        [str(table.path) for table in history.tables if table.has_changed],
    )
    yield from _listed(
        "tables of ratings have gone, so their copies in sourcedata/user-files were used",
        [str(table.original) for table in history.tables if table.path != table.original],
    )


def about_tables(tables: GroupTables) -> Iterator[str]:
    yield from _listed(
        "fit the template badly, so their numbers are n/a unless you pass --include-poor-fit",
        [result.key.name for result in tables.results if tables.is_withheld(result)],
    )
    for table, names in tables.unpaired.items():
        yield from _listed(
            f"rows of the table {table} are on one side only, so their asymmetry and mean are n/a", names
        )
    for table, names in tables.lacking.items():
        yield from _listed(f"have no table {table}, so the group's lacks them", names)
    yield from _listed(
        "tables have no wide form, since two rows such as x and x_fundus would share a column. Rename one of them",
        tables.without_wide,
    )
    if tables.wants_reliability and tables.has_scans_named_together:
        yield "Some scans were named together, so the reliability of their sulci holds only for --longitudinal."
    if len(tables.results) < LEAST_COHORT:
        yield f"Outliers are flagged only among {LEAST_COHORT} or more hemispheres."


def about_enigma(tables: GroupTables) -> Iterator[str]:
    named = tables.catalogue["sulci"].holders
    if not named:
        return
    for name, table in tables.catalogue.items():
        if table.origin != OURS and name.lower() in ("enigma", "brainvisa"):
            yield f"Your table {name} keeps that name, so ENIGMA's table is not written. Give yours another to get it."
            return
    lack = "lack ENIGMA's measures, since an earlier release made them or their sulci have no BrainVISA names"
    if len(tables.without_enigma) == len(named):
        remedy = "Run the participant level again with the default model and --detection to get it."
        yield f"There is no desc-enigma_morph.tsv. The results {lack}. {remedy}"
    else:
        yield from _listed(f"{lack}, so they are n/a in desc-enigma_morph.tsv", tables.without_enigma)


def about_etiv(tables: GroupTables) -> Iterator[str]:
    if tables.etivs and ETIV in tables.people.columns:
        yield (
            f"The column {ETIV} of the group's tables is from FreeSurfer's stats. "
            f"That of your participants table is beside it, as participant_{ETIV}."
        )
    yield from _listed(
        f"have a different {ETIV} in each hemisphere, so it is n/a. Run the participant level again",
        [scan.prefix for scan, cell in tables.etivs.items() if cell == MISSING],
    )


def about_checks(tables: GroupTables) -> Iterator[str]:
    yield from _listed(
        "checks of anatomy do not hold in this cohort, and the group's report says what to look at",
        [row["check"] for row in tables.checks if row["verdict"] == FAILS],
    )


def _listed(what: str, names: list[str]) -> Iterable[str]:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return [f"These {what}: {', '.join(names[:_MOST_LISTED])}{more}."] if names else []
