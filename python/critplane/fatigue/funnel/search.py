"""The stages of the funnel: ever fewer planes, on ever more frames.

Damage over the planes has a few peaks, with cliffs where the largest cycles pair up anew. A few key frames show both.
More frames add the smaller cycles, which may favour another peak, or move one a little.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.counting.candidates import Candidates, joined, leaders
from critplane.fatigue.counting.islands import have_few_cycles
from critplane.fatigue.counting.ledges import CLOSE_SCAN, QUICK_SCAN
from critplane.fatigue.counting.on_planes import Counter
from critplane.fatigue.funnel.key_frames import Weakness, key_frames, shortfalls_of
from critplane.fatigue.funnel.shortfall import is_uneven
from critplane.fatigue.strength.long_lives import drops_cycles
from critplane.fatigue.temperature.thermal_method import ThermalMethod
from critplane.tensors import Floats, Integers

# The frames of each history on which the grid is scanned, and its peaks are climbed.
_GRID_FRAMES = 32
_ROUGH_FRAMES = 96
# Key frames go by temperature too, if that changes the strength by more than this factor.
_TELLING_WEAKNESS = 1.03


class _Check(NamedTuple):
    """The tops are checked on so many `frames`. Ledges are sought if those shift the tops by the share `shift`."""

    frames: int
    shift: float


_CHECKS = (_Check(frames=512, shift=0), _Check(frames=2048, shift=0.04))


class _Effort(NamedTuple):
    """For the `rough` and the `fine` climbs: each step in radians, and how many candidates of a point take it.

    There is no fine climb if more frames raise the damage of all checked planes alike, to within the share `alike`.
    Where they raise it by less than the share `settled`, still more frames are not tried.
    """

    rough: Mapping[float, int]
    fine: Mapping[float, int]
    alike: float
    settled: float


_USUAL = _Effort(rough={0.13: 6, 0.0715: 6, 0.04: 4, 0.018: 2}, fine={0.03: 2, 0.012: 1}, alike=0.02, settled=0.2)
# Damage is more rugged over planes and directions than over planes, and under many channels than under few.
_THOROUGH = _Effort(
    rough={0.13: 8, 0.0715: 8, 0.04: 6, 0.022: 4, 0.012: 2},
    fine={0.07: 3, 0.04: 3, 0.02: 2, 0.012: 1},
    alike=0.003,
    settled=0.05,
)


class _Choice(NamedTuple):
    """At `most` so many of a point's candidates, with the share `least` of its best score, and `apart` in radians."""

    most: int
    least: float
    apart: float


_SEEDS = _Choice(most=12, least=0.4, apart=0.156)
# What is checked on more frames: the tops of the highest peak, the other peaks, and far parts of a ridge.
_TOPS = _Choice(most=4, least=0.8, apart=0.04)
_PEAKS = _Choice(most=4, least=0.65, apart=0.12)
_FAR = _Choice(most=4, least=0.9, apart=0.45)

# Where key frames mislead, rivals are sought by this power of each cycle's damage, and all are climbed on all frames.
_BY_NUMBER = 0.2
_RIVALS = _Choice(most=4, least=0.3, apart=0.3)
_ON_ALL_FRAMES = {0.13: 2, 0.0715: 2, 0.04: 1, 0.018: 1}

# A point at which few cycles pass the fatigue limit gets the full search, on so many key frames.
_FRAMES_OF_FEW_CYCLES = 512


class _Scored(NamedTuple):
    on: Candidates
    scores: Floats

    def take(self, rows: Integers) -> "_Scored":
        return _Scored(self.on.take(rows), self.scores[rows])

    def chosen(self, counter: Counter, *choices: _Choice) -> "_Scored":
        return self.take(
            np.unique(np.concatenate([counter.hopeful(self.on, self.scores, *choice) for choice in choices]))
        )

    def best(self) -> Candidates:
        return self.on.take(leaders(self.on.point, self.scores, 1))


def through_funnel(counter: Counter) -> Candidates:
    """For each point, a plane that is nearly the most damaged of all.

    Where the temperature tells, each of two rankings of the frames can miss a peak: that by the size of cycles
    overlooks small hot ones, and that by their damage knows nothing of the channels. So both are tried.
    """
    found = _by_one_ranking(counter)
    method = counter.method
    if not isinstance(method, ThermalMethod) or not any(_weakness(counter, chunk) for chunk, _ in counter.load):
        return found
    by_size = counter._replace(method=replace(method, weakness=np.ones_like(method.weakness)))
    rivals = joined(found, _by_one_ranking(by_size))
    return _joined([_Scored(rivals, counter.score(rivals))]).best()


def _by_one_ranking(counter: Counter) -> Candidates:
    found = _by_key_frames(counter)
    if drops_cycles(counter.method):
        found = _mended_near_limit(counter, found)
    return _mended_for_small_cycles(counter, found)


def _mended_near_limit(counter: Counter, found: Candidates) -> Candidates:
    """The planes, sought again where few cycles pass the fatigue limit.

    Each of those adds its damage at a stroke, on an island of planes that the first few frames may not show.
    """
    brief = _on_key_frames(counter, _FRAMES_OF_FEW_CYCLES)
    has_few = have_few_cycles(brief.sums(found)[0], counter.method, counter.load)
    if not has_few.any():
        return found
    # From the whole load's grid, the search takes the same way as the full one, and so meets the same islands.
    grid = counter.grid()
    searched = brief.among_all(grid.take(np.flatnonzero(has_few[grid.point])))
    rivals = joined(found.take(np.flatnonzero(has_few)), searched)
    return _replaced(found, _Scored(rivals, counter.score(rivals)).best())


def _mended_for_small_cycles(counter: Counter, found: Candidates) -> Candidates:
    """The planes, sought again where the key frames hide very many small cycles."""
    funnel = counter.options.funnel
    assert funnel is not None
    shortfalls = np.array(
        [
            shortfalls_of(chunk, funnel, history, _weakness(counter, chunk))
            for history, (chunk, _) in enumerate(counter.load)
        ]
    )
    is_misleading = is_uneven(shortfalls[..., 0].min(axis=0), shortfalls[..., 1].max(axis=0))
    if not is_misleading.any():
        return found
    sets = [found.take(np.flatnonzero(is_misleading)), *_planes_of_many_cycles(counter, is_misleading)]
    starts = _joined([_Scored(on, counter.score(on)) for on in sets])
    climbed = _climbed(counter, starts, _ON_ALL_FRAMES)
    ledges = _Scored(*counter.on_ledges(climbed.best(), CLOSE_SCAN))
    return _replaced(found, _joined([climbed, ledges]).best())


def _planes_of_many_cycles(counter: Counter, is_wanted: NDArray[np.bool_]) -> list[Candidates]:
    """For each history, the planes on which its key frames have many fair cycles rather than a few large ones."""
    rivals = []
    for history in _on_key_frames(counter, _ROUGH_FRAMES).load:
        by_number = counter._replace(load=[history], power=_BY_NUMBER)
        seeds = _Scored(*by_number.on_grid()).chosen(by_number, _RIVALS)
        tops = _climbed(by_number, seeds.take(np.flatnonzero(is_wanted[seeds.on.point])), _USUAL.rough)
        rivals.append(tops.chosen(by_number, _RIVALS).on)
    return rivals


def _by_key_frames(counter: Counter) -> Candidates:
    effort = _effort_for(counter)
    seeds = _Scored(*_on_key_frames(counter, _GRID_FRAMES).on_grid()).chosen(counter, _SEEDS).on
    brief = _on_key_frames(counter, _ROUGH_FRAMES)
    met = _climbed(brief, _Scored(seeds, brief.score(seeds)), effort.rough)
    settled = []
    for check in _CHECKS:
        if brief.load == list(counter.load) or not len(met.scores):
            break
        brief = _on_key_frames(counter, check.frames)
        met, is_open = _checked(brief, met.chosen(counter, _TOPS, _PEAKS, _FAR), effort, check)
        settled.append(met.take(np.flatnonzero(~is_open)))
        met = met.take(np.flatnonzero(is_open))
    return _joined([*settled, met]).best()


def _effort_for(counter: Counter) -> _Effort:
    funnel = counter.options.funnel
    assert funnel is not None
    has_few_channels = all(ranking is not None for ranking in funnel.rankings)
    is_even = not any(_weakness(counter, chunk) for chunk, _ in counter.load)
    return _USUAL if has_few_channels and is_even and not counter.seeks_direction else _THOROUGH


def _weakness(counter: Counter, chunk: Chunk) -> Weakness | None:
    """None, unless the temperature of a point varies so much that small hot cycles may outdo large cold ones."""
    method = counter.method
    if not isinstance(method, ThermalMethod) or not chunk.varies_in_temperature:
        return None
    return method.weakness_over if method.spread_of_weakness(chunk.span) > _TELLING_WEAKNESS else None


def _on_key_frames(counter: Counter, frames: int) -> Counter:
    funnel = counter.options.funnel
    load = [
        (chunk.shared(key_frames, funnel, history, frames, _weakness(counter, chunk)), repeats)
        for history, (chunk, repeats) in enumerate(counter.load)
    ]
    return counter._replace(load=load)


def _climbed(counter: Counter, starts: _Scored, steps: Mapping[float, int]) -> _Scored:
    """A beam search, and all the candidates that it has met."""
    met = [starts]
    for number, (step, most) in enumerate(steps.items() if len(starts.scores) else ()):
        met.append(_Scored(*counter.stepped(*met[-1], most, step, number)))
    return _joined(met)


def _checked(counter: Counter, tops: _Scored, effort: _Effort, check: _Check) -> tuple[_Scored, NDArray[np.bool_]]:
    """The tops on more frames, climbed again where fewer have misled; and a mask of those that need still more."""
    checked = _Scored(tops.on, counter.score(tops.on))
    growth = np.log(np.maximum(checked.scores, 1e-300)) - np.log(np.maximum(tops.scores, 1e-300))
    point = tops.on.point
    most = np.full(point.max() + 1, -np.inf)
    least = np.full(point.max() + 1, np.inf)
    np.maximum.at(most, point, growth)
    np.minimum.at(least, point, growth)
    shift = most - least
    is_misled = shift[point] > effort.alike
    climbed = _climbed(counter, checked.take(np.flatnonzero(is_misled)), effort.fine)
    met = _joined([checked.take(np.flatnonzero(~is_misled)), climbed])
    best = met.best()
    ledges = _Scored(*counter.on_ledges(best.take(np.flatnonzero(shift[best.point] >= check.shift)), QUICK_SCAN))
    met = _joined([met, ledges])
    # One frame that is left out can make a ledge, or hide one.
    return met, (most[met.on.point] > effort.settled) | np.isin(met.on.point, ledges.on.point)


def _replaced(found: Candidates, better: Candidates) -> Candidates:
    """Each point's one candidate, or the `better` one if it has such."""
    rows = np.arange(len(found.point))
    rows[better.point] = len(rows) + np.arange(len(better.point))
    return joined(found, better).take(rows)


def _joined(sets: list[_Scored]) -> _Scored:
    """Several sets as one, ordered by point."""
    on = joined(*(each.on for each in sets))
    scores = np.concatenate([each.scores for each in sets])
    return _Scored(on, scores).take(np.argsort(on.point, kind="stable"))
