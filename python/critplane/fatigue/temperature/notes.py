"""What is to be said of a material at the temperatures of a load, and the refusal of those above its tables."""

from critplane.errors import InputError
from critplane.fatigue.temperature.gaps import ROUNDING, Symbols, on_gaps_in_tables
from critplane.material.families import Family, family_of
from critplane.material.material import Material
from critplane.notes import Note, info, warning
from critplane.spelling import argument
from critplane.units import SAME_TEMPERATURE, looks_like_kelvin

# A part that is so many degrees hotter than a material's only constants, or so many colder, is warned of.
_WELL_HOTTER = 50.0
_WELL_COLDER = 100.0
# A cycle in which the temperature varies by more degrees than this is thermomechanical.
WIDE_SWING = 50.0

# The degrees Celsius from which creep matters. Those of steel, stainless steel and nickel alloys are recalled. The
# others are assumed: cast irons as steel, aluminium at 0.45 of its melting point, and an unknown metal as copper.
_CREEP_FROM: dict[Family, float] = {
    "steel": 370,
    "cast-steel": 370,
    "nodular-iron": 370,
    "grey-iron": 370,
    "stainless": 425,
    "wrought-aluminium": 150,
    "cast-aluminium": 150,
    "titanium": 300,
    "nickel": 540,
    "other": 200,
}


def notes_on_temperature(
    material: Material, coldest: float, hottest: float, symbols: Symbols | None = None, curve: str | None = None
) -> list[Note]:
    """For a load between two temperatures, in degrees Celsius. The material is the one that still has its tables.

    Without `symbols`, all that the material holds is taken to be read. `curve` is the option of that name.
    """
    if not material.temperature:
        return [_without_tables(material, coldest, hottest), *_on_creep(material, hottest)]
    where = at_temperatures(coldest, hottest)
    text = f"Took the constants of '{material.name}' {where}, from its tables {_range_of(material)}."
    notes = [info("temperature", text)]
    lowest = material.temperatures[0]
    if coldest < lowest - SAME_TEMPERATURE:
        text = (
            f"The temperature falls to {coldest:.4g} C, below the tables of '{material.name}'. Their constants at "
            f"{lowest:g} C were used there, though a cold metal may be brittle."
        )
        notes.append(warning("temperature-below-table", text))
    notes += on_gaps_in_tables(material, coldest, hottest, symbols, curve)
    return [*notes, *_on_kelvin(material), *_on_creep(material, hottest)]


def refuse_above_tables(material: Material, temperature: float, place: str = "") -> None:
    """`place` says where the temperature is met, such as "node 7, time 2"."""
    if material.temperature and temperature > material.temperatures[-1] + ROUNDING:
        raise InputError(
            f"The temperature is {temperature:.5g} C{place and f' at {place}'}, above the tables of '{material.name}', "
            f"which run {_range_of(material)}. Nothing is extrapolated: add a hotter [[temperature]] table, or check "
            "that the temperature is in degrees Celsius."
        )


def on_unknown_temperature(material: Material) -> list[Note]:
    """For a history that has no temperature."""
    if not material.temperature:
        return _on_creep(material, material.T)
    text = (
        f"'{material.name}' has tables {_range_of(material)}, but a history has no temperature. "
        f"It is taken to be at the material's own T = {material.T:g} C."
    )
    return [info("temperature-unknown", text), *_on_creep(material, material.T)]


def on_mean_temperature(is_used: bool) -> Note:
    """For the option that rates a cycle at the middle of its span."""
    option = argument("cycle_temperature", "mean")
    if is_used:
        return info(
            "mean-temperature", f"By {option}, each cycle has the curve midway between its extremes of temperature."
        )
    text = f"{option} has no effect without a temperature in the histories and [[temperature]] tables in the material."
    return warning("unused-option", text)


def on_thermomechanical_cycles() -> Note:
    text = (
        f"the temperature varies by more than {WIDE_SWING:g} C within damaging cycles. Isothermal curves may give "
        "such thermomechanical fatigue too long a life, even those of the highest temperature."
    )
    return warning("thermomechanical", text)


def at_temperatures(coldest: float, hottest: float) -> str:
    """Such as "between 20 and 300 C", or "at 300 C"."""
    low, high = f"{coldest:.4g}", f"{hottest:.4g}"
    return f"at {high} C" if low == high else f"between {low} and {high} C"


def _range_of(material: Material) -> str:
    return f"from {material.temperatures[0]:g} to {material.temperatures[-1]:g} C"


def _without_tables(material: Material, coldest: float, hottest: float) -> Note:
    text = (
        f"The temperature lies {at_temperatures(coldest, hottest)}, but '{material.name}' has no [[temperature]] "
        f"tables, so its constants at {material.T:g} C were used."
    )
    if hottest > material.T + _WELL_HOTTER:
        return warning("temperature-without-table", f"{text} A hot metal is weaker, and the life may be far too long.")
    level = warning if coldest < material.T - _WELL_COLDER else info
    return level("temperature-without-table", text)


def _on_creep(material: Material, hottest: float) -> list[Note]:
    family, _ = family_of(material)
    if hottest <= _CREEP_FROM[family]:
        return []
    metal = "a metal of unknown family" if family == "other" else f"the family '{family}'"
    guess = "" if material.family else f" '{material.name}' names no family, so its modulus was the guide."
    text = (
        f"The temperature reaches {hottest:.4g} C. Above about {_CREEP_FROM[family]:g} C, creep and oxidation matter "
        f"in {metal}. They are not modelled, so slow cycles and dwells may fail far sooner.{guess}"
    )
    return [warning("temperature-creep", text)]


def _on_kelvin(material: Material) -> list[Note]:
    if not looks_like_kelvin(material.temperatures[0]):
        return []
    text = (
        f"The temperatures of '{material.name}' are taken to be in degrees Celsius, but {material.temperatures[0]:g} "
        "looks like kelvin. If it is, the life is far too long: convert each T in the file."
    )
    return [warning("temperature-of-material", text)]
