"""SNSER's alpha (Yang and Sun 2022, Eq. 17), in a form that holds in any axes."""

import numpy as np

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.kernels.tube_axis import off_axis_stress
from critplane.fatigue.search import maximise
from critplane.histories.tensors import AS_MATRIX, HALF_SHEAR, Floats


def normal_energy_share(chunk: Chunk) -> Floats:
    """alpha = I_n / (I_n + I_s), with I_s = integral |w| dt and I_n = integral |sigma:eps - w| dt.

    Strain is measured from its time mean. w is the dot product of the shear stress and shear strain
    vectors on the plane across the "tube's axis" a, which minimises the integral of |P sigma P|^2,
    P = I - a a. On a tube that is its own axis, and w = tau gamma.
    """
    duration = chunk.durations[..., None]
    moments = chunk.stress.transpose(0, 2, 1) @ (duration * chunk.stress)
    axis = maximise(chunk, lambda planes: -off_axis_stress(moments, planes.point, planes.normals), 1e-3)[1]
    axis /= np.linalg.norm(axis, axis=1, keepdims=True)

    strain = chunk.strain - duration.transpose(0, 2, 1) @ chunk.strain
    to_traction = np.einsum("ijc,pj->pci", np.eye(6)[AS_MATRIX], axis)
    to_shear = to_traction - to_traction @ axis[:, :, None] * axis[:, None, :]
    shear_stress, shear_strain = chunk.stress @ to_shear, strain @ (2 * HALF_SHEAR[:, None] * to_shear)
    w = np.einsum("pti,pti->pt", shear_stress, shear_strain)
    rest = np.einsum("ptc,ptc->pt", chunk.stress, strain) - w
    normal, shear = (np.einsum("pt,pt->p", np.abs(part), duration[..., 0]) for part in (rest, w))
    alpha: Floats = np.divide(normal, normal + shear, out=np.ones(len(chunk)), where=normal + shear > 0)
    return alpha
