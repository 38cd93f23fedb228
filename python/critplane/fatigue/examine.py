"""A close look at one point: its counted cycles, and the parameter on all planes."""

from typing import NamedTuple, Never

import numpy as np
from numpy.typing import ArrayLike

from critplane.errors import InputError, refuse_keywords
from critplane.fatigue.assess import assess_settled, default_criterion, rainflow_in_place_of
from critplane.fatigue.assessment import Assessment
from critplane.fatigue.chunk import STILL_STRAIN, Chunk
from critplane.fatigue.counting.auto import Settled, settle
from critplane.fatigue.counting.cycles import counts_of
from critplane.fatigue.counting.on_planes import Counter
from critplane.fatigue.counting.wang_brown import split
from critplane.fatigue.damage import count_signal, critical_channel, reversal_damage
from critplane.fatigue.kernels.counting.rainflow import Spans
from critplane.fatigue.measures.invariants import strain_chord_ends
from critplane.fatigue.measures.path_measures import phi_and_alpha
from critplane.fatigue.method import Method
from critplane.fatigue.options import Options
from critplane.fatigue.plan import Plan, make_plan
from critplane.fatigue.planes.quantities import same_planes
from critplane.fatigue.point_detail import PointDetail, Table
from critplane.fatigue.strength.magnified import in_memory
from critplane.fatigue.strength.static import above_strength
from critplane.histories.duty_cycle import DutyCycle, at_points
from critplane.histories.histories import Histories
from critplane.histories.sources import Arrays
from critplane.histories.temperatures import keeping_temperature
from critplane.material.knee import STRAIGHT
from critplane.material.material import Material, as_material
from critplane.notes import warn_of
from critplane.runtime.files import PathLike
from critplane.runtime.threads import Progress
from critplane.runtime.workers import ALL_CORES, Workers
from critplane.tensors import AS_MATRIX, HALF_SHEAR, Floats, Integers, strain_deviator

_THETA, _PHI = np.meshgrid(np.arange(0.0, 181, 5), np.arange(0.0, 181, 5), indexing="ij")


def examine(
    histories: Histories,
    material: Material | PathLike,
    criterion: str | None = None,
    point: int | None = None,
    *,
    count: str = "auto",
    plane: str | None = None,
    curve: str | None = None,
    shear_range: str = "chord",
    repeating: bool = True,
    gate: float = 0.0,
    below_limit: str | None = None,
    cycle_temperature: str = "highest",
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **misspelt: Never,
) -> PointDetail:
    """Look at the point of that index; by default, the one with the shortest life. The keywords are those of assess."""
    refuse_keywords(misspelt, examine)
    material = as_material(material)
    options = Options(
        count, plane, curve, shear_range, repeating, gate, below_limit, cycle_temperature=cycle_temperature
    )
    workers = Workers(threads, scheduler, progress)
    name = default_criterion(material, options.plane) if criterion is None else criterion
    if not isinstance(name, str) or name.strip().lower() == "all":
        raise InputError("A point is examined by one criterion at a time.")
    if not isinstance(histories, Histories):
        raise InputError("examine needs Histories: use cp.read(file), or cp.Histories(stress, strain).")
    duty = DutyCycle([(histories, 1)], unit="repeats")
    if point is None and len(histories) > 1:
        settled = settle(duty, material, options, workers)
        point = assess_settled(duty, material, [name], settled, workers)[name].worst
        settled = settled.at_points(np.array([point]))
    else:
        point = point or 0
        settled = settle(at_points(duty, checked_point(histories, point)), material, options, workers)
    detail = examine_point(one_point(histories, point), material, name, settled)
    warn_of([*above_strength(detail.histories, material, detail.found.life, threads), *detail.found.notes])
    return detail


def checked_point(histories: Histories, point: int) -> Integers:
    """The index of a point that exists, counted from 0, as an array."""
    if not -len(histories) <= point < len(histories):
        raise InputError(f"There are {len(histories)} points, so none has the index {point}.")
    return np.array([point % len(histories)])


def one_point(histories: Histories, point: int) -> Histories:
    """The Histories of one point. If it has no labels, its index becomes one."""
    one = histories.select(points=checked_point(histories, point))
    return one.with_attributes(labels=one.labels or {"point index": np.array([point])})


def examine_point(one: Histories, material: Material, name: str, settled: Settled) -> PointDetail:
    """What `examine` gives for the Histories of one point, with the warnings only among the notes."""
    # A notch correction is costly, so the values are formed once.
    one = one.with_values(in_memory(one.values))
    duty = DutyCycle([(one, 1)], unit="repeats")
    found = assess_settled(duty, material, [name], settled, ALL_CORES)[name]
    options = settled.options
    if options.count == "cycle" and found.count != "cycle":
        options = rainflow_in_place_of(options, found.criterion)
    plan = make_plan(duty, material, [name], options)
    [(chunk, _)], _ = plan.load(slice(0, 1))
    isothermal = plan.prepared_at(name, None if found.temperature is None else found.temperature[0]).method
    plan = plan.for_load([(chunk, 1)])
    method = plan.criteria[name].method
    channel, cycles = _cycles(plan, method, chunk, found)
    planes = _planes(plan, method, chunk, found.count, isothermal) if method.plane else {}
    filled_in = keeping_temperature(one, Arrays(chunk.stress, chunk.strain))
    measures = phi_and_alpha(filled_in, material.elastic)
    return PointDetail(
        found=found,
        histories=filled_in,
        channel=channel,
        cycles=cycles,
        planes=planes,
        Phi=float(measures.Phi[0]),
        alpha=float(measures.alpha[0]),
    )


class _Counted(NamedTuple):
    """The columns of PointDetail.cycles, with `start` and `end` in frames."""

    start: ArrayLike
    end: ArrayLike
    number: ArrayLike
    range: ArrayLike
    mean: ArrayLike
    parameter: ArrayLike
    damage: ArrayLike


def _cycles(plan: Plan, method: Method, chunk: Chunk, found: Assessment) -> tuple[str, Table]:
    """The name of the channel, and its cycles."""
    if found.count == "cycle":
        channel, counted = "von Mises strain", _one_cycle(chunk, found)
    elif found.count == "wang-brown":
        channel, counted = "von Mises strain", _reversals(plan, method, chunk)
    elif method.plane is None:
        (signal,), spans, damage = count_signal(method, chunk, plan.options)
        channel, counted = "signal", _rainflow(chunk, signal, spans, spans.range, damage)
    else:
        channel, counted = _on_the_critical_plane(plan, method, chunk)
    damage = np.sum(counted.damage)
    if damage and (plan.for_one_cycle or method.bend != STRAIGHT):
        # The method for one cycle, or the material's knee, may have corrected the counted life.
        counted = counted._replace(damage=np.multiply(counted.damage, found.damage[0] / damage))
    names = "start", "end", "count", "range", "mean", "parameter", "damage"
    table, frames = dict(zip(names, map(np.asarray, counted), strict=True)), np.arange(len(chunk.time))
    if plan.heated and chunk.heat:
        table["temperature"] = chunk.heat.record.between(
            np.zeros(len(table["end"]), int), table["start"], table["end"]
        ).hottest
    return channel, table | {key: np.interp(table[key] % len(frames), frames, chunk.time) for key in ("start", "end")}


def _one_cycle(chunk: Chunk, found: Assessment) -> _Counted:
    start, end = chunk.strain[0, strain_chord_ends(chunk)[0], None]
    size, mean = _range_and_mean(start, end)
    return _Counted([0], [len(chunk.time) - 1], [1.0], size, mean, found.parameter, found.damage)


def _range_and_mean(start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """The von Mises strains between and midway between strains (cycles, 6). The mean has the sign of its volume."""
    middle = (start + end) / 2
    sign = np.where(middle[:, :3].sum(axis=1) < -STILL_STRAIN, -1, 1)
    return np.linalg.norm(strain_deviator(end - start), axis=1), sign * np.linalg.norm(strain_deviator(middle), axis=1)


def _reversals(plan: Plan, method: Method, chunk: Chunk) -> _Counted:
    reversals, frames = split(chunk), np.arange(len(chunk.time))
    rated, ends = reversals.rated(method), reversals.places[[reversals.first[:-1], reversals.first[1:] - 1]]
    start, end = np.stack([np.interp(ends, frames, x, period=len(frames)) for x in chunk.strain[0].T], axis=-1)
    size, middle = _range_and_mean(start, end)
    damage = reversal_damage(rated, rated.parameter.max(), plan.options)
    return _Counted(ends[0], ends[1], np.full(len(size), 0.5), size, middle, rated.parameter, damage)


def _on_the_critical_plane(plan: Plan, method: Method, chunk: Chunk) -> tuple[str, _Counted]:
    on = critical_channel(method, [(chunk, 1)], plan.options, plan.material)
    counter = Counter(method, [(chunk, 1)], plan.options)
    cycles, damage, parameter = counter.cycles(chunk, on)
    tensor, component = counter.channel
    history = chunk.stress[0] if tensor == "stress" else chunk.strain[0] * HALF_SHEAR
    signal = history[:, AS_MATRIX] @ cycles.normal[0] @ cycles.along[0]
    if counter.channel == ("strain", "shear"):
        # Engineering shear.
        signal *= 2
    name = f"resolved {tensor}" if component == "variance" else f"{component} {tensor}"
    return name, _rainflow(chunk, signal, cycles.spans, parameter, damage)


def _rainflow(chunk: Chunk, signal: Floats, spans: Spans, parameter: Floats, damage: Floats) -> _Counted:
    """A criterion's own signal may have several samples to a frame."""
    first, second = signal[spans.start % len(signal)], signal[spans.turn % len(signal)]
    start, end = np.array([spans.start, spans.end + np.maximum(spans.beyond, 0)]) * len(chunk.time) / len(signal)
    return _Counted(start, end, counts_of(spans), np.abs(first - second), (first + second) / 2, parameter, damage)


def _planes(plan: Plan, method: Method, chunk: Chunk, counting: str, isothermal: Method) -> Table:
    """The knee is that of the `isothermal` method, which is for the temperature of the severest cycle."""
    theta, phi = np.radians(_THETA).ravel(), np.radians(_PHI).ravel()
    normals = np.c_[np.cos(theta) * np.sin(phi), np.sin(theta) * np.sin(phi), np.cos(phi)]
    damage: Floats
    if counting == "cycle":
        life, parameter = method.rate(same_planes(chunk, np.resize(normals, (len(normals) + 7, 3))))
        life = life * isothermal.gain_of_cycles(life)
        damage = 1 / np.maximum(life, 1e-100)
    else:
        counter = Counter(method, [(chunk, 1)], plan.options)
        damage, parameter = counter.sums(counter.best_directions(np.zeros(len(normals), np.int64), normals)[0])
    parameter, damage = (x.ravel()[: len(normals)].reshape(_PHI.shape) for x in (parameter, damage))
    return {"theta": _THETA.copy(), "phi": _PHI.copy(), "parameter": parameter, "damage": damage}
