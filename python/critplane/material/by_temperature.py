"""A material's constants, and what follows from them, at many temperatures at once."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from critplane.material.material import Material, with_tables
from critplane.tensors import HALF_SHEAR, Floats

# Something that an isothermal material has at all its temperatures, such as its tensile strength.
Quantity = Callable[[Material], float | None]

# With so many straight pieces between two tables, a quantity that falls to half is met within 0.1 %.
_PIECES = 8


def moduli_at(material: Material, temperature: Floats) -> tuple[Floats, Floats]:
    """E and nu, each in the shape of the temperatures."""
    given = material.temperatures
    moduli = [material.at(each).elastic for each in given]
    E = np.interp(temperature, given, [each.E for each in moduli])
    nu = np.interp(temperature, given, [each.nu for each in moduli])
    return np.asarray(E), np.asarray(nu)


def strain_by_hooke(stress: Floats, E: Floats, nu: Floats) -> Floats:
    """The elastic strain of stresses (..., 6), each with moduli (...) of its own."""
    strain = stress * ((1 + nu) / E)[..., None] / HALF_SHEAR
    strain[..., :3] -= (nu / E * stress[..., :3].sum(axis=-1))[..., None]
    return np.asarray(strain)


def subdivided(temperatures: Sequence[float], pieces: int | Sequence[int]) -> Floats:
    """The rising temperatures, with each interval cut into so many equal pieces."""
    counts = np.broadcast_to(pieces, len(temperatures) - 1)
    intervals = zip(pairwise(temperatures), counts, strict=True)
    starts = [np.linspace(low, high, count, endpoint=False) for (low, high), count in intervals]
    return np.concatenate([*starts, [temperatures[-1]]])


def with_finer_tables(material: Material) -> Material:
    """The same material with further tables, so that an estimate from each can be interpolated."""
    if not material.temperature:
        return material
    temperatures = subdivided(material.temperatures, _PIECES).tolist()
    return with_tables(material.at(material.T), [material.at(each) for each in temperatures if each != material.T])


class ByTemperature:
    """A quantity of a material as a function of temperature. It is NaN if the material does not tell it."""

    def __init__(self, material: Material, quantity: Quantity) -> None:
        self._temperatures = subdivided(material.temperatures, _PIECES)
        self._values = np.array([quantity(material.at(each)) for each in self._temperatures], float)

    def __call__(self, temperature: Floats) -> Floats:
        return np.asarray(np.interp(temperature, self._temperatures, self._values))

    def least_at(self, coldest: Floats, hottest: Floats) -> Floats:
        """The temperature in each span at which the quantity is least. Among equals it is the hottest."""
        found = np.array(hottest, float)
        least = self(found)
        for temperature in self._temperatures[::-1]:
            within = np.clip(temperature, coldest, hottest)
            value = self(within)
            found = np.where(value < least, within, found)
            least = np.minimum(value, least)
        return found

    def least(self, coldest: Floats, hottest: Floats) -> Floats:
        """Its least value in each span of temperature."""
        return self(self.least_at(coldest, hottest))
