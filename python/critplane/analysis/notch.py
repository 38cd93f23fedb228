"""Notch corrections: the elastic-plastic stress and strain that an elastic result stands for.

Each repeats the frames as a block, from the unloaded state, and gives the block once it has settled.
"""

import math
from typing import Literal

import numpy as np

from critplane.errors import InputError
from critplane.fatigue.kernels import kernel
from critplane.histories.formed import Formed
from critplane.histories.histories import Histories, Index
from critplane.histories.tensors import AS_MATRIX, HALF_SHEAR, Floats, elastic_strain, stress_deviator, turned
from critplane.material.material import Material
from critplane.material.props import plasticity_of
from critplane.material.sections import Elastic
from critplane.plasticity.points import FIRST_SCALAR, STRAIN, STRESS, MaterialPoints

Notch = Literal["none", "neuber", "glinka", "incremental"]

_PLASTIC_STRAINS = np.geomspace(1e-7, 0.5, 140)
_MOST_BLOCKS, _MOST_ROWS = 12, 20000


def corrected(histories: Histories, material: Material, notch: Notch) -> Histories:
    if notch == "none":
        return histories
    curve, source, (E, nu) = notch_curve(material, notch), histories.bare(), (material.elastic.E, material.elastic.nu)

    def form(points: Index) -> tuple[Floats, Floats]:
        elastic = np.require(source.chunk(points)[0], np.float64, ["C", "W"])
        if not np.abs(elastic).max() < E:
            return elastic, np.full(elastic.shape, np.nan)  # assess names the fault.
        if notch == "incremental":
            stress, plastic = np.transpose([_on_the_umat(one, material, curve) for one in elastic], (1, 0, 2, 3))
        else:
            stress, plastic = _masing(
                elastic, curve[0], *(np.diff(np.diff(x) / np.diff(curve[0]), prepend=0) for x in curve[1:])
            )
        return stress, elastic_strain(stress, E, nu) + plastic

    return Formed(form, len(histories), histories.time, **histories.details())


def notch_curve(material: Material, notch: Notch) -> Floats:
    """Rows of the elastic von Mises stress, the part of it that yielding takes away, and the plastic strain.

    Neuber: elastic^2 = s^2 + E s ep.  Glinka: elastic^2 = s^2 + 2 E integral(s d ep).
    The curve is Ramberg and Osgood's (Sahadi and others, Eq. 1 and 10), or for "incremental" the UMAT's stable one.
    """
    plastic, E = _PLASTIC_STRAINS, material.elastic.E
    if notch == "incremental":
        model = plasticity_of(material)
        stress = model.Y0 + np.minimum(np.outer(plastic, model.zeta), 1) @ np.add(model.r0, model.r_sat)
    elif material.cyclic:
        stress = material.cyclic.K * plastic**material.cyclic.n
    else:
        raise InputError(
            f"--notch {notch} needs K and n under [cyclic] in '{material.name}'. critplane fit estimates them."
        )
    work = stress * plastic * (2 / (1 + material.cyclic.n) if notch == "glinka" and material.cyclic else 1)
    elastic = np.sqrt(stress**2 + E * work)
    return np.array([elastic, elastic - stress, plastic])


@kernel
def _masing(elastic: Floats, thresholds: Floats, relief: Floats, flow: Floats) -> tuple[Floats, Floats]:
    """Masing's loops with memory, as a sum of plays: each follows the elastic stress at the distance of its threshold.

    Stress ratios stay those of the elastic result, and plastic strain lies along the deviator (Hencky; Sahadi and
    others, Eq. 6 to 9).
    """
    points, frames, _ = elastic.shape
    stress, plastic, plays, gap = elastic.copy(), np.zeros(elastic.shape), np.empty((len(relief), 6)), np.empty(6)
    for p in range(points):
        plays[:], active = 0.0, 0
        for step in range(2 * frames):
            t = step % frames
            for k in range(len(relief)):
                for c in range(6):
                    gap[c] = elastic[p, t, c] - plays[k, c]
                direct = (gap[0] - gap[1]) ** 2 + (gap[1] - gap[2]) ** 2 + (gap[2] - gap[0]) ** 2
                mises = math.sqrt(direct / 2 + 3 * (gap[3] ** 2 + gap[4] ** 2 + gap[5] ** 2))
                if mises <= thresholds[k] and k >= active:
                    break
                active, share = max(active, k + 1), max(1 - thresholds[k] / max(mises, 1e-300), 0.0)
                for c in range(6):
                    plays[k, c] += share * gap[c]
                mean = (plays[k, 0] + plays[k, 1] + plays[k, 2]) / 3
                for c in range(6 if step >= frames else 0):
                    stress[p, t, c] -= relief[k] * plays[k, c]
                    plastic[p, t, c] += flow[k] * (1.5 * (plays[k, c] - mean) if c < 3 else 3 * plays[k, c])
    return stress, plastic


def _on_the_umat(elastic: Floats, material: Material, curve: Floats) -> tuple[Floats, Floats]:
    """The elastic surroundings act as a spring: stress = elastic stress - restraint C : plastic strain, in the surface.

    That is the UMAT with its modulus times the restraint, driven by the elastic strain over the restraint. The
    restraint is the one with which the largest cycle meets Neuber's rule.
    """
    path, model = stress_deviator(elastic), plasticity_of(material)
    if np.linalg.norm(path, axis=1).max() <= model.Y0:
        return elastic, np.zeros_like(elastic)
    far = path[np.linalg.norm(path - path[0], axis=1).argmax()]
    amplitude = np.linalg.norm(path - far, axis=1).max() / 2
    size = amplitude if amplitude > model.Y0 else np.linalg.norm(path, axis=1).max()
    restraint = float(np.interp(size, curve[0], curve[1] / curve[2])) / material.elastic.E
    E, nu = restraint * material.elastic.E, material.elastic.nu

    # The surface's normal is the direction with least traction. It becomes axis 3, whose stress is prescribed.
    axes = np.linalg.eigh(np.einsum("tij,tjk->ik", elastic[:, AS_MATRIX], elastic[:, AS_MATRIX]))[1].T[None, ::-1]
    local = turned(elastic[None], axes)
    goals, by_stress = elastic_strain(local, E, nu), np.arange(6) == 2
    goals[..., 2] = local[..., 2]
    point = MaterialPoints(material.model_copy(update={"elastic": Elastic(E=E, nu=nu)}), 1, by_stress, True, 1)
    p, spent = 0.0, 4 / model.gamma_p if model.Ysat and model.gamma_p else 0.0
    for block in range(int(np.clip(_MOST_ROWS // len(elastic), 2, _MOST_BLOCKS))):
        frames, reached = point.follow(goals)
        if reached[0] < len(elastic):
            raise InputError(
                f"An elastic stress of {size:.4g} MPa is beyond any notch correction. Is it a singularity?"
            )
        flow, p = frames[0, -1, FIRST_SCALAR] - p, frames[0, -1, FIRST_SCALAR]
        if flow < 1e-7 or (block >= 2 and p > spent):
            break
    stress, back = frames[..., STRESS], axes.transpose(0, 2, 1)
    plastic = (frames[..., STRAIN] - elastic_strain(stress, E, nu)) * HALF_SHEAR
    return turned(stress, back)[0], turned(plastic, back)[0] / HALF_SHEAR
