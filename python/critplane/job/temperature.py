"""The temperatures that a job gives as numbers, and how they join those of its results."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from critplane.analysis.part import Part, Temperatures
from critplane.analysis.regions import LEFT_OUT, Assignment
from critplane.errors import InputError
from critplane.fatigue.temperature.notes import at_temperatures
from critplane.formats.conventions import ReadOptions
from critplane.formats.temperature.decks import NOT_WRITTEN
from critplane.formats.temperature.names import NOT_READ
from critplane.histories.histories import Histories
from critplane.histories.sources import ALL, TEMPERATURE, Block, Index, KeepsTemperature
from critplane.histories.temperatures import (
    WithTemperature,
    extremes_by_point,
    has_temperature,
    with_temperature,
    without_temperature,
)
from critplane.job.inputs import Record
from critplane.job.schema import Job
from critplane.material.temperature_tables import HOTTEST
from critplane.notes import Note, info, warning
from critplane.spelling import argument
from critplane.tensors import Floats
from critplane.units import ABSOLUTE_ZERO, SAME_TEMPERATURE, TEMPERATURE_SCALES

_ANSWERED_BY_A_NUMBER = (NOT_WRITTEN, NOT_READ, "steady-temperature", "case-temperatures")


@dataclass(frozen=True, eq=False)
class GivenTemperatures:
    """The number of each history and of each group of the `assignment`, in degrees Celsius, or None.

    A group's number holds in every history. A history's holds in place of its result's own temperature.
    """

    of_histories: tuple[float | None, ...]
    of_groups: tuple[float | None, ...]
    assignment: Assignment

    @classmethod
    def of(cls, job: Job, assignment: Assignment) -> "GivenTemperatures":
        of_histories = tuple(_celsius(job.temperature_of(history), job.temperature_unit) for history in job.histories)
        of_groups = (None, *(_celsius(keys.temperature, job.temperature_unit) for keys in job.group))
        return cls(of_histories, of_groups, assignment)

    def heated(self, histories: Histories, number: float | None) -> Histories:
        """At a history's number and those of the groups. A point that has none at all is at its material's own T."""
        if all(own is None for own in self.of_groups):
            return histories if number is None else with_temperature(histories, number)
        if number is not None or not has_temperature(histories):
            return with_temperature(histories, self._at_points(self._by_group(number))[:, None])
        heat = _Overlaid(histories.values, self._at_points(self.of_groups))
        return histories.with_values(WithTemperature(histories.values, heat), node_temperature=None)

    def steady(self, records: Sequence[Record]) -> list[float] | None:
        """The one temperature of each group, if the job gives numbers, and no group has several temperatures."""
        number, *others = dict.fromkeys(self.of_histories)
        if others:
            return None
        has_field = any(has_temperature(record.histories) for record in records)
        if number is None and (has_field or all(own is None for own in self.of_groups)):
            return None
        return self._by_group(number)

    def applied_to(self, records: Sequence[Record]) -> tuple[list[Record], Assignment]:
        """With `steady` temperatures, the materials are those at them. Otherwise all records get one, or none does."""
        steady = self.steady(records)
        if steady is not None:
            pairs = zip(self.assignment.groups, steady, strict=True)
            groups = tuple(replace(group, material=group.material.at(own)) for group, own in pairs)
            plain = [record._replace(histories=without_temperature(record.histories)) for record in records]
            return plain, replace(self.assignment, groups=groups)
        heated = [self.heated(own.histories, number) for own, number in zip(records, self.of_histories, strict=True)]
        if any(map(has_temperature, heated)):
            usual = self._at_points(self._by_group(None))[:, None]
            heated = [own if has_temperature(own) else with_temperature(own, usual) for own in heated]
        return [own._replace(histories=hot) for own, hot in zip(records, heated, strict=True)], self.assignment

    def noted_in(self, part: Part, records: Sequence[Record]) -> Part:
        """The part with each point's temperatures. The `records` are those from before `applied_to`."""
        steady = self.steady(records)
        if steady is not None:
            pairs = zip(part.regions, self.assignment.groups, strict=True)
            regions = tuple(replace(region, tabled_material=group.material) for region, group in pairs)
            at_points = np.array(steady)[part.region_of]
            return replace(part, regions=regions, temperatures=Temperatures(at_points, at_points))
        if not has_temperature(part.histories):
            return part
        coldest, hottest = zip(*(extremes_by_point(histories) for histories, _ in part.loads.parts), strict=True)
        return replace(part, temperatures=Temperatures(np.min(coldest, axis=0), np.max(hottest, axis=0)))

    def without_answered(self, notes: Sequence[Note]) -> list[Note]:
        """The notes on results and load cases, but for those which the numbers make untrue or idle."""
        if any(number is not None for number in (*self.of_histories, *self.of_groups)):
            notes = [note for note in notes if not note.startswith(f"{argument('temperature_unit')} has no effect")]
        return [note for note in notes if note.code not in _ANSWERED_BY_A_NUMBER or None in self.of_histories]

    def notes(self, job: Job, records: Sequence[Record]) -> list[Note]:
        """On the results' temperatures that numbers replace, and on histories that lack any beside others."""
        notes = []
        lacking = []
        for count, (record, number) in enumerate(zip(records, self.of_histories, strict=True), start=1):
            if has_temperature(record.histories):
                notes += self._on_replaced(record, number)
            elif number is None:
                lacking.append(str(count))
        if 0 < len(lacking) < len(records):
            text = (
                f"History {', '.join(lacking)} of the duty cycle has no temperature, though another has. It is taken "
                "to be at its material's own T. Give its [[history]] a temperature."
            )
            notes.append(warning("temperature-unknown", text))
        if job.temperature is not None and all(history.temperature is not None for history in job.histories):
            text = f"{argument('temperature')} of the job has no effect: every history has one of its own."
            notes.append(warning("no-effect", text))
        return notes

    def _on_replaced(self, record: Record, number: float | None) -> list[Note]:
        given = self._at_points([number if own is None else own for own in self.of_groups])
        is_replaced = ~np.isnan(given) & (self.assignment.group_of != LEFT_OUT)
        if not is_replaced.any():
            return []
        coldest, hottest = (own[is_replaced] for own in extremes_by_point(record.histories))
        given = given[is_replaced]
        worst = int((hottest - given).argmax())
        text = (
            f"The given temperature of {given[worst]:.4g} C is used in place of the result's own, which lies "
            f"{at_temperatures(coldest.min(), hottest.max())} there."
        )
        if hottest[worst] <= given[worst] + SAME_TEMPERATURE:
            return [info("temperature-replaced", text)]
        cure = f"Leave out {argument('temperature')} to use the result's."
        return [
            warning("temperature-replaced", f"{text} A hotter metal is weaker, so the life may be too long. {cure}")
        ]

    def _by_group(self, number: float | None) -> list[float]:
        """A group's own number; or else this one; or else its material's own T."""
        choices = zip(self.of_groups, self.assignment.groups, strict=True)
        return [next(each for each in (own, number, group.material.T) if each is not None) for own, group in choices]

    def _at_points(self, by_group: Sequence[float | None]) -> Floats:
        """NaN stands for None. Points that are left out take the first group's."""
        return np.asarray(np.array(by_group, float)[np.maximum(self.assignment.group_of, 0)])


@dataclass(frozen=True, eq=False)
class _Overlaid(KeepsTemperature):
    """The values of the `original`, but with the temperature that is `given` at each point where that is a number."""

    given: Floats

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        stress, strain, _ = self.original.block(points, frames)
        return Block(stress, strain, self.scalars(fields, points, frames))

    def scalar(self, name: str, points: Index = ALL, frames: Index = ALL) -> Floats:
        given = self.given[points, None]
        return np.where(np.isnan(given), self.original.scalar(TEMPERATURE, points, frames), given)


def _celsius(given: float | str | None, unit: str | None) -> float | None:
    """None for the name of a field."""
    if given is None or isinstance(given, str):
        return None
    scale = ReadOptions(temperature_unit=unit).temperature_unit or "C"
    # 693.15 K must be the 420 C of a table, and not a rounding error beside it.
    celsius = given if scale == "C" else round(TEMPERATURE_SCALES[scale].celsius(given), 9)
    if not ABSOLUTE_ZERO <= celsius <= HOTTEST:
        raise InputError(
            f"{argument('temperature')} is {celsius:g} degrees Celsius, but must lie between {ABSOLUTE_ZERO:g} and "
            f"{HOTTEST:g}."
        )
    return celsius
