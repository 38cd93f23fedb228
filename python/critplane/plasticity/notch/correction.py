"""A notch correction as a Source: the elastic-plastic stress and strain that an elastic result stands for.

Each correction repeats the frames as a block, from the unloaded state, and gives the block once it has settled.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from critplane.errors import InputError, SetupError
from critplane.fatigue.kernels.packing import all_within, packed
from critplane.histories.histories import Histories
from critplane.histories.sources import ALL, Block, Index, Source, unknown_strain
from critplane.material.estimates import with_plasticity
from critplane.material.material import Material
from critplane.material.props import plasticity_of, stable_yield_stress
from critplane.notes import Note
from critplane.plasticity.extension import fortran
from critplane.plasticity.notch.incremental import on_the_umat
from critplane.plasticity.notch.masing import masing_loops
from critplane.spelling import argument
from critplane.tensors import Floats, elastic_strain

Notch = Literal["none", "neuber", "glinka", "incremental"]

_PLASTIC_STRAINS = np.geomspace(1e-7, 0.5, 140)


@dataclass(frozen=True, eq=False)
class NotchCorrected(Source):
    """`curve` is the material's `notch_curve`."""

    elastic: Source
    material: Material
    notch: Notch
    curve: Floats

    @property
    def shape(self) -> tuple[int, int]:
        return self.elastic.shape

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        # The material remembers its load, so even one frame needs them all.
        elastic = packed(self.elastic.block(points).stress)
        moduli = self.material.elastic
        if not all_within(elastic, moduli.E):
            # No correction can take such a stress. The assessment names the point and the fault.
            return Block(elastic[:, frames], unknown_strain(elastic[:, frames]))
        if self.notch == "incremental":
            blocks = [on_the_umat(point, self.material, self.curve) for point in elastic]
            stress = np.stack([block.stress for block in blocks])
            plastic_strain = np.stack([block.plastic_strain for block in blocks])
            strain = elastic_strain(stress, moduli.E, moduli.nu) + plastic_strain
        else:
            stress, strain = masing_loops(elastic, self.curve, moduli)
        return Block(stress[:, frames], strain[:, frames])


def corrected(histories: Histories, material: Material, notch: Notch) -> Histories:
    """The histories under a notch correction, for a material that is `ready_for` it. Nothing is computed yet."""
    if notch == "none":
        return histories
    return histories.with_values(NotchCorrected(histories.values, material, notch, notch_curve(material, notch)))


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
    return with_plasticity(material) if notch == "incremental" else (material, [])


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
