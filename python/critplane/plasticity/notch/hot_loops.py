"""Neuber's and Glinka's rules for points that each have a temperature."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from critplane.material.by_temperature import ByTemperature, subdivided
from critplane.material.estimates.cyclic import PROOF_STRAIN
from critplane.material.material import Material
from critplane.plasticity.notch.masing import masing_loops
from critplane.tensors import Floats, elastic_strain, stress_deviator

# From one level of temperature to the next, no stress of the cyclic curve changes by more than this share, nor does E.
_STEP = 0.01
_COMPARED_STRAINS = np.array([1e-4, 0.05])


class HotLoops:
    """Loops are worked out at levels of temperature, and a point lies between those of the two nearest levels.

    `curve_of` gives the notch curve of an isothermal material.
    """

    def __init__(self, material: Material, curve_of: Callable[[Material], Floats]) -> None:
        self._material = material
        self._curve_of = curve_of
        given = np.log([_sizes(material.at(each)) for each in material.temperatures])
        pieces = [max(math.ceil(np.abs(hot - cold).max() / _STEP), 1) for cold, hot in pairwise(given)]
        self._levels = subdivided(material.temperatures, pieces)
        self._resistance = ByTemperature(material, _resistance)

    def __call__(self, elastic: Floats, temperature: Floats) -> tuple[Floats, Floats]:
        """The stress and the plastic strain, for elastic stresses (points, frames, 6) at temperatures (points, frames).

        Where the temperature changes, the loops are those of the frame in which the metal is softest, so they have
        the most strain. A harder metal keeps more of a tensile peak, so they are then shifted up to that.
        """
        resistance = self._resistance(temperature)
        points = np.arange(len(elastic))
        stress, plastic = self._steady(elastic, temperature[points, resistance.argmin(axis=1)])
        spread = np.ptp(resistance, axis=1, keepdims=True)
        rows = np.flatnonzero(spread)
        if rows.size:
            resistance = resistance[rows]
            hardest, _ = self._steady(elastic[rows], temperature[rows, resistance.argmax(axis=1)])
            share = (resistance - resistance.min(axis=1, keepdims=True)) / spread[rows]
            stress[rows] = _with_hard_tension(stress[rows], hardest, share[..., None])
        return stress, plastic

    def _steady(self, elastic: Floats, temperature: Floats) -> tuple[Floats, Floats]:
        """For one temperature at each point."""
        place = np.interp(temperature, self._levels, np.arange(len(self._levels)))
        stress = np.zeros_like(elastic)
        plastic = np.zeros_like(elastic)
        for level in np.unique([np.floor(place), np.ceil(place)]).astype(int):
            weight = 1 - np.abs(place - level)
            rows = np.flatnonzero(weight > 0)
            hot = self._material.at(float(self._levels[level]))
            own_stress, own_strain = masing_loops(elastic[rows], self._curve_of(hot), hot.elastic)
            own_plastic = own_strain - elastic_strain(own_stress, hot.elastic.E, hot.elastic.nu)
            stress[rows] += weight[rows, None, None] * own_stress
            plastic[rows] += weight[rows, None, None] * own_plastic
        return stress, plastic


def _sizes(material: Material) -> list[float]:
    """E, and the stresses at the two ends of the cyclic curve."""
    assert material.cyclic is not None
    return [material.elastic.E, *(material.cyclic.K * _COMPARED_STRAINS**material.cyclic.n)]


def _resistance(material: Material) -> float:
    """The elastic stress that leads to the proof strain by Neuber's rule: sqrt(s^2 + E s ep)."""
    assert material.cyclic is not None
    stress = material.cyclic.K * PROOF_STRAIN**material.cyclic.n
    return math.sqrt(stress**2 + material.elastic.E * stress * PROOF_STRAIN)


def _with_hard_tension(softest: Floats, hardest: Floats, share: Floats) -> Floats:
    """The softest loops, shifted up to the higher of two estimates of the peak. Each frame has a `share` of hardness.

    By one, a frame's stress is that of its own curve. By the other, the swing to it from the opposite extreme is the
    mean of the softest curve's and its own, as when a point yields in compression while hot and then cools.
    """
    excess = hardest - softest
    points = np.arange(len(softest))
    peak = softest[points, _tension(softest).argmax(axis=1), None]
    opposite = np.linalg.norm(stress_deviator(softest - peak), axis=-1).argmax(axis=1)
    by_own_curve = softest + share * excess
    by_swing = softest + share * (excess - excess[points, opposite, None]) / 2
    return _shifted(_shifted(softest, by_own_curve), by_swing)


def _shifted(stress: Floats, rival: Floats) -> Floats:
    """The stresses (points, frames, 6) plus a constant one, with which their highest tension reaches the rival's."""
    tension = _tension(stress)
    of_rival = _tension(rival)
    peak = np.arange(len(stress)), of_rival.argmax(axis=1)
    lacking = of_rival[peak] - tension.max(axis=1)
    share = np.divide(lacking, of_rival[peak] - tension[peak], out=np.zeros_like(lacking), where=lacking > 0)
    return np.asarray(stress + (share[:, None] * (rival[peak] - stress[peak]))[:, None])


def _tension(stress: Floats) -> Floats:
    """About the largest principal stress: exactly that in push-pull, and 0.87 of it in shear."""
    return np.asarray((stress[..., :3].sum(axis=-1) + np.linalg.norm(stress_deviator(stress), axis=-1)) / 2)
