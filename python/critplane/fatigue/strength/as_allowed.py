"""A criterion prepared as the options and the material allow, and kept for the next call."""

from dataclasses import dataclass, field
from functools import lru_cache, partial

from critplane.fatigue.criterion import Criterion
from critplane.fatigue.method import Method
from critplane.fatigue.options import Options, PairingError
from critplane.fatigue.preparation import Prepared, prepare
from critplane.fatigue.strength.constants import MissingConstantError
from critplane.fatigue.strength.long_lives import for_long_lives
from critplane.fatigue.strength.without_curve import prepare_without_curve
from critplane.fatigue.temperature.ladder import Ladder
from critplane.material.material import Material
from critplane.material.roughness import roughness_factor_of


def as_allowed(criterion: Criterion, material: Material, as_json: str, rule: str | None, options: Options) -> Prepared:
    """With a life curve; or without, if the options allow that and the material has none."""
    try:
        return for_long_lives(_prepared(criterion, as_json, rule, options.curve), material, options.below_limit)
    except MissingConstantError:
        if not options.may_lack_curve or material.strain_life or material.shear_strain_life or material.stress_life:
            raise
    if options.plane == "weighted" and criterion.plane:
        raise PairingError(f"{criterion.name}: the weighted plane needs a life curve, which '{material.name}' lacks.")
    return prepare_without_curve(criterion, material, rule)


@lru_cache(256)
def _prepared(criterion: Criterion, material: str, rule: str | None, curve: str | None) -> Prepared:
    """Estimating a constant takes far longer than assessing a few points, and scripts do that in loops."""
    return prepare(criterion, Material.model_validate_json(material), rule, curve)


@dataclass(frozen=True)
class _Metal:
    """A material that can be a key: by its constants and its roughness."""

    constants: str
    roughness_factor: float
    material: Material = field(compare=False)


def ladder_of(method: Method, material: Material, options: Options) -> Ladder:
    """For the criterion and the plane rule of a Method, at all the temperatures of the material."""
    metal = _Metal(material.model_dump_json(), roughness_factor_of(material), material)
    of_curves = Options(curve=options.curve, below_limit=options.below_limit, may_lack_curve=options.may_lack_curve)
    return _ladder(method.criterion, metal, method.plane, of_curves)


@lru_cache(64)
def _ladder(criterion: Criterion, metal: _Metal, rule: str | None, options: Options) -> Ladder:
    return Ladder(metal.material, partial(_isothermal, criterion, rule, options))


def _isothermal(criterion: Criterion, rule: str | None, options: Options, material: Material) -> Prepared:
    return as_allowed(criterion, material, material.model_dump_json(), rule, options)
