"""The cycles behind a life that is known: one point is counted again, on the critical plane that was found for it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from critplane.analysis.causes.cycles import Cycles, by_rainflow, by_reversals, by_signal, joined, one_cycle
from critplane.fatigue.assess import rainflow_in_place_of
from critplane.fatigue.counting.auto import Settled
from critplane.fatigue.counting.candidates import Candidates
from critplane.fatigue.counting.cycles import MainChannelAlone
from critplane.fatigue.counting.on_planes import Counter, Load
from critplane.fatigue.damage import counting_for, critical_channel
from critplane.fatigue.kernels.counting.copies import equal_loops
from critplane.fatigue.method import Found, Method
from critplane.fatigue.plan import LIFE, Plan, make_plan
from critplane.fatigue.planes.rules import RULES
from critplane.fatigue.temperature.thermal_method import ThermalMethod
from critplane.histories.duty_cycle import DutyCycle
from critplane.material.knee import STRAIGHT
from critplane.material.material import Material
from critplane.tensors import Floats

# A count whose life is within this share of the known one is the count that gave it.
_SAME_LIFE = 1e-3
# The direction of shear is found again only to about this share of the life. Beyond it, all planes are searched.
_NEAR_ENOUGH = 5e-3
# The turn of a candidate that spins its direction within its plane.
_SPIN = 2


class _Trial(NamedTuple):
    """Some cycles, and by how much the logarithm of their life misses that of the known one."""

    cycles: Cycles
    miss: float


def cycles_behind(known: Found, loads: DutyCycle, material: Material, name: str, settled: Settled) -> Cycles:
    """The cycles of the one point of `loads`, whose damage adds up to that of the `known` life, in blocks.

    An Assessment does not say which of the ways that "auto" compares has decided at a point, so each is tried until
    one gives the life. A knee lengthens the life of a whole block, and so that of each of its cycles alike.
    """
    plans = [make_plan(loads, material, [name], settled.options)]
    if settled.several_loops.size:
        plans.append(make_plan(loads, material, [name], rainflow_in_place_of(settled.options, name)))
    load, _ = plans[0].load(slice(0, 1))
    plans = [plan.for_load(load) for plan in plans]
    material = plans[0].material
    block_damage = 1 / max(known.life[0], 1e-100)
    method = plans[0].criteria[name].method
    if method.bend != STRAIGHT and (method.roughness or isinstance(method, ThermalMethod)):
        # The knee's gain is then that of another load, or of one cycle's temperature. So the life before it is found
        # afresh.
        plans = [_without_knee(plan, name) for plan in plans]
        known = known._replace(life=np.min([plan(slice(0, 1)).found[0, :, LIFE] for plan in plans], axis=0))
    trials = []
    for method, cycles in (way for plan in plans for way in _ways_to_count(plan, name, load, known)):
        trials.append(_tried(method, cycles, load, known))
        if trials[-1].miss <= _SAME_LIFE:
            break
    best = min(trials, key=lambda trial: trial.miss)

    options = plans[-1].options
    method = plans[-1].criteria[name].method
    if best.miss > _NEAR_ENOUGH and method.plane and options.count == "rainflow":
        searched = by_rainflow(method, load, options, critical_channel(method, load, options, material))
        best = min(best, _tried(method, searched, load, known), key=lambda trial: trial.miss)
    for chunk, _ in load:
        chunk.release()
    damage = best.cycles.damage
    return best.cycles._replace(damage=damage / (damage.sum() or 1) * block_damage)


def _without_knee(plan: Plan, name: str) -> Plan:
    prepared = plan.criteria[name]
    return replace(plan, criteria={name: replace(prepared, method=replace(prepared.method, bend=STRAIGHT))})


def _tried(method: Method, cycles: Cycles, load: Load, known: Found) -> _Trial:
    life = _life_of(method, cycles.damage.sum(keepdims=True), cycles.parameter.max(initial=0, keepdims=True), load)
    return _Trial(cycles, float(_miss(life, known)[0]))


def _life_of(method: Method, damage: Floats, largest: Floats, load: Load) -> Floats:
    """The lives in blocks that follow from Miner's sums, and from the parameters of their largest cycles."""
    with np.errstate(divide="ignore", over="ignore"):
        straight = Found(1 / damage, largest, np.zeros((len(damage), 3)))
        return straight.life * method.gain_of_blocks(straight, min(repeats for _, repeats in load))


def _miss(life: Floats, known: Found) -> Floats:
    return np.asarray(np.abs(np.log(np.clip(life, 1e-100, 1e100) / np.clip(known.life, 1e-100, 1e100))))


def _ways_to_count(plan: Plan, name: str, load: Load, known: Found) -> Iterator[tuple[Method, Cycles]]:
    """The plan's own count; and then what may have corrected it, as in `agreeing_with_one_cycle`."""
    method = plan.criteria[name].method
    counted = _counted(plan, method, load, known)
    yield method, counted
    if name not in plan.for_one_cycle:
        return
    single = plan.for_one_cycle[name].method
    if len(load) == 1:
        [(chunk, repeats)] = load
        copies, first, length = equal_loops(chunk.stress, chunk.strain)[0]
        if copies:
            yield method, one_cycle(single, chunk, repeats * copies, known.normal, frames=first + np.arange(length + 1))
    for event, (chunk, repeats) in enumerate(load):
        yield method, _deciding_alone(one_cycle(single, chunk, repeats, known.normal, event), counted)


def _counted(plan: Plan, method: Method, load: Load, known: Found) -> Cycles:
    counting = counting_for(method, plan.options)
    if counting == "cycle":
        return joined(one_cycle(method, *history, known.normal, event) for event, history in enumerate(load))
    if counting == "wang-brown":
        return by_reversals(method, load, plan.options)
    if method.plane is None:
        return by_signal(method, load, plan.options)
    return by_rainflow(method, load, plan.options, _direction_on_plane(plan, method, load, known))


def _deciding_alone(largest: Cycles, counted: Cycles) -> Cycles:
    """The `largest` cycle of one event in place of its counted form, beside the other cycles, which add no damage."""
    in_event = np.flatnonzero(counted.event == largest.event[0])
    by_size = in_event[np.argsort(-counted.parameter[in_event])]
    replaced = by_size[np.cumsum(counted.number[by_size]) <= largest.number[0] * (1 + 1e-9)]
    others = counted.take(np.setdiff1d(np.arange(len(counted.event)), replaced))
    return joined([largest, others._replace(damage=0 * others.damage, parameter=0 * others.parameter)])


def _direction_on_plane(plan: Plan, method: Method, load: Load, known: Found) -> Candidates:
    """An Assessment keeps the plane, but not the direction in it along which shear was counted."""
    assert method.plane is not None
    counter = Counter(method, load, plan.options)
    if not counter.seeks_direction:
        return Candidates(np.zeros(1, np.int64), known.normal, np.cross(known.normal, _off_axis(known.normal)))
    is_by_own_rule = plan.options.plane is None and RULES[method.plane].ties is not None
    guide = counter._replace(planes=MainChannelAlone) if is_by_own_rule else counter.guide
    start = guide.best_directions(np.zeros(1, np.int64), known.normal)

    def better_sense(on: Candidates) -> tuple[Candidates, float]:
        """With equal peaks the spans depend on which sense of the direction counts as up."""
        senses = on.take(np.zeros(2, int))._replace(direction=on.direction * [[1], [-1]])
        miss = _miss(_life_of(method, *counter.sums(senses), load), known)
        return senses.take(miss.argsort()[:1]), miss.min()

    quick, miss = better_sense(guide.spun(*start))
    return quick if miss <= _SAME_LIFE else better_sense(guide.refine(*start, [_SPIN]))[0]


def _off_axis(normal: Floats) -> Floats:
    """A vector whose cross product with the normal (1, 3) has unit length."""
    axis = np.eye(3)[np.abs(normal).argmin(axis=1)]
    return np.asarray(axis / np.linalg.norm(np.cross(normal, axis)))
