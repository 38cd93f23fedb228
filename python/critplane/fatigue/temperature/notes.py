"""What is to be said of a material at the temperatures of a load, and the refusal of those above its tables."""

from collections.abc import Collection, Iterator, Mapping

from critplane.errors import InputError
from critplane.material.families import Family, family_of
from critplane.material.material import Material
from critplane.material.sections import FittedCurve
from critplane.material.temperature_tables import Constants, TemperatureTable
from critplane.notes import Note, info, warning
from critplane.spelling import argument
from critplane.units import SAME_TEMPERATURE, looks_like_kelvin

# So many degrees above the hottest table are rounding, or a solver's noise.
ROUNDING = 0.5
# A part that is so many degrees hotter than a material's only constants, or so many colder, is warned of.
_WELL_HOTTER = 50.0
_WELL_COLDER = 100.0
# Over so many degrees, the modulus of a metal falls by some 5 %.
_MODULUS_FALLS = 150.0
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

# Each life curve and limit: its name in a message, its section, and its keys.
_CURVES_AND_LIMITS = (
    ("[strain_life]", "strain_life", {"sf", "b", "ef", "c"}),
    ("[shear_strain_life]", "shear_strain_life", {"tf", "b0", "gf", "c0"}),
    ("[stress_life] sf and b", "stress_life", {"sf", "b"}),
    ("[stress_life] tf and b0", "stress_life", {"tf", "b0"}),
    ("[fatigue_limit] f", "fatigue_limit", {"f"}),
    ("[fatigue_limit] t", "fatigue_limit", {"t"}),
)

# For each criterion by its name, the symbols of the constants that it reads, as in `Assessment.constants`.
Symbols = Mapping[str, Collection[str]]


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
    for table in _tables_in_use(material, coldest, hottest):
        notes += _on_left_out(material, table, symbols, curve)
        notes += _on_falling_back(material, table)
    return [*notes, *_on_kelvin(material), *_on_cold_modulus(material, hottest), *_on_creep(material, hottest)]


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


def _on_cold_modulus(material: Material, hottest: float) -> list[Note]:
    is_given = any(table.elastic for table in material.temperature)
    if is_given or not material.strain_life or hottest <= material.T + _MODULUS_FALLS:
        return []
    text = (
        f"The tables of '{material.name}' keep E as it is at {material.T:g} C. A hot metal's is lower, so a life that "
        "is worked out from stresses may be several times too long."
    )
    return [info("temperature-modulus", text)]


def _on_falling_back(material: Material, table: TemperatureTable) -> list[Note]:
    """A key that a table on the way changes, and that this one leaves out, returns to the file's own value."""
    low, high = sorted([material.T, table.T])
    on_the_way = [other for other in material.temperature if low < other.T < high]
    forgotten = {
        f"[{section}] {key}": None
        for other in on_the_way
        for section, keys in other.changes.items()
        for key in keys
        if key not in table.changes.get(section, ()) and _differs(material, other, section, key)
    }
    if not forgotten:
        return []
    text = (
        f"The table of '{material.name}' at {table.T:g} C leaves out {', '.join(forgotten)}, which a nearer table "
        f"changes. They return to their values at {material.T:g} C, so the life may be too long. Give them too."
    )
    return [warning("temperature-table-incomplete", text)]


def _differs(material: Material, table: TemperatureTable, section: str, key: str) -> bool:
    return bool(table.changes[section][key] != material.model_dump(include={section})[section].get(key))


def _tables_in_use(material: Material, coldest: float, hottest: float) -> list[TemperatureTable]:
    """Those that bracket the temperatures or lie among them; none if the load stays near the file's own T."""
    if max(hottest - material.T, material.T - coldest) <= SAME_TEMPERATURE:
        return []
    given = material.temperatures
    low = max((each for each in given if each <= coldest + ROUNDING), default=given[0])
    high = min((each for each in given if each >= hottest - ROUNDING), default=given[-1])
    return [table for table in material.temperature if low <= table.T <= high]


def _on_left_out(material: Material, table: TemperatureTable, symbols: Symbols | None, curve: str | None) -> list[Note]:
    """A table that changes nothing says that all constants hold there. Any other may have overlooked some."""
    if material.at(table.T).model_dump(exclude={"T"}) == material.at(material.T).model_dump(exclude={"T"}):
        return []
    left_out = [
        *_curves_left_out(material, table.changes, symbols),
        *_own_constants_left_out(material, table.criteria or {}, symbols, curve),
    ]
    if material.knee and not table.knee:
        left_out.append("[knee]")
    strengths = [*_strengths_left_out(material, table.changes, symbols)]
    if not left_out and not strengths:
        return []
    text = (
        f"The table of '{material.name}' at {table.T:g} C leaves out {', '.join([*left_out, *strengths])}. The values "
        f"at {material.T:g} C were used in their place, so the life may be too long. Give them in that table, even if "
        "they are the same."
    )
    # A strength only weights a criterion's terms, and the curves still have the say.
    level = warning if left_out else info
    return [level("temperature-table-incomplete", text)]


def _strengths_left_out(material: Material, changes: Constants, symbols: Symbols | None) -> Iterator[str]:
    for key in ("sy", "su"):
        is_read = symbols is not None and any(key in read for read in symbols.values())
        if is_read and getattr(material.strength, key) and key not in changes.get("strength", ()):
            yield f"[strength] {key}"


def _curves_left_out(material: Material, changes: Constants, symbols: Symbols | None) -> Iterator[str]:
    for name, section, keys in _CURVES_AND_LIMITS:
        is_given = any(getattr(getattr(material, section), key, None) is not None for key in keys)
        is_read = symbols is None or any(keys.intersection(read) for read in symbols.values())
        if is_given and is_read and keys.isdisjoint(changes.get(section, ())):
            yield name


def _own_constants_left_out(
    material: Material, changes: Mapping[str, Constants], symbols: Symbols | None, curve: str | None
) -> Iterator[str]:
    """The numbers and the fitted curves under [criteria]."""
    kinds = (float, FittedCurve) if curve in (None, "fitted") else (float,)
    for name, constants in material.criteria.items():
        keys = [
            key for key, value in constants.items() if isinstance(value, kinds) and key not in changes.get(name, ())
        ]
        if keys and (symbols is None or name in symbols):
            yield f"[criteria.{name}] {' and '.join(keys)}"
