"""Part: the points that a job assesses, each with its group's material."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from critplane.analysis.job import Job
from critplane.analysis.notch import Notch, corrected
from critplane.analysis.surface import Surface, find_surface, with_surface, without
from critplane.errors import InputError
from critplane.fatigue.assess import Settings, assess
from critplane.fatigue.assessment import Assessment
from critplane.fatigue.duty import DutyCycle
from critplane.histories.histories import Histories, Index
from critplane.histories.parts import in_sets
from critplane.histories.tensors import Integers
from critplane.material.material import Material
from critplane.material.sections import FittedCurve

Results = dict[str, Assessment]


@dataclass(frozen=True, eq=False)
class Part:
    """`group` gives each point's place in `materials`."""

    duty: DutyCycle
    group: Integers
    materials: list[Material]
    surface: Surface | None
    notes: list[str]

    @property
    def histories(self) -> Histories:
        return self.duty.parts[0][0]

    def loads(self, points: Index, material: Material, notch: Notch) -> DutyCycle:
        return self.duty.changed(lambda part: corrected(part.select(points=points), material, notch))

    def assess(self, points: Integers | None, names: list[str], notch: Notch, settings: Settings) -> Results:
        """Of the given points, or of all."""
        group = self.group if points is None else self.group[points]
        pieces = []
        for number in np.unique(group).tolist():
            rows, material = np.flatnonzero(group == number), self.materials[number]
            chosen = points[rows] if points is not None else slice(None) if len(rows) == len(group) else rows
            pieces.append((rows, assess(self.loads(chosen, material, notch), material, names, **settings)))
        shared = [name for name in pieces[0][1] if all(name in results for _, results in pieces)]
        whole = {name: resized(pieces[0][1][name], len(group)) for name in shared}
        for rows, results in pieces:
            whole = {name: overwritten(whole[name], rows, results[name]) for name in shared}
        return whole


def make_part(job: Job, duty: DutyCycle, material: Material) -> Part:
    first, materials, notes = duty.parts[0][0], [finished(material, job.finish)], list[str]()
    group = np.zeros(len(first), int)
    notes += [f"The surface finish factor is {job.finish:g}."] if job.finish != 1 else []
    for own in job.group:
        inside = in_sets(first, own.sets)
        # Nodes on a border belong to both sets, and go to the later group.
        if group[inside].any() and first.mesh and first.mesh.data_on == "cells":
            raise InputError(f"The group of {', '.join(own.sets)} overlaps an earlier group.")
        materials.append(finished(Material.load(own.material) if own.material else material, own.finish or job.finish))
        group[inside] = len(materials) - 1
        notes.append(
            f"Group {', '.join(own.sets)}: {materials[-1].name}, with a finish factor of {own.finish or job.finish:g}."
        )
    if job.exclude:
        group[in_sets(first, job.exclude)] = -1
        notes.append(f"Left out {', '.join(job.exclude)}: {(group < 0).sum()} point(s).")
    if (group < 0).all():
        raise InputError("Every point is left out.")
    surface = None if job.no_surface else find_surface(first, group)
    if surface and surface.like is not None:
        duty, group = duty.changed(partial(with_surface, surface=surface)), np.append(group, group[surface.like])
        notes.append(f"Carried the values out to {len(surface.like)} surface nodes, which have the point number 0.")
    if (group < 0).any():
        keep = np.flatnonzero(group >= 0)
        duty, group, surface = (
            duty.changed(lambda part: part.select(points=keep)),
            group[keep],
            surface and without(surface, keep),
        )
    return Part(duty, group, materials, surface, notes)


def finished(material: Material, factor: float) -> Material:
    """The elastic lines are turned about one reversal, to `factor` times their strength at 1e6 cycles."""
    if factor == 1:
        return material
    if any(isinstance(value, FittedCurve) for own in material.criteria.values() for value in own.values()):
        criteria = {
            name: {k: v for k, v in own.items() if not isinstance(v, FittedCurve)}
            for name, own in material.criteria.items()
        }
        material = material.model_copy(update={"criteria": criteria})
    data, tilt = material.model_dump(exclude_none=True), math.log(factor) / math.log(2e6)
    for section in ("strain_life", "shear_strain_life", "stress_life"):
        data |= (
            {section: {k: v + tilt * (k in ("b", "b0")) for k, v in data[section].items()}} if section in data else {}
        )
    if "fatigue_limit" in data:
        data["fatigue_limit"] = {key: value * factor for key, value in data["fatigue_limit"].items()}
    return Material.model_validate(data)


def resized(found: Assessment, points: int) -> Assessment:
    arrays: dict[str, Any] = {
        k: np.zeros((points, *v.shape[1:])) for k, v in vars(found).items() if isinstance(v, np.ndarray)
    }
    return found if len(found.life) == points else replace(found, **arrays)


def overwritten(whole: Assessment, rows: Integers, some: Assessment) -> Assessment:
    for key, values in vars(some).items():
        if isinstance(values, np.ndarray) and whole is not some:
            getattr(whole, key)[rows] = values
    return replace(whole, notes=tuple(dict.fromkeys([*whole.notes, *some.notes])))
