"""Surface roughness: FKM's factor on the fatigue limit, and how it fades towards short lives."""

import math

import numpy as np
from pydantic import Field

from critplane.errors import InputError
from critplane.material.by_temperature import ByTemperature
from critplane.material.estimates import LIMIT_REVERSALS, tensile_strength
from critplane.material.families import Family, family_of
from critplane.material.material import Material
from critplane.material.temperature_tables import Constants
from critplane.notes import Note, info, warning
from critplane.spelling import argument
from critplane.tensors import Floats

# aR, and the least tensile strength sN in MPa (FKM guideline, as given by pyLife 2.3).
_FKM_CONSTANTS: dict[Family, tuple[float, float]] = {
    "steel": (0.22, 400),
    "stainless": (0.22, 400),
    "cast-steel": (0.20, 400),
    "nodular-iron": (0.16, 400),
    "grey-iron": (0.06, 100),
    "wrought-aluminium": (0.22, 133),
    "cast-aluminium": (0.20, 133),
}
_LEAST_FACTOR = 0.1
# In micrometres. The roughest usual surface is about as much in mm.
_FINEST_USUAL = 0.3


class RoughMaterial(Material):
    """A material under a rough surface. Its constants are the smooth ones, and the factor is no part of its file.

    `roughness` is the Rz from which the factor came, at the material's own T. It stays that factor under `at`.
    """

    roughness_factor: float = Field(exclude=True)
    roughness: float = Field(exclude=True)

    def _given_at(self, temperature: float) -> Constants:
        return super()._given_at(temperature) | {"roughness_factor": self.roughness_factor, "roughness": self.roughness}


def roughened(material: Material, factor: float, roughness: float | None) -> Material:
    if factor == 1:
        return material
    return RoughMaterial.model_validate(dict(material) | {"roughness_factor": factor, "roughness": roughness})


def roughness_factor_of(material: Material) -> float:
    """The factor that `roughened` gave it, or 1."""
    return material.roughness_factor if isinstance(material, RoughMaterial) else 1.0


def with_factor_at(material: Material, temperature: float) -> Material:
    """The material at one temperature. If it is rough, it has the factor of its su there."""
    hot = material.at(temperature)
    if not isinstance(hot, RoughMaterial) or not material.temperature:
        return hot
    return hot.model_copy(update={"roughness_factor": fkm_factor(hot, hot.roughness)[0]})


def roughness_factors_between(material: Material, coldest: Floats, hottest: Floats) -> Floats:
    """The least factor of a `roughened` material in each span of temperature. FKM's formula follows su."""
    assert isinstance(material, RoughMaterial)
    return ByTemperature(material, lambda hot: fkm_factor(hot, material.roughness)[0]).least(coldest, hottest)


def fkm_factor(material: Material, roughness: float) -> tuple[float, list[Note]]:
    """The factor on the fatigue limit for a roughness Rz in micrometres, and notes on what had to be assumed.

        KR = 1 - aR log10(Rz) log10(2 su / sN)

    Neither logarithm is taken below 0, so KR is at most 1. Source: FKM guideline, as given by pyLife 2.3.
    """
    if 0 < roughness < _FINEST_USUAL:
        text = (
            f"A roughness of Rz = {roughness:g} micrometres is finer than a polish, and has no effect. "
            f"If that is in mm, give {1000 * roughness:g}."
        )
        return 1.0, [warning("roughness-unit", text)]
    if roughness <= 1:
        return 1.0, []
    family, notes = family_of(material)
    instead = f"give a factor of your own as {argument('finish')}"
    if family not in _FKM_CONSTANTS:
        whose = f"is of the family '{family}'" if material.family else "names no family, nor does its modulus tell one"
        raise InputError(
            f"FKM's factor for {argument('roughness')} is for {', '.join(_FKM_CONSTANTS)}. '{material.name}' {whose}. "
            f"Name one of those as its family if that is true, or {instead}."
        )
    strength = tensile_strength(material)
    if strength is None:
        raise InputError(
            f"{argument('roughness')} needs su, which '{material.name}' lacks. Add it under [strength], or {instead}."
        )
    if material.strength.su is None:
        text = (
            f"'{material.name}' gives no tensile strength, so its roughness factor rests on an estimate of "
            f"su = {strength:.4g} MPa. A stronger metal would lose more. Add su under [strength]."
        )
        notes.append(warning("roughness-estimated-strength", text))
    if family == "stainless":
        notes.append(info("roughness-as-steel", f"'{material.name}' is taken to feel roughness as other steels do."))
    slope, least_strength = _FKM_CONSTANTS[family]
    factor = 1 - slope * math.log10(roughness) * max(math.log10(2 * strength / least_strength), 0)
    if factor < _LEAST_FACTOR:
        raise InputError(f"Rz = {roughness:g} with su = {strength:.4g} MPa is beyond FKM's formula for {family}.")
    return factor, notes


def life_of_full_effect(material: Material) -> float:
    """The cycles from which roughness has its full factor: 1e6, or an earlier knee or endurance limit."""
    knee = material.knee.N if material.knee else math.inf
    return min(LIMIT_REVERSALS / 2, knee, material.endurance_limit or math.inf)


def rough_life(smooth: Floats, magnified: Floats, full_effect: float | Floats) -> Floats:
    """A rough surface's life N, from the smooth one's under the load, N0, and under the load over KR, N1.

    From the life Nf of `full_effect` on, N = N1. Before it, log N moves from log N0 to log N1 by the share
    log 2N / log 2Nf, so that nothing is lost at one reversal:

        log 2N = log 2N0 / (1 + log(N0 / N1) / log 2Nf)

    On Basquin's line this turns the line about one reversal. N rises with both lives, so bounds on them bound it.
    """
    # A compressive mean stress may gain more from magnifying than the amplitude loses.
    magnified = np.minimum(magnified, smooth)
    longer = np.log(2 * np.clip(smooth, 1e-100, 1e100))
    shorter = np.log(2 * np.clip(magnified, 1e-100, 1e100))
    faded = np.exp(longer / (1 + (longer - shorter) / np.log(2 * full_effect))) / 2
    return np.where(magnified >= full_effect, magnified, np.minimum(faded, smooth))
