"""A notch correction as a Source: the elastic-plastic stress and strain that an elastic result stands for.

Each correction repeats the frames as a block, from the unloaded state, and gives the block once it has settled.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from critplane.errors import InputError, SetupError
from critplane.fatigue.kernels.packing import all_within, packed
from critplane.histories.histories import Histories
from critplane.histories.sources import ALL, TEMPERATURE, Block, Index, KeepsTemperature, unknown_strain
from critplane.histories.temperatures import has_temperature
from critplane.material.by_temperature import moduli_at, strain_by_hooke, with_finer_tables
from critplane.material.estimates import with_plasticity
from critplane.material.material import Material
from critplane.material.props import plasticity_of, stable_yield_stress
from critplane.notes import Note
from critplane.plasticity.extension import fortran
from critplane.plasticity.notch import incremental
from critplane.plasticity.notch.hot_loops import HotLoops
from critplane.plasticity.notch.incremental import on_the_heated_umat, on_the_umat
from critplane.plasticity.notch.masing import masing_loops
from critplane.spelling import argument
from critplane.tensors import Floats, elastic_strain

Notch = Literal["none", "neuber", "glinka", "incremental"]

_PLASTIC_STRAINS = np.geomspace(1e-7, 0.5, 140)


@dataclass(frozen=True, eq=False)
class NotchCorrected(KeepsTemperature):
    """For a material without temperature tables. `curve` is its `notch_curve`."""

    material: Material
    notch: Notch
    curve: Floats

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        # The material remembers its load, so even one frame needs them all.
        elastic = packed(self.original.block(points).stress)
        scalars = self.scalars(fields, points, frames)
        if not all_within(elastic, self.material.elastic.E):
            # No correction can take such a stress. The assessment names the point and the fault.
            return Block(elastic[:, frames], unknown_strain(elastic[:, frames]), scalars)
        stress, strain = self._local(elastic, points)
        return Block(stress[:, frames], strain[:, frames], scalars)

    def _local(self, elastic: Floats, points: Index) -> tuple[Floats, Floats]:
        """The stress and the strain of the points that have these elastic stresses."""
        moduli = self.material.elastic
        if self.notch != "incremental":
            return masing_loops(elastic, self.curve, moduli)
        stress, plastic_strain = _stacked([on_the_umat(point, self.material, self.curve) for point in elastic])
        return stress, elastic_strain(stress, moduli.E, moduli.nu) + plastic_strain


@dataclass(frozen=True, eq=False)
class _HotNotchCorrected(NotchCorrected):
    """For a material with tables, and values with a temperature. The incremental correction has no `loops`."""

    loops: HotLoops | None

    def _local(self, elastic: Floats, points: Index) -> tuple[Floats, Floats]:
        temperature = self.scalar(TEMPERATURE, points)
        if self.loops:
            stress, plastic_strain = self.loops(elastic, temperature)
        else:
            histories = zip(elastic, temperature, strict=True)
            stress, plastic_strain = _stacked([settled_block(*history, self.material) for history in histories])
        return stress, strain_by_hooke(stress, *moduli_at(self.material, temperature)) + plastic_strain


def _stacked(blocks: Sequence[incremental.Block]) -> tuple[Floats, Floats]:
    return np.stack([block.stress for block in blocks]), np.stack([block.plastic_strain for block in blocks])


def settled_block(elastic: Floats, temperature: Floats | None, material: Material) -> incremental.Block:
    """The incremental correction of one point's stress (frames, 6), at its temperatures or at the material's own T."""
    curve_of = partial(notch_curve, notch="incremental")
    if temperature is not None and material.temperature and np.ptp(temperature):
        return on_the_heated_umat(elastic, temperature, material, curve_of)
    isothermal = material.at(material.T if temperature is None else temperature[0])
    return on_the_umat(elastic, isothermal, curve_of(isothermal))


def corrected(histories: Histories, material: Material, notch: Notch) -> Histories:
    """The histories under a notch correction, for a material that is `ready_for` it. Nothing is computed yet."""
    if notch == "none":
        return histories
    curve_of = partial(notch_curve, notch=notch)
    if not (material.temperature and has_temperature(histories)):
        return histories.with_values(
            NotchCorrected(histories.values, material.at(material.T), notch, curve_of(material))
        )
    loops = None if notch == "incremental" else HotLoops(material, curve_of)
    return histories.with_values(_HotNotchCorrected(histories.values, material, notch, curve_of(material), loops))


def check_available(notch: Notch) -> None:
    """Refuse, before any work is done, a correction that this installation cannot make."""
    if notch == "incremental":
        try:
            fortran()
        except SetupError as error:
            raise SetupError(f"{error} {argument('notch', 'neuber')} needs no compiler.") from None


def ready_for(notch: Notch, material: Material) -> tuple[Material, list[Note]]:
    """The material with what the correction needs. The UMAT's constants are estimated from the cyclic curve."""
    if notch == "none" or (notch == "incremental" and material.plasticity):
        return material, []
    if material.cyclic is None:
        raise InputError(
            f"{argument('notch', notch)} needs K and n under [cyclic] in '{material.name}'. "
            "critplane fit estimates them."
        )
    return with_plasticity(with_finer_tables(material)) if notch == "incremental" else (material, [])


def notch_curve(material: Material, notch: Notch) -> Floats:
    """Rows of the elastic von Mises stress, the part of it that yielding takes away, and the plastic strain.

    Neuber: elastic^2 = s^2 + E s ep.  Glinka: elastic^2 = s^2 + 2 E integral(s d ep).
    The curve is Ramberg and Osgood's (Sahadi and others, Eq. 1 and 10), or for "incremental" the UMAT's stable one.
    """
    plastic = _PLASTIC_STRAINS
    if notch == "incremental":
        model = plasticity_of(material)
        back_stress = np.minimum(np.outer(plastic, model.zeta), 1) @ np.add(model.r0, model.r_sat)
        stress = stable_yield_stress(model) + back_stress
        work = stress * plastic
    else:
        assert material.cyclic is not None
        stress = material.cyclic.K * plastic**material.cyclic.n
        work = stress * plastic * (2 / (1 + material.cyclic.n) if notch == "glinka" else 1)
    elastic = np.sqrt(stress**2 + material.elastic.E * work)
    return np.array([elastic, elastic - stress, plastic])
