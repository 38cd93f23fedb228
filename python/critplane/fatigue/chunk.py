"""Chunk: the histories of a few hundred points, and what is derived from them, each on first use."""

from collections.abc import Callable, Hashable
from typing import Any, Generic, Self, TypeVar, overload

import numpy as np

from critplane.fatigue.kernels.ranges import single_precision
from critplane.histories.tensors import Floats

Value = TypeVar("Value")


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
    """Finite stress and strain (points, frames, 6), taken as one closed cycle."""

    def __init__(self, stress: Floats, strain: Floats, time: Floats) -> None:
        # One array type for the kernels, so that each is compiled once.
        self.stress: Floats = np.require(stress, np.float64, ["C", "W", "E"])
        self.strain: Floats = np.require(strain, np.float64, ["C", "W", "E"])
        self.time = time
        self._shared: dict[Hashable, Any] = {}

    def __len__(self) -> int:
        return len(self.stress)

    def shared(self, compute: Callable[["Chunk"], Value]) -> Value:
        """compute(self), worked out once for all the criteria that need it."""
        if compute not in self._shared:
            self._shared[compute] = compute(self)
        value: Value = self._shared[compute]
        return value

    def release(self) -> None:
        """Free the shared values now. They refer back to the chunk, so would wait for the collector."""
        self._shared.clear()

    @on_demand
    def stress_tensor(self) -> Floats:
        return single_precision(self.stress, 1.0, False)

    @on_demand
    def strain_tensor(self) -> Floats:
        return single_precision(self.strain, 0.5, True)
