"""The safety factor of a load whose cycles have different temperatures, and so different fatigue limits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.strength.safety import Safety, tensile_mean
from critplane.fatigue.temperature.ledger import Ledger
from critplane.fatigue.temperature.rungs import greatest
from critplane.fatigue.temperature.thermal_method import ThermalMethod
from critplane.tensors import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class ThermalSafety(Safety):
    """`rungs` has the Safety at each rung of a ThermalMethod. The cycle that comes nearest its own limit decides."""

    rungs: tuple[Safety, ...]

    def parameter_of(self, ledger: Ledger, method: ThermalMethod, chunks: Sequence[Chunk]) -> Floats:
        """For each point, the parameter that has the same share of `limit` as that cycle's has of its own."""
        per_parameter = np.array([self.limit / rung.limit for rung in self.rungs])
        entries = ledger.entries
        largest = np.zeros(len(chunks[0]))
        np.maximum.at(largest, entries.point, entries.parameter * greatest(per_parameter, *method.places(entries)))
        per_mean = per_parameter * [rung.per_mean_stress for rung in self.rungs]
        if not per_mean.any():
            return largest
        of_means = [tensile_mean(chunk) * greatest(per_mean, *method.places(chunk.span)) for chunk in chunks]
        return np.asarray(largest + np.max(of_means, axis=0))
