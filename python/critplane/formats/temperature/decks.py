"""What a deck of Abaqus or CalculiX says of temperatures: their scale, and whether the part has any."""

import re

from critplane.formats.deck import Card, Deck
from critplane.formats.temperature.names import scale_of_file
from critplane.histories.histories import Histories
from critplane.histories.temperatures import has_temperature
from critplane.notes import Note, info, warning
from critplane.spelling import argument
from critplane.units import ABSOLUTE_ZERO, ROOM_TEMPERATURE, SAME_TEMPERATURE, TEMPERATURE_SCALES

NOT_WRITTEN = "temperature-not-written"

# With one of these options, the lines of a card do not hold the temperatures as they act.
_FROM_ELSEWHERE = {"FILE", "INPUT", "USER", "AMPLITUDE", "SUBMODEL"}
# PrePoMax names its system of units in the heading, with that of temperature last.
_SCALE_OF_SYSTEM = re.compile(r"(?i)unit system:\s*(\w+_S_([CKF]))\b")


def on_temperatures(histories: Histories, deck: Deck | None, cure: str, heading: str = "") -> list[Note]:
    """The note that names the scale of the result's temperatures; or one which says that only its deck has any.

    The `cure` tells how to have them written. `heading` is the result's own.
    """
    scale, reason = _scale(deck, heading)
    if has_temperature(histories) or histories.node_temperature is not None:
        return [scale_of_file(scale, reason)] if scale else []
    if deck is None:
        return []
    given = [TEMPERATURE_SCALES[scale or "C"].celsius(value) for value in _prescribed(deck) if value]
    is_unknown = _is_computed(deck)
    if not given and not is_unknown:
        return []
    what = "temperatures" if is_unknown else f"temperatures of up to {max(given):.4g} C"
    text = f"The deck has {what}, but the result has none. {cure} Or give {argument('temperature')} as a number."
    is_harmless = not is_unknown and max(given) <= ROOM_TEMPERATURE + SAME_TEMPERATURE
    return [(info if is_harmless else warning)(NOT_WRITTEN, text)]


def has_gradients(deck: Deck) -> bool:
    """Does any node have a gradient through its shell or beam, beside the temperature of the middle?"""
    return any(any(_values(line)[1:]) for card in deck.each("TEMPERATURE") for line in _lines(card))


def _scale(deck: Deck | None, heading: str) -> tuple[str | None, str]:
    """The scale, if anything tells it, and what does."""
    for card in deck.each("PHYSICALCONSTANTS") if deck else ():
        zero = _number(card.options.get("ABSOLUTEZERO", ""))
        for name, scale in TEMPERATURE_SCALES.items():
            if zero is not None and abs(scale.reading(ABSOLUTE_ZERO) - zero) < 1:
                return name, f"its deck has ABSOLUTE ZERO={zero:g}"
    system = _SCALE_OF_SYSTEM.search(heading + (deck.heading() if deck else ""))
    return (system[2].upper(), f"its heading names the unit system {system[1]}") if system else (None, "")


def _cards(deck: Deck) -> list[Card]:
    initial = [card for card in deck.each("INITIALCONDITIONS") if card.options.get("TYPE") == "TEMPERATURE"]
    return [*initial, *deck.each("TEMPERATURE")]


def _prescribed(deck: Deck) -> set[float]:
    return {value for card in _cards(deck) for line in _lines(card) for value in _values(line)[:1]}


def _is_computed(deck: Deck) -> bool:
    """Are there temperatures whose values the deck does not spell out?"""
    is_solved_for = any(re.search("HEATTRANSFER|TEMPERATURE", step.procedure) for step in deck.steps())
    return is_solved_for or any(card.options.keys() & _FROM_ELSEWHERE for card in _cards(deck))


def _lines(card: Card) -> list[str]:
    """With FILE, the lines hold no temperatures."""
    return [] if "FILE" in card.options else card.lines


def _values(line: str) -> list[float]:
    """The numbers after a line's node or set. A cell that is none counts as 0."""
    return [_number(cell) or 0.0 for cell in line.split(",")[1:]]


def _number(cell: str) -> float | None:
    try:
        return float(cell.lower().replace("d", "e"))
    except ValueError:
        return None
