"""A job's unit load cases, times the load channels of one of its histories."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from critplane.errors import InputError, concerning
from critplane.formats.channels.channels import Channels
from critplane.histories.histories import Histories
from critplane.histories.repeats import telling_points
from critplane.histories.sources import Arrays, unknown_strain
from critplane.histories.subsets import in_step, same_points
from critplane.histories.superposition import Drive, at_steady_temperature, driven_by, superpose
from critplane.job.inputs import JobResults, Record
from critplane.job.load_cases.carried_over import CaseFrames, carried_over
from critplane.job.load_cases.signs import SIGNS, split_by_sign
from critplane.job.schema import History, Job, LoadCase
from critplane.job.spikes import spikes_in_channels
from critplane.notes import Note, info, warning
from critplane.spelling import argument
from critplane.tensors import Floats

# Frames that are one load case at several sizes differ from proportion by no more than this.
_PROPORTIONAL_WITHIN = 1e-3


class _Located(NamedTuple):
    """A load case, with the result and the frame in which it lies, and the frame that is subtracted, if any."""

    case: LoadCase
    record: Record
    frame: int
    minus: int | None

    @property
    def stress(self) -> Floats:
        stress = self.record.histories.frame(self.frame)[0]
        if self.minus is not None:
            stress = stress - self.record.histories.frame(self.minus)[0]
        return self.case.scale * stress

    @property
    def in_result(self) -> tuple[Histories, int]:
        return self.record.histories, self.frame

    def note(self, role: str) -> Note:
        frames = f"frame {self.frame}" + ("" if self.minus is None else f" minus frame {self.minus}")
        return info("load-case", f"Load case: {frames} of {self.record.name}, scaled by {self.case.scale:g}, {role}.")


def superposed(
    job: Job, history: History, channels: Channels, order: Sequence[str], results: JobResults
) -> tuple[Histories, list[Note]]:
    """A case without a result of its own lies in the history's, or else in the job's.

    With no [[load]] tables, the result's steps, or else its frames, take the channels in the given `order`.
    """
    loads = job.load or _paired_in_order(results.get(history.result).histories, channels, order)
    cases = [_locate(case, results.get(case.result, history.result)) for case in loads]
    static = _locate(job.static, results.get(job.static.result, history.result)) if job.static else None
    all_cases = [*cases, static] if static else cases
    _refuse_unlike_points(all_cases)
    _refuse_one_frame_by_default(all_cases)

    if any(case.channel is None for case in loads):
        raise InputError(f"Each [[load]] needs a channel. {channels.source} has: {', '.join(channels.names)}.")
    used = [channels.named(str(case.channel)) for case in loads]
    frames = channels.frames(used)
    signals = np.column_stack([frames.values[name] for name in used])
    stress = np.stack([case.stress for case in cases], axis=1)
    unit_cases = cases[0].record.histories.with_values(
        Arrays(stress, unknown_strain(stress)), time=np.arange(len(cases), dtype=float)
    )
    with concerning(channels.source):
        factors, time = _factors(job, history, loads, signals, frames.time)
        histories = superpose(unit_cases, factors, static.stress if static else None, time)
    signs = [int(SIGNS[case.when]) if case.when else 0 for case in loads]
    drives = [Drive(name, channels.unit(name) or "", sign) for name, sign in zip(used, signs, strict=True)]
    histories, on_temperature = at_steady_temperature(
        driven_by(histories, drives), [case.in_result for case in cases], static.in_result if static else None
    )

    titles = [f"{name}, in {channels.unit(name)}" if channels.unit(name) else name for name in used]
    notes = [case.note(_role(case.case, title)) for case, title in zip(cases, titles, strict=True)]
    notes += [note for name, note in channels.guesses.items() if not (job.load and name in used)]
    notes += [static.note("as the static case")] if static else []
    if len(factors) > len(signals):
        text = f"Put in {len(factors) - len(signals)} frame(s), where a channel that acts by its sign passes zero."
        notes.append(info("zero-crossings", text))
    doubts = [*_doubts_on_signs(loads, used, signals, stress), *_carried_over(cases, static)]
    doubts += spikes_in_channels(channels, used, stress, histories, history.window)
    return histories, [*channels.notes, *frames.notes, *notes, *on_temperature, *_unused(job, channels, used), *doubts]


def _role(case: LoadCase, channel: str) -> str:
    return (
        f"times the size of the channel {channel} while that is {case.when}"
        if case.when
        else f"times the channel {channel}"
    )


def _factors(
    job: Job, history: History, loads: tuple[LoadCase, ...], signals: Floats, time: Floats | None
) -> tuple[Floats, Floats | None]:
    """The factor on each case in each frame, and the frames' times."""
    signs = [case.when for case in loads]
    if not any(signs):
        return signals, time
    if history.time or history.frames:
        raise InputError(
            f"{argument('time')} and {argument('frames')} cannot choose from channels that act by their sign, which "
            "gain frames where they pass zero. Give only the rows that are wanted."
        )
    return split_by_sign(signals, time, signs, repeats=not job.once)


def _doubts_on_signs(loads: tuple[LoadCase, ...], used: list[str], signals: Floats, stress: Floats) -> list[Note]:
    """`used` has the channel of each case, and `stress` (points, cases, 6) its stresses."""
    notes = []
    for name in dict.fromkeys(used):
        column_of = {case.when: column for column, case in enumerate(loads) if used[column] == name}
        signal = signals[:, used.index(name)]
        for word, sign in SIGNS.items():
            if column_of.keys().isdisjoint((None, word)) and (sign * signal > 0).any():
                text = f"The channel {name} is at times {word}, but no [[load]] acts then, so that does no damage."
                notes.append(warning("unused-sign", text))
        if column_of.keys() >= SIGNS.keys():
            positive = column_of["positive"]
            negative = column_of["negative"]
            if loads[negative].scale < 0 < np.vdot(stress[:, positive], stress[:, negative]):
                text = (
                    f"Both signs of the channel {name} stress the part the same way. The case with when = 'negative' "
                    "is multiplied by the channel's size: solved under a negative load, it needs a positive scale."
                )
                notes.append(warning("same-way", text))
    return notes


def _carried_over(cases: list[_Located], static: _Located | None) -> list[Note]:
    notes = []
    for record in dict.fromkeys(case.record for case in [*cases, static] if case):
        frames = [CaseFrames(case.frame, case.minus) for case in cases if case.record is record]
        preload = CaseFrames(static.frame, static.minus) if static and static.record is record else None
        notes += carried_over(record.histories, frames, preload)
    return notes


def _paired_in_order(result: Histories, channels: Channels, names: Sequence[str]) -> tuple[LoadCase, ...]:
    steps = list(dict.fromkeys([] if result.step is None else result.step.tolist()))
    if len(steps) == len(names):
        return tuple(LoadCase(step=step, channel=name) for step, name in zip(steps, names, strict=True))
    if len(result.time) == len(names):
        return tuple(LoadCase(frame=frame, channel=name) for frame, name in enumerate(names))
    mismatch = (
        f"{channels.source}: has {len(names)} channel(s), but the result has {len(steps)} step(s) and "
        f"{len(result.time)} frame(s). Pair them in the job, with a [[load]] table for each."
    )
    raise InputError(" ".join([mismatch, *channels.guesses.values()]))


def _locate(case: LoadCase, record: Record) -> _Located:
    with concerning(record.file):
        frame = _frame_of(record.histories, case.step, case.frame)
        if case.minus_step is None and case.minus_frame is None:
            return _Located(case, record, frame, None)
        minus = _frame_of(record.histories, case.minus_step, case.minus_frame)
        if minus == frame:
            raise InputError(f"a load case is frame {frame} minus itself. Give it another step or frame.")
    return _Located(case, record, frame, minus)


def _frame_of(result: Histories, step: str | None, frame: int | None) -> int:
    """The index in the result of a frame, by default the last, which counts within the step if one is given."""
    frames = np.arange(len(result.time)) if step is None else np.flatnonzero(in_step(result, step))
    if frame is not None and not -len(frames) <= frame < len(frames):
        raise InputError(f"there are {len(frames)} frames, so none has the index {frame}.")
    return int(frames[-1 if frame is None else frame])


def _refuse_unlike_points(cases: list[_Located]) -> None:
    for case in cases:
        if not same_points(case.record.histories, cases[0].record.histories):
            raise InputError(
                f"{case.record.file or case.record.name}: does not have the points of the first load case."
            )


def _refuse_one_frame_by_default(cases: list[_Located]) -> None:
    """Two cases may share a frame on purpose. But if one names no frame, and there are others to mean, it is a slip."""
    for case in cases:
        sharing = [other for other in cases if other.record is case.record and other.frame == case.frame]
        if len(sharing) < 2 or case.case.frame is not None:
            continue
        result = case.record.histories
        if case.case.step is not None:
            result = result.select(frames=np.flatnonzero(in_step(result, case.case.step)))
        if _holds_several_cases(result):
            names = " and ".join(other.case.channel or "the static case" for other in sharing)
            raise InputError(
                f"{case.record.name} holds several load cases, but {names} both take the same frame, {case.frame}. "
                "Give each its step or its frame."
            )


def _holds_several_cases(result: Histories) -> bool:
    """Are the frames more than one field of stress at several sizes?"""
    stress = result.chunk(telling_points(result, 64))[0]
    sizes = np.linalg.svd(stress.swapaxes(0, 1).reshape(len(result.time), -1), compute_uv=False)
    return bool(len(sizes) > 1 and sizes[1] > _PROPORTIONAL_WITHIN * sizes[0])


def _unused(job: Job, channels: Channels, used: list[str]) -> list[Note]:
    notes = []
    unused = [name for name in channels.names if name not in used]
    if unused:
        text = f"{channels.source}: no [[load]] uses the channel(s) {', '.join(unused)}, so they do no damage."
        notes.append(warning("unused-channel", text))
    if job.static and job.static.channel:
        text = f"The static case does not vary, so its channel {job.static.channel} has no effect. Make it a [[load]]."
        notes.append(warning("no-effect", text))
    if job.static and job.static.when:
        notes.append(warning("no-effect", "The static case always acts, so its key 'when' has no effect."))
    return notes
