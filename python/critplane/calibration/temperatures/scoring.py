"""The material with which `validate` predicts each test."""

from collections.abc import Iterator, Sequence

from critplane.calibration.data.fatigue_test import FatigueTest
from critplane.calibration.temperatures.groups import degrees, filled_in, grouped
from critplane.errors import InputError
from critplane.material.material import Material
from critplane.notes import Note, info, warning
from critplane.units import SAME_TEMPERATURE

# In degrees: what the rounding of a temperature in another scale may add.
_ROUNDING = 0.5


def tests_by_material(
    material: Material, tests: Sequence[FatigueTest]
) -> tuple[list[tuple[Material, list[FatigueTest]]], list[Note]]:
    """The material at each temperature of the tests, with those tests. One without tables is used as it is."""
    names = [test.name for test in tests]
    temperatures, notes = filled_in([test.temperature for test in tests], names, material.T)
    if len(grouped(temperatures)) > 1:
        text = "The correlations join the tests of all temperatures, so their scatter includes the effect of that."
        notes.append(info("mixed-temperatures", text))
    if not material.temperature:
        return [(material, list(tests))], [*notes, *_without_tables(material, temperatures)]
    coldest, *_, hottest = material.temperatures
    too_hot = [name for name, own in zip(names, temperatures, strict=True) if own > hottest + _ROUNDING]
    if too_hot:
        raise InputError(
            f"The temperature of the test(s) {', '.join(too_hot)} reaches {degrees([max(temperatures)])}, but the "
            f"tables of '{material.name}' end at {degrees([hottest])}. Add a hotter table, or leave those tests out."
        )
    if min(temperatures) < coldest - SAME_TEMPERATURE:
        text = (
            f"The tests' temperature goes down to {degrees([min(temperatures)])}, but the tables of '{material.name}' "
            f"begin at {degrees([coldest])}. The constants at that temperature are used below it."
        )
        notes.append(warning("test-temperature", text))
    by_temperature: dict[float, list[FatigueTest]] = {}
    for test, temperature in zip(tests, temperatures, strict=True):
        by_temperature.setdefault(temperature, []).append(test)
    return [(material.at(temperature), own) for temperature, own in by_temperature.items()], notes


def _without_tables(material: Material, temperatures: Sequence[float]) -> Iterator[Note]:
    away = [own for own in temperatures if abs(own - material.T) > SAME_TEMPERATURE]
    if away:
        span = degrees(sorted({min(away), max(away)})).replace(" and ", " to ")
        text = (
            f"The tests' temperature is {span}, but '{material.name}' has constants for {degrees([material.T])} alone. "
            "They are used as they are, so hot lives may be far too long. Fit it to tests at those temperatures, or "
            "give it [[temperature]] tables."
        )
        yield warning("test-temperature", text)
