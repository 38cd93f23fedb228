"""What can go wrong, and the wording that the messages share."""

import difflib
import inspect
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

Choice = TypeVar("Choice")


class InputError(ValueError):
    """The input cannot be used. The message names the file, the place and the cure."""


class OverloadError(InputError):
    """The material cannot carry a prescribed stress. ``reached`` holds the Histories up to there."""

    def __init__(self, message: str, reached: Any = None) -> None:
        super().__init__(message)
        self.reached = reached


class SetupError(RuntimeError):
    """A compiler or a solver is missing, or has failed."""


class CritplaneWarning(UserWarning):
    """A result was computed, but may mislead."""


class Caution(str):
    """A note that has also been raised as a warning."""


def caution(message: str) -> Caution:
    """Warn now, and return the note to store with the result."""
    package = str(Path(__file__).parent)
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CritplaneWarning, stacklevel=level)
    return Caution(message)


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.5) -> str | None:
    """The choice that `word` is likely a misspelling of."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[close[0]] if close else None


def unknown(kind: str, word: object, choices: Iterable[str]) -> str:
    """The message for a name that is not among the choices."""
    names = list(choices)
    guess = nearest(str(word), names)
    hint = f" Did you mean '{guess}'?" if guess else ""
    return f"unknown {kind} '{word}'.{hint} The choices are: {', '.join(names) or 'none'}."


def chosen(kind: str, name: str, choices: Mapping[str, Choice]) -> Choice:
    """The choice of that name, in any letter case."""
    for key, choice in choices.items():
        if key.lower() == str(name).strip().lower():
            return choice
    raise InputError(unknown(kind, name, choices))


@contextmanager
def concerning(source: object) -> Iterator[None]:
    """Start the message of bad input with the name of its file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
