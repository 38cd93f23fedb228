"""assess(): the life of every point of some Histories, by one criterion or several."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, Never, overload

import numpy as np

from critplane.errors import InputError, refuse_keywords
from critplane.fatigue.assessment import Assessment
from critplane.fatigue.counting.auto import Settled, depends_on_loops, settle, settle_by_loops
from critplane.fatigue.criteria.general import GENERAL_CRITERION
from critplane.fatigue.findings import assessments_of
from critplane.fatigue.options import Options
from critplane.fatigue.plan import make_plan
from critplane.fatigue.strength.static import above_strength
from critplane.histories.duty_cycle import DutyCycle, at_points
from critplane.histories.histories import Histories
from critplane.material.material import Material, as_material
from critplane.notes import distinct, info, warn_of
from critplane.runtime.files import PathLike
from critplane.runtime.threads import Progress
from critplane.runtime.workers import ALL_CORES, Workers

Loads = Histories | DutyCycle
Metal = Material | PathLike
Results = dict[str, Assessment]

# Up to this many frames, one cycle is likely, and is assessed in the same pass that looks at the loops.
_LIKELY_ONE_CYCLE = 300
# A point is not worth counting if it is sure to last this many blocks, and this many times as long as the worst.
_ENDLESS_LIFE = 1e12
_FAR_LONGER = 1e4


@overload
def assess(histories: Loads, material: Metal, criterion: Literal["all"], **options: Any) -> Results: ...
@overload
def assess(histories: Loads, material: Metal, criterion: str | None = None, **options: Any) -> Assessment: ...
@overload
def assess(histories: Loads, material: Metal, criterion: Sequence[str], **options: Any) -> Results: ...
def assess(
    histories: Loads,
    material: Metal,
    criterion: str | Sequence[str] | None = None,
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
) -> Assessment | Results:
    """The fatigue life of every point, in repeats of exactly the frames given.

    Args:
        histories: from ``read``, ``simulate`` or ``Histories``; or a ``DutyCycle`` of several.
        material: a Material, a library name or the path of a TOML file.
        criterion: a name; or "all", or a list of names, for a dict of results. By default the material's own.
        count: "cycle", "rainflow" or "wang-brown". The default, "auto", is "cycle" if the most strained points
            make a single loop, and otherwise "rainflow". Any point that makes several loops is counted.
        plane: a rule, such as "shear" or "max-damage", or a mean plane: "weighted", "wang-wang", "carpinteri" or
            "variance". By default each criterion's published rule, and under rainflow "max-damage".
        curve: "published", "derived" (from push-pull), "torsion" or "fitted". By default the material's choice.
        shear_range: the range of a shear vector: "chord" (the default), "circle" or "rectangle".
        repeating: False counts a history that happens once, with half cycles for what does not close.
        gate: leave out cycles whose parameter is under this share of the largest.
        below_limit: what cycles below the fatigue limit do: "elementary", "haibach" or "original". By default
            "original" if the material has an `endurance_limit`, and otherwise "elementary".
        cycle_temperature: for a material with [[temperature]] tables. With "highest", a cycle gets its shortest life
            over the temperatures that it passes through; with "mean", the life midway between their extremes.
        threads: how many to use; by default one for each core. The result does not depend on it.
        scheduler: the address of a Dask scheduler, whose workers then take the chunks.
        progress: called with the points done and in all.
    """
    refuse_keywords(misspelt, assess)
    material = as_material(material)
    options = Options(
        count, plane, curve, shear_range, repeating, gate, below_limit, cycle_temperature=cycle_temperature
    )
    wanted = default_criterion(material, options.plane) if criterion is None else criterion
    names = [wanted] if isinstance(wanted, str) else list(wanted)
    results = assess_loads(histories, material, names, options, Workers(threads, scheduler, progress))
    records = [own for own, _ in histories.parts] if isinstance(histories, DutyCycle) else [histories]
    life = next(iter(results.values())).life
    overloads = [note for record in records for note in above_strength(record, material, life, threads)]
    results = {name: replace(found, notes=distinct([*overloads, *found.notes])) for name, found in results.items()}
    warn_of(note for found in results.values() for note in found.notes)
    return results[wanted] if isinstance(wanted, str) and wanted in results else results


def default_criterion(material: Material, plane: str | None = None) -> str:
    """The material's own; or the general one, if it names its family; or else that of its failure mode.

    The weighted plane was published with the last.
    """
    by_mode = {"shear": "fatemi-socie", "tensile": "swt"}.get(material.failure_mode or "")
    if plane == "weighted" and by_mode:
        return by_mode
    return material.criterion or (material.family and GENERAL_CRITERION) or by_mode or "fatemi-socie"


def assess_loads(
    loads: Loads, material: Material, names: Sequence[str], options: Options, workers: Workers = ALL_CORES
) -> Results:
    """What `assess` gives for a list of criteria, with the warnings only among the notes."""
    if not isinstance(loads, Histories | DutyCycle):
        raise InputError("assess needs Histories: use cp.read(file), or cp.Histories(stress, strain).")
    duty = loads if isinstance(loads, DutyCycle) else DutyCycle([(loads, 1)], unit="repeats")
    return settle_and_assess(duty, material, names, options, workers)[1]


def settle_and_assess(
    duty: DutyCycle, material: Material, names: Sequence[str], options: Options, workers: Workers
) -> tuple[Settled, Results]:
    """What `settle` and then `assess_settled` give. A short history that proves to be one cycle is read only once."""
    if not depends_on_loops(duty, options) or len(duty.first.time) > _LIKELY_ONE_CYCLE:
        settled = settle(duty, material, options, workers)
        return settled, assess_settled(duty, material, names, settled, workers)

    plan = replace(make_plan(duty, material, names, replace(options, count="cycle")), checks_loops=True)
    outcome = plan.run(workers)
    settled = settle_by_loops(duty, options, outcome)
    if settled.options.count != "cycle":
        return settled, assess_settled(duty, material, names, settled, workers)
    results = assessments_of(plan, outcome, settled.notes)
    return settled, _with_loops_counted(results, duty, material, settled, workers)


def assess_settled(
    duty: DutyCycle, material: Material, names: Sequence[str], settled: Settled, workers: Workers
) -> Results:
    """Assess by a counting method that has been chosen, perhaps for a larger model than these points."""
    plan = make_plan(duty, material, names, settled.options)
    results = assessments_of(plan, plan.run(workers), settled.notes)
    return _with_loops_counted(results, duty, material, settled, workers)


def _with_loops_counted(
    results: Results, duty: DutyCycle, material: Material, settled: Settled, workers: Workers
) -> Results:
    """Where frames that were taken as one cycle are several, count them by rainflow and keep the shorter life."""
    # No cycle is larger than the one that was assessed, and there is at most one for every two frames.
    most_cycles = len(duty.first.time) / 2
    counted = dict(results)
    for name, found in results.items():
        longest_of_interest = max(_ENDLESS_LIFE * duty.length, _FAR_LONGER * found.life.min())
        floors = found.life[settled.several_loops] / most_cycles
        points = settled.several_loops[floors < longest_of_interest]
        if not points.size:
            continue
        options = rainflow_in_place_of(settled.options, found.criterion)
        by_rainflow = assess_settled(at_points(duty, points), material, [name], Settled(options), workers.quiet())[name]
        is_shorter = np.flatnonzero(by_rainflow.life < found.life[points])
        note = info("loops-counted", f"{found.criterion}: counted by rainflow at points that make several loops.")
        doubts = [doubt for doubt in by_rainflow.notes if doubt.is_warning]
        shorter = replace(by_rainflow.at_points(is_shorter), notes=(note, *doubts))
        counted[name] = found.reassessed(points[is_shorter], shorter)
    return counted


def rainflow_in_place_of(options: Options, name: str) -> Options:
    """The options for one cycle, turned into the nearest with which rainflow can count for that criterion."""
    counting = replace(options, count="rainflow", shear_range="chord")
    return replace(counting, plane=None) if counting.may_miss_channel(options.catalogue[name]) else counting
