"""Spend the costly work only on the points that can matter.

A cheap life comes first. Points are then assessed in full, the worst first, until no other could be a hot spot.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane.analysis.hot_spots import SEPARATION, WIDEST_RATIO, find_hot_spots
from critplane.analysis.job import Job
from critplane.analysis.notch import notch_curve
from critplane.analysis.part import Part, Results, overwritten, resized
from critplane.fatigue.assess import Settings, options_of
from critplane.fatigue.bounds import can_be_bounded, damage_bound, spectra_of, whitened
from critplane.fatigue.plan import make_plan
from critplane.histories.formed import Superposed
from critplane.histories.histories import Histories
from critplane.histories.tensors import Floats, Integers
from critplane.threads import map_in_order, slices

# Fewer points times frames are counted in full in about ten seconds.
_WORTH_BOUNDING = 1_000_000
# Neuber's life and the incremental one seldom differ by a factor of 5.
_NEUBER_MARGIN = 30
_THINNING_KEEPS = 0.004


class Screened(NamedTuple):
    """`is_rough` marks the points that kept their cheap life."""

    results: Results
    is_rough: NDArray[np.bool_]
    notes: list[str]


def assess_part(job: Job, part: Part, names: list[str], settings: Settings) -> Screened:
    if not job.no_screen and (bounds := _life_bounds(job, part, names, settings)):
        return _by_bounds(job, part, bounds, settings)
    if job.no_screen or job.notch != "incremental" or not all(material.cyclic for material in part.materials):
        return Screened(part.assess(None, names, job.notch, settings), np.zeros(len(part.group), bool), [])
    results = part.assess(None, names, "neuber", settings)
    floors = {name: found.life / _NEUBER_MARGIN for name, found in results.items()}
    is_rough = _refine(
        job,
        part,
        results,
        floors,
        lambda points: part.assess(points, list(results), job.notch, _quiet(settings)),
        settings,
    )
    note = f"Screened by Neuber's rule: {is_rough.sum()} point(s), far from hot spots, keep that life and are marked."
    return Screened(results, is_rough, [note])


def _refine(
    job: Job,
    part: Part,
    results: Results,
    floors: dict[str, Floats],
    in_full: Callable[[Integers], Results],
    settings: Settings,
) -> NDArray[np.bool_]:
    """Overwrite `results` wherever the floor under a life leaves room for a hot spot."""
    is_rough, batch = np.ones(len(part.group), bool), 16
    while True:
        urgency = np.full(len(is_rough), np.inf)
        for name, floor in floors.items():
            known = np.where(is_rough, np.inf, results[name].life)
            spots = known[find_hot_spots(part, known, job.spots)]
            limit = min(
                SEPARATION * spots[-1] if len(spots) == job.spots else np.inf, WIDEST_RATIO * known.min(), 1e300
            )
            urgency = np.minimum(urgency, floor / limit)
        waiting = np.flatnonzero(is_rough & (urgency <= 1))
        if progress := settings.get("progress"):
            progress(int((~is_rough).sum()), int((~is_rough).sum()) + max(len(waiting), 1))
        if not waiting.size:
            return is_rough
        points = np.sort(waiting[np.argsort(urgency[waiting])[:batch]])
        for name, some in in_full(points).items():
            results[name] = overwritten(results[name], points, some)
            # A floor that proves too high is lowered everywhere.
            floors[name] *= min(1, (np.minimum(some.life, 1e300) / np.clip(floors[name][points], 1e-8, 1e300)).min())
        is_rough[points], batch = False, int(1.3 * batch)


def _life_bounds(job: Job, part: Part, names: list[str], settings: Settings) -> dict[str, Floats] | None:
    first, options = part.histories, options_of(settings)
    is_long = (
        isinstance(first, Superposed) and len(first) * len(first.time) > _WORTH_BOUNDING and len(first) > 4 * job.spots
    )
    if not (isinstance(first, Superposed) and is_long and options.count == "rainflow" and len(part.duty.parts) == 1):
        return None
    plans = [make_plan(part.duty, material, names, options) for material in part.materials]
    if not all(can_be_bounded(prepared.method) for plan in plans for prepared in plan.criteria.values()):
        return None
    spectra, bounds = spectra_of(first.factors), {name: np.empty(len(first)) for name in plans[0].criteria}

    elastic_up_to = [
        np.inf if job.notch == "none" else np.interp(2e-5, *notch_curve(plan.material, job.notch)[[2, 0]])
        for plan in plans
    ]

    def bound(task: tuple[int, Integers]) -> None:
        group, points = task
        plan = plans[group]
        for name, prepared in plan.criteria.items():
            damage, peak = damage_bound(prepared.method, first.cases.chunk(points)[0], spectra, plan.material.elastic)
            life = part.duty.length / part.duty.parts[0][1] / np.maximum(damage, 1e-290)
            bounds[name][points] = np.where(peak < elastic_up_to[group], life, 0)

    members = [np.flatnonzero(part.group == number) for number in range(len(plans))]
    list(
        map_in_order(
            bound, [(n, own[rows]) for n, own in enumerate(members) for rows in slices(len(own), 32)], job.threads
        )
    )
    return bounds


def _by_bounds(job: Job, part: Part, bounds: dict[str, Floats], settings: Settings) -> Screened:
    names, quiet = list(bounds), _quiet(settings)
    probes = np.unique([np.argsort(bound)[[0, 1, 2 * job.spots]] for bound in bounds.values()])
    exact = part.assess(probes, names, job.notch, quiet)
    thin = _thinned(part, lambda trial: _agrees(trial.assess(probes, names, job.notch, quiet), exact))
    results = {name: replace(resized(exact[name], len(part.group)), life=bounds[name].copy()) for name in names}
    is_rough = _refine(
        job, part, results, bounds, lambda points: thin.assess(points, names, job.notch, quiet), settings
    )
    spots = np.unique(np.concatenate([find_hot_spots(part, found.life, job.spots) for found in results.values()]))
    for name, some in (part.assess(spots, names, job.notch, quiet) if spots.size else {}).items():
        results[name] = overwritten(results[name], spots, some)
    for name, found in results.items():
        found.life[is_rough] = bounds[name][is_rough]
        if found.safety_factor is not None:
            found.safety_factor[is_rough] = np.nan
    notes = [
        f"Counted {(~is_rough).sum()} point(s) on {len(thin.histories.time)} of {len(part.histories.time)} frames, "
        f"and the hot spots on all. The other {is_rough.sum()} are marked, and have only a lower bound on their life."
    ]
    return Screened(results, is_rough, notes)


def _agrees(some: Results, exact: Results) -> bool:
    return all(np.allclose(some[name].damage, exact[name].damage, _THINNING_KEEPS, 0) for name in exact)


def _thinned(part: Part, agrees: Callable[[Part], bool]) -> Part:
    """The shortest of a few thinned signals that keeps the lives of the probes."""
    assert isinstance(part.histories, Superposed)
    z = whitened(part.histories.factors)[2]
    for coarseness in (0.6, 0.3, 0.15, 0.07, 0.03):
        frames = telling_frames(z, coarseness)

        def thinned(histories: Histories, frames: Integers = frames) -> Histories:
            return histories.select(frames=frames)

        if agrees(trial := replace(part, duty=part.duty.changed(thinned))):
            return trial
    return part


def telling_frames(path: Floats, coarseness: float) -> Integers:
    """Drop frames that lie near the line between their neighbours; the nearer the outer edge, the less is allowed."""
    size, frames = np.linalg.norm(path, axis=1), np.arange(len(path))
    allowed = coarseness * size.max() * (1 - size / size.max()) ** 4
    for turn in range(16):
        middle = np.arange(1 + turn % 2, len(frames) - 1, 2)
        before, here, after = (path[frames[middle + shift]] for shift in (-1, 0, 1))
        line, offset = after - before, here - before
        share = np.clip((line * offset).sum(axis=1) / np.maximum((line * line).sum(axis=1), 1e-300), 0, 1)
        frames = np.delete(
            frames, middle[np.linalg.norm(offset - share[:, None] * line, axis=1) < allowed[frames[middle]]]
        )
    return frames


def _quiet(settings: Settings) -> Settings:
    return settings | {"progress": None}
