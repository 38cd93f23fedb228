"""Ledger: the cycles that were rated on the critical planes, each with its temperatures."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.temperature.heat import Span
from critplane.fatigue.temperature.notes import WIDE_SWING
from critplane.tensors import Floats, Integers

# Thermomechanical cycles are worth a word if they do this share of a point's damage.
_TELLING_SHARE = 0.1


class Entries(NamedTuple):
    """A row for each cycle. `history` is its place in the load, and `temperature` is that whose curve has rated it.

    `life` is by that curve, and `severity` is the less, the sooner the cycle would fail the part if repeated alone.
    """

    history: Integers
    point: Integers
    coldest: Floats
    hottest: Floats
    temperature: Floats
    parameter: Floats
    life: Floats
    severity: Floats


class Ledger:
    """For one load: the chunks of its histories, each with its repeats."""

    def __init__(self, load: Sequence[tuple[Chunk, float]]) -> None:
        self._spans = [chunk.span for chunk, _ in load]
        self._repeats = np.array([repeats for _, repeats in load])
        self._entries = [Entries._make([*np.zeros((2, 0), int), *np.zeros((6, 0))])]

    def enter(self, span: Span, is_cycle: NDArray[np.bool_], *figures: Floats) -> None:
        """The `figures` are the last four columns of Entries."""
        history = [own.record for own in self._spans].index(span.record)
        columns = np.full(len(is_cycle), history), span.point, span.coldest, span.hottest, *figures
        self._entries.append(Entries._make(column[is_cycle] for column in columns))

    @property
    def entries(self) -> Entries:
        if len(self._entries) > 1:
            self._entries = [Entries._make(map(np.concatenate, zip(*self._entries, strict=True)))]
        return self._entries[0]

    def severest(self) -> tuple[Floats, Floats]:
        """For each point, the temperature and the parameter of its severest cycle. Without one, the highest and 0."""
        entries = self.entries
        rows = _least_of_each(entries.point, entries.severity)
        temperature = np.max([span.hottest for span in self._spans], axis=0)
        parameter = np.zeros(len(temperature))
        temperature[entries.point[rows]] = entries.temperature[rows]
        parameter[entries.point[rows]] = entries.parameter[rows]
        return temperature, parameter

    def span_of_largest(self, history: int) -> Span:
        """For each point, that of the history's cycle with the largest parameter. Without one, that of all frames."""
        entries = self.entries
        own = np.flatnonzero(entries.history == history)
        rows = own[_least_of_each(entries.point[own], -entries.parameter[own])]
        whole = self._spans[history]
        span = whole._replace(coldest=whole.coldest.copy(), hottest=whole.hottest.copy())
        span.coldest[entries.point[rows]] = entries.coldest[rows]
        span.hottest[entries.point[rows]] = entries.hottest[rows]
        return span

    def is_thermomechanical(self) -> NDArray[np.bool_]:
        """A mask of the points at which cycles with a wide swing of temperature do a telling share of the damage."""
        entries = self.entries
        points = len(self._spans[0].point)
        damage = self._repeats[entries.history] / np.maximum(entries.life, 1e-100)
        is_wide = entries.hottest - entries.coldest > WIDE_SWING
        of_wide = np.bincount(entries.point, damage * is_wide, points)
        return np.asarray(of_wide > _TELLING_SHARE * np.bincount(entries.point, damage, points))


def _least_of_each(point: Integers, values: Floats) -> Integers:
    """For each point that occurs, the first row that has its least value."""
    least = np.full(point.max(initial=0) + 1, np.inf)
    np.minimum.at(least, point, values)
    rows = np.flatnonzero(values == least[point])
    return rows[np.unique(point[rows], return_index=True)[1]]
