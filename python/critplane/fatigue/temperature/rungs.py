"""Rungs: one criterion's Methods at rising temperatures, and the lives between them.

Between two rungs, the logarithm of a cycle's life is linear in temperature. That life is a smooth surface's, on
the straight curve. Roughness, the knee and the rule below the limit are applied afterwards, so that their kinks stay
sharp. A `place` is a temperature counted in rungs.
"""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from critplane.fatigue.chunk import Chunk
from critplane.material.knee import Bend
from critplane.tensors import Floats, Integers

# Stands for an infinite life where logarithms are blended.
_ENDLESS = 1e200

# Gives the lives of some rows under each of one or two loads, and their parameters, by the rung of a number.
Rating = Callable[[int, Integers], tuple[list[Floats], Floats]]
# From such lives (cycles, planes, loads) and their places, each cycle's one life and its severity.
Judging = Callable[[Floats, Floats], tuple[Floats, Floats]]


class Rated(NamedTuple):
    """Each is (cycles, planes). The `life` is on the straight curve at the `place`; `severity` is as in a Ledger."""

    life: Floats
    parameter: Floats
    place: Floats
    severity: Floats


def finite_log(values: Floats) -> Floats:
    """The logarithm, which can be blended even for zero and infinity."""
    return np.asarray(np.log(np.clip(np.asarray(values, float), 1 / _ENDLESS, _ENDLESS)))


def blended(values_at: Callable[[int, Integers], Floats], place: Floats) -> Floats:
    """Values that are linear between the rungs. `values_at` gives those of some rows, at the rung of a number."""
    total = np.zeros(0)
    for number, rows in _rows_of_rungs(place, place):
        values = values_at(number, rows)
        if not total.size:
            total = np.zeros((len(place), *values.shape[1:]))
        total[rows] += (_weight(number, place[rows]) * values.T).T
    return total


def weakest(rating: Rating, cold: Floats, hot: Floats, judged: Judging) -> Rated:
    """Each cycle at the place from `cold` to `hot` at which it is severest: at an end, or at a rung between them."""
    ends = [hot] if np.array_equal(cold, hot) else [hot, cold]
    log_lives = np.zeros((len(ends), len(hot), 1, 1))
    parameters = log_lives[..., 0]
    between = []
    for count, (number, rows) in enumerate(_rows_of_rungs(cold, hot)):
        lives, parameter = rating(number, rows)
        parameter = parameter.reshape(len(rows), -1)
        log_life = finite_log(np.stack(lives, axis=-1)).reshape(*parameter.shape, -1)
        if not count:
            log_lives = np.zeros((len(ends), len(hot), *log_life.shape[1:]))
            parameters = np.zeros(log_lives.shape[:-1])
        for end, place in enumerate(ends):
            weight = _weight(number, place[rows])[:, None]
            log_lives[end][rows] += weight[..., None] * log_life
            parameters[end][rows] += weight * parameter
        if len(ends) > 1:
            is_between = (cold[rows] < number) & (number < hot[rows])
            between.append((rows[is_between], log_life[is_between], parameter[is_between], number))

    def rated(log_life: Floats, parameter: Floats, place: Floats) -> Rated:
        lives = np.exp(log_life)
        lives[lives > _ENDLESS / 2] = np.inf
        life, severity = judged(lives, place)
        return Rated(life, parameter, np.broadcast_to(place, life.shape).copy(), severity)

    best = rated(log_lives[0], parameters[0], hot[:, None])
    for rows, log_life, parameter, number in between:
        _keep_severer(best, rows, rated(log_life, parameter, np.full((1, 1), number)))
    if len(ends) > 1:
        _keep_severer(best, np.arange(len(hot)), rated(log_lives[1], parameters[1], cold[:, None]))
    return best


def _keep_severer(best: Rated, rows: Integers, rival: Rated) -> None:
    """Where they differ only by rounding, the one that is there already stays."""
    row, plane = np.nonzero(rival.severity < (1 - 1e-9) * best.severity[rows])
    for values, of_rival in zip(best, rival, strict=True):
        values[rows[row], plane] = of_rival[row, plane]


def _rows_of_rungs(cold: Floats, hot: Floats) -> Iterator[tuple[int, Integers]]:
    """Each rung's number, and the rows whose places come within one rung of it."""
    for number in range(int(cold.min()), math.ceil(hot.max()) + 1) if len(hot) else ():
        rows = np.flatnonzero((cold < number + 1) & (hot > number - 1))
        if rows.size:
            yield number, rows


def _weight(number: int, place: Floats) -> Floats:
    return np.asarray(np.maximum(1 - np.abs(place - number), 0))


def greatest(values: Floats, cold: Floats, hot: Floats) -> Floats:
    """Of values that are linear between the rungs, the greatest from each cold place to its hot one."""
    numbers = np.arange(len(values))
    found = np.maximum(np.interp(cold, numbers, values), np.interp(hot, numbers, values))
    peaks = 1 + np.flatnonzero((values[1:-1] >= values[:-2]) & (values[1:-1] >= values[2:]))
    for number in peaks:
        found[(cold < number) & (number < hot) & (found < values[number])] = values[number]
    return np.asarray(found)


def bend_between(bends: Sequence[Bend], place: Floats) -> Bend:
    """From the rungs' bends, one that has a value for each place. Its cycles are interpolated in their logarithm."""
    if all(bend == bends[0] for bend in bends):
        return bends[0]
    cycles, stretches = np.array(bends).T
    numbers = np.arange(len(bends))
    stretch = stretches[0] if np.isinf(stretches[0]) else np.interp(place, numbers, stretches)
    return Bend(cast(float, np.exp(np.interp(place, numbers, np.log(cycles)))), cast(float, stretch))


def on_rows(rate: Callable[[Any], Any], quantities: Any, rows: Integers) -> Any:
    """What `rate` gives for some rows of a Chunk or of Planes: an array, or a tuple of arrays."""
    if not isinstance(quantities, Chunk):
        return rate(_SomePlanes(quantities, rows))
    # A chunk shares its costly measures among the rungs, so it is taken whole.
    values = rate(quantities)
    return tuple(each[rows] for each in values) if isinstance(values, tuple) else values[rows]


class _SomePlanes:
    """Some rows of Planes, which work out each quantity only once for all the rungs."""

    def __init__(self, planes: Any, rows: Integers) -> None:
        self._planes = planes
        self._rows = rows

    def __getattr__(self, name: str) -> Floats:
        values: Floats = getattr(self._planes, name).take(self._rows, axis=0)
        setattr(self, name, values)
        return values

    def of_point(self, measure: Callable[..., Floats], *arguments: Hashable) -> Floats:
        return np.asarray(self._planes.of_point(measure, *arguments)[self._rows])
