"""The safety factor of a stress criterion: its parameter at the fatigue limit, over that of the load."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.measures.invariants import hydrostatic_stress
from critplane.fatigue.method import Method
from critplane.tensors import Floats


@dataclass(frozen=True, eq=False)
class Safety:
    """`limit` is the parameter at the fatigue limit, by `method` if that is not the one for the life.

    `per_mean_stress` is added to the parameter for each MPa of tensile mean stress. It is zero unless the criterion
    would be blind to that.
    """

    limit: float
    method: Method | None = None
    per_mean_stress: float = 0.0

    def with_mean_stress(self, parameter: Floats, chunks: Sequence[Chunk]) -> Floats:
        """The mean is the mid-range of the trace of the stress, as in Sines's criterion; of several, the highest."""
        if not self.per_mean_stress:
            return parameter
        return np.asarray(parameter + self.per_mean_stress * np.max([tensile_mean(chunk) for chunk in chunks], axis=0))


def tensile_mean(chunk: Chunk) -> Floats:
    """The mid-range of the trace of the stress; zero in compression, and where there is no cycle."""
    trace = 3 * chunk.shared(hydrostatic_stress)
    return np.where(chunk.is_still, 0, (trace.max(axis=1) + trace.min(axis=1)) / 2).clip(min=0)
