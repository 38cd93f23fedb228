"""Gather a result frame by frame. A large one goes to disk as it comes, and is mapped from there."""

import tempfile
import weakref
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from critplane.errors import InputError
from critplane.histories.histories import Histories
from critplane.histories.sources import ALL, TEMPERATURE, Index
from critplane.runtime.files import failures_named
from critplane.tensors import Floats

# Of one array, in bytes.
MOST_IN_MEMORY = 1 << 25


class Series:
    """The frames of one array. All take the shape and the precision of the first."""

    def __init__(self) -> None:
        self._frames: list[Floats] = []
        self._scratch: IO[bytes] | None = None
        self._count = 0

    def add(self, frame: Floats) -> None:
        if self._count == 0:
            self._shape = frame.shape
            self._type = frame.dtype
        self._count += 1
        self._frames.append(frame.astype(self._type))
        if self._scratch is None and self._count * frame.nbytes > MOST_IN_MEMORY:
            # The system frees this file when the last array that is mapped from it goes. TMPDIR says where it lies.
            self._scratch = tempfile.TemporaryFile(prefix="critplane-")  # noqa: SIM115
            weakref.finalize(self, self._scratch.close)
        if self._scratch:
            with failures_named(f"a scratch file in {tempfile.gettempdir()}, which TMPDIR can move"):
                self._scratch.writelines(np.ascontiguousarray(held).data for held in self._frames)
                self._scratch.flush()
            self._frames.clear()

    def by_point(self) -> Floats:
        """The whole array, with the points first and then the frames."""
        if self._scratch is None:
            return np.array(self._frames).swapaxes(0, 1)
        mapped = np.memmap(self._scratch, self._type, "r+", shape=(self._count, *self._shape))
        return np.asarray(mapped).swapaxes(0, 1)


class Spool:
    """`keys` identify the points, and must be the same in every frame."""

    def __init__(self, file: Path) -> None:
        self.file = file
        self.time: list[float] = []
        self.step: list[Any] = []
        self.keys: NDArray[Any] = np.zeros(0)
        self._series: dict[str, Series] = {}

    def add(self, time: float, keys: NDArray[Any], fields: Mapping[str, Floats | None], step: Any = None) -> None:
        """`fields` has stress and strain (points, 6) in our convention, and any scalars of the state.

        The temperature is NaN in the frames that lack it. Whether that matters is settled once all is read.
        """
        given = {name: values for name, values in fields.items() if values is not None}
        if not self.time:
            self.keys = keys
            self._series = {name: Series() for name in given}
        if not np.array_equal(keys, self.keys):
            raise InputError(
                f"{self.file}: at time {time:g} there are results for {len(keys)} points, which are not the "
                f"{len(self.keys)} of the first frame. The file is cut short, or the mesh or the output changes."
            )
        if TEMPERATURE in given and TEMPERATURE not in self._series:
            self._series[TEMPERATURE] = Series()
            for _ in self.time:
                self._series[TEMPERATURE].add(np.full(len(keys), np.nan))
        if TEMPERATURE in self._series:
            given.setdefault(TEMPERATURE, np.full(len(keys), np.nan))
        if odd := given.keys() ^ self._series.keys():
            raise InputError(
                f"{self.file}: the {odd.pop()} is in some frames only; see time {time:g}. Is it cut short?"
            )
        for name, values in given.items():
            self._series[name].add(values)
        self.time.append(time)
        self.step.append(step)

    @property
    def has_strain(self) -> bool:
        return "strain" in self._series

    def histories(self, **details: Any) -> Histories:
        state = {name: series.by_point() for name, series in self._series.items()}
        stress, strain = state.pop("stress"), state.pop("strain", None)
        step = None if None in self.step else self.step
        return Histories(stress, strain, self.time, step=step, state=state, source=self.file, **details)

    def require_stress(self, cure: str) -> None:
        if "stress" not in self._series or not len(self.keys):
            raise InputError(f"{self.file}: holds no stress field. {cure}")


def respooled(
    histories: Histories, change: Callable[[Floats, Floats], tuple[Floats, Floats]], keep: Index = ALL
) -> Histories:
    """Some of the points, with each frame's stress and strain changed; one frame is in memory at a time."""
    kept = histories.select(points=keep)
    stresses = Series()
    strains = Series()
    for frame in range(len(kept.time)):
        stress, strain = change(*kept.frame(frame))
        stresses.add(stress)
        strains.add(strain)
    changed = Histories(stresses.by_point(), strains.by_point(), histories.time, **histories.details(keep))
    return changed.with_attributes(node_temperature=histories.node_temperature)
