"""Static strength: does the stress pass the tensile strength? No fatigue criterion notices if it does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from critplane.fatigue.kernels.packing import packed
from critplane.fatigue.kernels.peaks import HIGHEST_TENSION, PEAK, stress_ceiling, survey
from critplane.fatigue.kernels.principal import eigenvalues
from critplane.histories.histories import Histories
from critplane.histories.points import place_of
from critplane.histories.sources import ALL, TEMPERATURE, Block, Index, KeepsTemperature
from critplane.histories.temperatures import has_temperature
from critplane.material.by_temperature import ByTemperature
from critplane.material.estimates import tensile_strength
from critplane.material.material import Material
from critplane.notes import Note, info, warning
from critplane.runtime.threads import map_in_order, slices
from critplane.tensors import Floats, Integers

_CHUNK_SIZE = 1 << 17
_LONG_LIFE = 1e5


class Overload(NamedTuple):
    """The `points` of one material whose peak stress passes a `limit`; the `worst` of them, and its `stress`."""

    points: Integers
    worst: int
    stress: float
    limit: float
    material: Material

    @classmethod
    def among(cls, points: Integers, peaks: Floats, limit: float, material: Material) -> "Overload | None":
        """`peaks` are those of the given points. None if none passes the limit."""
        is_over = peaks > limit
        if not is_over.any():
            return None
        worst = np.nanargmax(peaks)
        return cls(points[is_over], int(points[worst]), float(peaks[worst]), limit, material)


def survey_of(histories: Histories, threads: int | None) -> Floats:
    """The columns of kernels.peaks.survey for all points, a chunk at a time."""
    return _measured(survey, histories, threads)


def _measured(measure: Callable[[Floats], Floats], histories: Histories, threads: int | None) -> Floats:
    """What a kernel gives for the stresses of each point, in single precision."""

    def of_chunk(points: slice) -> Floats:
        return measure(packed(histories.chunk(points)[0])).astype(np.float32)

    return np.concatenate(list(map_in_order(of_chunk, chunks_of(histories), threads)))


def chunks_of(histories: Histories) -> list[slice]:
    return list(slices(len(histories), max(1, _CHUNK_SIZE // len(histories.time))))


def peak_stress(histories: Histories, surveyed: Floats, material: Material, limit: float) -> Floats:
    """Each point's peak von Mises stress, from its `survey_of`.

    Von Mises's stress is blind to triaxial tension, so the hydrostatic stress counts if it is higher; and in a metal
    that fails in tension, such as cast iron, the largest principal stress. These are worked out only where they could
    pass the `limit`.
    """
    peaks = surveyed[:, PEAK].copy()
    doubtful = np.flatnonzero(surveyed[:, HIGHEST_TENSION] > limit)
    if not doubtful.size:
        return peaks
    some = histories.select(points=doubtful)
    for rows in chunks_of(some):
        stress = np.asarray(some.chunk(rows)[0], float)
        tension = eigenvalues(stress)[0] if material.failure_mode == "tensile" else stress[..., :3].mean(axis=-1)
        peaks[doubtful[rows]] = np.maximum(peaks[doubtful[rows]], tension.max(axis=1))
    return peaks


def above_strength(histories: Histories, material: Material, life: Floats, threads: int | None) -> list[Note]:
    """A note if the stresses, as they are, pass the tensile strength. It is a warning if a long `life` hides that."""
    strength = tensile_strength(material)
    if strength is None:
        return []
    if material.temperature and has_temperature(histories):
        overload = _hot_overload(histories, material, strength, threads)
    else:
        overload = _overload(histories, material, strength, threads)
    if overload is None:
        return []
    note = on_static_failure(overload, histories)
    return [note if life[overload.points].min() > _LONG_LIFE else info(note.code, note.text)]


def _overload(histories: Histories, material: Material, strength: float, threads: int | None) -> Overload | None:
    doubtful = np.flatnonzero(_measured(stress_ceiling, histories, threads) > strength)
    if not doubtful.size:
        return None
    some = histories.select(points=doubtful)
    peaks = peak_stress(some, survey_of(some, threads), material, strength)
    return Overload.among(doubtful, peaks, strength, material)


def _hot_overload(histories: Histories, material: Material, strength: float, threads: int | None) -> Overload | None:
    """Each frame against the strength of its temperature. `strength` is that at the material's own T."""
    hot_strength = ByTemperature(material, tensile_strength)
    as_if_cold = histories.with_values(_AsIfCold(histories.values, lambda hot: strength / hot_strength(hot)))
    overload = _overload(as_if_cold, material, strength, threads)
    if overload is None:
        return None
    worst = np.array([overload.worst])
    frame = np.linalg.norm(as_if_cold.chunk(worst)[0][0], axis=1).argmax()
    limit = float(hot_strength(histories.values.scalar(TEMPERATURE, worst)[0, frame]))
    return overload._replace(stress=overload.stress * limit / strength, limit=limit)


@dataclass(frozen=True, eq=False)
class _AsIfCold(KeepsTemperature):
    """The `original` stresses, each times the `factor` of its temperature."""

    factor: Callable[[Floats], Floats]

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        block = self.original.block(points, frames, [TEMPERATURE])
        return block._replace(stress=block.stress * self.factor(block.fields[TEMPERATURE])[..., None])


def on_static_failure(overload: Overload, histories: Histories) -> Note:
    """The warning for points above the tensile strength."""
    source = "" if overload.material.strength.su else "estimated "
    text = (
        f"STATIC FAILURE: at {len(overload.points)} point(s) the peak stress passes the {source}tensile strength of "
        f"'{overload.material.name}', su = {overload.limit:.4g} MPa. It reaches {overload.stress:.4g} MPa at "
        f"{place_of(histories, overload.worst)}. The part may break there on the first load, whatever its fatigue life."
    )
    return warning("static-failure", text)
