"""A material's constants by their usual symbols, with a note for each one that had to be estimated."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

from critplane.errors import InputError
from critplane.fatigue.criterion import constant_names
from critplane.material.material import Material

Value = TypeVar("Value")

_SECTIONS = {
    "elastic": ("E", "nu", "G"),
    "strength": ("sy", "su"),
    "cyclic": ("K", "n"),
    "strain_life": ("sf", "b", "ef", "c"),
    "shear_strain_life": ("tf", "b0", "gf", "c0"),
}
SECTION_OF = {symbol: section for section, symbols in _SECTIONS.items() for symbol in symbols}


class Constants:
    """Looks a symbol up among a criterion's own constants, then in the material, then estimates it."""

    def __init__(self, material: Material, criterion: str, own: Mapping[str, float]) -> None:
        self._material, self._criterion = material, criterion
        self.values = dict(own)
        self.estimates: dict[str, str] = {}

    def __getitem__(self, symbol: str) -> float:
        if symbol not in self.values:
            section = getattr(self._material, SECTION_OF.get(symbol, ""), None)
            given = getattr(section, symbol, None)
            self.values[symbol] = self._estimate(symbol) if given is None else given
        return self.values[symbol]

    def applied_to(self, formula: Callable[..., Value]) -> Callable[..., Value]:
        return partial(formula, **{symbol: self[symbol] for symbol in constant_names(formula)})

    def _estimate(self, symbol: str) -> float:
        if symbol in _SECTIONS["shear_strain_life"]:
            # Von Mises's equivalence (Yang and Sun 2022, Eq. 9).
            self.estimates["shear"] = (
                "Estimated the torsion curve from push-pull: tf = sf / sqrt 3, gf = sqrt 3 ef, b0 = b, c0 = c."
            )
            root3 = math.sqrt(3)
            return {"tf": self["sf"] / root3, "b0": self["b"], "gf": root3 * self["ef"], "c0": self["c"]}[symbol]
        if symbol == "kappa":
            return self._sensitivity_to_non_proportional_load()
        place = f"[{SECTION_OF[symbol]}]" if symbol in SECTION_OF else f"[criteria.{self._criterion}]"
        raise InputError(
            f"{self._criterion} needs {symbol}, which the material '{self._material.name}' lacks. Add it under {place}."
        )

    def _sensitivity_to_non_proportional_load(self) -> float:
        """kappa = (su - sy) / su for an fcc lattice, and twice that for bcc (Yang and Sun 2022, Eq. 19)."""
        lattice = self._material.lattice
        kappa = (self["su"] - self["sy"]) / self["su"] * (2 if lattice == "bcc" else 1)
        if lattice not in ("fcc", "bcc"):
            given = f"'{lattice}'" if lattice else "not given"
            self.estimates["kappa"] = f"Estimated kappa = {kappa:.3g} as for an fcc lattice; the lattice is {given}."
        return kappa
