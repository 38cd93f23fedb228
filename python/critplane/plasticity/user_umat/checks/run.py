"""check_umat(): all the checks, each in a process of its own."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Literal, NamedTuple

from critplane.plasticity.user_umat.checks import axes, increments, memory, tangent
from critplane.plasticity.user_umat.checks.trial import PLACES, Trial, Verdict
from critplane.plasticity.user_umat.child import in_child
from critplane.plasticity.user_umat.entry import Entry, UmatError
from critplane.plasticity.user_umat.umat import Umat, compiled

Outcome = Literal["ok", "FAULT", "refused", "not tried"]

_RUNNING = "Running"
_SAVED_STATE = "Saved state"
_TURNED_AXES = "Turned axes"


class Finding(NamedTuple):
    check: str
    outcome: Outcome
    text: str


class _Check(NamedTuple):
    """A check tells nothing if one that it `needs` has failed. A UMAT `may_refuse` it, by XIT or STOP."""

    name: str
    run: Callable[[Trial], Verdict]
    needs: tuple[str, ...] = (_RUNNING, _SAVED_STATE)
    may_refuse: bool = False
    needs_isotropy: bool = False
    needs_solid: bool = False


def check_umat(umat: Umat, temperature: float, is_anisotropic: bool = False) -> Iterator[Finding]:
    faults: list[str] = []
    hung = None
    ntens = _widest_ntens(umat, temperature)
    if ntens < 6:
        yield Finding("NTENS 6", "refused", f"It ends the job for a solid, so it is checked with NTENS {ntens}.")
    for check in _checks(umat):
        if check.needs_solid and ntens < 6:
            continue
        obstacle = hung or next((name for name in check.needs if name in faults), None)
        if obstacle:
            yield Finding(check.name, "not tried", f"Mend '{obstacle}' first.")
            continue
        if is_anisotropic and check.needs_isotropy:
            yield Finding(check.name, "not tried", "An anisotropic material has axes of its own.")
            continue
        try:
            is_sound, text = in_child(compiled(umat), _run, check.run, temperature, ntens)
            outcome: Outcome = "ok" if is_sound else "FAULT"
        except UmatError as error:
            outcome = "refused" if error.ended_itself and check.may_refuse else "FAULT"
            text = str(error)[0].upper() + str(error)[1:]
            hung = check.name if error.has_hung else None
        if outcome == "FAULT":
            faults.append(check.name)
        yield Finding(check.name, outcome, text)


def _widest_ntens(umat: Umat, temperature: float) -> int:
    """6, unless the UMAT ends the job at its first call with that, and not with fewer components."""
    for ntens in PLACES:
        try:
            in_child(compiled(umat), _run, _first_call, temperature, ntens)
        except UmatError as error:
            if error.ended_itself:
                continue
        return ntens
    return 6


def _first_call(trial: Trial) -> Verdict:
    return Verdict(trial.step(trial.virgin(), 1e-6 * trial.pull).is_accepted, "")


def _checks(umat: Umat) -> list[_Check]:
    unset_variables = partial(memory.check_unset_variables, with_nan=compiled(umat, unset_as_nan=True))
    return [
        _Check(_RUNNING, increments.check_running, needs=()),
        _Check(_SAVED_STATE, memory.check_between_points, needs=(_RUNNING,)),
        _Check("Saved constants", memory.check_between_materials, may_refuse=True),
        _Check("Threads", memory.check_threads, needs=(_RUNNING,)),
        _Check("Unset variables", unset_variables),
        _Check("Zero increment", increments.check_zero_increment),
        _Check("Tangent", tangent.check_tangent),
        _Check("Convergence", tangent.check_convergence),
        _Check(_TURNED_AXES, axes.check_turned_axes, needs_isotropy=True),
        _Check("DROT", axes.check_drot, needs=(_RUNNING, _SAVED_STATE, _TURNED_AXES), needs_isotropy=True),
        _Check("NTENS 4", axes.check_four_components, may_refuse=True, needs_solid=True),
        _Check("NTENS 3", axes.check_plane_stress, may_refuse=True, needs_solid=True),
        _Check("Step size", increments.check_step_size),
        _Check("PNEWDT", increments.check_pnewdt),
    ]


def _run(entry: Entry, check: Callable[[Trial], Verdict], temperature: float, ntens: int) -> Verdict:
    return check(Trial(entry, temperature, ntens))
