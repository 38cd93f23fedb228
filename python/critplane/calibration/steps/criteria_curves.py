"""The criteria's fitted life curves. One that any temperature has, all must have."""

from collections.abc import Mapping, Sequence

from critplane.calibration.constants import with_constants
from critplane.calibration.criteria import fitting
from critplane.calibration.predictions import Loops
from critplane.calibration.results import Origin
from critplane.calibration.temperatures.series import Series
from critplane.calibration.work import Work, nearest
from critplane.fatigue.criteria import CRITERIA
from critplane.material.sections import FittedCurve
from critplane.notes import warning

# Their authors give them no curve but a fitted one.
_FITTED_BY_DEFAULT = ("sks", "lu")


def settle_criteria_curves(series: Series, loops: Mapping[Work, Loops], asked_for: Sequence[str]) -> None:
    choices = series.base.choices
    # A curve that the material chooses by a word, such as "derived", is no constant for the tests to overrule.
    usual = [name for name in _FITTED_BY_DEFAULT if not isinstance(choices.given.get(f"{name}.curve"), str)]
    borrowed = [name for name in CRITERIA if any(f"{name}.curve" in work.borrowed for work in series.works)]
    for name in dict.fromkeys([*asked_for, *usual, *borrowed]):
        if "curve" in choices.held(name):
            continue
        curves = _fitted(name, loops) if name in (*asked_for, *usual) else {}
        if name in asked_for and not curves:
            text = f"A curve for {name} needs three or more tests of one cycle each, so none was fitted."
            for work in series.works:
                work.notes.append(warning("no-fitted-curve", text))
        for work in series.works:
            given = work.material.criteria.get(name, {}).get("curve")
            if isinstance(given, FittedCurve) and f"{name}.curve" not in work.borrowed:
                curves.setdefault(work, given)
        for work in [work for work in series.works if curves and work not in curves]:
            lender = nearest(list(curves), work.material.T)
            curve = fitting.carried_curve(name, curves[lender], lender.material, work.material)
            how = "from another temperature, changed as the curve derived from push-pull is"
            _enter(work, name, curve, "estimated", how)


def _fitted(name: str, loops: Mapping[Work, Loops]) -> dict[Work, FittedCurve]:
    """The temperature with the most tests comes first, and the others take after it."""
    curves: dict[Work, FittedCurve] = {}
    for work in sorted(loops, key=lambda work: -loops[work].is_one_cycle.sum()):
        like = curves[nearest(list(curves), work.material.T)] if curves else None
        curve = fitting.fit_curve(work.material, name, loops[work], like)
        if curve:
            curves[work] = curve
            _enter(work, name, curve, "fitted", f"to {loops[work].is_one_cycle.sum()} tests of one cycle")
    return curves


def _enter(work: Work, name: str, curve: FittedCurve, origin: str, how: str) -> None:
    work.material = with_constants(work.material, name, {"curve": curve})
    work.account.append(Origin(f"curve of {name}", origin, how))
