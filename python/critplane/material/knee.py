"""Knees of the life curves: a material's own, and that of a rule at the fatigue limit.

Beyond a knee the curves are flatter, which is the same as a stretched axis of life.
"""

from typing import NamedTuple

import numpy as np

from critplane.material.material import Material
from critplane.tensors import Floats

BELOW_LIMIT_RULES = ("elementary", "haibach", "original")
USUAL_BASQUIN_EXPONENT = -0.085
_USUAL_LIFE_AT_LIMIT = 1e6


class Bend(NamedTuple):
    """Beyond so many `cycles`, log life grows `stretch` times as fast as on the curve without a knee.

    With an infinite stretch, nothing beyond the knee does damage. Both may be arrays, with a value for each life.
    """

    cycles: float = np.inf
    stretch: float = 1.0

    def bent(self, straight_life: Floats) -> Floats:
        """N = Nk (N0 / Nk)^stretch beyond the knee Nk, where N0 is the life on the curve without it."""
        if np.all(self.stretch == 1):
            return straight_life
        with np.errstate(over="ignore"):
            beyond = self.cycles * np.maximum(straight_life / self.cycles, 1) ** self.stretch
        return np.where(straight_life > self.cycles, beyond, straight_life)

    def straightened(self, life: Floats) -> Floats:
        return Bend(self.cycles, 1 / self.stretch).bent(life)


STRAIGHT = Bend()


def bend_of(material: Material) -> Bend:
    """The stretch is the ratio of the two exponents of the stress in push-pull."""
    curve = material.strain_life or material.stress_life
    if material.knee is None or curve is None:
        return STRAIGHT
    return Bend(material.knee.N, curve.b / material.knee.b)


def life_at_limit(material: Material) -> float:
    """The cycles at which the curves reach the fatigue limit."""
    return material.endurance_limit or _USUAL_LIFE_AT_LIMIT


def haibach_slope(material: Material) -> float:
    """k = -1/b of the stress in push-pull; or else in torsion; or else that of a usual curve. It is at least 1."""
    curve = material.strain_life or material.stress_life
    in_torsion = material.shear_strain_life.b0 if material.shear_strain_life else USUAL_BASQUIN_EXPONENT
    return max(-1 / (curve.b if curve else in_torsion), 1.0)


def rule_below_limit(material: Material, asked: str | None) -> str:
    """The rule that is asked for; by default original with an endurance limit, and else elementary."""
    return asked or ("original" if material.endurance_limit else "elementary")


def bend_at_limit(material: Material, rule: str | None, own: Bend) -> Bend:
    """What a rule does to the life N of each cycle beyond the life ND at the fatigue limit.

    Elementary leaves it, Haibach's gives ND (N / ND)^(2 - 1/k), and original makes it infinite. Lives are those
    before the curve's `own` knee.
    """
    rule = rule_below_limit(material, rule)
    if rule == "elementary":
        return STRAIGHT
    cycles = float(own.straightened(np.array(life_at_limit(material))))
    return Bend(cycles, np.inf if rule == "original" else 2 - 1 / haibach_slope(material))


def gain_by_knee(own: Bend, at_limit: Bend, straight_life: Floats) -> Floats:
    """The factor by which a curve's `own` knee lengthens a life on which the bend `at_limit` has acted already.

    Below the limit the flatter of the two slopes holds, and never both.
    """
    life = np.clip(straight_life, 1, 1e30)
    up_to_limit = np.minimum(life, at_limit.cycles)
    gain = own.bent(up_to_limit) / up_to_limit
    return np.maximum(gain, own.bent(life) / at_limit.bent(life))
