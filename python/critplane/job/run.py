"""life(): a whole job, from its keys to its lives and its files."""

import os
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from critplane.analysis.analyse import analyse
from critplane.errors import concerning
from critplane.job.inputs import named_inputs
from critplane.job.make_job import Loads, make_job
from critplane.job.outputs import Outputs, check_outputs
from critplane.job.problem import build_problem
from critplane.job.result import JobResult
from critplane.job.schema import Job
from critplane.material.material import Material
from critplane.notes import distinct, warn_of
from critplane.runtime.blas import one_blas_thread
from critplane.runtime.files import PathLike
from critplane.runtime.guard import guarding_inputs
from critplane.runtime.threads import Progress
from critplane.runtime.workers import Workers


def life(
    loads: Loads, material: Material | PathLike | None = None, *, progress: Progress | None = None, **keys: Any
) -> JobResult:
    """All that `critplane life` does: read, check, choose the window, assess, and find the hot spots.

    Files are written only if `output`, `hot_spots` or `report` names them, here or in the job file.

    Args:
        loads: a job file (.toml), any result that ``read`` takes, Histories, or a DutyCycle.
        material: a Material, a library name or the path of a TOML file. A job file names its own.
        progress: called with the work done and in all.
        keys: the keys of a job (docs/jobs.md), which override those of a job file. For example
            ``criteria=["swt"]``, ``notch="neuber"``, ``target_life=1e5``, ``exclude="SUPPORTS"``, ``frames=":"``, or
            ``group=[{"sets": "FILLET", "finish": 0.9}]``. Wherever a job names a file, the thing itself will do:
            Histories for a result, a Material, or a DataFrame for ``channels``. ``repeats=5`` and
            ``add=[(result, repeats)]`` make a duty cycle, or extend the job's.

    Returns:
        A result with ``results`` (an Assessment for each criterion), ``hot_spots`` (a DataFrame), ``load_factor``,
        ``notes`` and ``histories``; and with the methods ``write``, ``report`` and ``examine``.
    """
    job = make_job(loads, keys | {"material": material})
    return run_job(job, os.fspath(loads) if isinstance(loads, str | os.PathLike) else None, progress)


def run_job(
    job: Job, source: str | None, progress: Progress | None = None, default_map: Path | None = None
) -> JobResult:
    """Run a job, raise its warnings, and write its files.

    `source` is the name that the user gave. A result with a mesh gets the `default_map` if the job names none.
    """
    # As a decorator, this would stand between a warning and the caller's line.
    with one_blas_thread():
        return _run(job, source, progress, default_map)


def _run(job: Job, source: str | None, progress: Progress | None, default_map: Path | None) -> JobResult:
    outputs = Outputs.of(job)
    requirements = job.requirements
    with guarding_inputs(named_inputs(job, source)) as inputs:
        check_outputs(outputs, inputs)
        problem = build_problem(job, progress)
    if outputs.life_map is None and problem.part.histories.mesh:
        outputs = replace(outputs, life_map=default_map)
    check_outputs(outputs, inputs, problem.part.histories)

    with concerning(source):
        found = analyse(
            problem.part,
            problem.criteria,
            problem.options,
            Workers(job.threads, job.scheduler, progress),
            spots=job.spots,
            screen=not job.no_screen,
            requirements=requirements,
        )
    values = {field.name: getattr(found, field.name) for field in fields(found)}
    values["notes"] = distinct([*found.static.notes, *problem.notes, *found.notes])
    result = JobResult(
        **values,
        job=job,
        source=source,
        material=problem.material,
        frames=problem.frames,
        outputs=outputs,
        inputs=frozenset(inputs),
    )
    warn_of(result.notes)
    result.write_all(outputs)
    return result
