from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from critplane.cli.shared import options
from critplane.cli.shared.console import progress_bar, say


def solve(
    deck: Annotated[Path, Argument(help="The input deck.")],
    solver: options.SolverName = None,
    cpus: Annotated[int, Option(min=1, help="How many the solver may use.")] = 1,
    umat: Annotated[Path | None, Option(help="The Fortran source of a UMAT of your own, in place of ours.")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Print the command, for a cluster, and run nothing.")] = False,
) -> None:
    """Run a deck with the UMAT, and follow its progress."""
    from critplane.notes import warn_of
    from critplane.specimens.solvers.run import plan_run

    # Not cp.solve, which goes on to read the result: for an .odb that is slow.
    planned = plan_run(deck, solver, cpus, runs_here=not dry_run, umat=umat)
    warn_of(planned.notes)
    if dry_run:
        say(planned.command())
        say(f"Run it in {deck.parent.absolute()}", err=True)
        return
    with progress_bar(f"Solving {deck.name}") as progress:
        result = planned.run(progress)
    say(f"Solved: {result}\nNext: critplane life {deck} -m MATERIAL")
