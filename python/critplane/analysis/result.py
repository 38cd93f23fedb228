"""LifeResult: what the analysis of a part found, with everything that was decided on the way."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from critplane.analysis.design.requirements import Requirements
from critplane.analysis.part import Part
from critplane.fatigue.assessment import Assessment
from critplane.histories.histories import Histories
from critplane.histories.points import in_global_axes, sets_of
from critplane.notes import Note
from critplane.tensors import Floats

if TYPE_CHECKING:
    import pandas as pd

    from critplane.analysis.checks.static_strength import StaticCheck
    from critplane.fatigue.counting.auto import Settled

_STRESSES = ("peak_stress", "stress_amplitude", "mean_stress", "safety_at_ratio", "safety_at_mean")
_TEMPERATURES = ("temperature", "lowest_temperature", "highest_temperature")


@dataclass(frozen=True)
class CycleClass:
    """The `cycles` of a block whose stress amplitude lies between `low` and `high`, in MPa, and their `share`."""

    low: float
    high: float
    cycles: float
    share: float


@dataclass(frozen=True, eq=False)
class PushPullCurve:
    """The `life` in cycles at each falling stress `amplitude` in MPa; infinite below an endurance limit."""

    amplitude: Floats
    life: Floats


@dataclass(frozen=True, eq=False)
class CyclesAndCurves:
    """Each counted cycle's stress `amplitude` in MPa, its `number` in a block, and the `damage` of that number.

    `as_used` is the curve of the hot spot's material with its surface, and `smooth` the one without, if that differs.
    """

    amplitude: Floats
    number: Floats
    damage: Floats
    as_used: PushPullCurve | None
    smooth: PushPullCurve | None


@dataclass(frozen=True)
class Causes:
    """The shares of a hot spot's damage, each of which add up to 1, and its life under 10 % more varying load.

    `by_event` is empty without a duty cycle, and `by_channel` without channels. Without damage, all shares are zero.
    What is `plotted` stays out of the JSON.
    """

    by_event: dict[str, float]
    by_channel: dict[str, float]
    by_size: tuple[CycleClass, ...]
    life_at_more_load: float
    plotted: CyclesAndCurves | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class WholePart:
    """The part as a weakest link over its surface of `area` mm2, with Weibull's `exponent`.

    `design_life` is at the required survival, and `survival` is the share of parts that last the target life.
    """

    median_life: float
    design_life: float | None
    survival: float | None
    exponent: float
    area: float


@dataclass(frozen=True, eq=False)
class InfiniteLife:
    """The least safety factors against the fatigue limit: at constant load ratio, and at constant mean stress.

    They are those of the hot spots, unless there are `fields` with the two factors of every point. `haigh_lines`
    has for each region's number the corners (mean, amplitude) of the line that bounds infinite life, in MPa.
    In a hot part, that is the line of the region's first hot spot, or else of its least safety factor.
    """

    at_ratio: float
    at_mean: float
    haigh_lines: dict[int, Floats]
    fields: dict[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True)
class HotSpot:
    """A point at which life has a separate local minimum. The normal is the critical plane's, in global axes.

    Biaxiality is the second over the first principal stress, by size, of the largest stress range. The overload
    is "static_failure" above the tensile strength, and "static_yield" for an elastic result above yield. The
    constraint is the kind of support that lies there, such as "held". The relative gradient is in 1/mm, and the
    support factor is that by which notch support has shrunk the stress range.

    The stresses are in MPa: the peak von Mises stress, and the equivalent amplitude and mean of the cycle that is
    nearest to the fatigue limit. `scatter` is the deviation of log10 life behind the design life, and `unlike_tests`
    names the kinds of load whose error it includes.

    The temperatures are in degrees Celsius: that of the curve of the most damaging cycle, and the point's extremes.
    """

    index: int
    life: float
    labels: dict[str, Any]
    position: list[float] | None
    normal: list[float]
    angle_to_surface: float | None
    biaxiality: float
    non_proportionality: float
    material: str
    overload: str | None
    constraint: str | None = None
    gradient: float | None = None
    support_factor: float = 1.0
    design_life: float | None = None
    scatter: float | None = None
    unlike_tests: tuple[str, ...] = ()
    peak_stress: float | None = None
    stress_amplitude: float | None = None
    mean_stress: float | None = None
    safety_at_ratio: float | None = None
    safety_at_mean: float | None = None
    causes: Causes | None = None
    temperature: float | None = None
    lowest_temperature: float | None = None
    highest_temperature: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class LifeResult:
    """`results` has an Assessment for each criterion. The hot `spots` and the `load_factor` are by the first."""

    part: Part
    settled: "Settled"
    results: dict[str, Assessment]
    spots: tuple[HotSpot, ...]
    static: "StaticCheck"
    requirements: Requirements
    load_factor: float | None
    whole_part: WholePart | None
    infinite_life: InfiniteLife | None
    notes: tuple[Note, ...]

    @property
    def target_life(self) -> float | None:
        return self.requirements.target_life

    @property
    def histories(self) -> Histories:
        """The points that were assessed, in the window of the first history, with support but no notch correction."""
        return self.part.histories

    @property
    def leading(self) -> Assessment:
        """The assessment by the first criterion."""
        return next(iter(self.results.values()))

    @property
    def hot_spots(self) -> "pd.DataFrame":
        """A row for each hot spot, the worst first: its rank, life, index, labels, position and plane."""
        import pandas as pd

        columns = {name: values.tolist() for name, values in self.hot_spot_columns(missing=np.nan).items()}
        return pd.DataFrame(columns)

    def hot_spot_columns(self, missing: object) -> dict[str, NDArray[Any]]:
        """The table of hot spots, with `missing` where a value is not known."""
        rows = [self._row(rank, spot) for rank, spot in enumerate(self.spots, start=1)]
        names = dict.fromkeys(name for row in rows for name in row) or ("rank", "life")
        return {
            name: np.array([missing if row.get(name) is None else row[name] for row in rows], object) for name in names
        }

    def _row(self, rank: int, spot: HotSpot) -> dict[str, Any]:
        return {
            "rank": rank,
            "life": spot.life,
            "index": spot.index,
            **spot.labels,
            **dict(zip("xyz", spot.position or (), strict=False)),
            **dict(zip(("nx", "ny", "nz"), spot.normal, strict=True)),
            "angle_to_surface": spot.angle_to_surface,
            "biaxiality": spot.biaxiality,
            "non_proportionality": spot.non_proportionality,
            "material": spot.material,
            **({} if spot.temperature is None else {name: getattr(spot, name) for name in _TEMPERATURES}),
            "sets": " ".join(sets_of(self.histories, spot.index)),
            "gradient": spot.gradient,
            "support_factor": spot.support_factor,
            **({"overload": spot.overload or ""} if self.static.failures or self.static.yielding else {}),
            **({"constraint": spot.constraint or ""} if any(each.constraint for each in self.spots) else {}),
            **(_design_columns(spot) if self.requirements.has_design_life else {}),
            **{name: getattr(spot, name) for name in _STRESSES},
            **(_cause_columns(spot.causes) if spot.causes else {}),
        }

    def worst_normal(self, found: Assessment) -> Floats:
        """The normal of the critical plane at the worst point, in global axes."""
        worst = slice(found.worst, found.worst + 1)
        return np.asarray(in_global_axes(self.histories.select(points=worst), found.normal[worst])[0])


def _design_columns(spot: HotSpot) -> dict[str, Any]:
    return {"design_life": spot.design_life, "scatter": spot.scatter, "unlike_tests": "; ".join(spot.unlike_tests)}


def _cause_columns(causes: Causes) -> dict[str, float]:
    return {
        "life_at_more_load": causes.life_at_more_load,
        **{f"share_of_event {name}": share for name, share in causes.by_event.items()},
        **{f"share_of_channel {name}": share for name, share in causes.by_channel.items()},
        **{f"share_of_size {number}": own.share for number, own in enumerate(causes.by_size, start=1)},
    }
