"""Measures of whole load paths, for users' own studies."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from critplane.errors import InputError
from critplane.fatigue.chunk import Chunk
from critplane.fatigue.inputs import load_chunk
from critplane.fatigue.measures.energy_weight import normal_energy_share
from critplane.fatigue.measures.itoh import polar_figure
from critplane.fatigue.measures.nonproportionality import non_proportionality as measure_of
from critplane.histories.histories import Histories
from critplane.material.material import Material, as_material
from critplane.material.sections import Elastic
from critplane.runtime.files import PathLike
from critplane.runtime.threads import slices
from critplane.tensors import Floats

# For measures that need no material: stiffer than any metal, so that no real stress is taken for one in Pa.
_ANY_SOLID = Elastic(E=1e6, nu=0.3)
# Points times frames.
_CHUNK_SIZE = 1 << 15


class SnserMeasures(NamedTuple):
    """For each point, the non-proportionality `Phi` and the normal energy's share `alpha`."""

    Phi: Floats
    alpha: Floats


def non_proportionality(
    histories: Histories, measure: str = "yang-sun", material: Material | PathLike | None = None, exponent: float = 1.0
) -> Floats:
    """For each point, from 0 on a straight line to about 1 on a circle.

    The measures are yang-sun (on the stress path), and itoh, itoh-time, socie, chen, borodii and zww (on the
    strain path). A material is needed only to fill in missing strains.
    """
    if material is None and measure != "yang-sun" and _lacks_strains(histories):
        raise InputError(
            f"{measure} is measured on the strain path, which is incomplete. Give a material to fill it in."
        )
    metal = as_material(material) if material else _ANY_SOLID
    return np.concatenate([measure_of(chunk, measure, exponent) for chunk in _chunks(histories, metal)])


def snser_measures(histories: Histories, material: Material | PathLike | None = None) -> SnserMeasures:
    """`Phi` and `alpha` of each point (Yang and Sun 2022, Eq. 24 and 17). No life curve is needed.

    Phi is 0 on a straight stress path and 1 on a circle; alpha is 1 in push-pull and 0 in torsion. All frames are
    taken as one closed path, as the criterion snser takes them. So of many cycles, Phi is that of their common
    outline, and alpha weighs each by its energy and its duration. For the paper's values, select one stable cycle.
    A material is needed only to fill in missing strains.
    """
    if not isinstance(histories, Histories):
        raise InputError("snser_measures needs Histories: use cp.read(file), or cp.Histories(stress, strain).")
    if material is None and _lacks_strains(histories):
        raise InputError("alpha needs the strains, which are incomplete. Give a material to fill them in.")
    return phi_and_alpha(histories, _ANY_SOLID if material is None else as_material(material))


def phi_and_alpha(histories: Histories, metal: Elastic | Material) -> SnserMeasures:
    """SNSER's Phi and alpha of each point, with all frames as one closed path. The `metal` fills in missing strains."""
    found = []
    for chunk in _chunks(histories, metal):
        found.append([measure_of(chunk, "yang-sun"), normal_energy_share(chunk)])
        chunk.release()
    return SnserMeasures(*np.concatenate(found, axis=1))


def itoh_stress(histories: Histories) -> tuple[Floats, Floats]:
    """For each point, the range and the mean of the principal stress (Itoh and Sakane, Eq. 5 and 6)."""
    figure = polar_figure(Chunk(histories.stress, histories.stress, histories.time, _ANY_SOLID), "stress")
    widest = np.ptp(figure.projection, axis=-1).argmax(axis=0), np.arange(len(histories))
    low, high = figure.projection[widest].min(axis=1), figure.projection[widest].max(axis=1)
    return high - low, figure.sign[widest] * (high + low) / 2


def _lacks_strains(histories: Histories) -> bool:
    return bool(np.isnan(histories.frame(0)[1]).any())


def _chunks(histories: Histories, metal: Elastic | Material) -> Iterator[Chunk]:
    for points in slices(len(histories), max(_CHUNK_SIZE // len(histories.time), 1)):
        yield load_chunk(histories, points, metal)[0]
