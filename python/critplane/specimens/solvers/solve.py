"""solve(): run a deck with the UMAT in the solver that is at hand, and read the result."""

from pathlib import Path
from typing import Literal, overload

from critplane.formats.read import read
from critplane.histories.histories import Histories
from critplane.notes import warn_of
from critplane.runtime.files import PathLike
from critplane.specimens.solvers.run import plan_run
from critplane.specimens.solvers.status import TimeProgress


@overload
def solve(
    deck: PathLike,
    *,
    solver: str | None = None,
    cpus: int = 1,
    umat: PathLike | None = None,
    progress: TimeProgress | None = None,
    dry_run: Literal[False] = False,
) -> Histories: ...
@overload
def solve(
    deck: PathLike, *, solver: str | None = None, cpus: int = 1, umat: PathLike | None = None, dry_run: Literal[True]
) -> str: ...
def solve(
    deck: PathLike,
    *,
    solver: str | None = None,
    cpus: int = 1,
    umat: PathLike | None = None,
    progress: TimeProgress | None = None,
    dry_run: bool = False,
) -> Histories | str:
    """Run a deck with the UMAT, and return its result as ``cp.read(deck)`` would. The solver's files stay beside it.

    Args:
        deck: the input deck (.inp).
        solver: "abaqus" or "calculix". By default the one that the deck was written for, or else the one installed.
        cpus: how many the solver may use.
        umat: the Fortran file of a UMAT of your own, in place of ours. Its constants are the deck's.
        progress: called now and then with the time that the solver has reached, and the time at the deck's end.
        dry_run: run nothing, but return the command that solves the deck from its own folder, as on a cluster.

    Raises:
        SetupError: the solver is missing, or has failed. Earlier results are then as they were.
    """
    planned = plan_run(Path(deck), solver, cpus, runs_here=not dry_run, umat=umat)
    # Before the run, since a warning may explain why it fails.
    warn_of(planned.notes)
    if dry_run:
        return planned.command()
    planned.run(progress)
    return read(deck).with_notes(planned.notes)
