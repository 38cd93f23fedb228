"""Life curves: a criterion's parameter against life, tabulated once and inverted by interpolation."""

import numpy as np

from critplane.fatigue.constants import Constants
from critplane.histories.tensors import Floats

# Wide enough that both ends lie on one power law, along which the table is then extended.
TABLE_LIVES = np.logspace(-12, 24, 36 * 50 + 1)


class Tests:
    """The amplitudes of the fully reversed tests that last N cycles (Basquin, Coffin and Manson).

    Push-pull: stress sa = sf (2N)^b, elastic strain ee = sa / E, plastic strain ep = ef (2N)^c.
    Torsion: ta = tf (2N)^b0, ge = ta / G, gp = gf (2N)^c0, in engineering shear.
    """

    def __init__(self, lives: Floats, constants: Constants) -> None:
        self.lives, self._constants = lives, constants

    def _power_law(self, coefficient: str, exponent: str) -> Floats:
        return self._constants[coefficient] * (2 * self.lives) ** self._constants[exponent]

    @property
    def sa(self) -> Floats:
        return self._power_law("sf", "b")

    @property
    def ee(self) -> Floats:
        return self.sa / self._constants["E"]

    @property
    def ep(self) -> Floats:
        return self._power_law("ef", "c")

    @property
    def ta(self) -> Floats:
        return self._power_law("tf", "b0")

    @property
    def ge(self) -> Floats:
        return self.ta / self._constants["G"]

    @property
    def gp(self) -> Floats:
        return self._power_law("gf", "c0")

    def push_pull(self) -> tuple[Floats, Floats]:
        """Stress and strain (lives, 2, 6) at the two peaks."""
        lateral = -self._constants["nu"] * self.ee - self.ep / 2
        return self._reversed({0: self.sa}), self._reversed({0: self.ee + self.ep, 1: lateral, 2: lateral})

    def torsion(self) -> tuple[Floats, Floats]:
        """Stress and strain (lives, 2, 6) at the two peaks."""
        return self._reversed({3: self.ta}), self._reversed({3: self.ge + self.gp})

    def _reversed(self, amplitudes: dict[int, Floats]) -> Floats:
        peaks = np.zeros((len(self.lives), 2, 6))
        for component, amplitude in amplitudes.items():
            peaks[..., component] = np.outer(amplitude, [1, -1])
        return peaks


class LifeCurve:
    """A parameter that falls as life grows."""

    def __init__(self, lives: Floats, parameters: Floats) -> None:
        self._log_parameter, self._log_life = np.log(parameters[::-1]), np.log(lives[::-1])

    def life(self, parameter: Floats) -> Floats:
        """In cycles; infinite for a parameter of zero or less."""
        x, y = self._log_parameter, self._log_life
        with np.errstate(divide="ignore", over="ignore"):
            at = np.log(np.maximum(parameter, 0, dtype=float))
            below = np.minimum(at - x[0], 0) * (y[1] - y[0]) / (x[1] - x[0])
            above = np.maximum(at - x[-1], 0) * (y[-1] - y[-2]) / (x[-1] - x[-2])
            life: Floats = np.exp(np.interp(at, x, y) + below + above)
        return life
