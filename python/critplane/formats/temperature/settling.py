"""From the temperatures that a reader found to one in degrees Celsius for every point and frame."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from critplane.errors import InputError
from critplane.formats.conventions import ReadOptions
from critplane.formats.spool import Series
from critplane.formats.temperature.decks import NOT_WRITTEN
from critplane.formats.temperature.interpolation import Interpolation
from critplane.formats.temperature.names import (
    NOT_READ,
    SCALE_WORDS,
    SCALES_OF_FILES,
    TEMPERATURE_CONVERTED,
    temperature_among,
    usual_temperatures,
)
from critplane.histories.histories import Histories
from critplane.histories.points import name_point
from critplane.histories.sources import ALL, TEMPERATURE
from critplane.histories.temperatures import (
    extremes_by_point,
    has_temperature,
    with_readings,
    with_temperature,
    without_temperature,
)
from critplane.notes import Note, info, warning
from critplane.spelling import argument
from critplane.tensors import Floats
from critplane.units import ABSOLUTE_ZERO, TEMPERATURE_SCALES, looks_like_kelvin

_ASSUMED = "temperature-unit-assumed"
# In these, somebody has written each value, so that 0 means 0.
_TYPED = (".csv", ".tsv", ".txt", ".xlsx", ".npz")


def with_temperature_settled(histories: Histories, options: ReadOptions, is_stored: bool = False) -> Histories:
    """The result with a whole temperature in degrees Celsius, or with none; and with notes that say which."""
    if isinstance(options.temperature, float):
        return _at_one_temperature(histories, options.temperature, options.temperature_unit or "C")
    # A store that was written from a settled result opens without a look at its values.
    is_settled = any(note.code in (_ASSUMED, TEMPERATURE_CONVERTED) for note in histories.notes)
    if is_settled and is_stored and has_temperature(histories) and not options.temperature_unit:
        return histories
    histories = _with_points_filled(histories)
    if not has_temperature(histories):
        return _without(histories, options, [])
    is_solved = histories.source is not None and histories.source.suffix.lower() not in _TYPED
    if is_solved and not is_settled and _is_zero(histories):
        note = warning if options.temperature else info
        text = "The temperature is 0 everywhere, which is a solver's default. The result is taken to have none."
        return _without(without_temperature(histories), options, [note("temperature-zero", text)])
    coldest, hottest = extremes_by_point(histories)
    _refuse_gaps(histories, np.isfinite(coldest) & np.isfinite(hottest))
    return _in_celsius(histories, options.temperature_unit, float(coldest.min()))


def with_stored_field(histories: Histories, asked: str | None) -> Histories:
    """A store's temperature may be any field of its state, such as one that was extracted as NT11 or SDV12."""
    names = histories.values.field_names
    name = temperature_among(names, asked) if asked else None
    if name is None and histories.node_temperature is None:
        name = next(iter(usual_temperatures(names)), None)
    if name in (None, TEMPERATURE):
        return histories
    assert name is not None
    other = with_readings(histories, histories.values.scalar(name)).with_attributes(node_temperature=None)
    return _renoted(other, (_ASSUMED, TEMPERATURE_CONVERTED, NOT_WRITTEN), [])


def _at_one_temperature(histories: Histories, reading: float, scale: str) -> Histories:
    celsius = TEMPERATURE_SCALES[scale].celsius(reading)
    has_own = has_temperature(histories) or histories.node_temperature is not None
    text = (
        f"The temperature is {celsius:.4g} C throughout, as given{', in the place of the one in the file' * has_own}."
    )
    outdated = (*SCALES_OF_FILES, _ASSUMED, TEMPERATURE_CONVERTED, NOT_WRITTEN, NOT_READ)
    return _renoted(with_temperature(histories, celsius), outdated, [info(TEMPERATURE_CONVERTED, text)])


def _without(histories: Histories, options: ReadOptions, notes: list[Note]) -> Histories:
    if options.temperature_unit:
        text = f"{argument('temperature_unit')} has no effect: the result has no temperatures."
        notes = [*notes, warning("no-effect", text)]
    return _renoted(histories, tuple(SCALES_OF_FILES), notes)


def _with_points_filled(histories: Histories) -> Histories:
    """A point that has no temperature of its own takes that of its cell's nodes."""
    nodal = histories.node_temperature
    has_own = has_temperature(histories)
    if nodal is None or histories.mesh is None or (has_own and np.isfinite(extremes_by_point(histories)).all()):
        return histories
    interpolation = Interpolation(histories.mesh, histories.labels.get("point"))

    def frame(number: int) -> Floats:
        interpolated = interpolation.at_points(nodal[:, number])
        if not has_own:
            return interpolated
        own = _in_frame(histories, number)
        return np.where(np.isnan(own), interpolated, own)

    return with_readings(histories, _by_frames(histories, frame))


def _is_zero(histories: Histories) -> bool:
    """Are there values, and are all of them 0? Gaps do not count."""
    has_values = False
    for number in range(len(histories.time)):
        temperature = _in_frame(histories, number)
        if np.nan_to_num(temperature).any():
            return False
        has_values |= bool((temperature == 0).any())
    return has_values


def _refuse_gaps(histories: Histories, is_whole: NDArray[np.bool_]) -> None:
    if is_whole.all():
        return
    point = int(is_whole.argmin())
    frame = np.isfinite(histories.values.scalar(TEMPERATURE, slice(point, point + 1))[0]).argmin()
    raise InputError(
        f"the temperature is missing at {(~is_whole).sum()} of {len(is_whole)} point(s), first at "
        f"{name_point(histories, point)} at time {histories.time[frame]:g}. Have it written for all nodes, and as "
        f"often as the stress; or choose {argument('sets')} that have it; or give {argument('temperature')} as a "
        "number."
    )


def _in_celsius(histories: Histories, given: str | None, coldest: float) -> Histories:
    """The scale is the user's, or else the file's, or else Celsius."""
    done = next((note for note in histories.notes if note.code == TEMPERATURE_CONVERTED), None)
    if done and given:
        raise InputError(f"has its temperatures in Celsius already: {done} Leave out {argument('temperature_unit')}.")
    naming = next((note for note in histories.notes if note.code in SCALES_OF_FILES), None)
    name = given or (SCALES_OF_FILES[naming.code] if naming else "C")
    scale = TEMPERATURE_SCALES[name]
    # Single precision may put 0 K a little below it.
    if scale.celsius(coldest) < ABSOLUTE_ZERO - 1e-3:
        raise InputError(f"a temperature of {coldest:g} {SCALE_WORDS[name]} is below absolute zero.")
    if done:
        return histories
    histories = _renoted(histories, (*SCALES_OF_FILES, _ASSUMED, NOT_WRITTEN), [_on_scale(naming, given, coldest)])
    if name == "C":
        return histories

    def celsius(readings: Floats) -> Floats:
        return np.asarray(np.maximum((np.asarray(readings, float) - scale.zero) * scale.degree, ABSOLUTE_ZERO))

    nodal = histories.node_temperature
    return with_readings(histories, _by_frames(histories, lambda n: celsius(_in_frame(histories, n)))).with_attributes(
        node_temperature=None if nodal is None else _by_frames(histories, lambda n: celsius(nodal[:, n]))
    )


def _on_scale(naming: Note | None, given: str | None, coldest: float) -> Note:
    option = argument("temperature_unit")
    if naming and given and given != SCALES_OF_FILES[naming.code]:
        text = f"{naming} They are taken to be in {SCALE_WORDS[given]}, as {option} says."
        return warning(TEMPERATURE_CONVERTED, text)
    if naming or given:
        return info(
            TEMPERATURE_CONVERTED, naming or f"The file's temperatures are in {SCALE_WORDS[str(given)]}, as given."
        )
    if looks_like_kelvin(coldest):
        text = f"Temperatures are taken to be in degrees Celsius, but {coldest:g} looks like kelvin. Give {option}."
        return warning(_ASSUMED, text)
    return info(_ASSUMED, f"Temperatures are taken to be in degrees Celsius ({option} says otherwise).")


def _in_frame(histories: Histories, number: int) -> Floats:
    return histories.values.scalar(TEMPERATURE, ALL, slice(number, number + 1))[:, 0]


def _by_frames(histories: Histories, frame: Callable[[int], Floats]) -> Floats:
    series = Series()
    for number in range(len(histories.time)):
        series.add(frame(number))
    return series.by_point()


def _renoted(histories: Histories, outdated: tuple[str, ...], notes: list[Note]) -> Histories:
    """Without the notes whose codes are `outdated`, and with further ones."""
    kept = [note for note in histories.notes if note.code not in outdated]
    return histories.with_attributes(notes=()).with_notes([*kept, *notes])
