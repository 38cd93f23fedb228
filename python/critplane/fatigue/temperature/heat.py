"""Heat: the temperatures of a chunk's points, and their extremes within each cycle."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from critplane.fatigue.kernels.counting.extremes import extremes_between, trees_of
from critplane.fatigue.kernels.counting.rainflow import Spans
from critplane.material.by_temperature import moduli_at
from critplane.material.material import Material
from critplane.tensors import Floats, Integers

CYCLE_TEMPERATURES = ("highest", "mean")
# Temperatures that differ by no more degrees than this differ by rounding.
STEADY_WITHIN = 1e-3


class Span(NamedTuple):
    """For each cycle: its `point` in the `record`, and the extremes of temperature between its start and its close."""

    record: "Record"
    point: Integers
    coldest: Floats
    hottest: Floats

    def take(self, rows: Integers) -> "Span":
        hottest = self.hottest[rows]
        coldest = hottest if self.coldest is self.hottest else self.coldest[rows]
        return Span(self.record, self.point[rows], coldest, hottest)


class Record:
    """The `temperature` (points, frames) of one history, held within the tables of its material.

    `extremes` are the coldest and the hottest of all. Unless `moduli_vary`, one E and one nu serve all frames.
    """

    def __init__(self, temperature: Floats, material: Material) -> None:
        given = material.temperatures
        self.temperature = np.ascontiguousarray(np.clip(temperature, given[0], given[-1]), float)
        self.coldest: Floats = self.temperature.min(axis=1)
        self.hottest: Floats = self.temperature.max(axis=1)
        self.varies_in_time = bool((self.hottest - self.coldest).max() > STEADY_WITHIN)
        if not self.varies_in_time:
            self.coldest = self.hottest
        self.extremes = float(self.coldest.min()), float(self.hottest.max())
        if self.extremes[1] - self.extremes[0] <= STEADY_WITHIN:
            self.coldest = self.hottest = np.full(len(temperature), self.extremes[1])
            self.extremes = self.extremes[1], self.extremes[1]
        self.material = material
        self.moduli_vary = self.extremes[0] < self.extremes[1] and any(table.elastic for table in material.temperature)
        self._trees = trees_of(self.temperature) if self.varies_in_time else None

    def between(self, point: Integers, start: Floats, end: Floats) -> Span:
        """From each place to a later one, in frames."""
        if self._trees is None:
            steady = self.hottest[point]
            return Span(self, point, steady, steady)
        places = (np.ascontiguousarray(each, float) for each in (start, end))
        coldest, hottest = extremes_between(self._trees, np.ascontiguousarray(point, np.int64), *places)
        return Span(self, point, coldest, hottest)


@dataclass(frozen=True, eq=False)
class Heat:
    """Where the points and frames of a chunk lie in a `record`.

    `span` is that of each point as one cycle. `places` (points, frames) are in the record's frames; None if the chunk
    has all of those.
    """

    span: Span
    places: Floats | None = None

    @classmethod
    def of(cls, record: Record) -> "Heat":
        return cls(Span(record, np.arange(len(record.hottest)), record.coldest, record.hottest))

    @property
    def record(self) -> Record:
        return self.span.record

    def at_points(self, points: Integers) -> "Heat":
        return Heat(self.span.take(points), None if self.places is None else self.places[points])

    def in_frames(self, frames: Integers, points: Integers) -> "Heat":
        """The temperatures of the frames that are left out still count."""
        rows = np.broadcast_to(frames, (len(points), frames.shape[-1]))
        return Heat(self.span.take(points), rows if self.places is None else self.places[points[:, None], rows])

    def as_pieces(self, points: Integers, places: Floats) -> "Heat":
        """Of a whole record. Each row of rising `places` is a cycle that lasts from its first to its last."""
        return Heat(self.record.between(self.span.point[points], places[:, 0], places[:, -1]), places)

    def of_cycles(self, points: Integers, spans: Spans, frames_per_sample: float = 1.0) -> Span:
        """For the cycles that rainflow has found in signals, each of which belongs to one of the `points`."""
        row = np.repeat(points, np.diff(spans.first))
        if not self.record.varies_in_time:
            return self.span.take(row)
        start = frames_per_sample * spans.start
        end = frames_per_sample * (spans.end + np.maximum(spans.beyond, 0))
        return self.record.between(self.span.point[row], self._in_record(row, start), self._in_record(row, end))

    def moduli(self) -> tuple[Floats, Floats]:
        """E and nu (points, frames)."""
        return moduli_at(self.record.material, self._temperature())

    def _temperature(self) -> Floats:
        if self.places is None:
            return np.asarray(self.record.temperature[self.span.point])
        places = self.places.ravel()
        point = np.repeat(self.span.point, self.places.shape[1])
        return self.record.between(point, places, places).hottest.reshape(self.places.shape)

    def _in_record(self, row: Integers, place: Floats) -> Floats:
        """Places among the chunk's own frames, which go round, as places among those of the record."""
        places = self.places
        if places is None:
            return place
        frame = place.astype(int)
        rounds_and_frames = (np.divmod(each, places.shape[1]) for each in (frame, frame + 1))
        before, after = (
            rounds * self.record.temperature.shape[1] + places[row, at] for rounds, at in rounds_and_frames
        )
        return np.asarray(before + (place - frame) * (after - before))
