"""A complete material from whatever there is, with an account of where each part came from."""

from collections.abc import Sequence

from critplane.calibration.constants import Fix, read_choices
from critplane.calibration.data.given import Tables, given_material, given_names, read_tests_and_records
from critplane.calibration.results import Fit
from critplane.calibration.steps.criteria import settle_choice, settle_constants
from critplane.calibration.steps.criteria_curves import settle_criteria_curves
from critplane.calibration.steps.cyclic import settle_cyclic_curves
from critplane.calibration.steps.life import settle_life_curves
from critplane.calibration.steps.notches import settle_curves_of_notches, settle_distance
from critplane.calibration.steps.plasticity import settle_plasticity
from critplane.calibration.steps.strength import settle_strength, weaken_guessed_strength
from critplane.calibration.temperatures.joining import joined
from critplane.calibration.temperatures.series import Series, series_of
from critplane.calibration.work import checked
from critplane.errors import InputError, SetupError, chosen_name
from critplane.fatigue.criteria import CRITERIA
from critplane.material.material import Material
from critplane.notes import warn_of, warning
from critplane.plasticity.extension import fortran
from critplane.runtime.files import PathLike
from critplane.runtime.threads import Progress
from critplane.spelling import argument


def fit(
    tests: "Tables | None",
    material: Material | PathLike,
    *,
    criteria: str | Sequence[str] | None = None,
    fix: Fix = None,
    free: str | Sequence[str] | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Calibrate a complete material from whatever there is. What the tests do not tell is kept, or estimated.

    Tests at several temperatures give a material with [[temperature]] tables. Tests at one set its T.

    Args:
        tests: a table of tests or a test machine's record, as a file or a DataFrame; a list of them; or None.
            Files that a DataFrame names are looked for in the current folder.
        material: what is known so far: a Material, a library name or the path of a TOML file.
        criteria: the criteria to fit a life curve for, besides sks and lu, which have no other.
        fix: constants that come out as given, while the others are fitted around them. A name is such as "mu",
            "plasticity.mu" or "fatemi-socie.k", or that of a whole section. "b=-0.09" or {"b": -0.09} gives the value.
        free: constants to fit although they would be kept, such as a criterion's that the material gives.
        progress: called with the rounds of the UMAT's fit, done and at most.

    Returns:
        A result with ``.material``, ``.notes``, and ``.account``: a DataFrame of where each part came from.
    """
    start = given_material(material, tests)
    choices = read_choices(start, fix, free)
    fatigue_tests, records, notes = read_tests_and_records(tests)
    curves = [chosen_name("criterion", name, CRITERIA) for name in given_names("criteria", criteria)]
    for name in curves:
        if "curve" in choices.held(name):
            raise InputError(f"{argument('criteria')} asks for a new curve of {name}, but {argument('fix')} keeps it.")
    series = series_of(start, fatigue_tests, records, choices_at=lambda own: read_choices(own, fix, free))
    _calibrate(series, curves, progress)
    fitted = joined(series, notes)
    warn_of(fitted.notes)
    return fitted


def _calibrate(series: Series, curves: Sequence[str], progress: Progress | None) -> None:
    settle_strength(series.works)
    settle_life_curves(series)
    settle_cyclic_curves(series.works)
    settle_curves_of_notches(series.works)
    for work in series.works:
        checked(work.material.model_dump(exclude_none=True))
    can_simulate = _can_simulate(series)
    settle_plasticity(series, can_simulate, progress)
    weaken_guessed_strength(series)
    _criteria(series, can_simulate, curves)
    settle_distance(series.works)


def _can_simulate(series: Series) -> bool:
    try:
        fortran()
    except SetupError as error:
        if any(work.tests or work.records for work in series.works):
            text = f"Only the life curves and the cyclic curve were fitted. {error}"
            series.notes.append(warning("no-fortran", text))
        return False
    return True


def _criteria(series: Series, can_simulate: bool, curves: Sequence[str]) -> None:
    loops = settle_constants(series, can_simulate)
    asked_for = [*curves, *(name for name in CRITERIA if "curve" in series.base.choices.freed_in(name))]
    settle_criteria_curves(series, loops, asked_for)
    settle_choice(series.works, loops, asked_for)
