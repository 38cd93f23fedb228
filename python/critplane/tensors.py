"""The one convention inside: components 11, 22, 33, 12, 13, 23; engineering shear strain; MPa."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Double precision, or single where speed or a file asks for it.
Floats = NDArray[np.float64 | Any]
Integers = NDArray[np.integer[Any]]

COMPONENTS = ("11", "22", "33", "12", "13", "23")
# A UMAT's NDI for each NTENS: solids, plane strain and axisymmetry, and plane stress.
DIRECT_COMPONENTS = {6: 3, 4: 3, 3: 2}
# Multiply a strain by this for its tensor components.
HALF_SHEAR = np.array([1, 1, 1, 0.5, 0.5, 0.5])
# tensor[..., AS_MATRIX] is its 3 x 3 matrix.
AS_MATRIX = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])

_ROOT3 = np.sqrt(3)
_TO_FIVE = np.zeros((6, 5))
_TO_FIVE[:3, 0] = 1, -0.5, -0.5
_TO_FIVE[1:3, 1] = _ROOT3 / 2, -_ROOT3 / 2
_TO_FIVE[3:, 2:] = _ROOT3 * np.eye(3)


def stress_deviator(stress: Floats) -> Floats:
    """Five-vectors whose length is the von Mises stress. On a tube: (sigma, 0, sqrt 3 tau, 0, 0)."""
    return np.asarray(stress @ _TO_FIVE)


def deviator_components(five: Floats) -> Floats:
    """The stress deviator that a five-vector stands for."""
    return np.asarray(five @ (2 / 3 * HALF_SHEAR[:, None] * _TO_FIVE).T)


def strain_deviator(strain: Floats) -> Floats:
    """Five-vectors whose length is the von Mises strain, sqrt(2/3 e:e)."""
    return np.asarray(strain @ (2 / 3 * HALF_SHEAR[:, None] * _TO_FIVE))


def elastic_strain(stress: Floats, E: float, nu: float) -> Floats:
    """Hooke's law: eps = ((1 + nu) sigma - nu tr(sigma) I) / E, with engineering shear."""
    compliance = np.diag((1 + nu) / HALF_SHEAR)
    compliance[:3, :3] -= nu
    return np.asarray(stress @ (compliance / E))


def turned(tensors: Floats, axes: Floats) -> Floats:
    """Tensor components (points, frames, 6) in each point's new axes, which are the rows of (points, 3, 3)."""
    i, j = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
    return np.asarray(tensors @ np.einsum("pnk,pnl,klc->pcn", axes[:, i], axes[:, j], np.eye(6)[AS_MATRIX]))


def complete_strain(stress: Floats, strain: Floats, E: float, nu: float) -> Floats:
    """Fill in the components that are NaN, by Hooke's law and constant plastic volume.

    A missing shear strain is elastic. Missing normal strains share the plastic part that keeps the
    volume, so on a tube the two lateral strains are equal.
    """
    return completed_from(elastic_strain(stress, E, nu), strain)


def completed_from(elastic: Floats, strain: Floats) -> Floats:
    """What `complete_strain` gives, from an elastic strain that it may write into."""
    missing = np.isnan(strain)
    swelling = np.where(missing, 0, strain - elastic)[..., :3].sum(axis=-1, keepdims=True)
    elastic[..., :3] -= swelling / np.maximum(missing[..., :3].sum(axis=-1, keepdims=True), 1)
    return np.where(missing, elastic, strain)
