"""A temperature that follows a load path, as in a thermomechanical test."""

from dataclasses import replace

import numpy as np

from critplane.errors import InputError
from critplane.histories.load_path import LoadPath
from critplane.material.material import Material
from critplane.notes import Note, warning
from critplane.spelling import argument
from critplane.tensors import Floats
from critplane.units import SAME_TEMPERATURE

_AXIAL, _SHEAR = 0, 3


def with_thermal_cycle(path: LoadPath, least: float | None, peak: float | None, phase: float | None) -> LoadPath:
    """The path at one temperature; or at one that has the axial load's wave, `phase` degrees later."""
    if peak is None and phase is not None:
        raise InputError(f"{argument('temperature_phase')} needs {argument('peak_temperature')}.")
    if peak is None:
        return path if least is None else path.at_temperature(least)
    if least is None or not least < peak:
        raise InputError(f"{argument('peak_temperature')} needs a lower {argument('temperature')}, the cycle's least.")
    cycle, wave = with_lagging_wave(path, phase or 0.0)
    return cycle.at_temperature(least + (peak - least) * wave)


def with_lagging_wave(path: LoadPath, phase: float) -> tuple[LoadPath, Floats]:
    """The closed cycle, and on its rows a wave from 0 to 1: that of the axial load or else the shear, so much later.

    The cycle gains a row at each peak of the wave.
    """
    if not np.isfinite(phase):
        raise InputError(f"A phase must be a finite number of degrees, not {phase}.")
    cycle = path.closed()
    time = (cycle.time - cycle.time[0]) / np.ptp(cycle.time)
    goals = cycle.goals[0]
    lead = next((goals[:, c] for c in (_AXIAL, _SHEAR) if np.ptp(goals[:, c])), np.sin(2 * np.pi * time))
    peaks = (time[[lead.argmin(), lead.argmax()]] + phase / 360) % 1
    rows = np.unique(np.append(time, peaks).round(9))
    table = np.column_stack([np.interp(rows, time, column) for column in goals.T])[None]
    wave = np.interp((rows - phase / 360) % 1, time, (lead - lead.min()) / np.ptp(lead))
    temperature = None if cycle.temperature is None else table[..., 6]
    times = cycle.time[0] + rows * np.ptp(cycle.time)
    return replace(cycle, values=table[..., :6], time=times, temperature=temperature), wave


def on_missing_constants(material: Material, temperature: Floats | None) -> list[Note]:
    """A warning if the UMAT will hold the constants of another temperature."""
    if temperature is None:
        return []
    coldest, hottest = temperature.min(), temperature.max()
    given = material.temperatures
    if coldest >= given[0] - SAME_TEMPERATURE and hottest <= given[-1] + (0 if len(given) > 1 else SAME_TEMPERATURE):
        return []
    known = f"from {given[0]:g} to {given[-1]:g}" if len(given) > 1 else f"at {given[0]:g}"
    text = (
        f"The temperature runs from {coldest:g} to {hottest:g} °C, but '{material.name}' has constants only {known} "
        "°C. The nearest were used. Add [[temperature]] tables."
    )
    return [warning("outside-temperature-table", text)]
