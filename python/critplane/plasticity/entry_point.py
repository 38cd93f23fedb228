"""One call of the real `umat` entry point, as a solver makes it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from critplane.errors import InputError
from critplane.histories.tensors import Floats
from critplane.plasticity.extension import check_input, fortran

_DIRECT_COMPONENTS = {6: 3, 4: 3, 3: 2}


class Increment(NamedTuple):
    """What the UMAT returns, by Abaqus's names. `pnewdt` is below 1 if it asks for a smaller increment."""

    stress: Floats
    statev: Floats
    ddsdde: Floats
    pnewdt: float
    sse: float
    spd: float


def call_umat(
    props: ArrayLike, stress: ArrayLike, statev: ArrayLike, dstran: ArrayLike, drot: ArrayLike | None = None
) -> Increment:
    """NTENS is the length of `stress`. Where a job would end through XIT, this raises."""
    constants, sigma, state, step = (np.array(values, dtype=float) for values in (props, stress, statev, dstran))
    ntens = len(sigma)
    if ntens not in _DIRECT_COMPONENTS or step.shape != sigma.shape:
        raise InputError(f"NTENS must be 6, 4 or 3 in both STRESS and DSTRAN, not {ntens} and {len(step)}.")
    check_input(constants, len(state))
    ndi, unit, zeros = _DIRECT_COMPONENTS[ntens], np.eye(3), np.zeros
    ddsdde, sse, spd, pnewdt = zeros((ntens, ntens), order="F"), zeros(()), zeros(()), np.array(1e36)
    fortran().umat(
        *(sigma, state, ddsdde, sse, spd, zeros(()), zeros(()), zeros(ntens), zeros(ntens), zeros(())),
        *(zeros(ntens), step, zeros(2), 1.0, 0.0, 0.0, zeros(1), zeros(1), "PYTHON".ljust(80)),
        *(ndi, ntens - ndi, ntens, len(state), constants, len(constants), zeros(3), unit if drot is None else drot),
        *(pnewdt, 1.0, unit, unit, 1, 1, 1, 1, np.ones(1, np.int32), 1),
    )
    return Increment(sigma, state, ddsdde, float(pnewdt), float(sse), float(spd))
