"""Does the load repeat, and if so, how does its last cycle compare with those before?"""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from critplane.histories.changing_load import Drift, LargerLoad, drift_of, has_cooled, larger_load
from critplane.histories.histories import Histories
from critplane.runtime.threads import slices
from critplane.tensors import HALF_SHEAR, Floats, Integers

# Stress or strain must come back this closely, for its range. The other may harden or ratchet.
_REPEATS_WITHIN = 0.06
# Early cycles may harden fast, but a change of load must not pass for that.
_NEARLY_REPEATS_WITHIN = 2 * _REPEATS_WITHIN
_POINTS_COMPARED, _TIMES_COMPARED = 16, 48
# In a model of more points, so many frames tell the loaded points from the others, at a fraction of the reading.
_LARGE_MODEL, _FRAMES_SAMPLED = 20000, 24
_POINTS_AT_ONCE = 8192
# Samples this share of the history apart do not fall in step with its cycles.
_GOLDEN_SECTION = 0.618034
# So many periods at most are compared at every frame, which keeps the time in proportion to the frames.
_MOST_TRIALS = 32
# A smaller swing of temperature counts as no more than its share of so many degrees. One below a degree is ignored.
_FULL_SWING = 150.0
_LEAST_SWING = 1.0


@dataclass(frozen=True)
class Repeat:
    """The last whole cycle runs from the frame `start` to the end. The load repeats from the frame `since`.

    `change` is how far it differs from the cycle before, for its range. If there was a `larger` load, or a
    `drift` of the load, the last cycle does not stand for the record. Unless the load `follows_other_cycles`, it
    only rested or was built up before it began to repeat.
    """

    start: int
    since: int
    cycles: int
    change: float
    larger: LargerLoad | None
    drift: Drift | None
    follows_other_cycles: bool


def find_repeat(histories: Histories) -> Repeat | None:
    """How the load repeats, judged at some of the most loaded points; None if it does not."""
    sample = histories.select(points=telling_points(histories, _POINTS_COMPARED))
    # As (frames, points, 6), with shears scaled so that a plain norm is the tensor's.
    stress = np.nan_to_num(sample.stress.transpose(1, 0, 2) * np.sqrt(1 / HALF_SHEAR))
    strain = np.nan_to_num(sample.strain.transpose(1, 0, 2) * np.sqrt(HALF_SHEAR))
    is_varying = [np.ptp(tensors, axis=0) > 0 for tensors in (stress, strain)]
    signals = [tensors[:, kept] for tensors, kept in zip((stress, strain), is_varying, strict=True) if kept.any()]
    if not signals:
        return None
    temperature = _changing_temperature(sample)
    if temperature is not None:
        signals = [_joined(signal, temperature) for signal in signals]
    # Counting in frames also serves a load whose frequency changes.
    for clock in (histories.time, np.arange(len(histories.time), dtype=float)):
        period = _period(clock, signals)
        if period is None:
            continue
        start, since = period
        # Frames less than a period after the first have nothing to be compared with.
        comparable = max(start, int(np.searchsorted(clock, clock[0] + (clock[-1] - clock[start]) * (1 - 1e-6))))
        is_cooled = temperature is not None and has_cooled(clock, temperature, start)
        return Repeat(
            start=start,
            since=since,
            # The first cycle counts even if it lacks its first quarter.
            cycles=int((clock[-1] - clock[since]) / (clock[-1] - clock[start]) + 0.3),
            change=max(_mismatch(clock, signal, start, comparable).max(initial=0) for signal in signals),
            larger=larger_load(clock, stress, strain, start),
            drift="cooled" if is_cooled else drift_of(clock, stress, strain, start),
            follows_other_cycles=_detour(stress[: since + 1]) > _detour(stress[start:]),
        )
    return None


def _changing_temperature(histories: Histories) -> Floats | None:
    """As (frames, points); None if there is none, or it is steady."""
    temperature = histories.temperature
    if temperature is None or np.ptp(temperature, axis=1).max() < _LEAST_SWING:
        return None
    return np.asarray(temperature.T, float)


def _joined(signal: Floats, temperature: Floats) -> Floats:
    """A signal (frames, columns) that repeats only when the temperature does. A full swing weighs as its own range."""
    swing = max(np.ptp(temperature, axis=0).max(), _FULL_SWING) * np.sqrt(temperature.shape[1])
    return np.hstack([signal, temperature * (np.linalg.norm(np.ptp(signal, axis=0)) / swing)])


def _detour(stress: Floats) -> float:
    """By how much the path through the stresses (frames, points, 6) is longer than the straight way."""
    steps = np.diff(stress, axis=0).reshape(len(stress) - 1, stress[0].size)
    return float(np.linalg.norm(steps, axis=1).sum() - np.linalg.norm(steps.sum(axis=0)))


def telling_points(histories: Histories, count: int) -> Integers:
    """The point with the largest stress range, and others spread over those that have a quarter of that or more."""
    if len(histories) > _LARGE_MODEL:
        parts = [_sampled_ranges(histories, points) for points in slices(len(histories), _POINTS_AT_ONCE)]
    else:
        chunks = slices(len(histories), max(1, (1 << 18) // len(histories.time)))
        parts = [np.ptp(histories.chunk(points)[0], axis=1).max(axis=1) for points in chunks]
    ranges = np.nan_to_num(np.concatenate(parts))
    loaded = np.flatnonzero(ranges >= 0.25 * ranges.max())
    ranks = np.unique(np.linspace(0, len(loaded) - 1, count).astype(int))
    return loaded[_at_ranks(-ranges[loaded], ranks)]


def _at_ranks(values: Floats, ranks: Integers) -> Integers:
    """What `np.argsort(values, kind="stable")[ranks]` gives, several times as fast for a few ranks among many."""
    rising = np.sort(values)
    among_equals = ranks - np.searchsorted(rising, rising[ranks])
    equals = (np.flatnonzero(values == value) for value in rising[ranks])
    return np.array([rows[place] for rows, place in zip(equals, among_equals, strict=True)], int)


def _sampled_ranges(histories: Histories, points: slice) -> Floats:
    """The largest range of a stress component over some frames. Each is read alone, as it lies in a store."""
    frames = np.unique((np.arange(_FRAMES_SAMPLED) * _GOLDEN_SECTION % 1 * len(histories.time)).astype(int))
    low = np.array(histories.chunk(points, slice(1))[0][:, 0])
    high = low.copy()
    for frame in frames[1:].tolist():
        stress = histories.chunk(points, slice(frame, frame + 1))[0][:, 0]
        np.minimum(low, stress, out=low)
        np.maximum(high, stress, out=high)
    return np.asarray(reduce(np.maximum, (high - low).T))


def _period(clock: Floats, signals: list[Floats]) -> tuple[int, int] | None:
    """The start of the last cycle, and the frame since which it has repeated.

    A block of cycles has several periods. The one that explains most of the history is the load's.
    """
    best = None
    starts = _best_fitting(clock, signals, _returns(clock, signals))
    sizes = np.array([_ranges_to_end(signal) for signal in signals])
    for _ in range(_MOST_TRIALS):
        if not starts.size:
            break
        start = int(starts[0])
        starts = starts[1:]
        length = clock[-1] - clock[start]
        # The first half cycle from the virgin state is like no other, so nothing is compared with it.
        first = int(np.searchsorted(clock, clock[0] + 1.5 * length))
        mismatches = np.array([_mismatch(clock, signal, start, first) for signal in signals])
        mismatch = mismatches.min(axis=0)
        breaks = np.flatnonzero(mismatch > _NEARLY_REPEATS_WITHIN)
        if mismatches[:, max(start - first, 0) :].max(axis=1, initial=0).min() <= _REPEATS_WITHIN:
            since = int(np.searchsorted(clock, clock[first + breaks[-1]] - length)) if breaks.size else 0
            if best is None or clock[since] < clock[best[1]] - 0.5 * length:
                best = start, since
            if since == 0:
                break
        if breaks.size:
            # Where one period fails, its multiples mostly fail too, and a look at those places is enough for them.
            odd_frames = first + np.array([breaks[-1], mismatch.argmax()])
            odd_times = np.append(clock[odd_frames], clock[odd_frames] - length)
            repeats_since = clock[-1] if best is None else clock[best[1]]
            starts = starts[_may_do_better(clock, signals, starts, sizes[:, starts], odd_times, repeats_since)]
    return best


def _may_do_better(
    clock: Floats, signals: list[Floats], starts: Integers, sizes: Floats, odd_times: Floats, repeats_since: float
) -> NDArray[np.bool_]:
    """Judged by the `odd_times` alone: could a last cycle from each of the starts repeat since an earlier time?

    `sizes` (signals, starts) are the ranges of those cycles.
    """
    lengths = (clock[-1] - clock[starts])[:, None]
    # Each odd time is compared with that a period before it, and with that a period after it.
    times = np.hstack([odd_times + 0 * lengths, odd_times + lengths])
    frames = np.minimum(np.searchsorted(clock, times - 1e-9 * lengths), len(clock) - 1)
    earlier = clock[frames] - lengths
    is_break = earlier >= clock[0] + 0.5 * lengths
    for signal, size in zip(signals, sizes, strict=True):
        distance = np.linalg.norm(signal[frames] - _at(clock, signal, earlier), axis=-1)
        is_break &= distance > _NEARLY_REPEATS_WITHIN * size[:, None]
    is_too_late = (earlier >= repeats_since - 0.5 * lengths) | (frames >= starts[:, None])
    return np.asarray(~(is_break & is_too_late).any(axis=1))


def _ranges_to_end(signal: Floats) -> Floats:
    """For each frame, the diagonal of the box round the path from there on."""
    backwards = signal[::-1]
    sides = np.maximum.accumulate(backwards) - np.minimum.accumulate(backwards)
    return np.asarray(np.linalg.norm(sides, axis=1)[::-1])


def _returns(clock: Floats, signals: list[Floats]) -> Integers:
    """Frames in the later half at which the load passes closest to where it ends, the latest first."""
    candidates = []
    for signal in signals:
        gap = np.linalg.norm(signal - signal[-1], axis=1)
        # How far from its end the load goes after each frame.
        size = np.maximum.accumulate(gap[::-1])[::-1]
        is_near = (gap <= _NEARLY_REPEATS_WITHIN * size) & (size > 1e-6 * size[0])
        # In a dwell every frame is closest; the comparison of whole cycles picks among them.
        is_closest = gap[1:-1] <= np.minimum(gap[:-2], gap[2:]) + 1e-9 * size[0]
        candidates.append(1 + np.flatnonzero(is_near[1:-1] & is_closest))
    starts = np.unique(np.concatenate(candidates))[::-1]
    length = clock[-1] - clock[starts]
    # A solver may leave out the frame at time 0.
    duration = clock[-1] - clock[0] + clock[1] - clock[0]
    return np.asarray(starts[(length > 0) & (2 * length <= duration * (1 + 1e-4))])


def _best_fitting(clock: Floats, signals: list[Floats], starts: Integers) -> Integers:
    """Keep the starts whose last two cycles agree at a few dozen times, and better than their neighbours'."""
    length = clock[-1] - clock[starts]
    misfit = np.full(len(starts), np.inf)
    for signal in signals:
        for some in slices(len(starts), 256):
            misfit[some] = np.minimum(misfit[some], _rough_mismatch(clock, signal, length[some, None]))
    keep = misfit <= _NEARLY_REPEATS_WITHIN
    for shift in (1, -1):
        is_another_period = np.abs(np.roll(length, shift) - length) > 0.25 * length.min(initial=np.inf)
        keep &= is_another_period | (misfit <= np.roll(misfit, shift))
    return starts[keep]


def _rough_mismatch(clock: Floats, signal: Floats, lengths: Floats) -> Floats:
    """For each of the periods (n, 1): the largest distance between the last two cycles, over the last one's range."""
    times = clock[-1] - lengths * (np.arange(_TIMES_COMPARED) / _TIMES_COMPARED)
    now, before = _at(clock, signal, times), _at(clock, signal, times - lengths)
    is_past_first_half = times - lengths >= clock[0] + 0.5 * lengths
    distance = np.where(is_past_first_half, np.linalg.norm(now - before, axis=-1), 0)
    size = np.maximum(np.linalg.norm(np.ptp(now, axis=1), axis=-1), np.finfo(float).tiny)
    # Any mismatch beyond the whole range is as bad as another, and a cycle at rest has next to no range.
    return np.asarray(np.minimum(distance.max(axis=1), size) / size)


def _at(clock: Floats, signal: Floats, times: Floats) -> Floats:
    """Interpolated. Unlike np.interp's, the cost does not grow with the frames."""
    below = np.clip(np.searchsorted(clock, times, side="right") - 1, 0, len(clock) - 2)
    step = np.maximum(clock[below + 1] - clock[below], np.finfo(float).tiny)
    share = np.clip(times - clock[below], 0, step) / step
    return np.asarray(signal[below] + share[..., None] * (signal[below + 1] - signal[below]))


def _mismatch(clock: Floats, signal: Floats, start: int, first: int) -> Floats:
    """From the frame `first` on: the distance from one period earlier, over the last cycle's range."""
    length = clock[-1] - clock[start]
    size = np.linalg.norm(np.ptp(signal[start:], axis=0))
    distance = np.linalg.norm(signal[first:] - _at(clock, signal, clock[first:] - length), axis=1)
    return distance / size if size > 0 else np.full(len(distance), np.inf)
