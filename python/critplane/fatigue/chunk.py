"""Chunk: the histories of a few hundred points, and what is derived from them, each on first use."""

from collections.abc import Callable, Hashable
from copy import copy
from typing import Any, Generic, Self, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from critplane.fatigue.kernels.packing import packed
from critplane.fatigue.kernels.peaks import stays_within
from critplane.fatigue.kernels.planes.ranges import single_precision
from critplane.fatigue.temperature.heat import Heat, Span
from critplane.material.by_temperature import strain_by_hooke
from critplane.material.sections import Elastic
from critplane.tensors import Floats, Integers, elastic_strain, strain_deviator, stress_deviator

Value = TypeVar("Value")

# A smaller change of strain, or of stress over the modulus, is a solver's noise. In steel it is 0.2 MPa.
STILL_STRAIN = 1e-6

TO_HYDROSTATIC = np.array([1, 1, 1, 0, 0, 0]) / 3
# (trace(T) I - T) / 2
_TO_LATERAL = (np.outer([1, 1, 1, 0, 0, 0], [1, 1, 1, 0, 0, 0]) - np.eye(6)) / 2


class on_demand(Generic[Value]):
    """functools.cached_property without the lock that, before Python 3.12, makes threads take turns."""

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...
    @overload
    def __get__(self, instance: object, owner: type) -> Value: ...
    def __get__(self, instance: object, owner: type) -> Self | Value:
        if instance is None:
            return self
        value = instance.__dict__[self._compute.__name__] = self._compute(instance)
        return value


class Chunk:
    """Finite ``stress`` and ``strain`` (points, frames, 6), each point taken as one closed cycle.

    The points of a chunk of reversals are pieces of a longer history: `whole` has that chunk, and each
    piece's point in it. `doubts` collects what criteria have to warn of. `twin` has the same points and frames
    under the magnified load of a rough surface, if that is known.

    A chunk has `heat` if its material has tables by temperature. Where the moduli then vary, Hooke's law takes those
    of each frame, and `elastic` only sets the scale of noise.
    """

    def __init__(
        self,
        stress: Floats,
        strain: Floats,
        time: Floats,
        elastic: Elastic,
        shear_range: str = "chord",
        whole: "tuple[Chunk, Integers] | None" = None,
        heat: Heat | None = None,
    ) -> None:
        self.stress: Floats = packed(stress)
        self.strain: Floats = packed(strain)
        self.time, self.elastic, self.shear_range, self.whole = time, elastic, shear_range, whole
        self.heat = heat
        self.doubts: set[str] = whole[0].doubts if whole else set()
        self.twin: Chunk | None = None
        self._shared: dict[Hashable, Any] = {}

    def __len__(self) -> int:
        return len(self.stress)

    def shared(self, compute: Callable[..., Value], *arguments: Hashable) -> Value:
        """compute(self, *arguments), worked out once for all the criteria that need it."""
        if (key := (compute, *arguments)) not in self._shared:
            self._shared[key] = compute(self, *arguments)
        value: Value = self._shared[key]
        return value

    def of_point(self, measure: Callable[..., Floats], *arguments: Hashable) -> Floats:
        """A measure of each point's whole history, such as its non-proportionality."""
        if self.whole is None:
            return self.shared(measure, *arguments)
        return self.whole[0].shared(measure, *arguments)[self.whole[1]]

    def magnified(self, roughness_factor: float) -> "Chunk":
        """Under the load over the factor. Without a `twin`, the values are taken to be proportional to the load."""
        if self.twin is None:
            stress = self.stress / roughness_factor
            strain = self.strain / roughness_factor
            self.twin = Chunk(stress, strain, self.time, self.elastic, self.shear_range, self.whole, self.heat)
        return self.twin

    def release(self) -> None:
        """Free the shared values now. They refer back to the chunk, so would wait for the collector."""
        self._shared.clear()
        if self.twin is not None:
            self.twin.release()

    def at_points(self, points: Integers) -> "Chunk":
        """Some of the points, for quantities on planes. Measures of a whole history are not carried over."""
        heat = self.heat and self.heat.at_points(points)
        return Chunk(self.stress[points], self.strain[points], self.time, self.elastic, self.shear_range, heat=heat)

    def in_frames(self, frames: Integers, points: Integers | None = None, *, as_pieces: bool = False) -> "Chunk":
        """All points or some, in the same frames or each in its own row of them, and the twin likewise.

        `as_pieces` of this chunk, they keep its measures of a whole history.
        """
        points = np.arange(len(self)) if points is None else points
        rows = frames + len(self.time) * points[:, None]
        stress = self.stress.reshape(-1, 6).take(rows, axis=0)
        strain = self.strain.reshape(-1, 6).take(rows, axis=0)
        time = np.arange(frames.shape[-1], dtype=float)
        heat = self.heat and self.heat.in_frames(frames, points)
        some = Chunk(stress, strain, time, self.elastic, self.shear_range, (self, points) if as_pieces else None, heat)
        if self.twin is not None:
            some.twin = self.twin.in_frames(frames, points, as_pieces=as_pieces)
        return some

    def with_span(self, span: Span) -> "Chunk":
        """The same cycles, to be rated at other temperatures. What has been worked out stays shared."""
        assert self.heat is not None
        other = copy(self)
        other.heat = Heat(span, self.heat.places)
        return other

    @property
    def span(self) -> Span:
        """The temperatures of each point as one cycle."""
        assert self.heat is not None
        return self.heat.span

    @property
    def varies_in_temperature(self) -> bool:
        """Does the temperature of any point change with time?"""
        return self.heat is not None and self.heat.record.varies_in_time

    @on_demand
    def moduli(self) -> tuple[Floats, Floats] | None:
        """E and nu (points, frames); None if `elastic` holds throughout."""
        return self.heat.moduli() if self.heat and self.heat.record.moduli_vary else None

    @on_demand
    def is_still(self) -> NDArray[np.bool_]:
        """A mask of the points that have no cycle: their stress and strain change by no more than noise."""
        return self.has_still_stress & stays_within(self.strain, STILL_STRAIN)

    @on_demand
    def has_still_stress(self) -> NDArray[np.bool_]:
        """The same for the stress alone. Its strain may yet change, with the moduli."""
        return stays_within(self.stress, STILL_STRAIN * self.elastic.E)

    @on_demand
    def stress_path(self) -> Floats:
        """The deviator as five-vectors whose length is the von Mises stress."""
        return stress_deviator(self.stress)

    @on_demand
    def strain_path(self) -> Floats:
        """The deviator as five-vectors whose length is the von Mises strain."""
        return strain_deviator(self.strain)

    @on_demand
    def elastic_strain(self) -> Floats:
        if self.moduli:
            return strain_by_hooke(self.stress, *self.moduli)
        return elastic_strain(self.stress, self.elastic.E, self.elastic.nu)

    @on_demand
    def plastic_strain(self) -> Floats:
        return self.strain - self.elastic_strain

    @on_demand
    def lateral_stress(self) -> Floats:
        """Its normal component on a plane is the mean of the normal stresses that lie in that plane."""
        return np.asarray(self.stress @ _TO_LATERAL)

    @on_demand
    def hydrostatic_stress(self) -> Floats:
        """As a tensor, whose normal component is the same on every plane."""
        return np.asarray((self.stress @ TO_HYDROSTATIC)[..., None] * (3 * TO_HYDROSTATIC))

    @on_demand
    def lateral_strain(self) -> Floats:
        return np.asarray(self.strain @ _TO_LATERAL)

    def tensor(self, name: str) -> Floats:
        """One of the histories above, as the kernels on planes take it."""
        return self.shared(_for_kernels, name)

    @on_demand
    def spans(self) -> Floats:
        """The share of the closed cycle's time from each frame to the next (points, frames).

        The way back from the last frame to the first takes no time if the last only repeats the first.
        """
        frames = len(self.time)
        if frames < 3:
            return np.full((len(self), frames), 1 / frames)
        steps = np.diff(self.time) if self.time[-1] > self.time[0] else np.ones(frames - 1)
        first, last, gap = np.linalg.norm(self.stress[:, [1, -1, 0]] - self.stress[:, [0, -2, -1]], axis=-1).T
        spans = np.tile(np.append(steps, 0.0), (len(self), 1))
        spans[:, -1] = np.where(gap > 0.25 * np.minimum(first, last), (steps[0] + steps[-1]) / 2, 0)
        return np.asarray(spans / spans.sum(axis=1, keepdims=True))

    @on_demand
    def durations(self) -> Floats:
        """Each frame's share of the time, by the trapezoidal rule."""
        return (self.spans + np.roll(self.spans, 1, axis=1)) / 2


def _for_kernels(chunk: Chunk, name: str) -> Floats:
    is_strain = name.endswith("strain")
    return single_precision(getattr(chunk, name), 0.5 if is_strain else 1.0, is_strain)
