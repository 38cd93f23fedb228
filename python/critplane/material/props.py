"""A material in the UMAT's terms: PROPS and STATEV, as model.f90, temperature.f90 and state.f90 lay them out."""

from critplane.errors import InputError
from critplane.material.material import Material
from critplane.material.sections import Plasticity
from critplane.units import TEMPERATURE_SCALES, TemperatureScale

# The scalars that Histories.state offers, and their places in STATEV, counted from 0.
STATE_SCALARS = {"p": 0, "q": 7, "Ynp": 8, "Phi_T": 9}

_COMPONENTS = ("11", "22", "33", "12", "13", "23")
# Cyclic hardening is within exp(-12) of saturation after this many decay lengths.
_DECAY_LENGTHS = 12.0


def plasticity_of(material: Material) -> Plasticity:
    if material.plasticity is None:
        raise InputError(f"The material '{material.name}' has no [plasticity] section, which the UMAT needs.")
    return material.plasticity


def stable_yield_stress(model: Plasticity) -> float:
    """Y0 + Q: the yield stress once Voce's isotropic hardening is spent."""
    return model.Y0 + model.Q


def cyclic_rates(model: Plasticity) -> list[float]:
    """Those of b1, b2 and Voce's b that act."""
    weighted = ((model.b1, model.a1), (model.b2, 1 - model.a1))
    rates = [rate for rate, weight in weighted if rate and weight and any(model.r_sat)]
    return [*rates, model.b] if model.Q else rates


def hardening_rates(model: Plasticity) -> list[float]:
    """The rates in p of the cyclic and the non-proportional hardening, as far as they act."""
    return [*cyclic_rates(model), model.gamma_p] if model.Ysat and model.gamma_p else cyclic_rates(model)


def props(
    material: Material,
    *,
    hardened: bool = False,
    per_mpa: float = 1.0,
    scale: TemperatureScale = TEMPERATURE_SCALES["C"],
) -> list[float]:
    """PROPS, in a stress unit of which `per_mpa` make one MPa, and with temperatures on that `scale`.

    The constants at the lowest temperature come first. If any differ at other temperatures, their table follows.
    """
    given = [material.at(temperature) for temperature in material.temperatures]
    rates = [rate for each in given for rate in cyclic_rates(plasticity_of(each))]
    p_start = _DECAY_LENGTHS / min(rates) if hardened and rates else 0.0
    coldest, *hotter = (_constants(each, p_start, per_mpa) for each in given)
    varying = [place for place, value in enumerate(coldest) if any(row[place] != value for row in hotter)]
    if not varying:
        return coldest
    table = [len(given), len(varying), *map(scale.reading, material.temperatures)]
    for place in varying:
        table += [place + 1, *(row[place] for row in hotter)]
    return coldest + [float(value) for value in table]


def depends_on_temperature(material: Material) -> bool:
    """Do the UMAT's constants differ between the material's temperatures?"""
    given = [material.at(temperature) for temperature in material.temperatures]
    return any((each.elastic, each.plasticity) != (material.elastic, material.plasticity) for each in given)


def _constants(material: Material, p_start: float, per_mpa: float) -> list[float]:
    model = plasticity_of(material)
    values = [material.elastic.E * per_mpa, material.elastic.nu, model.Y0 * per_mpa, len(model.zeta)]
    values += [model.mu, model.eta, model.a1, model.b1, model.b2, model.gamma_p, model.gamma_q]
    values += [model.Ysat * per_mpa, model.cc, p_start, model.Q * per_mpa, model.b]
    for zeta, r0, r_sat in zip(model.zeta, model.r0, model.r_sat, strict=True):
        values += [zeta, r0 * per_mpa, r_sat * per_mpa]
    return [float(value) for value in values]


def state_variables(material: Material) -> list[tuple[str, str]]:
    """The name and meaning of each entry of STATEV."""
    names = [("P", "Accumulated plastic strain")]
    names += [(f"EP{ij}", f"Plastic strain {ij}") for ij in _COMPONENTS]
    names += [("Q", "Radius of the memory surface"), ("YNP", "Non-proportional hardening")]
    names += [("PHI_T", "Non-proportionality after Tanaka"), ("WP", "Plastic work per unit volume")]
    names += [(f"BETA{ij}", f"Centre of the memory surface {ij}") for ij in _COMPONENTS]
    names += [(f"C{i}{j}", f"Tanaka tensor {i}{j}") for j in range(1, 6) for i in range(1, j + 1)]
    for k in range(1, len(plasticity_of(material).zeta) + 1):
        names += [(f"ALPHA{k}_{ij}", f"Back stress {k} component {ij}") for ij in _COMPONENTS]
    if depends_on_temperature(material):
        names += [("T0", "Temperature of the last increment"), ("HAS_T0", "1 once T0 is set")]
    return names
