"""The files of a solved job: which result belongs to a deck, and whether it is that deck's."""

import hashlib
from pathlib import Path

from critplane.errors import InputError
from critplane.formats.deck import Deck, read_deck
from critplane.notes import Note, warning
from critplane.runtime.drafts import write_text
from critplane.runtime.files import existing_file, head
from critplane.runtime.guard import note_inputs

# Copying a folder leaves its files' times this far apart, in any order.
_SAME_MOMENT = 1.0
_JOB_FILES = (".inp", ".odb", ".dat", ".fil", ".frd", ".sta", ".solved")


def record_solved(deck: Deck) -> None:
    """Keep the digest of the deck as it was solved. Times alone miss a deck edited during the run."""
    write_text(_digest_file(deck), f"{_digest(deck)}\n")


def job_files_of(file: Path) -> list[Path]:
    """The files of the solver's job to which a deck or a result belongs; none for a file of another kind."""
    return [file.with_suffix(suffix) for suffix in _JOB_FILES] if file.suffix.lower() in _JOB_FILES else []


def results_of(deck_file: Path) -> Path:
    """The fullest result of the latest run. Abaqus writes a .dat too, which is a printout."""
    files = [existing_file(deck_file).with_suffix(suffix) for suffix in (".odb", ".dat", ".fil", ".frd")]
    results = [file for file in files if file.is_file() and (file.suffix != ".dat" or _holds_stresses(file))]
    if not results:
        raise InputError(
            f"{deck_file}: has not been solved yet. Call cp.solve on it, or run: critplane solve {deck_file}"
        )
    by_abaqus = max(results, key=lambda file: file.stat().st_mtime).suffix in (".odb", ".fil")
    return next(file for file in results if (file.suffix in (".odb", ".fil")) == by_abaqus)


def _holds_stresses(dat: Path) -> bool:
    with dat.open("rb") as stream:
        return b"Abaqus" not in head(dat) and any(line.lstrip().startswith(b"stresses (elem") for line in stream)


def checked_deck(result: Path) -> Deck | None:
    """The deck beside a result, if there is one. Refuses a result that is not that deck's, or whose job failed."""
    note_inputs(job_files_of(result))
    status = result.with_suffix(".sta")
    if status.is_file() and "HAS NOT BEEN COMPLETED" in status.read_text(errors="replace"):
        raise InputError(f"{result}: its job failed half-way. To use what there is, move {status.name} away.")
    file = result.with_suffix(".inp")
    if not file.is_file():
        return None
    deck = read_deck(file)
    _refuse_stale(result, deck)
    return deck


def on_later_failure(result: Path) -> list[Note]:
    """A failed run keeps the earlier result. With another UMAT and the same deck, nothing else would show that."""
    log = result.with_suffix(".failed.log") if job_files_of(result) else None
    if log is None or not log.is_file() or log.stat().st_mtime < result.stat().st_mtime:
        return []
    return [warning("later-run-failed", f"{result}: is from an earlier run. The latest failed: see {log.name}.")]


def _refuse_stale(result: Path, deck: Deck) -> None:
    solved_at = result.stat().st_mtime
    record = _digest_file(deck)
    newer = [file for file in deck.files if file.stat().st_mtime > solved_at + _SAME_MOMENT]
    # A record from before the result is not about it: somebody has run the solver by hand since.
    is_recorded = record.is_file() and record.stat().st_mtime >= solved_at
    if newer or (is_recorded and record.read_text(errors="replace").strip() != _digest(deck)):
        raise InputError(
            f"{result}: is older than its deck: {(newer or deck.files)[0].name} has changed since it was solved. "
            f"Solve it again, by cp.solve or by: critplane solve {deck.files[0]}"
        )


def _digest_file(deck: Deck) -> Path:
    return deck.files[0].with_suffix(".solved")


def _digest(deck: Deck) -> str:
    return hashlib.sha256(deck.text.encode()).hexdigest()
