"""The arguments of fit and validate: the material, and tests as files and DataFrames, alone or in a list."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from critplane.calibration.data.fatigue_test import FatigueTest
from critplane.calibration.data.records import Record, read_record
from critplane.calibration.data.stress_profiles import StressProfile, is_profile_table, read_profiles
from critplane.calibration.data.tables import is_test_table, read_tests
from critplane.errors import InputError
from critplane.formats.tables.table import NamedFrame, TableSource
from critplane.material.material import Material, as_material, library_name
from critplane.notes import Note, warning
from critplane.runtime.files import PathLike
from critplane.spelling import argument

if TYPE_CHECKING:
    import pandas as pd

Tables: TypeAlias = "PathLike | pd.DataFrame | Iterable[PathLike | pd.DataFrame]"


def given_material(material: object, tests: object) -> Material:
    """The material of a call whose first two arguments, `tests` and `material`, are easily swapped."""
    is_table = isinstance(material, str | os.PathLike) and Path(material).suffix.lower() in (".csv", ".tsv", ".xlsx")
    if is_table or _is_material(tests):
        raise InputError(f"The tests and the material seem to be swapped: {argument('material')} takes the material.")
    if isinstance(material, Material | str | os.PathLike):
        return as_material(material)
    kind = type(material).__name__
    if isinstance(getattr(material, "material", None), Material):
        raise InputError(f"{argument('material')} is a {kind}. Give its material, as in `fitted.material`.")
    raise InputError(
        f"{argument('material')} must be a Material, a library name or a TOML file, not a {kind}. The tests come "
        "first, and the material second."
    )


def given_names(name: str, given: object) -> list[str]:
    """An argument that takes one name or several."""
    if given is None:
        return []
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for own in names:
        if not isinstance(own, str):
            raise InputError(f"{argument(name)} takes a name or a list of names, not a {type(own).__name__}.")
    return [str(own) for own in names]


def _is_material(given: object) -> bool:
    if isinstance(given, str | os.PathLike):
        is_in_library = library_name(str(given)) is not None and not Path(given).is_file()
        return is_in_library or Path(given).suffix.lower() == ".toml"
    return isinstance(given, Material)


def read_tests_and_records(given: "Tables | None") -> tuple[list[FatigueTest], list[Record], list[Note]]:
    """The data of a fit. Each table is one of tests, of stress profiles or a machine's record, as its columns tell."""
    test_tables = []
    records = []
    for source in _sources(given):
        if is_profile_table(source) or is_test_table(source):
            test_tables.append(source)
        else:
            records.append(read_record(source))
    tests, notes = _read_all(test_tables)
    blocks = [test.name for test in tests if test.levels]
    if blocks:
        text = f"Block tests bear on no constant, so {', '.join(blocks)} were left out. Try them with validate."
        notes.append(warning("no-effect", text))
    tests = [test.as_strain_controlled() for test in tests if not test.levels]
    return tests, records, [*notes, *(note for record in records for note in record.notes)]


def read_test_tables(given: Tables) -> tuple[list[FatigueTest], list[Note]]:
    """The tests of all the tables, in their order."""
    return _read_all(_sources(given))


def _read_all(sources: Iterable[TableSource]) -> tuple[list[FatigueTest], list[Note]]:
    tests: list[FatigueTest] = []
    notes: list[Note] = []
    profiles: dict[str, StressProfile] = {}
    test_tables = []
    for source in sources:
        if not is_profile_table(source):
            test_tables.append(source)
            continue
        own_profiles, own_notes = read_profiles(source)
        notes += own_notes
        for profile in own_profiles:
            if profiles.setdefault(profile.name, profile) is not profile:
                raise InputError(f"Two tables have a stress profile of '{profile.name}'. Keep one.")
    for source in test_tables:
        own_tests, own_notes = read_tests(source, profiles)
        tests += own_tests
        notes += own_notes
    if profiles and not any(test.notch in profiles.values() for test in tests):
        text = f"The stress profiles have no effect: no test has the geometry {' or '.join(profiles)}."
        notes.append(warning("no-effect", text))
    return tests, notes


def _sources(given: object) -> list[TableSource]:
    if given is None:
        return []
    is_one = isinstance(given, str | bytes | Mapping) or hasattr(given, "shape")
    if isinstance(given, Iterable) and not is_one:
        return [_source(item, f"tests[{number}]") for number, item in enumerate(given)]
    return [_source(given, "tests")]


def _source(given: object, name: str) -> TableSource:
    if isinstance(given, str | os.PathLike):
        return given

    import pandas as pd

    if isinstance(given, pd.DataFrame):
        return NamedFrame(name, given)
    raise InputError(f"{name} must be a table's file or a DataFrame, not a {type(given).__name__}.")
