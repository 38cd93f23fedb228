"""SNSER's alpha (Yang and Sun 2022, Eq. 17), in a form that holds in any axes."""

import numpy as np

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.kernels.tube_axis import off_axis_stress
from critplane.fatigue.search import maximise
from critplane.histories.tensors import HALF_SHEAR, Floats

_AS_MATRIX = [[0, 3, 4], [3, 1, 5], [4, 5, 2]]


def normal_energy_share(chunk: Chunk) -> Floats:
    """alpha = I_n / (I_n + I_s), with I_s = integral |w| dt and I_n = integral |sigma:eps - w| dt.

    Strain is measured from its time mean. w is the dot product of the shear stress and shear strain
    vectors on the plane across the "tube's axis" a, which minimises the integral of |P sigma P|^2,
    P = I - a a. On a tube that is its own axis, and w = tau gamma.
    """
    duration = _durations(chunk)[..., None]
    moments = chunk.stress.transpose(0, 2, 1) @ (duration * chunk.stress)
    axis = maximise(chunk, lambda planes: -off_axis_stress(moments, planes.point, planes.normals), 1e-3)[1]
    axis /= np.linalg.norm(axis, axis=1, keepdims=True)

    strain = chunk.strain - duration.transpose(0, 2, 1) @ chunk.strain
    to_traction = np.einsum("ijc,pj->pci", np.eye(6)[_AS_MATRIX], axis)
    to_shear = to_traction - to_traction @ axis[:, :, None] * axis[:, None, :]
    shear_stress, shear_strain = chunk.stress @ to_shear, strain @ (2 * HALF_SHEAR[:, None] * to_shear)
    w = np.einsum("pti,pti->pt", shear_stress, shear_strain)
    rest = np.einsum("ptc,ptc->pt", chunk.stress, strain) - w
    normal, shear = (np.einsum("pt,pt->p", np.abs(part), duration[..., 0]) for part in (rest, w))
    alpha: Floats = np.divide(normal, normal + shear, out=np.ones(len(chunk)), where=normal + shear > 0)
    return alpha


def _durations(chunk: Chunk) -> Floats:
    """Each frame's share of the closed cycle's time (points, frames), by the trapezoidal rule.

    The way back from the last frame to the first takes no time if the last only repeats the first.
    """
    frames = len(chunk.time)
    if frames < 3:
        return np.full((len(chunk), frames), 1 / frames)
    steps = np.diff(chunk.time) if chunk.time[-1] > chunk.time[0] else np.ones(frames - 1)
    first, last, gap = np.linalg.norm(chunk.stress[:, [1, -1, 0]] - chunk.stress[:, [0, -2, -1]], axis=-1).T
    way_back = np.where(gap > 0.25 * np.minimum(first, last), (steps[0] + steps[-1]) / 2, 0)
    durations = np.tile(np.append(steps, 0) + np.append(0, steps), (len(chunk), 1))
    durations[:, [0, -1]] += way_back[:, None]
    return np.asarray(durations / durations.sum(axis=1, keepdims=True))
