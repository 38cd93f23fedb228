"""Plots of a fit, and of the observed lives against predicted ones or against a parameter."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from critplane.calibration.temperatures.groups import degrees
from critplane.errors import InputError
from critplane.material.knee import bend_of
from critplane.report.figures import BLUE, GREY, RED, panels
from critplane.report.fits.by_temperature import (
    curves_by_temperature,
    mark_by_temperature,
    split_by_temperature,
    temperature_groups,
)
from critplane.tensors import COMPONENTS, Floats
from critplane.units import ROOM_TEMPERATURE

if TYPE_CHECKING:
    from critplane.calibration.data.records import Record
    from critplane.calibration.results import Fit, Validation

_MARKS = {
    "push-pull": ("o", BLUE),
    "torsion": ("s", "#2e9e6b"),
    "proportional": ("^", "#e0a020"),
    "non-proportional": ("D", RED),
    "variable": ("x", "black"),
    "blocks": ("+", "black"),
    "run-out": (">", "black"),
}


def fit_figure(fitted: "Fit") -> Figure:
    """The life curves and the cyclic curve among the tests, and each record beside the UMAT's response to it."""
    if fitted.isothermal:
        return _figure(fitted.material.name, _by_temperature(fitted.isothermal))
    plots: list[Callable[[Axes], None]] = [partial(_life_curves, fitted), partial(_cyclic_curve, fitted)]
    if any(test.load.by_stress.all() and test.life for test in fitted.fatigue_tests):
        plots.insert(1, partial(_stress_life_curves, fitted))
    plots += [partial(_record, *pair) for pair in (fitted.plasticity.records if fitted.plasticity else ())]
    temperature = fitted.material.T
    where = "" if temperature == ROOM_TEMPERATURE else f" at {degrees([temperature])}"
    return _figure(fitted.material.name + where, plots)


def _by_temperature(fits: Sequence["Fit"]) -> list[Callable[[Axes], None]]:
    plots = curves_by_temperature(fits)
    for fit in fits:
        where = f" at {degrees([fit.material.T])}"
        plots += [partial(_record, *pair, where=where) for pair in (fit.plasticity.records if fit.plasticity else ())]
    return plots


def validation_figure(scored: "Validation", title: str | None = None) -> Figure:
    """Predicted against observed lives, with bands of a factor of 2 and 3, in a panel for each criterion.

    A criterion without a life curve has its parameter against the observed lives instead. Those come last, by rank.
    """
    if not any(test.life for test in scored.fatigue_tests):
        raise InputError("No test has a life, so there is nothing to plot.")
    plots = [partial(_scatter, scored, name) for name in scored.predicted if scored.has_lives(name)]
    ranking = scored.correlation_by_criterion()
    parts = split_by_temperature(scored)
    for name in [name for name in ranking if not scored.has_lives(name)]:
        plots += [partial(_parameters, part, name, where=where) for where, part in parts.items()]
    return _figure(title or scored.material.name, plots)


def _figure(title: str, plots: Sequence[Callable[[Axes], None]]) -> Figure:
    columns = len(plots) if len(plots) < 4 else math.ceil(math.sqrt(len(plots)))
    figure, axes = panels(title, math.ceil(len(plots) / columns), columns)
    for plot, panel in zip(plots, axes, strict=False):
        plot(panel)
    for unused in axes[len(plots) :]:
        unused.set_axis_off()
    return figure


def _life_curves(fitted: "Fit", panel: Axes) -> None:
    material = fitted.material
    lives = np.logspace(1, 7)
    curves = (
        ("push-pull", "11", material.strain_life, material.elastic.E),
        ("torsion", "12", material.shear_strain_life, material.elastic.G),
    )
    for kind, ij, curve, modulus in curves:
        assert curve is not None
        strength, b, ductility, c = curve.model_dump().values()
        amplitudes = strength / modulus * (2 * lives) ** b + ductility * (2 * lives) ** c
        marker, colour = _MARKS[kind]
        panel.loglog(bend_of(material).bent(lives), amplitudes, color=colour, label=kind)
        component = COMPONENTS.index(ij)
        for test in fitted.fatigue_tests:
            if test.is_on_life_curve(kind) and not test.load.by_stress[component]:
                mark = ">" if test.is_runout else marker
                panel.plot(test.life or 0, test.ranges[component] / 2, mark, color=colour, markersize=4)
    panel.set(title="Strain-life curves", xlabel="Life, cycles", ylabel="Strain or shear strain amplitude")
    panel.legend(frameon=False, fontsize="small")


def _stress_life_curves(fitted: "Fit", panel: Axes) -> None:
    material = fitted.material
    bend = bend_of(material)
    lives = np.geomspace(1e3, max(1e7, *(test.life or 0 for test in fitted.fatigue_tests)), 200)
    for kind, ij, curve in (("push-pull", "11", material.strain_life), ("torsion", "12", material.shear_strain_life)):
        assert curve is not None
        strength, b, *_ = curve.model_dump().values()
        marker, colour = _MARKS[kind]
        panel.loglog(lives, strength * (2 * bend.straightened(lives)) ** b, color=colour, label=kind)
        component = COMPONENTS.index(ij)
        for test in fitted.fatigue_tests:
            if test.is_on_life_curve(kind) and test.load.by_stress[component]:
                mark = ">" if test.is_runout else marker
                panel.plot(test.life or 0, test.ranges[component] / 2, mark, color=colour, markersize=4)
    panel.set(title="S-N curves", xlabel="Life, cycles", ylabel="Stress amplitude, MPa")
    panel.legend(frameon=False, fontsize="small")


def _cyclic_curve(fitted: "Fit", panel: Axes) -> None:
    cyclic = fitted.material.cyclic
    assert cyclic is not None
    amplitudes = fitted.plasticity.amplitudes if fitted.plasticity else []
    plastic = np.geomspace(1e-9, 1.1 * max([0.006, *(own.strain for own in amplitudes)]), 200)
    stress = cyclic.K * plastic**cyclic.n
    panel.plot(100 * (plastic + stress / fitted.material.elastic.E), stress, color=GREY, label="cyclic curve")
    for turns, label, colour in ((False, "proportional", BLUE), (True, "non-proportional", RED)):
        rows = [(own.strain, own.measured, own.simulated) for own in amplitudes if own.is_non_proportional == turns]
        if rows:
            strain, measured, simulated = np.transpose(rows)
            panel.plot(100 * strain, measured, "o", color=colour, fillstyle="none", label=f"{label}, measured")
            panel.plot(100 * strain, simulated, "x", color=colour, label=f"{label}, UMAT")
    panel.set(title="Stable amplitudes", xlabel="ε or \N{GREEK SMALL LETTER GAMMA}/√3, %", ylabel="Stress or √3 τ, MPa")
    panel.set(xlim=(0, None), ylim=(0, None))
    panel.legend(frameon=False, fontsize="small")


def _record(record: "Record", simulated: dict[str, Floats], panel: Axes, where: str = "") -> None:
    for ij, strain in record.strain.items():
        panel.plot(100 * strain, record.stress[ij], color=GREY, linewidth=1.6, label=f"S{ij}, measured")
        panel.plot(100 * strain, simulated[ij], color=RED, linewidth=0.6, label=f"S{ij}, UMAT")
    panel.set_title(record.name + where, parse_math=False)
    panel.set(xlabel="Strain, %", ylabel="Stress, MPa")
    panel.legend(frameon=False, fontsize="small")


def _scatter(validation: "Validation", name: str, panel: Axes) -> None:
    observed = np.array([test.life for test in validation.fatigue_tests], float)
    ends = np.array([np.nanmin(observed) / 8, np.nanmax(observed) * 8])
    for factor, shade in ((3, 0.12), (2, 0.2)):
        panel.fill_between(ends, ends / factor, ends * factor, color=GREY, alpha=shade, linewidth=0)
    panel.loglog(ends, ends, color=GREY, linewidth=0.8)
    # A life off the scale is drawn on its edge.
    lives = validation.predicted[name]
    predicted = np.clip(lives, *ends)
    kinds = _mark_tests(validation, predicted, panel)
    for label, life in (("infinite life", np.inf), ("no prediction", 0)):
        own = (lives == life) & (kinds != "run-out")
        if own.any():
            ring = "o" if life else "s"
            style: dict[str, Any] = {"color": "black", "fillstyle": "none", "markersize": 9, "clip_on": False}
            panel.plot(observed[own], predicted[own], ring, label=f"{label}: {own.sum()} missed", **style)
    whole = validation.scores_by_kind(name).get("all")
    shares = f": {whole.within_2:.0%} within 2, {whole.within_3:.0%} within 3" if whole else ""
    panel.set(xlabel="Observed life", ylabel="Predicted life", xlim=ends, ylim=ends)
    panel.set_title(name + shares, fontsize="medium", pad=10)
    panel.legend(frameon=False, fontsize="x-small", loc="lower right")
    correlation = validation.correlation_by_criterion().get(name)
    if correlation and correlation.r2 is not None:
        text = f"Parameter with life: R² = {correlation.r2:.2f}"
        panel.text(0.03, 0.97, text, transform=panel.transAxes, va="top", fontsize="x-small")


def _parameters(validation: "Validation", name: str, panel: Axes, where: str = "") -> None:
    """The parameter against the observed life, with the power law and its band of a factor of 2 in life."""
    observed = np.array([test.life for test in validation.fatigue_tests], float)
    parameters = validation.parameters[name]
    is_positive = parameters > 0
    line = validation.correlation_by_criterion()[name]
    panel.set(
        xscale="log",
        xlim=(np.nanmin(observed) / 3, np.nanmax(observed) * 3),
        xlabel="Observed life",
        ylabel="Parameter",
    )
    if is_positive.any():
        ends = np.array([parameters[is_positive].min() / 1.1, parameters[is_positive].max() * 1.1])
        panel.set(yscale="log", ylim=ends)
        if line.slope is not None and line.intercept is not None:
            # A line through nearly equal parameters is steep enough to overflow.
            lives = 10 ** np.clip(line.intercept + line.slope * np.log10(ends), -100, 100)
            panel.fill_betweenx(ends, lives / 2, lives * 2, color=GREY, alpha=0.2, linewidth=0)
            panel.plot(lives, ends, color=GREY, linewidth=0.8)
    _mark_tests(validation, np.where(is_positive, parameters, np.nan), panel)
    figures = "" if line.r2 is None else f": R² = {line.r2:.3f}, scatter {line.scatter:.2f}"
    panel.set_title(name + where + figures, fontsize="medium", pad=10)
    missing = f"\n{line.left_out} without a parameter" if line.left_out else ""
    panel.legend(fontsize="x-small", title=f"No life curve{missing}", title_fontsize="x-small")


def _mark_tests(validation: "Validation", values: Floats, panel: Axes) -> NDArray[np.str_]:
    """Mark a value of each test over its observed life, by its kind. Returns the kinds."""
    observed = np.array([test.life for test in validation.fatigue_tests], float)
    kinds = np.array(["run-out" if test.is_runout else test.kind.split()[0] for test in validation.fatigue_tests])
    groups = temperature_groups(validation)
    if len(groups) > 1:
        mark_by_temperature(observed, values, [_MARKS[kind][0] for kind in kinds], groups, panel)
        for kind in dict.fromkeys(kinds.tolist()) if len(set(kinds)) > 1 else ():
            panel.plot([], [], _MARKS[kind][0], color=GREY, markersize=3.5, label=kind)
        return kinds
    for kind in dict.fromkeys(kinds.tolist()):
        marker, colour = _MARKS[kind]
        own = kinds == kind
        panel.plot(observed[own], values[own], marker, color=colour, markersize=3.5, label=kind, clip_on=False)
    return kinds
