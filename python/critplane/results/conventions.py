"""How a file writes its tensors, and how to turn them into ours."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from critplane.errors import InputError, unknown
from critplane.histories.columns import Shear, component_of
from critplane.histories.tensors import COMPONENTS, MPA_PER_UNIT, Floats
from critplane.threads import Progress


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file. Each overrides what would be detected."""

    stress_field: str | None = None
    strain_field: str | None = None
    order: str | None = None
    shear: Shear | None = None
    unit: str | None = None
    steps: tuple[str, ...] = ()
    sets: tuple[str, ...] = ()
    state: tuple[str, ...] = ()
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.shear not in (None, "engineering", "tensor"):
            raise InputError(unknown("kind of shear strain", self.shear, ("engineering", "tensor")))
        if self.unit is not None:
            stress_unit(self.unit)

    def refuse(self, names: Sequence[str], kind: str) -> None:
        """An option that a format has no use for must not seem to have worked."""
        for name in names:
            if getattr(self, name):
                raise InputError(f"--{name.replace('_', '-')} does not apply to {kind}.")


def stress_unit(name: str) -> str:
    for unit in MPA_PER_UNIT:
        if unit.lower() == name.lower():
            return unit
    raise InputError(unknown("stress unit", name, MPA_PER_UNIT))


def in_mpa(stress: Floats, unit: str | None) -> tuple[Floats, str]:
    """The stress in MPa, and the note that says what was done."""
    if unit is None:
        return stress, "Stresses are taken to be in MPa (--unit says otherwise)."
    return stress * MPA_PER_UNIT[stress_unit(unit)], f"Stresses were converted from {stress_unit(unit)}."


def parse_order(text: str) -> list[str | None]:
    """'xx,yy,zz,xy,yz,zx' as 11, 22, 33, 12, 23, 13."""
    order = named_components(re.split(r"[\s,;]+", text.strip()))
    if None in order or len(set(order)) != len(order):
        raise InputError(f"--order takes each component once, such as 11,22,33,12,23,13; not '{text}'.")
    return order


def named_components(names: Sequence[str]) -> list[str | None]:
    """The component that each name stands for, or None for one such as 'Mises'."""
    return [
        found[1] if (found := component_of(name)) and re.search(r"(?i)[123xyz]{2}$", name) else None for name in names
    ]


def arrange(values: Floats, order: Sequence[str | None], absent: float) -> Floats:
    """Columns in the given order as our six. Direct components that are not there become `absent`."""
    tensor = np.zeros((*values.shape[:-1], 6), values.dtype)
    tensor[..., :3] = absent
    for column, name in enumerate(order):
        if name is not None:
            tensor[..., COMPONENTS.index(name)] = values[..., column]
    return tensor


def mark_placeholder_thickness_strain(stress: Floats, strain: Floats) -> list[str]:
    """Plane-stress elements report E33 = 0, which is not their strain: mark it as missing, in place."""
    placeholder = ~stress[..., 2].any(axis=1) & ~strain[..., 2].any(axis=1) & stress[..., :2].any(axis=(1, 2))
    strain[placeholder, :, 2] = np.nan
    count = placeholder.sum()
    return [f"Plane stress at {count} point(s): the E33 of 0 is a placeholder, and is rebuilt."] if count else []
