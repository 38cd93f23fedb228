"""How much a metal gains from a steep gradient of stress: the support factor, and the critical distance."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from critplane.errors import InputError
from critplane.material.by_temperature import ByTemperature
from critplane.material.estimates import tensile_strength
from critplane.material.families import Family, family_of
from critplane.material.material import Material
from critplane.notes import Note, info
from critplane.spelling import argument
from critplane.tensors import Floats

Method = Literal["none", "gradient", "point", "line"]

# Siebel and Stieler's curves end at this gradient, in 1/mm.
STEEPEST_GRADIENT = 100.0
# Their constants aG, and bG in MPa, as the FKM guideline has them.
_STIELER: dict[Family, tuple[float, float]] = {
    "steel": (0.5, 2700),
    "stainless": (0.4, 2400),
    "cast-steel": (0.25, 2000),
    "nodular-iron": (0.05, 3200),
    "grey-iron": (-0.05, 3200),
    "wrought-aluminium": (0.05, 850),
    "cast-aluminium": (-0.05, 3200),
}
# With this share of Peterson's length, the point method relieves a blunt hole as much as his own formula does.
_SHARE_OF_PETERSON = 4 / 7
_POINTS_ON_LINE = 8


class Sampling(NamedTuple):
    """A method of critical distances takes the sum of the stresses at some `depths`, in units of L, times `shares`."""

    depths: Floats
    shares: Floats


def sampling(method: Method) -> Sampling:
    """The stress at L/2, or its mean from 0 to 2 L."""
    if method == "point":
        return Sampling(np.array([0.5]), np.ones(1))
    # Gauss's rule in the square root of the depth is exact for a crack's field, the steepest that there is.
    places, shares = leggauss(_POINTS_ON_LINE)
    root = (places + 1) / 2
    return Sampling(2 * root**2, shares * root)


def support_factor(material: Material, gradient: Floats, temperature: Floats | None = None) -> Floats:
    """Siebel and Stieler's n for normal stress, at relative gradients in 1/mm. It is 1 for want of constants.

    Each gradient may have a `temperature`, at which su is taken.
    """
    constants = _STIELER.get(family_of(material)[0])
    strength = tensile_strength(material)
    if constants is None or strength is None:
        return np.ones_like(gradient)
    su = strength if temperature is None else ByTemperature(material, tensile_strength)(temperature)
    weight = 10 ** -(constants[0] + su / constants[1])
    gradient = np.clip(gradient, 0, STEEPEST_GRADIENT)
    return np.asarray(1 + weight * np.minimum.reduce([np.sqrt(10) * gradient, np.sqrt(gradient), gradient**0.25]))


def strongest_between(material: Material, coldest: Floats, hottest: Floats) -> Floats:
    """The temperature in each span at which su is highest. A stronger metal is the more sensitive to a notch."""
    return ByTemperature(material, lambda hot: -(tensile_strength(hot) or 0)).least_at(coldest, hottest)


def check_support_factor(material: Material) -> list[Note]:
    """Refuse a metal that has no `support_factor`. The notes say what it rests on."""
    family, notes = family_of(material)
    if family not in _STIELER:
        raise InputError(
            f"{argument('support', 'gradient')} has no constants for '{material.name}', of the family '{family}'. It "
            f"has them for {', '.join(_STIELER)}. Use {argument('support', 'point')}, with a critical distance."
        )
    strength = tensile_strength(material)
    if strength is None:
        raise InputError(f"{argument('support', 'gradient')} needs su under [strength] in '{material.name}'.")
    given = "" if material.strength.su else "an estimated "
    text = f"The support factors of '{material.name}' are those of {family} with {given}su = {strength:.4g} MPa."
    if material.temperature:
        text += f" That is at {material.T:g} C. A point with a temperature has the highest su of its own."
    return [*notes, info("support-constants", text)]


def peterson_length(strength: float) -> float:
    """In mm, for a steel of that tensile strength."""
    return float(0.0254 * (2070 / strength) ** 1.8)


def critical_distance(material: Material) -> tuple[float, list[Note]]:
    """L in mm: the material's own, or for a steel an estimate on the safe side."""
    if material.notch:
        return material.notch.L, []
    family, notes = family_of(material)
    strength = tensile_strength(material)
    if family != "steel" or strength is None:
        raise InputError(
            f"'{material.name}' has no critical distance, and that is estimated only for a steel of known strength. "
            "Give L under [notch] in the material, which critplane fit finds from notched tests; or for a life, "
            f"{argument('critical_distance')}."
        )
    distance = _SHARE_OF_PETERSON * peterson_length(strength)
    text = (
        f"Estimated the critical distance of '{material.name}' as {distance:.3g} mm, from su = {strength:.4g} MPa. "
        "That is meant to be on the safe side; notched tests give a better value."
    )
    return distance, [*notes, info("estimated-critical-distance", text)]
