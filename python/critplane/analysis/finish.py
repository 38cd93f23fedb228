"""A material under a surface finish or a roughness, and notes on what each does to its fatigue limit."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from pydantic import ValidationError

from critplane.analysis.part import Part
from critplane.analysis.regions import Group
from critplane.errors import InputError
from critplane.fatigue.assess import Results, assess_loads
from critplane.fatigue.criterion import Criterion
from critplane.fatigue.options import Options
from critplane.fatigue.strength.constants import MissingConstantError
from critplane.histories.histories import Histories
from critplane.material.estimates import LIMIT_REVERSALS
from critplane.material.knee import life_at_limit
from critplane.material.material import Material, changed_at_each_temperature, explain
from critplane.material.roughness import fkm_factor
from critplane.material.sections import FittedCurve
from critplane.notes import Note, info
from critplane.plasticity.notch.correction import Notch, corrected, ready_for
from critplane.tensors import Floats

# About the strain amplitude of a metal at its fatigue limit.
_USUAL_STRAIN = 1e-3
# The elastic strain amplitudes among which a fatigue limit is sought.
_TRIED_STRAINS = np.geomspace(1e-5, 2e-2, 96)


def finished(material: Material, factor: float, defined: tuple[Criterion, ...] = ()) -> Material:
    """The elastic lines are turned about one reversal, to `factor` times their strength at 1e6 cycles.

    b' = b + log(factor) / log(2e6)

    `defined` has the criteria of the job's own files, whose fitted curves are turned too.
    """
    if factor == 1:
        return material
    if material.temperature:
        return changed_at_each_temperature(material, lambda isothermal: finished(isothermal, factor, defined))
    data = material.model_dump(exclude_none=True)
    for section in data.keys() & {"strain_life", "shear_strain_life", "stress_life", "knee"}:
        for exponent in data[section].keys() & {"b", "b0"}:
            data[section][exponent] += _tilt(factor)
    for limit in data.get("fatigue_limit", ()):
        data["fatigue_limit"][limit] *= factor
    for name, constants in material.criteria.items():
        for key, curve in constants.items():
            if isinstance(curve, FittedCurve):
                data["criteria"][name][key] = _turned(curve, _parameter_ratio(material, name, factor, defined))
    try:
        return Material.model_validate(data)
    except ValidationError as error:
        raise InputError(f"A finish of {factor:g} spoils the curves of '{material.name}': {explain(error)}") from None


def _tilt(factor: float) -> float:
    """The change of an exponent that gives `factor` times the strength at 1e6 cycles."""
    return math.log(factor) / math.log(LIMIT_REVERSALS)


def _turned(curve: FittedCurve, ratio: float) -> dict[str, float]:
    """A fitted curve has no elastic line of its own, so all of it is multiplied by (2N)^tilt."""
    tilt = _tilt(ratio)
    return {"A": curve.A * 2**tilt, "b": curve.b + tilt, "C": curve.C * 2**tilt, "d": curve.d + tilt}


def _parameter_ratio(material: Material, criterion: str, factor: float, defined: tuple[Criterion, ...]) -> float:
    """What `factor` times the stress does to the parameter in elastic push-pull; 1 for a criterion that cannot run."""
    options = Options(count="cycle", defined=defined)
    if criterion not in options.catalogue:
        return 1.0
    stress = np.zeros((2, 2, 6))
    stress[..., 0] = _USUAL_STRAIN * material.elastic.E * np.outer([1, factor], [1, -1])
    try:
        whole, reduced = assess_loads(Histories(stress), material, [criterion], options)[criterion].parameter
    except MissingConstantError:
        return 1.0
    return float(reduced / whole)


def roughness_of(group: Group) -> tuple[float, list[Note]]:
    """The factor by which the group's roughness lowers its fatigue limit, and notes that state it."""
    if group.roughness is None:
        return 1.0, []
    factor, notes = fkm_factor(group.material, group.roughness)
    roughness = f"A roughness of Rz = {group.roughness:g} micrometres{_where(group.sets)}"
    if factor == 1:
        text = f"{roughness} does not lower the fatigue limit of '{group.material.name}', by FKM's formula."
        return factor, [*notes, info("roughness", text)]
    text = (
        f"{roughness} lowers the fatigue limit of '{group.material.name}' to {factor:.3f} times that of a polished "
        "specimen (FKM), at notches too. The effect fades towards short lives."
    )
    if group.material.temperature:
        text += f" That is at {group.material.T:g} C. At other temperatures the factor follows su."
    notes.append(info("roughness", text))
    if group.finish != 1:
        text = (
            f"The finish factor of {group.finish:g} and the roughness factor of {factor:.3f} multiply"
            f"{_where(group.sets)}. If the finish stands for the roughness too, that is counted twice."
        )
        notes.append(info("finish-and-roughness", text))
    return factor, notes


def notes_on_finish(part: Part, criteria: Sequence[str], options: Options) -> list[Note]:
    """By what factor each region's finish really changes the fatigue limit in push-pull, under each criterion."""
    one_cycle = replace(options, count="cycle", repeating=True, below_limit="elementary")
    # The incremental correction is slow, and agrees with Neuber's in push-pull.
    notch: Notch = "neuber" if part.notch == "incremental" else part.notch
    notes = []
    for number, region in enumerate(part.regions):
        if region.finish == 1 or number not in part.region_of:
            continue
        own_notch = notch if region.smooth_material.cyclic else part.notch
        smooth = ready_for(part.notch, region.smooth_material)[0]
        before = _fatigue_limits(smooth, criteria, one_cycle, own_notch)
        after = _fatigue_limits(finished(smooth, region.finish, options.defined), criteria, one_cycle, own_notch)
        factors = [f"{after[name] / before[name]:.2f} under {name}" for name in before if name in after]
        if factors:
            text = (
                f"The finish factor of {region.finish:g}{_where(region.sets)} acts on the elastic part of the life "
                f"curves. It multiplies the fatigue limit in push-pull by {', '.join(factors)}."
            )
            notes.append(info("finish-effect", text))
    return notes


def _fatigue_limits(material: Material, criteria: Sequence[str], options: Options, notch: Notch) -> dict[str, float]:
    """The elastic stress amplitude in reversed push-pull that has the life of the limit, where there is one."""
    amplitudes = material.elastic.E * _TRIED_STRAINS
    stress = np.zeros((len(amplitudes), 2, 6))
    stress[..., 0] = np.outer(amplitudes, [1, -1])
    tests = corrected(Histories(stress), material, notch)
    results: Results = {}
    for name in criteria:
        # A user's formula need not hold at these amplitudes. Any other fault is named when the part is assessed.
        with suppress(InputError):
            results |= assess_loads(tests, material, [name], options)
    limits = {name: _amplitude_at(life_at_limit(material), found.life, amplitudes) for name, found in results.items()}
    return {name: limit for name, limit in limits.items() if math.isfinite(limit)}


def _amplitude_at(life: float, lives: Floats, amplitudes: Floats) -> float:
    """For rising amplitudes; NaN if the life is not among theirs."""
    falling = np.minimum.accumulate(np.log(np.clip(lives, 1e-30, 1e30)))
    return float(np.exp(np.interp(-math.log(life), -falling, np.log(amplitudes), math.nan, math.nan)))


def _where(sets: Sequence[str]) -> str:
    return f" in {', '.join(sets)}" if sets else ""
