"""The cycles that rainflow finds in a signal, or on planes."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from critplane.errors import InputError
from critplane.fatigue.chunk import STILL_STRAIN, Chunk, on_demand
from critplane.fatigue.counting.channels import Channel
from critplane.fatigue.kernels.counting import over_spans as walk
from critplane.fatigue.kernels.counting.covariance import path_covariances
from critplane.fatigue.kernels.counting.rainflow import Spans, count
from critplane.fatigue.kernels.counting.resolving import by_component, follows_hooke, of_largest_variance, resolved
from critplane.fatigue.planes.quantities import Planes
from critplane.fatigue.temperature.heat import Span
from critplane.tensors import Floats, Integers

# Without this, noise on equal peaks changes a life by 15 %.
CLOSING = 1e-4
# Single precision resolves a channel to about this share of the tensor's size.
NOISE = 3e-6
# A point is elastic if its plastic strain changes by less than this share of its strain.
_ELASTIC_WITHIN = 5e-5


@dataclass(frozen=True, eq=False)
class Cycles:
    """For each cycle: its range, its mean, 1 or 0.5, and the indices of its two turning points."""

    range: Floats
    mean: Floats
    count: Floats
    start: Integers
    turn: Integers


def rainflow(signal: ArrayLike, *, repeating: bool = True) -> Cycles:
    """Count a signal as ASTM E1049 does.

    A repeating signal is counted from its highest peak, so that all cycles close. One that happens once leaves
    half cycles.
    """
    values = np.require(signal, np.float64, ["C", "W"])
    if values.ndim != 1 or not values.size or not np.isfinite(values).all():
        raise InputError("A signal is a row of one or more finite numbers.")
    spans = count(values[None], np.zeros(1), 0.0, repeating, False)
    start, turn = (at % len(values) if repeating else at for at in (spans.start, spans.turn))
    return Cycles(spans.range, (values.take(start) + values.take(turn)) / 2, counts_of(spans), start, turn)


def counts_of(spans: Spans) -> Floats:
    return np.where(spans.beyond < 0, 0.5, 1.0)


def ranges_over(signals: Floats, spans: Spans) -> Floats:
    """The change of each signal between the turning points of its spans."""
    row = np.repeat(np.arange(len(signals)), np.diff(spans.first))
    frames = signals.shape[1]
    return np.asarray(np.abs(signals[row, spans.start % frames] - signals[row, spans.turn % frames]), spans.range.dtype)


def per_signal(reduce: np.ufunc, values: Floats, spans: Spans) -> Floats:
    """The sum or the maximum over each signal's cycles; 0 where there are none."""
    has_cycles, totals = np.diff(spans.first) > 0, np.zeros(len(spans.first) - 1)
    if values.size:
        totals[has_cycles] = reduce.reduceat(values, spans.first[:-1][has_cycles])
    return totals


class CountedPlanes(Planes):
    """The cycles of a channel on planes (rows, 3) of the points `point`.

    A channel of shear is resolved along `direction`. The channel is `along` . T `normal`, for its tensor T. Every
    quantity is taken over a cycle's whole span, inner cycles included (Langlais and others), but for the range of a
    counted normal or shear component, which is that of its turning points.
    """

    # A shear range that is not counted is the longest chord, and not the range along the direction.
    _TAKES_CHORDS = True

    def __init__(
        self, chunk: Chunk, point: Integers, normal: Floats, direction: Floats, channel: Channel, repeating: bool
    ) -> None:
        self._chunk = chunk
        self._channel = channel
        self._point = np.ascontiguousarray(point, np.int64)
        self.normal = np.ascontiguousarray(normal, float)
        self.direction = np.ascontiguousarray(direction, float)
        self.along = self.normal if channel.component == "normal" else self.direction
        if channel.component == "variance":
            covariances = chunk.of_point(covariances_of, channel.tensor)
            self.along, self.direction = of_largest_variance(covariances, self._point, self.normal, self.direction)
        noise = NOISE * chunk.shared(_size, channel.tensor)[point]
        self.spans = count(self._signals(), noise, CLOSING, repeating, True)
        # A solver's noise is no cycle, whatever a formula would make of its mean stress.
        self.is_noise = self.spans.range < STILL_STRAIN * (chunk.elastic.E if channel.tensor == "stress" else 1)
        self._tables: dict[Hashable, Floats] = {}

    def magnified(self, roughness_factor: float) -> Self:
        """The cycles between the same frames, under the load over the roughness factor."""
        # Not a copy, which would keep the quantities that have been worked out.
        twin = object.__new__(type(self))
        vars(twin).update({name: vars(self)[name] for name in ("_point", "_channel", "normal", "direction", "along")})
        twin._chunk = self._chunk.magnified(roughness_factor)
        twin._tables = {}
        twin.spans = self.spans._replace(range=ranges_over(twin._signals(), self.spans))
        return twin

    @on_demand
    def span(self) -> Span:
        """The temperatures of each cycle."""
        assert self._chunk.heat is not None
        return self._chunk.heat.of_cycles(self._point, self.spans)

    def of_point(self, measure: Callable[..., Floats], *arguments: Hashable) -> Floats:
        of_signals = self._chunk.of_point(measure, *arguments)[self._point].astype(np.float32)
        return np.repeat(of_signals, np.diff(self.spans.first))

    def _signals(self) -> Floats:
        return resolved(self._chunk.shared(_by_component, self._channel.tensor), self._point, self.normal, self.along)

    def _table(self, second: str = "stress", chords: bool = False, product: bool = False) -> Floats:
        """What `over_spans` finds for the stress and a `second` tensor."""
        if self._channel.component == "variance":
            # A criterion of several ranges is likely to ask for these too, and one walk is quicker than two.
            chords = True
            second = self._channel.tensor if second == "stress" else second
        second = "elastic_strain" if second == "stress" else second
        key = second, chords, product
        if key not in self._tables:
            tensors = self._chunk.shared(_with_stress, second)
            on = (self._point, self.normal, self.direction)
            self._tables[key] = walk.over_spans(tensors, *on, self.spans, chords, product)
        return self._tables[key]

    def _extremes(self, tensor: str) -> tuple[Floats, Floats]:
        if tensor == "hydrostatic_stress":
            return self._table()[walk.LOW_TRACE] / 3, self._table()[walk.HIGH_TRACE] / 3
        low, high = (walk.LOW, walk.HIGH) if tensor == "stress" else (walk.SECOND_LOW, walk.SECOND_HIGH)
        return self._table(tensor)[low], self._table(tensor)[high]

    def _normal_range(self, tensor: str) -> Floats:
        return self.spans.range if self._channel == (tensor, "normal") else super()._normal_range(tensor)

    def _shear_range(self, tensor: str) -> Floats:
        if self._channel == (tensor, "shear"):
            return self.spans.range
        row = walk.SHEAR_RANGE if tensor == "stress" else walk.SECOND_SHEAR_RANGE
        return np.asarray(self._table(tensor, self._TAKES_CHORDS)[row])

    def _peaks(self) -> tuple[Floats, Floats]:
        square = self._table(product=True)[walk.PEAK]
        return self.max_shear_stress, np.copysign(np.sqrt(np.abs(square)), square)

    @on_demand
    def max_shear_stress(self) -> Floats:
        """tmax, without the walk that its product with the normal stress needs"""
        return np.asarray(np.sqrt(self._table()[walk.PEAK]))


class MainChannelAlone(CountedPlanes):
    """The cycles of a plane rule's channel: without the normal components if that is shear, else without the shear.

    Shear is taken along the counted direction alone, so that the damage, and with it the rule's plane, does not jump.
    """

    _TAKES_CHORDS = False

    def _extremes(self, tensor: str) -> tuple[Floats, Floats]:
        return super()._extremes(tensor) if self._is_normal else (self._zeros, self._zeros)

    def _normal_range(self, tensor: str) -> Floats:
        return super()._normal_range(tensor) if self._is_normal else self._zeros

    def _shear_range(self, tensor: str) -> Floats:
        return self._zeros if self._is_normal else super()._shear_range(tensor)

    def _peaks(self) -> tuple[Floats, Floats]:
        return self.max_shear_stress, self._zeros

    @on_demand
    def max_shear_stress(self) -> Floats:
        """tmax"""
        return self._zeros if self._is_normal else super().max_shear_stress

    @property
    def _is_normal(self) -> bool:
        return self._channel.component == "normal"

    @property
    def _zeros(self) -> Floats:
        return np.zeros_like(self.spans.range)


def covariances_of(chunk: Chunk, tensor: str) -> Floats:
    """The covariance (points, 6, 6) of a tensor's components, over the length of its path."""
    return path_covariances(chunk.shared(_by_component, tensor))


def _by_component(chunk: Chunk, tensor: str) -> Floats:
    return by_component(chunk.tensor(tensor))


def _size(chunk: Chunk, tensor: str) -> Floats:
    values = chunk.tensor(tensor).reshape(len(chunk), -1)
    return np.asarray(np.maximum(values.max(axis=1), -values.min(axis=1)), float)


def _with_stress(chunk: Chunk, second: str) -> walk.Tensors:
    stress = chunk.tensor("stress")
    elastic = chunk.elastic
    if second == "elastic_strain" and not chunk.moduli:
        return walk.Tensors(stress, stress, np.ones(len(chunk), bool), elastic.G, elastic.nu)
    is_elastic = np.zeros(len(chunk), bool)
    if second == "strain" and not chunk.moduli:
        within = _ELASTIC_WITHIN * chunk.shared(_size, "strain")
        is_elastic = follows_hooke(stress, chunk.tensor("strain"), elastic.E, elastic.nu, within)
    return walk.Tensors(stress, chunk.tensor(second), is_elastic, elastic.G, elastic.nu)
