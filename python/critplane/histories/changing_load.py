"""Has the load changed before its last cycle? Only if it has not may that cycle stand for the record.

Under a constant load a material hardens, softens, relaxes or ratchets, and none of that is a change of load.
The arrays are (frames, points, 6), with shears scaled so that a plain norm is the tensor's. `start` is the first
frame of the last cycle.
"""

from typing import Literal, NamedTuple

import numpy as np

from critplane.tensors import Floats, Integers

Drift = Literal["to milder", "not settled", "settled late", "cooled"]

# An earlier cycle differs if its range or its peak does by this share of the last cycle's range.
_DRIFTS_BY = 0.02
# A load has settled if its later half holds no more than this share of its whole change.
_CHANGE_LEFT = 0.1
# More cycles than this, if they are also more than this share of all, are no start-up.
_START_UP_CYCLES = 10
_START_UP_SHARE = 0.2
# One cycle reaches into no more than so many stretches of a period, if they overlap by half.
_STRETCHES_OF_ONE_CYCLE = 4
# A cycle is cooler than an earlier one if its peak is by so many degrees, and by this share of its own swing.
_COOLER_BY = 10.0
_COOLER_BY_SHARE = 0.06


class LargerLoad(NamedTuple):
    """An earlier load whose range was clearly larger than the last cycle's, and a `frame` of it.

    It `is_lone_overload` if it is one cycle in the midst of equal ones, with less than twice their range.
    """

    frame: int
    is_lone_overload: bool


def larger_load(clock: Floats, stress: Floats, strain: Floats, start: int) -> LargerLoad | None:
    """The latest such load, if there is one.

    While a material hardens or softens, the controlled range stays as it is, or at a notch the product of the two
    ranges does (Neuber). So a larger load must move all three.
    """
    strain = _strain_or_stress(stress, strain)

    def range_ratios(tensors: Floats, stretches: Integers) -> Floats:
        """As (stretches, points): the range in each stretch, over that in the last cycle."""
        smallest = 1e-12 * np.abs(tensors).max() + 1e-300
        return np.asarray(_ranges_in(tensors, stretches) / np.maximum(_range(tensors[start:]), smallest))

    def peak_in(stretch: Integers) -> int:
        return int(stretch[0] + np.abs(stress[slice(*stretch)]).max(axis=(1, 2)).argmax())

    first = _end_of_first_loading(stress)
    stretches = _stretches(clock, first, start)
    in_stress = range_ratios(stress, stretches)
    in_strain = range_ratios(strain, stretches)
    both_moved = (np.abs(in_stress - 1) > 0.01) & (np.abs(in_strain - 1) > 0.02)
    larger = np.flatnonzero((both_moved & (in_stress * in_strain > 1.1)).any(axis=1))
    if larger.size:
        # Those that start with the first peak are cut short.
        is_whole = stretches[:, 0] > first
        is_one_cycle = np.ptp(larger) < _STRETCHES_OF_ONE_CYCLE and is_whole[larger].all()
        is_among_equals = (in_stress[is_whole] > 0.9).all() and in_stress.max() < 2
        return LargerLoad(peak_in(stretches[larger[-1]]), bool(is_one_cycle and is_among_equals))
    # A slow cycle fits in no stretch of one period.
    whole = np.array([[first, len(clock)]])
    in_stress = range_ratios(stress, whole)
    in_strain = range_ratios(strain, whole)
    if ((np.minimum(in_stress, in_strain) > 1.1) & (in_stress * in_strain > 1.6)).any():
        return LargerLoad(peak_in(whole[0]), is_lone_overload=False)
    return None


def drift_of(clock: Floats, stress: Floats, strain: Floats, start: int) -> Drift | None:
    """Whether an earlier cycle was worse than the last; or else, whether the load still changed in its later half,
    or was another one for longer than a start-up takes.

    A change of load moves stress and strain the same way at every point. The material's own changes move only one
    of them, or move them opposite ways where it yields.
    """
    strain = _strain_or_stress(stress, strain)
    edges = _cycle_edges(clock, _end_of_first_loading(stress), start)
    if len(edges) < 2:
        return None

    def rise(extreme: np.ufunc, values: Floats) -> Floats:
        """For each earlier cycle, how far its extreme of the values lies above the last cycle's."""
        return np.asarray(extreme.reduceat(values[: edges[-1]], edges[:-1]) - extreme.reduce(values[start:]))

    # As (cycles, points, 12): how far the peak and the valley of each component have moved.
    stress_shift = np.concatenate([rise(np.maximum, stress), rise(np.minimum, stress)], axis=-1)
    strain_shift = np.concatenate([rise(np.maximum, strain), rise(np.minimum, strain)], axis=-1)
    stress_distance = np.linalg.norm(stress_shift, axis=-1)
    strain_distance = np.linalg.norm(strain_shift, axis=-1)
    last_range = _range(stress[start:])
    tolerance = _DRIFTS_BY * last_range
    strain_follows = strain_distance > _DRIFTS_BY / 2 * _range(strain[start:])
    strain_follows &= np.vecdot(stress_shift, strain_shift) > 0.5 * stress_distance * strain_distance
    is_change_of_load = (strain_follows | (stress_distance < tolerance / 2)).all(axis=1)

    earlier_ranges = np.linalg.norm(
        np.ptp(stress[start:], axis=0) + stress_shift[..., :6] - stress_shift[..., 6:], axis=-1
    )
    worse_by = [
        earlier_ranges - last_range,
        rise(np.maximum, stress[..., :3].sum(axis=-1)),
        rise(np.maximum, np.linalg.norm(stress, axis=-1)),
    ]
    is_worse = (np.max(worse_by, axis=0) > tolerance).any(axis=1)
    if (is_change_of_load & is_worse).any():
        return "to milder"

    differs_by = np.maximum(last_range - earlier_ranges, stress_distance) / np.maximum(last_range, 1e-300)
    changes = np.where(is_change_of_load, differs_by.max(axis=1), 0)
    # A preload that is held before the cycles begin is not one of them.
    first_cycle = np.argmax((earlier_ranges > tolerance).any(axis=1))
    if not _has_settled(changes[first_cycle:]):
        return "not settled"
    differs = changes[first_cycle:] > _DRIFTS_BY
    is_start_up = differs.sum() <= _START_UP_CYCLES or differs.mean() <= _START_UP_SHARE
    return None if is_start_up else "settled late"


def has_cooled(clock: Floats, temperature: Floats, start: int) -> bool:
    """Is any cycle clearly cooler than an earlier one? `temperature` is (frames, points).

    The last cycle stands for a part that only warms up, but not for one in a thermal cycle that is longer than it.
    """
    period = clock[-1] - clock[start]
    cycles_back = np.floor((clock[-1] - clock) / period + 1e-6)
    peaks = np.maximum.reduceat(temperature, np.flatnonzero(np.diff(cycles_back, prepend=np.inf)))
    tolerance = np.maximum(_COOLER_BY, _COOLER_BY_SHARE * np.ptp(temperature[start:], axis=0))
    return bool((np.maximum.accumulate(peaks) - peaks > tolerance).any())


def _has_settled(changes: Floats) -> bool:
    """`changes` say how far each earlier cycle is from the last. The later half has at least one of them."""
    later_half = changes[min(len(changes) // 2 + 1, len(changes) - 1) :]
    return bool(changes.max() <= _DRIFTS_BY or later_half.max() <= min(_DRIFTS_BY, _CHANGE_LEFT * changes.max()))


def _stretches(clock: Floats, first: int, start: int) -> Integers:
    """The first frame and the stop (stretches, 2) of stretches of one period, from the frame `first` up to `start`.

    They overlap by half. A pause without frames has none, however long it is.
    """
    period = clock[-1] - clock[start]
    halves_back = np.floor((clock[start] - clock[first : start + 1]) / (period / 2))
    halves_back = np.unique(np.add.outer(np.unique(halves_back), [-2, -1, 0]))[::-1]
    ends = clock[start] - halves_back[halves_back >= 0] * (period / 2)
    ends = ends[ends > clock[first]]
    lows = np.maximum(np.searchsorted(clock, ends - period * (1 + 1e-6)), first)
    stretches = np.c_[lows, np.searchsorted(clock, ends + period * 1e-6)]
    return np.asarray(stretches[stretches[:, 1] > stretches[:, 0]])


def _cycle_edges(clock: Floats, first: int, start: int) -> Integers:
    """The frames that cut the record into periods from the frame `first` on, of those that begin before `start`."""
    period = clock[-1] - clock[start]
    cycle = np.floor((clock[first:] - clock[first]) / period + 1e-6)
    cycle = cycle[cycle < (clock[start] - clock[first]) / period]
    return np.asarray(first + np.append(np.unique(cycle, return_index=True)[1], len(cycle)))


def _range(tensors: Floats) -> Floats:
    """For each point, the diagonal of the box round its path."""
    return np.asarray(np.linalg.norm(np.ptp(tensors, axis=0), axis=-1))


def _ranges_in(tensors: Floats, stretches: Integers) -> Floats:
    """`_range` in each of the stretches, which must be in the order of time."""
    # reduceat takes no stop beyond the last frame. Its odd entries are for what lies between the stretches.
    padded = np.concatenate([tensors, tensors[-1:]])
    highest = np.maximum.reduceat(padded, stretches.ravel())[::2]
    lowest = np.minimum.reduceat(padded, stretches.ravel())[::2]
    return np.asarray(np.linalg.norm(highest - lowest, axis=-1))


def _strain_or_stress(stress: Floats, strain: Floats) -> Floats:
    """A point without strains is elastic, so its stress stands for them."""
    has_strain = np.ptp(strain, axis=0).any(axis=-1)
    return np.where(has_strain[:, None], strain, stress)


def _end_of_first_loading(stress: Floats) -> int:
    """The first peak of the stress. The way up to it is a preload, or yields as no later cycle does."""
    size = np.sqrt(np.square(stress).sum(axis=(1, 2)))
    highest = np.maximum.accumulate(size)
    # A list of peaks and valleys has no frame between a peak and its opposite.
    is_reversed = np.append(False, (stress[1:] * stress[:-1]).sum(axis=(1, 2)) < -0.02 * highest[-1] ** 2)
    fallen = np.flatnonzero((size < highest - 0.02 * highest[-1]) | is_reversed)
    return int(size[: fallen[0]].argmax()) if fallen.size else int(np.argmax(size >= 0.9 * highest[-1]))
