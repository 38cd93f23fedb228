"""A table of fatigue tests (docs/calibration.md)."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from critplane.calibration.data import conditions, runouts, sequences
from critplane.calibration.data.cycle_sizes import amplitudes_and_means, controlled_letter
from critplane.calibration.data.fatigue_test import FatigueTest
from critplane.calibration.data.headings import load_heading, plain_meaning, words_of
from critplane.calibration.data.layout import Layout, read_layout
from critplane.calibration.data.notches import read_notch
from critplane.calibration.data.records import names_strain_and_stress
from critplane.calibration.data.stress_profiles import StressProfile
from critplane.calibration.data.table_loads import doubts, is_named_path, read_control, row_load
from critplane.errors import concerning
from critplane.formats.tables.columns import OTHER_STRESS_UNIT, STRESS_UNITS
from critplane.formats.tables.table import NoHeaderError, Table, TableSource, read_table
from critplane.histories.load_path import LoadPath
from critplane.notes import Note, info, warning
from critplane.tensors import COMPONENTS

_EXPECTED = "a life, and a path or loads such as E11_amplitude, S11_amplitude, or S11_max with R"
# A title may hold any single word, so only these show by themselves that a line is the header.
_TELLING_WORDS = ("test", "id", "specimen", "path", "control", "phase", "life", "cycles", "nf", "2nf", "reversals")
# Two columns of one meaning may differ by so much, as when one is rounded.
_AGREEMENT = 0.05
_NOT_OBSERVED = re.compile(r"(?i)n[/.]?a\.?|[-\u2013\u2014?]+")
# Any but R = -1.
_LOAD_RATIO = re.compile(r"\bR\w? *[=:] *(?![-\u2212\u2013]1(\.0*)?(?![.\d]))[-\u2212\u2013]?[\d.,]*\d")


def is_test_table(source: TableSource) -> bool:
    """A machine's record has a strain and a stress and may count cycles, but has no path, amplitude or life."""
    try:
        names = read_table(source, _is_test_column, "").names
    except NoHeaderError:
        return False
    meanings = {plain_meaning(name) for name in names if name.lower() not in ("cycles", "n", "number of cycles")}
    loads = [heading for heading in map(load_heading, names) if heading and heading.part]
    if meanings & {"path", "life"} or any(heading.ij for heading in loads):
        return True
    has_count = "life" in map(plain_meaning, names)
    return bool(loads or has_count) and not names_strain_and_stress(names)


def read_tests(
    source: TableSource, profiles: Mapping[str, StressProfile] | None = None, *, with_blocks: bool = True
) -> tuple[list[FatigueTest], list[Note]]:
    """The tests of a table, and notes of how it was read and of whatever in it is not used or is unlikely."""
    table = _with_unnamed_columns(read_table(source, _is_test_column, _EXPECTED))
    layout = read_layout(table)
    by_row = {}
    notes = [*table.notes, *layout.notes]
    unused: set[str] = set()
    block_rows = [row for row, cells in enumerate(table.rows) if layout.text(cells, "sequence")]
    for row in sorted(set(range(len(table.rows))) - set(block_rows)):
        by_row[row], own_notes, own_unused = _test(table, layout, row, profiles or {})
        notes += own_notes
        unused |= own_unused
    outcomes = [column for key in ("life", "crack_angle") for column in layout.numbers.get(key, ())]
    for row in [row for row in block_rows if not "".join(table.rows[row][outcomes]).strip()]:
        block_rows.remove(row)
        notes.append(info("test-without-life", f"{table.place(row)}: left out a block test that has no life."))
    if with_blocks:
        levels_in = {"": list(by_row.values())}
        for file in {layout.text(table.rows[row], "levels") for row in block_rows} - {""}:
            levels_in[file], own_notes = read_tests(table.folder / file, profiles, with_blocks=False)
            notes += own_notes
        by_row |= {row: _block_test(table, layout, row, levels_in) for row in block_rows}
    tests = [by_row[row] for row in sorted(by_row)]
    of_notches = [table.names[column] for meaning in ("geometry", "radius") for column in layout.plain[meaning]]
    if of_notches and not layout.plain["notch"] and not any(test.notch for test in tests):
        text = f"{table.file}: ignored the columns {', '.join(of_notches)}. A notch needs a Kt or a stress profile."
        notes.append(warning("ignored-columns", text))
    notes += _measured_strain_notes(table, tests)
    return tests, [*notes, *_unused_measurements(table, layout, unused), *_facts_outside_the_rows(table, layout)]


def _facts_outside_the_rows(table: Table, layout: Layout) -> list[Note]:
    """Warnings of a load ratio or a unit that is stated once for several rows: in a title, or in a merged cell."""
    notes = []
    if not any(unit.lower() in STRESS_UNITS for unit in table.units if unit):
        notes += table.stated_above(OTHER_STRESS_UNIT, "Stresses are in MPa unless their heading names a unit.")
    means = [column for key, own in layout.numbers.items() if key.endswith(("mean", "max", "min")) for column in own]
    ratios = [column for key, own in layout.numbers.items() if key.endswith("ratio") for column in own]
    if not means and not ratios:
        notes += table.stated_above(_LOAD_RATIO, "The tests are taken as fully reversed. Add a column R.")
    of_ratio = [*means, *ratios, *layout.plain["sequence"]]
    blank = [row for row, cells in enumerate(table.rows) if not "".join(cells[of_ratio]).strip()]
    if ratios and blank:
        text = f"{table.place(blank[0])}: R is empty in {len(blank)} row(s), which are taken as fully reversed."
        notes.append(warning("empty-ratio", f"{text} Give each its R."))
    return notes


def _with_unnamed_columns(table: Table) -> Table:
    """People write "run-out" to the right of the last column, with no heading above it."""
    padding = [""] * (max(table.unnamed_columns(), default=0) + 1 - len(table.names))
    return replace(table, names=table.names + padding, units=table.units + padding)


def _is_test_column(name: str) -> bool:
    words = words_of(name)
    load = load_heading(name)
    if len(words) == 1:
        return words[0] in _TELLING_WORDS or bool(load and load.letter and load.part)
    return load is not None or plain_meaning(name) in ("test", "path", "control", "phase", "life")


def _test(
    table: Table, layout: Layout, row: int, profiles: Mapping[str, StressProfile]
) -> tuple[FatigueTest, list[Note], set[str]]:
    """The test of a row, the warnings about it, and the keys of its measurements that have no use."""
    text = partial(layout.text, table.rows[row])
    if text("test").lower().rstrip(":") in ("total", "sum", "mean", "average"):
        raise table.fault(
            row, layout.plain["test"][0], "this looks like a summary, not a test. Remove or rename the row."
        )
    cells = _numbers(table, layout, row)
    crack_angle = cells.pop("crack_angle", None)
    is_runout = runouts.is_runout(table, row, layout.marks, list(layout.numbers.get("life", ())))
    in_row = conditions.read_temperature(table, row, layout.plain["temperature"])

    place = table.place(row)
    path = text("path") or "sine"
    with concerning(place):
        control = read_control(text("control"))
        numbers, unused = amplitudes_and_means(cells, controlled_letter(cells, control) if is_named_path(path) else "")
        load, loop, notes, in_file = row_load(path, table.folder, numbers, control)
        temperature = conditions.common_temperature([in_row, in_file], "the temperatures of the row and of its path")
    notes += [doubt.prefixed(f"{place}: ") for doubt in doubts(path, numbers, load)]
    notch, on_notch = read_notch(table, layout, row, load, profiles)
    notes += on_notch
    stressed = tuple(f"e{ij}" for ij, by_stress in zip(COMPONENTS, load.by_stress, strict=True) if by_stress)
    moving = {key[:3] for key, value in numbers.items() if value and key.endswith("amplitude")}
    strains = {key for key, value in cells.items() if value and key.startswith(stressed)}
    takes_strains = loop is None and notch is None
    phases = {key for key in strains if key.endswith("phase")}
    unused |= {key for key in phases if key[:3] in moving}
    if not takes_strains:
        unused |= strains - phases
    strain_amplitudes = _measured(numbers, load, "e", "amplitude") if takes_strains else {}

    amplitudes = _measured(numbers, load, "s", "amplitude")
    if loop is not None:
        amplitudes = {c: float(np.ptp(loop.stress[0, :, c])) / 2 for c in np.flatnonzero(~load.by_stress).tolist()}
    test = FatigueTest(
        name=text("test") or str(row + 1),
        load=load,
        life=numbers.get("life"),
        is_runout=is_runout,
        amplitudes={c: value for c, value in amplitudes.items() if value > 0},
        means=_measured(numbers, load, "s", "mean"),
        loop=loop,
        temperature=temperature,
        notch=notch,
        strain_amplitudes={c: abs(value) for c, value in strain_amplitudes.items() if value},
        strain_means=_measured(numbers, load, "e", "mean") if takes_strains else {},
        crack_angle=crack_angle,
    )
    return test, notes, unused


def _block_test(table: Table, layout: Layout, row: int, levels_in: Mapping[str, list[FatigueTest]]) -> FatigueTest:
    """The test of a row with a sequence. `levels_in` has the tests of each table that rows name, and "" this one's."""
    text = partial(layout.text, table.rows[row])
    cells = _numbers(table, layout, row)
    of_loads = [column for key in cells.keys() - {"life", "crack_angle"} for column in layout.numbers[key]]
    of_loads += [column for meaning in ("path", "notch", "radius", "geometry") for column in layout.plain[meaning]]
    for column in sorted(of_loads):
        if table.rows[row][column].strip():
            raise table.fault(row, column, "a row with a sequence takes its loads from the levels. Leave this empty.")
    lives = list(layout.numbers.get("life", ()))
    is_in_blocks = "life" in cells and sequences.counts_blocks(table, lives)
    in_row = conditions.read_temperature(table, row, layout.plain["temperature"])
    with concerning(table.place(row), unless_named=True):
        steps = sequences.read_steps(text("sequence"), partial(table.number, row, layout.plain["sequence"][0]))
        test = sequences.block_test(steps, levels_in[text("levels")], cells.get("life"), is_in_blocks)
        temperatures = [in_row, *(level.temperature for level in test.loadings)]
        temperature = conditions.common_temperature(temperatures, "the temperatures of the row and of its levels")
    return replace(
        test,
        name=text("test") or str(row + 1),
        is_runout=runouts.is_runout(table, row, layout.marks, lives),
        temperature=temperature,
        crack_angle=cells.get("crack_angle"),
    )


def _numbers(table: Table, layout: Layout, row: int) -> dict[str, float]:
    """The row's cells by their key, in MPa, plain strain, cycles and degrees."""
    numbers: dict[str, float] = {}
    for key, factors in layout.numbers.items():
        filled = [column for column in factors if table.rows[row][column].strip()]
        if key == "crack_angle":
            filled = [column for column in filled if not _NOT_OBSERVED.fullmatch(table.rows[row][column].strip())]
        for column in filled:
            value = _number(table, row, column, key) * factors[column]
            if not math.isclose(numbers.setdefault(key, value), value, rel_tol=_AGREEMENT):
                raise table.fault(row, column, f"two columns mean {table.names[filled[0]]}, and disagree. Keep one.")
    return numbers


def _number(table: Table, row: int, column: int, key: str) -> float:
    cell = table.rows[row][column].strip()
    if key.endswith("ratio") and re.fullmatch(r"[-+\u2212]?(inf(inity)?|\u221e)", cell.lower()):
        return math.inf
    if key == "crack_angle":
        cell = cell.removesuffix("°")
    if key != "life":
        return table.number(row, column, cell)
    life = table.number(row, column, runouts.split_life(cell)[0])
    if life <= 0:
        raise table.fault(row, column, "a life must be positive.")
    return life


def _measured(numbers: dict[str, float], load: LoadPath, letter: str, part: str) -> dict[int, float]:
    """The stresses (s) of the components whose strain is controlled, or the strains (e) of the others."""
    keys = {c: f"{letter}{ij}_{part}" for c, ij in enumerate(COMPONENTS) if load.by_stress[c] == (letter == "e")}
    return {c: numbers[key] for c, key in keys.items() if key in numbers}


def _measured_strain_notes(table: Table, tests: list[FatigueTest]) -> Iterator[Note]:
    count = sum(bool(test.strain_amplitudes or test.strain_means) for test in tests)
    if count:
        yield info(
            "measured-strains",
            f"{table.file}: used the measured strains of {count} test(s) under load control. Their signs and phases, "
            "and the strains that were not measured, follow from Hooke's law and plastic flow at constant volume.",
        )


def _unused_measurements(table: Table, layout: Layout, keys: set[str]) -> Iterator[Note]:
    sizes = "it takes an amplitude, or two of the mean, maximum, minimum and ratio, to give a measured cycle"
    reasons = {
        "e": f"{sizes}; its phase follows from the stresses; and a notched test or a measured loop takes none",
        "s": sizes,
    }
    for letter, reason in reasons.items():
        columns = sorted(column for key in keys if key[0] == letter for column in layout.numbers[key])
        if columns:
            names = ", ".join(table.names[column] for column in columns)
            yield warning("unused-measurements", f"{table.file}: did not use {names}: {reason}.")
