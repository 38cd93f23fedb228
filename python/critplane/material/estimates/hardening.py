"""The UMAT's constants from the cyclic curve and the strengths, and the cyclic curve from the UMAT's constants."""

import math

import numpy as np
from numpy.typing import NDArray

from critplane.errors import InputError
from critplane.material.estimates.cyclic import PROOF_STRAIN, TYPICAL_FLOW
from critplane.material.estimates.strengths import USUAL_YIELD_RATIO, tells_strength, ultimate_strength
from critplane.material.material import Material
from critplane.material.props import stable_yield_stress
from critplane.material.sections import Cyclic, Plasticity

Limits = NDArray[np.float64]

# The plastic strains at which the back stresses reach their limits.
KNOTS = np.array([1e-4, 3e-4, 8e-4, 2e-3, 5e-3, 1.2e-2, 3e-2, 0.1])
# With no transient to fit, hardening is complete within some twenty cycles of 0.4 %.
USUAL_RATES = {"mu": 0.1, "eta": 0.5, "a1": 1.0, "b1": 30.0, "b2": 0.0, "gamma_p": 30.0, "gamma_q": 500.0, "cc": 100.0}
# The plastic strain at which the cyclic curve gives Y0.
_FIRST_FLOW = 3e-5


def cyclic_curve_of_model(model: Plasticity) -> Cyclic:
    """A power law through the stable model's Y0 + Q + sum r min(zeta eps_p, 1), over the strains that tests cover."""
    plastic = KNOTS[1:-2]
    back_stress = np.minimum(np.outer(plastic, model.zeta), 1) @ np.add(model.r0, model.r_sat)
    stress = stable_yield_stress(model) + back_stress
    n, log_k = np.polyfit(np.log(plastic), np.log(stress), 1).tolist()
    if n < 1e-6:
        raise InputError(
            "The [plasticity] does not harden, so it implies no cyclic curve. Give K and n under [cyclic]."
        )
    return Cyclic(K=float(np.exp(log_k)), n=n)


def extra_hardening(material: Material) -> float:
    """A circle's stress is 1 + a times that of push-pull: 0.8 a + 0.1 = (su - sy) / su (Itoh and Sakane, Eq. 13)."""
    given = material.strength
    # Only the ratio of the two counts, so without sy any su will do.
    su = ultimate_strength(material) if tells_strength(material) else 1.0
    sy = given.sy or USUAL_YIELD_RATIO * su
    return max(((su - sy) / su - 0.1) / 0.8, 0.0)


def back_stress_limits(cyclic: Cyclic) -> tuple[float, Limits]:
    """Y0 and r_k = (slope_k - slope_k+1) e_k, with zeta_k = 1 / e_k (Yang and Sun 2022, Eq. 47 and 48)."""
    stress = cyclic.K * np.append(_FIRST_FLOW, KNOTS) ** cyclic.n
    slopes = np.append(np.diff(stress) / np.diff(KNOTS, prepend=0), 0)
    # A fit scales these limits, so none may be zero.
    return float(stress[0]), np.maximum(-np.diff(slopes) * KNOTS, 0.002 * stress[0])


def _proof_stress(Y0: float, limits: Limits) -> float:
    return Y0 + float(limits @ np.minimum(PROOF_STRAIN / KNOTS, 1))


def through_yield(Y0: float, stable: Limits, sy: float | None) -> tuple[float, Limits, Limits]:
    """Y0, the stable limits, and virgin ones with which the 0.2 % proof stress is sy."""
    proof = _proof_stress(Y0, stable)
    if sy and sy < 1.1 * Y0:
        # The first back stress is so stiff that it can stand in for part of the yield stress.
        stable = np.append(stable[0] + (Y0 - sy / 1.1), stable[1:])
        Y0 = sy / 1.1
    virgin = stable * ((sy - Y0) / (proof - Y0)) if sy else stable
    return Y0, stable, virgin


def saturated_extra_hardening(material: Material, cyclic: Cyclic) -> float:
    """The Ysat that gives Itoh's extra hardening at a plastic strain of 0.3 %.

    On a circle Tanaka's measure settles at 0.71, and the back stresses give a twentieth by themselves.
    With no Ysat at all they would leave the circle softer than push-pull, which tests do not show.
    """
    reached = 0.71 * (1 - math.exp(-USUAL_RATES["gamma_q"] * TYPICAL_FLOW))
    return float(max(extra_hardening(material) - 0.05, 0.1) * cyclic.K * TYPICAL_FLOW**cyclic.n / reached)


def assemble(Y0: float, stable: Limits, virgin: Limits, terms: dict[str, float]) -> Plasticity:
    laws = {"zeta": (1 / KNOTS).tolist(), "r0": virgin.tolist(), "r_sat": (stable - virgin).tolist()}
    return Plasticity.model_validate(terms | laws | {"Y0": Y0})


def plasticity(material: Material, cyclic: Cyclic) -> Plasticity:
    """Stable on the cyclic curve, through sy when virgin, and with Itoh's extra hardening."""
    Y0, stable = back_stress_limits(cyclic)
    sy = material.strength.sy
    # On the way to the proof strain the limits have already moved this share of the way to the stable ones.
    moved = 1 - math.exp(-USUAL_RATES["b1"] * PROOF_STRAIN)
    unhardened = max((sy - moved * _proof_stress(Y0, stable)) / (1 - moved), sy / 2) if sy else None
    limits = through_yield(Y0, stable, unhardened)
    return assemble(*limits, USUAL_RATES | {"Ysat": saturated_extra_hardening(material, cyclic)})
