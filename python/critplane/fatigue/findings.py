"""From the outcome of a plan to an Assessment for each criterion, with the notes on how it came about."""

from collections.abc import Sequence

import numpy as np

from critplane.fatigue.assessment import Assessment
from critplane.fatigue.criterion import main_channel
from critplane.fatigue.damage import counting_for, takes_funnel
from critplane.fatigue.inputs import notes_on
from critplane.fatigue.plan import (
    AS_ONE_CYCLE,
    AT_LIMIT,
    DROPS_CYCLES,
    LIFE,
    NORMAL,
    PARAMETER,
    TEMPERATURE,
    THERMOMECHANICAL,
    Outcome,
    Plan,
)
from critplane.fatigue.strength.long_lives import notes_on_rule, on_dropped_cycles
from critplane.fatigue.temperature.notes import (
    notes_on_temperature,
    on_mean_temperature,
    on_thermomechanical_cycles,
    on_unknown_temperature,
)
from critplane.notes import Note, distinct, info, warning
from critplane.tensors import Floats

# Thermomechanical cycles are warned of at points whose life is within this factor of the shortest.
_NEAR_THE_SHORTEST = 10


def assessments_of(plan: Plan, outcome: Outcome, on_choice: Sequence[Note]) -> dict[str, Assessment]:
    """`on_choice` has the notes on why the plan has its counting method."""
    notes = [
        *notes_on(outcome.tally, len(plan.duty.first)),
        *(warning("criterion-doubt", doubt) for doubt in sorted(outcome.doubts)),
        *on_choice,
        *_notes_on_counting(plan),
        *notes_on_rule(plan.material, plan.options.below_limit),
        *_notes_on_temperature(plan, outcome),
        *plan.left_out,
    ]
    return {
        name: _assessment(plan, name, columns, notes)
        for name, columns in zip(plan.criteria, outcome.found, strict=True)
    }


def _notes_on_counting(plan: Plan) -> list[Note]:
    options = plan.options
    notes = []
    if options.count != "cycle":
        how = "as a repeating block, so that all cycles close"
        if not options.repeating:
            how = "once, with half cycles for the residue"
        notes.append(info("counting", f"Counted by {options.count}, {how}."))
        if options.gate:
            notes.append(info("gate", f"Left out cycles under {options.gate:.0%} of the largest parameter."))
    if len(plan.duty.parts) > 1:
        text = f"Added up {len(plan.duty.parts)} histories; the swings between them are not counted."
        notes.append(info("duty-cycle", text))
    return notes


def _notes_on_temperature(plan: Plan, outcome: Outcome) -> list[Note]:
    notes = on_unknown_temperature(plan.material) if len(plan.heated) < len(plan.duty.parts) else []
    known = [temperature for temperature in outcome.temperatures if np.isfinite(temperature)]
    if known:
        symbols = {own.method.criterion.name: own.constants for own in plan.criteria.values()}
        notes += notes_on_temperature(plan.material, min(known), max(known), symbols, plan.options.curve)
    if plan.options.cycle_temperature == "mean":
        notes.append(on_mean_temperature(is_used=plan.ladders is not None))
    return notes


def _assessment(plan: Plan, asked: str, columns: Floats, shared_notes: list[Note]) -> Assessment:
    safety = plan.criteria[asked].safety
    worst = columns[:, LIFE].argmin()
    is_as_one_cycle = columns[worst, AS_ONE_CYCLE]
    temperature = columns[:, TEMPERATURE] if plan.heated else None
    prepared = plan.prepared_at(asked, None if temperature is None else temperature[worst], bool(is_as_one_cycle))
    method = prepared.method
    name = method.criterion.name
    counting = counting_for(method, plan.options)
    notes = list(distinct(prepared.notes))
    if is_as_one_cycle:
        text = "the cycles are equal, or the largest decides, so they are assessed as one cycle would be."
        notes.append(info("as-one-cycle", text))
    elif counting != plan.options.count:
        repeating = ", as a repeating block" if counting == "wang-brown" else ""
        notes.append(info("no-plane", f"has no plane, so it is counted by {counting}{repeating}."))
    if method.plane and plan.options.may_miss_range(method.criterion):
        kind = "normal" if main_channel(method.criterion) == "normal" else "shear"
        text = f"its {kind} range may vanish on the plane '{method.plane}', and its life is then far too long."
        notes.append(warning("unsuitable-plane", text))
    if columns[:, DROPS_CYCLES].any():
        notes.append(on_dropped_cycles())
    if plan.heated and columns[columns[:, LIFE] / _NEAR_THE_SHORTEST <= columns[worst, LIFE], THERMOMECHANICAL].any():
        notes.append(on_thermomechanical_cycles())
    fail_at_once = np.count_nonzero(columns[:, LIFE] < 0.5)
    if fail_at_once:
        least = "one reversal" if counting == "cycle" else "half a block"
        notes.append(warning("fails-at-once", f"the life is under {least} at {fail_at_once} point(s)."))
    with np.errstate(divide="ignore"):
        safety_factor = None if safety is None else safety.limit / np.maximum(columns[:, AT_LIMIT], 0)
    return Assessment(
        life=np.full(len(columns), np.nan) if method.curve is None else columns[:, LIFE] * plan.duty.length,
        parameter=columns[:, PARAMETER],
        normal=columns[:, NORMAL],
        safety_factor=safety_factor,
        criterion=name,
        plane="none" if method.plane is None else plan.options.plane or method.plane,
        count=counting,
        unit=plan.duty.unit,
        screened=np.ones(len(columns), bool) if takes_funnel(method, plan.options) else None,
        temperature=temperature,
        constants=dict(prepared.constants),
        notes=(*shared_notes, *(note.prefixed(f"{name}: ") for note in notes)),
    )
