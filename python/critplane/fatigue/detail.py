"""A close look at one point: its counted cycles, and the parameter on all planes."""

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from critplane.errors import InputError
from critplane.fatigue.assess import Settings, assess, run
from critplane.fatigue.assessment import Assessment
from critplane.fatigue.chunk import Chunk
from critplane.fatigue.counting.cycles import counts_of
from critplane.fatigue.counting.on_planes import Counter
from critplane.fatigue.counting.wang_brown import split
from critplane.fatigue.damage import count_signal, critical_channel, reversal_damage
from critplane.fatigue.inputs import load_chunk
from critplane.fatigue.itoh import polar_figure
from critplane.fatigue.method import Method
from critplane.fatigue.nonproportionality import non_proportionality as measure_of
from critplane.fatigue.options import main_channel
from critplane.fatigue.plan import Plan
from critplane.fatigue.planes import same_planes
from critplane.files import PathLike
from critplane.histories.histories import Histories
from critplane.histories.tensors import AS_MATRIX, HALF_SHEAR, Floats, strain_deviator
from critplane.material.material import Material, as_material
from critplane.material.sections import Elastic
from critplane.threads import slices

Table = dict[str, NDArray[Any]]

_THETA, _PHI = np.meshgrid(np.arange(0.0, 181, 5), np.arange(0.0, 181, 5), indexing="ij")


@dataclass(frozen=True, eq=False, kw_only=True)
class PointDetail:
    """One point by one criterion.

    Attributes:
        found: its Assessment.
        histories: its stress and strain, with no component missing.
        channel: what was counted, such as "shear strain".
        cycles: columns with a row for each cycle: start and end (times), count, range and mean of the channel,
            parameter, and damage.
        planes: arrays (37, 37) of theta and phi in degrees, parameter and damage, for the normal
            (cos theta sin phi, sin theta sin phi, cos phi). Empty for a criterion without a plane.
    """

    found: Assessment
    histories: Histories
    channel: str
    cycles: Table
    planes: Table

    def matrix(self, bins: int = 16) -> tuple[Floats, Floats, Floats]:
        """The rainflow matrix: counts by range and mean, and the edges of the bins of each."""
        size = float(self.cycles["range"].max(initial=0)) or 1.0
        middle = self.cycles["mean"] if self.cycles["mean"].size else np.zeros(1)
        limits = [(0, size), (middle.min() - size / bins, middle.max() + size / bins)]
        return np.histogram2d(self.cycles["range"], self.cycles["mean"], bins, limits, weights=self.cycles["count"])

    def damage_over_time(self) -> tuple[Floats, Floats]:
        """The times at which cycles close, and the damage up to each."""
        order = np.argsort(self.cycles["end"], kind="stable")
        return self.cycles["end"][order], np.cumsum(self.cycles["damage"][order])


def examine(
    histories: Histories,
    material: Material | PathLike,
    criterion: str | None = None,
    point: int | None = None,
    **settings: Unpack[Settings],
) -> PointDetail:
    """Look at the point of that index; by default, the one with the shortest life. The settings are those of assess."""
    material = as_material(material)
    if point is None and len(histories) > 1:
        whole = assess(histories, material, criterion, **settings)
        point, settings["count"] = whole.worst, whole.count
    if not -len(histories) <= (point or 0) < len(histories):
        raise InputError(f"There are {len(histories)} points, so none has the index {point}.")
    one = histories.select(points=np.array([point or 0]))
    one.labels = one.labels or {"point index": np.array([point or 0])}
    if not isinstance(found := assess(one, material, criterion, **settings), Assessment):
        raise InputError("A point is examined by one criterion at a time.")
    plan = run(one, material, [found.criterion], settings)[0]
    method, chunk = plan.criteria[found.criterion].method, plan.load(slice(0, 1))[0][0][0]
    channel, cycles = _cycles(plan, method, chunk, found)
    filled = Histories(chunk.stress, chunk.strain, one.time, labels=one.labels, positions=one.positions, axes=one.axes)
    planes = _planes(plan, method, chunk, found.count) if method.plane else {}
    return PointDetail(found=found, histories=filled, channel=channel, cycles=cycles, planes=planes)


def non_proportionality(
    histories: Histories, measure: str = "yang-sun", material: Material | PathLike | None = None, exponent: float = 1.0
) -> Floats:
    """For each point, from 0 on a straight line to about 1 on a circle.

    The measures are yang-sun (on the stress path), and itoh, itoh-time, socie, chen, borodii and zww (on the
    strain path). A material is needed only to fill in missing strains.
    """
    if material is None and measure != "yang-sun" and np.isnan(histories.strain[:, 0]).any():
        raise InputError(
            f"{measure} is measured on the strain path, which is incomplete. Give a material to fill it in."
        )
    elastic = as_material(material).elastic if material else Elastic(E=1e6, nu=0.3)
    parts = slices(len(histories), max((1 << 15) // len(histories.time), 1))
    return np.concatenate([measure_of(load_chunk(histories, part, elastic)[0], measure, exponent) for part in parts])


def itoh_stress(histories: Histories) -> tuple[Floats, Floats]:
    """For each point, the range and the mean of the principal stress (Itoh and Sakane, Eq. 5 and 6)."""
    figure = polar_figure(Chunk(histories.stress, histories.stress, histories.time, Elastic(E=1e6, nu=0.3)), "stress")
    widest = np.ptp(figure.projection, axis=-1).argmax(axis=0), np.arange(len(histories))
    low, high = figure.projection[widest].min(axis=1), figure.projection[widest].max(axis=1)
    return high - low, figure.sign[widest] * (high + low) / 2


def _cycles(plan: Plan, method: Method, chunk: Chunk, found: Assessment) -> tuple[str, Table]:
    frames, options = len(chunk.time), plan.options
    columns: tuple[Any, ...]
    if found.count == "cycle":
        chord = strain_deviator(chunk.strain[0, :, None] - chunk.strain[0, None, :: frames // 500 + 1])
        size = np.linalg.norm(chord, axis=-1).max()
        channel, columns = "von Mises strain", ([0], [frames - 1], [1.0], [size], [0.0], found.parameter, found.damage)
    elif found.count == "wang-brown":
        reversals = split(chunk)
        rated, ends = reversals.rated(method), reversals.places[[reversals.first[:-1], reversals.first[1:] - 1]]
        path = strain_deviator(chunk.strain[0])
        start, end = np.stack([np.interp(ends, np.arange(frames), x, period=frames) for x in path.T], axis=-1)
        size, middle = np.linalg.norm(end - start, axis=1), np.linalg.norm(end + start, axis=1) / 2
        damage = reversal_damage(rated, rated.parameter.max(), options)
        channel, columns = "von Mises strain", (*ends, np.full(len(size), 0.5), size, middle, rated.parameter, damage)
    else:
        if method.plane is None:
            (signal,), spans, damage = count_signal(method, chunk, options)
            channel, parameter = "signal", spans.range
        else:
            on = critical_channel(method, [(chunk, 1)], options, plan.material)
            counted, damage, parameter = Counter(method, [(chunk, 1)], options).cycles(chunk, on)
            kind, spans = main_channel(method.criterion), counted.spans
            channel = "normal strain" if kind == "normal" else f"shear {kind}"
            tensor = chunk.stress[0] if kind == "stress" else chunk.strain[0] * HALF_SHEAR * (1 + (kind == "strain"))
            signal = tensor[:, AS_MATRIX] @ on.normal[0] @ (on.normal if kind == "normal" else on.direction)[0]
        first, second = signal[spans.start % len(signal)], signal[spans.turn % len(signal)]
        start, end = np.array([spans.start, spans.end + np.maximum(spans.beyond, 0)]) * frames / len(signal)
        columns = start, end, counts_of(spans), np.abs(first - second), (first + second) / 2, parameter, damage
    table = dict(
        zip(("start", "end", "count", "range", "mean", "parameter", "damage"), map(np.asarray, columns), strict=True)
    )
    return channel, table | {
        key: np.interp(table[key] % frames, np.arange(frames), chunk.time) for key in ("start", "end")
    }


def _planes(plan: Plan, method: Method, chunk: Chunk, counting: str) -> Table:
    theta, phi = np.radians(_THETA).ravel(), np.radians(_PHI).ravel()
    normals = np.c_[np.cos(theta) * np.sin(phi), np.sin(theta) * np.sin(phi), np.cos(phi)]
    damage: Floats
    if counting == "cycle":
        life, parameter = method.rate(same_planes(chunk, np.resize(normals, (len(normals) + 7, 3))))
        damage = 1 / np.maximum(life, 1e-100)
    else:
        counter = Counter(method, [(chunk, 1)], plan.options)
        damage, parameter = counter.sums(counter.best_directions(np.zeros(len(normals), np.int64), normals)[0])
    grids = {"parameter": parameter, "damage": damage}
    return {"theta": _THETA.copy(), "phi": _PHI.copy()} | {
        k: v.ravel()[: len(normals)].reshape(_PHI.shape) for k, v in grids.items()
    }
