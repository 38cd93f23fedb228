"""Which temperatures count as one, and how they are named."""

from collections.abc import Iterable, Sequence

import numpy as np

from critplane.notes import Note, warning
from critplane.units import SAME_TEMPERATURE


def grouped(temperatures: Iterable[float]) -> list[list[float]]:
    """In rising order. They are split at their widest gaps, until no group spans more than SAME_TEMPERATURE.

    Even steps of just that size are each a group, as they are meant to be.
    """
    ordered = sorted(temperatures)
    if not ordered or ordered[-1] - ordered[0] <= SAME_TEMPERATURE:
        return [ordered] if ordered else []
    gaps = np.diff(ordered)
    cuts = np.flatnonzero(gaps >= min(gaps.max(), SAME_TEMPERATURE)) + 1
    if gaps.max() < SAME_TEMPERATURE:
        # Of equal gaps, the one nearest to the middle.
        cuts = cuts[[np.abs(cuts - len(ordered) / 2).argmin()]]
    return [group for part in np.split(ordered, cuts) for group in grouped(part.tolist())]


def filled_in(given: Sequence[float | None], names: Sequence[str], default: float) -> tuple[list[float], list[Note]]:
    """A test that names no temperature is at that of the others if they have but one, and else at the `default`."""
    groups = grouped(own for own in given if own is not None)
    assumed = float(np.median(groups[0])) if len(groups) == 1 else default
    lacking = [name for name, own in zip(names, given, strict=True) if own is None]
    notes = []
    if lacking and (len(groups) > 1 or abs(assumed - default) > SAME_TEMPERATURE):
        text = f"No temperature is given for {', '.join(lacking)}, so {degrees([assumed])} is assumed."
        notes.append(warning("assumed-temperature", f"{text} Give each its own in a column `temperature`."))
    return [assumed if own is None else own for own in given], notes


def degrees(temperatures: Iterable[float]) -> str:
    """Such as "20, 300 and 650 °C"."""
    *others, last = [f"{round(own, 1):g}" for own in temperatures]
    return f"{', '.join(others)} and {last} °C" if others else f"{last} °C"
