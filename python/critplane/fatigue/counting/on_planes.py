"""Bannantine and Socie's method: count on candidate planes, and find the one with the largest Miner sum."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.counting.candidates import Candidates, distinct, in_plane, joined, leaders, turned, unit
from critplane.fatigue.counting.channels import Channel, channel_of_ranges, channel_of_rule, counted_channel
from critplane.fatigue.counting.cycles import CountedPlanes, MainChannelAlone, counts_of, covariances_of, per_signal
from critplane.fatigue.counting.islands import have_few_cycles, round_the_best
from critplane.fatigue.counting.ledges import CLOSE_SCAN, Scan, across_ledges
from critplane.fatigue.counting.load_axes import load_axes
from critplane.fatigue.kernels.counting.beam import leaders_apart
from critplane.fatigue.kernels.counting.rainflow import Spans
from critplane.fatigue.method import Method
from critplane.fatigue.options import Options
from critplane.fatigue.planes.quantities import PlaneGroups
from critplane.fatigue.planes.search import plane_grid
from critplane.fatigue.strength.long_lives import drops_cycles
from critplane.runtime.threads import slices
from critplane.tensors import Floats, Integers

# The histories of one block, each with its repeats.
Load = Sequence[tuple[Chunk, float]]

_DIRECTIONS = 6
# The turns of a candidate: two tilt its plane, and one spins its direction within that.
_TILTS, _SPIN = (0, 1), 2
_STEPS = 0.13 * 0.55 ** np.arange(7)
# So many candidates of a point go on at each step, if they lie this share of a step apart.
_WIDTHS = (8, 8, 8, 6, 4, 3, 2)
_APART = 1.2
# The share of the damage by which a candidate may yet jump.
_JUMP = 0.05
# The step with which a search begins if it is already near its peak.
_NEAR = 5
# That with which it goes on from the tiles that look for islands.
_AMONG_TILES = 2
_DIAGONALS = np.array([[1, 1], [-1, 1]]) / np.sqrt(2)
# Planes whose Miner sums differ by less than this share are tied.
_TIED_DAMAGE = 0.02
# Signals times frames that are counted at once.
_BATCH = 1 << 16


class Counter(NamedTuple):
    """Each cycle's damage is summed to the given `power`. One under 1 favours planes with many cycles."""

    method: Method
    load: Load
    options: Options
    planes: type[CountedPlanes] = CountedPlanes
    power: float = 1.0

    @property
    def channel(self) -> Channel:
        is_alone = self.planes is MainChannelAlone
        return channel_of_rule(self.method) if is_alone else counted_channel(self.method, self.options)

    @property
    def seeks_direction(self) -> bool:
        """Does the damage depend on a candidate's direction, as well as on its plane?"""
        return self.channel.component == "shear"

    @property
    def _free_turns(self) -> list[int]:
        return [*_TILTS, _SPIN] if self.seeks_direction else [*_TILTS]

    @property
    def guide(self) -> "Counter":
        """The counter that chooses a direction. Where other ranges are read, most damage would lie in noise."""
        reads_others = self.channel != channel_of_ranges(self.method)
        return self._replace(planes=MainChannelAlone) if reads_others else self

    def cycles(self, chunk: Chunk, on: Candidates) -> tuple[CountedPlanes, Floats, Floats]:
        """The cycles of one history, with the damage and the parameter of each."""
        cycles = self.planes(chunk, *on, self.channel, self.options.repeating)
        life, parameter = self.method.rate(cycles)
        if cycles.is_noise.any():
            life = np.where(cycles.is_noise, np.inf, life)
            parameter = np.where(cycles.is_noise, 0, parameter)
        return cycles, damage_of(cycles.spans, life, parameter, self.options), parameter

    def sums(self, on: Candidates) -> tuple[Floats, Floats]:
        """Each candidate's damage in one block, and the largest parameter of any of its cycles."""
        damage, largest = np.zeros((2, len(on.point)))
        for chunk, repeats, options in passes(self.load, self.options):
            counter = self._replace(options=options)
            for rows in slices(len(on.point), max(_BATCH // len(chunk.time), 1)):
                cycles, each, parameter = counter.cycles(chunk, on.take(rows))
                weights = each if self.power == 1 else each**self.power
                damage[rows] += repeats * per_signal(np.add, weights, cycles.spans)
                largest[rows] = np.maximum(largest[rows], per_signal(np.maximum, parameter, cycles.spans))
        return damage, largest

    def score(self, on: Candidates) -> Floats:
        """The damage; below an endurance limit, where there is none, the parameter decides."""
        damage, largest = self.sums(on)
        return damage + 1e-100 * largest

    def best_directions(
        self, point: Integers, normal: Floats, first: Floats | None = None
    ) -> tuple[Candidates, Floats]:
        """On each plane, the best of a fan of directions, and its score. The fan opens from the `first` direction."""
        count = _DIRECTIONS if self.seeks_direction else 1
        if first is None:
            first = in_plane(normal)
        angle = np.pi * np.arange(count)[:, None] / count
        fans = np.cos(angle) * first[:, None] + np.sin(angle) * np.cross(normal, first)[:, None]
        on = Candidates(np.repeat(point, count), np.repeat(normal, count, axis=0), fans.reshape(-1, 3))
        scores = self.score(on).reshape(-1, count)
        return on.take(count * np.arange(len(point)) + scores.argmax(axis=1)), scores.max(axis=1)

    def most_damaged(self, planes: PlaneGroups | None) -> Candidates:
        """For each point: among the given planes, or among all."""
        if planes is None:
            return self.among_all(self.grid())
        spins = [_SPIN] if self.seeks_direction else []
        guide = self.guide
        if guide is self:
            return self.refine(*self._on_planes(planes), spins)
        rivals = guide.spun(*guide._on_planes(planes))
        return rivals.take(leaders(rivals.point, self.score(rivals), 1))

    def among_all(self, grid: Candidates) -> Candidates:
        """The full search: for each point of the grid, the most damaged of all planes."""
        on, scores = self.best_directions(*grid)
        found = self.refine(on, scores, self._free_turns)
        if not drops_cycles(self.method):
            return found
        damage = self.score(found)
        has_few = have_few_cycles(damage, self.method, self.load)
        if not has_few.any():
            return found
        rows = np.flatnonzero(np.isin(on.point, found.point[has_few]))
        tiles = round_the_best(on.take(rows), scores[rows])
        islands = self.refine(tiles, self.score(tiles), self._free_turns, first_step=_AMONG_TILES)
        both = joined(found, islands)
        return both.take(leaders(both.point, np.r_[damage, self.score(islands)], 1))

    def on_grid(self) -> tuple[Candidates, Floats]:
        """The best directions on a grid over all planes, and their scores."""
        return self.best_directions(*self.grid())

    def grid(self) -> Candidates:
        """For each point, a grid over all planes, which turns with its load."""
        grid = plane_grid()[0]
        axes = self._axes()
        point = np.repeat(np.arange(len(axes)), len(grid))
        normal, first = ((vectors @ axes).reshape(-1, 3) for vectors in (grid, in_plane(grid)))
        return Candidates(point, normal, first)

    def near(self, on: Candidates, normals: Floats) -> Candidates:
        """For each point, the peak that lies near its one candidate, or near the best of some normals (planes, 3)."""
        point = np.repeat(on.point, len(normals))
        rivals, scores = self.best_directions(point, np.tile(normals, (len(on.point), 1)))
        both = joined(on, rivals)
        return self.refine(both, np.r_[self.score(on), scores], self._free_turns, first_step=_NEAR)

    def on_ledges(self, on: Candidates, scan: Scan) -> tuple[Candidates, Floats]:
        """Planes across the ledges beside those candidates that may have some, and their scores."""
        if self.channel.component != "variance":
            return on.take(slice(0)), np.zeros(0)
        covariance = np.sum([chunk.of_point(covariances_of, self.channel.tensor) for chunk, _ in self.load], axis=0)
        return across_ledges(on, covariance, self.score, scan)

    def _axes(self) -> Floats:
        return load_axes([chunk for chunk, _ in self.load], self.channel.tensor)

    def _on_planes(self, planes: PlaneGroups) -> tuple[Candidates, Floats]:
        """The best directions on some planes."""
        point, normal = distinct(planes)
        # No plane of a symmetric load is at right angles to this blend of its axes.
        oblique = np.array([0.83, 0.47, 0.3]) @ self._axes()[point]
        return self.best_directions(point, normal, unit(np.cross(normal, oblique)))

    def by_own_rule(self, of_largest_cycle: PlaneGroups, search: "Callable[[Counter], Candidates]") -> Candidates:
        """For each point, the plane on which the rule's quantity alone gives the largest Miner sum.

        Ties are settled by the full damage. The `search` finds one plane of a tie. The others are its conjugate, and
        the planes that tie for the largest cycle.
        """
        alone = self._replace(planes=MainChannelAlone)
        searched = search(alone)
        conjugate = Candidates(searched.point, searched.direction, searched.normal)
        tied = alone.spun(*alone._on_planes(of_largest_cycle))
        rivals = joined(tied, searched, conjugate)
        is_exact = np.arange(len(rivals.point)) < len(tied.point)
        order = np.argsort(rivals.point, kind="stable")
        rivals = rivals.take(order)
        by_rule = alone.score(rivals)
        is_tied = by_rule >= (1 - _TIED_DAMAGE) * by_rule[leaders(rivals.point, by_rule, 1)][rivals.point]
        # The search stops a little beside the peak, so where the exact planes are as good, they are preferred.
        has_exact = np.bincount(rivals.point, is_tied & is_exact[order]) > 0
        rivals = rivals.take(np.flatnonzero(is_tied & (is_exact[order] == has_exact[rivals.point])))
        return rivals.take(leaders(rivals.point, self.score(rivals), 1))

    def spun(self, on: Candidates, scores: Floats) -> Candidates:
        """Every candidate, with the best direction in its plane."""
        for step in _STEPS[:4:2] if self.seeks_direction else ():
            tried, scores = self._with_turns(on, scores, step * np.eye(3)[[_SPIN]], flip=False)
            table = scores.reshape(len(on.point), -1)
            on = tried.take(table.shape[1] * np.arange(len(table)) + table.argmax(axis=1))
            scores = table.max(axis=1)
        return on

    def refine(self, on: Candidates, scores: Floats, axes: list[int], first_step: int = 0) -> Candidates:
        """A beam search that turns each point's leading candidates about their own axes, by ever smaller steps.

        Damage jumps between neighbouring planes, so a peak has many tops. All that have a chance go on, not only the
        best turn of each candidate. If planes may tilt, it ends by looking for ledges that its steps have passed over.
        """
        for number in range(first_step, len(_STEPS)) if axes else ():
            on, scores = self.stepped(on, scores, _WIDTHS[number], _STEPS[number], number, axes)
        if _TILTS[0] in axes:
            ledges, on_ledges = self.on_ledges(on.take(leaders(on.point, scores, 1)), CLOSE_SCAN)
            on = joined(on, ledges)
            scores = np.r_[scores, on_ledges]
        return on.take(leaders(on.point, scores, 1))

    def hopeful(self, on: Candidates, scores: Floats, most: int, least: float, apart: float) -> Integers:
        """The rows of each point's `most` leading candidates that have the share `least` of the best score.

        Each lies `apart` radians from all that are better.
        """
        order = np.lexsort((-scores, on.point))
        point, normal, direction = on.take(order)
        sought = direction if self.seeks_direction else normal
        return order[leaders_apart(point, normal, sought, scores[order], most, least, apart)]

    def stepped(
        self, on: Candidates, scores: Floats, width: int, step: float, number: int, axes: list[int] | None = None
    ) -> tuple[Candidates, Floats]:
        """The step of that `number` in a beam search: the candidates that may yet lead, and their turns; with scores.

        They turn about the given `axes`, by default about all that matter.
        """
        rows = self.hopeful(on, scores, width, np.exp(-_JUMP - step - 15 * step**2), _APART * step)
        if axes is None:
            axes = self._free_turns
        turns = step * np.eye(3)[axes]
        if number % 2 and len(axes) > 1:
            turns[:2] = _DIAGONALS @ turns[:2]
        # With equal peaks the spans depend on which sense of the direction counts as up, so both get a turn.
        return self._with_turns(on.take(rows), scores[rows], turns, flip=number in (1, 2) and _SPIN in axes)

    def _with_turns(self, on: Candidates, scores: Floats, turns: Floats, flip: bool) -> tuple[Candidates, Floats]:
        """Each candidate, its turns (axes, 3) both ways, and the top of the parabolas through those; with scores."""
        count = len(scores)
        tried = turned(on, np.tile(np.r_[turns, -turns], (count, 1, 1)))
        around = self.score(tried).reshape(count, -1)
        ahead, behind = np.hsplit(np.log(np.maximum(around, 1e-300) / np.maximum(scores, 1e-300)[:, None]), 2)
        stride = np.clip((ahead - behind) / np.maximum(-2 * (ahead + behind), 1e-9), -1.5, 1.5)
        top = turned(on, (stride @ turns)[:, None])
        top = top._replace(direction=-top.direction) if flip else top

        choices = joined(on, tried, top)
        rows = np.arange(count)
        place = np.c_[rows, count + np.arange(around.size).reshape(around.shape), count + around.size + rows]
        return choices.take(place.ravel()), np.c_[scores, around, self.score(top)].ravel()


def passes(load: Load, options: Options) -> Iterator[tuple[Chunk, float, Options]]:
    """Each history, how often it counts, and by which options.

    In a load that happens once, only the first pass through a history leaves half cycles. Its repeats close them.
    """
    for chunk, repeats in load:
        if options.repeating or repeats <= 1:
            yield chunk, repeats, options
        else:
            yield chunk, 1, options
            yield chunk, repeats - 1, replace(options, repeating=True)


def damage_of(spans: Spans, life: Floats, parameter: Floats, options: Options) -> Floats:
    """Miner's rule for each cycle, without those under the gate."""
    damage = (1 if options.repeating else counts_of(spans)) / np.maximum(life, 1e-100)
    if options.gate:
        damage *= parameter >= options.gate * np.repeat(per_signal(np.maximum, parameter, spans), np.diff(spans.first))
    return damage
