"""What a criterion is: a formula on plane quantities, a plane rule and a life curve."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from critplane.histories.tensors import Floats

Formula = Callable[..., Floats]
AnyFormula = TypeVar("AnyFormula", bound=Formula)


@dataclass(frozen=True, eq=False)
class Criterion:
    """`parameter` takes Planes and `curve` takes Tests. Each names its constants as keyword arguments.

    A constant comes from the material's [criteria] table or from its other sections. If one in `free`
    is not given, it is estimated within the bounds that stand there.
    """

    name: str
    parameter: Formula
    plane: str
    curve: Formula
    free: Mapping[str, tuple[float, float]]


CRITERIA: dict[str, Criterion] = {}


def criterion(
    name: str, *, plane: str, curve: Formula, free: Mapping[str, tuple[float, float]] | None = None
) -> Callable[[AnyFormula], AnyFormula]:
    """Register the decorated function as the parameter of a criterion."""

    def register(parameter: AnyFormula) -> AnyFormula:
        CRITERIA[name] = Criterion(name, parameter, plane, curve, free or {})
        return parameter

    return register


def constant_names(formula: Callable[..., object]) -> list[str]:
    arguments = inspect.signature(formula).parameters.values()
    return [argument.name for argument in arguments if argument.kind is argument.KEYWORD_ONLY]
