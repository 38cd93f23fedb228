"""Ladder: one criterion, prepared at as many temperatures as interpolation between them needs.

The step between two of a material's tables is halved until the lives of some trial cycles in the middle follow from
those at its ends. So steep changes, and jumps in a constant that is estimated, get more rungs. Only the steps that a
load reaches are looked at, and they do not depend on that load.
"""

import threading
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane.errors import InputError
from critplane.fatigue.chunk import Chunk, on_demand
from critplane.fatigue.method import Method
from critplane.fatigue.planes.quantities import PlaneGroups, same_planes
from critplane.fatigue.preparation import Prepared
from critplane.fatigue.temperature.rungs import bend_between, finite_log
from critplane.fatigue.temperature.thermal_method import ThermalMethod
from critplane.fatigue.temperature.thermal_safety import ThermalSafety
from critplane.material.knee import STRAIGHT, Bend, gain_by_knee
from critplane.material.material import Material
from critplane.tensors import Floats, elastic_strain

# The miss in log life that is allowed in the middle of a step. That becomes a rung too, which quarters the miss.
_ALLOWED_MISS = 0.01
# A step is halved so many times at most; or the second number, if it misses by as much as only a jump would.
_MOST_HALVINGS = 5, 10
_JUMP = 0.05
# Where no trial cycle tells anything, a step is halved so many times.
_BLIND_HALVINGS = 3
_LIVES_OF_INTEREST = 10.0, 1e9
# Damage grows with about this power of the load.
_SLOPE = 8

_TRIAL_STRAINS = np.geomspace(1e-4, 3e-2, 24)
_TRIAL_YIELD_STRAIN = 2e-3

# Threads that need the same rungs wait for the first of them.
_LOCK = threading.RLock()


class _Rung(NamedTuple):
    """With the logarithms of the trial cycles' straight lives, and of their shares of the fatigue limit."""

    prepared: Prepared
    log_lives: Floats
    log_shares: Floats


class Ladder:
    """`prepare` takes the `material` at one temperature."""

    def __init__(self, material: Material, prepare: Callable[[Material], Prepared]) -> None:
        self._material = material
        self._prepare = prepare
        self._rungs: dict[float, _Rung] = {}
        self._misses: dict[tuple[float, float], float | None] = {}

    def at(self, temperature: float) -> Prepared:
        """Exactly as for the material at that temperature."""
        with _LOCK:
            rung = self._rungs.get(temperature)
            return rung.prepared if rung else self._prepare(self._material.at(temperature))

    def over(self, ranges: Iterable[tuple[float, float]], takes_mean: bool) -> Prepared:
        """For cycles that each lie within one of some ranges of temperature. The notes are those of the hottest."""
        with _LOCK:
            temperatures = sorted({each for coldest, hottest in ranges for each in self._covering(coldest, hottest)})
            rungs = [self._rung(temperature) for temperature in temperatures]
        log_lives = np.array([rung.log_lives for rung in rungs])
        telling = log_lives[:, _is_of_interest(log_lives).all(axis=0)]
        weakness = np.exp(-telling.mean(axis=1) / _SLOPE) if telling.size else np.ones(len(rungs))

        def joined(methods: list[Method]) -> ThermalMethod:
            return ThermalMethod(
                **vars(methods[-1]),
                temperatures=np.array(temperatures),
                rungs=tuple(methods),
                weakness=weakness,
                only_weakens=_only_weakens(log_lives, methods),
                rated_at="middle" if takes_mean else "weakest",
            )

        prepared = replace(rungs[-1].prepared, method=joined([rung.prepared.method for rung in rungs]))
        safeties = tuple(rung.prepared.safety for rung in rungs if rung.prepared.safety)
        if not safeties:
            return prepared
        at_limit = [safety.method for safety in safeties if safety.method]
        method = joined(at_limit) if at_limit else None
        return replace(prepared, safety=ThermalSafety(safeties[-1].limit, method, rungs=safeties))

    def _covering(self, coldest: float, hottest: float) -> list[float]:
        """The temperatures of the rungs from the last that is not above `coldest` to the first not below `hottest`."""
        if coldest == hottest:
            return [hottest]
        steps = [(low, high, 0) for low, high in pairwise(self._material.temperatures)]
        temperatures: list[float] = []
        while steps:
            low, high, halvings = steps.pop()
            if high <= coldest or hottest <= low:
                continue
            middle = (low + high) / 2
            if self._is_fine(low, high, halvings):
                temperatures += [middle, *[low] * (coldest < middle), *[high] * (middle < hottest)]
            else:
                steps += [(low, middle, halvings + 1), (middle, high, halvings + 1)]
        return temperatures

    def _is_fine(self, low: float, high: float, halvings: int) -> bool:
        if (low, high) not in self._misses:
            self._misses[low, high] = _miss(*map(self._rung, (low, (low + high) / 2, high)))
        miss = self._misses[low, high]
        if miss is None:
            return halvings >= _BLIND_HALVINGS
        return miss <= _ALLOWED_MISS or halvings >= _MOST_HALVINGS[miss > _JUMP]

    def _rung(self, temperature: float) -> _Rung:
        if temperature not in self._rungs:
            self._rungs[temperature] = _tried(self.at(temperature), self._trials)
        return self._rungs[temperature]

    @on_demand
    def _trials(self) -> PlaneGroups:
        """Push-pull, torsion, a pulsating and a circular load, elastic and yielding, on a fan of planes."""
        elastic = self._material.elastic
        angle = np.linspace(0, 2 * np.pi, 8, endpoint=False)
        shapes = np.zeros((4, len(angle), 6))
        shapes[[0, 2, 3], :, 0] = np.cos(angle)
        shapes[[1, 3], :, 3] = np.sin(angle) / np.sqrt(3)
        shapes[2, :, 0] += 1
        stress = (elastic.E * _TRIAL_STRAINS[:, None, None, None] * shapes).reshape(-1, len(angle), 6)
        strain = elastic_strain(stress, elastic.E, elastic.nu)
        relief = np.repeat(np.hypot(1, _TRIAL_STRAINS / _TRIAL_YIELD_STRAIN) ** -0.85, len(shapes))[:, None, None]
        chunk = Chunk(np.r_[stress, relief * stress], np.r_[strain, strain], angle, elastic)
        fan = np.linspace(0, np.pi, 16, endpoint=False)
        return same_planes(chunk, np.c_[np.cos(fan), np.sin(fan), 0 * fan])


class Ladders(NamedTuple):
    """For the two sets of criteria of a Plan, by name."""

    criteria: dict[str, Ladder]
    for_one_cycle: dict[str, Ladder]


def _tried(prepared: Prepared, trials: PlaneGroups) -> _Rung:
    """Fixed planes keep the noise of a search out of the comparison."""

    def rated(method: Method) -> tuple[Floats, Floats]:
        try:
            life, parameter = replace(method.elementary, roughness=None).rate(trials if method.plane else trials.chunk)
        except InputError:
            # A user's formula need not hold for loads that are not theirs.
            life, parameter = np.full((2, len(trials.chunk)), [[np.inf], [0]])
        return life.reshape(len(trials.chunk), -1).min(axis=1), parameter.reshape(len(trials.chunk), -1).max(axis=1)

    life, parameter = rated(prepared.method)
    shares = np.zeros(0)
    safety = prepared.safety
    if safety:
        at_limit = rated(safety.method)[1] if safety.method else parameter
        shares = safety.with_mean_stress(at_limit, [trials.chunk]) / safety.limit
    return _Rung(prepared, finite_log(life), finite_log(shares))


def _only_weakens(log_lives: Floats, methods: list[Method]) -> bool:
    """From the trial cycles' straight lives at each rung (rungs, cycles)."""
    bent = np.array(
        [_bent(own, method.bend, method.below_limit) for own, method in zip(log_lives, methods, strict=True)]
    )
    gains = (bent - np.minimum.accumulate(bent))[_is_of_interest(bent)]
    return bool(gains.size and gains.max() < _ALLOWED_MISS)


def _miss(low: _Rung, middle: _Rung, high: _Rung) -> float | None:
    """The most by which interpolation misses the logarithm of a life or of a safety factor; None without such lives."""
    methods = low.prepared.method, high.prepared.method
    half = np.array(0.5)
    knee = bend_between([method.bend for method in methods], half)
    at_limit = bend_between([method.below_limit for method in methods], half)
    between = _bent((low.log_lives + high.log_lives) / 2, knee, at_limit)
    exact = _bent(middle.log_lives, middle.prepared.method.bend, middle.prepared.method.below_limit)
    misses = np.abs(between - exact)[_is_of_interest(exact)]
    if not misses.size:
        return None
    in_safety = np.abs((low.log_shares + high.log_shares) / 2 - middle.log_shares)[np.abs(middle.log_shares) < 1]
    return float(np.r_[misses, in_safety].max())


def _bent(log_life: Floats, knee: Bend, at_limit: Bend) -> Floats:
    """The logarithm of the life with both bends, but without the leap to an infinite life."""
    at_limit = STRAIGHT if at_limit.stretch == np.inf else at_limit
    life = np.exp(np.minimum(log_life, 50))
    return np.asarray(np.log(at_limit.bent(life) * gain_by_knee(knee, at_limit, life)))


def _is_of_interest(log_life: Floats) -> NDArray[np.bool_]:
    shortest, longest = np.log(_LIVES_OF_INTEREST)
    return np.asarray((shortest < log_life) & (log_life < longest))
