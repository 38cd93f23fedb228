"""Method: a criterion made ready for one material, with its constants, plane rule and life curve."""

from dataclasses import dataclass

import numpy as np

from critplane.errors import InputError, nearest, unknown
from critplane.fatigue import curves
from critplane.fatigue.chunk import Chunk
from critplane.fatigue.constants import SECTION_OF, Constants
from critplane.fatigue.criteria import CRITERIA
from critplane.fatigue.criterion import Criterion, constant_names
from critplane.fatigue.rules import RULES
from critplane.fatigue.search import Score
from critplane.histories.tensors import Floats
from critplane.material.material import Material

_RECONCILED_LIVES = np.logspace(3, 6, 31)


@dataclass(frozen=True, eq=False)
class Method:
    name: str
    plane: str
    parameter: Score
    curve: curves.LifeCurve
    constants: dict[str, float]
    notes: tuple[str, ...]

    def evaluate(self, chunk: Chunk) -> tuple[Floats, Floats, Floats]:
        """Each point's life, parameter and plane normal."""
        parameter, normal = RULES[self.plane].choose(chunk, self.parameter)
        return self.curve.life(parameter), parameter, normal


def prepare(name: str, material: Material, plane: str | None) -> Method:
    if name not in CRITERIA:
        raise InputError(unknown("criterion", name, CRITERIA))
    if plane not in (None, "default", *RULES):
        raise InputError(unknown("plane rule", plane, RULES))
    criterion = CRITERIA[name]
    rule = criterion.plane if plane is None or plane == "default" else plane
    constants = Constants(material, name, _own_constants(criterion, material))
    notes = []
    for symbol in criterion.free.keys() - constants.values.keys():
        _refuse_misspelt_table(name, material)
        constants.values[symbol] = value = _reconcile(criterion, rule, constants, symbol)
        notes.append(f"Estimated {symbol} = {value:.3g}, which best reconciles push-pull and torsion.")
    return _method(criterion, rule, constants, notes)


def _method(criterion: Criterion, rule: str, constants: Constants, notes: list[str]) -> Method:
    parameter = constants.applied_to(criterion.parameter)
    tests = curves.Tests(curves.TABLE_LIVES, constants)
    curve = curves.LifeCurve(curves.TABLE_LIVES, constants.applied_to(criterion.curve)(tests))
    return Method(criterion.name, rule, parameter, curve, constants.values, (*constants.estimates.values(), *notes))


def _own_constants(criterion: Criterion, material: Material) -> dict[str, float]:
    place = f"The material '{material.name}', [criteria.{criterion.name}]"
    symbols = [s for s in constant_names(criterion.parameter) + constant_names(criterion.curve) if s not in SECTION_OF]
    own = {}
    for key, value in material.criteria.get(criterion.name, {}).items():
        symbol = next((symbol for symbol in symbols if symbol.lower() == key.lower()), None)
        if symbol is None:
            raise InputError(f"{place}: {unknown('key', key, symbols)}")
        if isinstance(value, str) or value < 0:
            raise InputError(f"{place}: {key} is {value!r}, but must be a number that is not negative.")
        own[symbol] = value
    return own


def _refuse_misspelt_table(name: str, material: Material) -> None:
    """A table for an unknown criterion may be for a later release, so only a near miss is refused."""
    for table in material.criteria.keys() - CRITERIA.keys():
        if nearest(table, [name], cutoff=0.75) and name not in material.criteria:
            raise InputError(f"The material '{material.name}', [criteria]: {unknown('criterion', table, CRITERIA)}")


def _reconcile(criterion: Criterion, rule: str, constants: Constants, symbol: str) -> float:
    """The value with which both tests get their own lives back: least squares in log life, 1e3 to 1e6."""
    from scipy.optimize import minimize_scalar

    tests = curves.Tests(_RECONCILED_LIVES, constants)
    both = zip(tests.push_pull(), tests.torsion(), strict=True)
    stress, strain = (np.concatenate(pair) for pair in both)
    chunk = Chunk(stress, strain, np.arange(2.0))

    def misfit(value: float) -> float:
        constants.values[symbol] = float(value)
        life = _method(criterion, rule, constants, []).evaluate(chunk)[0]
        return float(np.square(np.log(life / np.tile(_RECONCILED_LIVES, 2))).sum())

    return float(minimize_scalar(misfit, bounds=criterion.free[symbol], options={"xatol": 1e-5}).x)
