"""The materials of a part: where their curves come from, and their constants by name."""

from typing import NamedTuple

import numpy as np

from critplane.analysis.part import Region
from critplane.analysis.result import LifeResult
from critplane.fatigue.assessment import Assessment
from critplane.material.material import Material
from critplane.material.scatter import life_scatter, rests_on_estimate
from critplane.report.page import wording

# Each section's title, and for each key its name, symbol and unit. Symbols are those that the notes use.
_SECTIONS = {
    "Elasticity and strength": [
        ("elastic", "E", "Young's modulus", "MPa"),
        ("elastic", "nu", "Poisson's ratio", ""),
        ("strength", "sy", "Yield strength", "MPa"),
        ("strength", "su", "Tensile strength", "MPa"),
        ("strength", "RA", "Reduction of area", ""),
        ("strength", "HB", "Brinell hardness", ""),
    ],
    "Cyclic stress-strain curve": [
        ("cyclic", "K", "Cyclic strength coefficient", "MPa"),
        ("cyclic", "n", "Hardening exponent", ""),
    ],
    "Life curve in push-pull": [
        ("strain_life", "sf", "Strength coefficient", "MPa"),
        ("strain_life", "b", "Strength exponent", ""),
        ("strain_life", "ef", "Ductility coefficient", ""),
        ("strain_life", "c", "Ductility exponent", ""),
        ("stress_life", "sf", "Strength coefficient", "MPa"),
        ("stress_life", "b", "Strength exponent", ""),
    ],
    "Life curve in torsion": [
        ("shear_strain_life", "tf", "Strength coefficient", "MPa"),
        ("shear_strain_life", "b0", "Strength exponent", ""),
        ("shear_strain_life", "gf", "Ductility coefficient", ""),
        ("shear_strain_life", "c0", "Ductility exponent", ""),
        ("stress_life", "tf", "Strength coefficient", "MPa"),
        ("stress_life", "b0", "Strength exponent", ""),
    ],
    "Long lives, notches and scatter": [
        ("fatigue_limit", "f", "Fatigue limit in push-pull", "MPa"),
        ("fatigue_limit", "t", "Fatigue limit in torsion", "MPa"),
        ("", "endurance_limit", "Life at the fatigue limit", "cycles"),
        ("knee", "N", "Life at the knee", "cycles"),
        ("knee", "b", "Exponent beyond the knee", ""),
        ("notch", "L", "Critical distance", "mm"),
        ("scatter", "s", "Standard deviation of log life", ""),
    ],
}
_DERIVED = {"G": ("Shear modulus", "MPa")}


class Origin(NamedTuple):
    """`kind` is Measured, Given or Estimated, and `meaning` says what that amounts to."""

    name: str
    kind: str
    meaning: str


class Constant(NamedTuple):
    """`used` is the value after finish, roughness and least values, and is empty where that is the `given` one."""

    name: str
    symbol: str
    given: str
    used: str
    unit: str


class RegionSheet(NamedTuple):
    """A region's material, the `place` where it applies, and its constants under the titles of their `sections`.

    `temperature` is that at which those constants hold, and `span` the least and the highest of the region's points.
    """

    region: Region
    place: str
    origin: Origin
    sections: dict[str, list[Constant]]
    temperature: float
    span: tuple[float, float] | None


def origin_of(material: Material) -> Origin:
    """Curves count as measured only if the material records that there are tests behind them."""
    if rests_on_estimate(material):
        meaning = "The life curves rest on an estimate from the static strength, and not on fatigue tests."
        return Origin(material.name, "Estimated", meaning)
    if _is_fitted(material):
        return Origin(material.name, "Measured", "The life curves were fitted to fatigue tests.")
    if material.scatter and material.scatter.tests:
        return Origin(material.name, "Measured", f"Its file states {material.scatter.tests} fatigue tests behind it.")
    return Origin(material.name, "Given", "The life curves were entered as constants, with no record of the tests.")


def sheets_of(result: LifeResult) -> list[RegionSheet]:
    """One for each region that has points, with that of the shortest life first."""
    part = result.part
    governing = part.region_of[result.leading.worst]
    numbers = sorted(np.flatnonzero(np.bincount(part.region_of)), key=lambda number: number != governing)
    rest = "The rest of the part" if len(numbers) > 1 else "The whole part"
    sheets = []
    for number in numbers:
        members = np.flatnonzero(part.region_of == number)
        region = _as_used_at(result, result.leading, int(members[result.leading.life[members].argmin()]))
        span = None
        if part.temperatures is not None:
            span = float(part.temperatures.coldest[members].min()), float(part.temperatures.hottest[members].max())
        place = ", ".join(region.sets) or rest
        origin = origin_of(part.regions[number].given_material)
        sheets.append(RegionSheet(region, place, origin, _sections(region), region.smooth_material.T, span))
    return sheets


def _as_used_at(result: LifeResult, found: Assessment, point: int) -> Region:
    """The point's region, with its materials at the temperature of the point's curve."""
    region = result.part.regions[int(result.part.region_of[point])]
    return region.at(None if found.temperature is None else float(found.temperature[point]))


def constants_of_criteria(result: LifeResult) -> dict[str, list[Constant]]:
    """Each criterion's constants at its worst point, but for those that stand in that point's material sheet."""
    named = {key: (name, unit) for rows in reversed(_SECTIONS.values()) for _, key, name, unit in rows} | _DERIVED
    tables: dict[str, list[Constant]] = {}
    for criterion, found in result.results.items():
        region = _as_used_at(result, found, found.worst)
        listed = {(own.symbol, own.used or own.given) for section in _sections(region).values() for own in section}
        for symbol, value in found.constants.items():
            text = value if isinstance(value, str) else wording.number(value)
            name, unit = named.get(symbol, ("Coefficient in the criterion's formula", ""))
            if (symbol, text) not in listed:
                tables.setdefault(criterion, []).append(Constant(name, symbol, text, "", unit))
    return tables


def _is_fitted(material: Material) -> bool:
    """Files that `fit` wrote before it stored the number of tests say so in their remark alone."""
    _, mark, rest = (material.remark or "").rpartition("Fitted: ")
    sections = rest.partition(".")[0].split(", ")
    return bool(mark) and ("strain_life" in sections or "stress_life" in sections)


def _sections(region: Region) -> dict[str, list[Constant]]:
    sections: dict[str, list[Constant]] = {}
    for title, rows in _SECTIONS.items():
        for section, key, name, unit in rows:
            given = _value(region.smooth_material, section, key)
            used = _value(region.material, section, key)
            if given and section == "scatter":
                used = wording.number(life_scatter(region.smooth_material)[0])
            if given or used:
                constant = Constant(name, key if section else "", given, "" if used == given else used, unit)
                sections.setdefault(title, []).append(constant)
    return sections


def _value(material: Material, section: str, key: str) -> str:
    value = getattr(getattr(material, section) if section else material, key, None)
    return "" if value is None else wording.number(value)
