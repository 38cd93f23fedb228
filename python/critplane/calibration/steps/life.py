"""The push-pull and the torsion curve, their knee and their scatter."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from critplane.calibration import knees, life_curves
from critplane.calibration.data.fatigue_test import SIMPLE_KINDS
from critplane.calibration.life_curves import FittedLife, LifeTests
from critplane.calibration.misses import missed_lives
from critplane.calibration.scatter.section import TestedCurve, settle_scatter
from critplane.calibration.temperatures.carrying import LifeCurve, moved_like, with_stresses_times
from critplane.calibration.temperatures.series import Series
from critplane.calibration.work import Work, nearest
from critplane.material import estimates
from critplane.material.knee import STRAIGHT, Bend, bend_of
from critplane.material.material import Material
from critplane.material.scatter import FEWEST_FAILURES, rests_on_estimate
from critplane.material.sections import Knee, StrainLife
from critplane.notes import info

_PARTS = {"push-pull": "strain_life", "torsion": "shear_strain_life"}


class _Prior(NamedTuple):
    """`source` says whose estimate the curve is. It is None if the material gave it."""

    curve: LifeCurve
    source: str | None


def settle_life_curves(series: Series) -> None:
    """Strain-life curves take the place of S-N curves, which give their elastic parts."""
    works = series.works
    starts = {work: work.material for work in works}
    has_tests = any(work.has_lives for work in works)
    push_pull = [test for work in works for test in work.curve_tests("push-pull")]
    strain_tests = sum(not test.load.by_stress.all() for test in push_pull)
    axial = {work: _axial_prior(work, has_tests, strain_tests) for work in works}
    curves = _settle(axial, "push-pull")
    if push_pull and not strain_tests:
        for work in works:
            if axial[work].source and (work.curve_tests("push-pull") or not work.gives("strain_life")):
                _elastic_below_yield(work, works)
    curves += _settle({work: _shear_prior(work, starts[work], axial[work].curve) for work in works}, "torsion")
    _follow_torsion(series)
    for work in works:
        settle_scatter(work, curves, rests_on_estimate(starts[series.base]))


def _axial_prior(work: Work, has_tests: bool, strain_tests: int) -> _Prior:
    start = work.material
    work.material = start.model_copy(update={"stress_life": None})
    axial, source, assumed = estimates.axial_life_curve(start, has_tests, strain_tests)
    work.notes += assumed
    if start.stress_life and not strain_tests:
        axial, note = estimates.elastic_below_yield(axial, start)
        work.notes.append(note)
    if start.stress_life:
        text = "The curves of [stress_life] are now the strain-life curves' elastic parts."
        work.notes.append(info("s-n-curve", text))
    lender = work.borrowed.get("strain_life")
    if lender and lender.material.strength != start.strength:
        ratio = estimates.ultimate_strength(start) / estimates.ultimate_strength(lender.material)
        return _Prior(with_stresses_times(axial, ratio), "the given curve, with its stresses in proportion to su")
    return _Prior(axial, source)


def _shear_prior(work: Work, start: Material, before_fit: LifeCurve) -> _Prior:
    assert isinstance(before_fit, StrainLife)
    axial = work.material.strain_life or before_fit
    shear, source = estimates.shear_life_curve(start, before_fit, axial)
    lender = work.borrowed.get("shear_strain_life")
    if lender and lender.material.strain_life:
        shear = moved_like(shear, lender.material.strain_life, axial)
        return _Prior(shear, "the given curve, which changes with temperature as the push-pull curve does")
    return _Prior(shear, source)


def _elastic_below_yield(work: Work, works: Sequence[Work]) -> None:
    """For a curve from tests in stress control."""
    material = work.material
    assert material.strain_life is not None
    if work.choices.held("strain_life").keys() & {"ef", "c"}:
        return
    tests = nearest([own for own in works if own.curve_tests("push-pull")], material.T).curve_tests("push-pull")
    tested = max(float(test.ranges[0]) / 2 for test in tests)
    curve, note = estimates.elastic_below_yield(material.strain_life, material, tested)
    work.material = material.model_copy(update={"strain_life": curve})
    work.notes.append(note)


def _settle(priors: dict[Work, _Prior], kind: str) -> list[TestedCurve]:
    """The curve of one kind at every temperature. Returns those that have tests."""
    part = _PARTS[kind]
    for work in priors:
        with_mean = [test for test in work.tests if test.kind == kind and test.life and not test.is_fully_reversed]
        if with_mean:
            text = f"Left {len(with_mean)} {kind} test(s) out of {part}, since they have a mean stress."
            work.notes.append(info("mean-stress-tests", f"{text} They bear on the criteria alone."))
    staying = _staying(list(priors), kind)
    problems = {work: _life_tests(work, kind, prior.curve, work in staying) for work, prior in priors.items()}
    has_tests = any(problem.tests for problem in problems.values())
    fits: Sequence[FittedLife | None] = _with_knee(problems, kind) if has_tests else [None] * len(priors)
    tested = []
    for (work, (prior, source)), found in zip(priors.items(), fits, strict=True):
        tests = problems[work].tests
        if found is None or work in staying:
            work.settle_unfitted(part, prior.model_copy(update=work.choices.held(part)), source and f"by {source}")
            continue
        keys = list(type(prior).model_fields)
        curve = prior.model_validate(dict(zip(keys, found.constants, strict=True)))
        if not tests:
            work.settle_unfitted(part, curve, f"from the {kind} tests at other temperatures")
            continue
        leans_on = "the estimate" if len(priors) == 1 else "the neighbouring temperatures"
        leaning = "" if sum(test.has_failed for test in tests) >= FEWEST_FAILURES else f", leaning on {leans_on}"
        how = f"to {len(tests)} {kind} test(s), with {sum(test.is_runout for test in tests)} run-out(s){leaning}"
        work.settle_fit(part, curve, [keys[place] for place in problems[work].held], how)
        work.notes += missed_lives(f"The {kind} curve ({part})", tests, found.lives)
        tested.append(TestedCurve(kind, tests, found))
    return tested


def _staying(works: Sequence[Work], kind: str) -> list[Work]:
    """The temperatures without such tests whose curve the tests at other temperatures must not move."""
    untested = [work for work in works if not work.curve_tests(kind)]
    # Only tests beside a known push-pull curve tell the metal's strength in torsion from the effect of heat.
    if kind == "torsion" and not any(_knows_push_pull(work) for work in works if work not in untested):
        return [work for work in untested if work.gives(_PARTS[kind]) or _knows_push_pull(work)]
    return [work for work in untested if work.gives(_PARTS[kind])]


def _knows_push_pull(work: Work) -> bool:
    return bool(work.curve_tests("push-pull")) or work.gives("strain_life")


def _life_tests(work: Work, kind: str, prior: LifeCurve, stays: bool) -> LifeTests:
    part = _PARTS[kind]
    tests = work.curve_tests(kind)
    modulus = work.material.elastic.E if kind == "push-pull" else work.material.elastic.G
    keys, start = zip(*prior.model_dump().items(), strict=True)
    untold = life_curves.undetermined_life_constants(tests, SIMPLE_KINDS[kind], modulus, start)
    held = work.choices.held(part, [keys[place] for place in untold])
    if stays:
        held = prior.model_dump() | held
    by_place = {keys.index(key): value for key, value in held.items()}
    return LifeTests(work.material.T, tests, SIMPLE_KINDS[kind], modulus, start, by_place)


def _with_knee(problems: dict[Work, LifeTests], kind: str) -> list[FittedLife]:
    """Push-pull tests may show a knee, unless the material has one or its curve is fixed. Torsion shares it."""
    works = list(problems)
    tests = list(problems.values())
    if kind == "torsion" or (works[0].material.knee is None and works[0].choices.held("strain_life")):
        return life_curves.fit_life_curves(tests, [knees.always(bend_of(work.material)) for work in works])
    given = [work.material.knee for work in works if work.material.knee]
    if given:
        return life_curves.fit_life_curves(tests, [_towards(knee) for knee in given])

    def bends(bend: Bend) -> list[Bend]:
        """Heat takes a knee away, so it holds only up to the hottest test that has passed it."""
        passed = [own.temperature for own in tests if any((test.life or 0) > bend.cycles for test in own.tests)]
        is_open = [bool(own.tests) or not work.gives("strain_life") for work, own in problems.items()]
        return [
            bend if may and passed and own.temperature <= max(passed) else STRAIGHT
            for own, may in zip(tests, is_open, strict=True)
        ]

    def fit(bend: Bend, with_run_outs: bool = True) -> list[FittedLife]:
        return life_curves.fit_life_curves(tests, [knees.always(own) for own in bends(bend)], with_run_outs)

    fits, bend = knees.with_best_knee(fit, [test for own in tests for test in own.tests])
    if bend != STRAIGHT:
        for work, found, own in zip(works, fits, bends(bend), strict=True):
            knee = Knee(N=bend.cycles, b=found.constants[1] / own.stretch)
            if own == bend:
                work.settle("knee", knee, "fitted", f"at {knee.N:.2g} cycles, beyond which the slope is halved")
            else:
                work.settle("knee", knee, "chosen", "with no change of slope, since no test shows one there")
    return fits


def _towards(knee: Knee) -> Callable[[float], Bend]:
    return lambda slope: Bend(knee.N, slope / knee.b)


def _follow_torsion(series: Series) -> None:
    """Beyond the temperatures at which the push-pull curve is known, it changes as torsion tests show."""
    known = [work for work in series.works if _knows_push_pull(work)] or [series.base]
    for work in series.works:
        lender = nearest(known, work.material.T).material
        is_beyond = not known[0].material.T <= work.material.T <= known[-1].material.T
        if is_beyond and work.curve_tests("torsion"):
            assert lender.strain_life is not None
            assert lender.shear_strain_life is not None
            assert work.material.shear_strain_life is not None
            curve = moved_like(lender.strain_life, lender.shear_strain_life, work.material.shear_strain_life)
            curve = curve.model_copy(update=work.choices.held("strain_life"))
            work.settle_unfitted("strain_life", curve, "to change with temperature as the torsion curve does")
