"""A material under a surface finish."""

import math

from critplane.errors import caution
from critplane.material.material import Material
from critplane.material.sections import FittedCurve

_REVERSALS = 2e6


def finished(material: Material, factor: float) -> tuple[Material, list[str]]:
    """The elastic lines are turned about one reversal, to `factor` times their strength at 1e6 cycles.

        b' = b + log(factor) / log(2e6)

    A fitted curve has no elastic line to turn, so it gives way to the criterion's own, with a warning.
    """
    if factor == 1:
        return material, []
    data = material.model_dump(exclude_none=True)
    for section in data.keys() & {"strain_life", "shear_strain_life", "stress_life"}:
        for exponent in data[section].keys() & {"b", "b0"}:
            data[section][exponent] += math.log(factor) / math.log(_REVERSALS)
    for limit in data.get("fatigue_limit", ()):
        data["fatigue_limit"][limit] *= factor
    fitted = [
        (name, key) for name, own in material.criteria.items() for key in own if isinstance(own[key], FittedCurve)
    ]
    for name, key in fitted:
        del data["criteria"][name][key]
    warning = (
        f"A finish factor cannot act on the fitted life curves of '{material.name}'. They are set aside, and the "
        f"usual curve is used for {', '.join(name for name, _ in fitted)}."
    )
    return Material.model_validate(data), [caution(warning)] if fitted else []
