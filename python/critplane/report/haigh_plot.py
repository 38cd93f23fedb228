"""The Haigh diagram, from which a reader can check the safety factors against the fatigue limit."""

from itertools import cycle as repeating

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from critplane.analysis.result import HotSpot, LifeResult
from critplane.report.figures import BLUE, GREY, RED, panels
from critplane.tensors import Floats

_LINE_COLOURS = (BLUE, "#2a8c6a", "#8a5fb0", "#b5862b", "#3aa0b8", "#555555")
# Hot spots that lie closer than this share of the diagram's width and height have one label.
_CROWDED = np.array([0.014, 0.035])


def haigh_figure(result: LifeResult) -> Figure:
    """The line of infinite life of each region with a hot spot, the hot spots in its colour, and hot spot 1's rays.

    Without safety factors, the figure says so.
    """
    figure, (panel,) = panels("Haigh diagram", 1, 1)
    figure.set_size_inches(7.6, 4.8)
    if result.infinite_life is None:
        reason = "A hot spot's material has no fatigue limit." if result.spots else "There is no hot spot."
        panel.text(0.5, 0.5, reason, ha="center", color=GREY, transform=panel.transAxes)
        panel.set_axis_off()
        return figure
    lines = result.infinite_life.haigh_lines
    regions = [int(result.part.region_of[spot.index]) for spot in result.spots]
    colours = dict(zip(dict.fromkeys(regions or lines), repeating(_LINE_COLOURS), strict=False))
    for number, colour in colours.items():
        _draw_line(panel, lines[number], _name_of(result, number), colour)
    if result.spots:
        _draw_rays(panel, result.spots[0])
    cycles = np.array([[spot.mean_stress, spot.stress_amplitude] for spot in result.spots], float).reshape(-1, 2)
    means, amplitudes = cycles.T
    fills = np.array([colours[number] for number in regions])
    is_off = np.array([_has_another_line(result, spot) for spot in result.spots], bool)
    panel.scatter(means[~is_off], amplitudes[~is_off], c=fills[~is_off], edgecolors="white", clip_on=False, zorder=4)
    if is_off.any():
        label = "Hot spots at other temperatures, whose limits are not drawn"
        edges = fills[is_off]
        panel.scatter(means[is_off], amplitudes[is_off], c="white", edgecolors=edges, clip_on=False, label=label)
    panel.axvline(0, color=GREY, linewidth=0.8)
    panel.set(xlabel="Equivalent mean stress (MPa)", ylabel="Equivalent stress amplitude (MPa)")
    panel.set_ylim(0, 1.08 * panel.get_ylim()[1])
    if (means >= 0).all():
        panel.set_xlim(left=0.4 * panel.get_xlim()[0])
    _number(panel, cycles)
    legend = figure.legend(loc="outside lower center", frameon=False, fontsize="small")
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure


def _name_of(result: LifeResult, number: int) -> str:
    region = result.part.regions[number]
    name = f"{region.material.name} in {', '.join(region.sets)}" if region.sets else region.material.name
    first = _first_spot_in(result, number)
    return f"{name} at hot spot {result.spots.index(first) + 1}" if first and region.material.temperature else name


def _first_spot_in(result: LifeResult, number: int) -> HotSpot | None:
    return next((spot for spot in result.spots if result.part.region_of[spot.index] == number), None)


def _has_another_line(result: LifeResult, spot: HotSpot) -> bool:
    """A region's line is that of its first hot spot. Is this one's temperature another?"""
    first = _first_spot_in(result, int(result.part.region_of[spot.index]))
    if first is None or not result.part.material_at(spot.index).temperature:
        return False
    return abs((spot.highest_temperature or 0) - (first.highest_temperature or 0)) > 1


def _draw_line(panel: Axes, line: Floats, name: str, colour: str) -> None:
    reversed_limit = np.interp(0, *line.T)
    panel.plot(*line.T, color=colour, label=f"Fatigue limit of {name}: {reversed_limit:.4g} MPa at zero mean")
    panel.fill_between(*line.T, color=colour, alpha=0.07, linewidth=0)


def _draw_rays(panel: Axes, spot: HotSpot) -> None:
    """Each ray runs through the hot spot, and is marked where it meets the line."""
    cycle = np.array([spot.mean_stress, spot.stress_amplitude], float)
    rays = [
        ("load ratio", spot.safety_at_ratio, np.zeros(2), "--", "s"),
        ("mean", spot.safety_at_mean, cycle * [1, 0], ":", "D"),
    ]
    for held, factor, start, style, marker in rays:
        if factor is None or not np.isfinite(factor):
            continue
        ray = start + np.outer([0, factor, max(factor, 1)], cycle - start)
        label = f"Hot spot 1 at constant {held}: {ray[1, 1]:.4g} / {cycle[1]:.4g} MPa = {factor:.3g}"
        panel.plot(*ray.T, style, color="black", linewidth=1, marker=marker, markevery=[1], mfc="none", label=label)


def _number(panel: Axes, cycles: Floats) -> None:
    """Label the hot spots with their ranks."""
    size = np.array([np.ptp(panel.get_xlim()), np.ptp(panel.get_ylim())])
    groups: dict[int, list[int]] = {}
    for row, cycle in enumerate(cycles):
        near = (first for first in groups if (np.abs(cycle - cycles[first]) < _CROWDED * size).all())
        groups.setdefault(next(near, row), []).append(row + 1)
    for ranks in groups.values():
        is_run = len(ranks) > 2 and ranks[-1] - ranks[0] == len(ranks) - 1
        label = f"{ranks[0]} to {ranks[-1]}" if is_run else ", ".join(map(str, ranks))
        top = max(cycles[np.subtract(ranks, 1)].tolist(), key=lambda cycle: cycle[1])
        panel.annotate(label, top, (0, 5), textcoords="offset points", ha="center", color=RED, fontsize="small")
