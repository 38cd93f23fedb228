"""Run a task with a user's UMAT in a child process, so that nothing in their code can take Python down."""

import os
import pickle
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from critplane.errors import SetupError
from critplane.plasticity.user_umat.compiler import COPY_NAME, XIT_STATUS
from critplane.plasticity.user_umat.entry import (
    CALLS,
    DONE,
    IS_IN_CALL,
    PULSE_SIZE,
    TIME,
    TOTAL,
    Compiled,
    Entry,
    UmatError,
)
from critplane.runtime.processes import run_and_follow
from critplane.runtime.threads import Progress
from critplane.tensors import Floats

Result = TypeVar("Result")

_RUNTIME_ERROR = "Fortran runtime error"
_LINES_SHOWN = 6
_BYTES_READ = 4000


def in_child(umat: Compiled, task: Callable[..., Result], *arguments: Any, progress: Progress | None = None) -> Result:
    """task(entry, *arguments), in another process. If the UMAT fails, the UmatError says how, without naming it."""
    with tempfile.TemporaryDirectory(prefix="critplane-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        (folder / "task").write_bytes(pickle.dumps((umat, task, arguments)))
        np.zeros(PULSE_SIZE).tofile(folder / "pulse")
        # What the UMAT printed before a crash must not be lost in a buffer.
        environment = {"GFORTRAN_UNBUFFERED_ALL": "1", "OPENBLAS_NUM_THREADS": "1"}
        if "PYTHONPATH" in os.environ:
            # The child works in another folder.
            environment["PYTHONPATH"] = os.pathsep.join(
                map(os.path.abspath, os.environ["PYTHONPATH"].split(os.pathsep))
            )
        watch = _watcher(folder, umat.timeout, progress)
        command = [sys.executable, "-m", __name__]
        status = run_and_follow(command, folder, folder / "printed", watch, dict(os.environ) | environment)
        if not (folder / "result").is_file():
            raise _failure(folder, status)
        result: Result | UmatError = pickle.loads((folder / "result").read_bytes())
    if isinstance(result, UmatError):
        raise result
    return result


def _watcher(folder: Path, timeout: float, progress: Progress | None) -> Callable[[], None]:
    last_call = -1.0
    since = time.monotonic()

    def watch() -> None:
        nonlocal last_call, since
        pulse = _pulse(folder)
        if progress and pulse[TOTAL]:
            progress(int(pulse[DONE]), int(pulse[TOTAL]))
        if pulse[CALLS] != last_call or not pulse[IS_IN_CALL]:
            last_call = pulse[CALLS]
            since = time.monotonic()
        elif time.monotonic() - since > timeout:
            error = UmatError(
                f"it hangs {_where(pulse)}: that call has not returned in {timeout:g} seconds.{_printed(folder)}"
            )
            error.has_hung = True
            raise error

    return watch


def _failure(folder: Path, status: int) -> Exception:
    pulse = _pulse(folder)
    printed = _printed(folder)
    if not pulse[CALLS]:
        return SetupError(f"The process for the UMAT could not start.{printed}")
    if status < 0:
        how = f"it crashed with {signal.Signals(-status).name} ({signal.strsignal(-status)})"
    elif status > 255 or _RUNTIME_ERROR in printed:
        how = "it crashed"
    else:
        how = "it called XIT" if status == XIT_STATUS else "it ran into a STOP"
    error = UmatError(f"{how} {_where(pulse)}.{printed}")
    error.ended_itself = "crashed" not in how
    return error


def _pulse(folder: Path) -> Floats:
    return np.fromfile(folder / "pulse")


def _where(pulse: Floats) -> str:
    return f"in call {pulse[CALLS]:.0f}, at time {pulse[TIME]:g}"


def _printed(folder: Path) -> str:
    """The last lines on the console, which is unit 6, and on unit 7, which is Abaqus's message file."""
    lines: list[str] = []
    for file in filter(Path.is_file, (folder / "fort.7", folder / "printed")):
        with file.open("rb") as stream:
            stream.seek(max(file.stat().st_size - _BYTES_READ, 0))
            text = stream.read(_BYTES_READ).decode(errors="replace").partition("Error termination. Backtrace")[0]
        text = text.replace(f"of file {COPY_NAME}", "of the UMAT")
        lines += [line.strip() for line in text.splitlines() if line.strip() not in ("", f"STOP {XIT_STATUS}")]
    return "".join([" It printed:", *(f"\n  {line}" for line in lines[-_LINES_SHOWN:])]) if lines else ""


def _serve() -> None:
    # Python would put off the signal until the UMAT returns, which one that hangs never does.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    umat, task, arguments = pickle.loads(Path("task").read_bytes())
    pulse = np.asarray(np.memmap("pulse", float, "r+"))
    try:
        with np.errstate(all="ignore"):
            result = task(Entry(umat, pulse), *arguments)
    except UmatError as error:
        result = error
    Path("result").write_bytes(pickle.dumps(result))


if __name__ == "__main__":
    _serve()
