"""Notched tests at all temperatures. A material has one critical distance."""

from collections.abc import Sequence
from dataclasses import replace

from critplane.calibration.notched.distance import fit_curves_to_notches, fit_distance
from critplane.calibration.work import Work, nearest


def settle_curves_of_notches(works: Sequence[Work]) -> None:
    """Where notched tests stand alone they give the curves, with the distance of a temperature that has smooth ones."""
    notched = [work for work in works if work.notched_tests]
    with_curves = [work for work in notched if "strain_life" not in work.parts("estimated")]
    for work in [work for work in notched if work not in with_curves]:
        if with_curves and not work.choices.held("notch"):
            trial = replace(nearest(with_curves, work.material.T), notes=[], account=[])
            fit_distance(trial)
            work.choices = replace(work.choices, fixed=work.choices.fixed | {"notch.L": _distance(trial)})
            work.borrowed["notch"] = trial
        fit_curves_to_notches(work)


def settle_distance(works: Sequence[Work]) -> None:
    """The shortest that any temperature gives, since too long a distance is unsafe."""
    telling = [work for work in works if work.notched_tests and "notch" not in work.borrowed]
    for work in telling or works:
        fit_distance(work)
    if not telling or len(works) == 1:
        return
    shortest = min(telling, key=_distance)
    _, origin, how = next(row for row in shortest.account if row.part == "notch")
    how += f"; it is the shortest of {len(telling)} temperatures" if len(telling) > 1 and origin == "fitted" else ""
    for work in works:
        work.settle("notch", shortest.material.notch, origin, how)


def _distance(work: Work) -> float:
    assert work.material.notch is not None
    return work.material.notch.L
