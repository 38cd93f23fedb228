"""Does the peak stress pass the tensile strength anywhere, or does an elastic result pass the yield stress?"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane.analysis.checks.yielding import elastic_beyond_yield
from critplane.analysis.load_space import outline
from critplane.analysis.part import Part
from critplane.analysis.temperature.strengths import Strength
from critplane.fatigue.strength.static import Overload, on_static_failure, peak_stress, survey_of
from critplane.histories.sources import as_indices
from critplane.material.estimates import tensile_strength
from critplane.notes import Note, info
from critplane.plasticity.notch.correction import corrected
from critplane.tensors import Floats, Integers


class StaticCheck(NamedTuple):
    """For each region that has such points: its `failures`, above su; and its `yielding`, elastic but above sy."""

    failures: tuple[Overload, ...]
    yielding: tuple[Overload, ...]
    notes: tuple[Note, ...]

    def marks(self, points: int) -> dict[str, NDArray[np.bool_]]:
        """A mask over so many points for each kind of overload that occurs, by its name in the life map."""
        return {kind: _mask(overloads, points) for kind, overloads in self.by_kind.items() if overloads}

    def kind_at(self, point: int) -> str | None:
        """The worse kind of overload at a point, if it has any."""
        kinds = (kind for kind, overloads in self.by_kind.items() if any(point in each.points for each in overloads))
        return next(kinds, None)

    @property
    def by_kind(self) -> dict[str, tuple[Overload, ...]]:
        return {"static_failure": self.failures, "static_yield": self.yielding}


def survey_part(part: Part, threads: int | None) -> list[Floats]:
    """The `survey_of` each history, before any notch correction."""
    return [survey_of(outline(histories), threads) for histories, _ in part.loads.parts]


def check_static_strength(part: Part, surveys: Sequence[Floats], threads: int | None) -> StaticCheck:
    """Check every point, after the notch correction. `surveys` are those of `survey_part`."""
    if part.support is not None:
        # Notch support is against fatigue alone.
        part = part.without_support()
        surveys = survey_part(part, threads)
    failures = []
    yielding = []
    notes = []
    for material, members in part.by_region():
        points = as_indices(members, len(part))
        strength = Strength(part, material, tensile_strength)
        if strength.value is None:
            notes.append(info("static", f"Static strength was not checked: '{material.name}' has no su."))
        else:
            peaks = _peaks_after_correction(part, surveys, points, strength, threads)
            failures.append(strength.in_real_terms(Overload.among(points, peaks, strength.value, material), part))
        if part.notch == "none":
            overload, on_yielding = elastic_beyond_yield(part, surveys, points, material, threads)
            yielding.append(overload)
            notes += on_yielding
    failed = _worst_first(failures)
    on_failures = [on_static_failure(overload, part.histories) for overload in failed]
    return StaticCheck(failed, _worst_first(yielding), (*on_failures, *notes))


def _peaks_after_correction(
    part: Part, surveys: Sequence[Floats], points: Integers, strength: Strength, threads: int | None
) -> Floats:
    """The gauged peak stress of the points. A correction only lowers it, so it is made where the limit is passed."""
    material = strength.material
    limit = strength.value
    assert limit is not None
    peaks = np.zeros(len(points))
    for (whole, _), surveyed in zip(part.loads.parts, strength.surveys(part, surveys, points, threads), strict=True):
        histories = outline(whole).select(points=points)
        own = peak_stress(strength.gauged(histories), surveyed[points], material, limit)
        over = np.flatnonzero(own > limit)
        if over.size and part.notch != "none":
            relieved = strength.gauged(corrected(histories.select(points=over), material, part.notch))
            own[over] = peak_stress(relieved, survey_of(relieved, threads), material, limit)
        peaks = np.maximum(peaks, own)
    return peaks


def _worst_first(overloads: Sequence[Overload | None]) -> tuple[Overload, ...]:
    return tuple(sorted(filter(None, overloads), key=lambda overload: overload.limit / overload.stress))


def _mask(overloads: Sequence[Overload], points: int) -> NDArray[np.bool_]:
    mask = np.zeros(points, bool)
    for overload in overloads:
        mask[overload.points] = True
    return mask
