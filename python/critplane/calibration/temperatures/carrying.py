"""How a curve or a model is carried to a temperature at which no test measures it."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from critplane.calibration.work import Work
from critplane.material.estimates import TYPICAL_FLOW
from critplane.material.props import stable_yield_stress
from critplane.material.sections import Cyclic, Plasticity, Section, ShearStrainLife, StrainLife
from critplane.material.temperature_tables import STRENGTHS_OF_PLASTICITY, between

LifeCurve = StrainLife | ShearStrainLife
Curve = TypeVar("Curve", StrainLife, ShearStrainLife)
Part = TypeVar("Part", bound=Section)

# A curve is carried by its two terms at these reversals, amid the tests, where they depend little on the slopes.
_PIVOTS = (1e4, 1e3)


def moved_like(curve: Curve, before: LifeCurve, after: LifeCurve) -> Curve:
    """The curve with the amplitudes and the slopes of its two terms changed by the same factors as another's."""
    own, old, new = (np.reshape(list(each.model_dump().values()), (2, 2)) for each in (curve, before, after))
    values: list[float] = []
    for pivot, (size, slope), (old_size, old_slope), (new_size, new_slope) in zip(_PIVOTS, own, old, new, strict=True):
        factor = new_size / old_size * pivot ** (new_slope - old_slope) if old_size else 1.0
        moved_slope = slope * (new_slope / old_slope)
        values += [float(size * factor * pivot ** (slope - moved_slope)), float(moved_slope)]
    return curve.model_copy(update=dict(zip(type(curve).model_fields, values, strict=True)))


def with_lives_times(curve: Curve, factor: float) -> Curve:
    """The curve shifted along the axis of life."""
    (strength, sf), (_, b), (ductility, ef), (_, c) = curve
    return curve.model_copy(update={strength: sf * factor**-b, ductility: ef * factor**-c})


def with_stresses_times(curve: Curve, factor: float) -> Curve:
    strength, sf = next(iter(curve))
    return curve.model_copy(update={strength: sf * factor})


def scaled_model(model: Plasticity, factor: float) -> Plasticity:
    """With every strength times the factor."""
    strengths = {key: np.multiply(getattr(model, key), factor).tolist() for key in STRENGTHS_OF_PLASTICITY}
    return model.model_copy(
        update={key: tuple(own) if isinstance(own, list) else own for key, own in strengths.items()}
    )


def rates_of(model: Plasticity) -> dict[str, Any]:
    """The constants that are the same at all temperatures."""
    return {key: value for key, value in model if key not in STRENGTHS_OF_PLASTICITY}


def flow_stress(curve: StrainLife | Cyclic | Plasticity | None) -> float:
    """The stable stress amplitude at a typical plastic strain, which measures how strong the metal is."""
    assert curve is not None
    if isinstance(curve, Cyclic):
        return float(curve.K * TYPICAL_FLOW**curve.n)
    if isinstance(curve, Plasticity):
        reached = np.minimum(np.multiply(curve.zeta, TYPICAL_FLOW), 1)
        return stable_yield_stress(curve) + float(reached @ np.add(curve.r0, curve.r_sat))
    reversals = (TYPICAL_FLOW / curve.ef) ** (1 / curve.c) if curve.ef > TYPICAL_FLOW else 1.0
    return float(curve.sf * reversals**curve.b)


def neighbours(works: Sequence[Work], temperature: float) -> list[Work]:
    """The nearest on either side; or only one, beyond the ends."""
    ordered = sorted(works, key=lambda work: work.material.T)
    colder = [work for work in ordered if temperature > work.material.T]
    hotter = [work for work in ordered if temperature < work.material.T]
    return colder[-1:] + hotter[:1]


def interpolated(part: str, values: Mapping[Work, Part], temperature: float) -> Part:
    """Between the values of a part at two `neighbours`, as the material's tables will be."""
    if len(values) == 1:
        return next(iter(values.values()))
    (colder, cold), (hotter, hot) = values.items()
    share = (temperature - colder.material.T) / (hotter.material.T - colder.material.T)
    return cold.model_copy(update=between(cold.model_dump(), hot.model_dump(), share, part))
