"""A close look at one point of a job, as `critplane point` gives it. Of a duty cycle, it shows the first history."""

import math
from collections.abc import Sequence
from typing import Any

import critplane
from critplane.analysis.assessor import settle_counting
from critplane.analysis.checks.plain_estimate import compare_with_plain_estimate
from critplane.analysis.checks.static_strength import check_static_strength, survey_part
from critplane.analysis.close_look import examine_in_part
from critplane.analysis.screening.screen import assess_part
from critplane.errors import InputError
from critplane.fatigue.point_detail import PointDetail
from critplane.histories.duty_cycle import DutyCycle
from critplane.job.problem import build_problem
from critplane.job.schema import Job
from critplane.notes import Note, distinct, warning
from critplane.runtime.workers import Workers


def examine_job(job: Job, index: int | None) -> tuple[PointDetail, tuple[Note, ...]]:
    """The point of that index, or else the worst, by the job's first criterion; and all notes on it."""
    problem = build_problem(job)
    part = problem.part
    criterion = problem.criteria[0]
    if criterion == "all":
        raise InputError("A point is examined by one criterion at a time.")
    assessor = settle_counting(part, problem.options, Workers(job.threads, job.scheduler))
    surveys = survey_part(part, job.threads)
    notes = [*check_static_strength(part, surveys, job.threads).notes, *problem.notes]
    if index is None:
        results = assess_part(assessor, [criterion], job.spots, not job.no_screen).results
        notes += compare_with_plain_estimate(assessor, results, surveys)
        index = results[criterion].worst
    if index < 0:
        raise InputError(f"There are {len(part)} points, so none has the index {index}.")
    detail = examine_in_part(part, assessor.settled, criterion, index)
    return detail, distinct([*notes, *on_one_repeat(part.loads), *detail.found.notes])


def point_record(detail: PointDetail, notes: Sequence[Note]) -> dict[str, Any]:
    """What ``critplane point --json`` prints. An infinite life is None."""
    found = detail.found
    life = float(found.life[0])
    return {
        "criterion": found.criterion,
        "labels": {name: values[0].item() for name, values in detail.histories.labels.items()},
        "life": life if math.isfinite(life) else None,
        "parameter": float(found.parameter[0]),
        "temperature": None if found.temperature is None else float(found.temperature[0]),
        "Phi": detail.Phi,
        "alpha": detail.alpha,
        "count": found.count,
        "channel": detail.channel,
        "cycles": float(detail.cycles["count"].sum()),
        "notes": [note.text for note in notes if not note.is_warning],
        "warnings": [note.text for note in notes if note.is_warning],
        "version": critplane.__version__,
    }


def on_one_repeat(loads: DutyCycle) -> list[Note]:
    """A warning if one repeat of the first history is not the job's unit of life."""
    [(_, repeats), *others] = loads.parts
    if not others and repeats == 1 and loads.length == 1:
        return []
    return [
        warning("one-repeat", "This is one repeat of the duty cycle's first history, so the life is not the job's.")
    ]
