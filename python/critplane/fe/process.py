"""Run a solver as a child process, follow its .sta file, and stop it if the user does."""

import re
import subprocess
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

# Called with the total time that the solver has reached, and the deck's end.
TimeProgress = Callable[[float, float], None]

_POLL_SECONDS = 0.25


def run_and_follow(
    command: Sequence[str], folder: Path, environment: Mapping[str, str], log: Path, watch: Callable[[], None]
) -> int:
    """Returns the exit status. Console output goes to `log`; `watch` is called a few times a second."""
    with log.open("wb") as stream:
        child = subprocess.Popen(
            command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, stdout=stream, stderr=subprocess.STDOUT
        )
        try:
            while True:
                try:
                    return child.wait(_POLL_SECONDS)
                except subprocess.TimeoutExpired:
                    watch()
        finally:
            child.kill()
            child.wait()


def time_reached(status_file: Path) -> float:
    """The total time of the last increment that converged. Both solvers mark a failed attempt with U."""
    text = status_file.read_text(errors="replace") if status_file.is_file() else ""
    times = re.findall(r"(?m)^(?: +\d+){4,6} +(\d*\.\d*(?:E[+-]\d+)?) ", text)
    return float(times[-1]) if times else 0.0
