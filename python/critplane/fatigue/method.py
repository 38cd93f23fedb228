"""Method: a criterion made ready for one material, with its constants, plane rule and life curve."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from critplane.errors import InputError
from critplane.fatigue.chunk import Chunk
from critplane.fatigue.criterion import Criterion
from critplane.fatigue.planes.quantities import PlaneGroups, best_of, single_planes
from critplane.fatigue.planes.rules import RULES
from critplane.fatigue.planes.search import maximise
from critplane.fatigue.strength.curves import LifeCurve, solve_for_life
from critplane.material.knee import STRAIGHT, Bend, gain_by_knee
from critplane.material.roughness import rough_life
from critplane.tensors import Floats


class Found(NamedTuple):
    """For each point. The normal is zero for a criterion without a plane."""

    life: Floats
    parameter: Floats
    normal: Floats


class Roughness(NamedTuple):
    """The `factor` on the fatigue limit, and the life from which it has its `full_effect`."""

    factor: float
    full_effect: float


@dataclass(frozen=True, eq=False)
class Method:
    """`formula` takes the quantities and a life, which it needs only if a constant depends on the life.

    `curve` is a table, or a function of the same two. It has no knee. The rule `below_limit` acts on each cycle,
    and the material's own `bend` on whole blocks, by `beyond_knee`. With `roughness`, each cycle is also rated
    under the `magnified` load: the load over its factor.
    """

    criterion: Criterion
    plane: str | None
    formula: Callable[[Any, Floats | None], Floats]
    curve: LifeCurve | Callable[[Any, Floats], Floats] | None = None
    below_limit: Bend = STRAIGHT
    bend: Bend = STRAIGHT
    roughness: Roughness | None = None

    @property
    def elementary(self) -> "Method":
        """The same without a rule below the limit."""
        return replace(self, below_limit=STRAIGHT)

    @property
    def for_search(self) -> "Method":
        """One that ranks planes alike, and may be quicker."""
        return self

    def rate(self, quantities: Any) -> tuple[Floats, Floats]:
        """The life and the parameter of each cycle."""
        life, parameter = self._on_the_curve(quantities)
        if self.roughness:
            magnified = quantities.magnified(self.roughness.factor)
            life = rough_life(life, self._on_the_curve(magnified)[0], self.roughness.full_effect)
        return self.below_limit.bent(life), parameter

    def _on_the_curve(self, quantities: Any) -> tuple[Floats, Floats]:
        curve = self.curve
        if curve is None or isinstance(curve, LifeCurve):
            parameter = self._parameter(quantities, None)
            return self._in_table(parameter), parameter
        shape = self._parameter(quantities, np.array(1.0)).shape
        life = solve_for_life(lambda lives: self._parameter(quantities, lives) - curve(quantities, lives), shape)
        parameter = self._parameter(quantities, np.minimum(life, 1e24))
        return np.where(parameter > 0, life, np.inf), parameter

    def life_of(self, parameter: Floats, magnified: Floats | None = None) -> Floats:
        """For a curve that is a table. With roughness it takes the parameter of the `magnified` load too."""
        life = self._in_table(parameter)
        if self.roughness:
            assert magnified is not None
            life = rough_life(life, self._in_table(magnified), self.roughness.full_effect)
        return self.below_limit.bent(life)

    def _in_table(self, parameter: Floats) -> Floats:
        return self.curve.life(parameter) if isinstance(self.curve, LifeCurve) else np.full(parameter.shape, np.inf)

    def beyond_knee(self, found: Found, fewest_repeats: float) -> Found:
        """The lives of blocks, with the gain that the material's knee gives them."""
        return found._replace(life=found.life * self.gain_of_blocks(found, fewest_repeats))

    def gain_of_blocks(self, found: Found, fewest_repeats: float) -> Floats | float:
        """The factor by which the material's knee lengthens the lives of blocks: that of their largest cycles.

        Among cycles above the knee, those beyond it do as much damage as if there were none.
        """
        if self.bend == STRAIGHT:
            return 1.0
        if isinstance(self.curve, LifeCurve) and not self.roughness:
            return gain_by_knee(self.bend, self.below_limit, self._in_table(found.parameter))
        # The parameter does not tell the life, but a block lasts no longer than its largest cycle alone would.
        return self.gain_of_cycles(found.life * fewest_repeats)

    def gain_of_cycles(self, life: Floats) -> Floats:
        """The same for cycles that are each repeated alone, from the lives that `rate` gives them."""
        return gain_by_knee(self.bend, self.below_limit, self.below_limit.straightened(life))

    def score(self, quantities: Any) -> Floats:
        """Rises with the damage, about as the load does. It goes on below the limit, to guide a search."""
        if self.roughness:
            quantities = quantities.magnified(self.roughness.factor)
        if callable(self.curve):
            return self._on_the_curve(quantities)[0] ** -0.25
        return self._parameter(quantities, None)

    def signal(self, chunk: Chunk) -> Floats:
        return self._finite(self.formula, chunk, None)

    def one_cycle(self, chunk: Chunk, planes: PlaneGroups | None = None) -> Found:
        """On the plane that the rule chooses, or on the most damaged of `planes`.

        Without a cycle there is no damage, whatever the formula makes of a constant stress.
        """
        life, parameter, normal = self._by_formula(chunk, planes)
        return Found(np.where(chunk.is_still, np.inf, life), np.where(chunk.is_still, 0, parameter), normal)

    def _by_formula(self, chunk: Chunk, planes: PlaneGroups | None) -> Found:
        if self.plane is None:
            return Found(*self.rate(chunk), np.zeros((len(chunk), 3)))
        if planes is None and (ties := RULES[self.plane].ties):
            planes = chunk.shared(ties)
        if planes is None:
            score, normal = maximise(chunk, self.score)
        else:
            score, normal = best_of(planes.point, planes.normals, self.score(planes))
        if not callable(self.curve) and not self.roughness:
            return Found(self.life_of(score), score, normal)
        life, parameter = self.rate(single_planes(chunk, np.arange(len(chunk)), normal))
        return Found(life[:, 0], parameter[:, 0], normal)

    def _parameter(self, quantities: Any, lives: Floats | None) -> Floats:
        if self.criterion.is_signal:
            return np.asarray(np.ptp(self.signal(quantities), axis=1))
        return self._finite(self.formula, quantities, lives)

    def _finite(self, formula: Callable[..., Floats], quantities: Any, lives: Floats | None) -> Floats:
        with np.errstate(all="ignore"):
            values = np.asarray(formula(quantities, lives))
        if not values.ndim or not np.isfinite(values).all():
            raise InputError(f"{self.criterion.name} does not give a finite number for each plane. Check its formula.")
        return values
