"""A complete material from whatever there is, with an account of where each part came from."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from critplane.calibration import criteria_fit
from critplane.calibration.life_curves import fit_cyclic_curve, fit_life_curve
from critplane.calibration.plasticity_fit import PlasticityFit, fit_plasticity, record_misfit
from critplane.calibration.records import Record, read_record
from critplane.calibration.tables import FatigueTest, is_test_table, read_tests
from critplane.calibration.validation import Loops
from critplane.errors import SetupError, caution, chosen
from critplane.fatigue.criteria import CRITERIA
from critplane.material import estimates
from critplane.material.material import Material
from critplane.material.sections import Cyclic, ShearStrainLife, StrainLife
from critplane.plasticity.extension import fortran
from critplane.threads import Progress

# Their authors give them no curve but a fitted one.
_FITTED_BY_DEFAULT = ("sks", "lu")


@dataclass(eq=False)
class Calibration:
    """`account` has rows of a part, its origin (given, fitted or estimated), and how or how well."""

    material: Material
    tests: list[FatigueTest]
    records: list[Record]
    account: list[tuple[str, str, str]] = field(default_factory=list)
    plasticity: PlasticityFit | None = None

    def settle(self, part: str, value: Any, origin: str, how: str = "") -> None:
        self.material = self.material.model_copy(update={part: value})
        self.account.append((part, origin, how))

    def simple(self, kind: str) -> list[FatigueTest]:
        return [test for test in self.tests if test.kind == kind and test.life and test.is_fully_reversed]


def fit(
    start: Material, files: Sequence[Path], curves: Sequence[str] = (), progress: Progress | None = None
) -> Calibration:
    """`files` are test tables and records. The constants of `start` are kept where the files say nothing."""
    tables = [file for file in files if is_test_table(file)]
    work = Calibration(
        start, [t for file in tables for t in read_tests(file)], [read_record(f) for f in files if f not in tables]
    )
    curves = [chosen("criterion", name, CRITERIA).name for name in curves]
    _strength(work)
    _life_curves(work)
    _cyclic_curve(work)
    try:
        can_simulate = fortran() is not None
    except SetupError as error:
        can_simulate = False
        if files:
            caution(f"Only the life curves and the cyclic curve were fitted. {error}")
    _plasticity(work, can_simulate, progress)
    with warnings.catch_warnings():
        # A criterion that does not suit these tests is no news while its constants are being tried.
        warnings.filterwarnings("ignore", ".*the life is under")
        _criteria(work, can_simulate, curves)
    origins = {origin: [part for part, own, _ in work.account if own == origin] for origin in ("fitted", "estimated")}
    remark = " ".join(f"{origin.capitalize()}: {', '.join(parts)}." for origin, parts in origins.items() if parts)
    data = _rounded(work.material.model_dump(exclude_none=True)) | {"remark": f"{start.remark or ''} {remark}".strip()}
    work.material = Material.model_validate(data)
    return work


def _strength(work: Calibration) -> None:
    material, strength = work.material, work.material.strength
    if strength.sy and strength.su:
        return
    peaks = [np.abs(x).max() for record in work.records for x in record.stress.values()]
    peaks += [1.3 * x for test in work.tests for x in test.amplitudes.values()]
    curve = material.strain_life or material.stress_life
    if strength.sy or strength.su or strength.HB:
        su, how = estimates.ultimate_strength(material), "sy = 0.7 su, and su = 3.45 HB, as in many steels"
    elif peaks or curve:
        su, how = curve.sf / 1.5 if curve else 1.1 * float(max(peaks)), "roughly, from sf or from the largest stress"
    elif work.tests:
        su, how = 0.003 * material.elastic.E, "as a mere guess of 0.003 E; add [strength] if you can"
    else:
        su, how = estimates.ultimate_strength(material), ""
    whole = strength.model_copy(update={"su": max(su, strength.sy or 0), "sy": strength.sy or 0.7 * su})
    work.settle("strength", whole, "estimated", how)


def _life_curves(work: Calibration) -> None:
    start, elastic = work.material, work.material.elastic
    axial, source = (start.strain_life, "") if start.strain_life else estimates.strain_life(start)
    shear = start.shear_strain_life
    if curves := start.stress_life:
        axial = axial.model_copy(update={"sf": curves.sf, "b": curves.b})
        update = {"tf": curves.tf, "b0": curves.b0} if curves.tf else None
        shear, source = (
            estimates.shear_strain_life(axial).model_copy(update=update) if update else None,
            f"the S-N curve and {source}",
        )
        work.material = start.model_copy(update={"stress_life": None})

    def settle(part: str, kind: str, prior: StrainLife | ShearStrainLife, source: str) -> None:
        if not (tests := work.simple(kind)):
            work.settle(part, prior, "estimated" if source else "given", source and f"by {source}")
            return
        component, modulus = (0, elastic.E) if kind == "push-pull" else (3, elastic.G)
        found = fit_life_curve(tests, component, modulus, list(prior.model_dump().values()))
        scatter = f"; log10 life scatters by {found.scatter:.2f}" if len(tests) > 2 else ", leaning on the estimate"
        how = f"to {len(tests)} {kind} test(s), with {sum(test.is_runout for test in tests)} run-out(s){scatter}"
        work.settle(
            part, type(prior)(**dict(zip(type(prior).model_fields, found.constants, strict=True))), "fitted", how
        )

    settle("strain_life", "push-pull", axial, source)
    equivalent = estimates.shear_strain_life(work.material.strain_life or axial)
    settle(
        "shear_strain_life",
        "torsion",
        shear or equivalent,
        "" if start.shear_strain_life else "the S-N curve" if shear else "von Mises's equivalence",
    )


def _cyclic_curve(work: Calibration) -> None:
    material = work.material
    assert material.strain_life is not None
    prior = material.cyclic or estimates.cyclic_curve(material.strain_life)
    points = []
    for test in work.tests:
        if test.kind in ("push-pull", "torsion") and (c := int(test.ranges.argmax())) in test.amplitudes:
            stress, strain = test.amplitudes[c], test.ranges[c] / 2
            mises = np.sqrt(3) * stress
            points.append(
                (mises / material.elastic.E + (strain - stress / material.elastic.G) / np.sqrt(3), mises)
                if c
                else (strain, stress)
            )
    if points:
        strains, stresses = np.transpose(points)
        curve, rms = fit_cyclic_curve(strains, stresses, material.elastic.E, prior)
        work.settle("cyclic", curve, "fitted", f"to {len(points)} stress amplitude(s), within {rms:.1%} rms")
    else:
        work.settle("cyclic", prior, *(("given",) if material.cyclic else ("estimated", "from the strain-life curve")))


def _plasticity(work: Calibration, can_simulate: bool, progress: Progress | None) -> None:
    material, tests = work.material, [test for test in work.tests if test.amplitudes]
    assert material.cyclic is not None
    if not (can_simulate and (tests or work.records)):
        how = "from the cyclic curve and sy, with Itoh's non-proportional hardening; the rates are usual ones"
        model = material.plasticity or estimates.plasticity(material, material.cyclic)
        work.settle("plasticity", model, *(("given",) if material.plasticity else ("estimated", how)))
        return
    work.plasticity = found = fit_plasticity(material, material.cyclic, tests, work.records, progress)
    by_test = f"{found.test_rms:.1%} rms by test, {found.amplitude_rms:.1%} by component" if tests else ""
    parts = [f"the stress amplitudes of {len(tests)} test(s), within {by_test}"] if tests else []
    parts += [
        f"{own.name}, within {np.sqrt(np.mean(record_misfit(own, x) ** 2)):.1%} rms of its peak"
        for own, x in found.records
    ]
    if work.account[-1][1] == "estimated":
        model = found.model
        stress = model.Y0 + np.minimum(np.outer(estimates.KNOTS[1:-2], model.zeta), 1) @ np.add(model.r0, model.r_sat)
        n, log_k = np.polyfit(np.log(estimates.KNOTS[1:-2]), np.log(stress), 1).tolist()
        work.account.pop()
        work.settle("cyclic", Cyclic(K=float(np.exp(log_k)), n=n), "fitted", "through the plasticity model")
    work.settle("plasticity", found.model, "fitted", f"to {'; '.join(parts)}")
    if not found.amplitudes[:, 3].any() and all(len(record.strain) == 1 for record in work.records):
        work.account.append(("Ysat and gamma_q", "estimated", "by Itoh's rule, for want of a non-proportional test"))
    if not work.records:
        work.account.append(("mu and the rates", "estimated", "as usual values, for want of a record"))


def _criteria(work: Calibration, can_simulate: bool, curves: Sequence[str]) -> None:
    tests = [test for test in work.tests if test.life]
    loops = Loops(work.material, tests) if can_simulate and tests else None
    telling = loops if loops and len(tests) > len(work.simple("push-pull")) + len(work.simple("torsion")) else None
    if tests:
        work.material, names = criteria_fit.fit_constants(work.material, telling)
        origin = (
            ("fitted", f"to all {len(tests)} tests") if telling else ("estimated", "to reconcile the two life curves")
        )
        work.account += [("constants of the criteria", origin[0], f"{origin[1]}: {', '.join(names)}")] if names else []
    for name in dict.fromkeys([*curves, *_FITTED_BY_DEFAULT]):
        if loops and (curve := criteria_fit.fit_curve(work.material, name, loops)):
            work.material = criteria_fit.with_constants(work.material, name, {"curve": curve})
            work.account.append((f"curve of {name}", "fitted", f"to {loops.is_one_cycle.sum()} tests of one cycle"))
        elif name in curves:
            caution(f"A curve for {name} needs three or more tests of one cycle each, so none was fitted.")
    if work.material.criterion is None:
        knows_torsion = ("shear_strain_life", "estimated") not in [row[:2] for row in work.account]
        name, why = criteria_fit.choose_criterion(work.material, telling, knows_torsion)
        work.settle("criterion", name, "chosen", f"{name}: {why}")


def _rounded(value: Any, key: str = "") -> Any:
    """To six digits. r_sat goes towards zero, so that r0 + r_sat cannot become negative."""
    if isinstance(value, dict):
        return {own: _rounded(item, own) for own, item in value.items()}
    if isinstance(value, tuple):
        return [_rounded(item * (1 - 2e-5 * (key == "r_sat")), key) for item in value]
    return float(f"{value:.6g}") if isinstance(value, float) else value
