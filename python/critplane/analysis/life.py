"""The main job: from results to lives, and their map."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from critplane.analysis.hot_spots import describe, find_hot_spots
from critplane.analysis.job import Job
from critplane.analysis.lives import Lives, counting_of
from critplane.analysis.load_factor import load_factor
from critplane.analysis.loading import Loading, read_loading
from critplane.analysis.notch import corrected
from critplane.analysis.part import Part, make_part
from critplane.analysis.plausibility import elastic_beyond_yield, non_proportional_at_a_notch
from critplane.analysis.screening import assess_part
from critplane.errors import InputError, concerning
from critplane.fatigue.assess import choose_count, default_criterion
from critplane.fatigue.catalogue import load_criteria
from critplane.fatigue.detail import PointDetail, examine
from critplane.fatigue.duty import DutyCycle
from critplane.files import PathLike, check_output, head
from critplane.histories.formed import Superposed
from critplane.histories.histories import Histories
from critplane.histories.tensors import stress_deviator
from critplane.material.material import Material
from critplane.results.history_csv import write_table
from critplane.results.life_map import is_life_map, write_life_table, write_life_vtu
from critplane.results.odb import check_life_odb, write_life_odb
from critplane.threads import Progress

_WRITERS = {".vtu": write_life_vtu, ".csv": write_life_table, ".odb": write_life_odb}


def run_job(job: Job, source: str, progress: Progress | None = None) -> tuple[Lives, list[Path]]:
    """Returns the files written too; the report is not among them. Outputs are checked before the work."""
    material, inputs = job_material(job), [source, *input_files(job)]
    named = [Path(name) for name in (job.output, job.hot_spots, job.report) if name]
    for file in named:
        check_output(file, inputs)
    if len({file.resolve() for file in named}) < len(named):
        raise InputError("The map, the hot spots and the report each need a name of their own.")
    if job.output:
        check_map_output(Path(job.output), inputs)
    loading = read_loading(job, material, progress)
    first = loading.duty.parts[0][0]
    if (output := Path(job.output) if job.output else Path("life.vtu") if first.mesh else None) is not None:
        check_map_output(output, inputs)
        if output.suffix.lower() == ".odb":
            check_life_odb(output, first)
    with concerning(source):
        lives = find_lives(job, source, material, loading, progress)
    if output:
        write_map(output, lives)
    if job.hot_spots:
        write_table(Path(job.hot_spots), lives.hot_spot_table())
    return lives, [Path(name) for name in (output, job.hot_spots) if name]


def job_material(job: Job) -> Material:
    for file in job.define:
        load_criteria(Path(file))
    return Material.load(job.material)


def input_files(job: Job) -> list[str]:
    named = [job.result, job.material, job.channels, *job.define, *(group.material for group in job.group)]
    named += [own.result for own in (*job.history, *job.load, job.static) if own]
    return [name for name in dict.fromkeys([*named, *(part.channels for part in job.history)]) if name]


def find_lives(job: Job, source: str, material: Material, loading: Loading, progress: Progress | None = None) -> Lives:
    part, settings = make_part(job, loading.duty, material), job.settings | {"progress": progress}
    notes, names = [*loading.notes, *part.notes], job.criterion_names or [default_criterion(material, job.plane)]
    if job.notch == "none":
        for number, own in enumerate(part.materials):
            members = slice(None) if len(part.materials) == 1 else np.flatnonzero(part.group == number)
            if number in part.group:
                notes += [
                    n
                    for each, _ in part.loads(members, own, "none").parts
                    for n in elastic_beyond_yield(each, own, job.threads)
                ]
    else:
        notes.append(f"Notch correction: {job.notch}. It holds while yielding is local and the section stays elastic.")
    if len(part.materials) > 1 or job.notch != "none" or isinstance(part.histories, Superposed):
        settings["count"], why = choose_count(_sample(part), material, settings | {"progress": None})
        notes += why

    results, is_rough, on_screening = assess_part(job, part, names, settings)
    if is_rough.any():
        results = {name: replace(found, screened=is_rough) for name, found in results.items()}
    name, leading = next(iter(results.items()))
    points, settings["count"] = find_hot_spots(part, leading.life, job.spots), counting_of(results)
    notes += [*on_screening, *(note for found in results.values() for note in found.notes)]
    notes += (
        non_proportional_at_a_notch(part.histories, points, job.notch) if points.size and job.notch != "none" else []
    )
    factor = None
    if job.target_life:
        with warnings.catch_warnings(action="ignore"):  # They would be about trial loads.
            factor = load_factor(
                part, np.union1d(points, [leading.parameter.argmax()]), name, job.notch, settings, job.target_life
            )
        notes.append(f"By {name}, {factor:.4g} times the load gives a life of {job.target_life:g} {leading.unit}.")
    spots = [describe(part, leading, point, job.notch) for point in points.tolist()]
    return Lives(job, source, material, part, loading.frames, results, spots, factor, list(dict.fromkeys(notes)))


def _sample(part: Part) -> DutyCycle:
    """The points that decide the counting method: all, or of a long superposed history the most loaded."""
    first = part.histories
    if not isinstance(first, Superposed) or len(first) * len(first.time) < 1e7:
        return part.duty
    size = np.linalg.norm(stress_deviator(first.cases.stress), axis=-1) @ np.ptp(first.factors, axis=0)
    return part.duty.changed(lambda own: own.select(points=np.argsort(-size)[:32]))


def examine_point(job: Job, criterion: str | None, index: int | None) -> tuple[PointDetail, list[str]]:
    """Of a duty cycle, the first history."""
    loading = read_loading(job, material := job_material(job))
    part, name = make_part(job, loading.duty, material), criterion or next(iter(job.criterion_names), None)
    name = name or default_criterion(material, job.plane)
    if index is None:
        index = assess_part(job, part, [name], job.settings).results[name].worst
    if not 0 <= index < len(part.group):
        raise InputError(f"There are {len(part.group)} points, so none has the index {index}.")
    return detail_of(part, index, name, job), [*loading.notes, *part.notes]


def detail_of(part: Part, index: int, name: str, job: Job) -> PointDetail:
    material = part.materials[part.group[index]]
    one = corrected(part.histories.select(points=np.array([index])), material, job.notch)
    details: dict[str, Any] = one.details() | {"labels": one.labels or {"point index": np.array([index])}}
    return examine(Histories(one.stress, one.strain, one.time, **details), material, name, **job.settings)


def write_map(file: Path, lives: Lives) -> None:
    _WRITERS[file.suffix.lower()](file, lives.histories, lives.results, lives.record())


def check_map_output(file: Path, inputs: Sequence[PathLike]) -> None:
    if file.suffix.lower() not in _WRITERS:
        raise InputError(f"{file}: a life map is written as {' or '.join(_WRITERS)}.")
    check_output(file, inputs)
    if file.suffix.lower() == ".odb":
        check_life_odb(file)
    # It could be one frame of the series that is being read.
    if file.suffix.lower() == ".vtu" and file.is_file() and b"<VTKFile" in head(file) and not is_life_map(file):
        raise InputError(f"{file}: exists, and holds results other than a life map. Give another name with -o.")
