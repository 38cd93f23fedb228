"""Is the notch correction within what it can do, at the hot spots?"""

import numpy as np

from critplane.analysis.load_space import outline
from critplane.analysis.part import Part
from critplane.analysis.temperature.views import varies
from critplane.fatigue.temperature.notes import WIDE_SWING
from critplane.histories.duty_cycle import at_points
from critplane.histories.sources import ALL, TEMPERATURE
from critplane.material.estimates import yield_strength
from critplane.notes import Note, warning
from critplane.plasticity.notch.correction import settled_block
from critplane.spelling import argument
from critplane.tensors import Integers, stress_deviator

# A proportional stress path is at most this wide, for its length.
_PROPORTIONAL_WITHIN = 0.15
# A settled stress changes by at most this share of its range from one block to the next.
_SETTLED_WITHIN = 0.02


def doubts_at_hot_spots(part: Part, points: Integers) -> list[Note]:
    """Neuber's and Glinka's rules need a proportional load at one temperature. The incremental one must settle."""
    if part.notch == "none" or not points.size:
        return []
    if part.notch == "incremental":
        change = max(_change_between_blocks(part, point) for point in points.tolist())
        text = f"At a hot spot the corrected stress has not settled: it still moves {change:.1%} in a block."
        return [warning("notch-not-settled", text)] if change > _SETTLED_WITHIN else []
    count = np.count_nonzero(_is_non_proportional(part, points))
    text = (
        f"{argument('notch', part.notch)} is for proportional loads, which {count} hot spot(s) lack. "
        f"Use {argument('notch', 'incremental')}."
    )
    notes = [warning("notch-not-proportional", text)] if count else []
    heated = sum(_yields_in_thermal_cycle(part, point) for point in points.tolist())
    text = (
        f"{heated} hot spot(s) yield while their temperature changes, for which {argument('notch', part.notch)} takes "
        f"the softest cyclic curve. Under hot compression its life may be twice too long. "
        f"Use {argument('notch', 'incremental')}."
    )
    return [*notes, warning("notch-thermal-cycle", text)] if heated else notes


def _yields_in_thermal_cycle(part: Part, point: int) -> bool:
    material = part.material_at(point)
    if not varies(material, part.histories):
        return False
    yield_stress = yield_strength(part.hot_material_at(point)) or 0.0
    for histories, _ in at_points(part.loads, np.array([point])).parts:
        is_thermal = np.ptp(histories.values.scalar(TEMPERATURE)) > WIDE_SWING
        if is_thermal and np.linalg.norm(stress_deviator(histories.chunk(ALL)[0]), axis=-1).max() > yield_stress:
            return True
    return False


def _is_non_proportional(part: Part, points: Integers) -> Integers:
    """For each point, in how many of the histories its stress path is not a line."""
    counts = np.zeros(len(points), int)
    for histories, _ in part.loads.parts:
        path = stress_deviator(outline(histories).chunk(points)[0])
        sizes = np.linalg.svd(path - path.mean(axis=1, keepdims=True), compute_uv=False)
        counts += sizes[:, 1] > _PROPORTIONAL_WITHIN * sizes[:, 0]
    return counts


def _change_between_blocks(part: Part, point: int) -> float:
    material = part.material_at(point)
    changes = []
    for histories, _ in at_points(part.loads, np.array([point])).parts:
        stress = np.asarray(histories.chunk(ALL)[0][0], float)
        temperature = histories.temperature
        changes.append(settled_block(stress, None if temperature is None else temperature[0], material).change)
    return max(changes)
