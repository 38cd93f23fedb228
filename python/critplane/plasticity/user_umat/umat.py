"""Umat: a user's Fortran file with its constants, ready for the test bench."""

import os
from collections.abc import Sequence
from functools import cached_property
from numbers import Integral
from pathlib import Path

import numpy as np

from critplane.errors import InputError
from critplane.formats.abaqus.material_cards import read_user_material
from critplane.plasticity.user_umat.compiler import build_library
from critplane.plasticity.user_umat.entry import Compiled
from critplane.runtime.files import PathLike, ScratchFolder, existing_file
from critplane.spelling import argument
from critplane.tensors import Floats

_MOST_STATE_VARIABLES = 10_000


class Umat:
    """A UMAT of your own, which ``cp.simulate`` takes in place of a material. It is compiled at once, by gfortran.

    It runs in a process of its own, so a crash, a STOP or a hang in it is an InputError here.

    Args:
        file: Fortran source, as Abaqus takes it. ABA_PARAM.INC, XIT, ROTSIG, SINV, SPRINC and SPRIND are supplied.
        props: PROPS; or a deck with ``*USER MATERIAL`` and ``*DEPVAR``.
        nstatv: the number of state variables. By default the deck's, or else 0.
        name: CMNAME. It chooses among a deck's materials.
        timeout: the seconds after which one call counts as hung.
    """

    def __init__(
        self,
        file: PathLike,
        props: Sequence[float] | Floats | PathLike = (),
        nstatv: int | None = None,
        *,
        name: str | None = None,
        timeout: float = 10.0,
    ) -> None:
        self.file = existing_file(file)
        if isinstance(props, str | os.PathLike):
            name, props, in_deck = read_user_material(existing_file(props), name)
            nstatv = in_deck if nstatv is None else nstatv
        self.props = _checked_props(props)
        self.nstatv = _checked_nstatv(0 if nstatv is None else nstatv)
        self.name = name or self.file.stem
        if not timeout > 0:
            raise InputError(f"{argument('timeout')} must be a positive number of seconds, not {timeout!r}.")
        self.timeout = timeout
        self._scratch = ScratchFolder()
        self._library = build_library(self.file, self._scratch.path / "plain")

    @cached_property
    def _library_with_nan(self) -> Path:
        return build_library(self.file, self._scratch.path / "unset-as-nan", unset_as_nan=True)

    def __repr__(self) -> str:
        return f"<Umat: {self.file}, {len(self.props)} constants, {self.nstatv} state variables>"


def compiled(umat: Umat, *, unset_as_nan: bool = False) -> Compiled:
    """All that another process needs to call it. On request from a second build, whose unset variables are NaN."""
    library = umat._library_with_nan if unset_as_nan else umat._library
    return Compiled(str(umat.file), library, umat.props, umat.nstatv, umat.name.upper(), umat.timeout)


def _checked_props(props: object) -> tuple[float, ...]:
    try:
        values = np.array(props, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        values = np.array([np.nan])
    if values.ndim != 1 or not np.isfinite(values).all():
        raise InputError(f"{argument('props')} must be a list of finite numbers, or a deck with *USER MATERIAL.")
    return tuple(values.tolist())


def _checked_nstatv(nstatv: object) -> int:
    if isinstance(nstatv, bool) or not isinstance(nstatv, Integral) or not 0 <= int(nstatv) <= _MOST_STATE_VARIABLES:
        raise InputError(f"{argument('nstatv')} must be a whole number up to {_MOST_STATE_VARIABLES}, not {nstatv!r}.")
    return int(nstatv)
