"""Numbers and notes as a document prints them: powers of ten, and words in place of options and keys."""

import math
import re

from critplane.text_tables import life_text

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_EXPONENT_FORM = re.compile(r"(?<![\w.])\d(\.\d+)?e[+-]\d\d+(?!\w|\.\w)")

# What an option, or an option with a value, is called in an engineer's words.
PHRASES: dict[tuple[str, str | None], str] = {
    ("notch", None): "a notch correction",
    ("notch", "none"): "no notch correction",
    ("notch", "neuber"): "Neuber's rule",
    ("notch", "glinka"): "Glinka's rule",
    ("notch", "incremental"): "the incremental notch correction",
    ("support", None): "notch support",
    ("support", "none"): "no notch support",
    ("support", "gradient"): "notch support by the stress gradient",
    ("support", "point"): "notch support by the point method",
    ("support", "line"): "notch support by the line method",
    ("below_limit", None): "the rule below the fatigue limit",
    ("below_limit", "elementary"): "the elementary form of Miner's rule",
    ("below_limit", "haibach"): "Haibach's rule",
    ("below_limit", "original"): "the original form of Miner's rule",
    ("critical_distance", None): "the critical distance",
    ("no_screen", None): "an analysis without screening",
    ("no_surface", None): "an analysis without values at the surface",
    ("stress_only", None): "an analysis of the stresses alone",
    ("infinite_life", None): "an assessment for infinite life",
    ("survival", None): "a probability of survival",
    ("confidence", None): "a confidence level",
    ("damage_sum", None): "an allowed damage sum",
    ("target_life", None): "a target life",
    ("roughness", None): "the roughness",
    ("finish", None): "the finish factor",
    ("exclude", None): "the exclusion of element sets",
    ("constrained", None): "a list of constrained sets",
    ("criteria", None): "the list of criteria",
    ("unit", None): "the stated unit",
    ("temperature", None): "the stated temperature",
    ("temperature_unit", None): "the stated unit of temperature",
    ("cycle_temperature", None): "the choice of a cycle's temperature",
}
# Any other option is named as a setting.
_SETTINGS = {
    "no_check": "no check against Hooke's law",
    "once": "load that happens once",
    "count": "counting method",
    "plane": "plane rule",
    "curve": "life curve",
    "gate": "gate for small cycles",
    "define": "own criteria",
    "order": "order of components",
    "shear": "kind of shear strain",
    "time": "window of time",
    "frames": "window of frames",
    "symmetry": "planes of symmetry",
    "channels": "load channels",
    "unit": "unit of stress",
}
_KEYS = {
    "shear_strain_life": "the torsion life curve",
    "strain_life": "the push-pull life curve",
    "stress_life": "the S-N curve",
    "fatigue_limit": "the fatigue limit",
    "endurance_limit": "the endurance limit",
    "failure_mode": "the failure mode",
    "[cyclic]": "the cyclic stress-strain curve",
    "[scatter]": "the material's scatter",
    "[knee]": "the knee of the life curve",
    "[notch]": "the material's notch data",
    "[strength]": "the material's strengths",
    "[[temperature]]": "temperature",
    "[plasticity]": "the plasticity model",
}
_OPTIONS = "|".join(
    sorted({*_SETTINGS, *(name for name, _ in PHRASES), r"(?:block|shear|strain|stress)_[a-z]+", "step", "sets"})
)
_WORDS = {value for _, value in PHRASES if value} | {"tensor", "engineering", "cycle", "rainflow", "max-damage"}
# After a flag, only these can be told from the sentence's next word.
_FLAG_VALUE = rf"(?:{'|'.join(sorted(_WORDS))}|[kMG]?Pa|[kp]si|%|[\dAB:](?:[\w:,.]*[\w:])?)(?![\w-])"
# The three forms of `spelling.argument`: --strain-unit %, `strain_unit` and strain_unit='%'.
_SPELLINGS = (
    re.compile(rf"(?<![\w-])--(?P<name>{_OPTIONS.replace('_', '-')})(?![\w-])(?: (?P<value>{_FLAG_VALUE}))?"),
    re.compile(rf"`(?P<name>{_OPTIONS})`(?P<value>)"),
    re.compile(rf"(?<![\w-])(?P<name>{_OPTIONS})=(?:True\b|(?P<value>'[^']*'|\d+(?:\.\d+)?))"),
)
_KEY = re.compile(rf"(?<![\w/])\[?({'|'.join(re.escape(key) for key in _KEYS)})(?!\w|\.\w)\]?")
# It tells the analyst how to overrule a default, which is nothing to the reader.
_OVERRULING = re.compile(r" \(\S+ says otherwise\)")


def life(value: float) -> str:
    """A life as the command line prints it, but with a power of ten in place of an exponent."""
    return with_power(life_text(value))


def number(value: float, digits: int = 4) -> str:
    """So many significant digits, with a true minus sign. Whole numbers under ten million are written out."""
    if math.isinf(value):
        return "infinite"
    text = f"{value:.0f}" if 10**digits <= abs(value) + 0.5 < 1e7 else f"{value + 0.0:.{digits}g}"
    return with_power(text).replace("-", "\N{MINUS SIGN}")


def fixed(value: float, decimals: int = 2) -> str:
    """So many decimals, and no sign on what rounds to zero."""
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def factor(value: float) -> str:
    """A safety factor. One that falls short is never rounded up to 1."""
    if value < 0.1 or value >= 100:
        return number(value, 2 if value < 1 else 3)
    return fixed(min(value, 0.99) if value < 1 else value)


def percent(share: float) -> str:
    """A share as it was given, such as 97.5 %."""
    return f"{100 * share + 0.0:.10g}\N{NO-BREAK SPACE}%"


def survival(share: float) -> str:
    """A computed probability, which is rounded down and never reads as certainty."""
    if share > 0.9999:
        return f"over {percent(0.9999)}"
    if share < 0.001:
        return f"under {percent(0.001)}"
    steps = 10_000 if share > 0.99 else 1000
    return percent(math.floor(share * steps) / steps)


def in_words(note: str) -> str:
    """A note without options, keys or exponents.

    Notes are written before it is known who will read them, and some come from a store, so their options are
    already spelled for the command line or for Python.
    """
    text = _OVERRULING.sub("", note)
    for spelling in _SPELLINGS:
        text = spelling.sub(_option_in_words, text)
    text = _KEY.sub(lambda found: _fitted_in(found, _KEYS[found[1]]), text)
    return _EXPONENT_FORM.sub(lambda found: number(float(found[0])), text)


def _option_in_words(found: re.Match[str]) -> str:
    name = found["name"].replace("-", "_")
    value = (found["value"] or "").strip("'") or None
    if (name, value) in PHRASES:
        return _fitted_in(found, PHRASES[name, value])
    setting = _SETTINGS.get(name, name.replace("_", " "))
    return _fitted_in(found, f"the setting “{setting}: {value}”" if value else f"the setting “{setting}”")


def _fitted_in(found: re.Match[str], phrase: str) -> str:
    """The phrase with a capital at the start of a sentence, and without its article after another."""
    before = found.string[: found.start()]
    if not before or before.endswith(". "):
        return phrase[0].upper() + phrase[1:]
    has_article = re.search(r"(\b(the|an?|no|its|this|that)|'s) $", before, re.IGNORECASE)
    return re.sub(r"^(the|an?) ", "", phrase) if has_article else phrase


def with_power(text: str) -> str:
    """A number's text, with a power of ten in place of any exponent."""
    mantissa, _, exponent = text.partition("e")
    if not exponent.lstrip("+-").isdigit():
        return text
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if mantissa == "1" else f"{mantissa}\N{NO-BREAK SPACE}\N{MULTIPLICATION SIGN}\N{NO-BREAK SPACE}{power}"
