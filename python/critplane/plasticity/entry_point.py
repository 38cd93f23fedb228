"""One call of the real `umat` entry point, as a solver makes it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from critplane.errors import InputError
from critplane.plasticity.extension import check_input, fortran
from critplane.tensors import DIRECT_COMPONENTS, Floats


class Increment(NamedTuple):
    """What the UMAT returns, by Abaqus's names. `pnewdt` is below 1 if it asks for a smaller increment."""

    stress: Floats
    statev: Floats
    ddsdde: Floats
    pnewdt: float
    sse: float
    spd: float


def call_umat(
    props: ArrayLike,
    stress: ArrayLike,
    statev: ArrayLike,
    dstran: ArrayLike,
    drot: ArrayLike | None = None,
    *,
    temp: float = 0.0,
    dtemp: float = 0.0,
) -> Increment:
    """NTENS is the length of `stress`. Where a job would end through XIT, this raises."""
    constants, sigma, state, step = (np.array(values, dtype=float) for values in (props, stress, statev, dstran))
    ntens = len(sigma)
    if ntens not in DIRECT_COMPONENTS or step.shape != sigma.shape:
        raise InputError(f"NTENS must be 6, 4 or 3 in both STRESS and DSTRAN, not {ntens} and {len(step)}.")
    check_input(constants, len(state))
    ndi = DIRECT_COMPONENTS[ntens]
    ddsdde = np.zeros((ntens, ntens), order="F")
    # The UMAT writes into these, so they are arrays. Solvers pass a huge PNEWDT.
    sse, spd, pnewdt = np.zeros(()), np.zeros(()), np.array(1e36)
    thermal = np.zeros(()), np.zeros(ntens), np.zeros(ntens), np.zeros(())
    fortran().umat(
        *(sigma, state, ddsdde, sse, spd),
        *(np.zeros(()), *thermal),  # SCD, RPL, DDSDDT, DRPLDE, DRPLDT
        *(np.zeros(ntens), step),  # STRAN, DSTRAN
        *(np.zeros(2), 1.0, temp, dtemp, np.zeros(1), np.zeros(1)),  # TIME, DTIME, TEMP, DTEMP, PREDEF, DPRED
        *("PYTHON".ljust(80), ndi, ntens - ndi, ntens, len(state), constants, len(constants)),
        *(np.zeros(3), np.eye(3) if drot is None else drot, pnewdt),  # COORDS, DROT, PNEWDT
        *(1.0, np.eye(3), np.eye(3)),  # CELENT, DFGRD0, DFGRD1
        *(1, 1, 1, 1, np.ones(1, np.int32), 1),  # NOEL, NPT, LAYER, KSPT, JSTEP, KINC
    )
    return Increment(sigma, state, ddsdde, float(pnewdt), float(sse), float(spd))
