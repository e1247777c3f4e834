from inspect import getmembers, isfunction

import pytest

from sulcflow.measures import hemisphere_measures, merged, region_measures, sheets, sulcus_measures
from sulcflow.measures.definitions import (
    GYRI,
    HEMISPHERE,
    MERGED,
    REGIONS,
    SCN,
    SHEETS,
    SULCI,
    TABLES,
    Column,
    sidecar_columns,
)

FUNCTIONS_AND_DEFINITIONS = [
    pytest.param(sulcus_measures, SULCI, id="sulci"),
    pytest.param(sheets, SHEETS, id="sheets"),
    pytest.param(merged, MERGED, id="merged"),
    pytest.param(region_measures, REGIONS | SCN | GYRI, id="regions"),
    pytest.param(hemisphere_measures, HEMISPHERE, id="hemisphere"),
]


def public_functions(module):
    functions = getmembers(module, isfunction)
    defined_there = {name: function for name, function in functions if function.__module__ == module.__name__}
    return {name: function for name, function in defined_there.items() if not name.startswith("_")}


@pytest.mark.parametrize(("module", "measures"), FUNCTIONS_AND_DEFINITIONS)
def test_every_function_has_a_definition(module, measures):
    undefined = public_functions(module).keys() - measures.keys()
    assert not undefined, "Add an entry to definitions.py. The name of a helper starts with an underscore."


@pytest.mark.parametrize(("module", "measures"), FUNCTIONS_AND_DEFINITIONS)
def test_every_definition_names_the_function_of_its_column(module, measures):
    functions = public_functions(module)
    assert [name for name, measure in measures.items() if measure.function is not functions.get(name)] == []


def test_a_name_is_a_size_in_all_tables_or_in_none():
    """``cohort.sizes`` goes by the name alone."""
    verdicts = set()
    for table in TABLES.values():
        verdicts |= {(name, measure.is_size) for name, measure in table.items()}
    assert [name for name, is_size in verdicts if (name, not is_size) in verdicts] == []


def test_a_definition_starts_with_its_description():
    assert REGIONS["area_mm2"][0].startswith("White-surface area.")


@pytest.mark.parametrize(
    ("unit", "expected"), [("mm", {"Description": "Text.", "Units": "mm"}), ("", {"Description": "Text."})]
)
def test_a_sidecar_gives_a_unit_only_if_there_is_one(unit, expected):
    assert sidecar_columns({"a": Column("Text.", unit)})["a"] == expected


def test_every_sidecar_describes_the_name_and_the_notes():
    assert list(sidecar_columns({})) == ["name", "notes"]


def test_the_columns_that_only_some_regions_have_keep_their_places():
    assert (list(SCN).index("confidence"), list(GYRI).index("ribbon_volume_mm3")) == (6, 6)
