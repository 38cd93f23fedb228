"""Is a result linear elastic? Scaling it, adding it to others and correcting it for a notch all need that."""

import numpy as np

from critplane.errors import InputError
from critplane.histories.histories import Histories
from critplane.histories.strains import MechanicalStrain
from critplane.material.material import Material
from critplane.runtime.threads import slices
from critplane.tensors import Integers, elastic_strain

_POINTS_CHECKED = 16


def refuse_plastic(result: Histories, material: Material) -> None:
    """Refuse a result that `has_yielded`."""
    if has_yielded(result, material):
        raise InputError(
            f"its strains are not elastic for '{material.name}', so it takes no notch correction, no load channels "
            "and no target life. Those are for a linear elastic model. If the model has a further material, give "
            "that in a group, or exclude its elements."
        )


def has_yielded(result: Histories, material: Material) -> bool:
    """Is the strain out of proportion to the stress, by the work that the two do? Thermal strain does not count."""
    if np.isnan(result.frame(0)[1]).all():
        return False
    sample = result.select(points=_most_stressed(result))
    bulk_modulus = np.full(len(sample), material.elastic.bulk_modulus)
    stress, strain, _ = MechanicalStrain(sample.values, bulk_modulus).block()
    by_hooke = np.where(np.isnan(strain), np.nan, elastic_strain(stress, material.elastic.E, material.elastic.nu))
    work = np.nansum(stress * strain, axis=-1)
    elastic_work = np.nansum(stress * by_hooke, axis=-1)
    ratios = (work / np.maximum(elastic_work, 1e-300))[elastic_work > 0.05 * elastic_work.max(initial=0)]
    # The model's modulus may be a little lower than the material's, which raises all ratios alike.
    return bool(ratios.size and ratios.max() > 1.3 * np.clip(ratios.min(), 1, 1.25))


def _most_stressed(result: Histories) -> Integers:
    """The point with the highest stress, and others spread over those that have a quarter of that or more."""
    chunks = slices(len(result), max(1, (1 << 18) // len(result.time)))
    peaks = np.nan_to_num(np.concatenate([np.abs(result.chunk(some)[0]).max(axis=1).max(axis=1) for some in chunks]))
    loaded = np.argsort(-peaks)[: np.count_nonzero(peaks >= 0.25 * peaks.max())]
    return np.unique(loaded[np.linspace(0, len(loaded) - 1, _POINTS_CHECKED).astype(int)])
