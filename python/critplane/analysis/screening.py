"""Spend the costly work only on the points that can matter.

A cheap life comes first. Points are then assessed in full, the worst first, until no other could be a hot spot.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane.analysis.hot_spots import SEPARATION, WIDEST_RATIO, find_hot_spots
from critplane.analysis.job import Job
from critplane.analysis.notch import Notch, notch_curve
from critplane.analysis.part import Part, Results, overwritten, resized
from critplane.analysis.thinning import thinned
from critplane.fatigue.assess import Settings, options_of
from critplane.fatigue.bounds import can_be_bounded, damage_bound, spectra_of
from critplane.fatigue.plan import Plan, make_plan
from critplane.histories.formed import Superposed
from critplane.histories.tensors import Floats, Integers
from critplane.material.material import Material
from critplane.threads import map_in_order, slices

# Fewer points times frames are counted in full in about ten seconds.
_WORTH_BOUNDING = 1_000_000
# Neuber's life and the incremental one seldom differ by a factor of 5.
_NEUBER_MARGIN = 30
# Thinning may change the damage of a few probes by this share.
_THINNING_KEEPS = 0.004
_NEGLIGIBLE_PLASTIC_STRAIN = 2e-5


class Screened(NamedTuple):
    """`is_rough` marks the points that kept their cheap life."""

    results: Results
    is_rough: NDArray[np.bool_]
    notes: list[str]


def assess_part(job: Job, part: Part, names: list[str], settings: Settings) -> Screened:
    if not job.no_screen:
        if bounds := _life_bounds(job, part, names, settings):
            return _by_bounds(job, part, bounds, settings)
        if job.notch == "incremental" and all(material.cyclic for material in part.materials):
            return _by_neuber(job, part, names, settings)
    return Screened(part.assess(None, names, job.notch, settings), np.zeros(len(part.group), bool), [])


def _by_neuber(job: Job, part: Part, names: list[str], settings: Settings) -> Screened:
    results = part.assess(None, names, "neuber", settings)
    floors = {name: found.life / _NEUBER_MARGIN for name, found in results.items()}
    is_rough = _refine(job, part, results, floors, settings)
    note = f"Screened by Neuber's rule: {is_rough.sum()} point(s), far from hot spots, keep that life and are marked."
    return Screened(results, is_rough, [note])


def _refine(job: Job, part: Part, results: Results, floors: dict[str, Floats], settings: Settings) -> NDArray[np.bool_]:
    """Overwrite `results` wherever the floor under a life leaves room for a hot spot. Returns where it did not."""
    is_rough, batch = np.ones(len(part.group), bool), 16
    while True:
        urgency = np.full(len(is_rough), np.inf)
        for name, floor in floors.items():
            known = np.where(is_rough, np.inf, results[name].life)
            urgency = np.minimum(urgency, floor / _longest_that_matters(part, known, job.spots))
        waiting, done = np.flatnonzero(is_rough & (urgency <= 1)), int((~is_rough).sum())
        if progress := settings.get("progress"):
            progress(done, done + max(len(waiting), 1))
        if not waiting.size:
            return is_rough
        points = np.sort(waiting[np.argsort(urgency[waiting])[:batch]])
        for name, some in part.assess(points, list(results), job.notch, _quiet(settings)).items():
            results[name] = overwritten(results[name], points, some)
            # A floor that proves too high is lowered everywhere.
            floors[name] *= min(1, (np.minimum(some.life, 1e300) / np.clip(floors[name][points], 1e-8, 1e300)).min())
        is_rough[points], batch = False, int(1.3 * batch)


def _longest_that_matters(part: Part, life: Floats, wanted: int) -> float:
    """A point that lasts longer can neither be a hot spot nor join two of them."""
    spots = life[find_hot_spots(part, life, wanted)]
    return float(min(SEPARATION * spots[-1] if len(spots) == wanted else np.inf, WIDEST_RATIO * life.min(), 1e300))


def _life_bounds(job: Job, part: Part, names: list[str], settings: Settings) -> dict[str, Floats] | None:
    """A floor under every life, by each criterion; None if there is none, or if it would not pay."""
    first, options = part.histories, options_of(settings)
    if not isinstance(first, Superposed) or options.count != "rainflow" or len(part.duty.parts) > 1:
        return None
    if len(first) * len(first.time) <= _WORTH_BOUNDING or len(first) <= 4 * job.spots:
        return None
    plans = [make_plan(part.duty, material, names, options) for material in part.materials]
    if not all(can_be_bounded(prepared.method) for plan in plans for prepared in plan.criteria.values()):
        return None
    spectra, bounds = spectra_of(first.factors), {name: np.empty(len(first)) for name in plans[0].criteria}
    block = part.duty.length / part.duty.parts[0][1]

    def bound(task: tuple[Plan, float, Integers]) -> None:
        plan, elastic_limit, points = task
        for name, prepared in plan.criteria.items():
            damage, peak = damage_bound(prepared.method, first.cases.chunk(points)[0], spectra, plan.material.elastic)
            bounds[name][points] = np.where(peak < elastic_limit, block / np.maximum(damage, 1e-290), 0)

    tasks = []
    for number, plan in enumerate(plans):
        members, limit = np.flatnonzero(part.group == number), _elastic_limit(plan.material, job.notch)
        tasks += [(plan, limit, members[rows]) for rows in slices(len(members), 32)]
    for done, _ in enumerate(map_in_order(bound, tasks, job.threads), start=1):
        if progress := settings.get("progress"):
            progress(done, len(tasks))
    return bounds


def _elastic_limit(material: Material, notch: Notch) -> float:
    """The bound is for elastic histories. Up to this stress, a notch correction changes next to nothing."""
    if notch == "none":
        return np.inf
    elastic, _, plastic = notch_curve(material, notch)
    return float(np.interp(_NEGLIGIBLE_PLASTIC_STRAIN, plastic, elastic))


def _by_bounds(job: Job, part: Part, bounds: dict[str, Floats], settings: Settings) -> Screened:
    names, quiet = list(bounds), _quiet(settings)
    probes = np.unique([np.argsort(bound)[[0, 1, 2 * job.spots]] for bound in bounds.values()])
    exact = part.assess(probes, names, job.notch, quiet)
    thin = thinned(part, lambda trial: _agrees(trial.assess(probes, names, job.notch, quiet), exact))
    results = {name: replace(resized(exact[name], len(part.group)), life=bounds[name].copy()) for name in names}
    is_rough = _refine(job, thin, results, bounds, settings)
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


def _quiet(settings: Settings) -> Settings:
    return settings | {"progress": None}
