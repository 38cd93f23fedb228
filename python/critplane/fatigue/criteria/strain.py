"""Criteria built on the shear strain range."""

from critplane.fatigue.criterion import criterion
from critplane.fatigue.planes import Planes
from critplane.histories.tensors import Floats


@criterion("fatemi-socie", plane="shear", curve=lambda test: test.ge + test.gp, free={"k": (0, 10)})
def fatemi_socie(plane: Planes, *, k: float, sy: float) -> Floats:
    """Shear strain amplitude, weighted by the tension that holds the crack open.

        dg/2 (1 + k smax/sy) = ge + gp

    Fatemi and Socie (1988), as given by Yang and Sun (2022), Table 1.
    """
    opening: Floats = 1 + k * plane.max_normal_stress / sy
    return plane.shear_strain_range / 2 * opening
