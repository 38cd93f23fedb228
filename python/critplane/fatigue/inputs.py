"""Check the histories of a chunk, and fill in the strains that a reader marked as missing."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from critplane.errors import InputError
from critplane.fatigue.chunk import Chunk
from critplane.fatigue.kernels.packing import all_within, packed
from critplane.fatigue.temperature.heat import Heat, Record
from critplane.fatigue.temperature.notes import refuse_above_tables
from critplane.histories.histories import Histories
from critplane.histories.points import name_point
from critplane.histories.sources import TEMPERATURE, count_of
from critplane.histories.temperatures import has_temperature
from critplane.material.by_temperature import strain_by_hooke
from critplane.material.material import Material
from critplane.material.sections import Elastic
from critplane.notes import Note, info, warning
from critplane.spelling import argument
from critplane.tensors import COMPONENTS, Floats, completed_from, elastic_strain

# Counts of points, by what was assumed for them.
Tally = Counter[str]


def load_chunk(
    histories: Histories, points: slice, metal: Elastic | Material, shear_range: str = "chord"
) -> tuple[Chunk, Tally]:
    """The checked and completed values of some points, and a count of what had to be filled in.

    If the `metal` is a material with tables, the chunk has the temperature of the histories, or else the material's T.
    """
    if isinstance(metal, Elastic):
        return completed_chunk(histories, points, metal, shear_range)
    if not metal.temperature:
        return completed_chunk(histories, points, metal.elastic, shear_range)
    record = Record(_temperature(histories, points, metal), metal)
    return completed_chunk(histories, points, metal.at(record.extremes[1]).elastic, shear_range, Heat.of(record))


def _temperature(histories: Histories, points: slice, material: Material) -> Floats:
    if not has_temperature(histories):
        return np.full((count_of(points, len(histories)), len(histories.time)), material.T)
    temperature = histories.values.scalar(TEMPERATURE, points)
    if not np.isfinite(temperature).all():
        point, frame = np.argwhere(~np.isfinite(temperature))[0]
        place = _place(histories, points, point, frame)
        raise InputError(f"The temperature is {temperature[point, frame]:g} at {place}. It must be a finite number.")
    return temperature


def checked_extremes(histories: Histories, points: slice, material: Material) -> tuple[float, float]:
    """The coldest and the hottest of some points that have a temperature. One above the tables is refused."""
    temperature = histories.values.scalar(TEMPERATURE, points)
    hottest = float(np.fmax.reduce(temperature, axis=None))
    if hottest > material.temperatures[-1] and material.temperature:
        refuse_above_tables(material, hottest, _place(histories, points, *np.argwhere(temperature == hottest)[0]))
    return float(np.fmin.reduce(temperature, axis=None)), hottest


def completed_chunk(
    histories: Histories, points: slice, elastic: Elastic, shear_range: str, heat: Heat | None = None
) -> tuple[Chunk, Tally]:
    """What `load_chunk` gives, once the moduli and any temperatures are known."""
    stress, strain = histories.chunk(points)
    stress = packed(stress)
    tally = Tally()
    # No solid carries its own modulus, so such a stress is in Pa; such a strain is in per cent.
    if not all_within(stress, elastic.E):
        cure = f"Stresses must be in MPa. For a result in pascals, give {argument('unit', 'Pa')}."
        raise _fault(histories, points, "S", stress, ~(np.abs(stress) <= elastic.E), cure)
    if np.isnan(strain[0, 0, 0]) and np.isnan(strain).all():
        tally["elastic"] = len(stress)
        return Chunk(stress, _by_hooke(stress, elastic, heat), histories.time, elastic, shear_range, heat=heat), tally
    strain = packed(strain)
    if not all_within(strain, 1.0):
        missing = np.asarray(np.isnan(strain).all(axis=1, keepdims=True))
        bad = ~(missing | (np.abs(strain) <= 1))
        if bad.any():
            raise _fault(histories, points, "E", strain, bad, "Strains are plain fractions: 0.4 % is 0.004.")
        tally = _what_is_missing(stress, missing[:, 0])
        strain = completed_from(_by_hooke(stress, elastic, heat), strain)
    return Chunk(stress, strain, histories.time, elastic, shear_range, heat=heat), tally


def _by_hooke(stress: Floats, elastic: Elastic, heat: Heat | None) -> Floats:
    if heat and heat.record.moduli_vary:
        return strain_by_hooke(stress, *heat.moduli())
    return elastic_strain(stress, elastic.E, elastic.nu)


def _what_is_missing(stress: Floats, missing: NDArray[np.bool_]) -> Tally:
    """`missing` (points, 6) marks the strain components that are not known."""
    has_some = ~missing.all(axis=1)
    missing, under_stress = missing[has_some], (missing & stress.any(axis=1))[has_some]
    # One normal strain follows from the other two, since plastic flow keeps the volume.
    is_open = under_stress[:, 3:].any(axis=1) | (under_stress[:, :3].any(axis=1) & (missing[:, :3].sum(axis=1) > 1))
    return Tally(
        elastic=int((~has_some).sum()), normal=int(missing[:, :3].any(axis=1).sum()), loaded=int(is_open.sum())
    )


def notes_on(tally: Tally, points: int) -> list[Note]:
    """What was assumed in place of missing strains, at how many of the points."""
    notes = []
    if tally["elastic"]:
        where = "any point" if tally["elastic"] == points else f"{tally['elastic']} point(s)"
        notes.append(info("no-strains", f"No strains at {where}: used Hooke's law on the stresses."))
    if tally["normal"]:
        text = f"Filled in normal strains at {tally['normal']} point(s), by Hooke's law and constant plastic volume."
        notes.append(info("strains-filled-in", text))
    if tally["loaded"]:
        text = (
            f"At {tally['loaded']} point(s) a component carries stress but has no strain. Its plastic "
            "strain cannot be known, so the life is too long if the material yields there."
        )
        notes.append(warning("plastic-strain-unknown", text))
    return notes


def _fault(histories: Histories, points: slice, letter: str, values: Floats, bad: np.ndarray, cure: str) -> InputError:
    point, frame, component = np.argwhere(bad)[0]
    value = values[point, frame, component]
    return InputError(
        f"{letter}{COMPONENTS[component]} is {value:g} at {_place(histories, points, point, frame)}. "
        f"{cure if np.isfinite(value) else 'Every value must be a finite number.'}"
    )


def _place(histories: Histories, points: slice, point: int, frame: int) -> str:
    return f"{name_point(histories, points.start + point)}, time {histories.time[frame]:g}"
