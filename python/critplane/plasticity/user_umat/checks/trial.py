"""Trial: the loads that the checks share, scaled to the strain at which the UMAT's material yields."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from critplane.plasticity.user_umat.entry import ON_NAN, Entry, Increment, Point, UmatError
from critplane.tensors import HALF_SHEAR, Floats

# For each NTENS, the places of its components among the six.
PLACES = {6: [0, 1, 2, 3, 4, 5], 4: [0, 1, 2, 3], 3: [0, 1, 3]}
# A stretch at constant volume, with some shear. Its largest component is 1.
_PULL = np.array([1, -0.6, -0.4, 0.5, 0.3, -0.2])

# That of a usual test, per second. It matters only to a model with rate effects.
_STRAIN_RATE = 1e-3
_USUAL_YIELD_STRAIN = 2e-3
_MOST_HALVINGS = 12
_MOST_STEPS = 20_000


class Verdict(NamedTuple):
    is_sound: bool
    text: str


class Call(NamedTuple):
    """One increment that the UMAT has accepted."""

    before: Point
    dstran: Floats
    done: Increment


@dataclass(frozen=True)
class Trial:
    entry: Entry
    temperature: float
    ntens: int = 6

    @property
    def pull(self) -> Floats:
        return np.asarray(_PULL[PLACES[self.ntens]])

    def with_ntens(self, ntens: int) -> "Trial":
        return replace(self, ntens=ntens)

    def virgin(self) -> Point:
        return self.entry.virgin(self.ntens, self.temperature)

    def step(self, point: Point, dstran: Floats) -> Increment:
        return self.entry.step(point, dstran, duration(dstran))

    def advance(self, point: Point, dstran: Floats, halvings: int = 0) -> Point:
        """As a solver would: in smaller increments if the UMAT asks for them."""
        done = self.step(point, dstran)
        if done.is_accepted:
            return done.point
        _refuse_unless_cut_back(done, dstran, halvings)
        half = self.advance(point, dstran / 2, halvings + 1)
        return self.advance(half, dstran / 2, halvings + 1)

    def follow(self, steps: Floats, start: Point | None = None) -> list[Point]:
        """The point after each step."""
        points = [start or self.virgin()]
        for dstran in steps:
            points.append(self.advance(points[-1], dstran))
        return points[1:]

    def calls(self, count: int) -> list[Call]:
        """A random walk from the virgin state. A step that the UMAT declines is shortened."""
        calls: list[Call] = []
        point = self.virgin()
        for whole in self.random_steps(count):
            for halvings in range(_MOST_HALVINGS + 1):
                dstran = whole / 2**halvings
                done = self.step(point, dstran)
                if done.is_accepted:
                    break
                _refuse_unless_cut_back(done, dstran, halvings)
            calls.append(Call(point, dstran, done))
            point = done.point
        return calls

    def accepted_steps(self, count: int) -> Floats:
        """Random steps, so finely divided that none would be cut back in any axes. Two runs then take the same."""
        steps = self.random_steps(count)
        while self.follow(2 * steps)[-1].increments > len(steps) and len(steps) < _MOST_STEPS:
            steps = np.repeat(steps, 2, axis=0) / 2
        return steps

    def random_steps(self, count: int) -> Floats:
        """Steps of a tenth to twice the yield strain. Most bend the path a little; every eighth turns it back."""
        ntens = self.ntens
        random = np.random.default_rng(ntens)
        steps = np.zeros((count, ntens))
        direction = random.normal(size=ntens)
        for number in range(count):
            direction = direction * (-1 if number % 8 == 7 else 1) + 0.3 * random.normal(size=ntens)
            if ntens > 3:
                direction[:3] -= 0.9 * direction[:3].mean()
            direction /= np.abs(direction).max()
            steps[number] = direction * self.yield_strain * 10 ** random.uniform(-1, 0.3)
        return steps

    @cached_property
    def yield_strain(self) -> float:
        """That at which the stress first falls 5 % below the elastic line. A usual one, if it never does."""
        strains = np.geomspace(1e-5, 0.03, 60)
        points = self.follow(np.outer(np.diff(strains, prepend=0), self.pull))
        secants = np.array([point.stress @ self.pull for point in points]) / strains
        has_yielded = secants < 0.95 * secants[0]
        return float(strains[has_yielded.argmax()]) if has_yielded.any() else _USUAL_YIELD_STRAIN


def duration(dstran: Floats) -> float:
    """The time that an increment takes. It goes by the tensor's norm, which is the same in all axes."""
    weights = HALF_SHEAR[PLACES[len(dstran)]]
    return float(np.sqrt(weights @ dstran**2)) / _STRAIN_RATE


def stresses(points: list[Point]) -> Floats:
    return np.array([point.stress for point in points])


def difference(found: Floats, expected: Floats) -> float:
    """The largest difference, over the largest expected value. It is infinite if a value is not a number."""
    largest = np.abs(found - expected).max() / max(np.abs(expected).max(), np.finfo(float).tiny)
    return float(largest) if np.isfinite(largest) else np.inf


def per_cent(share: float) -> str:
    if not np.isfinite(share):
        return "NaN"
    return f"{100 * share:.0f} %" if share > 0.1 else f"{100 * share:.2g} %"


def _refuse_unless_cut_back(done: Increment, dstran: Floats, halvings: int) -> None:
    size = f"a strain increment of {np.abs(dstran).max():.2g}"
    if not done.pnewdt < 1:
        raise UmatError(f"it returns NaN or infinity for {size}, and does not set PNEWDT below 1. {ON_NAN}")
    if halvings >= _MOST_HALVINGS:
        raise UmatError(f"it sets PNEWDT to {done.pnewdt:g} even for {size}, so a job would never get on.")
