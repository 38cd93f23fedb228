"""Run a deck in Abaqus/Standard, and tell from the job's own files how it went."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from critplane.errors import InputError, SetupError
from critplane.formats.abaqus.launcher import abaqus_environment, find_abaqus, licence_fault
from critplane.formats.deck import Deck
from critplane.formats.solved_decks import record_solved
from critplane.notes import warn_of
from critplane.runtime.backups import write_with_backups
from critplane.runtime.drafts import check_place
from critplane.runtime.processes import run_and_follow
from critplane.specimens.single_file import umat_source
from critplane.specimens.solvers.status import TimeProgress, end_time, time_reached, watcher
from critplane.spelling import argument

# Not umat.f, which may be the user's own.
USER_FILE = "critplane_umat.for" if sys.platform == "win32" else "critplane_umat.f"

_JOB_FILES = (".odb", ".sta", ".dat", ".msg", ".log", ".fil")
_RESULT_FILES = (".odb", ".dat", ".fil")


def prepare_abaqus(deck: Deck, cpus: int, umat: Path | None = None) -> list[str]:
    """Put our UMAT beside the deck, unless the user has one, and give the command to run in that folder."""
    file = deck.files[0]
    # On Windows the launcher is a batch file, so a shell reads the name.
    if not re.fullmatch(r"[A-Za-z0-9_][A-Za-z0-9_-]*", file.stem):
        raise InputError(f"{file}: Abaqus takes only letters, digits, _ and - in a job's name. Rename the deck.")
    user = [f"user={USER_FILE}"] if deck.user_materials() else []
    if umat is not None:
        relative = os.path.relpath(umat, file.parent)
        if not re.fullmatch(r"[\w./\\-]+", relative):
            raise InputError(f"{umat}: Abaqus would misread that name. Put it beside the deck, with a plain name.")
        user = [f"user={relative}"]
    elif user:
        # The warning cannot wait for the run, which may take hours or fail.
        warn_of(write_with_backups({file.with_name(USER_FILE): umat_source()}))
    job = [f"job={file.stem}", f"input={file.name}", *user, f"cpus={cpus}"]
    return [find_abaqus() or "abaqus", *job, "interactive", "ask_delete=OFF"]


def run_abaqus(deck: Deck, cpus: int, progress: TimeProgress | None, umat: Path | None = None) -> Path:
    file = deck.files[0]
    lock, status, log = (file.with_suffix(suffix) for suffix in (".lck", ".sta", ".console.log"))
    if find_abaqus() is None:
        raise SetupError(
            "Abaqus was not found. Put its launcher on the PATH, or set ABAQUS_BAT_PATH to it. For a cluster, "
            f"{argument('dry_run', True)} gives the command."
        )
    if lock.exists():
        raise SetupError(
            f"{lock}: the job is locked. If it is not running and no viewer has it open, delete that file."
        )
    for output in (log, *map(file.with_suffix, _JOB_FILES)):
        check_place(output, deck.files)
    command = prepare_abaqus(deck, cpus, umat)
    knows_end = _has_known_periods(deck)
    watch = watcher(deck, status, progress) if knows_end else None
    with _earlier_results_kept(file) as after_failure:
        try:
            run_and_follow(command, file.parent, log, watch, abaqus_environment())
        except KeyboardInterrupt:
            lock.unlink(missing_ok=True)  # It was our own job's.
            raise
        if "THE ANALYSIS HAS COMPLETED SUCCESSFULLY" not in _text(status):
            end = f" of {end_time(deck):g}" if knows_end else ""
            stopped = f"at time {time_reached(status):g}{end}" if status.exists() else "at the start"
            printed = _text(file.with_suffix(".dat")) + _text(file.with_suffix(".msg"))
            cause = failure_cause(_text(log) + _text(file.with_suffix(".log")), printed)
            raise SetupError(f"{file}: Abaqus stopped {stopped}. {cause}\nSee {log} and {after_failure}.")
    record_solved(deck)
    return file.with_suffix(".odb")


def _has_known_periods(deck: Deck) -> bool:
    """A step's period may be a *PARAMETER that only Abaqus can work out."""
    try:
        return bool(deck.step_ends())
    except InputError:
        return False


def failure_cause(console: str, printed: str) -> str:
    """The cause and the cure, from the console and from the .dat and .msg files."""
    if re.search(r"Problem during (compilation|linking)|(ifort|ifx).*(not recognized|not found)", console):
        first = re.search(r"(?im)^.*(error #\d+|error LNK|\berror:|undefined ref|not recognized|not found).*$", console)
        return (
            f"The compiler failed on the UMAT: {first[0].strip() if first else 'it gave no reason'}\nCheck Abaqus's "
            "compiler with `abaqus verify -user_std`. On Windows, start from the Intel oneAPI command prompt."
        )
    errors = [" ".join(found.split()) for found in re.findall(r"\*\*\*ERROR:?(.*(?:\n {6,}\S.*)*)", printed + console)]
    said = "".join(f"\n  {error}" for error in list(dict.fromkeys(errors))[:3])
    if re.search("TOO MANY ATTEMPTS|LESS THAN THE MINIMUM", said):
        cure = "Most often the load is more than the part can carry, or a support is missing"
        return f"It did not converge:{said}\n{cure}; otherwise allow a smaller increment."
    if said:
        return f"It said:{said}"
    if "lock file" in console.lower():
        return "The job is locked. If it is not running and no viewer has it open, delete its .lck file."
    last = next((line for line in console.splitlines() if "Abaqus Error" in line), None)
    return licence_fault(console) or f"It named no cause, and said: {last or console.strip()[-200:] or 'nothing'}"


@contextmanager
def _earlier_results_kept(deck: Path) -> Iterator[str]:
    """Abaqus deletes an earlier job's files as it starts. Set them aside, and put them back if it fails.

    Gives the pattern of the names that a failed job's own files then have.
    """
    files = [deck.with_suffix(suffix) for suffix in _JOB_FILES]
    aside = {file: file.replace(file.with_name(f".earlier-{file.name}")) for file in files if file.exists()}
    has_results = any(file.suffix in _RESULT_FILES for file in aside)
    try:
        yield str(deck.with_suffix(".failed.*" if has_results else ".*"))
    except BaseException:
        for file in files if has_results else ():
            if file.exists():
                file.replace(file.with_suffix(f".failed{file.suffix}"))
            if file in aside:
                aside.pop(file).replace(file)
        for earlier in aside.values():
            earlier.unlink()
        raise
    for earlier in aside.values():
        earlier.unlink()


def _text(file: Path) -> str:
    return file.read_text(errors="replace") if file.is_file() else ""
