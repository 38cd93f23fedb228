"""Plots of a run of the test bench."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from critplane.analysis.bench import BenchRun
from critplane.histories.tensors import COMPONENTS, Floats
from critplane.report.figures import BLUE, GREY, RED, panels, save


def draw_bench(file: Path, bench: BenchRun, title: str) -> None:
    """The loops of the two most loaded components, the stress path, and the changes from cycle to cycle."""
    run, shown = bench.histories, sorted(bench.loaded()[:2])
    stress, strain = run.stress[0], 100 * run.strain[0]
    figure, axes = panels(title, 2, 1 + len(shown))
    for c in shown:
        _trace(panel := axes.pop(0), bench, strain[:, c], stress[:, c])
        panel.set(title="Loops", xlabel=f"E{COMPONENTS[c]}, %", ylabel=f"S{COMPONENTS[c]}, MPa")
    figure.axes[0].legend(frameon=False, fontsize="small")
    if len(shown) == 2:
        scales = [np.sqrt(3) if c > 2 else 1 for c in shown]
        labels = [f"{'√3 ' if c > 2 else ''}S{COMPONENTS[c]}, MPa" for c in shown]
        _trace(panel := axes.pop(0), bench, *(stress[:, shown] * scales).T)
        panel.set(title="Stress path", xlabel=labels[0], ylabel=labels[1])
        panel.set_aspect("equal", adjustable="datalim")

    hardening, peaks, ratchet = axes
    hardening.plot(run.state["p"][0], run.state["Ynp"][0], color=BLUE)
    hardening.set(title="Non-proportional hardening", xlabel="Accumulated plastic strain p", ylabel="Ynp, MPa")
    hardening.set_ylim(0, max(1.05 * run.state["Ynp"].max(), 1))
    number = np.arange(1, len(bench.cycles) + 1)
    marker = "." if len(number) <= 60 else ""
    (s_low, s_high), (e_low, e_high) = bench.extremes(run.stress), bench.extremes(run.strain)
    for c, colour in zip(shown, (BLUE, RED), strict=False):
        peaks.plot(number, s_high[:, c], color=colour, marker=marker, label=f"S{COMPONENTS[c]}, peak")
        peaks.plot(number, -s_low[:, c], "--", color=colour, label=f"S{COMPONENTS[c]}, valley (negated)")
        middle = (50 * (e_high + e_low))[:, c].round(9)
        ratchet.plot(number, middle, color=colour, marker=marker, label=f"E{COMPONENTS[c]}")
    peaks.set(title="Peak stress", ylabel="MPa")
    ratchet.set(title="Ratchet strain", ylabel="Mid-range of the cycle, %")
    for panel in (peaks, ratchet):
        panel.set_xlabel("Cycle")
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
        panel.legend(frameon=False, fontsize="small")
    save(figure, file)


def _trace(panel: Axes, bench: BenchRun, x: Floats, y: Floats) -> None:
    first, last = bench.cycles[0], bench.cycles[-1]
    panel.plot(np.append(0, x[first]), np.append(0, y[first]), color=BLUE, label="First cycle")
    if len(bench.cycles) > 1:
        panel.plot(x, y, color=GREY, linewidth=0.4, zorder=1)
        panel.plot(x[last], y[last], color=RED, label=f"Cycle {len(bench.cycles)}")
