"""The cyclic stress-strain curve."""

from collections.abc import Iterator, Sequence

import numpy as np

from critplane.calibration import life_curves
from critplane.calibration.data.fatigue_test import SIMPLE_KINDS
from critplane.calibration.life_curves import CyclicTests
from critplane.calibration.misses import missed_stresses
from critplane.calibration.temperatures.carrying import flow_stress
from critplane.calibration.work import Work
from critplane.material import estimates


def settle_cyclic_curves(works: Sequence[Work]) -> None:
    problems = [_cyclic_tests(work) for work in works]
    has_tests = any(len(problem.strain) for problem in problems)
    fits = life_curves.fit_cyclic_curves(problems) if has_tests else [(own.start, 0.0) for own in problems]
    for work, problem, (curve, misfit) in zip(works, problems, fits, strict=True):
        fixed = work.choices.held("cyclic")
        points = len(problem.strain)
        if points:
            work.settle_fit("cyclic", curve, problem.held, f"to {points} stress amplitude(s), within {misfit:.1%} rms")
            work.notes += missed_stresses("The cyclic curve", f"its {points} stress amplitude(s)", misfit)
        elif work.gives("cyclic"):
            work.settle_unfitted("cyclic", problem.start.model_copy(update=fixed), None)
        else:
            how = "from the strain-life curve"
            how += " and the stresses at other temperatures" if has_tests else ""
            how += " and the given curve" if "cyclic" in work.borrowed else ""
            work.settle_unfitted("cyclic", life_curves.cyclic_curve_around(curve, fixed), how)


def _cyclic_tests(work: Work) -> CyclicTests:
    material = work.material
    assert material.strain_life is not None
    prior = material.cyclic or estimates.cyclic_curve(material.strain_life)
    lender = work.borrowed.get("cyclic")
    if lender:
        ratio = flow_stress(material.strain_life) / flow_stress(lender.material.strain_life)
        prior = prior.model_copy(update={"K": prior.K * ratio})
    strains, stresses = np.reshape(list(_points(work)), (-1, 2)).T
    E = material.elastic.E
    held = work.choices.held("cyclic", life_curves.undetermined_cyclic_constants(strains, stresses, E))
    return CyclicTests(material.T, strains, stresses, E, prior, held)


def _points(work: Work) -> Iterator[tuple[float, float]]:
    """The equivalent amplitudes of strain and stress in push-pull and torsion."""
    elastic = work.material.elastic
    for test in work.tests:
        component = SIMPLE_KINDS.get(test.kind)
        if component is None or component not in test.amplitudes:
            continue
        strain = test.ranges[component] / 2
        stress = test.amplitudes[component]
        if test.kind == "torsion":
            # By von Mises: sigma = sqrt 3 tau, and the plastic strain is gamma_p / sqrt 3.
            plastic = (strain - stress / elastic.G) / np.sqrt(3)
            stress = np.sqrt(3) * stress
            strain = stress / elastic.E + plastic
        yield strain, stress
