"""A user's UMAT, from the options that name it."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from critplane.plasticity.user_umat.umat import Umat


def user_umat(file: Path, props: str | None, nstatv: int | None, name: str | None) -> "Umat":
    """`props` is a list of numbers, or else the name of a deck."""
    from critplane.plasticity.user_umat.umat import Umat

    try:
        constants: list[float] | str = [float(cell) for cell in props.split(",")] if props else []
    except ValueError:
        constants = str(props)
    return Umat(file, constants, nstatv, name=name)
