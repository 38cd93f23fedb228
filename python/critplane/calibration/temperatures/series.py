"""One fit under way for each temperature: those of the tests, and those at which the start material is given."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from critplane.calibration.constants import Choices, with_fixed_values
from critplane.calibration.data.fatigue_test import FatigueTest
from critplane.calibration.data.records import Record
from critplane.calibration.data.unit_check import check_stress_unit, strains_under_hookes
from critplane.calibration.temperatures.groups import degrees, filled_in, grouped
from critplane.calibration.work import Work, nearest
from critplane.material.material import Material
from critplane.material.temperature_tables import STRENGTHS_OF_PLASTICITY
from critplane.notes import Note, info, warning
from critplane.units import SAME_TEMPERATURE

# Tests within so many degrees of one of the start material's tables are entered in that table.
_AT_A_TABLE = 10.0
# The parts that a fit can carry from one temperature to another, besides the criteria's curves.
_CARRIED = ("strain_life", "shear_strain_life", "cyclic", "plasticity", "fatigue_limit")


class Series(NamedTuple):
    """The `works` in the order of their temperatures. The `base` is that of the material's own T.

    `tabulated` names the parts that the start material has in its tables.
    """

    start: Material
    works: list[Work]
    base: Work
    tabulated: frozenset[str]
    notes: list[Note]

    def given_at(self, part: str, temperature: float) -> float:
        """The nearest temperature at which the start material's values of this part hold."""
        given = self.start.temperatures if part in self.tabulated else (self.start.T,)
        return min(max(temperature, given[0]), given[-1])


def series_of(
    start: Material,
    tests: Sequence[FatigueTest],
    records: Sequence[Record],
    choices_at: Callable[[Material], Choices],
) -> Series:
    """`choices_at` reads what is fixed and freed against the start material at one temperature."""
    data: list[FatigueTest | Record] = [*tests, *records]
    temperatures, notes = filled_in([own.temperature for own in data], [own.name for own in data], start.T)
    groups = grouped(temperatures)
    tabulated = frozenset(_tabulated(start))
    # Tables of the elastic constants alone say nothing of lives above the tests.
    ends_at_tests = not tabulated or (tabulated == {"elastic"} and any(test.life for test in tests))
    tested = _temperatures_of(groups, start, ends_at_tests)
    notes += _on_groups(groups, tested)
    place_of = {own: place for group, place in zip(groups, tested, strict=True) for own in group}
    untested, on_tables = _untested(start, tested, ends_at_tests)
    works = []
    for temperature in sorted({*tested, *untested}):
        here = [own for own, at in zip(data, temperatures, strict=True) if place_of[at] == temperature]
        material = start.at(temperature).model_copy(update={"T": temperature})
        works.append(_work(material, here, choices_at(material)))
    if len(tested) == 1 and not start.temperature:
        # The start's own temperature only shows what has changed since.
        for work in works:
            work.is_kept = tested[0] == work.material.T
    base = nearest([work for work in works if work.is_kept], start.T)
    series = Series(start, works, base, tabulated, [*notes, *on_tables])
    for work in works:
        _mark_borrowed(work, series)
    return series


def _work(material: Material, data: Sequence[FatigueTest | Record], choices: Choices) -> Work:
    material = with_fixed_values(material, choices)
    tests = [own for own in data if isinstance(own, FatigueTest)]
    records = [own for own in data if isinstance(own, Record)]
    check_stress_unit(material.elastic.E, tests, records)
    notes = strains_under_hookes(material.elastic.E, tests)
    smooth = [test for test in tests if test.notch is None]
    notched = [test for test in tests if test.notch and test.life]
    return Work(material, choices, smooth, records, notes, notched_tests=notched)


def _temperatures_of(groups: Sequence[Sequence[float]], start: Material, ends_at_tests: bool) -> list[float]:
    """A group is at its median. But the tables must reach the hottest test, since nothing above them is assessed."""
    places = [float(np.median(group)) for group in groups]
    if not places or (len(places) == 1 and not start.temperature):
        return places
    for index, place in enumerate(places if start.temperature else ()):
        table = min(start.temperatures, key=lambda own: abs(own - place))
        if abs(table - place) <= _AT_A_TABLE:
            places[index] = table
    if ends_at_tests or groups[-1][-1] > start.temperatures[-1]:
        places[-1] = max(places[-1], groups[-1][-1])
    return places


def _on_groups(groups: Sequence[Sequence[float]], places: Sequence[float]) -> Iterator[Note]:
    for group, place in zip(groups, places, strict=True):
        if max(place - group[0], group[-1] - place) >= 1:
            text = f"The tests at {degrees(sorted({group[0], group[-1]})).replace(' and ', ' to ')}"
            yield info("grouped-temperatures", f"{text} are taken to be at {degrees([place])}.")


def _tabulated(start: Material) -> Iterator[str]:
    for table in start.temperature:
        yield from table.changes
        yield from (f"{name}.curve" for name, constants in (table.criteria or {}).items() if "curve" in constants)
        if table.stress_life:
            yield from ("strain_life", "shear_strain_life")


def _untested(start: Material, tested: Sequence[float], ends_at_tests: bool) -> tuple[list[float], list[Note]]:
    """The start material's temperatures that stay beside the `tested` ones."""
    if not tested:
        return list(start.temperatures), []
    if not start.temperature:
        has_curves = start.stress_life or any(getattr(start, part) for part in _CARRIED)
        is_apart = all(abs(own - start.T) > SAME_TEMPERATURE for own in tested)
        return [start.T] if has_curves and is_apart else [], []
    others = [own for own in start.temperatures if all(abs(own - place) > _AT_A_TABLE for place in tested)]
    hottest = max(*tested, start.T)
    unsupported = [own for own in others if own > hottest]
    if not (unsupported and ends_at_tests):
        if tested[-1] < start.temperatures[-1] and start.temperatures[-1] not in others:
            others.append(start.temperatures[-1])
        return others, []
    text = (
        f"The table(s) at {degrees(unsupported)} are left out: they give [elastic] alone, and no test is as hot, so "
        "the life curves there would be those of a colder metal."
    )
    return [own for own in others if own <= hottest], [warning("dropped-tables", text)]


def _mark_borrowed(work: Work, series: Series) -> None:
    """What the start material gives only at another temperature is no given constant here, only a start."""
    given = work.choices.given
    parts = [part for part in _CARRIED if any(name.startswith(f"{part}.") for name in given)]
    parts += [name for name, value in given.items() if name.endswith(".curve") and isinstance(value, dict)]
    for part in parts:
        given_at = series.given_at(part, work.material.T)
        source = nearest(series.works, given_at)
        if abs(given_at - work.material.T) > SAME_TEMPERATURE and source is not work:
            work.borrowed[part] = source

    def is_borrowed(name: str) -> bool:
        part, _, key = name.partition(".")
        is_rate = part == "plasticity" and key not in STRENGTHS_OF_PLASTICITY
        return name in work.borrowed or (part in work.borrowed and not is_rate)

    work.choices = replace(work.choices, given={name: own for name, own in given.items() if not is_borrowed(name)})
