"""Plots of tests at several temperatures, each of which has its own colour and its own curve."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from critplane.calibration.temperatures.groups import degrees, grouped
from critplane.material.knee import bend_of
from critplane.tensors import Floats

if TYPE_CHECKING:
    from critplane.calibration.results import Fit, Validation

_COMPONENTS = {"push-pull": 0, "torsion": 3}


def curves_by_temperature(fits: Sequence["Fit"]) -> list[Callable[[Axes], None]]:
    """A panel for each kind of life curve that has tests, and one for the cyclic curves."""
    tested = {
        (kind, bool(test.load.by_stress[component]))
        for kind, component in _COMPONENTS.items()
        for fit in fits
        for test in fit.fatigue_tests
        if test.is_on_life_curve(kind)
    }
    plots: list[Callable[[Axes], None]] = [
        partial(_life_curves, fits, *shown) for shown in sorted(tested or {("push-pull", False)})
    ]
    return [*plots, partial(_cyclic_curves, fits)]


def temperature_groups(scored: "Validation") -> dict[str, list[int]]:
    """The rows of the tests, under the name of each temperature from the coldest on."""
    temperatures = [test.temperature for test in scored.fatigue_tests]
    groups = grouped(own for own in temperatures if own is not None)
    if len(groups) < 2:
        return {"": list(range(len(temperatures)))}
    rows = {
        degrees([float(np.median(group))]): [row for row, own in enumerate(temperatures) if own in group]
        for group in groups
    }
    unknown = [row for row, own in enumerate(temperatures) if own is None]
    return rows | ({"no given temperature": unknown} if unknown else {})


def split_by_temperature(scored: "Validation") -> dict[str, "Validation"]:
    """The tests of each temperature that has a life, under the words that name it in a title."""
    parts = {}
    for name, rows in temperature_groups(scored).items():
        tests = [scored.fatigue_tests[row] for row in rows]
        if any(test.life for test in tests):
            predicted = {criterion: own[rows] for criterion, own in scored.predicted.items()}
            parameters = {criterion: own[rows] for criterion, own in scored.parameters.items()}
            parts[name and f" at {name}"] = replace(
                scored, fatigue_tests=tests, predicted=predicted, parameters=parameters
            )
    return parts


def mark_by_temperature(
    observed: Floats, values: Floats, markers: Sequence[str], groups: Mapping[str, Sequence[int]], panel: Axes
) -> None:
    for (name, rows), colour in zip(groups.items(), _colours(len(groups)), strict=True):
        panel.plot([], [], "o", color=colour, markersize=3.5, label=name)
        for marker in dict.fromkeys(markers[row] for row in rows):
            own = [row for row in rows if markers[row] == marker]
            panel.plot(observed[own], values[own], marker, color=colour, markersize=3.5, clip_on=False)


def _colours(count: int) -> list[str]:
    """From cold blue to hot orange."""
    return [to_hex(colour) for colour in colormaps["plasma"](np.linspace(0, 0.82, count))]


def _life_curves(fits: Sequence["Fit"], kind: str, by_stress: bool, panel: Axes) -> None:
    component = _COMPONENTS[kind]
    tests = [
        [own for own in fit.fatigue_tests if own.is_on_life_curve(kind) and own.load.by_stress[component] == by_stress]
        for fit in fits
    ]
    observed = [test.life for own in tests for test in own if test.life] or [1e2, 1e6]
    lives = np.geomspace(min(observed) / 5, max(observed) * 10, 200)
    for fit, own, colour in zip(fits, tests, _colours(len(fits)), strict=True):
        material = fit.material
        curve = material.strain_life if kind == "push-pull" else material.shear_strain_life
        assert curve is not None
        strength, b, ductility, c = curve.model_dump().values()
        reversals = 2 * bend_of(material).straightened(lives)
        amplitudes = strength * reversals**b
        if not by_stress:
            modulus = material.elastic.E if kind == "push-pull" else material.elastic.G
            amplitudes = amplitudes / modulus + ductility * reversals**c
        panel.loglog(lives, amplitudes, color=colour, linewidth=1, label=degrees([material.T]))
        for test in own:
            marker = ">" if test.is_runout else "o"
            panel.plot(test.life or 0, test.ranges[component] / 2, marker, color=colour, markersize=4)
    title = f"{'S-N' if by_stress else 'Strain-life'} curves, {kind}"
    panel.set(title=title, xlabel="Life, cycles", ylabel="Stress amplitude, MPa" if by_stress else "Strain amplitude")
    panel.legend(frameon=False, fontsize="small")


def _cyclic_curves(fits: Sequence["Fit"], panel: Axes) -> None:
    amplitudes = [fit.plasticity.amplitudes if fit.plasticity else [] for fit in fits]
    plastic = np.geomspace(1e-9, 1.1 * max([0.006, *(own.strain for each in amplitudes for own in each)]), 200)
    for fit, each, colour in zip(fits, amplitudes, _colours(len(fits)), strict=True):
        material = fit.material
        assert material.cyclic is not None
        stress = material.cyclic.K * plastic**material.cyclic.n
        strain = plastic + stress / material.elastic.E
        panel.plot(100 * strain, stress, color=colour, linewidth=1, label=degrees([material.T]))
        for own in each:
            marker = "D" if own.is_non_proportional else "o"
            panel.plot(100 * own.strain, own.measured, marker, color=colour, fillstyle="none")
            panel.plot(100 * own.strain, own.simulated, "x", color=colour)
    turns = {own.is_non_proportional for each in amplitudes for own in each}
    marks = (("o", "measured", False in turns), ("D", "non-proportional", True in turns), ("x", "UMAT", turns))
    for marker, label, is_shown in marks:
        if is_shown:
            panel.plot([], [], marker, color="black", fillstyle="none", label=label)
    panel.set(title="Cyclic curves", xlabel="ε or \N{GREEK SMALL LETTER GAMMA}/√3, %", ylabel="Stress or √3 τ, MPa")
    panel.set(xlim=(0, None), ylim=(0, None))
    panel.legend(frameon=False, fontsize="small")
