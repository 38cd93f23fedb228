"""The stable loop of a test."""

import numpy as np

from critplane.calibration.tables import FatigueTest
from critplane.errors import InputError
from critplane.histories.histories import Histories
from critplane.histories.load_path import LoadPath
from critplane.histories.tensors import elastic_strain
from critplane.material.material import Material
from critplane.material.props import cyclic_rates, plasticity_of
from critplane.plasticity.points import FIRST_SCALAR, STRAIN, STRESS, MaterialPoints

# Hardening counts as complete after this many decay lengths in p. A ratcheting test is cut off at the cap.
_DECAY_LENGTHS, _FEWEST_CYCLES, _MOST_CYCLES, _MOST_ROWS = 5.0, 4, 150, 30000


def simulated_loop(material: Material, load: LoadPath) -> Histories:
    """From the virgin state, until every hardening term is spent or the response is elastic."""
    model, cycle = plasticity_of(material), load.closed()
    rates = [*cyclic_rates(model), *([model.gamma_p] if model.Ysat and model.gamma_p else [])]
    spent, p = _DECAY_LENGTHS / min(rates, default=np.inf), 0.0
    point = MaterialPoints(material, 1, cycle.by_stress, hardened=False, threads=1)
    for number in range(1, int(np.clip(_MOST_ROWS // len(cycle.time), 2, _MOST_CYCLES)) + 1):
        frames, reached = point.follow(cycle.values)
        if reached[0] < len(cycle.time):
            raise InputError(f"'{material.name}' cannot carry its stress for {number} cycle(s).")
        flow, p = frames[0, -1, FIRST_SCALAR] - p, frames[0, -1, FIRST_SCALAR]
        if flow < 1e-7 or (number >= _FEWEST_CYCLES and p > spent):
            break
    return Histories(frames[..., STRESS], frames[..., STRAIN], cycle.time)


def stable_loop(material: Material, test: FatigueTest) -> Histories:
    """The measured loop; or the simulated one, with its stresses scaled and shifted to those that were measured."""
    if test.loop is not None:
        return test.loop
    if material.plasticity is None and test.load.by_stress.all():
        return Histories(
            test.load.values, elastic_strain(test.load.values, material.elastic.E, material.elastic.nu), test.load.time
        )
    try:
        loop = simulated_loop(material, test.load)
    except InputError as error:
        raise InputError(f"test {test.name}: {error}") from None
    for c in test.amplitudes.keys() | test.means.keys():
        stress = loop.stress[0, :, c]
        amplitude, mean = np.ptp(stress) / 2, (stress.max() + stress.min()) / 2
        scale = test.amplitudes.get(c, amplitude) / amplitude if amplitude > 1e-6 else 1.0
        stress[:] = test.means.get(c, mean) + scale * (stress - mean)
    return loop
