"""Which law of cyclic hardening suits the tests: growing limits of the back stresses, or Voce's isotropic one."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from critplane.calibration.data.fatigue_test import FatigueTest
from critplane.calibration.data.records import Record
from critplane.calibration.plasticity_fit import PlasticityFit, fit_plasticity, record_misfit, rms
from critplane.calibration.plasticity_unknowns import changed, undetermined, unknowns
from critplane.material import estimates
from critplane.material.material import Material
from critplane.material.sections import Plasticity
from critplane.runtime.threads import Progress

# Records that are met within this share of their peak, rms, call for no other law.
_CLOSE_ENOUGH = 0.003
# Unless it is asked for, Voce's law must bring the misfit down to this share.
_CLEARLY_BETTER = 0.7
# Halfway between Ohno and Wang's back stresses and Chaboche's, so that the fit can reach either.
_START_OF_MU = 0.5
# Q and b trade against the limits of the back stresses, so they take longer to settle.
_ROUNDS = 16


def fit_with_best_law(
    material: Material,
    tests: Sequence[FatigueTest],
    records: Sequence[Record],
    fixed: dict[str, Any],
    freed: Collection[str],
    progress: Progress | None,
) -> PlasticityFit:
    """With Voce's term if the material has it, if Q or b is fixed or freed, or if records of cycles call for it."""
    assert material.cyclic is not None
    cyclic = material.cyclic
    given = material.plasticity

    def with_voce() -> PlasticityFit:
        start = material.model_copy(update={"plasticity": given or _estimate(material, fixed)})
        own = unknowns(start, cyclic, tests, records, fixed, freed, with_voce=True, is_rough=given is None)
        return fit_plasticity(start, own, tests, records, progress, _ROUNDS)

    may_fit = "Q" not in fixed and fixed.get("b") != 0
    is_shown = may_fit and "Q" not in undetermined(tests, records)
    is_asked_for = (may_fit and "Q" in freed) or (is_shown and ("b" in freed or "b" in fixed))
    if is_asked_for or fixed.get("Q") or (given and given.Q):
        return with_voce()
    plain = fit_plasticity(material, unknowns(material, cyclic, tests, records, fixed, freed), tests, records, progress)
    if not is_shown or all(rms(record_misfit(*pair)) < _CLOSE_ENOUGH for pair in plain.records):
        return plain
    voce = with_voce()
    return voce if rms(voce.misfit) < _CLEARLY_BETTER * rms(plain.misfit) else plain


def _estimate(material: Material, fixed: dict[str, Any]) -> Plasticity:
    """Back stresses with constant limits, stable on the cyclic curve. Q is zero unless it is fixed."""
    assert material.cyclic is not None
    stable_yield, limits = estimates.back_stress_limits(material.cyclic)
    Q = fixed.get("Q", 0.0)
    Y0 = float(np.maximum(stable_yield - Q, stable_yield / 2))
    Ysat = estimates.saturated_extra_hardening(material, material.cyclic)
    model = estimates.assemble(Y0, limits, limits, estimates.USUAL_RATES | {"mu": _START_OF_MU, "Ysat": Ysat})
    return changed(model, fixed, held=fixed)
