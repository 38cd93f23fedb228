"""ThermalMethod: a Method that rates each cycle by the curves and constants of its own temperature."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from critplane.fatigue.chunk import Chunk, on_demand
from critplane.fatigue.counting.cycles import CountedPlanes, ranges_over
from critplane.fatigue.kernels.counting.rainflow import Spans
from critplane.fatigue.method import Found, Method
from critplane.fatigue.planes.quantities import PlaneGroups, best_of, single_planes
from critplane.fatigue.planes.rules import RULES
from critplane.fatigue.planes.search import maximise
from critplane.fatigue.strength.curves import LifeCurve
from critplane.fatigue.temperature.heat import Span
from critplane.fatigue.temperature.ledger import Entries, Ledger
from critplane.fatigue.temperature.rungs import (
    Rated,
    Rating,
    bend_between,
    blended,
    finite_log,
    greatest,
    on_rows,
    weakest,
)
from critplane.material.knee import STRAIGHT, Bend, gain_by_knee
from critplane.material.roughness import rough_life
from critplane.tensors import Floats, Integers


@dataclass(frozen=True, eq=False, kw_only=True)
class ThermalMethod(Method):
    """The `rungs` are the Methods at the rising `temperatures`. A cycle gets its shortest life over its span.

    The fields of a Method are those of the hottest rung. They tell the kind of curve, and whether there is a knee,
    a rule below the limit, or roughness. `rated_at` is the place in its span at which a cycle is rated.
    `weakness` is the factor on a load at each rung that stands for the loss of strength, and `only_weakens` says that
    no trial cycle lasts longer at a hotter rung. A `ledger` is told of every cycle that is rated.
    """

    temperatures: Floats
    rungs: tuple[Method, ...]
    weakness: Floats
    only_weakens: bool
    rated_at: Literal["weakest", "middle", "hot end"] = "weakest"
    ledger: Ledger | None = None

    @property
    def for_search(self) -> Method:
        """If the metal only weakens, the hot end of a span is enough to rank planes, and spares the other rungs."""
        return replace(self, rated_at="hot end") if self.only_weakens and self.rated_at == "weakest" else self

    def rate(self, quantities: Any) -> tuple[Floats, Floats]:
        life, parameter = self._entered(self._weakest(quantities), quantities.span, _is_cycle(quantities))
        return (life, parameter) if isinstance(quantities, PlaneGroups) else (life[:, 0], parameter[:, 0])

    def score(self, quantities: Any) -> Floats:
        """By the constants at the hot end of each span."""
        return self._score_at(self.places(quantities.span)[1], quantities)

    def signal(self, chunk: Chunk) -> Floats:
        """By the constants at the hot end of each point's span."""
        return blended(lambda number, rows: self.rungs[number].signal(chunk)[rows], self.places(chunk.span)[1])

    def lives_in_signal(self, chunk: Chunk, spans: Spans, samples: int, growth: Floats | None) -> Floats:
        """Those of the cycles in `signal`, whose ranges have that `growth` under the magnified load."""
        assert chunk.heat is not None
        span = chunk.heat.of_cycles(np.arange(len(chunk)), spans, len(chunk.time) / samples)

        def rating(number: int, rows: Integers) -> tuple[list[Floats], Floats]:
            rung = self._straight[number]
            ranges = ranges_over(rung.signal(chunk), spans)[rows]
            loads = [ranges] if growth is None else [ranges, ranges * growth[rows]]
            return [rung.life_of(load) for load in loads], ranges

        return self._entered(self._over(span, rating), span, np.ones(len(span.point), bool))[0][:, 0]

    def gain_at(self, temperature: Floats, found: Found, fewest_repeats: float) -> Floats | float:
        """What `gain_of_blocks` gives for blocks whose severest cycles have those temperatures."""
        if self.bend == STRAIGHT:
            return 1.0
        place = self.place_of(temperature)
        knee, at_limit = self._bends(place)
        if not isinstance(self.curve, LifeCurve) or self.roughness:
            return gain_by_knee(knee, at_limit, at_limit.straightened(found.life * fewest_repeats))
        return gain_by_knee(knee, at_limit, self._in_tables(found.parameter, place))

    def may_pass_limit(self, parameter: Floats, temperature: Floats) -> NDArray[np.bool_]:
        """Could a cycle with that parameter pass the fatigue limit of its temperature? The curve must be a table."""
        # No parameter grows faster than the square of the load.
        magnified = parameter / self.roughness.factor**2 if self.roughness else parameter
        place = self.place_of(temperature)
        return np.asarray(self._in_tables(magnified, place) <= self._bends(place)[1].cycles)

    def place_of(self, temperature: Floats) -> Floats:
        """The temperature, counted in rungs."""
        return np.interp(temperature, self.temperatures, np.arange(len(self.rungs)))

    def places(self, span: Span | Entries) -> tuple[Floats, Floats]:
        """The coldest and the hottest place at which each cycle is rated."""
        if self.rated_at == "hot end" or span.coldest is span.hottest:
            hot = self.place_of(span.hottest)
            return hot, hot
        if self.rated_at == "middle":
            middle = self.place_of((span.coldest + span.hottest) / 2)
            return middle, middle
        return self.place_of(span.coldest), self.place_of(span.hottest)

    def weakness_over(self, span: Span) -> Floats:
        """For each cycle, the greatest `weakness` at which it is rated."""
        return greatest(self.weakness, *self.places(span))

    def spread_of_weakness(self, span: Span) -> float:
        """The largest factor by which the `weakness` varies within any of the spans."""
        cold, hot = self.place_of(span.coldest), self.place_of(span.hottest)
        return float((greatest(self.weakness, cold, hot) * greatest(1 / self.weakness, cold, hot)).max())

    @on_demand
    def _straight(self) -> list[Method]:
        """The rungs without their rule below the limit, and without roughness."""
        return [replace(rung.elementary, roughness=None) for rung in self.rungs]

    def _in_tables(self, parameter: Floats, place: Floats) -> Floats:
        """The straight lives of a smooth surface."""
        return np.exp(blended(lambda number, rows: finite_log(self._straight[number].life_of(parameter[rows])), place))

    def _bends(self, place: Floats) -> tuple[Bend, Bend]:
        """The knee, and the bend of the rule below the limit."""
        knees = [STRAIGHT] if self.bend == STRAIGHT else [rung.bend for rung in self.rungs]
        at_limits = [STRAIGHT] if self.below_limit == STRAIGHT else [rung.below_limit for rung in self.rungs]
        return bend_between(knees, place), bend_between(at_limits, place)

    def _judged(self, lives: Floats, place: Floats) -> tuple[Floats, Floats]:
        """From the lives under the load and the magnified one, the straight life on this surface; and the severity."""
        life = lives[..., 0]
        if self.roughness:
            full_effects = np.log([rung.roughness.full_effect for rung in self.rungs if rung.roughness])
            life = rough_life(life, lives[..., -1], np.exp(np.interp(place, np.arange(len(self.rungs)), full_effects)))
        return life, self._severity(np.minimum(life, 1e100), place)

    def _severity(self, straight: Floats, place: Floats) -> Floats:
        """The life of a cycle that is repeated alone. Among those that do no damage, the straight life decides."""
        if self.bend == self.below_limit == STRAIGHT:
            return straight
        knee, at_limit = self._bends(place)
        with np.errstate(over="ignore"):
            life = at_limit.bent(straight) * gain_by_knee(knee, at_limit, straight)
        return np.where(life < 1e100, life, 1e100 * straight)

    def _over(self, span: Span, rating: Rating) -> Rated:
        return weakest(rating, *self.places(span), self._judged)

    def _weakest(self, quantities: Any) -> Rated:
        loads = [quantities, quantities.magnified(self.roughness.factor)] if self.roughness else [quantities]

        def rating(number: int, rows: Integers) -> tuple[list[Floats], Floats]:
            rated = [on_rows(self._straight[number].rate, load, rows) for load in loads]
            return [life for life, _ in rated], rated[0][1]

        rated = self._over(quantities.span, rating)
        if self.criterion.stress_based and not isinstance(quantities, CountedPlanes):
            # A dead load is no cycle of stress, though heat makes its strain vary.
            is_dead = _has_still_stress(quantities)
            rated.life[is_dead] = np.inf
            rated.severity[is_dead] = np.inf
            rated.parameter[is_dead] = 0
        return rated

    def _score_at(self, place: Floats, quantities: Any) -> Floats:
        load = quantities.magnified(self.roughness.factor) if self.roughness else quantities
        return blended(lambda number, rows: on_rows(self._straight[number].score, load, rows), place)

    def _entered(self, rated: Rated, span: Span, is_cycle: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """The lives by the rule below the limit, and the parameters. The ledger takes the first plane of each row."""
        life = self._bends(rated.place)[1].bent(rated.life)
        if self.ledger is not None:
            temperature = np.interp(rated.place[:, 0], np.arange(len(self.rungs)), self.temperatures)
            self.ledger.enter(span, is_cycle, temperature, rated.parameter[:, 0], life[:, 0], rated.severity[:, 0])
        return life, rated.parameter

    def _by_formula(self, chunk: Chunk, planes: PlaneGroups | None) -> Found:
        """The plane is sought with the constants of the hot end, and again if a colder place governs."""
        if self.plane is None:
            return super()._by_formula(chunk, planes)
        ties = RULES[self.plane].ties
        if planes is None and ties:
            planes = chunk.shared(ties)
        points = np.arange(len(chunk))
        hot = self.places(chunk.span)[1]
        normal = _best_normal(chunk, planes, lambda on: self._score_at(hot[on.point], on))
        rated = self._weakest(single_planes(chunk, points, normal))
        governing = rated.place[:, 0]
        if (governing < hot).any():
            rival = _best_normal(chunk, planes, lambda on: self._score_at(governing[on.point], on))
            on_rival = self._weakest(single_planes(chunk, points, rival))
            wins = on_rival.severity[:, :1] < rated.severity[:, :1]
            rated = Rated._make(np.where(wins, *pair) for pair in zip(on_rival, rated, strict=True))
            normal = np.where(wins, rival, normal)
        life, parameter = self._entered(rated, chunk.span, ~chunk.is_still)
        return Found(life[:, 0], parameter[:, 0], normal)


def _best_normal(chunk: Chunk, planes: PlaneGroups | None, score: Callable[[PlaneGroups], Floats]) -> Floats:
    """Among the given planes, or among all."""
    return (maximise(chunk, score) if planes is None else best_of(planes.point, planes.normals, score(planes)))[1]


def _has_still_stress(cycles: Chunk | PlaneGroups) -> NDArray[np.bool_]:
    return cycles.has_still_stress if isinstance(cycles, Chunk) else cycles.chunk.has_still_stress[cycles.point]


def _is_cycle(quantities: Any) -> NDArray[np.bool_]:
    """A mask of the rows that are more than a solver's noise."""
    if isinstance(quantities, CountedPlanes):
        return np.asarray(~quantities.is_noise)
    if isinstance(quantities, PlaneGroups):
        return ~quantities.chunk.is_still[quantities.point]
    return np.asarray(~quantities.is_still)
