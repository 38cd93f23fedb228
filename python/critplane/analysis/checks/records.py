"""The checks of a result as it was read: for each material at its own points, and not at those that are left out."""

from typing import NamedTuple

import numpy as np

from critplane.analysis.checks.hooke import (
    check_against_hooke,
    modulus_of_result,
    points_to_check,
    refuse_misreading,
    share_that_fits,
)
from critplane.analysis.checks.linearity import has_yielded, refuse_plastic
from critplane.analysis.checks.thermal import holds_thermal_strain, refuse_thermal_strain_in_plane
from critplane.analysis.regions import Assignment
from critplane.histories.histories import Histories
from critplane.histories.sources import as_indices
from critplane.histories.strains import MechanicalStrain, StressAlone
from critplane.material.material import Material
from critplane.notes import Note, info, warning
from critplane.spelling import argument
from critplane.tensors import Integers

_THERMAL_STRAIN_REMOVED = warning(
    "thermal-strain",
    "The strain changes the volume by more than the stress explains. That part was taken for thermal strain, and "
    "taken out. If the model has none, its material is another one or is not isotropic, and these lives are wrong. "
    "The material's constants follow the heat only if it has tables, and the result or the job a temperature.",
)


class _Sampled(NamedTuple):
    """The `points` of a material that are checked against Hooke's law, with and without thermal strain."""

    points: Integers
    total: Histories
    mechanical: Histories


def check_result(
    result: Histories, assignment: Assignment, *, by_hooke: bool, needs_strain: bool, read_as_tensor: bool
) -> tuple[Histories, list[Note]]:
    """The result without any thermal strain, and notes on what was found. Raises if the file has been misread.

    Unless the analysis `needs_strain`, which a notch correction does not, doubts about the strain are only warnings.
    """
    if not by_hooke:
        return result, [info("hooke", "The check against Hooke's law was not run, as asked.")]
    members = list(assignment.by_material())
    mechanical = _without_thermal_strain(result, assignment)
    samples = []
    swelling = []
    for material, points in members:
        own = result.select(points=points)
        loaded = points_to_check(own)
        sample = as_indices(points, len(result))[loaded]
        sampled = _Sampled(loaded, result.select(points=sample), mechanical.select(points=sample))
        swelling.append(_is_thermal(own, sampled, material, needs_strain, read_as_tensor))
        samples.append(sample)
    notes = []
    if any(swelling):
        result = mechanical
        notes.append(_THERMAL_STRAIN_REMOVED)
    for (material, _), sample in zip(members, samples, strict=True):
        note = check_against_hooke(result.select(points=sample), material, needs_strain)
        notes.append(note if len(members) == 1 or note.is_warning else note.prefixed(f"{material.name}: "))
    return result, notes


def _is_thermal(total: Histories, sampled: _Sampled, material: Material, needs_strain: bool, as_tensor: bool) -> bool:
    """Is the `total` strain to be replaced by the mechanical one? Raises if the file has been misread instead.

    A wrong unit swells the strain too, and thermal strain can pass for a wrong kind of shear. So thermal strain is
    believed first only if taking it out makes more steps follow Hooke's law.
    """
    moduli = material.elastic.model_copy(update={"E": modulus_of_result(sampled.total, material)})
    swells = holds_thermal_strain(total, moduli, sampled.points)
    explains = swells and share_that_fits(sampled.mechanical, material) > share_that_fits(sampled.total, material)
    refuse_misreading(sampled.mechanical if explains else sampled.total, material, as_tensor)
    if needs_strain:
        refuse_thermal_strain_in_plane(total, moduli, sampled.points)
    return swells


def stress_alone(result: Histories, assignment: Assignment) -> tuple[Histories, list[Note]]:
    """The result without its strains, and a warning if they are more than thermal and elastic."""
    note = info("stress-only", "Left out the strains, as asked.")
    if any(has_yielded(result.select(points=points), material) for material, points in assignment.by_material()):
        text = (
            f"{argument('stress_only')} leaves out strains that are larger than Hooke's law gives. If that is "
            "plastic strain, and not thermal, THESE LIVES ARE TOO LONG."
        )
        note = warning("stress-only", text)
    return result.with_values(StressAlone(result.values)), [note]


def refuse_plastic_result(result: Histories, assignment: Assignment) -> None:
    """Raise unless the result is linear elastic in each material."""
    for material, points in assignment.by_material():
        refuse_plastic(result.select(points=points), material)


def _without_thermal_strain(result: Histories, assignment: Assignment) -> Histories:
    moduli = np.array([group.material.elastic.bulk_modulus for group in assignment.groups])
    # Points that are left out take the first material's.
    return result.with_values(MechanicalStrain(result.values, moduli[np.maximum(assignment.group_of, 0)]))
