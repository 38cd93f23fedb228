"""The Material that a deck's built-in keywords describe, and what of them it cannot carry over."""

import re
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from critplane.errors import InputError
from critplane.formats.abaqus.combined_hardening import (
    ByTemperature,
    CombinedHardening,
    NotCarriedOver,
    by_temperature,
    read_hardening,
)
from critplane.formats.abaqus.material_cards import DeckMaterial, deck_materials, one_of
from critplane.material.material import Material, explain, with_tables
from critplane.notes import Note, info, warning
from critplane.spelling import argument
from critplane.units import (
    MPA_PER_UNIT,
    ROOM_TEMPERATURE,
    TEMPERATURE_SCALES,
    stress_unit,
    temperature_scale_name,
)

_CARRIED_OVER = ("ELASTIC", "PLASTIC", "CYCLICHARDENING")
# These do not change the stress that a mechanical strain brings about.
_LEFT_TO_THE_SOLVER = ("DENSITY", "EXPANSION", "CONDUCTIVITY", "SPECIFICHEAT", "INELASTICHEATFRACTION", "DAMPING")
# In MPa. Lead's is 16,000, and magnesium's 45,000; steel's is 29,000 in ksi.
_USUAL_MODULI = (4e4, 2e6)


def material_of_deck(
    file: Path, name: str | None = None, unit: str | None = None, temperature_unit: str | None = None
) -> tuple[Material, list[Note]]:
    """Without a `name`, the only material that yields, or else the only one. Units are MPa and Celsius by default."""
    materials = deck_materials(file)
    yielding = [material for material in materials if material.card("PLASTIC")]
    chosen = one_of(materials if name else yielding or materials, name)
    notes = _notes_on_other_cards(chosen)
    if name is None and len(materials) > 1:
        notes.append(info("deck-material", f"Took {chosen.name}, the only material of the deck that has *PLASTIC."))
    elastic = _elastic(chosen)
    hardening = None
    plastic = chosen.card("PLASTIC")
    try:
        hardening = plastic and read_hardening(chosen, plastic)
        losses = hardening.what_is_lost() if hardening else []
    except NotCarriedOver as reason:
        losses = [f"The plasticity is not carried over. {reason}"]
    notes += [warning("not-carried-over", text) for text in losses]
    if unit is None and not _USUAL_MODULI[0] < elastic.values[0, 0] < _USUAL_MODULI[1]:
        raise chosen.fault(
            f"has E = {elastic.values[0, 0]:g}, which is no usual metal's in MPa. Give {argument('unit')}."
        )

    to_mpa = MPA_PER_UNIT[stress_unit(unit or "MPa")]
    scale_name = temperature_scale_name(temperature_unit) if temperature_unit else _scale_of_deck(chosen)
    tables = [elastic, *(hardening.tables if hardening else [])]
    # Abaqus ignores the temperature of a single row.
    readings = sorted({float(each) for table in tables if len(table.values) > 1 for each in table.temperatures})
    if readings and temperature_unit is None:
        text = f"Temperatures are taken to be in {scale_name}. Otherwise give {argument('temperature_unit')}."
        notes.append(info("temperature-unit", text))
    scale = TEMPERATURE_SCALES[scale_name]
    about = {"name": chosen.name, "source": f"The material {chosen.name} of {file.name}"}
    about["remark"] = " ".join(note for note in notes if note.is_warning)
    try:
        at_each = [
            Material.model_validate(
                {key: text for key, text in about.items() if text}
                | {"T": round(scale.celsius(reading), 6)}
                | _sections(elastic, hardening, reading, to_mpa)
            )
            for reading in readings or [scale.reading(ROOM_TEMPERATURE)]
        ]
        own = min(at_each, key=lambda material: abs(material.T - ROOM_TEMPERATURE))
        return with_tables(own, [other for other in at_each if other is not own]), notes
    except ValidationError as error:
        raise InputError(f"{file}: the material {chosen.name}: {explain(error)}") from None


def _elastic(material: DeckMaterial) -> ByTemperature:
    card = material.card("ELASTIC")
    if card is None:
        raise material.fault("has no *ELASTIC." + (" It is a UMAT's." if material.card("USERMATERIAL") else ""))
    if card.options.get("TYPE", "ISOTROPIC") != "ISOTROPIC":
        raise material.fault(f"has *ELASTIC, TYPE={card.options['TYPE']}. Only an isotropic one can be carried over.")
    return by_temperature(material, card, 2)


def _sections(
    elastic: ByTemperature, hardening: CombinedHardening | None, reading: float, to_mpa: float
) -> dict[str, Any]:
    E, nu = elastic.at(reading).tolist()
    sections = {"elastic": {"E": E * to_mpa, "nu": nu}}
    if hardening:
        sections["plasticity"] = hardening.plasticity(reading, to_mpa)
    return {name: {key: _rounded(value) for key, value in section.items()} for name, section in sections.items()}


def _rounded(value: float | list[float]) -> Any:
    """Without the last digits that a division leaves."""
    return [_rounded(each) for each in value] if isinstance(value, list) else float(f"{value:.10g}")


def _scale_of_deck(material: DeckMaterial) -> str:
    """Only a deck's absolute zero tells its scale."""
    for card in material.deck.each("PHYSICALCONSTANTS"):
        if "ABSOLUTEZERO" in card.options:
            (zero,) = material.deck.numbers(card, [card.options["ABSOLUTEZERO"]])
            return "K" if zero == 0 else "F" if zero < -400 else "C"
    return "C"


def _notes_on_other_cards(material: DeckMaterial) -> list[Note]:
    notes = []
    for keyword in dict.fromkeys(card.keyword for card in material.cards):
        # As the deck spells it, with its blanks.
        typed = re.search(rf"(?im)^\*\s*{' *'.join(map(re.escape, keyword))}", material.deck.text)
        name = typed[0].upper() if typed else f"*{keyword}"
        if keyword in _LEFT_TO_THE_SOLVER:
            notes.append(info("left-to-solver", f"{name} is not carried over. Keep it in the deck, beside the UMAT."))
        elif keyword not in _CARRIED_OVER:
            notes.append(warning("not-carried-over", f"{name} is not carried over: the model has no such term."))
    plastic = material.card("PLASTIC")
    if material.card("CYCLICHARDENING") and not (plastic and plastic.options.get("HARDENING") == "COMBINED"):
        notes.append(warning("not-carried-over", "*CYCLIC HARDENING is not carried over: it needs HARDENING=COMBINED."))
    return notes
