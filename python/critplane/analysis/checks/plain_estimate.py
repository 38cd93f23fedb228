"""A second opinion: does each criterion's shortest life agree, roughly, with a plain estimate?

Every published criterion is blind to something: a mean stress, shear, or the strain that an elastic result lacks.
The estimate is crude, but has no such blind spot. It takes von Mises ranges, rainflow, Goodman's rule and the
push-pull curve, and shares nothing else with the criteria.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from critplane.analysis.assessor import Assessor
from critplane.analysis.part import Part
from critplane.analysis.temperature.views import strain_under, varies
from critplane.fatigue.assess import Results, assess_loads
from critplane.fatigue.assessment import Assessment
from critplane.fatigue.chunk import STILL_STRAIN
from critplane.fatigue.counting.cycles import rainflow
from critplane.fatigue.kernels.peaks import HIGHEST_TENSION, SWING, TRAVEL
from critplane.fatigue.options import Options
from critplane.histories.duty_cycle import DutyCycle
from critplane.histories.histories import Histories
from critplane.histories.points import place_of
from critplane.histories.sources import ALL, TEMPERATURE, Index
from critplane.material.by_temperature import ByTemperature, Quantity
from critplane.material.estimates import tensile_strength
from critplane.material.knee import bend_at_limit, bend_of, gain_by_knee
from critplane.material.material import Material
from critplane.material.roughness import life_of_full_effect, rough_life, roughness_factor_of
from critplane.notes import Note, warning
from critplane.tensors import (
    AS_MATRIX,
    Floats,
    Integers,
    complete_strain,
    elastic_strain,
    strain_deviator,
    stress_deviator,
)

# A life is doubted if it is this many times the estimate, and the estimate is under so many blocks.
_FAR_LONGER = 12
_CLEAR_DAMAGE = 1e8
_FAR_SHORTER = 100
# The estimate is made at up to so many points, and at fewer if that would be more than so many frames in all.
_MOST_POINTS = 12
_MOST_FRAMES = 400_000
# With more plastic strain than this share of the elastic strain, a cycle is judged by its strain.
_PLASTIC_SHARE = 0.1
_REVERSALS = np.logspace(-2, 16, 181)
# A history's cycles are rated at so many temperatures, from its lowest to its highest.
_LEVELS = 9


def compare_with_plain_estimate(assessor: Assessor, results: Results, surveys: Sequence[Floats]) -> list[Note]:
    """Warnings of the criteria whose shortest life is far longer, or is far shorter for its mean stress alone."""
    part = assessor.part
    worst_points = [found.worst for found in results.values()]
    points = np.unique([*_likely_worst(part, surveys), *worst_points]).tolist()
    estimates = {point: _life_at(part, point, assessor.settled.options) for point in points}
    estimates = {point: life for point, life in estimates.items() if not np.isnan(life)}
    if not estimates:
        return []
    point = min(estimates, key=estimates.__getitem__)
    clear_damage = _CLEAR_DAMAGE * part.loads.length
    longer = []
    notes = []
    for found in results.values():
        life = found.life[found.worst]
        if estimates[point] < min(life / _FAR_LONGER, clear_damage):
            longer.append(found)
        elif life < min(estimates.get(found.worst, 0) / _FAR_SHORTER, clear_damage):
            notes += _on_damage_by_mean_alone(assessor, found)
    if longer:
        notes.insert(0, _on_longer_lives(longer, estimates[point], place_of(part.histories, point)))
    return notes


def _likely_worst(part: Part, surveys: Sequence[Floats]) -> Integers:
    """The points with the most damage by a still rougher measure: as if all their cycles were the largest."""
    damage = np.zeros(len(part))
    for material, members in part.by_region():
        if not (material.strain_life or material.stress_life):
            continue
        sf, b, strength = (_when_hottest(part, material, members, quantity) for quantity in (_sf, _b, tensile_strength))
        for (_, repeats), surveyed in zip(part.loads.parts, surveys, strict=True):
            own = np.asarray(surveyed[members], float)
            amplitude = own[:, SWING] / 2
            reversed_amplitude = _by_goodman(amplitude, own[:, HIGHEST_TENSION] - amplitude, strength)
            reversed_amplitude /= roughness_factor_of(material)
            reversals = own[:, TRAVEL] / np.maximum(own[:, SWING], 1e-30)
            damage[members] += repeats * reversals * np.minimum(reversed_amplitude / sf, 1) ** (-1 / b)
    frames = sum(len(histories.time) for histories, _ in part.loads.parts)
    count = min(max(_MOST_FRAMES // frames, 2), _MOST_POINTS, len(part))
    return np.argpartition(-damage, count - 1)[:count]


def _when_hottest(part: Part, material: Material, points: Index, quantity: Quantity) -> Floats:
    """One value for each of the points, or one for all."""
    if part.temperatures is None or not material.temperature:
        return np.array(quantity(material))
    return ByTemperature(material, quantity)(part.temperatures.hottest[points])


def _sf(material: Material) -> float | None:
    curve = material.strain_life or material.stress_life
    return None if curve is None else curve.sf


def _b(material: Material) -> float | None:
    curve = material.strain_life or material.stress_life
    return None if curve is None else curve.b


def _life_at(part: Part, point: int, options: Options) -> float:
    """The estimate at one point, in the part's unit of life; NaN if its material has no push-pull curve."""
    material = part.material_at(point)
    if not (material.strain_life or material.stress_life):
        return np.nan
    damage = 0.0
    for histories, repeats in part.corrected_loads(np.array([point]), material).parts:
        isothermal = strain_under(material.elastic, histories, material)
        stress, strain = (np.asarray(values[0], float) for values in isothermal.chunk(ALL))
        temperature = histories.values.scalar(TEMPERATURE)[0] if varies(material, histories) else None
        damage += repeats * _damage_of(stress, strain, temperature, material, options)
    return part.loads.length / damage if damage else np.inf


def _damage_of(
    stress: Floats, strain: Floats, temperature: Floats | None, material: Material, options: Options
) -> float:
    """Miner's sum of one history (frames, 6). It is counted along each main axis of its path, and the worst is kept."""
    E = material.elastic.E
    nu = material.elastic.nu
    plastic = complete_strain(stress, strain, E, nu) - elastic_strain(stress, E, nu)
    swing = stress - stress.mean(axis=0)
    # The hydrostatic stress is a sixth axis. It takes the place of von Mises's where it is larger: in triaxial load.
    path = np.column_stack([stress_deviator(swing), swing[:, :3].mean(axis=1)])
    sizes, axes = np.linalg.eigh(path.T @ path)
    sums = [0.0]
    for axis in axes.T[sizes > 1e-6 * sizes.max()]:
        cycles = rainflow(path @ axis, repeating=options.repeating)
        change = path[cycles.start] - path[cycles.turn]
        amplitude = np.maximum(np.linalg.norm(change[:, :5], axis=1), np.abs(change[:, 5])) / 2
        plastic_amplitude = np.linalg.norm(strain_deviator(plastic[cycles.start] - plastic[cycles.turn]), axis=1) / 2
        mean = _equivalent_mean((stress[cycles.start] + stress[cycles.turn]) / 2)
        lives = np.empty(len(amplitude))
        for hot, rows in _by_temperature(material, temperature, cycles.start, cycles.turn):
            lives[rows] = _cycle_lives(amplitude[rows], mean[rows], plastic_amplitude[rows], hot, options.below_limit)
        sums.append(float((cycles.count / lives).sum()))
    return max(sums)


def _by_temperature(
    material: Material, temperature: Floats | None, start: Integers, turn: Integers
) -> Iterator[tuple[Material, Index]]:
    """The material at some levels of temperature, and the cycles whose hotter end comes up to each."""
    if temperature is None:
        yield material, ALL
        return
    levels = np.linspace(temperature.min(), temperature.max(), _LEVELS)
    level_of = np.searchsorted(levels, np.maximum(temperature[start], temperature[turn])).clip(max=_LEVELS - 1)
    for level in np.unique(level_of):
        yield material.at(float(levels[level])), np.flatnonzero(level_of == level)


def _equivalent_mean(stress: Floats) -> Floats:
    """For mean stresses (cycles, 6): the largest principal stress, or von Mises's unless compression leads."""
    low, _, high = np.linalg.eigvalsh(stress[:, AS_MATRIX]).T
    von_mises = np.linalg.norm(stress_deviator(stress), axis=1)
    return np.asarray(np.where(high >= -0.99 * low, np.maximum(high, von_mises), high))


def _cycle_lives(amplitude: Floats, mean: Floats, plastic: Floats, material: Material, rule: str | None) -> Floats:
    """The lives of the cycles of one history, under the material's roughness and knee, and the rule below the limit."""
    lives = _on_the_curve(amplitude, mean, plastic, material)
    factor = roughness_factor_of(material)
    if factor != 1:
        magnified = _on_the_curve(amplitude / factor, mean / factor, plastic / factor, material)
        lives = rough_life(lives, magnified, life_of_full_effect(material))
    bend = bend_of(material)
    at_limit = bend_at_limit(material, rule, bend)
    # Near the limit, a small difference between two methods would be a large one, or one between damage and none.
    at_limit = at_limit._replace(cycles=at_limit.cycles / _FAR_LONGER)
    return at_limit.bent(lives) * gain_by_knee(bend, at_limit, lives.min(initial=np.inf))


def _on_the_curve(amplitude: Floats, mean: Floats, plastic_amplitude: Floats, material: Material) -> Floats:
    """By Basquin, amplitude = sf (2N)^b; and where a cycle yields, by Coffin and Manson's curve of total strain."""
    curve = material.strain_life or material.stress_life
    strength = tensile_strength(material)
    assert curve is not None
    assert strength is not None
    reversed_amplitude = np.maximum(_by_goodman(amplitude, mean, strength), 1e-6)
    with np.errstate(over="ignore"):
        reversals = (reversed_amplitude / curve.sf) ** (1 / curve.b)
    if material.strain_life:
        E = material.elastic.E
        by_strain = material.strain_life
        total = by_strain.sf / E * _REVERSALS**by_strain.b + by_strain.ef * _REVERSALS**by_strain.c
        strain = reversed_amplitude / E + plastic_amplitude
        if_yielding = np.exp(np.interp(-np.log(strain), -np.log(total), np.log(_REVERSALS)))
        reversals = np.where(plastic_amplitude > _PLASTIC_SHARE * amplitude / E, if_yielding, reversals)
    return np.asarray(np.maximum(reversals / 2, 1e-30))


def _by_goodman(amplitude: Floats, mean: Floats, strength: Floats | float) -> Floats:
    """The reversed amplitude of equal life, amplitude / (1 - mean / su). Compression earns no credit."""
    return np.asarray(amplitude / np.clip(1 - mean / strength, 0.05, 1))


def _on_longer_lives(longer: Sequence[Assessment], estimate: float, place: str) -> Note:
    lives = [(found.criterion, found.life[found.worst]) for found in longer]
    verdicts = [f"{name} finds no damage" if np.isinf(life) else f"{name} gives {life:.3g}" for name, life in lives]
    text = (
        f"A plain estimate (von Mises range, rainflow, Goodman's rule) gives {estimate:.3g} {longer[0].unit} at "
        f"{place}, but {', '.join(verdicts)}. The estimate is crude, but a criterion may be blind to this load's "
        "mean stress, shear, triaxiality or yielding. Compare other criteria before you rely on such a life."
    )
    return warning("longer-than-estimate", text)


def _on_damage_by_mean_alone(assessor: Assessor, found: Assessment) -> list[Note]:
    """A warning if a tenth of the amplitudes would do about as much damage at the worst point."""
    material = assessor.part.material_at(found.worst)
    loads = assessor.part.corrected_loads(np.array([found.worst]), material)
    calmer = DutyCycle(
        [(_with_a_tenth(histories, material.elastic.E), repeats) for histories, repeats in loads.parts], loads.length
    )
    options = replace(assessor.settled.options, in_place_of_one_cycle=False)
    life = assess_loads(calmer, material, [found.criterion], options)[found.criterion].life[0]
    if life > 10 * found.life[found.worst]:
        return []
    text = (
        f"{found.criterion}: this life comes from the mean stress, since a tenth of the amplitude would give nearly "
        "the same. The criterion does not hold for such small cycles, and its life is likely to be far too short."
    )
    return [warning("damage-by-mean-alone", text)]


def _with_a_tenth(histories: Histories, modulus: float) -> Histories:
    """The same mean, with a tenth of the amplitudes; but with no less than would still count as a cycle."""
    stress, strain = histories.chunk(ALL)
    share = np.clip(3 * STILL_STRAIN * modulus / max(np.ptp(stress, axis=1).max(), 1e-30), 0.1, 1)
    stress, strain = (share * each + (1 - share) * each.mean(axis=1, keepdims=True) for each in (stress, strain))
    return Histories(stress, strain, histories.time, temperature=histories.temperature)
