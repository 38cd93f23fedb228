"""What files call a temperature, and how they name its scale."""

import re
import unicodedata
from collections.abc import Collection

from critplane.errors import InputError, unknown
from critplane.notes import Note, info, warning
from critplane.spelling import argument
from critplane.units import TEMPERATURE_SCALES

# The codes of the notes by which a reader names the scale of values that are not converted yet, with that scale.
SCALES_OF_FILES = {f"temperature-in-{scale}": scale for scale in TEMPERATURE_SCALES}
# The code of the note which says that the scale is known, and that the values are in Celsius now.
TEMPERATURE_CONVERTED = "temperature-converted"
NOT_READ = "temperature-not-read"
SCALE_WORDS = {"C": "degrees Celsius", "K": "kelvin", "F": "degrees Fahrenheit"}

_SCALE = r"(?:deg(?:rees?)? ?|o)?(?P<scale>c|k|f|celsius|centigrade|kelvin|fahrenheit)"
# The best first.
_USUAL_STEMS = ("temperatures?|temperatur", "temp", "ndtemp|nt|nt11|(nodal|node|metal|body) ?temp(erature)?s?", "t")
# Such as wallTemp, T_solid, Tmetal, and Ansys's BFE.
_LIKELY = re.compile(r"\btemp(erature)?s?\b|^t ?(metal|solid|wall|surf|body|part|struct)|^bfe\b")
# ODB2VTK adds to each name where its values lie.
_PLACE = r"(?: integration ?points.*| centroid.*)?"


def scale_named(unit: str) -> str | None:
    """The key in TEMPERATURE_SCALES for a unit such as °C, degF or kelvin; None for any other."""
    match = re.fullmatch(_SCALE, _words(unit))
    return match["scale"][0].upper() if match else None


def scale_in_name(name: str) -> str | None:
    """The scale with which a name ends, as in T_K, TempC or 'metal temperature [F]'."""
    match = re.fullmatch(rf"(?:.* |temp|temperature){_SCALE}", _words(name))
    return match["scale"][0].upper() if match else None


def usual_temperatures(names: Collection[str]) -> list[str]:
    """Those of the names that are usual for a temperature, the best first. A small t is a time or a thickness."""
    patterns = [rf"(?:{stem})(?:{' ' if stem == 't' else ' ?'}(?:in )?{_SCALE})?{_PLACE}" for stem in _USUAL_STEMS]
    by_place = sorted((name for name in names if name != "t"), key=lambda name: "centroid" in name.lower())
    return [name for pattern in patterns for name in by_place if re.fullmatch(pattern, _words(name))]


def temperature_among(names: Collection[str], asked: str | None) -> str | None:
    """The name that is asked for, in any letter case; or else the most usual one, if there is any."""
    if asked is None:
        return next(iter(usual_temperatures(names)), None)
    found = [name for name in names if name == asked] or [name for name in names if name.lower() == asked.lower()]
    if not found:
        raise InputError(f"{argument('temperature')}: {unknown('field', asked, names)}")
    return found[0]


def on_field(name: str | None, names: Collection[str]) -> list[Note]:
    """The scale that the field's name tells. If none is read, a warning of any of the `names` that may be one."""
    if name is not None:
        scale = scale_in_name(name)
        return [scale_of_file(scale, f"the field is called {name}")] if scale else []
    likely = [own for own in names if _LIKELY.search(_words(own)) and not _is_derived(own)]
    if not likely:
        return []
    text = (
        f"The field {likely[0]} is not taken for the temperature. If it is, give {argument('temperature', likely[0])}."
    )
    return [warning(NOT_READ, text)]


def scale_of_file(scale: str, reason: str) -> Note:
    """The note by which a reader has its temperatures converted. The `reason` is a clause."""
    return info(f"temperature-in-{scale}", f"The file's temperatures are in {SCALE_WORDS[scale]}: {reason}.")


def _is_derived(name: str) -> bool:
    return bool(re.search("grad|rate|flux|ref|error|resid", name.lower()))


def _words(name: str) -> str:
    """In lower case, with single blanks in the place of punctuation and between words that capitals set apart."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))
