"""LoadPath: what is prescribed on a material point, row by row."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from critplane.errors import InputError, unknown
from critplane.limits import MOST_ROWS_OF_ALL_POINTS, check_count
from critplane.spelling import argument
from critplane.tensors import COMPONENTS, Floats
from critplane.units import ABSOLUTE_ZERO

Channels = Mapping[str, ArrayLike]

# Small-strain plasticity has long ceased to hold here, and per cent is the likely cause.
_LARGEST_STRAIN = 1.0


@dataclass(frozen=True, eq=False)
class LoadPath:
    """Prescribed ``values`` (points, rows, 6): a stress where ``by_stress`` is true, else a strain.

    A path that is a block of several cycles gives their length as ``rows_per_cycle``. ``temperature`` is
    (points, rows), in degrees Celsius; strains are then the mechanical ones.
    """

    values: Floats
    by_stress: NDArray[np.bool_]
    time: Floats
    rows_per_cycle: int | None = None
    temperature: Floats | None = None

    @property
    def goals(self) -> Floats:
        """The values, with the temperature as a seventh if there is one."""
        if self.temperature is None:
            return self.values
        return np.concatenate([self.values, self.temperature[..., None]], axis=-1)

    def at_temperature(self, temperature: ArrayLike) -> "LoadPath":
        """The same load at a temperature: one number, or an array (rows,) or (points, rows)."""
        if self.temperature is not None:
            raise InputError(f"The path has temperatures of its own, so {argument('temperature')} does not apply.")
        given = _numbers("temperature", temperature)
        if given.size and given.min() < ABSOLUTE_ZERO:
            raise InputError(f"A temperature of {given.min():g} degrees Celsius is below absolute zero.")
        points, rows, _ = self.values.shape
        if given.ndim == 2 and points == 1:
            points = max(len(given), 1)
        if given.shape not in ((), (rows,), (1, rows), (points, rows)):
            raise InputError(
                f"temperature has the shape {given.shape}, but the load has {rows} rows and {points} point(s). "
                "Give one number, or one for each row."
            )
        values = np.broadcast_to(self.values, (points, rows, 6))
        return replace(self, values=values, temperature=np.broadcast_to(given, (points, rows)))

    def closed(self) -> "LoadPath":
        """The path as one cycle: if the last row is not the first, go straight back to it."""
        goals = self.goals
        gap = np.abs(goals[:, -1] - goals[:, 0])
        if len(self.time) > 1 and (gap <= 1e-9 * np.abs(goals).max(axis=1)).all():
            return self
        pause = np.median(np.diff(self.time)) if len(self.time) > 1 else 1.0
        rows = np.append(np.arange(len(self.time)), 0)
        time = np.append(self.time, self.time[-1] + pause)
        temperature = None if self.temperature is None else self.temperature[:, rows]
        return LoadPath(self.values[:, rows], self.by_stress, time, temperature=temperature)


def load_path(strain: Channels | None, stress: Channels | None, time: ArrayLike | None = None) -> LoadPath:
    """Gather arrays (rows,) or (points, rows) by component. One that is not named is stress-free."""
    strains, stresses = _channels("strain", strain), _channels("stress", stress)
    if both := sorted(strains.keys() & stresses.keys()):
        raise InputError(f"Component {both[0]} is prescribed both as a strain and as a stress. Choose one.")
    channels = strains | stresses
    if not channels:
        raise InputError("Nothing is prescribed. Give a path, or strain={'11': ...} or stress={'11': ...}.")
    shapes = {name: values.shape for name, values in channels.items()}
    row_counts = {shape[-1] for shape in shapes.values() if shape}
    point_counts = {shape[0] for shape in shapes.values() if len(shape) == 2} - {1}
    if len(row_counts) != 1 or len(point_counts) > 1 or 0 in row_counts | point_counts:
        raise InputError(f"The components need the same numbers of rows and points, but have shapes {shapes}.")
    for name, values in strains.items():
        if (peak := np.abs(values).max()) > _LARGEST_STRAIN:
            raise InputError(f"Strain {name} reaches {peak:g}. Strains are plain fractions: 0.4 % is 0.004.")
    rows = row_counts.pop()
    check_count(max(point_counts, default=1) * rows, MOST_ROWS_OF_ALL_POINTS, "rows of all points", "The load")
    table = np.zeros((max(point_counts, default=1), rows, 6))
    for name, values in channels.items():
        table[..., COMPONENTS.index(name)] = values
    by_stress = np.array([name not in strains for name in COMPONENTS])
    return LoadPath(table, by_stress, np.arange(rows, dtype=float) if time is None else np.asarray(time, float))


def _channels(kind: str, given: Channels | None) -> dict[str, Floats]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{kind} must name its components, as in {kind}={{'11': values, '12': values}}.")
    channels = {}
    for name, values in (given or {}).items():
        if str(name) not in COMPONENTS:
            raise InputError(unknown(f"{kind} component", name, COMPONENTS))
        channels[str(name)] = _numbers(f"{kind} {name}", values)
    return channels


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers.") from None
    if array.ndim > 2:
        raise InputError(f"{name} must have the shape (rows,) or (points, rows), not {array.shape}.")
    if not np.isfinite(array).all():
        row = np.nonzero(~np.isfinite(np.atleast_1d(array)))[-1][0]
        raise InputError(f"{name} is not a finite number in row {row}.")
    return array
