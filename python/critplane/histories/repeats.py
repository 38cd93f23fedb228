"""Does the load repeat, and if so, how does its last cycle compare with those before?"""

from dataclasses import dataclass

import numpy as np

from critplane.histories.histories import Histories
from critplane.histories.tensors import HALF_SHEAR, Floats, Integers
from critplane.threads import slices

# Stress or strain must come back this closely, for its range. The other may harden or ratchet.
_REPEATS_WITHIN = 0.06


@dataclass(frozen=True)
class Repeat:
    """The last whole cycle runs from the frame `start` to the end. The load repeats from the frame `since`.

    `change` is how far it differs from the cycle before, for its range. `larger_at` is a frame at which
    an earlier load was larger, if there is one.
    """

    start: int
    since: int
    cycles: int
    change: float
    larger_at: int | None


def find_repeat(histories: Histories) -> Repeat | None:
    sample = histories.select(points=telling_points(histories, 16))
    stress = np.nan_to_num(sample.stress.transpose(1, 0, 2) * np.sqrt(1 / HALF_SHEAR))
    strain = np.nan_to_num(sample.strain.transpose(1, 0, 2) * np.sqrt(HALF_SHEAR))
    signals = [signal.reshape(len(signal), -1) for signal in (stress, strain) if np.ptp(signal, axis=0).any()]
    # Counting in frames also serves a load whose frequency changes.
    for clock in (histories.time, np.arange(len(histories.time), dtype=float)):
        if signals and (period := _period(clock, signals)):
            start, since = period
            length = clock[-1] - clock[start]
            change = max(_mismatch(clock, signal, start, length, start).max(initial=0) for signal in signals)
            cycles = int((clock[-1] - clock[since]) / length + 0.3)
            return Repeat(start, since, cycles, change, _larger_load(clock, stress, strain, start))
    return None


def telling_points(histories: Histories, count: int) -> Integers:
    """The point with the largest stress range, and others spread over those that are well loaded."""
    # Some tens of frames tell the loaded points from the others, at a fraction of the reading.
    frames = (
        np.unique((np.arange(24) * 0.618034 % 1 * len(histories.time)).astype(int))
        if len(histories) > 20000
        else slice(None)
    )
    parts = slices(len(histories), max(1, (1 << 18) // len(histories.time)))
    ranges = np.nan_to_num(
        np.concatenate([np.ptp(histories.chunk(part)[0][:, frames], axis=1).max(axis=1) for part in parts])
    )
    loaded = np.argsort(-ranges, kind="stable")[: np.count_nonzero(ranges >= 0.25 * ranges.max())]
    return np.take(loaded, np.unique(np.linspace(0, len(loaded) - 1, count).astype(int)))


def _period(clock: Floats, signals: list[Floats]) -> tuple[int, int] | None:
    """The start of the last cycle, and the frame since which it has repeated.

    A block of cycles has several periods. The one that explains most of the history is the load's.
    """
    best = None
    for start in _returns(clock, signals):
        length = clock[-1] - clock[start]
        # The first half cycle from the virgin state is like no other.
        first = int(np.searchsorted(clock, clock[0] + 1.5 * length))
        if (
            min(_mismatch(clock, signal, start, length, max(first, start)).max(initial=0) for signal in signals)
            > _REPEATS_WITHIN
        ):
            continue
        mismatch = np.min([_mismatch(clock, signal, start, length, first) for signal in signals], axis=0)
        # Early cycles may harden fast, but a change of load must not pass for that.
        breaks = first + np.flatnonzero(mismatch > 2 * _REPEATS_WITHIN)
        since = int(np.searchsorted(clock, clock[breaks[-1]] - length)) if breaks.size else 0
        if best is None or clock[since] < clock[best[1]] - 0.5 * length:
            best = int(start), since
        if since == 0:
            break
    return best


def _returns(clock: Floats, signals: list[Floats]) -> Integers:
    """Frames in the later half at which the load passes closest to where it ends, the latest first."""
    frames, candidates = len(clock), []
    for signal in signals:
        gap = np.linalg.norm(signal - signal[-1], axis=1)
        size = np.maximum.accumulate(gap[::-1])[::-1]
        inner = slice(1, frames - 1)
        is_near = (gap[inner] <= 2 * _REPEATS_WITHIN * size[inner]) & (size[inner] > 1e-6 * size[0])
        # In a dwell every frame is closest; the comparison of whole cycles picks among them.
        candidates.append(1 + np.flatnonzero(is_near & (gap[inner] <= np.minimum(gap[:-2], gap[2:]) + 1e-9 * size[0])))
    starts = np.unique(np.concatenate(candidates))[::-1]
    length = clock[-1] - clock[starts]
    # A solver may leave out the frame at time 0.
    starts = starts[(length > 0) & (2 * length <= (clock[-1] - clock[0] + clock[1] - clock[0]) * (1 + 1e-4))]
    return _best_fitting(clock, signals, starts)


def _best_fitting(clock: Floats, signals: list[Floats], starts: Integers) -> Integers:
    """Keep the starts whose last two cycles agree at a few dozen times, and better than their neighbours'."""
    length = clock[-1] - clock[starts]
    misfit = np.full(len(starts), np.inf)
    for signal in signals:
        for some in slices(len(starts), 256):
            times = clock[-1] - length[some, None] * (np.arange(48) / 48)
            now, before = _at(clock, signal, times), _at(clock, signal, times - length[some, None])
            counts = times - length[some, None] >= clock[0] + 0.5 * length[some, None]
            size = np.maximum(np.linalg.norm(np.ptp(now, axis=1), axis=-1), np.finfo(float).tiny)
            misfit[some] = np.minimum(misfit[some], (np.linalg.norm(now - before, axis=-1) * counts).max(axis=1) / size)
    keep = misfit <= 2 * _REPEATS_WITHIN
    for shift in (1, -1):
        keep &= (np.abs(np.roll(length, shift) - length) > 0.25 * length.min(initial=np.inf)) | (
            misfit <= np.roll(misfit, shift)
        )
    return starts[keep]


def _at(clock: Floats, signal: Floats, times: Floats) -> Floats:
    place = np.interp(times, clock, np.arange(len(clock)))
    below = np.minimum(place.astype(int), len(clock) - 2)
    return np.asarray(signal[below] + (place - below)[..., None] * (signal[below + 1] - signal[below]))


def _mismatch(clock: Floats, signal: Floats, start: int, length: float, first: int) -> Floats:
    """From the frame `first` on: the distance from one period earlier, over the last cycle's range."""
    size = np.linalg.norm(np.ptp(signal[start:], axis=0))
    distance = np.linalg.norm(signal[first:] - _at(clock, signal, clock[first:] - length), axis=1)
    return distance / size if size > 0 else np.full(len(distance), np.inf)


def _larger_load(clock: Floats, stress: Floats, strain: Floats, start: int) -> int | None:
    """A frame of an earlier load that was larger than the last cycle; arrays are (frames, points, 6).

    Under a constant load a material hardens or softens. Then the controlled range stays as it is, or at
    a notch the product of the two ranges does (Neuber). So a larger load must move all three.
    """
    has_strain = np.ptp(strain, axis=0).any(axis=-1)
    strain = np.where(has_strain[:, None], strain, stress)

    def ratios(frames: slice) -> tuple[Floats, Floats]:
        pair = [
            np.linalg.norm(np.ptp(x[frames], axis=0), axis=-1)
            / np.maximum(np.linalg.norm(np.ptp(x[start:], axis=0), axis=-1), 1e-12 * np.abs(x).max() + 1e-300)
            for x in (stress, strain)
        ]
        return pair[0], pair[1]

    first, length = _end_of_first_loading(stress), clock[-1] - clock[start]
    for end in np.arange(clock[-1] - length, clock[first], -length / 2):
        low, high = np.searchsorted(clock, [end - length * (1 + 1e-6), end + length * 1e-6])
        if high > max(low, first):
            in_stress, in_strain = ratios(slice(max(low, first), high))
            if ((in_stress * in_strain > 1.1) & (np.abs(in_stress - 1) > 0.01) & (np.abs(in_strain - 1) > 0.02)).any():
                return int(max(low, first) + np.abs(stress[max(low, first) : high]).max(axis=(1, 2)).argmax())
    # A slow cycle fits in no stretch of one period.
    in_stress, in_strain = ratios(slice(first, None))
    if ((np.minimum(in_stress, in_strain) > 1.1) & (in_stress * in_strain > 1.6)).any():
        return int(first + np.abs(stress[first:]).max(axis=(1, 2)).argmax())
    return None


def _end_of_first_loading(stress: Floats) -> int:
    """The first peak of the stress. The way up to it is a preload, or yields as no later cycle does."""
    size = np.sqrt(np.square(stress).sum(axis=(1, 2)))
    highest = np.maximum.accumulate(size)
    fallen = np.flatnonzero(size < highest - 0.02 * highest[-1])
    return int(size[: fallen[0]].argmax()) if fallen.size else int(np.argmax(size >= 0.9 * highest[-1]))
