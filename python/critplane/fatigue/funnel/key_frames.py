"""The key frames of a long history: those at which its largest cycles turn."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.funnel.shortfall import shortfalls
from critplane.fatigue.kernels.counting.rainflow import Spans, count
from critplane.fatigue.temperature.heat import Span
from critplane.runtime.threads import slices
from critplane.tensors import Floats, Integers

# A shorter load is searched in full.
FEWEST_FRAMES = 150
# A point ranks so many of the channels' first frames again, by its own stress.
_SHORTLIST = 192
# Quantities that are out of phase peak beside a turning point, so its neighbours get this share of its score.
_TO_NEIGHBOURS = 0.2
# Directions among the three largest principal components of a point's stress, and among all six.
_FEW_DIRECTIONS = 9
_MANY_DIRECTIONS = 36
# With more reversals, damage is spread over more cycles, and all key frames but the most are doubled.
_MANY_REVERSALS = 1500
_MOST_DOUBLED = 512
# Signals times frames that are counted at once.
_BATCH = 1 << 18
# A share of a signal's range, under which a change is no reversal.
_NOISE = 1e-5

# From the temperatures of cycles, the factor on each one's range that stands for the metal's loss of strength.
Weakness = Callable[[Span], Floats]
# The same from the cycles of some signals, each of which belongs to a path.
_WeaknessOfPaths = Callable[[Integers, Spans], Floats]


class Ranking(NamedTuple):
    """The `frames` of a history by their rank in its channels, and how many `reversals` a channel makes.

    `shortfalls` are the least and the greatest factor by which the whole history outdoes its key frames in damage.
    """

    frames: Integers
    reversals: float
    shortfalls: tuple[float, float] = (1.0, 1.0)


@dataclass(frozen=True, eq=False)
class Funnel:
    """For each history of a load, the Ranking by its channels; or None if each point ranks its own frames.

    `known_planes` are normals (planes, 3) that were critical under a similar load. With them, the search ends with
    small steps on all frames, from its own plane and from the best of those.
    """

    rankings: tuple[Ranking | None, ...]
    known_planes: Floats | None = None


def ranked_frames(paths: Floats, directions: Floats, weakness: _WeaknessOfPaths | None = None) -> Integers:
    """The frames of each path (paths, dimensions, frames), the most telling first.

    A path is counted along each of the `directions`. A frame scores the eighth power of every range that it turns,
    relative to the largest in that direction. That is about how damage grows with the load.
    """
    count_of_paths, _, frames = paths.shape
    paths = np.ascontiguousarray(paths, np.float32)
    scores = np.zeros((count_of_paths, frames))
    for some in slices(len(directions), max(_BATCH // frames, 1)):
        along = directions[some].astype(np.float32)
        for rows in slices(count_of_paths, max(_BATCH // (frames * len(along)), 1)):
            scores[rows] += _turning_scores(along @ paths[rows], rows.start, weakness)
    scores += _TO_NEIGHBOURS * (np.roll(scores, 1, axis=1) + np.roll(scores, -1, axis=1))
    # A history that happens once has half cycles that begin and end with it.
    scores[:, [0, -1]] = np.inf
    return np.argsort(-scores, axis=1, kind="stable")


def _turning_scores(signals: Floats, first_path: int, weakness: _WeaknessOfPaths | None) -> Floats:
    """The score of each frame (paths, frames), from signals (paths, directions, frames)."""
    paths, directions, frames = signals.shape
    signals = signals.reshape(-1, frames)
    largest = np.ptp(signals, axis=1) + np.float32(1e-30)
    spans = count(signals, _NOISE * largest.astype(float), _NOISE, True, weakness is not None)
    cycles = np.diff(spans.first)
    ranges = spans.range
    if weakness is not None:
        ranges = ranges * weakness(first_path + np.arange(len(signals)) // directions, spans)
        largest = np.zeros(len(signals))
        np.maximum.at(largest, np.repeat(np.arange(len(signals)), cycles), ranges)
    weight = np.square(np.square(np.square(ranges / np.repeat(largest, cycles), dtype=float)))
    offset = np.repeat(np.arange(len(signals)) // directions * frames, cycles)
    scores = sum(np.bincount(offset + at % frames, weight, paths * frames) for at in (spans.start, spans.turn))
    return np.reshape(scores, (paths, frames))


def key_frames(chunk: Chunk, funnel: Funnel, history: int, frames: int, weakness: Weakness | None = None) -> Chunk:
    """Each point's most telling `frames`, in their order; more, if the chunk's `history` of the load needs them.

    The channels know nothing of a `weakness`, so with one each point ranks its own frames.
    """
    if len(chunk.time) <= frames:
        return chunk
    ranking = funnel.rankings[history]
    if ranking is None or weakness is not None:
        # Such a load may move in all six components, and then needs more frames. A short one has few to spare.
        more = min(4 * frames, max(frames, len(chunk.time) // 4))
        return chunk.in_frames(
            np.sort(chunk.shared(_own_ranking, _MANY_DIRECTIONS, weakness)[:, :more]), as_pieces=True
        )
    times = 2 if ranking.reversals > _MANY_REVERSALS and frames <= _MOST_DOUBLED else 1
    if frames >= _SHORTLIST:
        return chunk.in_frames(np.sort(ranking.frames[: times * frames]), as_pieces=True)
    # The channels' first few frames serve all directions of load, of which a point feels only some.
    shortlist = np.sort(ranking.frames[: times * _SHORTLIST])
    own = chunk.shared(key_frames, funnel, history, _SHORTLIST, None).shared(_own_ranking, _FEW_DIRECTIONS)
    return chunk.in_frames(shortlist[np.sort(own[:, : times * frames])], as_pieces=True)


def shortfalls_of(chunk: Chunk, funnel: Funnel, history: int, weakness: Weakness | None = None) -> Floats:
    """Each point's least and greatest shortfall (points, 2) in the chunk's `history` of the load."""
    ranking = funnel.rankings[history]
    if ranking is not None and weakness is None:
        return np.tile(ranking.shortfalls, (len(chunk), 1))
    directions = np.vstack([_own_directions()[:_FEW_DIRECTIONS], np.eye(6)[3:]])
    paths = chunk.shared(_principal_components)
    if weakness is None:
        return np.array([shortfalls(path, directions) for path in paths])

    def at_point(point: int, spans: Spans) -> Floats:
        return _of_cycles(weakness, chunk, np.full(len(spans.first) - 1, point), spans)

    return np.array([shortfalls(path, directions, partial(at_point, point)) for point, path in enumerate(paths)])


def _of_cycles(weakness: Weakness, chunk: Chunk, points: Integers, spans: Spans) -> Floats:
    assert chunk.heat is not None
    return weakness(chunk.heat.of_cycles(points, spans))


def _own_ranking(chunk: Chunk, directions: int, weakness: Weakness | None = None) -> Integers:
    """Each point's frames (points, frames), by the cycles of its stress along and between its principal components."""
    of_paths = None if weakness is None else partial(_of_cycles, weakness, chunk)
    return ranked_frames(chunk.shared(_principal_components), _own_directions()[:directions], of_paths)


def _principal_components(chunk: Chunk) -> Floats:
    """Those of each point's stress (points, 6, frames), the largest first."""
    path = np.ascontiguousarray(chunk.tensor("stress").mT)
    path -= path.mean(axis=2, keepdims=True)
    axes = np.linalg.eigh(path @ path.mT)[1][..., ::-1]
    return np.asarray(axes.mT @ path)


@cache
def _own_directions() -> Floats:
    """Each principal component, and its sum and difference with each larger one."""
    axes = np.eye(6)
    rows = []
    for number, axis in enumerate(axes):
        rows += [axis, *(axes[:number] + axis), *(axes[:number] - axis)]
    return np.array(rows)
