"""validate(): predicted lives beside observed ones."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from critplane.calibration.correlation.tables import notes_on_parameters
from critplane.calibration.data.fatigue_test import FatigueTest
from critplane.calibration.data.given import Tables, given_material, given_names, read_test_tables
from critplane.calibration.data.unit_check import check_stress_unit, strains_under_hookes
from critplane.calibration.predictions import Loops, Prediction, loops_if_any, none_left
from critplane.calibration.results import Validation
from critplane.calibration.scores import GROSS_MISS
from critplane.calibration.scoring.crack_planes import CrackPlane, crack_planes
from critplane.calibration.scoring.path_measures import MEASURES, path_measures
from critplane.calibration.scoring.yielding import yields
from critplane.calibration.temperatures.scoring import tests_by_material
from critplane.errors import InputError
from critplane.fatigue.assess import default_criterion
from critplane.fatigue.catalogue import load_criteria
from critplane.fatigue.criterion import Criterion
from critplane.fatigue.options import Options
from critplane.histories.duty_cycle import DutyCycle
from critplane.material import estimates
from critplane.material.material import Material
from critplane.material.notch_sensitivity import critical_distance
from critplane.notes import Note, distinct, info, warn_of
from critplane.runtime.files import PathLike
from critplane.runtime.threads import Progress
from critplane.spelling import argument
from critplane.tensors import Floats


def validate(
    tests: Tables,
    material: Material | PathLike,
    criteria: str | Sequence[str] | None = None,
    *,
    count: str | None = None,
    plane: str | None = None,
    curve: str | None = None,
    define: PathLike | Sequence[PathLike] | None = None,
    every_row: bool = False,
    progress: Progress | None = None,
) -> Validation:
    """Simulate each test to its stable loop, predict its life, and score the criteria.

    Each criterion's damage parameter is also correlated with the observed lives. For a material without a life
    curve, that is all: no life is predicted. A test with a temperature gets the material's constants there.

    Args:
        tests: a table of tests, as a file or a DataFrame; or a list of them. Files that a DataFrame names are
            looked for in the current folder.
        material: a Material, a library name or the path of a TOML file.
        criteria: a name, a list of names, or "all". By default the material's own.
        count: as for ``assess``. By default a test of one cycle is taken as that, and any other is counted by rainflow.
        plane, curve: as for ``assess``.
        define: Python files with criteria of your own, which this call alone sees.
        every_row: also predict the rows that have no life. They are not scored.
        progress: called with the tests simulated and in all.

    Returns:
        A result with the DataFrames ``.tests``, ``.scores``, ``.correlations`` and ``.planes``, and ``.notes``.
    """
    files = [define] if isinstance(define, str | os.PathLike) else define or ()
    options = Options(count=count or "auto", plane=plane, curve=curve, defined=load_criteria(files))
    metal = given_material(material, tests)
    if criteria is None:
        criteria = default_criterion(metal, options.plane)
    names = given_names("criteria", criteria)
    if not names:
        raise InputError(f"{argument('criteria')} names no criterion. Leave it out for the material's own.")
    fatigue_tests, notes = read_test_tables(tests)
    scored = validate_tests(
        fatigue_tests, metal, names, options, count_by_test=not count, every_row=every_row, progress=progress
    )
    scored = replace(scored, notes=distinct([*notes, *scored.notes]))
    warn_of(scored.notes)
    return scored


def validate_tests(
    tests: Sequence[FatigueTest],
    material: Material,
    criteria: Sequence[str],
    options: Options,
    *,
    count_by_test: bool = True,
    every_row: bool = False,
    progress: Progress | None = None,
) -> Validation:
    """The stage under `validate`. It raises no warnings, but leaves them in the notes of its result."""
    listed = [test for test in tests if test.life is not None or (every_row and not test.levels)]
    comparable = [test for test in tests if test in listed or test.crack_angle is not None]
    if not comparable:
        raise InputError(
            "No test has a life to compare with. Give the table a column `life`, "
            f"or have them predicted all the same with {argument('every_row', True)}."
        )
    groups, notes = tests_by_material(material, comparable)
    notes += _on_tests(material, tests, comparable)
    options = replace(options, may_lack_curve=True)
    outcomes = []
    done = 0
    for metal, own in groups:
        report = partial(_report, progress, done, len(comparable))
        outcomes.append(_predicted(own, metal, criteria, options, count_by_test, report))
        done += len(own)
    if not any(outcome.loops for outcome in outcomes):
        raise none_left([note for outcome in outcomes for note in outcome.notes if note.code == "test-left-out"])
    simulated = [(outcome, outcome.loops) for outcome in outcomes if outcome.loops]

    def of_listed(values: Iterable[Floats]) -> Floats:
        """From a value for each test that was simulated. The others get NaN."""
        by_test = dict(zip(kept, np.concatenate(list(values)).tolist(), strict=True))
        return np.array([by_test.get(test, np.nan) for test in listed], float)

    kept = [test for _, loops in simulated for test in loops.tests]
    names = list(simulated[0][0].predictions)
    without_curve = [name for name in names if any(own.predictions[name].lacks_curve for own, _ in simulated)]
    lives = {}
    parameters = {}
    for name in names if listed else ():
        life = of_listed(own.predictions[name].life for own, _ in simulated)
        lives[name] = life if name in without_curve else np.where(np.isnan(life), 0, life)
        parameters[name] = of_listed(own.predictions[name].parameter for own, _ in simulated)
    by_group = [path_measures(loops, own.material.elastic) for own, loops in simulated]
    measures = {name: of_listed(own[name] for own in by_group) for name in MEASURES}

    is_one_cycle = np.concatenate([loops.is_one_cycle for _, loops in simulated])
    counted = [test.name for test, is_one in zip(kept, is_one_cycle, strict=True) if not is_one]
    notes += notes_on_parameters(material.name, without_curve, counted)
    notes += _gross_misses(listed, lives)
    duties = [(duty, own.material) for own, loops in simulated for duty in loops.duties]
    notes += _out_of_range(duties, [options.catalogue.get(name.lower()) for name in lives])
    notes += [note for outcome in outcomes for note in outcome.notes]
    planes = tuple(plane for outcome in outcomes for plane in outcome.planes)
    as_used = material if material.temperature else outcomes[0].material
    return Validation(as_used, listed, lives, distinct(notes), parameters, measures, planes)


class _Outcome(NamedTuple):
    """Of the tests at one temperature. There are no `loops` if none of them could be simulated."""

    material: Material
    loops: Loops | None
    predictions: dict[str, Prediction]
    planes: list[CrackPlane]
    notes: list[Note]


def _predicted(
    tests: Sequence[FatigueTest],
    material: Material,
    criteria: Sequence[str],
    options: Options,
    count_by_test: bool,
    progress: Progress,
) -> _Outcome:
    loadings = [loading for test in tests for loading in test.loadings]
    check_stress_unit(material.elastic.E, loadings)
    material, notes = _with_stress_model(material, loadings)
    notes += strains_under_hookes(material.elastic.E, loadings)
    loops, on_loops = loops_if_any(material, tests, "Counted as a miss, with no prediction:", progress)
    if loops is None:
        return _Outcome(material, None, {}, [], [*notes, *on_loops])
    predictions, on_criteria = loops.predict_all(material, criteria, options, count_by_test)
    planes, on_planes = crack_planes(loops, material, list(predictions), options)
    return _Outcome(material, loops, predictions, planes, [*notes, *on_loops, *on_criteria, *on_planes])


def _report(progress: Progress | None, before: int, total: int, done: int, _: int) -> None:
    if progress:
        progress(before + done, total)


def _on_tests(material: Material, tests: Sequence[FatigueTest], comparable: Sequence[FatigueTest]) -> Iterator[Note]:
    """How the `comparable` tests are taken, and which of the others are left out."""
    loadings = [loading for test in comparable for loading in test.loadings]
    if any(test.notch for test in loadings):
        distance, on_distance = critical_distance(material)
        yield from on_distance
        rule = "Neuber's rule" if material.cyclic else "Hooke's law"
        yield info("notched-tests", f"Notched tests are taken at L/2 = {distance / 2:.3g} mm, by {rule}.")
    left_out = [test.name for test in tests if test not in comparable and test not in loadings]
    if left_out:
        yield info("test-without-life", f"Left out the test(s) without a life: {', '.join(left_out)}.")
    if any(test.amplitudes and test.loop is None for test in loadings):
        yield info("scaled-stresses", "Simulated stresses were scaled to the measured ones, where given.")
    if any(test.levels for test in comparable):
        yield info(
            "block-tests",
            "The predicted life of a block test is the observed one over Miner's sum of the cycles that it endured, "
            "on a common plane. Each level has its own stable loop, so the order of the levels plays no part.",
        )


def _out_of_range(duties: Sequence[tuple[DutyCycle, Material]], criteria: Sequence[Criterion | None]) -> Iterator[Note]:
    names = [criterion.name for criterion in criteria if criterion and criterion.stress_based]
    if not names:
        return
    yielding = sum(any(yields(loop, material.elastic) for loop, _ in duty.parts) for duty, material in duties)
    if yielding:
        text = f"{yielding} of the {len(duties)} test(s) yield in every cycle"
        yield info("out-of-range", f"{text}, which is out of the range of the stress criteria: {', '.join(names)}.")


def _gross_misses(tests: Sequence[FatigueTest], lives: dict[str, Floats]) -> Iterator[Note]:
    for name, predicted in lives.items():
        for life, what in ((np.inf, "an infinite life"), (0, "no life")):
            missed = [test.name for test, own in zip(tests, predicted, strict=True) if own == life and test.has_failed]
            if missed:
                text = f"{name} predicts {what} for the failed test(s) {', '.join(missed)}."
                yield info("gross-miss", f"{text} Each counts as a miss by a factor of at least {GROSS_MISS}.")


def _with_stress_model(material: Material, tests: Sequence[FatigueTest]) -> tuple[Material, list[Note]]:
    """Strain control needs a model for the stresses. Stress control without one is taken as elastic."""
    if material.plasticity:
        return material, []
    if all(test.loop is not None or test.load.by_stress.all() for test in tests):
        text = "Without [plasticity], tests in stress control are taken as elastic, unless their strains were measured."
        is_measured = all(test.loop is not None or test.strain_amplitudes for test in tests)
        return material, [] if is_measured else [info("taken-as-elastic", text)]
    if not (material.strength.sy or material.strength.su or material.strength.HB):
        return estimates.with_plasticity(material)
    # The material is judged as it is given: unlike `fit`, this makes up no sy, and takes nothing from an S-N curve.
    cyclic = material.cyclic or estimates.cyclic_curve(
        material.strain_life or estimates.from_data_sheet(material, has_tests=True).curve
    )
    estimated = material.model_copy(update={"plasticity": estimates.plasticity(material, cyclic)})
    text = "The material has no [plasticity], so that was estimated from its cyclic or strain-life curve."
    return estimated, [info("estimated-plasticity", text)]
