"""The two kinds of relief, as changes to Histories. A sum of load cases stays such a sum."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from critplane.analysis.load_space import outline
from critplane.analysis.notch_support.ranges import extreme_pair
from critplane.histories.histories import Histories
from critplane.histories.resampling import Resampled
from critplane.histories.sources import ALL, Block, Index, KeepsTemperature, Source, unknown_strain
from critplane.histories.superposition import Superposition
from critplane.histories.temperatures import keeping_temperature
from critplane.tensors import Floats, Integers


@dataclass(frozen=True, eq=False)
class ByFactors:
    """Each point's stress and strain swing less, by its factor, about the middle of their largest range."""

    factors: Floats

    def __call__(self, histories: Histories) -> Histories:
        superposition = histories.values.superposition
        if superposition is None:
            return histories.with_values(_SmallerSwing(histories.values, self.factors))
        extremes = outline(histories).values.superposition
        assert extremes is not None
        cases = _SmallerCases(superposition.cases, extremes.factors, self.factors)
        return keeping_temperature(histories, Superposition(cases, superposition.factors))


@dataclass(frozen=True, eq=False)
class ByDepth:
    """Each point takes the values of its `origin`, times its `scale`, in its new `axes`. It keeps its temperature.

    An origin counts through the points, and on through the rows of `weights`. `is_turned` is as for Resampled.
    """

    weights: sparse.csr_array
    is_turned: NDArray[np.bool_]
    origin: Integers
    scale: Floats
    axes: Floats | None

    def __call__(self, histories: Histories) -> Histories:
        def at_depth(values: Source) -> Source:
            extended = Resampled(values, self.weights, histories.axes, self.is_turned)
            return _Substituted(values, extended, self.origin, self.scale)

        return histories.with_values(histories.values.resampled(at_depth), axes=self.axes)


@dataclass(frozen=True, eq=False)
class _Substituted(KeepsTemperature):
    extended: Resampled
    origin: Integers
    scale: Floats

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.origin), self.original.shape[1]

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        stress, strain, _ = self.extended.block(self.origin[points], frames)
        scale = self.scale[points, None, None]
        return Block(scale * stress, scale * strain, self.scalars(fields, points, frames))


@dataclass(frozen=True, eq=False)
class _SmallerSwing(KeepsTemperature):
    factors: Floats

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        # The middle is that of all frames, however few are asked for.
        stress, strain = (np.array(each, float) for each in self.original.block(points)[:2])
        factors = self.factors[points]
        rows = np.flatnonzero(factors != 1)
        ends = extreme_pair(stress[rows])
        for tensor in (stress, strain):
            middle = tensor[rows[:, None], ends].mean(axis=1, keepdims=True)
            tensor[rows] = middle + (tensor[rows] - middle) / factors[rows, None, None]
        return Block(stress[:, frames], strain[:, frames], self.scalars(fields, points, frames))


@dataclass(frozen=True, eq=False)
class _SmallerCases(Source):
    """The static case, which is the last, makes up for the mean that the others lose. `extremes` are their factors."""

    cases: Source
    extremes: Floats
    factors: Floats

    @property
    def shape(self) -> tuple[int, int]:
        return self.cases.shape

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        cases = np.array(self.cases.block(points).stress, float)
        factors = self.factors[points]
        rows = np.flatnonzero(factors != 1)
        stress = self.extremes @ cases[rows]
        middle = stress[np.arange(len(rows))[:, None], extreme_pair(stress)].mean(axis=1)
        cases[rows] /= factors[rows, None, None]
        cases[rows, -1] += middle * (1 - 1 / factors[rows, None])
        return Block(cases[:, frames], unknown_strain(cases[:, frames]))
