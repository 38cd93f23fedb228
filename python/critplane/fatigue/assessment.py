"""Assessment: what one criterion found."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane.notes import Note, distinct
from critplane.tensors import Floats, Integers


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessment:
    """The life of every point by one criterion, and how it was found.

    Attributes:
        life: (points,), in `unit`, by default repeats of the frames; infinite where nothing is damaged.
        parameter: (points,), the criterion's parameter on the critical plane; if counted, the largest cycle's.
        normal: (points, 3), that plane's unit normal, in the axes of the histories; zero if there is no plane.
        safety_factor: (points,), the parameter at the fatigue limit over this one; None but for stress criteria.
        criterion, plane, count: the names of the criterion, the plane rule and the counting method.
            Like the constants, they are those of the worst point if the points differ.
        screened: (points,), those to which a job gave a quicker life than the full one; None if there are none.
        constants: every constant that was used, by its symbol.
        notes: each estimate, assumption and warning.
        design_life: (points,), the life at a job's `survival`, `confidence` and `damage_sum`; None without those.
        temperature: (points,), in degrees Celsius, that of the curve of each point's most damaging cycle; None if the
            histories have no temperature.
    """

    life: Floats
    parameter: Floats
    normal: Floats
    safety_factor: Floats | None
    criterion: str
    plane: str
    count: str
    unit: str
    screened: NDArray[np.bool_] | None = None
    constants: Mapping[str, float | str]
    notes: tuple[Note, ...]
    design_life: Floats | None = None
    temperature: Floats | None = None

    @property
    def damage(self) -> Floats:
        """(points,), the damage of one unit of life: 1 / life."""
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / self.life

    @property
    def is_screened(self) -> NDArray[np.bool_]:
        """(points,), `screened` as a mask even where that is None."""
        return np.zeros(len(self.life), bool) if self.screened is None else self.screened

    @property
    def worst(self) -> int:
        """The index of the point with the shortest life."""
        return int(self.life.argmin())

    def at_points(self, points: Integers) -> "Assessment":
        """The assessment of some of the points, which may be named more than once."""
        return replace(self, **{name: values[points] for name, values in self._arrays().items()})

    def updated(self, points: Integers, other: "Assessment") -> "Assessment":
        """A new assessment in which some points have the values of `other`, with the notes of both."""
        arrays: dict[str, Any] = {name: values.copy() for name, values in self._arrays().items()}
        if self.screened is not None or other.screened is not None:
            arrays["screened"] = self.is_screened.copy()
            other = replace(other, screened=other.is_screened)
        for name, values in other._arrays().items():
            arrays[name][points] = values
        governing = other if arrays["life"].argmin() in points else self
        return replace(governing, **arrays, notes=distinct([*self.notes, *other.notes]))

    def reassessed(self, points: Integers, other: "Assessment") -> "Assessment":
        """As `updated`, for points that have been assessed before. What was said of their temperatures stands."""
        if self.temperature is None:
            return self.updated(points, other)
        # Other temperatures give other estimates, each of which would be told of anew.
        told = {note.code for note in self.notes if not note.is_warning}
        news = [note for note in other.notes if note.code not in told and not note.code.startswith("temperature")]
        return self.updated(points, replace(other, notes=tuple(news)))

    def _arrays(self) -> dict[str, Any]:
        return {name: values for name, values in vars(self).items() if isinstance(values, np.ndarray)}

    def __repr__(self) -> str:
        return f"<Assessment: {self.criterion}, {len(self.life)} points, shortest life {self.life.min():.4g}>"
