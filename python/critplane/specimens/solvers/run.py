"""SolverRun: a deck and the solver that is to run it. Running it does not read the result."""

import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from critplane.errors import InputError, chosen
from critplane.formats.abaqus.launcher import find_abaqus
from critplane.formats.deck import Deck, read_deck
from critplane.notes import Note, warning
from critplane.runtime.files import PathLike, existing_file
from critplane.specimens.arguments import check_counts
from critplane.specimens.decks.cards import Solver
from critplane.specimens.decks.writer import check_deck_name, written_for
from critplane.specimens.solvers.abaqus import prepare_abaqus, run_abaqus
from critplane.specimens.solvers.calculix import prepare_calculix, run_calculix, solver_folder
from critplane.specimens.solvers.status import TimeProgress
from critplane.spelling import argument


@dataclass(frozen=True, eq=False)
class SolverRun:
    """`umat` is a user's Fortran file, or None for our own."""

    deck: Deck
    solver: Solver
    cpus: int
    notes: tuple[Note, ...]
    umat: Path | None = None

    def run(self, progress: TimeProgress | None = None) -> Path:
        """Solve the deck, and return the result file."""
        run_solver = run_abaqus if self.solver is Solver.ABAQUS else run_calculix
        return run_solver(self.deck, self.cpus, progress, self.umat)

    def command(self) -> str:
        """Make the files that the solver needs, and return the command that solves the deck from its own folder."""
        prepare = prepare_abaqus if self.solver is Solver.ABAQUS else prepare_calculix
        words = prepare(self.deck, self.cpus, self.umat)
        return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def plan_run(
    file: Path, solver: str | None = None, cpus: int = 1, *, runs_here: bool = True, umat: PathLike | None = None
) -> SolverRun:
    """By default the solver is the one that the deck was written for. If it `runs_here`, that must be installed."""
    check_counts(cpus=cpus)
    check_deck_name(file)
    deck = read_deck(file)
    source = None if umat is None else existing_file(umat)
    if source and not deck.user_materials():
        raise InputError(f"{file}: has no *USER MATERIAL, so {source} would not be called.")
    dialect = next((candidate for candidate in Solver if written_for(candidate) in deck.text), None)
    if solver is None and dialect is not None and (not runs_here or dialect in installed_solvers()):
        solver = dialect
    program = choose_solver(solver)
    notes = []
    if dialect is not None and dialect is not program:
        cure = f"Write it again with {argument('solver', program.value)}."
        notes.append(warning("other-solver", f"{file} was written for {dialect.title_case}. {cure}"))
    return SolverRun(deck, program, cpus, tuple(notes), source)


def installed_solvers() -> list[Solver]:
    is_found = {Solver.ABAQUS: find_abaqus() is not None, Solver.CALCULIX: (solver_folder() / "ccx").is_file()}
    return [solver for solver in Solver if is_found[solver]]


def choose_solver(name: str | None) -> Solver:
    """The solver of that name; without a name, the one that is installed, Abaqus first."""
    if name is None:
        return next(iter(installed_solvers()), Solver.CALCULIX)
    return chosen("solver", name, {solver.value: solver for solver in Solver})
