"""A fit under way, and the material that it ends in."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from critplane.calibration.constants import (
    Choices,
    values_of,
)
from critplane.calibration.data.fatigue_test import FatigueTest
from critplane.calibration.data.records import Record
from critplane.calibration.plasticity_fit import PlasticityFit
from critplane.calibration.results import Origin
from critplane.errors import InputError
from critplane.material.material import Material, explain
from critplane.material.sections import Section
from critplane.notes import Note, warning
from critplane.spelling import argument


@dataclass(eq=False)
class Work:
    """A fit under way at one temperature. Each step settles a part of the material, and enters it in the account.

    `borrowed` has the parts that the start material gives only at another temperature, each with the fit there.
    A fit that is not kept only serves the others as such a reference.
    """

    material: Material
    choices: Choices
    tests: list[FatigueTest]
    records: list[Record]
    notes: list[Note]
    account: list[Origin] = field(default_factory=list)
    plasticity: PlasticityFit | None = None
    notched_tests: list[FatigueTest] = field(default_factory=list)
    borrowed: dict[str, "Work"] = field(default_factory=dict)
    is_kept: bool = True

    @property
    def has_lives(self) -> bool:
        return any(test.life for test in [*self.tests, *self.notched_tests])

    @property
    def has_data(self) -> bool:
        return bool(self.tests or self.notched_tests or self.records)

    def gives(self, part: str) -> bool:
        """Whether the start material gives this part at this temperature."""
        return part not in self.borrowed and any(name.startswith(f"{part}.") for name in self.choices.given)

    def settle(self, part: str, value: Any, origin: str, how: str = "") -> None:
        self.material = self.material.model_copy(update={part: value})
        self.account = [*(row for row in self.account if row.part != part), Origin(part, origin, how)]

    def settle_fit(self, part: str, value: Section, held: Collection[str], how: str) -> None:
        """Enter a part that was fitted, but for the constants that were `held`."""
        keys = type(value).model_fields
        kept = [key for key in keys if key in held]
        if len(kept) == len(keys):
            self.settle(part, value, "given", f"kept, and compared {how}")
        else:
            self.settle(part, value, "fitted", how + (f"; kept {', '.join(kept)}" if kept else ""))

    def settle_unfitted(self, part: str, value: Section, how: str | None) -> None:
        """Enter a part of which the tests say nothing. `how` it was estimated is None if it was given."""
        fixed = self.choices.held(part)
        if how is None or fixed.keys() == type(value).model_fields.keys():
            self.settle(part, value, "given")
        else:
            self.settle(part, value, "estimated", how + (f"; kept {', '.join(fixed)}" if fixed else ""))

    def parts(self, origin: str) -> list[str]:
        return [row.part for row in self.account if row.origin == origin]

    def curve_tests(self, kind: str) -> list[FatigueTest]:
        return [test for test in self.tests if test.is_on_life_curve(kind)]


def nearest(works: Sequence[Work], temperature: float) -> Work:
    return min(works, key=lambda work: abs(work.material.T - temperature))


def not_fitted(fitted: Mapping[Work, Material]) -> Iterator[Note]:
    """A warning of the constants that were freed to no avail, at any temperature."""
    unmoved = set.intersection(*(_unmoved(work, material) for work, material in fitted.items()))
    if unmoved:
        text = f"{argument('free')} did not change {', '.join(sorted(unmoved))}: these tests give no better value."
        yield warning("not-fitted", text)


def _unmoved(work: Work, fitted: Material) -> set[str]:
    values = values_of(fitted)
    estimated = work.parts("estimated")
    return {
        name
        for name in work.choices.freed
        if values.get(name) == work.choices.given.get(name) or name.partition(".")[0] in estimated
    }


def remark_on(start: Material, account: Sequence[Origin]) -> str:
    """The start material's own remark, and the parts that were fitted and estimated."""
    remarks = [start.remark or ""]
    for origin in ("fitted", "estimated"):
        parts = [row.part.partition(" at ")[0] for row in account if row.origin == origin]
        if parts:
            remarks.append(f"{origin.capitalize()}: {', '.join(dict.fromkeys(parts))}.")
    return " ".join(remarks).strip()


def finished(work: Work) -> Material:
    """Rounded, and checked as a whole."""
    # What was given or fixed, and has stayed, keeps all its digits.
    exact = work.choices.given | work.choices.fixed
    data = work.material.model_dump(exclude_none=True)
    for part, constants in [*data.items(), *data["criteria"].items()]:
        if isinstance(constants, dict) and part != "criteria":
            kept = [value for name, value in exact.items() if name.startswith(f"{part}.")]
            constants |= {key: _rounded(value, key) for key, value in constants.items() if value not in kept}
    return checked(data)


def checked(data: dict[str, Any]) -> Material:
    try:
        return Material.model_validate(data)
    except ValidationError as error:
        raise unsound(error) from None


def unsound(error: ValidationError) -> InputError:
    return InputError(
        f"The fit gave no sound material, so check the tests' units and any fixed values. {explain(error)}"
    )


def _rounded(value: Any, key: str = "") -> Any:
    """To six digits. r_sat goes towards zero, so that r0 + r_sat cannot become negative."""
    if isinstance(value, dict):
        return {own: _rounded(item, own) for own, item in value.items()}
    if isinstance(value, tuple):
        shrink = 1 - 2e-5 if key == "r_sat" else 1
        return [_rounded(item * shrink) for item in value]
    return float(f"{value:.6g}") if isinstance(value, float) else value
