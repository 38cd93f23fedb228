"""A material's constants by name, such as plasticity.mu or fatemi-socie.k, and which of them a fit may change."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, TypeAlias

from pydantic import TypeAdapter, ValidationError

from critplane.calibration.data.given import given_names
from critplane.errors import InputError, unknown
from critplane.fatigue.criteria import CRITERIA
from critplane.fatigue.strength.constants import own_symbols
from critplane.material import sections
from critplane.material.material import Material, explain
from critplane.notes import Note, info
from critplane.spelling import argument

Fix: TypeAlias = str | Sequence[str] | Mapping[str, float | None] | None

_FITTED_SECTIONS: dict[str, type[sections.Section]] = {
    "strain_life": sections.StrainLife,
    "shear_strain_life": sections.ShearStrainLife,
    "cyclic": sections.Cyclic,
    "plasticity": sections.Plasticity,
    "notch": sections.NotchSensitivity,
    "scatter": sections.Scatter,
}
# Fatigue tests do not measure these.
_KEPT_SECTIONS: dict[str, type[sections.Section]] = {
    "elastic": sections.Elastic,
    "strength": sections.Strength,
    "fatigue_limit": sections.FatigueLimit,
}
_SECTIONS = _FITTED_SECTIONS | _KEPT_SECTIONS
# An S-N curve becomes the elastic part of a strain-life curve.
_S_N = {"sf": "strain_life.sf", "b": "strain_life.b", "tf": "shear_strain_life.tf", "b0": "shear_strain_life.b0"}
# These describe the tests, and are no constants of the metal.
_BOOKKEEPING = {f"scatter.{key}" for key in sections.Scatter.model_fields if key != "s"}
# A plain b is the push-pull curve's, so Voce's rate goes by its full name alone.
_VOCE_RATE = "plasticity.b"
_VOCE = ("plasticity.Q", _VOCE_RATE)
_NOT_ONE_NUMBER = ("zeta", "r0", "r_sat", "curve")


@dataclass(frozen=True)
class Choices:
    """The values that the material has `given`, those that are `fixed`, and the names that are `freed`."""

    given: dict[str, Any] = field(default_factory=dict)
    fixed: dict[str, Any] = field(default_factory=dict)
    freed: frozenset[str] = frozenset()

    def held(self, part: str, undetermined: Iterable[str] = ()) -> dict[str, Any]:
        """By key, the values in a part that a fit must keep: the fixed, and the given that the tests cannot tell."""
        given = _of_part(self.given, part)
        kept = {key: given[key] for key in undetermined if key in given and key not in self.freed_in(part)}
        return kept | _of_part(self.fixed, part)

    def freed_in(self, part: str) -> set[str]:
        return set(_of_part(dict.fromkeys(self.freed), part))


def read_choices(material: Material, fix: Fix, free: str | Sequence[str] | None) -> Choices:
    """Check the arguments `fix` and `free` against the material."""
    given = values_of(material)
    fixed: dict[str, Any] = {}
    for word, value in _fix_items(fix):
        for name, own in _fixed_values(word, value, given).items():
            if fixed.setdefault(name, own) != own:
                raise InputError(f"{argument('fix')} gives {name} two values. Keep one.")
    freed = [name for word in _split("free", free) for name in _freed_names(word, given, fixed)]
    for name in freed:
        if name.partition(".")[0] in _KEPT_SECTIONS:
            raise InputError(f"{argument('free')}: fatigue tests cannot fit {name}. Correct it in the material.")
    return Choices(given, fixed, frozenset(freed))


def values_of(material: Material) -> dict[str, Any]:
    """Every constant that the material has a value for, by its full name."""
    data = material.model_dump(exclude_none=True)
    values = {f"{part}.{key}": value for part in _SECTIONS for key, value in data.get(part, {}).items()}
    values = {name: value for name, value in values.items() if name not in _BOOKKEEPING}
    values |= {_S_N[key]: value for key, value in data.get("stress_life", {}).items()}
    spelling = {name.lower(): name for name in _all_names()}
    for criterion, constants in data["criteria"].items():
        for key, value in constants.items():
            name = f"{criterion}.{key}"
            values[spelling.get(name.lower(), name)] = value
    return values


def fitted_curves(material: Material) -> dict[str, sections.FittedCurve]:
    """Those that the material's criteria have, by criterion."""
    curves = {name: constants.get("curve") for name, constants in material.criteria.items()}
    return {name: curve for name, curve in curves.items() if isinstance(curve, sections.FittedCurve)}


def with_constants(material: Material, criterion: str, values: Mapping[str, Any]) -> Material:
    """The material with these constants of a criterion. One whose value is None is taken out."""
    changed = {key.lower() for key in values}
    constants = {key: own for key, own in material.criteria.get(criterion, {}).items() if key.lower() not in changed}
    constants |= {key: own for key, own in values.items() if own is not None}
    return material.model_copy(update={"criteria": material.criteria | {criterion: constants}})


def with_fixed_values(material: Material, choices: Choices) -> Material:
    """With the values that are fixed for the criteria, and in the sections that no test is fitted to."""
    new = {name: value for name, value in choices.fixed.items() if value != choices.given.get(name)}
    for criterion in CRITERIA:
        if _of_part(new, criterion):
            material = with_constants(material, criterion, _of_part(new, criterion))
    data = material.model_dump(exclude_none=True)
    data |= {part: data.get(part, {}) | _of_part(new, part) for part in _KEPT_SECTIONS if _of_part(new, part)}
    try:
        return Material.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{argument('fix')}: {explain(error)}") from None


def replacements(choices: Choices, fitted: Material) -> Iterator[Note]:
    """A note for each part in which given constants were replaced, with their old and new values."""
    new = values_of(fitted)
    changed = {name: old for name, old in choices.given.items() if new.get(name) != old}
    for part in dict.fromkeys(name.partition(".")[0] for name in changed):
        changes = [
            f"{key} = {_shown(old)} by {_shown(new.get(f'{part}.{key}'))}"
            for key, old in _of_part(changed, part).items()
        ]
        yield info("replaced-constants", f"Replaced the given constants of {part}: {'; '.join(changes)}.")


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return "(" + ", ".join(f"{key} = {_shown(own)}" for key, own in value.items()) + ")"
    if isinstance(value, tuple):
        return "[" + ", ".join(map(_shown, value)) + "]"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _of_part(values: Mapping[str, Any], part: str) -> dict[str, Any]:
    return {name.partition(".")[2]: value for name, value in values.items() if name.partition(".")[0] == part}


def _all_names() -> list[str]:
    names = [f"{part}.{key}" for part, section in _SECTIONS.items() for key in section.model_fields]
    names = [name for name in names if name not in _BOOKKEEPING]
    for name, criterion in CRITERIA.items():
        symbols = [symbol for symbol, default in own_symbols(criterion).items() if not isinstance(default, str)]
        names += [f"{name}.{symbol}" for symbol in (*symbols, "curve")]
    return names


def _names(word: str, option: str) -> list[str]:
    """The one constant that a word names, or all those of a section or a criterion."""
    names = _all_names()
    plain = word.removeprefix("criteria.")
    if plain.lower() == "stress_life":
        return list(_S_N.values())
    plain = _S_N.get(plain.removeprefix("stress_life."), plain)
    whole_part = [name for name in names if name.partition(".")[0] == plain.lower()]
    if whole_part:
        return whole_part
    names = [name for name in names if name != _VOCE_RATE or "." in plain]
    # K is the cyclic curve's and k a criterion's, so the letter case counts where it can.
    matches = [name for name in names if plain in (name, name.partition(".")[2])]
    matches = matches or [name for name in names if plain.lower() in (name.lower(), name.lower().partition(".")[2])]
    if len(matches) > 1:
        raise InputError(f"{argument(option)}: '{word}' is ambiguous. The choices are: {', '.join(matches)}.")
    if not matches:
        near = [name for name in names if name.startswith(plain.lower().partition(".")[0] + ".")]
        choices = near or [name for name in names if not name.endswith(".curve")]
        raise InputError(f"{argument(option)}: {unknown('constant', word, choices)}")
    return matches


def _split(option: str, given: object) -> list[str]:
    return [word.strip() for words in given_names(option, given) for word in words.split(",") if word.strip()]


def _fix_items(fix: Fix) -> list[tuple[str, object]]:
    """Each name, with its value or None."""
    if isinstance(fix, Mapping):
        return [(str(name), value) for name, value in fix.items()]
    items: list[tuple[str, object]] = []
    for word in _split("fix", fix):
        name, equals, text = word.partition("=")
        try:
            items.append((name.strip(), float(text) if equals else None))
        except ValueError:
            raise _not_a_number(name) from None
    return items


def _fixed_values(word: str, value: object, given: dict[str, Any]) -> dict[str, Any]:
    names = _names(word, "fix")
    if value is None:
        values = {name: given[name] for name in names if name in given}
        if not values:
            cure = f"Add it, or give it as in {argument('fix', f'{word}=VALUE')}." if len(names) == 1 else "Add it."
            raise InputError(f"The material has no value of {names[0] if len(names) == 1 else word} to fix. {cure}")
        return values
    part, _, key = names[0].partition(".")
    if len(names) > 1 or key in _NOT_ONE_NUMBER or word.lower() == part or not isinstance(value, Real):
        raise _not_a_number(word)
    rule = _SECTIONS[part].model_fields[key].rebuild_annotation() if part in _SECTIONS else sections.NotNegative
    try:
        return {names[0]: TypeAdapter(rule).validate_python(float(value))}
    except ValidationError as error:
        raise InputError(f"{argument('fix')}: {names[0]}{explain(error)}") from None


def _freed_names(word: str, given: dict[str, Any], fixed: dict[str, Any]) -> list[str]:
    """Of a whole part, the constants that are not fixed.

    A criterion's curve is among them if it is a fitted one, and Voce's term if the material has it.
    """
    names = _names(word, "free")
    if len(names) > 1:
        names = [name for name in names if not name.endswith(".curve") or isinstance(given.get(name), dict)]
        names = [name for name in names if name not in _VOCE or given.get("plasticity.Q")]
    if fixed.keys() >= set(names):
        raise InputError(f"{word} is named by both {argument('fix')} and {argument('free')}.")
    return [name for name in names if name not in fixed]


def _not_a_number(name: str) -> InputError:
    return InputError(
        f"{argument('fix')} takes NAME=VALUE for a constant that is one number, which is not so for {name}. Give a "
        "list or a curve in the material, and fix it by its name alone."
    )
