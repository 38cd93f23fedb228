"""The incremental notch correction: the UMAT, held back by its elastic surroundings."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from critplane.errors import InputError
from critplane.material.by_temperature import moduli_at, strain_by_hooke
from critplane.material.material import Material, changed_at_each_temperature
from critplane.material.props import plasticity_of, stable_yield_stress
from critplane.material.sections import Elastic
from critplane.plasticity.points import STRAIN, STRESS, MaterialPoints
from critplane.plasticity.stability import hardening_is_spent, last_block_is_elastic, run_until_stable
from critplane.tensors import AS_MATRIX, HALF_SHEAR, Floats, elastic_strain, stress_deviator, turned

_FEWEST_BLOCKS = 3
# A block that is slow to settle is cut off at so many repeats, or at so many rows in all.
_MOST_BLOCKS = 12
_MOST_ROWS = 20000
# Non-proportional hardening counts as complete after this many decay lengths in p.
_DECAY_LENGTHS = 4


class Block(NamedTuple):
    """The last block (frames, 6). `change` is how far its stress is from that of the one before, for its range."""

    stress: Floats
    plastic_strain: Floats
    change: float


def on_the_umat(elastic: Floats, material: Material, curve: Floats) -> Block:
    """The elastic surroundings act as a spring: stress = elastic stress - restraint C : plastic strain, in the surface.

    That is the UMAT with its modulus times the restraint, driven by the elastic strain over the restraint.
    `elastic` is one point's stress (frames, 6), and `curve` that of notch_curve.
    """
    path = stress_deviator(elastic)
    yield_stress = stable_yield_stress(plasticity_of(material))
    if np.linalg.norm(path, axis=1).max() <= yield_stress:
        return Block(elastic, np.zeros_like(elastic), 0.0)
    spring = Elastic(E=_restrained_modulus(path, yield_stress, curve), nu=material.elastic.nu)
    return _held_back(elastic, material.model_copy(update={"elastic": spring}))


def on_the_heated_umat(
    elastic: Floats, temperature: Floats, material: Material, curve_of: Callable[[Material], Floats]
) -> Block:
    """As `on_the_umat`, through a changing temperature (frames,). `curve_of` gives an isothermal material's curve.

    The surroundings soften as the point does, so the restraint is one number. It is that of the temperature at which
    the stress is farthest beyond yield.
    """
    path = stress_deviator(elastic)
    tables = [material.at(each) for each in material.temperatures]
    yield_stresses = [stable_yield_stress(plasticity_of(table)) for table in tables]
    yield_stress = np.interp(temperature, material.temperatures, yield_stresses)
    overload = np.linalg.norm(path, axis=1) / yield_stress
    worst = overload.argmax()
    if overload[worst] <= 1:
        return Block(elastic, np.zeros_like(elastic), 0.0)
    hot = material.at(temperature[worst])
    restraint = _restrained_modulus(path, yield_stress[worst], curve_of(hot)) / hot.elastic.E

    def with_spring(table: Material) -> Material:
        spring = Elastic(E=restraint * table.elastic.E, nu=table.elastic.nu)
        return Material(name=table.name, T=table.T, elastic=spring, plasticity=table.plasticity)

    return _held_back(elastic, changed_at_each_temperature(material, with_spring), temperature)


def _held_back(elastic: Floats, spring: Material, temperature: Floats | None = None) -> Block:
    """`spring` is the material with its modulus times the restraint."""
    axes = _surface_axes(elastic)
    frames, change = _settled_block(turned(elastic[None], axes), spring, temperature)
    stress = frames[..., STRESS]
    back = axes.transpose(0, 2, 1)
    plastic = (frames[..., STRAIN] - _by_hooke(stress, spring, temperature)) * HALF_SHEAR
    return Block(turned(stress, back)[0], turned(plastic, back)[0] / HALF_SHEAR, change)


def _by_hooke(stress: Floats, material: Material, temperature: Floats | None) -> Floats:
    if temperature is None:
        return elastic_strain(stress, material.elastic.E, material.elastic.nu)
    return strain_by_hooke(stress, *moduli_at(material, temperature[None]))


def _restrained_modulus(path: Floats, yield_stress: float, curve: Floats) -> float:
    """That with which the largest cycle meets Neuber's rule; or the peak, if the cycle alone would not yield."""
    far = path[np.linalg.norm(path - path[0], axis=1).argmax()]
    amplitude = np.linalg.norm(path - far, axis=1).max() / 2
    size = amplitude if amplitude > yield_stress else np.linalg.norm(path, axis=1).max()
    return float(np.interp(size, curve[0], curve[1] / curve[2]))


def _surface_axes(elastic: Floats) -> Floats:
    """Rows (1, 3, 3), of which the last is the surface's normal: the direction with least traction."""
    matrices = elastic[:, AS_MATRIX]
    return np.asarray(np.linalg.eigh(np.einsum("tij,tjk->ik", matrices, matrices))[1].T[None, ::-1])


def _settled_block(elastic: Floats, material: Material, temperature: Floats | None) -> tuple[Floats, float]:
    """The frames of the block once it is elastic or the hardening is spent, and its `change` as in Block.

    The stress along axis 3, the surface's normal, is prescribed. The other components are driven by strain.
    """
    by_stress = np.arange(6) == 2
    goals = _by_hooke(elastic, material, temperature)
    goals[..., by_stress] = elastic[..., by_stress]
    if temperature is not None:
        goals = np.concatenate([goals, temperature[None, :, None]], axis=-1)
    rows = elastic.shape[1]
    model = plasticity_of(material)
    # The point starts cyclically hardened, so only the non-proportional hardening is left to develop.
    spent_at = _DECAY_LENGTHS / model.gamma_p if model.Ysat and model.gamma_p else 0.0
    point = MaterialPoints(material, 1, by_stress, hardened=True, threads=1)
    most_blocks = int(np.clip(_MOST_ROWS // rows, 2, _MOST_BLOCKS))
    response = run_until_stable(point, [goals] * most_blocks, hardening_is_spent(spent_at, _FEWEST_BLOCKS))
    if response.overloaded_point is not None:
        peak = np.linalg.norm(stress_deviator(elastic), axis=-1).max()
        raise InputError(f"An elastic stress of {peak:.4g} MPa is beyond any notch correction. Is it a singularity?")
    frames = response.blocks[-1]
    if last_block_is_elastic(response.blocks):
        return frames, 0.0
    stress = frames[..., STRESS]
    # The first block starts from the unloaded state, so the early frames of two would always differ.
    late_change = np.abs(stress - response.blocks[-2][..., STRESS])[:, rows // 2 :]
    return frames, float(late_change.max() / max(np.ptp(stress, axis=1).max(), 1.0))
