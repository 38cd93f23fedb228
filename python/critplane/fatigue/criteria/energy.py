"""Criteria built on products of stress and strain."""

from critplane.fatigue.criterion import criterion
from critplane.fatigue.energy_weight import normal_energy_share
from critplane.fatigue.nonproportionality import yang_sun
from critplane.fatigue.planes import Planes
from critplane.histories.tensors import Floats


@criterion("swt", plane="normal", curve=lambda test: test.sa * (test.ee + test.ep))
def smith_watson_topper(plane: Planes) -> Floats:
    """Normal strain amplitude times the largest normal stress.

        de/2 smax = sa (ee + ep)

    Smith, Watson and Topper (1970), as given by Yang and Sun (2022), Eq. 57.
    """
    return plane.normal_strain_range / 2 * plane.max_normal_stress


@criterion("snser", plane="max-damage", curve=lambda test: 4 * test.sa * (test.ee + test.ep))
def shear_normal_strain_energy_ratio(plane: Planes, *, kappa: float) -> Floats:
    """Normal and shear energy, each weighted by its share in the cycle, and raised by non-proportionality.

        (1 + kappa Phi)(alpha ds de + (1 - alpha) dt dg) = 4 sa (ee + ep)

    Yang and Sun (2022), Eq. 3, 14 and 18.
    """
    alpha, phi = plane.of_point(normal_energy_share), plane.of_point(yang_sun)
    normal = plane.normal_stress_range * plane.normal_strain_range
    shear = plane.shear_stress_range * plane.shear_strain_range
    return (1 + kappa * phi) * (alpha * normal + (1 - alpha) * shear)
