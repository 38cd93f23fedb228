"""What a material's [[temperature]] tables leave out, and so keep at its cold value."""

from collections.abc import Collection, Iterator, Mapping

from critplane.material.material import Material
from critplane.material.sections import FittedCurve
from critplane.material.temperature_tables import Constants, TemperatureTable
from critplane.notes import Note, info, warning
from critplane.units import SAME_TEMPERATURE

# So many degrees above the hottest table are rounding, or a solver's noise.
ROUNDING = 0.5
# Over so many degrees, the modulus of a metal falls by some 5 %.
_MODULUS_FALLS = 150.0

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


def on_gaps_in_tables(
    material: Material, coldest: float, hottest: float, symbols: Symbols | None, curve: str | None
) -> list[Note]:
    """For the tables that a load uses. Without `symbols`, all constants are taken to be read."""
    notes = []
    for table in _tables_in_use(material, coldest, hottest):
        notes += _on_left_out(material, table, symbols, curve)
        notes += _on_falling_back(material, table)
    return [*notes, *_on_cold_modulus(material, hottest)]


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


def _on_cold_modulus(material: Material, hottest: float) -> list[Note]:
    is_given = any(table.elastic for table in material.temperature)
    if is_given or not material.strain_life or hottest <= material.T + _MODULUS_FALLS:
        return []
    text = (
        f"The tables of '{material.name}' keep E as it is at {material.T:g} C. A hot metal's is lower, so a life that "
        "is worked out from stresses may be several times too long."
    )
    return [info("temperature-modulus", text)]


def _strengths_left_out(material: Material, changes: Constants, symbols: Symbols | None) -> Iterator[str]:
    for key in ("sy", "su"):
        is_read = symbols is not None and any(key in read for read in symbols.values())
        if is_read and getattr(material.strength, key) and key not in changes.get("strength", ()):
            yield f"[strength] {key}"


def _curves_left_out(material: Material, changes: Constants, symbols: Symbols | None) -> Iterator[str]:
    for name, section, keys in _CURVES_AND_LIMITS:
        is_given = any(getattr(getattr(material, section), key, None) is not None for key in keys)
        is_read = symbols is None or any(keys.intersection(read) for read in symbols.values())
        if not (is_given and is_read):
            continue
        left_out = keys - changes.get(section, {}).keys()
        if left_out == keys:
            yield name
        elif "strength" in changes:
            # A curve's own strength does not stay as it is while the metal's changes.
            yield from (f"[{section}] {key}" for key in sorted(left_out & {"sf", "tf"}))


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
