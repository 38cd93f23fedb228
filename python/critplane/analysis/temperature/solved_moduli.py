"""With which moduli was a hot model solved: with those of each temperature, or with one set for all?"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from critplane.analysis.checks.hooke import points_to_check
from critplane.analysis.regions import Assignment
from critplane.analysis.temperature.views import Mask, WithStrainOf, softened, stress_under, varies
from critplane.histories.histories import Histories
from critplane.histories.sources import ALL, TEMPERATURE, Index
from critplane.histories.temperatures import extremes_by_point
from critplane.material.by_temperature import moduli_at, strain_by_hooke
from critplane.material.material import Material
from critplane.material.sections import Elastic
from critplane.notes import Note, info, warning
from critplane.spelling import argument
from critplane.tensors import Floats, elastic_strain

_MOST_FRAMES = 500
_FURTHER_POINTS = 32
# Steps have one modulus if theirs agree within this share, and if their strain has the law's direction within this.
_ALIKE = 0.02
_DIRECTION = 0.06
# Moduli are worth telling apart if they differ by this factor, in this share of the steps.
_UNLIKE = 1.05
_SOME_STEPS = 0.1
# A model's modulus may lie outside those of the material's tables by this factor.
_BEYOND_TABLES = 1.12
# One explanation is clearly the better if it holds for this many times as many steps.
_CLEARLY_MORE = 1.2


class _Metal(NamedTuple):
    """A material with tables, its points, and the moduli that the model has at all temperatures, if it has such."""

    material: Material
    is_member: Mask
    constant: Elastic | None


class AsSolved(NamedTuple):
    """A `result` as an isothermal one: the `view` has its strains, under the materials of the `assignment`."""

    result: Histories
    view: Histories
    assignment: Assignment
    metals: tuple[_Metal, ...] = ()

    def with_strain_of(self, checked: Histories) -> Histories:
        """The result with the strains that a check of the view has left."""
        if checked is self.view:
            return self.result
        if self.view is self.result:
            return checked
        return self.result.with_values(WithStrainOf(self.result.values, checked.values))


def as_solved(result: Histories, assignment: Assignment) -> AsSolved:
    """Each material is taken at the hottest of its points; or with the model's one modulus, if it has such."""
    view = result
    groups = list(assignment.groups)
    metals = []
    for material, points in assignment.by_material():
        if not varies(material, result):
            continue
        numbers = [number for number, group in enumerate(assignment.groups) if group.material == material]
        is_member = np.isin(assignment.group_of, numbers)
        own = result.select(points=points)
        coldest, hottest = extremes_by_point(own)
        constant = _constant_moduli(own, material, hottest)
        reference = material.at(hottest.max() if constant is None else _temperature_of(constant.E, material))
        if constant is not None:
            reference = reference.model_copy(update={"elastic": constant})
        elif coldest.min() < hottest.max():
            view = stress_under(reference.elastic, view, material, is_member)
        for number in numbers:
            groups[number] = replace(groups[number], material=reference)
        metals.append(_Metal(material, is_member, constant))
    return AsSolved(result, view, replace(assignment, groups=tuple(groups)), tuple(metals))


def with_hot_strains(checked: Histories, solved: AsSolved) -> tuple[Histories, list[Note]]:
    """Where the model has one modulus and the material is softer, its stresses get the material's elastic strain.

    That is right under a given force, and on the safe side under a given displacement.
    """
    for material, is_member, constant in solved.metals:
        if constant is not None:
            checked = softened(checked, constant, material, is_member)
    remedy = (
        "Its stresses were kept, and wherever it is too stiff, their elastic strain was raised to the material's. "
        "That is on the safe side. Solve it with moduli that depend on temperature."
    )
    return checked, [warning(note.code, f"{note} {remedy}") for note in on_one_modulus(solved)]


def on_one_modulus(solved: AsSolved) -> list[Note]:
    """A note on each material whose tables the model does not follow."""
    notes = []
    for material, is_member, constant in solved.metals:
        if constant is None:
            continue
        coldest, hottest = (each[is_member] for each in extremes_by_point(solved.result))
        least, most = np.sort(moduli_at(material, np.array([coldest.min(), hottest.max()]))[0])
        moduli = f"{least:.0f} MPa" if most - least < 1 else f"from {least:.0f} to {most:.0f} MPa"
        text = (
            f"The model seems to have E = {constant.E:.0f} MPa at all temperatures, where '{material.name}' has "
            f"{moduli}. Stresses that come from a displacement or from expansion are off by as much."
        )
        notes.append(info("temperature-modulus", text))
    return notes


def on_stiffer_model(solved: AsSolved, heated: Histories) -> list[Note]:
    """A warning if strains are used as they are at the temperatures of `heated`, at which the metal is softer."""
    if not solved.metals or np.isnan(solved.result.frame(0)[1]).all():
        return []
    notes = []
    for material, is_member, constant in solved.metals:
        own, used = (moduli_at(material, extremes_by_point(each)[1][is_member])[0] for each in (solved.result, heated))
        of_model = own if constant is None else np.full(len(own), constant.E)
        worst = int((of_model / used).argmax())
        if of_model[worst] > _UNLIKE * used[worst]:
            text = (
                f"The model's strains are those of E = {of_model[worst]:.0f} MPa, but at the given temperature "
                f"'{material.name}' has {used[worst]:.0f} MPa. Under a given force they are too small, and THESE "
                f"LIVES ARE TOO LONG. For an elastic result, pass {argument('stress_only', True)}; or solve it hot."
            )
            notes.append(warning("temperature-modulus", text))
    return notes


def _constant_moduli(histories: Histories, material: Material, hottest: Floats) -> Elastic | None:
    """Those of a model that plainly does not follow the material's tables, and has one modulus; otherwise None."""
    if np.isnan(histories.frame(0)[1]).all():
        return None
    by_heat = np.argsort(hottest)[np.linspace(0, len(hottest) - 1, _FURTHER_POINTS).astype(int)]
    steps = _steps(histories, np.union1d(points_to_check(histories), by_heat), material)
    if not steps.modulus.size:
        return None
    are_alike = _largest_cluster(steps.modulus)
    modulus = float(np.median(steps.modulus[are_alike]))
    moduli = material.at(_temperature_of(modulus, material)).elastic
    if not 1 / _BEYOND_TABLES < modulus / moduli.E < _BEYOND_TABLES:
        return None
    excess = moduli.E / steps.of_law[are_alike]
    gain = np.count_nonzero(are_alike) / np.count_nonzero(_largest_cluster(steps.modulus / steps.of_law))
    is_stiffer = np.mean(excess > _UNLIKE) > _SOME_STEPS and gain > 1 / _CLEARLY_MORE
    # A step that is too soft may just as well have yielded.
    is_softer = np.mean(excess < 1 / _UNLIKE) > _SOME_STEPS and gain > _CLEARLY_MORE
    return Elastic(E=modulus, nu=moduli.nu) if is_stiffer or is_softer else None


class _Steps(NamedTuple):
    """For each step that may be elastic: the `modulus` that it shows, and the one that it would by the tables."""

    modulus: Floats
    of_law: Floats


def _steps(histories: Histories, points: Index, material: Material) -> _Steps:
    """They are judged by their change of shape, in which there is no thermal strain."""
    frames = slice(None, None, 1 + len(histories.time) // _MOST_FRAMES)
    sample = histories.select(points=points, frames=frames)
    stress, strain = (np.asarray(each, float) for each in sample.chunk(ALL))
    by_tables = strain_by_hooke(stress, *moduli_at(material, sample.values.scalar(TEMPERATURE)))
    at_one_modulus = elastic_strain(stress, material.elastic.E, material.elastic.nu)
    is_known = np.isfinite(strain).all(axis=1) & np.isfinite(stress).all(axis=(1, 2))[:, None]
    measured, law, plain = (_changes_of_shape(each, is_known) for each in (strain, by_tables, at_one_modulus))

    size = np.vecdot(plain, plain)
    along = np.vecdot(measured, plain)
    along_law = np.vecdot(law, plain)
    # Plastic flow would more than double the strain, and a change of temperature alone tells nothing.
    is_telling = (size > 0.01 * size.max()) & (along > 0) & (along < 2 * along_law) & (along_law > size / 3)
    is_telling &= along**2 > (1 - _DIRECTION**2) * size * np.vecdot(measured, measured)
    stiffness = material.elastic.E * size[is_telling]
    return _Steps(stiffness / along[is_telling], stiffness / along_law[is_telling])


def _changes_of_shape(strain: Floats, is_known: Mask) -> Floats:
    """(steps, 6), of the components (points, 6) that are known. A single frame is measured from the unloaded state."""
    change = np.where(is_known[:, None], strain if strain.shape[1] == 1 else np.diff(strain, axis=1), 0)
    is_whole = is_known[:, :3].all(axis=1)
    change[is_whole, :, :3] -= change[is_whole, :, :3].mean(axis=-1, keepdims=True)
    return change.reshape(-1, 6)


def _largest_cluster(values: Floats) -> Mask:
    """A mask of the most positive values that are alike. Among equally many, it marks the highest."""
    rising = np.sort(values)
    counts = np.searchsorted(rising, (1 + _ALIKE) * rising, side="right") - np.arange(len(rising))
    least = rising[len(rising) - 1 - counts[::-1].argmax()]
    return np.asarray((values >= least) & (values <= (1 + _ALIKE) * least))


def _temperature_of(modulus: float, material: Material) -> float:
    """That at which the material's modulus is nearest."""
    temperatures = np.linspace(material.temperatures[0], material.temperatures[-1], 200)
    return float(temperatures[np.abs(moduli_at(material, temperatures)[0] - modulus).argmin()])
