"""Solve a deck with the UMAT, in the solver that is at hand."""

from pathlib import Path

from critplane.errors import InputError, SetupError, caution, unknown
from critplane.fe.calculix import run_calculix
from critplane.fe.cards import Solver
from critplane.fe.decks import check_deck_name, written_for
from critplane.fe.process import TimeProgress
from critplane.results.deck import read_deck


def choose_solver(name: str | None) -> Solver:
    """The one named; else CalculiX."""
    if name is None:
        return Solver.CALCULIX
    if name.lower() not in list(Solver):
        raise InputError(unknown("solver", name, list(Solver)))
    return Solver(name.lower())


def solve(file: Path, solver: str | None = None, cpus: int = 1, progress: TimeProgress | None = None) -> Path:
    """Returns the result file."""
    check_deck_name(file)
    deck, chosen = read_deck(file), choose_solver(solver)
    for other in Solver:
        if other is not chosen and written_for(other) in deck.text:
            caution(f"{file} was written for {other.title_case}. Write it again with --solver {chosen}.")
    if chosen is Solver.ABAQUS:
        raise SetupError("Run Abaqus yourself.")
    return run_calculix(deck, cpus, progress)
