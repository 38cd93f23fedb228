"""Plots of one point."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from critplane.fatigue.point_detail import PointDetail
from critplane.histories.histories import Histories
from critplane.histories.points import name_point
from critplane.histories.sources import ALL
from critplane.report.figures import BLUE, RED, panels
from critplane.tensors import COMPONENTS, Floats, Integers, stress_deviator

# More frames than this cannot be told apart on a page.
_DRAWN_FRAMES = 4000


def point_figure(detail: PointDetail, title: str | None = None) -> Figure:
    """The loops and the stress path; the planes, if the criterion has any; and the cycles, if they were counted."""
    if title is None:
        title = f"{detail.found.criterion} at {name_point(detail.histories, 0)}: {detail.found.life[0]:.4g} repeats"
    plots = [_loops, _stress_path]
    plots += [_parameter_by_plane, _damage_by_angle] if detail.planes else []
    plots += [_matrix, _damage_over_time] if detail.found.count != "cycle" else []
    figure, axes = panels(title, 1 + (len(plots) > 2), max(len(plots) // 2, 2))
    for plot, panel in zip(plots, axes, strict=True):
        plot(panel, detail)
    return figure


def stress_figure(point: Histories) -> Figure:
    """One point's larger stress components over time, and their loops; without strains, the stress path instead."""
    stress, strain = (values[0] for values in point.chunk(ALL))
    figure, (over_time, beside) = panels("", 1, 2)
    figure.set_figheight(2.9)
    # The margins leave room for long numbers. To fit them to the labels would take as long as the drawing.
    figure.set_layout_engine(None)
    figure.subplots_adjust(left=0.095, right=0.895, bottom=0.17, top=0.89, wspace=0.27)
    peaks = np.abs(stress).max(axis=0)
    components = np.flatnonzero(peaks >= 0.1 * peaks.max())
    width = 1.4 if len(stress) < 500 else 0.5
    has_strain = np.isfinite(strain[:, components]).all()
    for component in components[np.argsort(-np.ptp(stress[:, components], axis=0))]:
        frames = _extreme_frames(stress[:, component])
        style: dict[str, Any] = {"color": f"C{component}", "linewidth": width, "label": f"S{COMPONENTS[component]}"}
        over_time.plot(point.time[frames], stress[frames, component], **style)
        if has_strain:
            beside.plot(100 * strain[frames, component], stress[frames, component], **style)
    over_time.set(title="Stress history", xlabel="Time", ylabel="Stress, MPa")
    if has_strain:
        beside.set(title="Stress-strain loops", xlabel="Strain, %", ylabel="Stress, MPa")
    else:
        _draw_stress_path(beside, stress[_extreme_frames(stress[:, peaks.argmax()])])
    legend = figure.legend(*over_time.get_legend_handles_labels(), loc="center right", frameon=False)
    for line in legend.get_lines():
        line.set_linewidth(2)
    return figure


def _extreme_frames(signal: Floats) -> Integers:
    """All frames of a short signal. Of a long one, the lowest and the highest in each of many stretches."""
    if len(signal) <= 2 * _DRAWN_FRAMES:
        return np.arange(len(signal))
    length = -(-2 * len(signal) // _DRAWN_FRAMES)
    stretches = np.pad(signal, (0, -len(signal) % length), mode="edge").reshape(-1, length)
    starts = length * np.arange(len(stretches))
    return np.unique([starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)])


def _loops(panel: Axes, detail: PointDetail) -> None:
    stress, strain = (np.append(x[0], x[0, :1], axis=0) for x in (detail.histories.stress, detail.histories.strain))
    ranges = np.ptp(stress, axis=0)
    for c in np.flatnonzero(ranges >= 0.15 * ranges.max()):
        panel.plot(100 * strain[:, c], stress[:, c], label=COMPONENTS[c], linewidth=1.4 if len(stress) < 500 else 0.4)
    panel.set(title="Loops", xlabel="Strain, %", ylabel="Stress, MPa")
    panel.legend(frameon=False, fontsize="small", loc="upper left")


def _stress_path(panel: Axes, detail: PointDetail) -> None:
    _draw_stress_path(panel, detail.histories.stress[0])


def _draw_stress_path(panel: Axes, stress: Floats) -> None:
    path = stress_deviator(stress)
    axes = np.linalg.eigh(np.cov(path.T, ddof=0))[1][:, :-3:-1]
    panel.plot(*(np.append(path, path[:1], axis=0) @ axes).T, color=BLUE, linewidth=1.4 if len(path) < 500 else 0.4)
    panel.set(title="Deviatoric stress path", xlabel="Along its long axis, MPa", ylabel="Across, MPa")
    panel.set_aspect("equal", adjustable="datalim")


def _critical_angles(detail: PointDetail) -> tuple[float, float]:
    x, y, z = detail.found.normal[0].round(6) * (-1 if detail.found.normal[0, 1] < -1e-6 else 1)
    return float(np.degrees(np.arctan2(abs(y), x))), float(np.degrees(np.arccos(np.clip(z, -1, 1))))


def _parameter_by_plane(panel: Axes, detail: PointDetail) -> None:
    planes = detail.planes
    contours = panel.contourf(planes["theta"], planes["phi"], planes["parameter"], 14, cmap="viridis")
    panel.figure.colorbar(contours, ax=panel)
    panel.plot(*_critical_angles(detail), "o", color=RED, markeredgecolor="white", clip_on=False)
    panel.set(title="Parameter on all planes", xlabel="θ, from axis 1 about 3", ylabel="φ, from axis 3")
    panel.set(xticks=range(0, 181, 45), yticks=range(0, 181, 45))


def _damage_by_angle(panel: Axes, detail: PointDetail) -> None:
    planes = detail.planes
    panel.plot(planes["theta"][:, 0], planes["damage"].max(axis=1), color=BLUE, label="against θ, worst φ")
    panel.plot(planes["phi"][0], planes["damage"].max(axis=0), "--", color=RED, label="against φ, worst θ")
    panel.set(title="Damage by plane", xlabel="Degrees", ylabel="Damage of one repeat", xticks=range(0, 181, 45))
    panel.set_ylim(0, 1.35 * planes["damage"].max() or 1)
    panel.ticklabel_format(axis="y", scilimits=(-2, 3))
    panel.legend(frameon=False, fontsize="small", loc="upper left")


def _matrix(panel: Axes, detail: PointDetail) -> None:
    counts, ranges, means = detail.matrix()
    cells = panel.pcolormesh(means, ranges, np.ma.masked_equal(counts, 0), cmap="viridis", vmin=0)
    panel.figure.colorbar(cells, ax=panel, label="Cycles")
    panel.set(title=f"Cycles of {detail.channel}", xlabel="Mean", ylabel="Range")
    panel.ticklabel_format(scilimits=(-2, 4))


def _damage_over_time(panel: Axes, detail: PointDetail) -> None:
    time, damage = detail.damage_over_time()
    first, last = detail.histories.time[[0, -1]]
    panel.step([first, *time, last], [0, *damage, damage.max(initial=0)], where="post", color=BLUE)
    panel.set(title="Damage, as cycles close", xlabel="Time", ylabel="Damage")
    panel.ticklabel_format(axis="y", scilimits=(-2, 3))
