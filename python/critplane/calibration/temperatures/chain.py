"""Curves at several temperatures, fitted together so that each leans on its neighbours.

What a curve's unknowns differ by from their estimate is taken for a random walk over temperature. So a temperature
with many tests follows them, one with a single level takes its slopes from its neighbours, and one with no test lies
on the straight line between those.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from critplane.tensors import Floats

# The spread of a step is given for this many degrees, and grows with their root.
_DEGREES_OF_A_STEP = 100.0
# Closer temperatures count as this far apart, since two series of tests differ by more than their temperature.
_LEAST_GAP = 50.0
# An unknown that is held bears on nothing. This slight pull keeps it determined.
_SLIGHT = 1e-3


class Link(NamedTuple):
    """One temperature's curve: the `prior` of its unknowns, and the `residuals` of its tests.

    `in_force` gives the unknowns with those that are held in their places.
    """

    temperature: float
    prior: Floats
    in_force: Callable[[Floats], Floats]
    residuals: Callable[[Floats], Floats]


class Trust(NamedTuple):
    """The `spread` of the unknowns about their prior, the covariance of their `step`, and their bounds."""

    spread: Floats
    step: Floats
    low: Sequence[float]
    high: Sequence[float]


class Solution(NamedTuple):
    """Each link's `unknowns` and the `leverages` of its residuals; and the sum of squares of the whole."""

    unknowns: Floats
    leverages: list[Floats]
    misfit: float


def fit_chain(links: Sequence[Link], trust: Trust) -> Solution:
    """By least squares. The links are in the order of their temperatures; one alone is pulled to its prior."""
    priors = np.array([link.prior for link in links])
    gaps = np.maximum(np.diff([link.temperature for link in links]), _LEAST_GAP)
    whitening = np.linalg.inv(np.linalg.cholesky(trust.step))

    def residuals(flat: Floats) -> Floats:
        unknowns = flat.reshape(priors.shape)
        parts = [link.residuals(own) for link, own in zip(links, unknowns, strict=True)]
        pulls = (unknowns - priors) / trust.spread
        parts.append(pulls.mean(axis=0))
        if len(links) > 1:
            shifts = np.array([link.in_force(own) for link, own in zip(links, unknowns, strict=True)]) - priors
            steps = np.diff(shifts, axis=0) @ whitening.T / np.sqrt(gaps / _DEGREES_OF_A_STEP)[:, None]
            parts += [steps.ravel(), _SLIGHT * pulls.ravel()]
        return np.concatenate(parts)

    low, high, scale = (np.tile(own, len(links)) for own in (trust.low, trust.high, trust.spread))
    found = least_squares(residuals, np.clip(priors.ravel(), low, high), bounds=(low, high), x_scale=scale)
    leverages = (np.linalg.qr(np.asarray(found.jac, float))[0] ** 2).sum(axis=1)
    ends = np.cumsum([len(link.residuals(link.prior)) for link in links])
    return Solution(found.x.reshape(priors.shape), np.split(leverages, ends)[:-1], 2 * float(found.cost))
