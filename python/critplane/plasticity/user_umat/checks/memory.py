"""Does the UMAT remember anything outside STATEV? A solver calls it for all points in turn, and from threads."""

import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from critplane.plasticity.user_umat.checks.trial import Call, Trial, Verdict, difference, duration, per_cent
from critplane.plasticity.user_umat.entry import Compiled, Entry

# A saved first guess may move a result by the tolerance to which it is solved.
_SAME_WITHIN = 1e-6
_THREADS = 3
_SECONDS_ON_THREADS = 0.2
_LIKELY_CAUSES = "Look for SAVE, COMMON, DATA, a module's variables, or a declaration with a value, which implies SAVE."


def check_between_points(trial: Trial) -> Verdict:
    calls = trial.calls(40)
    shuffled = [calls[index] for index in np.random.default_rng(0).permutation(len(calls))]
    error = max(_change_on_replay(trial.entry, shuffled, noel) for noel in (1, 2))
    if error > _SAME_WITHIN:
        text = f"A call's result changes by {per_cent(error)} after other points' calls, so it keeps saved state."
        return Verdict(False, f"{text} {_LIKELY_CAUSES}")
    return Verdict(True, "A call's result does not depend on other points' calls.")


def check_between_materials(trial: Trial) -> Verdict:
    """In a fresh copy of the library, let another material have the first call."""
    umat = trial.entry.umat
    if not umat.props:
        return Verdict(True, "It has no PROPS.")
    calls = trial.calls(24)
    fresh = umat._replace(library=Path(shutil.copy(umat.library, "fresh-copy.so")).absolute())
    other = np.array(umat.props)
    # A small whole number may be a count or a switch.
    other[(other != other.round()) | (np.abs(other) > 100)] *= 0.9
    _change_on_replay(Entry(fresh._replace(props=tuple(other)), trial.entry.pulse), calls)
    error = _change_on_replay(Entry(fresh, trial.entry.pulse), calls)
    if error > _SAME_WITHIN:
        text = f"A call's result changes by {per_cent(error)} after another material's, so it keeps saved constants."
        return Verdict(False, f"{text} {_LIKELY_CAUSES}")
    return Verdict(True, "A call's result does not depend on another material's calls.")


def check_threads(trial: Trial) -> Verdict:
    calls = trial.calls(24)
    # The largest increments yield, and so run through most of the code.
    largest = sorted(calls, key=lambda call: duration(call.dstran))[-_THREADS:]
    entries = [Entry(trial.entry.umat, trial.entry.pulse) for _ in largest]
    for noel, (entry, call) in enumerate(zip(entries, largest, strict=True), start=1):
        entry.step(call.before, call.dstran, duration(call.dstran), noel=noel)
    start = time.perf_counter()
    entries[0].changes_on_repeating(20)
    repeats = int(np.clip(20 * _SECONDS_ON_THREADS / (time.perf_counter() - start), 5, 1e6))
    with ThreadPoolExecutor(_THREADS) as threads:
        changes = sum(threads.map(lambda entry: entry.changes_on_repeating(repeats), entries))
    if changes:
        text = f"{changes} of {_THREADS * repeats} calls go wrong on {_THREADS} threads at once, as under cpus > 1."
        return Verdict(False, f"{text} {_LIKELY_CAUSES}")
    return Verdict(True, f"Calls on {_THREADS} threads at once give the results of one.")


def check_unset_variables(trial: Trial, with_nan: Compiled) -> Verdict:
    """`with_nan` is a build in which local variables start as NaN, and not as zero."""
    if _change_on_replay(Entry(with_nan, trial.entry.pulse), trial.calls(40)) > _SAME_WITHIN:
        text = "It reads a local variable before setting it. That is 0 on the bench, but may be anything in a solver."
        return Verdict(False, f"{text} gfortran -O2 -Wall may name it.")
    return Verdict(True, "No result depends on a local variable that was never set.")


def _change_on_replay(entry: Entry, calls: list[Call], noel: int = 1) -> float:
    """The largest change of stress or tangent, when the same calls are made again."""
    changes = []
    for call in calls:
        again = entry.step(call.before, call.dstran, duration(call.dstran), noel=noel)
        changes.append(difference(again.point.stress, call.done.point.stress))
        # A tangent is seldom as exact as its stress.
        changes.append(difference(again.tangent, call.done.tangent) / 100)
    return max(changes)
