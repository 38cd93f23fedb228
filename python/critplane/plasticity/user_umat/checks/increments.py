"""Increments of every size: ordinary ones, none at all, and hopeless ones."""

import numpy as np

from critplane.plasticity.user_umat.checks.trial import PLACES, Trial, Verdict, difference, per_cent, stresses
from critplane.plasticity.user_umat.entry import Increment
from critplane.tensors import Floats

_SAME_WITHIN = 1e-4
# Too short for any creep, yet no division by zero.
_INSTANT = 1e-12
# The length of each leg of a path, in yield strains.
_LEG = 8
_SIDEWAYS = np.array([0, 0.3, -0.3, -1, 1, 0.6])
# In one large step, an implicit update lags behind the true stress, and an explicit one overshoots it.
_LARGEST_ERROR = 0.6
_LARGEST_OVERSHOOT = 0.2
_ERROR_OF_FINE_STEPS = 5e-3
_HUGE_STRAINS = (0.03, 0.1, 0.3)


def check_running(trial: Trial) -> Verdict:
    calls = trial.calls(200)
    if not any(call.done.point.stress.any() for call in calls):
        return Verdict(False, "It returns no stress. Are its PROPS right?")
    return Verdict(True, f"{len(calls)} random increments, scaled to a yield strain of {trial.yield_strain:.2g}.")


def check_zero_increment(trial: Trial) -> Verdict:
    """A solver's first call of an increment may have no strain. It must change nothing, and give a stiffness."""
    for call in trial.calls(24):
        where = "a loaded point" if call.before.increments else "the virgin state"
        still = trial.entry.step(call.before, np.zeros(trial.ntens), _INSTANT)
        if not still.is_finite:
            return Verdict(False, f"With DSTRAN = 0 it returns NaN or infinity, in {where}.")
        if not trial.entry.step(call.before, np.zeros(trial.ntens), 0.0).is_finite:
            return Verdict(False, f"With DSTRAN = 0 and DTIME = 0 it returns NaN or infinity, in {where}.")
        if not still.is_accepted or not (np.diag(still.tangent) > 0).all():
            return Verdict(False, f"With DSTRAN = 0 it gives no stiffness, or cuts PNEWDT, in {where}.")
        afterwards = trial.step(still.point, call.dstran).point
        error = difference(stresses([still.point, afterwards]), stresses([call.before, call.done.point]))
        if error > _SAME_WITHIN:
            return Verdict(False, f"With DSTRAN = 0 it changes the stress, or the next, by {per_cent(error)}.")
    return Verdict(True, "DSTRAN = 0 changes nothing, and gives a stiffness.")


def check_step_size(trial: Trial) -> Verdict:
    leg = _LEG * trial.yield_strain
    there_and_back = leg * np.array([trial.pull, -2 * trial.pull])
    at_once, accurate = (_at_corners(trial, there_and_back, parts) for parts in (1, 512))
    in_one_step = difference(at_once, accurate)
    overshoot = np.abs(at_once).max() / np.abs(accurate).max() - 1
    round_a_corner = leg * np.array([trial.pull, _SIDEWAYS[PLACES[trial.ntens]] / 4, -trial.pull / 2])
    coarse, middle, fine, finest = (_at_corners(trial, round_a_corner, parts) for parts in (16, 64, 256, 1024))
    early = difference(middle, fine)
    late = difference(fine, finest)
    if late > _ERROR_OF_FINE_STEPS and late > early / 2:
        return Verdict(
            False,
            f"The stress does not settle as the steps shrink: it changes by {per_cent(late)} from 256 to 1024 steps. "
            "Does something happen once in each increment?",
        )
    if overshoot > _LARGEST_OVERSHOOT or in_one_step > _LARGEST_ERROR:
        return Verdict(
            False,
            f"One step of {_LEG} yield strains is off by {per_cent(in_one_step)}, and is not cut back. An explicit "
            "update needs sub-steps, or a limit on the increment.",
        )
    order = f", and falls with order {np.log(early / late) / np.log(4):.1f}" if min(early, late) > 1e-7 else ""
    return Verdict(
        True,
        f"The error is {per_cent(in_one_step)} for one straight step of {_LEG} yield strains. Round a corner it is "
        f"{per_cent(difference(coarse, finest))} with steps of {leg / 16:.1g}{order}.",
    )


def check_pnewdt(trial: Trial) -> Verdict:
    """An increment that is too large must be solved or declined; one that is solved must leave PNEWDT alone."""
    calls = trial.calls(24)
    if max(call.done.pnewdt for call in calls) <= 1:
        return Verdict(False, "It sets PNEWDT to 1, so an increment could never grow. Leave it alone on success.")
    declined = 0
    for size in _HUGE_STRAINS:
        for start in (trial.virgin(), calls[-1].done.point):
            done = trial.step(start, size * trial.pull)
            declined += done.pnewdt < 1
            if fault := _fault_of_huge_step(done):
                return Verdict(False, f"For a strain increment of {size:g} {fault}.")
    size = _HUGE_STRAINS[0]
    done = trial.step(trial.virgin(), size * trial.pull)
    error = (
        difference(done.point.stress, _at_corners(trial, size * trial.pull[None], 256)[0]) if done.is_accepted else 0
    )
    if error > _LARGEST_ERROR:
        return Verdict(False, f"A strain increment of {size:g} is off by {per_cent(error)}, yet PNEWDT is not cut.")
    how = "solved, or cut back by PNEWDT" if declined else "solved"
    return Verdict(True, f"Strain increments of up to {_HUGE_STRAINS[-1]:g} are {how}.")


def _fault_of_huge_step(done: Increment) -> str | None:
    if not done.pnewdt > 0:
        return f"it sets PNEWDT to {done.pnewdt:g}, which must be above 0"
    if done.pnewdt >= 1 and not done.is_finite:
        return "it returns NaN or infinity, and does not set PNEWDT below 1"
    return None


def _at_corners(trial: Trial, legs: Floats, parts: int) -> Floats:
    """The stress at the end of each leg, with so many increments to a leg."""
    points = trial.follow(np.repeat(legs, parts, axis=0) / parts)
    return stresses(points[parts - 1 :: parts])
