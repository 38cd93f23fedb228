"""The damage that one block does at each point of a chunk, by whichever counting method."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.counting import mean_planes
from critplane.fatigue.counting.candidates import Candidates
from critplane.fatigue.counting.cycles import CLOSING, NOISE, per_signal
from critplane.fatigue.counting.on_planes import Counter, Load, damage_of, passes
from critplane.fatigue.counting.wang_brown import split
from critplane.fatigue.funnel.search import through_funnel
from critplane.fatigue.kernels.counting.rainflow import Spans, count
from critplane.fatigue.method import Found, Method
from critplane.fatigue.options import Options
from critplane.fatigue.planes.quantities import PlaneGroups, best_of, single_planes
from critplane.fatigue.planes.rules import RULES
from critplane.fatigue.planes.search import maximise
from critplane.fatigue.strength.long_lives import drops_cycles
from critplane.fatigue.temperature.ledger import Ledger
from critplane.fatigue.temperature.thermal_method import ThermalMethod
from critplane.material.material import Material
from critplane.tensors import Floats

_TILT = np.array([0.0031, -0.0047, 0.0019])
# Cycles that are dropped are worth a word if they would add this share to the damage.
_TELLING_DAMAGE = 1e-3

# Rates the cycles that have been found, on the planes that have been chosen.
_Rating = Callable[[Method], Found]


def counting_for(method: Method, options: Options) -> str:
    """A criterion without a plane has no channel for rainflow, unless it is a signal itself."""
    if options.count == "cycle" or method.plane:
        return options.count
    return "rainflow" if method.criterion.is_signal else "wang-brown"


def takes_funnel(method: Method, options: Options) -> bool:
    """Is there a funnel, and a search among all planes for it to shorten?"""
    if options.funnel is None or method.plane is None:
        return False
    return options.plane is None or (options.plane == method.plane and RULES[method.plane].ties is None)


def evaluate(method: Method, load: Load, options: Options, material: Material, ledger: Ledger | None = None) -> Found:
    """The life in blocks; the parameter is that of the largest cycle. A `ledger` gets the cycles behind it."""
    return _rating(method, load, options, material)(_keeping(ledger, method))


def _keeping(ledger: Ledger | None, method: Method) -> Method:
    return replace(method, ledger=ledger) if isinstance(method, ThermalMethod) else method


def evaluate_with_drops(
    method: Method, load: Load, options: Options, material: Material, ledger: Ledger | None = None
) -> tuple[Found, NDArray[np.bool_]]:
    """Also a mask of the points at which cycles below the fatigue limit are left out although others pass it."""
    rate = _rating(method, load, options, material)
    found = rate(_keeping(ledger, method))
    is_damaged = np.isfinite(found.life)
    is_one_cycle = options.count == "cycle" and len(load) == 1
    if is_one_cycle or not drops_cycles(method) or not is_damaged.any():
        return found, np.zeros_like(is_damaged)
    return found, is_damaged & (found.life > (1 + _TELLING_DAMAGE) * rate(method.elementary).life)


def _rating(method: Method, load: Load, options: Options, material: Material) -> _Rating:
    counting = counting_for(method, options)
    if counting == "cycle":
        return _cycles(method, load, chosen_planes(method, load, options, material))
    if counting == "wang-brown":
        return _reversals(method, load, options)
    if method.plane is None:
        return lambda by: _signals(by, load, options)
    critical = critical_channel(method, load, options, material)
    return lambda by: _found(*Counter(by, load, options).sums(critical), critical.normal)


def _signals(method: Method, load: Load, options: Options) -> Found:
    parts = [(repeats, *count_signal(method, chunk, own)) for chunk, repeats, own in passes(load, options)]
    damage = np.sum([repeats * per_signal(np.add, each, spans) for repeats, _, spans, each in parts], axis=0)
    largest = np.max([per_signal(np.maximum, spans.range, spans) for _, _, spans, _ in parts], axis=0)
    return _found(damage, largest, np.zeros((len(damage), 3)))


def critical_channel(method: Method, load: Load, options: Options, material: Material) -> Candidates:
    counter = Counter(method.for_search, load, options)
    planes = chosen_planes(method, load, options, material)
    search = _by_funnel if takes_funnel(method, options) else lambda by: by.most_damaged(None)
    if planes is None:
        return search(counter)
    if options.plane is None:
        return counter.by_own_rule(planes, search)
    critical = counter.most_damaged(planes)
    if options.plane == "weighted" and (is_still := counter.sums(critical)[0] == 0).any():
        # A shear criterion can peak on a principal plane, where there is no shear to count; next to it there is.
        normal = critical.normal + is_still[:, None] * _TILT
        normal /= np.linalg.norm(normal, axis=1, keepdims=True)
        return counter.most_damaged(single_planes(load[0][0], np.arange(len(normal)), normal))
    return critical


def _by_funnel(counter: Counter) -> Candidates:
    funnel = counter.options.funnel
    assert funnel is not None
    found = through_funnel(counter)
    return found if funnel.known_planes is None else counter.near(found, funnel.known_planes)


def count_signal(method: Method, chunk: Chunk, options: Options) -> tuple[Floats, Spans, Floats]:
    """A criterion's own signal, its cycles, and the damage of each."""
    signal = np.ascontiguousarray(method.signal(chunk) * ~chunk.is_still[:, None], np.float32)
    spans = count(signal, NOISE * np.abs(signal).max(axis=1).astype(float), CLOSING, options.repeating, True)
    growth = None
    if method.roughness:
        # The magnified signal may start from another peak, so its cycles cannot be matched one by one.
        larger = method.signal(chunk.magnified(method.roughness.factor))
        growth = np.repeat(np.ptp(larger, axis=1) / np.maximum(np.ptp(signal, axis=1), 1e-30), np.diff(spans.first))
    if isinstance(method, ThermalMethod):
        life = method.lives_in_signal(chunk, spans, signal.shape[1], growth)
    else:
        life = method.life_of(spans.range, None if growth is None else spans.range * growth)
    return signal, spans, damage_of(spans, life, spans.range, options)


def chosen_planes(method: Method, load: Load, options: Options, material: Material) -> PlaneGroups | None:
    """The planes to choose among; None for all."""
    if method.plane is None:
        return None
    match options.plane:
        case "weighted":
            return mean_planes.weighted(load, method)
        case "wang-wang":
            return mean_planes.with_constants(mean_planes.wang_wang, load, method, material)
        case "carpinteri":
            return mean_planes.with_constants(mean_planes.carpinteri, load, method, material)
        case "variance":
            return mean_planes.variance(load)
    if (ties := RULES[method.plane].ties) is None:
        return None
    if len(load) == 1:
        return load[0][0].shared(ties)
    stress, strain = (
        np.concatenate([getattr(chunk, name) for chunk, _ in load], axis=1) for name in ("stress", "strain")
    )
    return ties(Chunk(stress, strain, np.arange(stress.shape[1], dtype=float), material.elastic, options.shear_range))


def _cycles(method: Method, load: Load, planes: PlaneGroups | None) -> _Rating:
    (first, times), points = load[0], np.arange(len(load[0][0]))

    def alone(by: Method) -> Found:
        found = by.one_cycle(first, planes)
        return found._replace(life=found.life / times)

    def sums(by: Method, on: PlaneGroups | None) -> tuple[Floats, Floats]:
        rated = [by.rate(chunk if on is None else PlaneGroups(chunk, on.point, on.normals)) for chunk, _ in load]
        damage = []
        parameters = []
        for (chunk, repeats), (life, parameter) in zip(load, rated, strict=True):
            has_cycle = ~chunk.is_still if on is None else ~chunk.is_still[on.point, None]
            damage.append(has_cycle * repeats / np.maximum(life, 1e-100))
            parameters.append(has_cycle * parameter)
        return np.sum(damage, axis=0), np.max(parameters, axis=0)

    def most_damaged(by: Method) -> Floats:
        def score(on: PlaneGroups) -> Floats:
            return sums(by.for_search, on)[0] ** 0.25

        return (maximise(first, score) if planes is None else best_of(planes.point, planes.normals, score(planes)))[1]

    def on_critical_plane(by: Method) -> Found:
        damage, largest = sums(by, single_planes(first, points, normal))
        return _found(damage[:, 0], largest[:, 0], normal)

    if len(load) == 1:
        return alone
    if method.plane is None:
        return lambda by: _found(*sums(by, None), np.zeros((len(points), 3)))
    normal = most_damaged(method)
    if method.below_limit != method.elementary.below_limit:
        # Just above a limit only a few planes take damage, which the search can miss. Without the limit it cannot.
        rival = most_damaged(method.elementary)
        own, rivals = (sums(method, single_planes(first, points, each))[0][:, :1] for each in (normal, rival))
        normal = np.where(rivals >= own, rival, normal)
    return on_critical_plane


def _reversals(method: Method, load: Load, options: Options) -> _Rating:
    points = len(load[0][0])

    @cache
    def straight(chunk: Chunk) -> Found:
        return chunk.shared(split).rated(method.elementary)

    def rated(by: Method, chunk: Chunk) -> Found:
        if callable(by.curve) or isinstance(by, ThermalMethod):
            return chunk.shared(split).rated(by)
        # The parameter alone chooses each reversal's plane, so the rule below the limit can be applied afterwards.
        return straight(chunk)._replace(life=by.below_limit.bent(straight(chunk).life))

    def summed(by: Method) -> Found:
        damage, largest, normal = np.zeros(points), np.full(points, -np.inf), np.zeros((points, 3))
        for chunk, repeats in load:
            reversals = chunk.shared(split)
            found = rated(by, chunk)
            own, plane = best_of(reversals.point, found.normal[..., None], found.parameter[:, None])
            damage += repeats * np.bincount(reversals.point, reversal_damage(found, own[reversals.point], options))
            normal[own > largest], largest = plane[own > largest], np.maximum(own, largest)
        return _found(damage, largest, normal)

    return summed


def reversal_damage(found: Found, largest: Floats, options: Options) -> Floats:
    return np.asarray(0.5 / np.maximum(found.life, 1e-100) * (found.parameter >= options.gate * largest))


def _found(damage: Floats, parameter: Floats, normal: Floats) -> Found:
    with np.errstate(divide="ignore", over="ignore"):
        return Found(1 / damage, parameter, normal)
