"""Material points that the Fortran driver takes through rows of load, and that remember their state."""

import math

import numpy as np
from numpy.typing import NDArray

from critplane.material.material import Material
from critplane.material.props import depends_on_temperature, props, state_variables
from critplane.plasticity.extension import check_input, fortran
from critplane.runtime.threads import map_in_order, slices, thread_count
from critplane.tensors import Floats, Integers

# What one frame holds, as umat/python/api.f90 writes it. The scalars are those of STATE_SCALARS.
STRESS, STRAIN = slice(0, 6), slice(6, 12)
FIRST_SCALAR, FRAME_SIZE = 12, 16


class MaterialPoints:
    """Unloaded points of one material, under one choice of stress and strain control."""

    def __init__(
        self, material: Material, count: int, by_stress: NDArray[np.bool_], hardened: bool, threads: int | None
    ) -> None:
        self._props = np.array(props(material, hardened=hardened))
        nstatv = len(state_variables(material))
        check_input(self._props, nstatv)
        self._by_stress = by_stress.astype(np.int32)
        self._carried = np.zeros((count, FIRST_SCALAR + nstatv))
        self._threads = thread_count(threads)
        self._usual_temperature = material.T if depends_on_temperature(material) else None

    def follow(self, goals: Floats) -> tuple[Floats, Integers]:
        """Go through goals (points, rows, 6). Returns the frames, and how many each point reached.

        A goal may have the temperature as a seventh value. Without that, the points are at the material's own T.
        """
        count, rows, columns = goals.shape
        if columns == 6 and self._usual_temperature is not None:
            goals = np.concatenate([goals, np.full((count, rows, 1), self._usual_temperature)], axis=-1)
        goals = np.ascontiguousarray(goals, dtype=float)
        frames, reached = np.zeros((count, rows, FRAME_SIZE)), np.zeros(count, dtype=np.int32)
        follow_rows = fortran().critplane_api.follow_rows

        def follow_some(some: slice) -> None:
            follow_rows(
                self._props, self._by_stress, goals[some].T, self._carried[some].T, frames[some].T, reached[some]
            )

        # Several parts a thread, since points that yield cost far more than those that do not.
        parts = slices(count, math.ceil(count / (4 * self._threads)))
        list(map_in_order(follow_some, parts, self._threads))
        return frames, reached
