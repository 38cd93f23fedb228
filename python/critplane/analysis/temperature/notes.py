"""What is to be said of a part's temperatures, and the refusal of those above a material's tables."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from critplane.analysis.part import Part
from critplane.fatigue.assess import Results
from critplane.fatigue.assessment import Assessment
from critplane.fatigue.temperature.notes import notes_on_temperature, refuse_above_tables
from critplane.histories.histories import Histories
from critplane.histories.points import place_of
from critplane.histories.temperatures import extremes_by_point, has_temperature
from critplane.material.material import Material
from critplane.notes import Note, distinct, info, warning
from critplane.tensors import Floats, Integers
from critplane.units import SAME_TEMPERATURE

# What the safety factors against the fatigue limit read.
_SYMBOLS_OF_LIMITS = ("f", "t", "sf", "tf")
# Over so many degrees a metal expands by about 1e-4, which shows in a life.
_TELLING_SWING = 10.0


def refuse_too_hot(part: Part) -> None:
    """Raise if a point gets hotter than the tables of its material."""
    if part.temperatures is None:
        return
    hottest = part.temperatures.hottest
    for material, points in _by_material(part):
        point = int(points[hottest[points].argmax()])
        has_one_place = hottest[points].min() < hottest[point]
        refuse_above_tables(material, float(hottest[point]), place_of(part.histories, point) if has_one_place else "")


def on_unchecked_strain(result: Histories) -> list[Note]:
    """With one normal strain, as from an extensometer, thermal strain cannot be told from plastic strain."""
    if not has_temperature(result):
        return []
    has_one = np.isfinite(result.frame(0)[1][:, :3]).sum(axis=1) == 1
    if not has_one.any():
        return []
    coldest, hottest = extremes_by_point(result)
    if (hottest - coldest)[has_one].max() <= _TELLING_SWING:
        return []
    text = (
        "The temperature changes, and with one normal strain its thermal part cannot be found. That strain is taken "
        "to be the mechanical one. If it is the total, the life is wrong: subtract the thermal expansion first."
    )
    return [warning("strain-taken-as-mechanical", text)]


def with_temperatures(part: Part, results: Results, curve: str | None, infinite_life: bool = False) -> Results:
    """The assessments of all points, each with its temperatures and with the notes on those of the whole part.

    Their own notes on temperature are of some points at a time, and of materials whose tables have been worked on.
    `curve` is the option of that name.
    """
    if part.temperatures is None:
        return results
    notes = _notes_on(part, results, curve, infinite_life)
    return {name: _with_notes(found, part.temperatures.hottest, notes) for name, found in results.items()}


def point_with_temperature(part: Part, found: Assessment, point: int, curve: str | None) -> Assessment:
    """As `with_temperatures`, for the assessment of one point."""
    if part.temperatures is None:
        return found
    notes = _notes_on(part, {found.criterion: found}, curve, infinite_life=False)
    return _with_notes(found, part.temperatures.hottest[[point]], notes)


def _with_notes(found: Assessment, hottest: Floats, notes: list[Note]) -> Assessment:
    others = [note for note in found.notes if not note.code.startswith("temperature")]
    temperature = hottest if found.temperature is None else found.temperature
    return replace(found, temperature=temperature, notes=distinct([*notes, *others]))


def _notes_on(part: Part, results: Results, curve: str | None, infinite_life: bool) -> list[Note]:
    """For each material, over all its points."""
    assert part.temperatures is not None
    symbols = {name: tuple(found.constants) for name, found in results.items()}
    # The hot spots get a safety factor even if nobody asks for infinite life.
    symbols |= {"": _SYMBOLS_OF_LIMITS if infinite_life else ("f", "t")}
    notes = []
    for material, points in _by_material(part):
        coldest = float(part.temperatures.coldest[points].min())
        hottest = float(part.temperatures.hottest[points].max())
        notes += notes_on_temperature(material, coldest, hottest, symbols, curve)
        notes += _on_cold_sections(part, material, hottest)
    return notes


def _by_material(part: Part) -> Iterator[tuple[Material, Integers]]:
    """Each material as it was given, with its tables, and its points."""
    materials = [region.given_material for region in part.regions]
    material_of = np.array([materials.index(material) for material in materials])[part.region_of]
    for number in np.flatnonzero(np.bincount(material_of)):
        yield materials[number], np.flatnonzero(material_of == number)


def _on_cold_sections(part: Part, material: Material, hottest: float) -> list[Note]:
    """The sections that only a job reads, where the tables change others and leave these out."""
    own = material.at(material.T)
    hot = material.at(hottest)
    if hottest <= material.T + SAME_TEMPERATURE or hot.model_dump(exclude={"T"}) == own.model_dump(exclude={"T"}):
        return []
    given = {section for table in material.temperature for section in table.changes}
    opening = f"The tables of '{material.name}' leave out"
    notes = []
    section = "plasticity" if part.notch == "incremental" and material.plasticity else "cyclic"
    if part.notch != "none" and section not in given:
        text = (
            f"{opening} [{section}], so the notch correction yields as at {material.T:g} C. A hot metal is softer, and "
            "the life may be too long. Give it in the tables, even if it is the same."
        )
        notes.append(warning("temperature-table-incomplete", text))
    if "strength" not in given and (material.strength.sy or material.strength.su):
        text = f"{opening} [strength], so the static checks are against the strengths at {material.T:g} C."
        notes.append(info("temperature-static", text))
    return notes
