"""What a fit of the UMAT may change, and the model that its unknowns stand for.

Each unknown is a factor on a starting value, so that it stays physical. The start is the material's own [plasticity]
if it has one, and otherwise an estimate from the cyclic curve.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from critplane.calibration.data.fatigue_test import FatigueTest
from critplane.calibration.data.records import Record
from critplane.material import estimates
from critplane.material.material import Material
from critplane.material.props import stable_yield_stress
from critplane.material.sections import Cyclic, Plasticity
from critplane.tensors import Floats

Factors = Mapping[str, float]

# How far each starting value is trusted, in its logarithm.
_SPREADS = {"Y0": 0.5, "Ysat": 1.5, "gamma_q": 1.5, "b1": 1.5, "mu": 1.0, "gamma_p": 1.0, "eta": 1.0, "cc": 1.0}
# The factor on Q is one on the stable yield stress, Y0 + Q, since Q itself may be zero or change its sign.
_VOCE_SPREADS = {"Q": 0.5, "b": 1.5}
# Voce's hardening at this rate is complete within some thirty cycles of 0.4 %.
_USUAL_VOCE_RATE = 10.0
_LIMIT_SPREAD = 0.9
_TRANSIENT_SPREAD = 1.5
# A given back stress is trusted more than an estimated one, so that one which the tests barely reach stays near it.
_GIVEN_SPREAD = 0.4
EXTRA_RATES = ("gamma_p", "gamma_q", "cc")
# The back stresses of the estimate whose virgin limits share a factor.
_VIRGIN_GROUP = [0, 0, 1, 1, 1, 2, 2, 2]
# A second, slower rate of cyclic hardening starts with a third of it, at an eighth of the first rate.
_SLOW_ODDS = 0.5
_SLOW_RATE = 1 / 8
# To make room for a fixed Q, an estimated Y0 may fall to this share of itself.
_LEAST_YIELD = 0.2
# Fewer reversals than this show no rate of hardening.
_FEWEST_REVERSALS = 3


class Unknowns(NamedTuple):
    """`spreads` says how far the start of each is trusted, and `model` turns factors on them into constants."""

    spreads: dict[str, float]
    model: Callable[[Factors], Plasticity]


def undetermined(tests: Sequence[FatigueTest], records: Sequence[Record]) -> set[str]:
    """The constants of which these stress amplitudes and records say too little to overrule a given value."""
    cycled = [record for record in records if record.reversals >= _FEWEST_REVERSALS]
    is_biaxial = any(len(record.strain) > 1 for record in cycled)
    turning = len({test.ranges.tobytes() for test in tests if test.kind == "non-proportional"})
    is_told = dict.fromkeys(("mu", "a1", "b1", "b2", "Q", "b"), bool(cycled))
    is_told |= {"Y0": bool(tests or records), "r0": bool(records), "r_sat": bool(tests or cycled)}
    is_told |= {"Ysat": is_biaxial or turning > 0, "gamma_q": is_biaxial or turning > 1, "gamma_p": is_biaxial}
    return {key for key in Plasticity.model_fields if not is_told.get(key)}


def unknowns(
    material: Material,
    cyclic: Cyclic,
    tests: Sequence[FatigueTest],
    records: Sequence[Record],
    fixed: dict[str, Any],
    freed: Collection[str],
    *,
    with_voce: bool = False,
    is_rough: bool = False,
) -> Unknowns:
    """Voce's term is among them if the material has it, or `with_voce`. A model that `is_rough` is trusted less."""
    if material.plasticity is None:
        spreads = _of_estimate(tests, records, fixed, freed)
        return Unknowns(spreads, partial(_from_estimate, material, cyclic, fixed))
    untold = undetermined(tests, records)
    free = (Plasticity.model_fields.keys() - untold | set(freed)) - fixed.keys()
    if "Ysat" in untold or ("Ysat" in fixed and not fixed["Ysat"]):
        # Extra hardening acts in none of these tests, so even on request there is nothing to fit it to.
        free -= {"Ysat", *EXTRA_RATES}
    start = material.plasticity
    if not (with_voce or start.Q):
        free -= _VOCE_SPREADS.keys()
    elif not any(start.r_sat):
        # One law of cyclic hardening is enough, and a record could hardly tell a second from it.
        free -= {"r_sat", "a1", "b1", "b2"} - set(freed)
        free |= {"r0"} - fixed.keys()
    start = _switched_on(material, cyclic, start, free, fixed, freed)
    if not (start.b or start.Q or "b" in fixed) and "Q" in free:
        start = start.model_copy(update={"b": _USUAL_VOCE_RATE})
    hardens = _saturated_share(start) > 0 and (any(start.r_sat) or "r0" in free or "r_sat" in freed or "r0" in fixed)
    if "r_sat" in fixed or ("r_sat" in free and not hardens):
        # The stable limits are what amplitudes measure. With no r_sat to move them, r0 must.
        free = (free - {"r_sat"} | {"r0"}) - fixed.keys()
    spreads = {key: spread for key, spread in _SPREADS.items() if key in free and getattr(start, key)}
    if 0 < start.a1 < 1 and start.b2:
        spreads |= {key: _TRANSIENT_SPREAD for key in ("a1", "b2") if key in free}
    if start.b and (start.Q or "Q" in free):
        spreads |= {key: spread for key, spread in _VOCE_SPREADS.items() if key in free}
    spread = _LIMIT_SPREAD if is_rough else _GIVEN_SPREAD
    for key in ("zeta", "r0", "r_sat"):
        spreads |= {f"{key}[{k}]": spread for k in range(len(start.zeta)) if key in free}
    return Unknowns(spreads, partial(_from_given, start))


def changed(model: Plasticity, values: Mapping[str, Any], held: Collection[str]) -> Plasticity:
    """With these values. If they switch a term on, its rates that are zero and not `held` get usual ones."""
    new = model.model_copy(update=values)
    if new.Q and not new.b and "b" not in held:
        new = new.model_copy(update={"b": _USUAL_VOCE_RATE})
    if model.Ysat or not new.Ysat:
        return new
    lacking = [key for key in EXTRA_RATES if not getattr(new, key) and key not in held]
    return new.model_copy(update={key: estimates.USUAL_RATES[key] for key in lacking})


def estimate_around(model: Plasticity, fixed: Mapping[str, float]) -> Plasticity:
    """An estimate with these numbers in place of its own, and as nearly as may be the same stable loops."""
    if not fixed:
        return model
    new = model.model_copy(update=fixed)
    if new.Q and "b" not in fixed:
        new = new.model_copy(update={"b": new.b or _USUAL_VOCE_RATE})
    if new.Q and "Y0" not in fixed:
        new = new.model_copy(update={"Y0": max(model.Y0 + model.Q - new.Q, _LEAST_YIELD * model.Y0)})
    virgin = np.array(model.r0)
    stable = virgin + model.r_sat
    # The first back stress is so stiff that it can stand in for part of the yield stress.
    virgin[0] = max(virgin[0] + model.Y0 - new.Y0, 0)
    stable[0] = max(stable[0] + stable_yield_stress(model) - stable_yield_stress(new), 0)
    if new.a1 != 1 and not new.b2 and "b2" not in fixed:
        new = new.model_copy(update={"b2": _SLOW_RATE * new.b1})
    if not _saturated_share(new):
        virgin = stable
    return new.model_copy(update={"r0": tuple(virgin.tolist()), "r_sat": tuple((stable - virgin).tolist())})


def _of_estimate(
    tests: Sequence[FatigueTest], records: Sequence[Record], fixed: Collection[str], freed: Collection[str]
) -> dict[str, float]:
    """An estimate yields to any hint in the data, since the prior holds it where they say nothing."""
    is_biaxial = any(len(record.strain) > 1 for record in records)
    spreads = {"Y0": _SPREADS["Y0"]} | {f"r{k}": _LIMIT_SPREAD for k in range(len(estimates.KNOTS))}
    if is_biaxial or any(test.kind == "non-proportional" for test in tests):
        spreads |= {key: _SPREADS[key] for key in ("Ysat", "gamma_q")}
    if records or "r0" in freed:
        spreads |= {f"virgin{group}": _TRANSIENT_SPREAD for group in sorted(set(_VIRGIN_GROUP))}
    if records:
        spreads |= {"b1": _SPREADS["b1"], "slow": _TRANSIENT_SPREAD, "mu": _SPREADS["mu"]}
    if is_biaxial:
        spreads["gamma_p"] = _SPREADS["gamma_p"]
    spreads |= {key: spread for key, spread in _SPREADS.items() if key in freed}
    if "a1" in freed or "b2" in freed:
        spreads["slow"] = _TRANSIENT_SPREAD
    if "zeta" in freed:
        spreads |= {f"zeta[{k}]": _LIMIT_SPREAD for k in range(len(estimates.KNOTS))}
    return {key: spread for key, spread in spreads.items() if key not in fixed}


def _from_estimate(material: Material, cyclic: Cyclic, fixed: dict[str, Any], factor: Factors) -> Plasticity:
    Y0, stable = estimates.back_stress_limits(cyclic)
    stable = stable * [factor[f"r{k}"] for k in range(len(stable))]
    Y0, stable, virgin = estimates.through_yield(Y0 * factor.get("Y0", 1), stable, material.strength.sy)
    virgin = virgin * [factor.get(f"virgin{group}", 1) for group in _VIRGIN_GROUP]
    terms = {name: fixed.get(name, usual * factor.get(name, 1)) for name, usual in estimates.USUAL_RATES.items()}
    terms |= {share: min(terms[share], 1) for share in ("mu", "eta")}
    if "slow" in factor:
        terms |= {"a1": 1 / (1 + _SLOW_ODDS * factor["slow"]), "b2": terms["b1"] * _SLOW_RATE}
    Ysat = estimates.saturated_extra_hardening(material, cyclic)
    # A factor could not lift an estimate of zero.
    terms["Ysat"] = max(Ysat, 0.2 * Y0) * factor["Ysat"] if "Ysat" in factor else Ysat
    model = estimates.assemble(Y0, stable, virgin, terms)
    zeta = tuple((model.zeta * _each(factor, "zeta", model)).tolist())
    return estimate_around(model.model_copy(update={"zeta": zeta}), fixed)


def _switched_on(
    material: Material,
    cyclic: Cyclic,
    model: Plasticity,
    free: Collection[str],
    fixed: Collection[str],
    freed: Collection[str],
) -> Plasticity:
    """No factor can lift a zero, so a term that is off but is to be fitted starts from its usual values."""
    usual = estimates.USUAL_RATES | {"Ysat": estimates.saturated_extra_hardening(material, cyclic)}
    changes = {key: usual[key] for key in _SPREADS if key in free and not getattr(model, key)}
    if ("a1" in freed or "b2" in freed) and "a1" not in fixed and not 0 < model.a1 < 1:
        changes["a1"] = 1 / (1 + _SLOW_ODDS)
    if ("a1" in freed or "b2" in freed) and "b2" not in fixed and not model.b2:
        changes["b2"] = _SLOW_RATE * (model.b1 or usual["b1"])
    return changed(model, changes, held=fixed)


def _from_given(start: Plasticity, factor: Factors) -> Plasticity:
    """The factors on r_sat are on the stable limits, r0 + r_sat, since r_sat itself may be zero or change its sign."""
    changes: dict[str, Any] = {
        key: getattr(start, key) * factor[key] for key in (*_SPREADS, "b2", "b") if key in factor
    }
    if "Q" in factor:
        changes["Q"] = stable_yield_stress(start) * factor["Q"] - changes.get("Y0", start.Y0)
    elif start.Q < 0 and "Y0" in factor:
        # Softening must leave some yield stress.
        changes["Y0"] = stable_yield_stress(start) * factor["Y0"] - start.Q
    changes |= {share: min(changes[share], 1.0) for share in ("mu", "eta") if share in changes}
    if "a1" in factor:
        changes["a1"] = start.a1 * factor["a1"] / (start.a1 * factor["a1"] + 1 - start.a1)
    share = _saturated_share(start)
    virgin = start.r0 * _each(factor, "r0", start)
    if "r_sat[0]" in factor:
        stable = (start.r0 + share * np.array(start.r_sat)) * _each(factor, "r_sat", start)
        changes["r_sat"] = tuple(((stable - virgin) / share).tolist())
    else:
        virgin = np.maximum(virgin, -share * np.array(start.r_sat))
    changes |= {"r0": tuple(virgin.tolist()), "zeta": tuple((start.zeta * _each(factor, "zeta", start)).tolist())}
    return start.model_copy(update=changes)


def _each(factor: Factors, key: str, model: Plasticity) -> Floats:
    """The factor of each back stress."""
    return np.array([factor.get(f"{key}[{k}]", 1.0) for k in range(len(model.zeta))])


def _saturated_share(model: Plasticity) -> float:
    """The share of r_sat that the limits reach in the end (Yang and Sun 2022, Eq. 37)."""
    return model.a1 * (model.b1 > 0) + (1 - model.a1) * (model.b2 > 0)
