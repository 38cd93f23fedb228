"""Is an elastic result used where the real material would yield?"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from critplane.analysis.load_space import outline
from critplane.analysis.part import Part
from critplane.analysis.temperature.strengths import Strength
from critplane.fatigue.kernels.peaks import AT_PEAK, FAR_FROM_PEAK, PEAK
from critplane.fatigue.kernels.picking import at_frames
from critplane.fatigue.measures.invariants import across, chord_ends
from critplane.fatigue.strength.static import Overload, chunks_of
from critplane.histories.histories import Histories
from critplane.histories.points import place_of
from critplane.material.estimates import yield_strength
from critplane.material.material import Material
from critplane.notes import Note, warning
from critplane.runtime.threads import map_in_order
from critplane.spelling import argument
from critplane.tensors import Floats, Integers, elastic_strain, strain_deviator, stress_deviator

# Strains that follow Hooke's law this closely come from an elastic analysis.
_ELASTIC_WITHIN = 0.1
# With this share of plastic strain in a long chord, a point is not worth the search for its longest.
_CLEARLY_PLASTIC = 0.3


def elastic_beyond_yield(
    part: Part, surveys: Sequence[Floats], points: Integers, material: Material, threads: int | None
) -> tuple[Overload | None, list[Note]]:
    """Those of a material's points that stay elastic above its yield stress, and a warning of them."""
    strength = Strength(part, material, yield_strength)
    yield_stress = strength.value
    if yield_stress is None:
        return None, []
    peaks = np.zeros(len(points))
    ranges = np.zeros(len(points))
    for (whole, _), surveyed in zip(part.loads.parts, strength.surveys(part, surveys, points, threads), strict=True):
        over = np.flatnonzero(surveyed[points, PEAK] > yield_stress)
        if not over.size:
            continue
        outlined = strength.gauged(outline(whole))
        if whole.values.superposition is None:
            over = over[_may_be_elastic(outlined, surveyed, points[over], material)]
        if not over.size:
            continue
        histories = outlined.select(points=points[over])
        chunks = chunks_of(histories)
        of_chunk = partial(_elastic_peak_and_range, histories, material, yield_stress)
        for rows, (peak, stress_range) in zip(chunks, map_in_order(of_chunk, chunks, threads), strict=True):
            peaks[over[rows]] = np.maximum(peaks[over[rows]], peak)
            ranges[over[rows]] = np.maximum(ranges[over[rows]], stress_range)
    overload = strength.in_real_terms(Overload.among(points, peaks, yield_stress, material), part)
    return overload, [_on_yielding(overload, ranges * (overload.limit / yield_stress), part)] if overload else []


def _may_be_elastic(histories: Histories, surveyed: Floats, points: Integers, material: Material) -> NDArray[np.bool_]:
    """A mask of those of the `points` that are elastic at their peak, or nearly so over their swing from it."""
    may_be = np.zeros(len(histories), bool)
    may_be[points] = True
    for rows in chunks_of(histories):
        own = np.flatnonzero(may_be[rows])
        if not own.size:
            continue
        # A slice of a store is a view, of which only two frames a point are then read.
        stress, strain = histories.chunk(rows)
        at_peak = own, surveyed[rows][own, AT_PEAK].astype(int)
        far = own, surveyed[rows][own, FAR_FROM_PEAK].astype(int)
        peak = at_frames(stress, *at_peak), at_frames(strain, *at_peak)
        swing = peak[0] - at_frames(stress, *far), peak[1] - at_frames(strain, *far)
        may_be[rows][own] = _is_elastic(*peak, material) | _is_elastic(*swing, material, _CLEARLY_PLASTIC)
    return may_be[points]


def _elastic_peak_and_range(
    histories: Histories, material: Material, yield_stress: float, rows: slice
) -> tuple[Floats, Floats]:
    """The peak and the range of each point's von Mises stress; zero where the strain shows that it has yielded."""
    stress, strain = histories.chunk(rows)
    path = stress_deviator(np.asarray(stress, float))
    ends = chord_ends(path)
    stress_range = _size(across(path, ends))
    is_range_elastic = _is_elastic(across(stress, ends), across(strain, ends), material)
    at_peak = np.arange(len(path)), _size(path).argmax(axis=1)
    # Over twice the yield stress, a range that is elastic tells so even if the strains are measured from elsewhere.
    is_elastic = _is_elastic(stress[at_peak], strain[at_peak], material)
    is_elastic |= is_range_elastic & (stress_range > 2 * yield_stress)
    return is_elastic * _size(path[at_peak]), is_range_elastic * stress_range


def _is_elastic(
    stress: Floats, strain: Floats, material: Material, within: float = _ELASTIC_WITHIN
) -> NDArray[np.bool_]:
    """A strain that is not known is Hooke's."""
    elastic = elastic_strain(stress, material.elastic.E, material.elastic.nu)
    plastic = np.nan_to_num(strain - elastic)
    return _size(strain_deviator(plastic)) < within * _size(strain_deviator(elastic))


def _on_yielding(overload: Overload, ranges: Floats, part: Part) -> Note:
    """Cyclic yielding voids a life. Yielding on the first load only shifts the mean stress."""
    cure = f"Use {argument('notch')}, or solve the model with the UMAT."
    peak = f"{overload.stress:.4g} MPa at {place_of(part.histories, overload.worst)}"
    cyclic = np.count_nonzero(ranges > 2 * overload.limit)
    if cyclic:
        text = (
            f"At {cyclic} point(s) the result is elastic, yet the stress range reaches {ranges.max():.4g} MPa, past "
            f"twice the yield stress ({2 * overload.limit:.4g}). The peak is {peak}. The real material yields there, "
            f"so THESE LIVES ARE NOT VALID. {cure}"
        )
        return warning("beyond-yield", text)
    text = (
        f"At {len(overload.points)} point(s) the result is elastic, yet its peak passes the yield stress of "
        f"'{overload.material.name}', {overload.limit:.4g} MPa. It reaches {peak}. The real material yields there, "
        f"which changes its mean stress and its life. {cure}"
    )
    return warning("peak-beyond-yield", text)


def _size(vectors: Floats) -> Floats:
    """The length of each vector, without the array of squares that np.linalg.norm would make."""
    return np.asarray(np.sqrt(np.einsum("...i,...i", vectors, vectors)))
