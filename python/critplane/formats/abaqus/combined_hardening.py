"""Abaqus's built-in plasticity, as the constants of our own model at each temperature.

Its combined hardening is Chaboche's with Voce's law: ours with mu = 1, zeta = gamma and r0 = C / gamma.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from critplane.formats.abaqus.material_cards import PER_LINE, DeckMaterial
from critplane.formats.deck import Card
from critplane.material.sections import LINEAR_ZETA
from critplane.tensors import Floats

_MOST_BACK_STRESSES = 10
# Two constants that differ by less than this share are one, typed twice.
_SAME_WITHIN = 1e-4


class NotCarriedOver(Exception):
    """A card that our model has no terms for. The text says why."""


@dataclass(frozen=True, eq=False)
class ByTemperature:
    """Rows of `values` at rising `temperatures`. As in Abaqus they are linear between those, and constant outside."""

    temperatures: Floats
    values: Floats

    def at(self, temperature: float) -> Floats:
        return np.array([np.interp(temperature, self.temperatures, column) for column in self.values.T])


def by_temperature(material: DeckMaterial, card: Card, count: int) -> ByTemperature:
    """The card's records: so many values and perhaps a temperature, eight to a line."""
    rows = records(material, card, count)
    if not (np.diff(rows[:, -1]) > 0).all():
        raise material.fault(f"has several rows under *{card.keyword}, whose temperatures must rise.")
    return ByTemperature(rows[:, -1], rows[:, :-1])


def records(material: DeckMaterial, card: Card, count: int) -> Floats:
    """As (records, count + 1). A value that is left out is zero."""
    if card.options.get("DEPENDENCIES", "0") != "0":
        raise material.fault(f"has *{card.keyword} with DEPENDENCIES on field variables, which cannot be carried over.")
    lines = material.lines(card)
    per_record = math.ceil((count + 1) / PER_LINE)
    padded = np.zeros((len(lines), PER_LINE))
    fits = bool(lines) and len(lines) % per_record == 0 and max(map(len, lines)) <= PER_LINE
    for row, line in zip(padded, lines if fits else (), strict=fits):
        row[: len(line)] = line
    if not fits or padded.reshape(-1, per_record * PER_LINE)[:, count + 1 :].any():
        raise material.fault(
            f"must have {count} values and perhaps a temperature under *{card.keyword}, eight to a line."
        )
    return padded.reshape(-1, per_record * PER_LINE)[:, : count + 1]


@dataclass(frozen=True, eq=False)
class CombinedHardening:
    """Both tables begin with the yield stress. `kinematic` goes on with each C and gamma, `cyclic` with Q and b."""

    kinematic: ByTemperature
    cyclic: ByTemperature | None = None
    losses: tuple[str, ...] = ()

    @property
    def tables(self) -> list[ByTemperature]:
        return [self.kinematic, self.cyclic] if self.cyclic else [self.kinematic]

    def plasticity(self, temperature: float, to_mpa: float) -> dict[str, Any]:
        """A [plasticity] section. Its rates are the first that act, since ours cannot depend on temperature."""
        row = self.kinematic.at(temperature)
        moduli = row[1::2] * to_mpa
        zeta = np.maximum(self.kinematic.values[0, 2::2], LINEAR_ZETA)
        # Where gamma varies, the back stress keeps its limit C / gamma; but a linear one has no limit to keep.
        is_ever_linear = (self.kinematic.values[:, 2::2] <= LINEAR_ZETA).any(axis=0)
        limits = moduli / np.where(is_ever_linear, zeta, row[2::2])
        section = {"Y0": row[0] * to_mpa, "mu": 1.0, "zeta": zeta.tolist(), "r0": limits.tolist()}
        if self.cyclic is None:
            return section
        yield_stress, Q, b = self.cyclic.at(temperature)
        rates = _acting_rates(self.cyclic)
        voce = {"Q": Q * to_mpa if b else 0.0, "b": rates[0]} if rates.size else {}
        return section | {"Y0": yield_stress * to_mpa} | voce

    def what_is_lost(self) -> list[str]:
        lost = list(self.losses)
        for number, gammas in enumerate(self.kinematic.values[:, 2::2].T, start=1):
            if _varies(gammas) and not gammas.all():
                lost.append(
                    f"Back stress {number} is linear at some temperatures only, which is not carried over: its gamma "
                    f"is {gammas[0]:g} at all, so its stress is wrong at large strains where the deck has another."
                )
            elif _varies(gammas):
                lost.append(_held_rate(f"gamma of back stress {number}", gammas))
        if self.cyclic is None:
            return lost
        if _varies(_acting_rates(self.cyclic)):
            lost.append(_held_rate("b", _acting_rates(self.cyclic)))
        shared = np.intersect1d(self.kinematic.temperatures, self.cyclic.temperatures)
        compared = shared if shared.size else self.cyclic.temperatures[:1]
        pairs = [[table.at(temperature)[0] for table in self.tables] for temperature in compared]
        if any(_varies(np.array(pair)) for pair in pairs):
            lost.append("*PLASTIC and *CYCLIC HARDENING differ in their yield stress. The latter's was taken.")
        return lost


def read_hardening(material: DeckMaterial, plastic: Card) -> CombinedHardening:
    kind = plastic.options.get("HARDENING", "ISOTROPIC")
    if "RATE" in plastic.options:
        raise NotCarriedOver("*PLASTIC depends on the strain rate, which is not modelled.")
    if kind in ("ISOTROPIC", "KINEMATIC"):
        return CombinedHardening(_straight_lines(material, plastic, kind))
    if kind != "COMBINED":
        raise NotCarriedOver(f"*PLASTIC has HARDENING={kind}. Only COMBINED and KINEMATIC have their like here.")
    data_type = plastic.options.get("DATATYPE", "HALF CYCLE")
    if data_type != "PARAMETERS":
        raise NotCarriedOver(
            f"*PLASTIC has DATA TYPE={data_type}, a table to which Abaqus fits C and gamma in its own way. Give those "
            "with DATA TYPE=PARAMETERS, or give the test's record to critplane fit."
        )
    count = plastic.options.get("NUMBERBACKSTRESSES", "1")
    if not count.isdigit() or not 1 <= int(count) <= _MOST_BACK_STRESSES:
        raise material.fault(f"has NUMBER BACKSTRESSES={count}, which must be from 1 to {_MOST_BACK_STRESSES}.")
    kinematic = by_temperature(material, plastic, 1 + 2 * int(count))
    if (kinematic.values < 0).any():
        raise material.fault("has a negative constant under *PLASTIC.")
    cyclic = material.card("CYCLICHARDENING")
    if cyclic is None:
        return CombinedHardening(kinematic)
    if "USER" in cyclic.options or "RATE" in cyclic.options:
        raise NotCarriedOver("*CYCLIC HARDENING comes from a subroutine, or depends on the strain rate.")
    if "PARAMETERS" in cyclic.options:
        return CombinedHardening(kinematic, by_temperature(material, cyclic, 3))
    return CombinedHardening(kinematic, *_voce_through(_curves(material, cyclic)))


def _curves(material: DeckMaterial, card: Card) -> dict[float, Floats]:
    """For each temperature, rows of stress and plastic strain."""
    rows = records(material, card, 2)
    curves = {temperature: rows[rows[:, 2] == temperature, :2] for temperature in np.unique(rows[:, 2]).tolist()}
    if any(curve[0, 1] != 0 or (np.diff(curve[:, 1]) <= 0).any() for curve in curves.values()):
        raise material.fault(f"needs plastic strains that rise from 0 under *{card.keyword}.")
    return curves


def _straight_lines(material: DeckMaterial, plastic: Card, kind: str) -> ByTemperature:
    """Perfect plasticity, or linear kinematic hardening: one back stress with gamma = 0."""
    curves = _curves(material, plastic)
    rows = []
    for curve in curves.values():
        if np.ptp(curve[:, 0]) and (kind == "ISOTROPIC" or len(curve) > 2 or curve[1, 0] < curve[0, 0]):
            raise NotCarriedOver(
                f"*PLASTIC is a table of {kind.lower()} hardening, which describes no cyclic loop. Give a cyclic curve "
                "as [cyclic], or test records to critplane fit."
            )
        modulus = np.ptp(curve[:, 0]) / curve[-1, 1] if len(curve) > 1 else 0.0
        rows.append([curve[0, 0], modulus, 0.0])
    return ByTemperature(np.array(list(curves)), np.array(rows))


def _voce_through(curves: dict[float, Floats]) -> tuple[ByTemperature, tuple[str]]:
    """Least squares for stress = Y0 + Q (1 - exp(-b p)), with one b for all temperatures; and how well that fits."""

    def fitted(b: float) -> tuple[list[list[float]], Floats]:
        rows = []
        misses = []
        for curve in curves.values():
            stress, p = curve.T
            shape = -np.expm1(-b * p)
            Q = shape @ (stress - stress[0]) / max(shape @ shape, 1e-300)
            rows.append([stress[0], Q, b])
            misses.append((stress[0] + Q * shape) / stress - 1)
        return rows, np.concatenate(misses)

    # Abaqus holds the last stress, so the law must be nearly spent by the end of the table.
    longest = max(curve[-1, 1] for curve in curves.values()) or 1.0
    b = min(np.geomspace(1, 1e4, 4000) / longest, key=lambda b: np.square(fitted(b)[1]).sum())
    rows, misses = fitted(b)
    text = f"*CYCLIC HARDENING is a table. Voce's law was fitted to it, and misses by up to {np.abs(misses).max():.1%}."
    return ByTemperature(np.array(list(curves)), np.array(rows)), (text,)


def _acting_rates(cyclic: ByTemperature) -> Floats:
    _, Q, b = cyclic.values.T
    return np.asarray(b[Q * b != 0])


def _varies(values: Floats) -> bool:
    return bool(values.size and np.ptp(values) > _SAME_WITHIN * values.max())


def _held_rate(name: str, values: Floats) -> str:
    return (
        f"{name} depends on temperature, from {values.min():g} to {values.max():g}, which is not carried over: it is "
        f"{values[0]:g} at all. Stresses on the way to saturation then differ at the other temperatures."
    )
