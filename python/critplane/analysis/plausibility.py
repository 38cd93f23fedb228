"""Signs that a result is not what a fatigue analysis needs."""

import numpy as np

from critplane.errors import InputError, caution
from critplane.fatigue.bounds import directions_in, whitened
from critplane.fatigue.invariants import across, chord_ends
from critplane.histories.formed import Superposed
from critplane.histories.histories import Histories
from critplane.histories.repeats import telling_points
from critplane.histories.tensors import Floats, Integers, elastic_strain, strain_deviator, stress_deviator
from critplane.material.material import Material
from critplane.threads import map_in_order, slices

# Strains that follow Hooke's law this closely, over a cycle, come from an elastic analysis.
_ELASTIC_WITHIN = 0.1


def elastic_beyond_yield(histories: Histories, material: Material, threads: int | None = None) -> list[str]:
    """Warn of points that stay elastic over a von Mises range of more than twice the yield stress."""
    sy = material.strength.sy or (material.cyclic and material.cyclic.K * 0.002**material.cyclic.n)
    if not sy:
        return []
    outline = _outline(histories)

    def ranges_beyond(some: slice) -> Floats:
        stress, strain = outline.chunk(some)
        # No von Mises range exceeds that of the box round the path.
        box = stress.max(axis=1) - stress.min(axis=1)
        near = np.flatnonzero(box**2 @ [2, 2, 2, 3, 3, 3] > 4 * sy**2)
        ends = chord_ends(stress_deviator(stress[near]))
        stress_range, strain_range = across(stress[near], ends), across(strain[near], ends)
        elastic = elastic_strain(stress_range, material.elastic.E, material.elastic.nu)
        sizes = [np.linalg.norm(strain_deviator(x), axis=-1) for x in (np.nan_to_num(strain_range - elastic), elastic)]
        mises = np.linalg.norm(stress_deviator(stress_range), axis=-1)
        return np.asarray(mises[(mises > 2 * sy) & (sizes[0] < _ELASTIC_WITHIN * sizes[1])])

    beyond = np.concatenate(
        list(map_in_order(ranges_beyond, slices(len(outline), max(1, (1 << 16) // len(outline.time))), threads))
    )
    if not beyond.size:
        return []
    return [
        caution(
            f"At {beyond.size} point(s) the result is elastic, yet the stress range "
            f"reaches {beyond.max():.4g} MPa, past twice "
            f"the yield stress ({2 * sy:g}). The real material yields there, so THESE LIVES ARE NOT VALID. "
            "Use --notch, or solve the model with the UMAT."
        )
    ]


def refuse_plastic(result: Histories, material: Material) -> None:
    """Scaling, adding up and correcting all take an elastic result, in which strain is in proportion to stress."""
    stress, strain = result.select(frames=slice(2000)).chunk(
        telling_points(result, 16) if len(result.time) > 1 else slice(0)
    )
    work, elastic = (
        np.nansum(stress * x, axis=-1)
        for x in (strain, elastic_strain(stress, material.elastic.E, material.elastic.nu) + 0 * strain)
    )
    ratios = (work / np.maximum(elastic, 1e-300))[elastic > 0.05 * elastic.max(initial=0)]
    if ratios.size and ratios.max() > 1.3 * max(min(ratios.min(), 1.25), 1):
        raise InputError(
            "its strains are not elastic, so it takes no notch correction, no load channels and no target life. "
            "Those are for a linear elastic model of this material."
        )


def non_proportional_at_a_notch(histories: Histories, points: Integers, notch: str) -> list[str]:
    path = stress_deviator(_outline(histories).chunk(points)[0])
    sizes = np.linalg.svd(path - path.mean(axis=1, keepdims=True), compute_uv=False)
    if notch in ("neuber", "glinka") and (count := np.count_nonzero(sizes[:, 1] > 0.15 * sizes[:, 0])):
        return [
            caution(
                f"--notch {notch} is for proportional loads, which {count} hot spot(s) lack. Use --notch incremental."
            )
        ]
    return []


def _outline(histories: Histories) -> Histories:
    """Of a long superposed history, only the frames at which the load is extreme in some direction."""
    if not isinstance(histories, Superposed) or len(histories.time) < 300:
        return histories
    z = whitened(histories.factors)[2]
    ends = [(along.argmin(), along.argmax()) for direction in directions_in(z.shape[1])[0] for along in [z @ direction]]
    return histories.select(frames=np.unique(ends))
