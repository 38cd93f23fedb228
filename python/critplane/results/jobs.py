"""The files of a solved job: which result belongs to a deck, and whether it is that deck's."""

import hashlib
from pathlib import Path

from critplane.errors import InputError
from critplane.files import existing_file, head, write_text
from critplane.results.deck import Deck

# Copying a folder leaves its files' times this far apart, in any order.
_SAME_MOMENT = 1.0


def record_solved(deck: Deck) -> None:
    """Keep the digest of the deck as it was solved. Times alone miss a deck edited during the run."""
    write_text(_digest_file(deck), f"{_digest(deck)}\n")


def results_of(deck_file: Path) -> Path:
    """The newer of Abaqus's .odb and CalculiX's .dat. Abaqus writes a .dat too, which is a printout."""
    odb, dat = existing_file(deck_file).with_suffix(".odb"), deck_file.with_suffix(".dat")
    results = [odb] if odb.is_file() else []
    results += [dat] if dat.is_file() and b"Abaqus" not in head(dat) else []
    if not results:
        raise InputError(f"{deck_file}: has not been solved yet. Run: critplane solve {deck_file}")
    return max(results, key=lambda file: file.stat().st_mtime + (file == odb) * _SAME_MOMENT)


def refuse_stale(result: Path, deck: Deck) -> None:
    solved_at, record = result.stat().st_mtime, _digest_file(deck)
    newer = [file for file in deck.files if file.stat().st_mtime > solved_at + _SAME_MOMENT]
    # A record from before the result is not about it: somebody has run the solver by hand since.
    is_recorded = record.is_file() and record.stat().st_mtime >= solved_at
    if newer or (is_recorded and record.read_text(errors="replace").strip() != _digest(deck)):
        raise InputError(
            f"{result}: is older than its deck: {(newer or deck.files)[0].name} has changed since it was solved. "
            f"Solve it again: critplane solve {deck.files[0]}"
        )


def _digest_file(deck: Deck) -> Path:
    return deck.files[0].with_suffix(".solved")


def _digest(deck: Deck) -> str:
    return hashlib.sha256(deck.text.encode()).hexdigest()
