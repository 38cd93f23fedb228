"""All that a job decides: the Part, the criteria and the options. What follows is a function of these values."""

from dataclasses import dataclass, replace

from critplane.analysis.checks.records import check_result, refuse_plastic_result, stress_alone
from critplane.analysis.finish import notes_on_finish
from critplane.analysis.make_part import make_part
from critplane.analysis.notch_support.relief import with_support
from critplane.analysis.part import Part
from critplane.analysis.regions import Group, assign_points
from critplane.analysis.temperature.notes import on_unchecked_strain, refuse_too_hot
from critplane.analysis.temperature.solved_moduli import as_solved, on_one_modulus, on_stiffer_model, with_hot_strains
from critplane.errors import InputError, concerning
from critplane.fatigue.assess import default_criterion
from critplane.fatigue.catalogue import load_criteria
from critplane.fatigue.options import Options
from critplane.histories.histories import Histories
from critplane.histories.temperatures import has_temperature, without_temperature
from critplane.job.inputs import JobResults, Record
from critplane.job.length_unit import length_unit
from critplane.job.loads import choose_windows, whole_records
from critplane.job.schema import GroupKeys, Job
from critplane.job.supports import supports_of_job
from critplane.job.temperature import GivenTemperatures
from critplane.material.material import Material, as_material
from critplane.notes import Note, warning
from critplane.plasticity.notch.correction import check_available
from critplane.runtime.threads import Progress
from critplane.spelling import argument


@dataclass(frozen=True, eq=False)
class Problem:
    """`material` is the job's own, without a finish. `frames` is the window of the first history in its record."""

    part: Part
    criteria: list[str]
    options: Options
    material: Material
    frames: slice
    notes: list[Note]


def build_problem(job: Job, progress: Progress | None = None) -> Problem:
    """Read the job's results, check them, choose their windows, and make the part."""
    options = replace(job.options, defined=load_criteria(job.define))
    material = as_material(job.material)
    rest = Group(material, job.finish, roughness=job.roughness)
    groups = [_group(keys, rest) for keys in job.group]
    criteria = job.criterion_names or [default_criterion(material, options.plane)]
    check_available(job.notch)
    _check_support(job)

    results = JobResults(job, progress)
    records, on_load_cases = whole_records(job, results)
    notes = results.notes()
    with concerning(next(iter(results.records.values())).file):
        supports, on_supports = supports_of_job(job, records[0].histories)
        assignment = assign_points(records[0].histories, rest, groups, job.exclude, supports)
    temperatures = GivenTemperatures.of(job, assignment)
    notes = [*temperatures.without_answered(notes), *temperatures.notes(job, records)]
    records, on_checks = _all_checked(job, results, records, temperatures)
    notes += on_checks
    heated, assignment = temperatures.applied_to(records)
    windows = choose_windows(job, heated, assignment.kept)
    part, on_part = make_part(windows.duty, assignment, job.notch, not job.no_surface, options.defined)
    part = temperatures.noted_in(part, records)
    refuse_too_hot(part)
    mm_per_unit, on_lengths = length_unit(notes)
    part = replace(part, supports=supports, mm_per_unit=mm_per_unit)
    part, on_notches = with_support(part, job.support, job.critical_distance)
    notes += [
        *on_supports,
        *temperatures.without_answered(on_load_cases),
        *windows.notes,
        *on_part,
        *notes_on_finish(part, criteria, options),
        *on_notches,
        *(on_lengths if part.support else ()),
        *_keys_without_effect(job, part, criteria, options),
    ]
    return Problem(part, criteria, options, material, windows.first, notes)


def _group(keys: GroupKeys, rest: Group) -> Group:
    """What a group does not give, it shares with the rest of the model."""
    roughness = rest.roughness if keys.roughness is None else keys.roughness
    return Group(as_material(keys.material or rest.material), keys.finish or rest.finish, keys.sets, roughness)


def _check_support(job: Job) -> None:
    if job.critical_distance and job.support not in ("point", "line"):
        raise InputError(
            f"{argument('critical_distance')} is for {argument('support', 'point')} or {argument('support', 'line')}."
        )
    if job.no_surface and job.support != "none":
        raise InputError(
            f"{argument('support')} starts from the surface, so it cannot go with {argument('no_surface')}."
        )


def _all_checked(
    job: Job, results: JobResults, records: list[Record], temperatures: GivenTemperatures
) -> tuple[list[Record], list[Note]]:
    """The records after the checks. Each result is checked once for each number that is given as its temperature."""
    checked = list(records)
    notes = []
    numbers = temperatures.of_histories
    superposed = [row for row, history in enumerate(job.histories) if job.channels_of(history) is not None]
    for result in results.records.values():
        rows = [row for row, record in enumerate(records) if record is result]
        for number in dict.fromkeys(numbers[row] for row in rows or superposed):
            with concerning(result.file):
                histories, on_result = _checked(job, result.histories, temperatures, number, is_assessed=bool(rows))
            notes += on_result
            for row in rows:
                if numbers[row] == number:
                    checked[row] = result._replace(histories=histories)
    return checked, notes


def _checked(
    job: Job, result: Histories, temperatures: GivenTemperatures, number: float | None, is_assessed: bool
) -> tuple[Histories, list[Note]]:
    """The result with the strains that are to be used. Unless it `is_assessed` as it stands, it holds load cases.

    It is checked at the temperatures at which it was solved: its own if it has any, and otherwise those given.
    """
    heated = temperatures.heated(result, number)
    solved = as_solved(result if has_temperature(result) else heated, temperatures.assignment)
    needs_strain = is_assessed and job.notch == "none"
    if job.stress_only:
        histories, notes = stress_alone(solved.view, solved.assignment)
    else:
        histories, notes = check_result(
            solved.view,
            solved.assignment,
            by_hooke=not job.no_check,
            needs_strain=needs_strain,
            read_as_tensor=job.shear == "tensor",
        )
        if needs_strain and not job.no_check:
            notes += on_unchecked_strain(result)
        is_superposed = any(job.channels_of(history) is not None for history in job.histories)
        if is_superposed or job.notch != "none" or job.target_life is not None:
            refuse_plastic_result(histories, solved.assignment)
    histories = solved.with_strain_of(histories)
    if job.stress_only or job.no_check or not needs_strain:
        on_moduli = on_one_modulus(solved)
    elif number is None and has_temperature(result):
        histories, on_moduli = with_hot_strains(histories, solved)
    else:
        # A number must give what the material at that temperature gives, and so leaves the strains alone.
        on_moduli = on_stiffer_model(solved, heated)
    if histories is solved.result:
        histories = result
    return histories if has_temperature(result) else without_temperature(histories), [*notes, *on_moduli]


def _keys_without_effect(job: Job, part: Part, criteria: list[str], options: Options) -> list[Note]:
    reasons = []
    unused = [criterion.name for criterion in options.defined if criterion.name not in criteria]
    if unused and len(unused) == len(options.defined) and "all" not in criteria:
        reasons.append(f"{argument('define')} has no effect: name {', '.join(unused)} in {argument('criteria')}.")
    for key, is_given in (("finish", job.finish != 1), ("roughness", job.roughness is not None)):
        takers = [0, *(number for number, keys in enumerate(job.group, start=1) if getattr(keys, key) is None)]
        if is_given and not any(number in part.region_of for number in takers):
            reasons.append(f"{argument(key)} has no effect: every point is in a group with a {key} of its own.")
    for keys in job.group:
        if keys.material is None and keys.finish is None and keys.roughness is None and keys.temperature is None:
            sets = ", ".join(keys.sets)
            reasons.append(f"The group of {sets} has neither a material nor a finish nor a roughness of its own.")
    if not job.criteria and job.group:
        reasons += _criteria_passed_over(part, criteria[0])
    unloaded = [history for history in job.histories if job.channels_of(history) is None]
    if job.static and unloaded:
        reasons.append(
            f"The static case has no effect on the {len(unloaded)} history(s) without channels, each of which is "
            "taken as it stands. Their stresses must hold the preload already."
        )
    return [warning("no-effect", reason) for reason in reasons]


def _criteria_passed_over(part: Part, used: str) -> list[str]:
    """All regions are assessed by one criterion, though a group's material may name another."""
    return [
        f"The criterion of '{material.name}', {material.criterion}, has no effect: every region is assessed by "
        f"{used}. Name both in {argument('criteria')} to see each."
        for material, _ in part.by_region()
        if material.criterion and material.criterion.lower() != used.lower()
    ]
