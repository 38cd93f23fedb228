"""Warnings of where a fitted material may be wrong at one of its temperatures."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from critplane.calibration.constants import fitted_curves
from critplane.calibration.temperatures.groups import degrees
from critplane.calibration.temperatures.series import Series
from critplane.calibration.work import Work
from critplane.material.knee import bend_of
from critplane.material.material import Material
from critplane.notes import Note, warning
from critplane.units import SAME_TEMPERATURE

# What changes with temperature in every metal.
_CHANGING = ("elastic", "strength", "strain_life", "shear_strain_life", "cyclic", "plasticity", "fatigue_limit")
# At this life, a hot curve whose stress is above the coldest one's by this factor is in doubt.
_LONG_LIFE = 1e6
_STRONGER = 1.05


def doubts(series: Series, materials: Mapping[Work, Material]) -> list[Note]:
    """`materials` has the finished one of each temperature, from the coldest on."""
    return [*_unchanged(series, materials), *_kept_tables(series), *_stronger_when_hot(materials)]


def _unchanged(series: Series, materials: Mapping[Work, Material]) -> Iterator[Note]:
    """A warning of the given parts that are in force at a temperature for which they were not given."""
    stale: dict[str, list[float]] = {}
    for material in materials.values():
        new = _parts(material)
        for part, old in _parts(series.start.at(material.T)).items():
            is_away = abs(series.given_at(part, material.T) - material.T) > SAME_TEMPERATURE
            if is_away and old and _is_same(old, new.get(part, {})):
                stale.setdefault(part, []).append(material.T)
    for where in dict.fromkeys(map(degrees, stale.values())):
        parts = [part for part, temperatures in stale.items() if degrees(temperatures) == where]
        names = ", ".join("E and nu of [elastic]" if part == "elastic" else f"[{part}]" for part in parts)
        text = (
            f"'{series.start.name}' does not give {names} at {where}, so the values of another temperature are used "
            "unchanged, which can make hot lives too long. Give them in [[temperature]] tables of the material; or set "
            "its T, if its constants are those of the tests' temperature."
        )
        yield warning("test-temperature", text)


def _parts(material: Material) -> dict[str, dict[str, Any]]:
    sections = {part: getattr(material, part) for part in _CHANGING}
    sections |= {f"{name}.curve": curve for name, curve in fitted_curves(material).items()}
    return {part: section.model_dump(exclude_none=True) for part, section in sections.items() if section}


def _is_same(old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    """But for rounding."""
    return all(key in new and np.allclose(value, new[key], rtol=1e-4, atol=0) for key, value in old.items())


def _kept_tables(series: Series) -> Iterator[Note]:
    untested = [work.material.T for work in series.works if not work.has_data]
    if series.tabulated - {"elastic", "strength"} and 0 < len(untested) < len(series.works):
        text = (
            f"No test is at {degrees(untested)}, so what '{series.start.name}' gives there is kept, whatever the tests "
            "have changed at other temperatures. Check that the tables still agree with one another."
        )
        yield warning("kept-tables", text)


def _stronger_when_hot(materials: Mapping[Work, Material]) -> Iterator[Note]:
    """Short lives do not tell the elastic line well, and a fit may lift it above a colder one."""
    coldest = next(iter(materials.values()))
    doubtful = [
        material.T
        for work, material in materials.items()
        if "strain_life" in work.parts("fitted")
        and all((test.life or 0) < _LONG_LIFE for test in work.curve_tests("push-pull"))
        and _long_life_stress(material) > _STRONGER * _long_life_stress(coldest)
    ]
    if doubtful:
        text = (
            f"At {degrees(doubtful)}, the push-pull curve is stronger at long lives than at {degrees([coldest.T])}, "
            "and no test lasted long enough to show that. Lives beyond the tests' may be far too long, and estimated "
            "stresses too high. Give E at each temperature, and measured stresses or longer tests."
        )
        yield warning("stronger-when-hot", text)


def _long_life_stress(material: Material) -> float:
    curve = material.strain_life
    assert curve is not None
    return float(curve.sf * (2 * bend_of(material).straightened(np.array(_LONG_LIFE))) ** curve.b)
