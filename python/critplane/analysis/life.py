"""The main job: from results to lives, and their map."""

from collections.abc import Sequence
from pathlib import Path

from critplane.analysis.job import Job
from critplane.analysis.lives import Lives
from critplane.analysis.loading import Loading, read_loading
from critplane.analysis.plausibility import elastic_beyond_yield
from critplane.errors import InputError, concerning
from critplane.fatigue.assess import assess, default_criterion
from critplane.fatigue.catalogue import load_criteria
from critplane.fatigue.detail import PointDetail, examine
from critplane.files import PathLike, check_output, head
from critplane.material.material import Material
from critplane.results.life_map import is_life_map, write_life_table, write_life_vtu
from critplane.results.odb import check_life_odb, write_life_odb
from critplane.threads import Progress

_WRITERS = {".vtu": write_life_vtu, ".csv": write_life_table, ".odb": write_life_odb}


def run_job(job: Job, source: str, progress: Progress | None = None) -> tuple[Lives, list[Path]]:
    """Returns the files written too. Outputs are checked before the work, so that none is lost."""
    material, inputs = job_material(job), [source, *input_files(job)]
    if job.output:
        check_map_output(Path(job.output), inputs)
    loading = read_loading(job, material, progress)
    first = loading.duty.parts[0][0]
    if (output := Path(job.output) if job.output else Path("life.vtu") if first.mesh else None) is not None:
        check_map_output(output, inputs)
        if output.suffix.lower() == ".odb":
            check_life_odb(output, first)
    lives = find_lives(job, source, material, loading, progress)
    if output:
        write_map(output, lives)
    return lives, [output] if output else []


def job_material(job: Job) -> Material:
    for file in job.define:
        load_criteria(Path(file))
    return Material.load(job.material)


def input_files(job: Job) -> list[str]:
    named = [job.result, job.material, *job.define, *(part.result for part in job.history)]
    return [name for name in dict.fromkeys(named) if name]


def find_lives(job: Job, source: str, material: Material, loading: Loading, progress: Progress | None = None) -> Lives:
    notes = [*loading.notes, *(note for part, _ in loading.duty.parts for note in elastic_beyond_yield(part, material))]
    names = job.criterion_names or [default_criterion(material, job.plane)]
    with concerning(source):
        results = assess(loading.duty, material, names, **job.settings | {"progress": progress})
    notes += [note for found in results.values() for note in found.notes]
    return Lives(source, material, loading.duty.parts[0][0], loading.frames, results, list(dict.fromkeys(notes)))


def examine_point(job: Job, criterion: str | None, index: int | None) -> tuple[PointDetail, list[str]]:
    """Of a duty cycle, the first history."""
    loading = read_loading(job, material := job_material(job))
    name = criterion or next(iter(job.criterion_names), None)
    return examine(loading.duty.parts[0][0], material, name, index, **job.settings), loading.notes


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
