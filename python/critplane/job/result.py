"""JobResult: a LifeResult that knows the job it came from, and can write its files."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

import critplane
from critplane.analysis.close_look import examine_in_part
from critplane.analysis.design.verdict import Verdict, verdict_on
from critplane.analysis.result import LifeResult
from critplane.errors import chosen
from critplane.fatigue.assessment import Assessment
from critplane.fatigue.point_detail import PointDetail
from critplane.formats.tables.history import write_table
from critplane.histories.points import position_of, sets_of
from critplane.job.close_look import on_one_repeat
from critplane.job.outputs import MAP_WRITERS, Outputs, check_outputs
from critplane.job.provenance import provenance_of
from critplane.job.schema import Job
from critplane.material.material import Material
from critplane.notes import warn_of
from critplane.report.life_tables import as_html, as_text
from critplane.runtime.display import finite_or_none
from critplane.runtime.drafts import Drafts
from critplane.runtime.files import PathLike
from critplane.runtime.guard import guarding_inputs


@dataclass(frozen=True, eq=False, repr=False)
class JobResult(LifeResult):
    """What ``life`` found.

    Attributes:
        results: an Assessment for each criterion, by its name.
        hot_spots: a DataFrame with a row for each hot spot, by the first criterion.
        load_factor: the factor on the varying load that gives the target life, or None.
        notes: each choice, estimate and warning.
        histories: the points that were assessed, with their labels and positions, in the order of the results.
    """

    job: Job
    source: str | None
    material: Material
    frames: slice
    outputs: Outputs
    inputs: frozenset[Path]

    @property
    def verdict(self) -> Verdict:
        """Whether the part meets its target: the `outcome`, its `reasons`, and the life over the target."""
        return verdict_on(self)

    def write(self, path: PathLike) -> None:
        """Write the life map: a .vtu, an .frd, an .odb, or a .csv with a row for each point."""
        self.write_all(Outputs(life_map=Path(path)))

    def report(self, path: PathLike) -> None:
        """Write the report, as one HTML file that works offline."""
        self.write_all(Outputs(report=Path(path)))

    def examine(self, point: int | None = None, criterion: str | None = None) -> PointDetail:
        """One point's cycles and planes, as ``critplane point`` shows them; by default the first criterion's worst."""
        found = self.leading if criterion is None else chosen("criterion of this result", criterion, self.results)
        detail = examine_in_part(self.part, self.settled, found.criterion, found.worst if point is None else point)
        warn_of(on_one_repeat(self.part.loads))
        return detail

    def write_all(self, outputs: Outputs) -> None:
        """If any of the files cannot be written, none of the earlier ones is replaced."""
        check_outputs(outputs, self.inputs, self.histories)
        with guarding_inputs(self.inputs), Drafts() as drafts:
            if outputs.life_map:
                write_map = MAP_WRITERS[outputs.life_map.suffix.lower()]
                marks = self.static.marks(len(self.part))
                factors = self.infinite_life.fields if self.infinite_life else {}
                write_map(drafts, outputs.life_map, self.histories, self.results, marks, self.record(), factors)
            if outputs.hot_spots:
                write_table(drafts.file(outputs.hot_spots), self.hot_spot_columns(missing=""))
            if outputs.report:
                drafts.file(outputs.report).write_text(self._report_page(), encoding="utf-8", newline="\n")

    def record(self) -> dict[str, Any]:
        """Each criterion's worst point, and how it was found, as ``critplane life --json`` prints it."""
        time = self.histories.time
        return {
            "overloads": self._overloads(),
            "results": [self._worst_point(found) for found in self.results.values()],
            "hot_spots": [_without_infinities(asdict(spot, dict_factory=_without_plotted)) for spot in self.spots],
            "load_factor": self.load_factor,
            "verdict": _without_infinities(self.verdict._asdict()),
            "requirements": asdict(self.requirements),
            "whole_part": self.whole_part and _without_infinities(asdict(self.whole_part)),
            "infinite_life": self._least_safety_factors(),
            **{key: getattr(self.job, key) for key in ("project", "author", "revision")},
            "input": self.source,
            "material": self.material.name,
            "temperature": self._temperatures(),
            "window": {"frames": [self.frames.start, self.frames.stop], "time": [float(time[0]), float(time[-1])]},
            "notes": [note.text for note in self.notes if not note.is_warning],
            "warnings": [note.text for note in self.notes if note.is_warning],
            "version": critplane.__version__,
        }

    def _temperatures(self) -> dict[str, float] | None:
        if self.part.temperatures is None:
            return None
        coldest, hottest = self.part.temperatures
        return {"lowest": float(coldest.min()), "highest": float(hottest.max())}

    def _least_safety_factors(self) -> dict[str, Any] | None:
        if self.infinite_life is None:
            return None
        return {
            "safety_at_ratio": finite_or_none(self.infinite_life.at_ratio),
            "safety_at_mean": finite_or_none(self.infinite_life.at_mean),
            "of_every_point": bool(self.infinite_life.fields),
        }

    def _overloads(self) -> list[dict[str, Any]]:
        return [
            {
                "kind": kind,
                "points": len(overload.points),
                "stress": overload.stress,
                "limit": overload.limit,
                "material": overload.material.name,
                **self._place(overload.worst),
            }
            for kind, overloads in self.static.by_kind.items()
            for overload in overloads
        ]

    def _place(self, point: int) -> dict[str, Any]:
        return {
            "index": point,
            "labels": {name: values[point].item() for name, values in self.histories.labels.items()},
            "position": position_of(self.histories, point),
            "sets": sets_of(self.histories, point),
        }

    def _worst_point(self, found: Assessment) -> dict[str, Any]:
        point = found.worst
        return {
            "criterion": found.criterion,
            "life": finite_or_none(found.life[point]),
            "design_life": None if found.design_life is None else finite_or_none(found.design_life.min()),
            "parameter": float(found.parameter[point]),
            "normal": self.worst_normal(found).tolist(),
            "plane": found.plane,
            "count": found.count,
            "unit": found.unit,
            "safety_factor": None if found.safety_factor is None else finite_or_none(np.nanmin(found.safety_factor)),
            "temperature": None if found.temperature is None else float(found.temperature[point]),
            **self._place(point),
            "constants": dict(found.constants),
        }

    def _report_page(self) -> str:
        from critplane.report.html_report import report_page

        return report_page(self, provenance_of(self.job, self.source))

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)


def _without_plotted(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {name: value for name, value in fields if name != "plotted"}


def _without_infinities(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_infinities(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_infinities(item) for item in value]
    return finite_or_none(value) if isinstance(value, float) else value
