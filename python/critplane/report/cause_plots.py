"""Why a hot spot fails, in pictures: the shares of its damage, its cycles on the material's curve, and the loads."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from critplane.analysis.result import CycleClass, CyclesAndCurves, HotSpot, LifeResult, PushPullCurve
from critplane.material.knee import STRAIGHT, bend_at_limit
from critplane.report.figures import BLUE, GREY, RED
from critplane.report.load_plots import loads_figure, plain, strip
from critplane.report.page.wording import with_power
from critplane.tensors import Floats, Integers

__all__ = ["causes_figure", "curves_figure", "loads_figure"]

_MOST_BARS = 6
# The axis of life ends at a power of ten between these.
_LAST_DECADES = (8, 12)
# Cycles that lie closer than this share of an axis are drawn as one.
_GRAIN = 1 / 150


def causes_figure(spot: HotSpot) -> Figure:
    """Bars of the shares of damage by event, by channel and by size of cycle, as far as there are such."""
    causes = spot.causes
    assert causes is not None
    by_name = {"By event": causes.by_event, "By channel": causes.by_channel}
    by_name = {title: shares for title, shares in by_name.items() if shares}
    figure = strip()
    *others, last = figure.subplots(1, len(by_name) + 1, squeeze=False, width_ratios=[1] * len(by_name) + [1.5])[0]
    for panel, (title, shares) in zip(others, by_name.items(), strict=True):
        _named_bars(panel, title, shares)
    _size_bars(last, causes.by_size)
    return figure


def _named_bars(panel: Axes, title: str, shares: Mapping[str, float]) -> None:
    rows = sorted(shares.items(), key=lambda row: -abs(row[1]))
    if len(rows) > _MOST_BARS:
        rest = rows[_MOST_BARS - 1 :]
        rows = [*rows[: _MOST_BARS - 1], (f"{len(rest)} others", sum(share for _, share in rest))]
    _bars(panel, [plain(name, 22) for name, _ in rows], [share for _, share in rows])
    panel.set_title(title, loc="left")
    if min(shares.values()) <= -0.005:
        panel.set_xlabel("Share of the damage\n(below zero: it relieves)")


def _size_bars(panel: Axes, classes: tuple[CycleClass, ...]) -> None:
    largest_first = [own for own in classes[::-1] if own.cycles] or classes[:1]
    _bars(panel, [f"{own.low:g} to {own.high:g}" for own in largest_first], [own.share for own in largest_first])
    panel.set_title("By size of cycle", loc="left")
    panel.set_ylabel("Stress amplitude, MPa")
    numbers = panel.secondary_yaxis("right")
    numbers.set_ticks(range(len(largest_first)), [_number(own.cycles) for own in largest_first])
    numbers.set_ylabel("Cycles in one block")
    numbers.tick_params(length=0)
    numbers.spines["right"].set_visible(False)


def _number(cycles: float) -> str:
    return f"{cycles:,.0f}".replace(",", " ") if 1000 <= cycles < 1e9 else f"{cycles:.4g}"


def _bars(panel: Axes, labels: list[str], shares: list[float]) -> None:
    rows = range(len(shares))
    panel.barh(rows, shares, height=0.7, color=[BLUE if share >= 0 else GREY for share in shares])
    for row, share in enumerate(shares):
        text = "under 1 %" if 0 < share < 0.005 else f"{round(100 * share)} %"
        panel.annotate(text, (max(share, 0), row), (3, 0), textcoords="offset points", va="center", fontsize="small")
    panel.set_yticks(rows, labels)
    panel.set(xlabel="Share of the damage", ylim=(max(len(shares), 4) - 0.5, -0.5))
    panel.set_xlim(1.1 * min(0, *shares), 1.3 * max(shares) or 1)
    panel.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    panel.xaxis.set_major_formatter(PercentFormatter(1, decimals=0, symbol=" %"))
    panel.tick_params(axis="y", length=0)
    panel.spines[["top", "right"]].set_visible(False)


def curves_figure(result: LifeResult, spot: HotSpot) -> Figure:
    """The push-pull curve of the hot spot's material, with each cycle at its stress amplitude and its own life.

    That life is the criterion's. So a cycle lies off the curve by what mean stress, multiaxial stress and, in an
    elastic result, yielding do to it. The steps show how many cycles reach each amplitude until the crack.
    """
    assert spot.causes is not None
    plotted = spot.causes.plotted
    assert plotted is not None
    figure = strip(3.2)
    panel = figure.subplots()
    with np.errstate(divide="ignore", over="ignore"):
        lives = plotted.number / plotted.damage
    shortest = min(lives.min(initial=np.inf), 10.0 ** _LAST_DECADES[1])
    first = 10 ** np.floor(np.log10(np.clip(shortest / 10, 0.1, 1e3)))
    last = 10 ** np.clip(np.ceil(np.log10(shortest)) + 4, *_LAST_DECADES)
    material = result.part.material_at(spot.index)
    material = material if spot.temperature is None else material.at(spot.temperature)

    highest = plotted.amplitude.max(initial=1.0)
    if plotted.smooth:
        highest = max(highest, _curve(panel, plotted.smooth, (first, last), "Push-pull, smooth", GREY))
    if plotted.as_used:
        label = "Push-pull, with the surface" if plotted.smooth else "Push-pull"
        highest = max(highest, _curve(panel, plotted.as_used, (first, last), label, BLUE))
    at_limit = bend_at_limit(material, result.settled.options.below_limit, STRAIGHT)
    corners = {"Knee": material.knee.N if material.knee else np.inf, "Fatigue limit": at_limit.cycles}
    for (name, cycles), style in zip(corners.items(), (":", "-."), strict=True):
        if cycles < np.inf:
            panel.axvline(cycles, color=GREY, linestyle=style, linewidth=1, label=f"{name}, {_number(cycles)} cycles")
    panel.set(xscale="log", xlim=(first, 1.3 * last), ylim=(0, 1.08 * highest))
    # Matplotlib's own powers of ten would start its typesetter of formulas, which is slow to load.
    panel.xaxis.set_major_formatter(lambda cycles, _: with_power(f"{cycles:.0e}"))
    _spectrum(panel, plotted, spot.life / result.part.loads.length)
    _cycles(panel, plotted, lives, result.leading.criterion, last)

    panel.set(xlabel="Cycles", ylabel="Stress amplitude (von Mises), MPa")
    has_tables = result.part.regions[result.part.region_of[spot.index]].given_material.temperature
    when = f", at {material.T:.4g} \N{DEGREE SIGN}C" if has_tables else ""
    panel.set_title(plain(spot.material, 70, lines=1) + when, loc="left")
    panel.grid(alpha=0.25)
    panel.spines[["top", "right"]].set_visible(False)
    if panel.get_legend_handles_labels()[0]:
        panel.legend(frameon=False, loc="upper left", bbox_to_anchor=(1.01, 1.05))
    return figure


def _curve(panel: Axes, curve: PushPullCurve, lives: tuple[float, float], label: str, colour: str) -> float:
    """Draw the curve, level from where it stops doing damage. Gives its highest amplitude between the two `lives`."""
    is_finite = np.isfinite(curve.life)
    life = curve.life[is_finite]
    amplitude = curve.amplitude[is_finite]
    if not life.size:
        return 0.0
    if not is_finite[-1]:
        life = np.append(life, max(life[-1], 2 * lives[1]))
        amplitude = np.append(amplitude, amplitude[-1])
    panel.plot(life, amplitude, color=colour, linewidth=1.8, label=label)
    return float(amplitude[life >= lives[0]].max(initial=0))


def _spectrum(panel: Axes, plotted: CyclesAndCurves, blocks: float) -> None:
    if not plotted.number.size or not 0 < blocks < np.inf:
        return
    level = np.round(plotted.amplitude / panel.get_ylim()[1] / (_GRAIN / 4))
    _, rows, group = np.unique(-level, return_index=True, return_inverse=True)
    reached = blocks * np.cumsum(np.bincount(group, plotted.number))
    amplitude = plotted.amplitude[rows]
    cycles = np.r_[min(panel.get_xlim()[0], reached[0]), reached, reached[-1]]
    label = "Cycles of at least that\namplitude, until the crack"
    panel.step(cycles, np.r_[amplitude[0], amplitude, 0], where="pre", color="black", linewidth=1, label=label)


def _cycles(panel: Axes, plotted: CyclesAndCurves, lives: Floats, criterion: str, last: float) -> None:
    """Those that last beyond the axis of life, or for ever, stand at its end."""
    shown = np.clip(lives, panel.get_xlim()[0], last)
    place = np.column_stack([np.log(shown) / np.log(last), plotted.amplitude / panel.get_ylim()[1]])
    kinds = (
        (lives <= last, "o", RED, f"Each cycle at its own life by\n{criterion}; area: its damage"),
        ((lives > last) & (plotted.damage > 0), ">", RED, "Cycles that last longer"),
        (plotted.damage == 0, "x", GREY, "Cycles that add no damage"),
    )
    for is_of_kind, marker, colour, label in kinds:
        if not is_of_kind.any():
            continue
        rows, share = _merged(place, plotted.damage / (plotted.damage.sum() or 1), np.flatnonzero(is_of_kind))
        look: dict[str, Any] = {"marker": marker, "color": colour, "alpha": 0.6, "linewidths": float(marker == "x")}
        panel.scatter(shown[rows], plotted.amplitude[rows], 12 + 350 * share, zorder=3, clip_on=False, **look)
        panel.scatter([], [], 30, label=label, **look)


def _merged(place: Floats, share: Floats, rows: Integers) -> tuple[Integers, Floats]:
    """One of the `rows` for each small cell of the picture that has any, and the share of all in that cell."""
    _, first, cell = np.unique(np.round(place[rows] / _GRAIN) @ [1e6, 1], return_index=True, return_inverse=True)
    return rows[first], np.bincount(cell, share[rows])
