"""What fit and validate return."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from critplane.calibration.correlation.power_law import Correlation
from critplane.calibration.correlation.tables import correlation_rows, ranked_correlations
from critplane.calibration.data.fatigue_test import FatigueTest
from critplane.calibration.plasticity_fit import PlasticityFit
from critplane.calibration.scores import Scores, scores
from critplane.calibration.scoring.crack_planes import CrackPlane
from critplane.material.material import Material
from critplane.notes import Note
from critplane.runtime.display import as_html, as_text, finite_or_none
from critplane.tensors import Floats

if TYPE_CHECKING:
    import pandas as pd

# For each field of Scores, its heading and its format.
_SCORE_FORMATS = {
    "Tests": "d",
    "Mean error": "+.2f",
    "Deviation": ".2f",
    "Yang's error": ".0%",
    "Within 2": ".0%",
    "Within 3": ".0%",
    "Infinite": "d",
    "Unpredicted": "d",
}


class Origin(NamedTuple):
    """A part of the material, whether it was given, fitted, estimated or chosen, and how or how well."""

    part: str
    origin: str
    how: str

    @property
    def is_estimate(self) -> bool:
        return self.origin == "estimated"


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A calibrated ``material``, the ``account`` of where each of its parts came from, and ``notes``.

    The other fields are for the plots, and are not public. `isothermal` has the fit at each of several temperatures.
    """

    material: Material
    notes: tuple[Note, ...]
    origins: tuple[Origin, ...]
    fatigue_tests: list[FatigueTest]
    plasticity: PlasticityFit | None
    isothermal: tuple["Fit", ...] = ()

    @property
    def account(self) -> "pd.DataFrame":
        """A row for each part of the material: `part`, `origin` (given, fitted, estimated or chosen) and `how`."""
        import pandas as pd

        return pd.DataFrame(self.origins, columns=list(Origin._fields))

    def __repr__(self) -> str:
        return as_text(*self._summary())

    def _repr_html_(self) -> str:
        return as_html(*self._summary())

    def _summary(self) -> tuple[str, list[Sequence[str]], list[Note]]:
        shown = [note for note in self.notes if note.is_warning or note.code == "replaced-constants"]
        return f"Fit of {self.material.name}", [("Part", "Origin", "How"), *self.origins], shown


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """Predicted lives beside observed ones in ``tests``, their ``scores``, the ``material`` as used, and ``notes``.

    ``correlations`` says how well each criterion's parameter follows the observed lives, whatever its life curve.
    ``planes`` sets observed crack angles beside the critical planes.

    The other fields and methods are for the command and the plots, and are not public.
    """

    material: Material
    fatigue_tests: list[FatigueTest]
    predicted: dict[str, Floats]
    notes: tuple[Note, ...] = ()
    parameters: dict[str, Floats] = field(default_factory=dict)
    measures: dict[str, Floats] = field(default_factory=dict)
    crack_planes: tuple[CrackPlane, ...] = ()

    @property
    def tests(self) -> "pd.DataFrame":
        """A row for each test and criterion.

        The columns are `test`, `criterion`, the `observed` and `predicted` lives, their `ratio` (predicted over
        observed), the `kind` of path, whether the test is a `runout`, and the criterion's damage `parameter` (of
        the largest cycle, if there are several). A test that could not be predicted has a life of 0, and a parameter
        of NaN. Without a life curve, `predicted` and `ratio` are NaN. `Phi` and `alpha` are Yang and Sun's measures of
        the test's stable loop, and `fNP` and `fNP_time` are Itoh's factor along its path and in time. If any test has a
        `temperature`, that is a column too, in degrees Celsius.
        """
        import pandas as pd

        known = [(test.name, test.life or np.nan, test.kind, test.is_runout) for test in self.fatigue_tests]
        rows = [
            (name, criterion, observed, life, life / observed, kind, is_runout, parameter)
            for criterion, lives in self.predicted.items()
            for (name, observed, kind, is_runout), life, parameter in zip(
                known, lives.tolist(), self.parameters[criterion].tolist(), strict=True
            )
        ]
        columns = ["test", "criterion", "observed", "predicted", "ratio", "kind", "runout", "parameter"]
        measures = {name: np.tile(own, len(self.predicted)) for name, own in self.measures.items()}
        temperatures = np.array([test.temperature for test in self.fatigue_tests], float)
        if not np.isnan(temperatures).all():
            measures["temperature"] = np.tile(temperatures, len(self.predicted))
        return pd.DataFrame(rows, columns=columns).assign(**measures)

    @property
    def planes(self) -> "pd.DataFrame":
        """A row for each `test` with a crack angle, each `criterion`, and each way of choosing the `plane`.

        The `observed` and `predicted` angles are those of the normal, in degrees from axis 1 towards axis 2. `miss` is
        their difference, and `tilt` is how far the predicted normal leans out of the surface. Of planes that bear
        the same load, the one nearest to the crack is given.
        """
        import pandas as pd

        return pd.DataFrame(self.crack_planes, columns=list(CrackPlane._fields))

    @property
    def scores(self) -> "pd.DataFrame":
        """A row for each criterion and kind of path, "all" among them, the best criterion first. Run-outs are left out.

        The columns are `criterion`, `kind`, the number of `tests`, the `mean` and the `deviation` of
        log10(predicted / observed), `yang` (the mean of |predicted / observed - 1|), and the shares of the tests
        `within_2` and `within_3`: those predicted within that factor. `infinite` and `unpredicted` count the tests
        with an infinite life and with none. Each of those is a miss by a factor of at least 1000 in every score.
        A criterion without a life curve has no row.
        """
        import pandas as pd

        rows = [(criterion, kind, *own) for criterion, kind, own in self._ranked_scores()]
        table = pd.DataFrame(rows, columns=["criterion", "kind", *Scores._fields])
        return table.astype(dict.fromkeys(("mean", "deviation", "yang"), float))

    @property
    def correlations(self) -> "pd.DataFrame":
        """A row for each criterion, the best first: the power law of the observed life on its parameter.

        The columns are `criterion`, the number of `tests`, `r2`, the `slope` and `intercept` of log10(life) on
        log10(parameter), and the `scatter`: the standard deviation of log10(life) about that line. Run-outs take no
        part, and `left_out` counts the failed tests without a parameter above zero. What too few tests do not tell
        is NaN.
        """
        import pandas as pd

        rows = [(criterion, *own) for criterion, own in self.correlation_by_criterion().items()]
        table = pd.DataFrame(rows, columns=["criterion", *Correlation._fields])
        return table.astype(dict.fromkeys(("r2", "slope", "intercept", "scatter"), float))

    def correlation_by_criterion(self) -> dict[str, Correlation]:
        """The best comes first."""
        return ranked_correlations(self.fatigue_tests, self.parameters)

    def has_lives(self, criterion: str) -> bool:
        """False if the material has no life curve for that criterion."""
        return not np.isnan(self.predicted[criterion]).all()

    def scores_by_kind(self, criterion: str) -> dict[str, Scores]:
        """The scores of all tests but the run-outs, then those of each kind of path. Without lives there are none."""
        if not self.has_lives(criterion):
            return {}
        has_failed = np.array([test.has_failed for test in self.fatigue_tests])
        ratios = self.predicted[criterion] / [test.life or np.nan for test in self.fatigue_tests]
        kinds = np.array([test.kind for test in self.fatigue_tests])
        groups = {"all": has_failed} | {kind: has_failed & (kinds == kind) for kind in dict.fromkeys(kinds.tolist())}
        return {kind: scores(ratios[group]) for kind, group in groups.items() if group.any()}

    def _ranked_scores(self) -> list[tuple[str, str, Scores]]:
        """The criterion with the most tests within a factor of 2, and then of 3, comes first."""
        scored = {name: self.scores_by_kind(name) for name in self.predicted}
        ranking = sorted(scored, key=lambda name: [(-own.within_2, -own.within_3) for own in scored[name].values()])
        return [(name, kind, own) for name in ranking for kind, own in scored[name].items()]

    def score_texts(self) -> list[Sequence[str]]:
        """The scores as rows of text, under a row of headings."""
        rows: list[Sequence[str]] = [["Criterion", "Paths", *_SCORE_FORMATS]]
        for criterion, kind, own in self._ranked_scores():
            formats = zip(own, _SCORE_FORMATS.values(), strict=True)
            cells = ["" if value is None else format(value, form) for value, form in formats]
            rows.append([criterion if kind == "all" else "", kind, *cells])
        # The last two columns count gross misses, and are shown only if there are any.
        has_gross_miss = any(cell != "0" for row in rows[1:] for cell in row[-2:])
        return rows if has_gross_miss else [row[:-2] for row in rows]

    def record(self) -> dict[str, Any]:
        """What the command prints as JSON, where an infinite life is null, and that of a test without one is 0.

        Where `has_life_curve` is false, every life is null, and there are no scores.
        """
        correlations = self.correlation_by_criterion()
        results = []
        for criterion, lives in self.predicted.items():
            tests = [
                {
                    "test": test.name,
                    "observed": test.life,
                    "predicted": finite_or_none(lives[row]),
                    "kind": test.kind,
                    "runout": test.is_runout,
                    "parameter": finite_or_none(self.parameters[criterion][row]),
                    **({} if test.temperature is None else {"temperature": test.temperature}),
                    **{name: finite_or_none(own[row]) for name, own in self.measures.items()},
                }
                for row, test in enumerate(self.fatigue_tests)
            ]
            by_kind = {kind: own._asdict() for kind, own in self.scores_by_kind(criterion).items()}
            results.append(
                {
                    "criterion": criterion,
                    "has_life_curve": self.has_lives(criterion),
                    "tests": tests,
                    "scores": by_kind,
                    "correlation": correlations[criterion]._asdict(),
                }
            )
        planes = [own._asdict() for own in self.crack_planes]
        return {"results": results, "planes": planes, "material": self.material.name, "notes": list(self.notes)}

    def __repr__(self) -> str:
        return as_text(*self._summary())

    def _repr_html_(self) -> str:
        return as_html(*self._summary())

    def _summary(self) -> tuple[str, list[Sequence[str]], list[Note]]:
        title = f"Validation of {self.material.name} on {len(self.fatigue_tests)} test(s)"
        has_lives = any(map(self.has_lives, self.predicted))
        rows = self.score_texts() if has_lives else correlation_rows(self.correlation_by_criterion())
        return title, rows, [note for note in self.notes if note.is_warning or note.code == "no-life-curve"]
