"""Sources that keep the stress of another, and change its strain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from critplane.histories.sources import ALL, Block, Index, KeepsTemperature, unknown_strain
from critplane.tensors import Floats


@dataclass(frozen=True, eq=False)
class StressAlone(KeepsTemperature):
    """Without the strain, so that Hooke's law takes its place."""

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        stress = self.original.block(points, frames).stress
        return Block(stress, unknown_strain(stress), self.scalars(fields, points, frames))


@dataclass(frozen=True, eq=False)
class MechanicalStrain(KeepsTemperature):
    """A total strain without its thermal part. `bulk_modulus` is that of each point.

    Plastic flow keeps the volume, and an isotropic thermal strain changes nothing else. So the thermal strain is the
    change of volume that the stress does not explain. A point that lacks a normal strain keeps the strains it has.
    """

    bulk_modulus: Floats

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        stress, total, _ = self.original.block(points, frames)
        strain = np.array(total, float)
        strain[..., :3] -= np.nan_to_num(thermal_strain(stress, total, self.bulk_modulus[points, None]))[..., None]
        return Block(stress, strain, self.scalars(fields, points, frames))


def thermal_strain(stress: Floats, strain: Floats, bulk_modulus: Floats | float) -> Floats:
    """(tr(strain) - tr(stress) / 3K) / 3, for tensors (..., 6)."""
    return np.asarray((strain[..., :3].sum(axis=-1) - stress[..., :3].sum(axis=-1) / (3 * bulk_modulus)) / 3)
