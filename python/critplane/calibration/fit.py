"""A complete material from whatever there is, with an account of where each part came from."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from critplane.calibration import knees, life_curves, plasticity_unknowns
from critplane.calibration.constants import (
    Fix,
    read_choices,
    replacements,
    with_constants,
    with_fixed_values,
)
from critplane.calibration.criteria import fitting as criteria_fit
from critplane.calibration.criteria.general import cracking_in_tension
from critplane.calibration.data.fatigue_test import SIMPLE_KINDS
from critplane.calibration.data.given import Tables, given_material, given_names, read_tests_and_records
from critplane.calibration.data.unit_check import check_stress_unit, strains_under_hookes
from critplane.calibration.misses import missed_lives, missed_stresses
from critplane.calibration.notched.distance import fit_curves_to_notches, fit_distance
from critplane.calibration.plasticity_fit import PlasticityFit, record_misfit, rms
from critplane.calibration.predictions import Loops, stable_loops
from critplane.calibration.results import Fit, Origin
from critplane.calibration.scatter.section import TestedCurve, settle_scatter
from critplane.calibration.steps.voce import fit_with_best_law
from critplane.calibration.work import Work, checked, finished, not_fitted
from critplane.errors import InputError, SetupError, chosen_name
from critplane.fatigue.criteria import CRITERIA
from critplane.material import estimates
from critplane.material.knee import Bend, bend_of
from critplane.material.material import Material
from critplane.material.scatter import FEWEST_FAILURES, rests_on_estimate
from critplane.material.sections import Plasticity, ShearStrainLife, StrainLife
from critplane.notes import distinct, info, warn_of, warning
from critplane.plasticity.extension import fortran
from critplane.runtime.files import PathLike
from critplane.runtime.threads import Progress
from critplane.spelling import argument

# Their authors give them no curve but a fitted one.
_FITTED_BY_DEFAULT = ("sks", "lu")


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
    start = with_fixed_values(start, choices)
    fatigue_tests, records, notes = read_tests_and_records(tests)
    curves = [chosen_name("criterion", name, CRITERIA) for name in given_names("criteria", criteria)]
    for name in curves:
        if "curve" in choices.held(name):
            raise InputError(f"{argument('criteria')} asks for a new curve of {name}, but {argument('fix')} keeps it.")
    check_stress_unit(start.elastic.E, fatigue_tests, records)
    notes += strains_under_hookes(start.elastic.E, fatigue_tests)
    smooth = [test for test in fatigue_tests if test.notch is None]
    notched = [test for test in fatigue_tests if test.notch and test.life]
    fitted = _calibrate(Work(start, choices, smooth, records, notes, notched_tests=notched), curves, progress)
    warn_of(fitted.notes)
    return fitted


def _calibrate(work: Work, curves: Sequence[str], progress: Progress | None) -> Fit:
    _strength(work)
    _life_curves(work)
    _cyclic_curve(work)
    fit_curves_to_notches(work)
    checked(work.material.model_dump(exclude_none=True))
    try:
        fortran()
        can_simulate = True
    except SetupError as error:
        can_simulate = False
        if work.tests or work.records:
            text = f"Only the life curves and the cyclic curve were fitted. {error}"
            work.notes.append(warning("no-fortran", text))
    _plasticity(work, can_simulate, progress)
    _criteria(work, can_simulate, curves)
    fit_distance(work)
    estimated = [info("estimated", f"Estimated {row.part}: {row.how}.") for row in work.account if row.is_estimate]
    material = finished(work)
    notes = [*work.notes, *not_fitted(work, material), *replacements(work.choices, material), *estimated]
    return Fit(material, distinct(notes), tuple(work.account), work.tests, work.plasticity)


def _strength(work: Work) -> None:
    peaks = [np.abs(stress).max() for record in work.records for stress in record.stress.values()]
    amplitudes = [amplitude for test in work.tests for amplitude in test.amplitudes.values()]
    strength, how = estimates.strength(
        work.material, peaks, amplitudes, may_guess=bool(work.tests or work.notched_tests)
    )
    if how:
        work.settle("strength", strength, "estimated", how)


def _life_curves(work: Work) -> None:
    """Strain-life curves take the place of S-N curves, which give their elastic parts."""
    start = work.material
    work.material = start.model_copy(update={"stress_life": None})
    has_tests = any(test.life for test in [*work.tests, *work.notched_tests])
    strain_tests = sum(not test.load.by_stress.all() for test in work.curve_tests("push-pull"))
    axial, source, assumed = estimates.axial_life_curve(start, has_tests, strain_tests)
    work.notes += assumed
    if start.stress_life and not strain_tests:
        axial, note = estimates.elastic_below_yield(axial, start)
        work.notes.append(note)
    if start.stress_life:
        work.notes.append(
            info("s-n-curve", "The curves of [stress_life] are now the strain-life curves' elastic parts.")
        )
    curves = [_life_curve(work, "strain_life", "push-pull", axial, source)]
    if source and not strain_tests and work.curve_tests("push-pull"):
        _elastic_below_yield(work)
    shear, source = estimates.shear_life_curve(start, axial, work.material.strain_life or axial)
    curves.append(_life_curve(work, "shear_strain_life", "torsion", shear, source))
    settle_scatter(work, [curve for curve in curves if curve], rests_on_estimate(start))


def _elastic_below_yield(work: Work) -> None:
    """For a curve from tests in stress control."""
    material = work.material
    assert material.strain_life is not None
    if work.choices.held("strain_life").keys() & {"ef", "c"}:
        return
    tested = max(float(test.ranges[0]) / 2 for test in work.curve_tests("push-pull"))
    curve, note = estimates.elastic_below_yield(material.strain_life, material, tested)
    work.material = material.model_copy(update={"strain_life": curve})
    work.notes.append(note)


def _life_curve(
    work: Work, part: str, kind: str, prior: StrainLife | ShearStrainLife, source: str | None
) -> TestedCurve | None:
    """`source` says whose estimate the prior is. It is None if the material gave it."""
    tests = work.curve_tests(kind)
    with_mean = [test for test in work.tests if test.kind == kind and test.life and not test.is_fully_reversed]
    if with_mean:
        text = f"Left {len(with_mean)} {kind} test(s) out of {part}, since they have a mean stress."
        work.notes.append(info("mean-stress-tests", f"{text} They bear on the criteria alone."))
    if not tests:
        work.settle_unfitted(part, prior.model_copy(update=work.choices.held(part)), source and f"by {source}")
        return None
    modulus = work.material.elastic.E if kind == "push-pull" else work.material.elastic.G
    keys, start = zip(*prior.model_dump().items(), strict=True)
    untold = life_curves.undetermined_life_constants(tests, SIMPLE_KINDS[kind], modulus, start)
    held = work.choices.held(part, [keys[place] for place in untold])
    by_place = {keys.index(key): value for key, value in held.items()}
    found = _with_knee(
        work, kind, partial(life_curves.fit_life_curve, tests, SIMPLE_KINDS[kind], modulus, start, by_place)
    )
    leaning = "" if sum(test.has_failed for test in tests) >= FEWEST_FAILURES else ", leaning on the estimate"
    how = f"to {len(tests)} {kind} test(s), with {sum(test.is_runout for test in tests)} run-out(s){leaning}"
    work.settle_fit(part, prior.model_validate(dict(zip(keys, found.constants, strict=True))), held, how)
    work.notes += missed_lives(f"The {kind} curve ({part})", tests, found.lives)
    return TestedCurve(kind, tests, found)


def _with_knee(work: Work, kind: str, fit_curve: knees.CurveFit) -> life_curves.FittedLife:
    """Push-pull tests may show a knee, unless the material has one or its curve is fixed. Torsion shares it."""
    given = work.material.knee
    if kind == "torsion" or (given is None and work.choices.held("strain_life")):
        return fit_curve(knees.always(bend_of(work.material)))
    if given:
        return fit_curve(lambda slope: Bend(given.N, slope / given.b))
    found, knee = knees.with_best_knee(fit_curve, work.curve_tests(kind))
    if knee:
        work.settle("knee", knee, "fitted", f"at {knee.N:.2g} cycles, beyond which the slope is halved")
    return found


def _cyclic_curve(work: Work) -> None:
    material = work.material
    elastic = material.elastic
    assert material.strain_life is not None
    prior = material.cyclic or estimates.cyclic_curve(material.strain_life)
    points = []
    for test in work.tests:
        component = SIMPLE_KINDS.get(test.kind)
        if component is None or component not in test.amplitudes:
            continue
        strain = test.ranges[component] / 2
        stress = test.amplitudes[component]
        if test.kind == "torsion":
            # By von Mises: sigma = sqrt 3 tau, and the plastic strain is gamma_p / sqrt 3.
            plastic = (strain - stress / elastic.G) / np.sqrt(3)
            stress = np.sqrt(3) * stress
            strain = stress / elastic.E + plastic
        points.append((strain, stress))
    if points:
        strains, stresses = np.transpose(points)
        held = work.choices.held("cyclic", life_curves.undetermined_cyclic_constants(strains, stresses, elastic.E))
        curve, misfit = life_curves.fit_cyclic_curve(strains, stresses, elastic.E, prior, held)
        work.settle_fit("cyclic", curve, held, f"to {len(points)} stress amplitude(s), within {misfit:.1%} rms")
        work.notes += missed_stresses("The cyclic curve", f"its {len(points)} stress amplitude(s)", misfit)
    elif material.cyclic:
        work.settle_unfitted("cyclic", prior.model_copy(update=work.choices.held("cyclic")), None)
    else:
        curve = life_curves.cyclic_curve_around(prior, work.choices.held("cyclic"))
        work.settle_unfitted("cyclic", curve, "from the strain-life curve")


def _plasticity(work: Work, can_simulate: bool, progress: Progress | None) -> None:
    fixed = work.choices.held("plasticity")
    given = work.material.plasticity
    if given and fixed:
        given = plasticity_unknowns.changed(given, fixed, held=fixed)
        checked(work.material.model_copy(update={"plasticity": given}).model_dump(exclude_none=True))
        work.settle("plasticity", given, "given")
    material = work.material
    assert material.cyclic is not None
    tests = [test for test in work.tests if test.amplitudes]
    if can_simulate and (tests or work.records):
        freed = work.choices.freed_in("plasticity")
        work.plasticity = fit_with_best_law(material, tests, work.records, fixed, freed, progress)
        _settle_fitted_plasticity(work, work.plasticity, len(tests), given)
    elif given:
        work.settle_unfitted("plasticity", given, None)
    else:
        how = "from the cyclic curve and sy, with Itoh's non-proportional hardening; the rates are usual ones"
        estimate = estimates.plasticity(material, material.cyclic)
        work.settle_unfitted("plasticity", plasticity_unknowns.estimate_around(estimate, fixed), how)


def _settle_fitted_plasticity(work: Work, found: PlasticityFit, tests: int, given: Plasticity | None) -> None:
    if "cyclic" in work.parts("estimated"):
        held = work.choices.held("cyclic")
        curve = life_curves.cyclic_curve_around(estimates.cyclic_curve_of_model(found.model), held)
        work.settle_fit("cyclic", curve, held, "through the plasticity model")
    data = []
    if tests:
        within = f"{found.test_rms:.1%} rms by test, {found.amplitude_rms:.1%} by component"
        data.append(f"the stress amplitudes of {tests} test(s), within {within}")
        work.notes += missed_stresses("The plasticity model", f"the amplitudes of its {tests} test(s)", found.test_rms)
    for record, simulated in found.records:
        misfit = rms(record_misfit(record, simulated))
        data.append(f"{record.name}, within {misfit:.1%} rms of its peak")
        work.notes += missed_stresses("The plasticity model", f"the stresses of {record.name}", misfit)
    kept = (
        [key for key, value in given if value == getattr(found.model, key)]
        if given
        else work.choices.held("plasticity")
    )
    work.settle_fit("plasticity", found.model, kept, f"to {'; '.join(data)}")
    if given:
        return

    chosen = {*kept, *work.choices.freed_in("plasticity")}
    has_biaxial_record = any(len(record.strain) > 1 for record in work.records)
    extra = [key for key in ("Ysat", "gamma_q") if key not in chosen]
    if extra and not (has_biaxial_record or any(own.is_non_proportional for own in found.amplitudes)):
        how = "by Itoh's rule, for want of a non-proportional test"
        work.account.append(Origin(" and ".join(extra), "estimated", how))
    if not work.records:
        rates = "the other rates" if chosen & {"b1", "b2", "gamma_p", "cc"} else "the rates"
        part = rates if "mu" in chosen else f"mu and {rates}"
        work.account.append(Origin(part, "estimated", "as usual values, for want of a record"))


def _criteria(work: Work, can_simulate: bool, curves: Sequence[str]) -> None:
    tests = [test for test in work.tests if test.life]
    loops: Loops | None = None
    if can_simulate and tests:
        loops, notes = stable_loops(work.material, tests, "Left out")
        work.notes += notes
    # The life curves have used up what the simple tests can tell.
    telling = loops if len(tests) > sum(len(work.curve_tests(kind)) for kind in SIMPLE_KINDS) else None
    if "shear_strain_life" in work.parts("estimated"):
        work.material = cracking_in_tension(work.material)
    if tests:
        work.material, names = criteria_fit.fit_constants(work.material, telling, work.choices)
        origin = "fitted" if telling else "estimated"
        how = f"to all {len(tests)} tests" if telling else "to reconcile the two life curves"
        if names:
            work.account.append(Origin("constants of the criteria", origin, f"{how}: {', '.join(names)}"))
    curves = [*curves, *(name for name in CRITERIA if "curve" in work.choices.freed_in(name))]
    # A curve that the material chooses by a word, such as "derived", is no constant for the tests to overrule.
    usual = [
        name
        for name in _FITTED_BY_DEFAULT
        if "curve" not in work.choices.held(name) and not isinstance(work.choices.given.get(f"{name}.curve"), str)
    ]
    for name in dict.fromkeys([*curves, *usual]):
        curve = criteria_fit.fit_curve(work.material, name, loops) if loops else None
        if loops and curve:
            work.material = with_constants(work.material, name, {"curve": curve})
            how = f"to {loops.is_one_cycle.sum()} tests of one cycle"
            work.account.append(Origin(f"curve of {name}", "fitted", how))
        elif name in curves:
            text = f"A curve for {name} needs three or more tests of one cycle each, so none was fitted."
            work.notes.append(warning("no-fitted-curve", text))
    if work.material.criterion is None:
        name, why = criteria_fit.choose_criterion(work.material, telling)
        work.settle("criterion", name, "chosen", f"{name}: {why}")
    if loops:
        work.notes += criteria_fit.doubts_about_loops(work.material, loops)
        _check_criteria(work, loops, curves)


def _check_criteria(work: Work, loops: Loops, curves: Sequence[str]) -> None:
    """Every criterion gets its constants, but most suit only some metals. So only those in use are checked."""
    named = [name for name in CRITERIA if work.choices.held(name) or work.choices.freed_in(name)]
    for name in CRITERIA:
        if name in (work.material.criterion, *curves, *named):
            work.notes += criteria_fit.missed_by(work.material, name, loops)
