"""One material, one account and one list of notes from the fits at all temperatures."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TypeVar

from pydantic import ValidationError

from critplane.calibration.constants import fitted_curves, replacements, with_constants
from critplane.calibration.results import Fit
from critplane.calibration.temperatures.carrying import rates_of
from critplane.calibration.temperatures.doubts import doubts
from critplane.calibration.temperatures.groups import degrees
from critplane.calibration.temperatures.series import Series
from critplane.calibration.work import Work, finished, not_fitted, remark_on, unsound
from critplane.material.material import Material, with_tables
from critplane.material.sections import FittedCurve
from critplane.notes import Note, distinct, info

Entry = TypeVar("Entry", bound=Hashable)


def joined(series: Series, notes: Sequence[Note]) -> Fit:
    """`notes` are those on the reading of the tests."""
    works = [work for work in series.works if work.is_kept]
    materials = {work: finished(work) for work in works}
    for work, material in materials.items():
        work.notes += replacements(work.choices, material)
    origins = [
        row._replace(part=f"{row.part} at {where}") if where else row
        for row, where in _merged({work: work.account for work in works})
    ]
    if len(works) > 1:
        order = [row.part for work in works for row in work.account]
        origins.sort(key=lambda row: order.index(row.part.partition(" at ")[0]))
    own_notes = [
        note.prefixed(f"At {where}: ") if where else note
        for note, where in _merged({work: work.notes for work in works})
    ]
    estimated = [info("estimated", f"Estimated {row.part}: {row.how}.") for row in origins if row.is_estimate]
    on_temperatures = [*series.notes, *doubts(series, materials)]
    material = _with_tables(materials, series.base).model_copy(update={"remark": remark_on(series.start, origins)})
    isothermal = tuple(Fit(materials[work], (), (), work.tests, work.plasticity) for work in works)
    return Fit(
        material,
        distinct([*notes, *on_temperatures, *own_notes, *not_fitted(materials), *estimated]),
        tuple(origins),
        [test for work in works for test in work.tests],
        series.base.plasticity,
        isothermal if len(works) > 1 else (),
    )


def _merged(entries: Mapping[Work, Sequence[Entry]]) -> Iterator[tuple[Entry, str]]:
    """Each entry once, with the temperatures that have it; or with nothing, if all do."""
    for entry in dict.fromkeys(entry for own in entries.values() for entry in own):
        temperatures = [work.material.T for work, own in entries.items() if entry in own]
        yield entry, degrees(temperatures) if len(temperatures) < len(entries) else ""


def _with_tables(materials: Mapping[Work, Material], base: Work) -> Material:
    if len(materials) == 1:
        return materials[base]
    model = materials[base].plasticity
    assert model is not None
    alike = {}
    for work, material in materials.items():
        assert material.plasticity is not None
        own = material.model_copy(update={"plasticity": material.plasticity.model_copy(update=rates_of(model))})
        alike[work] = _with_like_curves(own, list(materials.values()))
    try:
        return with_tables(alike.pop(base), list(alike.values()))
    except ValidationError as error:
        raise unsound(error) from None


def _with_like_curves(material: Material, others: Sequence[Material]) -> Material:
    """A criterion's curve of one term is written as two halves if it has two elsewhere, so that it interpolates."""
    for name, curve in fitted_curves(material).items():
        if not curve.C and any(fitted_curves(other).get(name, curve).C for other in others):
            halves = FittedCurve(A=curve.A / 2, b=curve.b, C=curve.A / 2, d=curve.b)
            material = with_constants(material, name, {"curve": halves})
    return material
