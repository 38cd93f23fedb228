"""Which frames to assess: those that the user names, or else the last whole cycle of a repeating load."""

from dataclasses import dataclass

import numpy as np

from critplane.errors import InputError
from critplane.histories.histories import Histories
from critplane.histories.repeats import Repeat, find_repeat
from critplane.histories.subsets import in_step
from critplane.notes import Note, info, warning
from critplane.spelling import argument

_STABLE_WITHIN = 0.02
_DRIFTS = {
    "settled late": "the load ends in a repeating cycle, but was another for a long time before",
    "to milder": "the load drifts and its last cycle is milder than earlier ones",
    "not settled": "the load still rises or changes in the later half of its cycles",
    "cooled": "the load repeats, but the temperature rises and falls over more than one of its cycles",
}


@dataclass(frozen=True)
class Window:
    """`step` is a name or a number from 1. `time` is "A:B" with both ends; `frames` is "A:B" as in a Python slice."""

    step: str | None = None
    time: str | None = None
    frames: str | None = None


def choose_frames(histories: Histories, window: Window, is_one_block: bool = False) -> tuple[slice, list[Note]]:
    """The frames, and notes that say why these; the first note describes the window.

    If the record `is_one_block`, as when it has a length or a number of repeats, no cycle is picked from it.
    """
    given = {name: value for name, value in vars(window).items() if value is not None}
    if len(given) > 1:
        raise InputError(f"Give one window, not both {' and '.join(map(argument, given))}.")
    total = len(histories.time)
    if total < 2:
        raise InputError("there is a single frame, and a fatigue cycle needs at least two.")
    if not given:
        return _all_frames(histories, "") if is_one_block else _by_default(histories)

    if window.step is not None:
        frames = _step_frames(histories, window.step)
    elif window.time is not None:
        frames = _time_frames(histories, window.time)
    else:
        frames = _numbered_frames(total, str(window.frames))
    count = max(frames.stop - frames.start, 0)
    if count < 2:
        raise InputError(
            f"{argument(*given.popitem())} holds {count} frame(s), and a cycle needs two. "
            f"There are {total} frames, from time {histories.time[0]:g} to {histories.time[-1]:g}."
        )
    return frames, [info("window", f"Window, as asked: {_describe(histories, frames)}.")]


def _by_default(histories: Histories) -> tuple[slice, list[Note]]:
    repeat = find_repeat(histories)
    if repeat is None:
        return _all_frames(histories, ", since the load does not repeat")
    if repeat.larger is not None:
        near = f"near time {histories.time[repeat.larger.frame]:g}"
        if not repeat.larger.is_lone_overload:
            return _all_frames(histories, f", since the load ends in a repeating cycle, but was larger {near}")
        raise InputError(
            f"the load repeats, but one cycle was larger earlier, {near}. That may come in every block, or only once. "
            f"Choose a window: {argument('frames', ':')} for everything as one block, or "
            f"{argument('frames', f'{repeat.start}:')} for the last cycle alone; "
            f"{argument('time', 'A:B')} and {argument('step')} also serve."
        )
    if repeat.drift is not None:
        return _all_frames(histories, f", since {_DRIFTS[repeat.drift]}")
    frames = slice(repeat.start, len(histories.time))
    text = f"Window: the last whole cycle of {repeat.cycles}, since the load repeats: {_describe(histories, frames)}."
    return frames, [info("window", text), *_doubts_on_last_cycle(histories, repeat)]


def _all_frames(histories: Histories, reason: str) -> tuple[slice, list[Note]]:
    frames = slice(0, len(histories.time))
    return frames, [info("window", f"Window: all frames{reason}: {_describe(histories, frames)}.")]


def _doubts_on_last_cycle(histories: Histories, repeat: Repeat) -> list[Note]:
    time = histories.time
    notes = []
    if repeat.follows_other_cycles and time[repeat.since] - time[0] > time[-1] - time[repeat.start]:
        text = f"The load before time {time[repeat.since]:g} is a different one, and is left out."
        notes.append(warning("earlier-load", text))
    if repeat.change > _STABLE_WITHIN:
        text = (
            f"The last cycle has not stabilised: it differs from the one before by {repeat.change:.1%} of its range. "
            "Run more cycles."
        )
        notes.append(warning("not-stabilised", text))
    return notes


def _step_frames(histories: Histories, step: str) -> slice:
    inside = np.flatnonzero(in_step(histories, step))
    # A step starts from the last frame of the one before.
    return slice(max(int(inside[0]) - 1, 0), int(inside[-1]) + 1)


def _time_frames(histories: Histories, text: str) -> slice:
    start, end = _ends("time", text, float)
    time = histories.time
    # Times are printed, and typed, to about six digits.
    slack = min(5e-6 * np.abs(time).max(), 0.25 * np.median(np.diff(time)))
    first = 0 if start is None else np.searchsorted(time, start - slack)
    stop = len(time) if end is None else np.searchsorted(time, end + slack, side="right")
    return slice(int(first), int(stop))


def _numbered_frames(total: int, text: str) -> slice:
    ends = _ends("frames", text, int)
    if any(end is not None and abs(end) > total for end in ends):
        raise InputError(f"{argument('frames', text)} reaches past the {total} frames that there are.")
    start, stop, _ = slice(*ends).indices(total)
    return slice(start, stop)


def _ends(option: str, text: str, kind: type[int] | type[float]) -> tuple[float | None, float | None]:
    try:
        start, end = (kind(part) if part.strip() else None for part in text.split(":"))
    except ValueError:
        raise InputError(f"{argument(option)} takes A:B, such as 2:3, 2: or just a colon; not '{text}'.") from None
    return start, end


def _describe(histories: Histories, frames: slice) -> str:
    first, last = histories.time[[frames.start, frames.stop - 1]]
    return f"time {first:g} to {last:g}, frames {frames.start}:{frames.stop}"
