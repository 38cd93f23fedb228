"""The UMAT's constants. The temperature with the most telling tests gives the rates, and the others their strengths."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from critplane.calibration import life_curves, plasticity_unknowns
from critplane.calibration.data.fatigue_test import FatigueTest
from critplane.calibration.misses import missed_stresses
from critplane.calibration.plasticity_fit import PlasticityFit, record_misfit, response, rms
from critplane.calibration.plasticity_unknowns import EXTRA_RATES, undetermined
from critplane.calibration.results import Origin
from critplane.calibration.steps.voce import fit_with_best_law
from critplane.calibration.temperatures.carrying import flow_stress, interpolated, neighbours, rates_of, scaled_model
from critplane.calibration.temperatures.series import Series
from critplane.calibration.work import Work, checked, nearest
from critplane.material import estimates
from critplane.material.sections import Plasticity
from critplane.runtime.threads import Progress


def settle_plasticity(series: Series, can_simulate: bool, progress: Progress | None) -> None:
    works = series.works
    # The cyclic curves say how the strength changes between temperatures, before records have moved some of them.
    strengths = {work: flow_stress(work.material.cyclic) for work in works}
    tested = [work for work in works if can_simulate and (_with_stresses(work) or work.records)]
    done = [work for work in works if work not in tested and work.gives("plasticity")]
    is_known = bool(done or tested)
    if not is_known:
        done = list(works) if "strength" in series.tabulated else [series.base]
    for work in done:
        _settle_untested(work)
    # Where a given model stays as it is, so must its rates.
    rates = next((rates_of(_model(work)) for work in done if work.is_kept), {})
    shared = {key: value for key, value in rates.items() if key not in works[0].choices.freed_in("plasticity")}
    for work in sorted(tested, key=_telling, reverse=True):
        if not work.gives("plasticity"):
            _start_from(nearest(done, work.material.T) if done else work.borrowed.get("plasticity"), work, strengths)
        _settle_tested(work, shared, progress)
        rates = rates_of(_model(work))
        is_turning = _tells_extra_hardening(work)
        shared |= {key: value for key, value in rates.items() if is_turning or key not in EXTRA_RATES}
        done.append(work)
    if len(works) == 1:
        return
    rates = (rates or rates_of(_model(done[0]))) | shared
    for work in done:
        _change(work, rates)
    _share_extra_hardening(done, [work for work in tested if _tells_extra_hardening(work)])
    for work in [work for work in works if work not in done]:
        lenders = neighbours(done, work.material.T)
        models = {own: scaled_model(_model(own), strengths[work] / strengths[own]) for own in lenders}
        model = interpolated("plasticity", models, work.material.T).model_copy(update=work.choices.held("plasticity"))
        work.settle_unfitted("plasticity", model, "from other temperatures, in proportion to the cyclic curve")
    if is_known:
        _cyclic_curves_follow(series)


def _model(work: Work) -> Plasticity:
    assert work.material.plasticity is not None
    return work.material.plasticity


def _change(work: Work, values: dict[str, Any]) -> None:
    work.material = work.material.model_copy(update={"plasticity": _model(work).model_copy(update=values)})


def _with_stresses(work: Work) -> list[FatigueTest]:
    return [test for test in work.tests if test.amplitudes]


def _telling(work: Work) -> tuple[bool, int, int, int]:
    """Records of cycles tell most of the rates; then what tells most constants, and then the most tests."""
    untold = undetermined(_with_stresses(work), work.records)
    return "mu" not in untold, -len(untold), len(work.records), len(_with_stresses(work))


def _tells_extra_hardening(work: Work) -> bool:
    return "Ysat" not in undetermined(_with_stresses(work), work.records)


def _given(work: Work, fixed: dict[str, Any]) -> Plasticity | None:
    """The material's model, if it has one, is first given the fixed values."""
    given = work.material.plasticity
    if given and fixed:
        given = plasticity_unknowns.changed(given, fixed, held=fixed)
        checked(work.material.model_copy(update={"plasticity": given}).model_dump(exclude_none=True))
        work.settle("plasticity", given, "given")
    return given


def _settle_untested(work: Work) -> None:
    fixed = work.choices.held("plasticity")
    given = _given(work, fixed)
    if given:
        work.settle_unfitted("plasticity", given, None)
        return
    assert work.material.cyclic is not None
    how = "from the cyclic curve and sy, with Itoh's non-proportional hardening; the rates are usual ones"
    estimate = estimates.plasticity(work.material, work.material.cyclic)
    work.settle_unfitted("plasticity", plasticity_unknowns.estimate_around(estimate, fixed), how)


def _start_from(lender: Work | None, work: Work, strengths: dict[Work, float]) -> None:
    """Start from another temperature's model, scaled to the size of the stresses that were measured here."""
    if lender is None:
        return
    model = scaled_model(_model(lender), strengths[work] / strengths[lender])
    for _ in range(2):
        found = response(work.material, model, _with_stresses(work), work.records)
        ratios = [own.measured / own.simulated for own in found.amplitudes if own.simulated]
        for record, simulated in found.records:
            ratios.append(rms(np.array(list(record.stress.values()))) / rms(np.array(list(simulated.values()))))
        model = scaled_model(model, float(np.median(ratios or [1])))
    work.material = work.material.model_copy(update={"plasticity": model})


def _settle_tested(work: Work, shared: dict[str, Any], progress: Progress | None) -> None:
    fixed = shared | work.choices.held("plasticity")
    given = _given(work, fixed)
    tests = _with_stresses(work)
    freed = work.choices.freed_in("plasticity") - fixed.keys()
    work.plasticity = fit_with_best_law(work.material, tests, work.records, fixed, freed, progress)
    _settle_fitted_plasticity(work, work.plasticity, len(tests), given)


def _settle_fitted_plasticity(work: Work, found: PlasticityFit, tests: int, given: Plasticity | None) -> None:
    if "cyclic" in work.parts("estimated"):
        held = work.choices.held("cyclic")
        curve = life_curves.cyclic_curve_around(estimates.cyclic_curve_of_model(found.model), held)
        work.settle_fit("cyclic", curve, held, "through the plasticity model")
    data = []
    if tests:
        within = f"{found.test_rms:.1%} rms by test, {found.amplitude_rms:.1%} by component"
        data.append(f"the stress amplitudes of {tests} test(s), within {within}")
        work.notes += missed_stresses("The plasticity model", f"the amplitudes of its {tests} test(s)", found.test_rms)
    for record, simulated in found.records:
        misfit = rms(record_misfit(record, simulated))
        data.append(f"{record.name}, within {misfit:.1%} rms of its peak")
        work.notes += missed_stresses("The plasticity model", f"the stresses of {record.name}", misfit)
    kept = (
        [key for key, value in given if value == getattr(found.model, key)]
        if given
        else work.choices.held("plasticity")
    )
    work.settle_fit("plasticity", found.model, kept, f"to {'; '.join(data)}")
    if given:
        return

    chosen = {*kept, *work.choices.freed_in("plasticity")}
    has_biaxial_record = any(len(record.strain) > 1 for record in work.records)
    extra = [key for key in ("Ysat", "gamma_q") if key not in chosen]
    if extra and not (has_biaxial_record or any(own.is_non_proportional for own in found.amplitudes)):
        how = "by Itoh's rule, for want of a non-proportional test"
        work.account.append(Origin(" and ".join(extra), "estimated", how))
    if not work.records:
        rates = "the other rates" if chosen & {"b1", "b2", "gamma_p", "cc"} else "the rates"
        part = rates if "mu" in chosen else f"mu and {rates}"
        work.account.append(Origin(part, "estimated", "as usual values, for want of a record"))


def _share_extra_hardening(works: Sequence[Work], telling: Sequence[Work]) -> None:
    """Where nothing gives Ysat, it is the same share of the stress as in the nearest non-proportional tests."""
    for work in works if telling else ():
        if not (work in telling or work.gives("plasticity") or "Ysat" in work.choices.held("plasticity")):
            lender = _model(nearest(telling, work.material.T))
            _change(work, {"Ysat": lender.Ysat * flow_stress(_model(work)) / flow_stress(lender)})
            work.account = [row for row in work.account if not row.part.startswith("Ysat")]


def _cyclic_curves_follow(series: Series) -> None:
    """A cyclic curve that is a mere estimate changes with temperature as the plasticity model does."""
    known = [work for work in series.works if "cyclic" not in work.parts("estimated")] or [series.base]
    for work in [work for work in series.works if work not in known]:
        curves = {}
        for lender in neighbours(known, work.material.T):
            curve = lender.material.cyclic
            assert curve is not None
            ratio = flow_stress(_model(work)) / flow_stress(_model(lender))
            curves[lender] = curve.model_copy(update={"K": curve.K * ratio})
        between = interpolated("cyclic", curves, work.material.T)
        how = "from other temperatures, in proportion to the stresses of the plasticity model"
        work.settle_unfitted("cyclic", life_curves.cyclic_curve_around(between, work.choices.held("cyclic")), how)
