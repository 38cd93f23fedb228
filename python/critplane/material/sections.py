"""The sections of a material file. Stresses are in MPa; strains are plain fractions."""

import math
from collections.abc import Collection
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from critplane.errors import unknown

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
LifeExponent = Annotated[Number, Field(lt=0, gt=-3)]
Count = Annotated[int, Field(strict=True, ge=0)]

# With mu = 1 and a zeta this small, a back stress is linear for all practical purposes, with the modulus zeta r0.
LINEAR_ZETA = 1e-6

# Nearly twice diamond's, in MPa. Every metal's modulus in Pa or psi is far above it.
_LARGEST_MODULUS = 2e6


def matched_keys(given: dict[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """Accept the keys in any letter case, and suggest the nearest key for an unknown one."""
    known = {key.lower(): key for key in keys}
    matched = {}
    for key, value in given.items():
        name = known.get(str(key).lower().replace("-", "_"))
        if name is None:
            raise ValueError(unknown("key", key, keys))
        if name in matched:
            raise ValueError(f"'{name}' is given twice.")
        matched[name] = value
    return matched


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, given: Any) -> Any:
        return matched_keys(given, cls.model_fields) if isinstance(given, dict) else given


class Elastic(Section):
    E: Positive
    nu: Annotated[Number, Field(gt=-1, lt=0.5)]

    @property
    def G(self) -> float:
        return self.E / (2 * (1 + self.nu))

    @property
    def bulk_modulus(self) -> float:
        return self.E / (3 * (1 - 2 * self.nu))

    @model_validator(mode="after")
    def _check_unit(self) -> Self:
        if self.E > _LARGEST_MODULUS:
            raise ValueError(f"E = {self.E:g} looks like Pa or psi. Give every stress in MPa.")
        return self


class Strength(Section):
    """Monotonic yield and ultimate strength, reduction of area (a fraction) and Brinell hardness."""

    sy: Positive | None = None
    su: Positive | None = None
    RA: Annotated[Number, Field(gt=0, lt=1)] | None = None
    HB: Annotated[Number, Field(ge=10, le=800)] | None = None

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.sy and self.su and self.su < self.sy:
            raise ValueError(f"su = {self.su:g} is below sy = {self.sy:g}. Are they swapped?")
        return self


class Cyclic(Section):
    """The cyclic stress-strain curve: stress amplitude = K (plastic strain amplitude)^n."""

    K: Positive
    n: Annotated[Number, Field(gt=0, le=1)]


class StrainLife(Section):
    """Push-pull: strain amplitude = sf / E (2N)^b + ef (2N)^c."""

    sf: Positive
    b: LifeExponent
    ef: NotNegative
    c: LifeExponent


class ShearStrainLife(Section):
    """Torsion: engineering shear strain amplitude = tf / G (2N)^b0 + gf (2N)^c0."""

    tf: Positive
    b0: LifeExponent
    gf: NotNegative
    c0: LifeExponent


class StressLife(Section):
    """S-N curves: stress amplitude = sf (2N)^b in push-pull, and tf (2N)^b0 in torsion."""

    sf: Positive
    b: LifeExponent
    tf: Positive | None = None
    b0: LifeExponent | None = None

    @model_validator(mode="after")
    def _check_pair(self) -> Self:
        if (self.tf is None) != (self.b0 is None):
            raise ValueError("give both tf and b0, or neither.")
        return self


class FatigueLimit(Section):
    """Fully reversed stress amplitudes: f in push-pull, t in torsion."""

    f: Positive | None = None
    t: Positive | None = None


class Knee(Section):
    """Beyond N cycles, the stress amplitude in push-pull falls with the exponent b, and all curves flatten alike."""

    N: Annotated[Number, Field(ge=1e4)]
    b: LifeExponent


class NotchSensitivity(Section):
    """L is the critical distance, in mm. One from notched tests holds for the method that it was `fitted_by`."""

    L: Annotated[Number, Field(gt=0, le=50)]
    fitted_by: Literal["point"] | None = None


class Scatter(Section):
    """s is the standard deviation of log10 life. The other keys describe the tests behind the life curves.

    An s that is `fitted` is the most likely one; any other is taken as the unbiased estimate. `freedom` is its degrees
    of freedom. At a median life N, the curve's own variance is s^2 h (1 + ((log10 N - centre) / spread)^2). Left out,
    they are those of tests at one level: freedom = failures - 1, h = 1 / failures, and no spread.
    """

    s: Annotated[Number, Field(gt=0, le=3)] | None = None
    fitted: Annotated[bool, Field(strict=True)] | None = None
    tests: Annotated[Count, Field(ge=1)] | None = None
    failures: Count | None = None
    freedom: Annotated[Count, Field(ge=1)] | None = None
    h: Positive | None = None
    centre: Number | None = None
    spread: Positive | None = None

    @property
    def failure_count(self) -> int:
        """All tests are failures unless the section says otherwise. It is 0 if their number is not known."""
        return (self.tests or 0) if self.failures is None else self.failures

    @model_validator(mode="after")
    def _check_counts(self) -> Self:
        if self.tests is None:
            if self.s is None:
                raise ValueError("give s, the standard deviation of log10 life.")
            if idle := [key for key, value in self if value is not None and key not in ("s", "fitted")]:
                raise ValueError(f"with {' and '.join(idle)}, the number of tests must be given too.")
        elif self.failure_count > self.tests:
            raise ValueError(f"failures = {self.failures} is more than tests = {self.tests}.")
        if self.freedom and self.freedom > self.failure_count:
            raise ValueError(f"freedom = {self.freedom} is more than the {self.failure_count} failure(s).")
        if (self.centre is None) != (self.spread is None):
            raise ValueError("give both centre and spread, or neither.")
        return self


class FittedCurve(Section):
    """A criterion's parameter = A N^b + C N^d, with N in cycles (Cruces and others 2019, Eq. 5)."""

    A: Positive
    b: LifeExponent
    C: NotNegative = 0.0
    d: LifeExponent = -1.0


class Plasticity(Section):
    """The UMAT's constants (docs/plasticity.md). A term whose constants are left out is off."""

    Y0: Positive
    Q: Number = 0.0
    b: NotNegative = 0.0
    mu: Fraction
    eta: Fraction = 0.5
    a1: Number = 1.0
    b1: NotNegative = 0.0
    b2: NotNegative = 0.0
    gamma_p: NotNegative = 0.0
    gamma_q: NotNegative = 0.0
    Ysat: NotNegative = 0.0
    cc: NotNegative = 0.0
    zeta: tuple[Positive, ...]
    r0: tuple[NotNegative, ...]
    r_sat: tuple[Number, ...] = Field(default_factory=lambda given: (0.0,) * len(given.get("r0", ())))

    @model_validator(mode="after")
    def _check_terms(self) -> Self:
        if not len(self.zeta) == len(self.r0) == len(self.r_sat):
            raise ValueError(
                "zeta, r0 and r_sat need one value for each back stress, but have "
                f"{len(self.zeta)}, {len(self.r0)} and {len(self.r_sat)}."
            )
        for number, (r0, r_sat) in enumerate(zip(self.r0, self.r_sat, strict=True), start=1):
            if any(r0 + r_sat * share < 0 for share in self._extreme_shares()):
                raise ValueError(f"r_sat = {r_sat:g} makes r negative for back stress {number} (r0 = {r0:g}).")
        if self.Y0 + self.Q <= 0:
            raise ValueError(f"Q = {self.Q:g} would soften the yield stress, Y0 = {self.Y0:g}, to nothing.")
        if self.Q and not self.b:
            raise ValueError(f"Q = {self.Q:g} has no effect without its rate b, above 0.")
        # A rate that was forgotten would switch its term off without a word.
        needed = ["gamma_p", "gamma_q", "cc"] if self.Ysat else []
        needed += [rate for rate, weight in (("b1", self.a1), ("b2", 1 - self.a1)) if weight and any(self.r_sat)]
        if lacking := [name for name in needed if name not in self.model_fields_set]:
            raise ValueError(f"with Ysat or r_sat as given, {' and '.join(lacking)} must be given too.")
        return self

    def _extreme_shares(self) -> list[float]:
        """The share of r_sat in r when saturated, and at its turning point if it has one.

        share = 1 - a1 exp(-b1 p) - (1 - a1) exp(-b2 p) (Yang and Sun 2022, Eq. 37), which turns only if a1 lies
        outside [0, 1].
        """
        a1, b1, b2 = self.a1, self.b1, self.b2
        shares = [a1 * (b1 > 0) + (1 - a1) * (b2 > 0)]
        if a1 * (a1 - 1) * b1 * b2 * abs(b1 - b2) > 0:
            p = max(math.log(a1 * b1 / ((a1 - 1) * b2)) / (b1 - b2), 0.0)
            shares.append(1 - a1 * math.exp(-b1 * p) - (1 - a1) * math.exp(-b2 * p))
        return shares
