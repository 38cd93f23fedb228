"""Histories at many temperatures, changed so that a check which knows one set of constants holds for them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from critplane.histories.histories import Histories
from critplane.histories.sources import ALL, TEMPERATURE, Block, Index, KeepsTemperature, Source
from critplane.histories.temperatures import has_temperature
from critplane.material.by_temperature import ByTemperature, moduli_at, strain_by_hooke
from critplane.material.material import Material
from critplane.material.sections import Elastic
from critplane.tensors import Floats, elastic_strain

# From the stress, the strain and the temperature to another stress and strain.
Change = Callable[[Floats, Floats, Floats], tuple[Floats, Floats]]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class _Changed(KeepsTemperature):
    """The `change` is made at the points that `is_member` marks, or at all."""

    change: Change
    is_member: Mask | None = None

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        stress, strain, _ = self.original.block(points, frames)
        new_stress, new_strain = self.change(stress, strain, self.original.scalar(TEMPERATURE, points, frames))
        if self.is_member is not None:
            is_changed = self.is_member[points, None, None]
            new_stress = np.where(is_changed, new_stress, stress)
            new_strain = np.where(is_changed, new_strain, strain)
        return Block(new_stress, new_strain, self.scalars(fields, points, frames))


@dataclass(frozen=True, eq=False)
class WithStrainOf(KeepsTemperature):
    """The stress and the temperature of the `original`, and the strain of the `other`."""

    other: Source

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        stress = self.original.block(points, frames).stress
        return Block(stress, self.other.block(points, frames).strain, self.scalars(fields, points, frames))


@dataclass(frozen=True, eq=False)
class ScaledByPoint(KeepsTemperature):
    """The stress and strain of each point, times its own factor."""

    factors: Floats

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        stress, strain, _ = self.original.block(points, frames)
        factors = self.factors[points, None, None]
        return Block(factors * stress, factors * strain, self.scalars(fields, points, frames))


def varies(material: Material, histories: Histories) -> bool:
    """May the material's constants differ from one point or frame of the histories to another?"""
    return bool(material.temperature) and has_temperature(histories)


def stress_under(moduli: Elastic, histories: Histories, material: Material, is_member: Mask) -> Histories:
    """The same strains, with the stress that their elastic part would have under other moduli."""
    return histories.with_values(_Changed(histories.values, partial(_stress_under, moduli, material), is_member))


def strain_under(moduli: Elastic, histories: Histories, material: Material) -> Histories:
    """The same stress and plastic strain, with the elastic strain of other moduli, if the material `varies`."""
    # A sum of load cases has no strain.
    if not varies(material, histories) or histories.values.superposition is not None:
        return histories
    return histories.with_values(_Changed(histories.values, partial(_strain_under, moduli, material)))


def softened(histories: Histories, solved_with: Elastic, material: Material, is_member: Mask) -> Histories:
    """The same stress, with the material's elastic strain wherever the moduli that it was `solved_with` are higher."""
    return histories.with_values(_Changed(histories.values, partial(_softened, solved_with, material), is_member))


def in_proportion(histories: Histories, limit: ByTemperature, reference: float) -> Histories:
    """Stress and strain times a factor, so that the stress is to the `reference` as it was to its own `limit`."""
    return histories.with_values(_Changed(histories.values, partial(_in_proportion, limit, reference)))


def _stress_under(
    moduli: Elastic, material: Material, stress: Floats, strain: Floats, temperature: Floats
) -> tuple[Floats, Floats]:
    """The deviator scales with the shear modulus, and the pressure with the bulk modulus."""
    E, nu = moduli_at(material, temperature)
    of_deviator = moduli.G * 2 * (1 + nu) / E
    of_pressure = moduli.bulk_modulus * 3 * (1 - 2 * nu) / E
    scaled = stress * of_deviator[..., None]
    scaled[..., :3] += ((of_pressure - of_deviator) * stress[..., :3].mean(axis=-1))[..., None]
    return scaled, strain


def _strain_under(
    moduli: Elastic, material: Material, stress: Floats, strain: Floats, temperature: Floats
) -> tuple[Floats, Floats]:
    plastic = strain - strain_by_hooke(stress, *moduli_at(material, temperature))
    return stress, plastic + elastic_strain(stress, moduli.E, moduli.nu)


def _softened(
    solved_with: Elastic, material: Material, stress: Floats, strain: Floats, temperature: Floats
) -> tuple[Floats, Floats]:
    E, nu = moduli_at(material, temperature)
    lacking = strain_by_hooke(stress, E, nu) - elastic_strain(stress, solved_with.E, solved_with.nu)
    return stress, strain + lacking * (solved_with.E > E)[..., None]


def _in_proportion(
    limit: ByTemperature, reference: float, stress: Floats, strain: Floats, temperature: Floats
) -> tuple[Floats, Floats]:
    factor = (reference / limit(temperature))[..., None]
    return factor * stress, factor * strain
