"""Find the plane on which a score is highest: a grid over all planes, then a climb from each peak.

The grid and the first step take a smooth history by its outline. The rest of the climb, and so the result, is exact.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.kernels.planes.climb import (
    BEST_NORMAL,
    BEST_SCORE,
    CENTRE,
    RADIUS,
    climb,
    climbers_at,
    rings,
    seed_planes,
)
from critplane.fatigue.kernels.planes.extreme_planes import TIE
from critplane.fatigue.planes.quantities import PlaneGroups, best_of, same_planes, single_planes
from critplane.fatigue.planes.rough import RoughPlanes
from critplane.tensors import Floats, Integers

Score = Callable[[PlaneGroups], Floats]

_MOST_SEEDS = 8
_MOST_ROUNDS = 30
# With fewer frames, an outline saves too little.
_FEWEST_TO_OUTLINE = 32
# A climber goes on if its rough score is within this share of the spread of the best.
_ROUGHLY_BEST = 0.05
# How far along a ridge the next peak is sought, in radians, and how far under the best score, as a share of it.
_RIDGE_STEP, _RIDGE_DEPTH, _MOST_RIDGE_STEPS = 0.07, 0.006, 4


class Goal(NamedTuple):
    """A climb ends on a ring of `radius` radians, or when it has less than the share `gain` to gain."""

    radius: float
    gain: float


# The score at a peak is known long before its place is.
_THE_SCORE, _THE_PLACE = Goal(0.01, 5e-4), Goal(0.003, 0.0)


class _Grid(NamedTuple):
    """The number of its `planes`, and what suits their spacing: see `seed_planes` and `climb`."""

    planes: int
    peak_within: float
    shoulder_within: float
    first_radius: float
    same_way: float


# Its planes are about 13 degrees apart.
_FINE = _Grid(planes=128, peak_within=0.2, shoulder_within=0.02, first_radius=0.11, same_way=0.12)
# About 18 degrees. It makes up for that by more seeds, which a rough first step thins out cheaply. The figures were
# tuned on random cycles, until it missed the highest peak about as seldom as the fine grid.
_COARSE = _Grid(planes=64, peak_within=0.3, shoulder_within=0.08, first_radius=0.15, same_way=0.6)


class _Party(NamedTuple):
    """Climbers (see kernels/climb.py), ordered by their `point`; the spread of each point's scores; and their grid."""

    point: Integers
    climbers: Floats
    spread: Floats
    grid: _Grid

    def joined_by(self, point: Integers, climbers: Floats) -> "tuple[_Party, Integers]":
        """The larger party, and the rows of the newcomers in it."""
        places = np.searchsorted(self.point, point)
        point = np.insert(self.point, places, point)
        climbers = np.insert(self.climbers, places, climbers, 0)
        return self._replace(point=point, climbers=climbers), places + np.arange(len(places))

    def step(self, active: Integers, normals: Floats, scores: Floats, goal: Goal) -> Integers:
        """Move the active climbers by the scores on their rings, and return those that go on."""
        on_rings = active, normals, scores.astype(np.float64)
        end = goal.radius, goal.gain
        return climb(self.climbers, self.point, *on_rings, self.spread, end, self.grid.first_radius, self.grid.same_way)

    def best(self) -> tuple[Floats, Floats]:
        scores, normals = self.climbers[:, BEST_SCORE, None], self.climbers[:, BEST_NORMAL:BEST_SCORE, None]
        return best_of(self.point, normals, scores)

    def floor(self, share: float) -> Floats:
        """For each climber, the score that lies this share under the best of its point."""
        highest = self.best()[0][self.point]
        return np.asarray(highest - share * np.abs(highest))


def maximise(chunk: Chunk, score: Score, goal: Goal = _THE_SCORE) -> tuple[Floats, Floats]:
    """Each point's highest score and its normal."""
    has_many_frames = chunk.stress.shape[1] >= _FEWEST_TO_OUTLINE
    party = _from_outlines(chunk, score, goal) if has_many_frames else _from_the_grid(chunk, score, _MOST_SEEDS)
    _climb(chunk, score, party, np.arange(len(party.point)), goal)
    return party.best()


def tied_peaks(chunk: Chunk, score: Score, tie: float = TIE, starts: Floats | None = None) -> PlaneGroups:
    """The local maxima that tie with the highest, also from a further start (points, 3) if one is given.

    Where the score is flat at its top, the top of the last ring's quadratic places a peak far better than
    the best score in single precision could.
    """
    party = _from_the_grid(chunk, score, most=24)
    if starts is not None:
        climbers = climbers_at(starts, np.full(len(starts), -np.inf), party.grid.first_radius)
        party, _ = party.joined_by(np.arange(len(chunk)), climbers)
    _climb(chunk, score, party, everyone := np.arange(len(party.point)), _THE_PLACE)
    if starts is None:
        party = _along_ridges(chunk, score, party, everyone)
    ties = ~(party.climbers[:, BEST_SCORE] < party.floor(tie))
    point, climbers = party.point[ties], party.climbers[ties]
    best, tops, seen = climbers[:, BEST_SCORE], climbers[:, CENTRE:RADIUS], climbers[:, BEST_NORMAL:BEST_SCORE]
    is_polished = score(single_planes(chunk, point, tops))[:, 0] >= best - 0.1 * TIE * np.abs(best)
    return single_planes(chunk, point, np.where(is_polished[:, None], tops, seen))


def _from_the_grid(chunk: Chunk, score: Score, most: int, is_rough: bool = False) -> _Party:
    grid = _COARSE if is_rough else _FINE
    scores = score(chunk.shared(_grid_planes, grid.planes, is_rough)).reshape(len(chunk), -1)
    point, plane, spread = _seeds(scores, grid, most)
    climbers = climbers_at(plane_grid(grid.planes)[0][plane], scores[point, plane], grid.first_radius)
    return _Party(point, climbers, spread, grid)


def _from_outlines(chunk: Chunk, score: Score, goal: Goal) -> _Party:
    """Climbers that have searched the grid and taken their first step by rough scores, which they then forget."""
    party = _from_the_grid(chunk, score, _MOST_SEEDS, is_rough=True)
    point, climbers, spread, _ = party
    everyone = np.arange(len(point))
    normals = rings(climbers, everyone)
    party.step(everyone, normals, score(RoughPlanes(PlaneGroups(chunk, point, normals))), goal)
    goes_on = climbers[:, BEST_SCORE] >= (party.best()[0] - _ROUGHLY_BEST * spread)[point]
    climbers[:, BEST_SCORE] = -np.inf
    return party._replace(point=point[goes_on], climbers=climbers[goes_on])


def _climb(chunk: Chunk, score: Score, party: _Party, active: Integers, goal: Goal) -> None:
    for _ in range(_MOST_ROUNDS):
        if not active.size:
            return
        normals = rings(party.climbers, active)
        active = party.step(active, normals, score(PlaneGroups(chunk, party.point[active], normals)), goal)


def _along_ridges(chunk: Chunk, score: Score, party: _Party, arrived: Integers) -> _Party:
    """Frames break a ridge into a row of small peaks. The highest may decide a tie, so try the next ones too.

    They lie where a ring round a peak stays high. A newcomer that gets higher than its parent goes on in turn.
    """
    for _ in range(_MOST_RIDGE_STEPS):
        floor = party.floor(_RIDGE_DEPTH)
        arrived = arrived[party.climbers[arrived, BEST_SCORE] >= floor[arrived]]
        if not arrived.size:
            break
        point, peaks = party.point[arrived], party.climbers[arrived]
        normals = rings(climbers_at(peaks[:, CENTRE:RADIUS], peaks[:, BEST_SCORE], _RIDGE_STEP), np.arange(len(peaks)))
        ring = score(PlaneGroups(chunk, point, normals))[:, :-1]
        is_crest = (ring >= np.roll(ring, 1, axis=1)) & (ring > np.roll(ring, -1, axis=1))
        parent, lane = np.nonzero(is_crest & (ring >= floor[arrived, None]))
        newcomers = climbers_at(normals[parent, :, lane], ring[parent, lane], _RIDGE_STEP / 4)
        party, rows = party.joined_by(point[parent], newcomers)
        _climb(chunk, score, party, rows, _THE_PLACE)
        to_beat = peaks[parent, BEST_SCORE]
        arrived = rows[party.climbers[rows, BEST_SCORE] > to_beat + 0.1 * TIE * np.abs(to_beat)]
    return party


def _seeds(scores: Floats, grid: _Grid, most: int) -> tuple[Integers, Integers, Floats]:
    """From scores (points, planes) on the grid: the point and plane of each seed, and the spread of each point."""
    if scores.dtype == np.float32:
        neighbours = plane_grid(grid.planes)[1]
        return seed_planes(np.ascontiguousarray(scores), neighbours, most, grid.peak_within, grid.shoulder_within)
    # Scaled, because a damage may be too small for single precision.
    size = np.maximum(np.abs(scores).max(axis=1), 1e-300)
    point, plane, spread = _seeds((scores / size[:, None]).astype(np.float32), grid, most)
    return point, plane, spread * size


@cache
def plane_grid(planes: int = _FINE.planes) -> tuple[Floats, Integers]:
    """So many evenly spread normals, and the five nearest to each. n and -n are one plane."""
    height = (np.arange(planes) + 0.5) / planes
    turn = np.pi * (3 - np.sqrt(5)) * np.arange(planes)
    grid = np.c_[np.sqrt(1 - height**2) * np.cos(turn), np.sqrt(1 - height**2) * np.sin(turn), height]
    # A Fibonacci spiral is uneven where it meets its mirror image: let the planes repel each other.
    for _ in range(20):
        cosine = grid @ grid.T - np.eye(planes)
        grid -= 0.3 * (np.sign(cosine) * np.exp(60 * (np.abs(cosine) - 1))) @ grid
        grid /= np.linalg.norm(grid, axis=1, keepdims=True)
    return grid, np.ascontiguousarray(np.argsort(-np.abs(grid @ grid.T), axis=1)[:, 1:6])


def _grid_planes(chunk: Chunk, count: int, is_rough: bool) -> PlaneGroups:
    planes = same_planes(chunk, plane_grid(count)[0])
    return RoughPlanes(planes) if is_rough else planes
