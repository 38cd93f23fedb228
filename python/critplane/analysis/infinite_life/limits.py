"""A region's fatigue limit, with all else that its Haigh diagram needs, and where each value came from."""

from typing import NamedTuple

import numpy as np

from critplane.analysis.design.requirements import Requirements
from critplane.analysis.infinite_life.haigh_line import haigh_line
from critplane.analysis.part import Region
from critplane.fatigue.criteria.general import GENERAL_CRITERION
from critplane.material.estimates import LIMIT_REVERSALS, mean_stress_sensitivity, tensile_strength
from critplane.material.estimates.torsion import torsion_factors
from critplane.material.knee import bend_of
from critplane.material.material import Material
from critplane.material.scatter import life_scatter, tolerance_factor
from critplane.tensors import Floats

# The deviation of log strength at the limit, over that of log life. FKM's long-life exponents are 0.17 to 0.20. A
# curve's own exponent, often under 0.1, would leave the limit less scatter than it has.
_SCATTER_EXPONENT = 0.2
# At M = 1 a compressive cycle could never fail.
_HIGHEST_SENSITIVITY = 0.9
# Assumed where nothing tells su. Few metals have less.
_SU_OVER_LIMIT = 2


class Limit(NamedTuple):
    """The corners of the Haigh `line`; the `ratio` f / t of the limits in push-pull and torsion; and their `basis`."""

    line: Floats
    ratio: float
    basis: str


def limit_of(region: Region, requirements: Requirements) -> Limit | None:
    """None if the material has neither a fatigue limit in push-pull nor a curve to read it from."""
    material = region.smooth_material
    cycles = _cycles_at_limit(material)
    on_curve, torsion_on_curve = _strengths_on_curves(material, cycles)
    given = material.fatigue_limit
    f = push_pull_limit(material)
    if f is None:
        return None
    origin = "as given" if given and given.f else f"its curve at {cycles:g} cycles"
    if given and given.t:
        ratio = f / given.t
    elif on_curve and torsion_on_curve:
        ratio = on_curve / torsion_on_curve
    else:
        ratio = 1 / torsion_factors(material)["tf"][1]
    torsion_origin = "" if (given and given.t) or (on_curve and torsion_on_curve) else " (estimated)"

    factors = {
        "finish": region.finish,
        "roughness": region.roughness_factor,
        "scatter": _at_survival(material, requirements, cycles),
    }
    limit = f * float(np.prod(list(factors.values())))
    reductions = "".join(f", times {factor:.3g} for {name}" for name, factor in factors.items() if factor != 1)
    M, M_origin = _sensitivity(material)
    su = tensile_strength(material) or _SU_OVER_LIMIT * f
    place = f" in {', '.join(region.sets)}" if region.sets else ""
    place += f" at {material.T:.4g} C" if region.given_material.temperature else ""
    basis = (
        f"'{material.name}'{place} has a limit of {limit:.4g} MPa in push-pull ({origin}{reductions}) and "
        f"{limit / ratio:.4g} MPa in torsion{torsion_origin}, a mean-stress sensitivity M = {M:.3g} ({M_origin}), "
        f"and su = {su:.4g} MPa{'' if material.strength.su else ' (estimated)'}."
    )
    return Limit(haigh_line(limit, M, su), ratio, basis)


def push_pull_limit(material: Material) -> float | None:
    """The median fatigue limit of a smooth specimen: as given, or else as its curve has it."""
    given = material.fatigue_limit
    return (given and given.f) or _strengths_on_curves(material, _cycles_at_limit(material))[0]


def _cycles_at_limit(material: Material) -> float:
    return material.endurance_limit or LIMIT_REVERSALS / 2


def _strengths_on_curves(material: Material, cycles: float) -> tuple[float | None, float | None]:
    """The stress amplitudes in push-pull and torsion at a life: sf (2N)^b and tf (2N)^b0, with any knee."""
    reversals = 2 * float(bend_of(material).straightened(np.array(cycles)))
    axial = material.strain_life or material.stress_life
    shear = material.shear_strain_life or material.stress_life
    return (
        axial.sf * reversals**axial.b if axial else None,
        shear.tf * reversals**shear.b0 if shear and shear.tf and shear.b0 else None,
    )


def _sensitivity(material: Material) -> tuple[float, str]:
    """M, and its origin. From Walker's exponent g, which `fit` finds from tests with a mean, M = 2^(1 - g) - 1."""
    constants = {key.lower(): value for key, value in material.criteria.get(GENERAL_CRITERION, {}).items()}
    g = constants.get("g")
    if not isinstance(g, float | int):
        return mean_stress_sensitivity(material), "estimated"
    return min(2 ** (1 - min(g, 1)) - 1, _HIGHEST_SENSITIVITY), f"from its Walker exponent of {g:.3g}"


def _at_survival(material: Material, requirements: Requirements, cycles: float) -> float:
    """The limit that the required share of parts reach, over the median one: 10^(-0.2 K s)."""
    if requirements.survival is None:
        return 1.0
    # The design lives rest on the same s and K, and have the notes on them.
    s, _ = life_scatter(material)
    K, _ = tolerance_factor(material, requirements.survival, requirements.confidence, np.array([cycles]))
    return float(10 ** (-_SCATTER_EXPONENT * K[0] * s))
