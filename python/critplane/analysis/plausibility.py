"""Signs that a result is not what a fatigue analysis needs."""

import numpy as np

from critplane.errors import caution
from critplane.histories.histories import Histories
from critplane.histories.tensors import Floats, elastic_strain, strain_deviator, stress_deviator
from critplane.material.material import Material
from critplane.threads import slices

# Strains that follow Hooke's law this closely, over a cycle, come from an elastic analysis.
_ELASTIC_WITHIN = 0.1


def elastic_beyond_yield(histories: Histories, material: Material) -> list[str]:
    """Warn of points that stay elastic over a von Mises range of more than twice the yield stress."""
    if (sy := material.strength.sy) is None:
        return []
    points, frames, _ = histories.stress.shape
    count, largest = 0, 0.0
    for some in slices(points, max(1, (1 << 17) // frames)):
        stress, strain = histories.stress[some], histories.strain[some]
        # No von Mises range exceeds sqrt 13 times the largest range of a component.
        near = np.flatnonzero(np.ptp(stress.reshape(len(stress), -1), axis=1) > 2 * sy / np.sqrt(13))
        elastic = elastic_strain(stress[near], material.elastic.E, material.elastic.nu)
        plastic = np.nan_to_num(strain[near] - elastic)
        stress_range = _long_chord(stress_deviator(stress[near]))
        is_elastic = _long_chord(strain_deviator(plastic)) < _ELASTIC_WITHIN * _long_chord(strain_deviator(elastic))
        beyond = stress_range[is_elastic & (stress_range > 2 * sy)]
        count, largest = count + len(beyond), beyond.max(initial=largest)
    if not count:
        return []
    return [
        caution(
            f"At {count} point(s) the result is elastic, yet the stress range reaches {largest:.4g} MPa, past twice "
            f"the yield stress ({2 * sy:g}). The real material yields there, so THESE LIVES ARE NOT VALID. "
            "Solve the model with the UMAT."
        )
    ]


def _long_chord(path: Floats) -> Floats:
    """Two hops to the farthest frame: the longest chord of a proportional path, and near it otherwise."""
    end = np.linalg.norm(path - path[:, :1], axis=-1).argmax(axis=1)
    chord: Floats = np.linalg.norm(path - path[np.arange(len(path)), end, None], axis=-1).max(axis=1)
    return chord
