"""DDSDDE: is it the derivative of the stress, and does Newton's method converge with it?"""

from functools import partial

import numpy as np

from critplane.plasticity.user_umat.checks.trial import PLACES, Call, Trial, Verdict, difference, duration, per_cent
from critplane.tensors import Floats

_CALLS = 60
# Finite differences are good to far less, but the bench's DFGRD is exact only for small strains.
_TANGENT_WITHIN = 5e-3
# A kink may spoil an increment or two.
_FEWEST_WRONG = 3
# Over the yield strain. The larger suits a UMAT that solves its equations only roughly.
_NUDGES = (1e-5, 1e-3)
_NEARLY_SYMMETRIC = 0.1
# The elastic part round a yielding point has about this share of the material's stiffness.
_SURROUNDINGS = 0.1
_CONVERGED = 1e-6
_MOST_ITERATIONS = 25
_QUICK_ENOUGH = 4


def check_tangent(trial: Trial) -> Verdict:
    calls = trial.calls(_CALLS)
    compared = [pair for call in calls if (pair := _compared(trial, call))]
    if len(compared) < len(calls) / 2:
        return Verdict(False, "The stress is too rough a function of DSTRAN to have a tangent. Tighten its tolerance.")
    errors = np.array([difference(given, true) for given, true in compared])
    if (errors > _TANGENT_WITHIN).sum() < _FEWEST_WRONG:
        text = f"DDSDDE is within {per_cent(np.sort(errors)[-_FEWEST_WRONG])} of finite differences."
        asymmetry = max(difference(given.T, given) for given, _ in compared)
        advice = f" It is unsymmetric by {per_cent(asymmetry)}: use UNSYMM." if asymmetry > _NEARLY_SYMMETRIC else ""
        return Verdict(True, text + advice)
    of_symmetric_part = np.array([difference(given, (true + true.T) / 2) for given, true in compared])
    if (of_symmetric_part > _TANGENT_WITHIN).sum() < _FEWEST_WRONG:
        return Verdict(True, "DDSDDE is the symmetric part of the tangent, which is all that Abaqus uses by default.")
    given, true = compared[int(errors.argmax())]
    row, column = np.unravel_index(np.abs(given - true).argmax(), true.shape)
    return Verdict(
        False,
        f"DDSDDE is not the tangent in {(errors > _TANGENT_WITHIN).sum()} of {len(errors)} increments, by up to "
        f"{per_cent(errors.max())}: DDSDDE({row + 1},{column + 1}) is {given[row, column]:.5g}, and finite differences "
        f"give {true[row, column]:.5g}.",
    )


def _compared(trial: Trial, call: Call) -> tuple[Floats, Floats] | None:
    """DDSDDE and central differences. None at a kink, where forward and backward differences disagree."""

    def stress_after(dstran: Floats) -> Floats:
        return trial.entry.step(call.before, dstran, duration(call.dstran)).point.stress

    stress = call.done.point.stress
    for size in np.multiply(_NUDGES, trial.yield_strain):
        nudges = size * np.eye(len(stress))
        forward = np.transpose([stress_after(call.dstran + nudge) - stress for nudge in nudges]) / size
        backward = np.transpose([stress - stress_after(call.dstran - nudge) for nudge in nudges]) / size
        if difference(forward, backward) < _TANGENT_WITHIN / 2:
            central = (forward + backward) / 2
            # For large strains Abaqus asks for d(J stress) / (J d strain), which has a term from the volume.
            of_kirchhoff = central + np.outer(stress, np.less(PLACES[len(stress)], 3))
            return call.done.tangent, min(central, of_kirchhoff, key=partial(difference, call.done.tangent))
    return None


def check_convergence(trial: Trial) -> Verdict:
    """Solve for increments that are known, as a solver would for a point within an elastic part."""
    calls = trial.calls(_CALLS)
    elastic = trial.step(trial.virgin(), 1e-3 * calls[0].dstran).tangent
    yielding = [call for call in calls if difference(call.done.tangent, elastic) > 0.01] or calls
    runs = [_residuals(trial, call, _SURROUNDINGS * elastic) for call in yielding]
    # The increments in which a wrong tangent shows most are the larger ones.
    iterations = round(float(np.quantile([len(run) - 1 for run in runs], 0.75)))
    orders = [_order(run) for run in runs if len(run) > 3 or (len(run) == 3 and run[-1] > 1e-12)]
    order = float(np.median(orders)) if orders else 2.0
    if iterations <= _QUICK_ENOUGH or (order > 1.5 and iterations < _MOST_ITERATIONS):
        measured = f", with order {order:.1f}" if orders else ""
        return Verdict(True, f"Newton's method converges in {iterations} iteration(s){measured}.")
    needs = f"needs {iterations}" if iterations < _MOST_ITERATIONS else f"has not converged after {iterations}"
    return Verdict(False, f"Newton's method {needs} iterations. Its order is {order:.1f}; a consistent tangent has 2.")


def _residuals(trial: Trial, call: Call, spring: Floats) -> list[float]:
    """Those of Newton's method from a guess that is a fifth off, each over the first."""
    goal = call.done.point.stress + spring @ call.dstran
    dstran = call.dstran + 0.2 * np.roll(call.dstran, 1)
    sizes: list[float] = []
    while len(sizes) <= _MOST_ITERATIONS:
        done = trial.entry.step(call.before, dstran, duration(call.dstran))
        residual = goal - done.point.stress - spring @ dstran
        sizes.append(float(np.linalg.norm(residual)))
        if sizes[-1] <= _CONVERGED * sizes[0]:
            break
        if done.is_accepted and sizes[-1] < 10 * sizes[0]:
            dstran = dstran + np.linalg.lstsq(done.tangent + spring, residual)[0]
    return [size / max(sizes[0], np.finfo(float).tiny) for size in sizes]


def _order(residuals: list[float]) -> float:
    """log(r3 / r2) / log(r2 / r1) of the last three that lie above rounding. It is 0 if they do not fall."""
    first, second, third = ([size for size in residuals if size > 1e-12] or residuals)[-3:]
    return float(np.log(third / second) / np.log(second / first)) if first > second > third else 0.0
