"""Single calls of a user's UMAT, through umat/user/bridge.f90. Only the child process makes them."""

import ctypes
from pathlib import Path
from typing import NamedTuple

import numpy as np

from critplane.errors import InputError
from critplane.tensors import DIRECT_COMPONENTS, Floats
from critplane.units import ROOM_TEMPERATURE

# The places in the array by which the parent process follows the calls.
CALLS, IS_IN_CALL, TIME, DONE, TOTAL = range(5)
PULSE_SIZE = 5

# As Abaqus passes it.
NO_CUTBACK = 1e36
# What lies beyond the last of PROPS is NaN.
ON_NAN = "Does it read more PROPS than it was given?"
# So many entries lie behind STATEV, to catch a UMAT that needs more than it was given.
_MARGIN = 500
_BEFORE_STATEV = 46
_NO_ROTATION = np.eye(3)


class UmatError(InputError):
    """A user's UMAT has failed. `ended_itself` says that it did so on purpose, by XIT or STOP."""

    ended_itself = False
    has_hung = False


class Compiled(NamedTuple):
    file: str
    library: Path
    props: tuple[float, ...]
    nstatv: int
    cmname: str
    timeout: float


class Point(NamedTuple):
    """What a solver keeps of a material point. `energies` are SSE, SPD and SCD."""

    stress: Floats
    strain: Floats
    statev: Floats
    energies: Floats
    time: float = 0.0
    temperature: float = ROOM_TEMPERATURE
    increments: int = 0


class Increment(NamedTuple):
    """The point after a call, and the DDSDDE and PNEWDT that came back."""

    point: Point
    tangent: Floats
    pnewdt: float

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.point.stress.sum() + self.tangent.sum()))

    @property
    def is_accepted(self) -> bool:
        return self.pnewdt >= 1 and self.is_finite


class Entry:
    """The UMAT's entry point, with buffers of its own. Each thread needs its own Entry."""

    def __init__(self, umat: Compiled, pulse: Floats) -> None:
        self.umat = umat
        self.pulse = pulse
        self._library = ctypes.CDLL(str(umat.library))
        self._counts = np.array([3, 3, umat.nstatv, len(umat.props), 1, 1, 1], np.intc)
        self._name = ctypes.create_string_buffer(umat.cmname.encode("ascii", "replace")[:80].ljust(80))
        self._given = np.r_[np.zeros(25), umat.props, 0.0]
        self._returned = np.zeros(_BEFORE_STATEV + umat.nstatv + _MARGIN)
        self._before = self._returned.copy()
        self._arguments = (_address(self._counts), self._name, _address(self._given))
        self._returned_at = _address(self._returned)

    def virgin(self, ntens: int = 6, temperature: float = ROOM_TEMPERATURE) -> Point:
        return Point(np.zeros(ntens), np.zeros(ntens), np.zeros(self.umat.nstatv), np.zeros(3), 0.0, temperature)

    def step(
        self, point: Point, dstran: Floats, dtime: float, dtemp: float = 0.0, drot: Floats = _NO_ROTATION, noel: int = 1
    ) -> Increment:
        """One call, with Abaqus's TEMP and DTEMP. NTENS is the length of `dstran`."""
        ntens = len(dstran)
        ndi = DIRECT_COMPONENTS[ntens]
        end_of_statev = _BEFORE_STATEV + self.umat.nstatv
        self._counts[:2] = ndi, ntens - ndi
        self._counts[4] = noel
        self._counts[6] = point.increments + 1
        given = self._given
        given[:16] = 0
        given[:4] = point.time, dtime, point.temperature, dtemp
        given[4 : 4 + ntens] = point.strain
        given[10 : 10 + ntens] = dstran
        given[16:25] = drot.T.flat
        before = self._before
        before[0] = NO_CUTBACK
        before[1:4] = point.energies
        before[4:10] = 0
        before[4 : 4 + ntens] = point.stress
        before[_BEFORE_STATEV:end_of_statev] = point.statev
        self._returned[:] = before

        self.pulse[:DONE] = self.pulse[CALLS] + 1, 1, point.time
        self._library.critplane_call_once(*self._arguments, self._returned_at)
        self.pulse[IS_IN_CALL] = 0

        if self._returned[end_of_statev:].any():
            needed = np.flatnonzero(self._returned)[-1] + 1 - _BEFORE_STATEV
            raise UmatError(f"it writes to STATEV({needed}), but NSTATV (*DEPVAR) is {self.umat.nstatv}.")
        if ntens < 6 and (self._returned[4 + ntens : 10].any() or self._returned[10 + ntens**2 : _BEFORE_STATEV].any()):
            raise UmatError(f"it writes beyond STRESS or DDSDDE when NTENS is {ntens}. Does a loop run to 6?")
        returned = self._returned[:end_of_statev].copy()
        after = Point(
            stress=returned[4 : 4 + ntens],
            strain=point.strain + dstran,
            statev=returned[_BEFORE_STATEV:],
            energies=returned[1:4],
            time=point.time + dtime,
            temperature=point.temperature + dtemp,
            increments=point.increments + 1,
        )
        return Increment(after, returned[10 : 10 + ntens**2].reshape(ntens, ntens).T, float(returned[0]))

    def changes_on_repeating(self, repeats: int) -> int:
        """Make the last call so many times more, without Python's lock. How often is the result another?"""
        changes = ctypes.c_int()
        results = (_address(self._before), self._returned_at)
        self.pulse[:TIME] = self.pulse[CALLS] + 1, 1
        self._library.critplane_count_changes(
            *self._arguments, *results, ctypes.byref(ctypes.c_int(repeats)), ctypes.byref(changes)
        )
        return changes.value


def _address(array: np.ndarray) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)
