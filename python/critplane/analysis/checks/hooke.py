"""Do stress and strain belong together? On elastic steps they must follow Hooke's law.

Plastic flow only ever adds strain along the stress, so no step may be stiffer than the law either. A misreading is
named only if undoing it explains the steps better, and plasticity could not do so instead.
"""

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane.analysis.checks.thermal import cure
from critplane.errors import InputError
from critplane.histories.histories import Histories
from critplane.histories.repeats import telling_points
from critplane.material.material import Material
from critplane.notes import Note, info, warning
from critplane.spelling import argument
from critplane.tensors import COMPONENTS, Floats, Integers, elastic_strain, stress_deviator
from critplane.units import MPA_PER_UNIT

_POINTS_CHECKED = 64
_MOST_POINTS_OF_ONE_FRAME = 5000
_MOST_FRAMES = 2000
# A step fits if its strain has the law's direction, and its size within this factor: moduli differ a little.
_DIRECTION = 0.06
_SIZE = 1.25
# The moduli of two metals differ by less than this factor.
_WIDEST_SIZE = 10
# No step may have less than this share of the law's strain.
_TOO_STIFF = 0.7
# Nor may most steps have less than this: the moduli of one kind of metal differ by less.
_LEAST_USUAL_COMPLIANCE = 0.88


class _Steps(NamedTuple):
    """Changes between frames (steps, 6); components whose strain is missing are zero in all three."""

    stress: Floats
    strain: Floats
    elastic: Floats
    cannot_be_plastic: NDArray[np.bool_]

    def compliance(self, strain: Floats) -> Floats:
        """For each step, the strain along the stress, over that which Hooke's law gives."""
        return np.asarray((self.stress * strain).sum(axis=1) / (self.stress * self.elastic).sum(axis=1))

    def too_stiff(self, strain: Floats) -> float:
        """The share of the steps that are stiffer than the law allows."""
        return float(np.mean(self.compliance(strain) < _TOO_STIFF))

    def fit(self, strain: Floats, size: float = _SIZE) -> NDArray[np.bool_]:
        """A mask of the steps whose strain has the law's direction, and its size within the given factor."""
        ratio = self.compliance(strain)
        misfit = np.linalg.norm(strain - ratio[:, None] * self.elastic, axis=1)
        return np.asarray((misfit < _DIRECTION * np.linalg.norm(strain, axis=1)) & (ratio > 1 / size) & (ratio < size))


def refuse_misreading(histories: Histories, material: Material, read_as_tensor: bool) -> None:
    """Raise if another unit, kind of shear or order of components would explain the strains better."""
    steps = _steps(histories, material)
    cause = steps and _likeliest_misreading(steps, _volume_ratio(steps), read_as_tensor)
    if cause:
        raise InputError(
            f"stress and strain do not fit Hooke's law for '{material.name}'. {cause} "
            f"If the file is right as it is, pass {argument('no_check', True)}."
        )


def share_that_fits(histories: Histories, material: Material) -> float:
    """The share of the sampled steps that follow the law."""
    steps = _steps(histories, material)
    return 0.0 if steps is None else float(steps.fit(steps.strain).mean())


def modulus_of_result(histories: Histories, material: Material) -> float:
    """The modulus of the result's own elastic steps, which may not be the material's; failing those, the material's."""
    steps = _steps(histories, material)
    compliance = steps and _elastic_compliance(steps)
    return material.elastic.E / (compliance or 1)


def _elastic_compliance(steps: _Steps) -> float | None:
    """That of the stiffest steps, over the law's; None unless they have the law's direction."""
    compliance = steps.compliance(steps.strain)
    stiffest = compliance <= np.percentile(compliance, 25)
    has_direction = steps.fit(steps.strain, _WIDEST_SIZE)[stiffest].mean() > 0.5
    # With a single component, any strain has the law's direction.
    has_several = np.count_nonzero(steps.elastic.any(axis=0)) > 1
    return float(np.median(compliance[stiffest])) if has_direction and has_several else None


def check_against_hooke(histories: Histories, material: Material, needs_strain: bool = True) -> Note:
    """A note on how well the law holds. If the analysis `needs_strain`, one that is impossibly small is refused."""
    steps = _steps(histories, material)
    if steps is None:
        text = "The check against Hooke's law could not run: there are no steps with both stress and strain."
        return info("hooke", text)
    volume = _volume_ratio(steps)
    is_too_stiff = np.median(steps.compliance(steps.strain)) < _LEAST_USUAL_COMPLIANCE
    if needs_strain and is_too_stiff and _elastic_compliance(steps) is None:
        raise InputError(
            f"its strains are smaller than Hooke's law allows for '{material.name}', so lives would be far too long. "
            f"They may hold thermal strain, or the model may have another material. {cure()}"
        )
    fits = steps.fit(steps.strain)
    fits_where_sure = steps.fit(steps.strain, 1.1)[steps.cannot_be_plastic]
    fails_where_sure = fits_where_sure.size and fits_where_sure.mean() < 0.5
    if is_too_stiff or steps.too_stiff(steps.strain) > 0.05 or fails_where_sure or _swells(steps, volume):
        stiffest = float(np.percentile(steps.compliance(steps.strain), 10))
        found = f"a modulus near {material.elastic.E / stiffest:.3g} MPa" if stiffest > 0 else "a negative modulus"
        text = (
            f"Stress and strain do not fit Hooke's law for '{material.name}': the stiffest steps have {found}, against "
            f"E = {material.elastic.E:g}. The model may have another material, or the strain a thermal part."
        )
        return warning("hooke", text)
    if not fits.any():
        text = "The check against Hooke's law could not run in full: no step is elastic. None is too stiff."
        return info("hooke", text)
    text = f"Checked against Hooke's law: {fits.sum()} of {len(fits)} sampled steps are elastic and fit it."
    return info("hooke", text)


def _likeliest_misreading(steps: _Steps, volume: float | None, read_as_tensor: bool) -> str | None:
    """That whose undoing makes most steps fit; among equals the nearest to the law's stiffness, then the simplest."""
    fits = steps.fit(steps.strain)
    is_impossible = steps.too_stiff(steps.strain) > 0.05
    ranks: dict[str, tuple[float, int]] = {}
    for scale, strain, cause in _misreadings(steps.strain, read_as_tensor):
        fits_now = steps.fit(strain)
        if steps.too_stiff(strain) > 0.02 or (fits & ~fits_now).sum() > 0.2 * fits.sum():
            continue
        if volume is not None and scale != 1 and not 0.6 < scale * volume < 1.6:
            continue
        # Too much strain is what plasticity gives too, but for the volume.
        gained = np.mean(fits_now & ~fits & (steps.cannot_be_plastic if scale < 1 and volume is None else True))
        stiffest = float(np.percentile(steps.compliance(strain), 5))
        is_per_cent = scale == 0.01 and np.abs(steps.strain).max() > 0.1
        if gained > 0.02 or (is_impossible and stiffest < 4) or (is_per_cent and stiffest < 10):
            ranks[cause] = round(float(gained), 2), -round(stiffest)
    return max(ranks, key=ranks.__getitem__, default=None)


def points_to_check(histories: Histories) -> Integers:
    """Some of the most loaded points. Finding them reads the model, so the checks here are given these points alone."""
    if len(histories.time) == 1 or np.isnan(histories.frame(0)[1]).all():
        return np.arange(min(len(histories), _MOST_POINTS_OF_ONE_FRAME))
    return telling_points(histories.select(frames=slice(_MOST_FRAMES)), _POINTS_CHECKED)


def _steps(histories: Histories, material: Material) -> _Steps | None:
    """The larger changes between frames at the `points_to_check`; None if none has a strain."""
    if np.isnan(histories.frame(0)[1]).all():
        return None
    sample = histories.select(frames=slice(_MOST_FRAMES))
    stress, strain = (np.asarray(x, float) for x in (sample.stress, sample.strain))
    if len(sample.time) == 1:
        stress, strain = (np.concatenate([0 * x, x], axis=1) for x in (stress, strain))
    d_stress, d_strain = np.diff(stress, axis=1), np.diff(strain, axis=1)
    known = np.isfinite(d_strain) & np.isfinite(d_stress)
    elastic = np.where(known, elastic_strain(np.nan_to_num(d_stress), material.elastic.E, material.elastic.nu), 0)
    size = np.linalg.norm(np.nan_to_num(d_stress), axis=-1)
    d_stress, d_strain = np.where(known, d_stress, 0), np.where(known, d_strain, 0)
    is_telling = (size > 0.1 * size.max()) & ((d_stress * elastic).sum(axis=-1) * material.elastic.E > 0.2 * size**2)
    is_telling &= ~_may_flow_by_heat(sample, d_stress, d_strain - _LEAST_USUAL_COMPLIANCE * elastic)
    if not is_telling.any():
        return None
    model = material.plasticity
    yield_stress = model.Y0 + min(model.Q, 0) if model else material.strength.sy or 1e-3 * material.elastic.E
    is_low = np.linalg.norm(stress_deviator(np.nan_to_num(stress)), axis=-1).max(axis=1) < 0.5 * yield_stress
    return _Steps(
        d_stress[is_telling],
        d_strain[is_telling],
        elastic[is_telling],
        np.broadcast_to(is_low[:, None], size.shape)[is_telling],
    )


def _may_flow_by_heat(sample: Histories, d_stress: Floats, excess: Floats) -> NDArray[np.bool_]:
    """A mask of the steps that seem too stiff, by their `excess` strain, as the stress falls and the heat changes.

    A metal that weakens flows on while its stress falls.
    """
    temperature = sample.temperature
    if temperature is None or len(sample.time) == 1:
        return np.zeros(d_stress.shape[:2], bool)
    von_mises = np.linalg.norm(stress_deviator(np.nan_to_num(sample.stress)), axis=-1)
    return np.asarray((np.diff(temperature) != 0) & (np.diff(von_mises) < 0) & (np.vecdot(d_stress, excess) < 0))


def _misreadings(strain: Floats, read_as_tensor: bool) -> Iterator[tuple[float, Floats, str]]:
    """Each way to have misread: the factor by which undoing it scales the strain, the strain then, and the cure."""
    units = {1.0: ""} | {
        1 / factor: f"The stresses are in {unit}: pass {argument('unit', unit)}."
        for unit, factor in MPA_PER_UNIT.items()
        if factor != 1
    }
    units[0.01] = f"The strains are in per cent: pass {argument('strain_unit', '%')}."
    as_tensor = argument("shear", "tensor")
    shears = {1.0: "", 2.0: f"The shear strain is tensor shear, taken for engineering shear: pass {as_tensor}."}
    if read_as_tensor:
        shears[0.5] = f"The shear strain is engineering shear: pass {argument('shear', 'engineering')}."
    for scale, on_unit in units.items():
        for factor, on_shear in shears.items():
            for places in permutations((3, 4, 5)):
                order = ",".join(COMPONENTS[c] for c in (0, 1, 2, *np.argsort(places) + 3))
                swap = argument("strain_order", order)
                on_order = f"Shear components are swapped between stress and strain: pass {swap}."
                cause = " ".join(filter(None, (on_unit, on_shear, "" if places == (3, 4, 5) else on_order)))
                if cause:
                    yield scale, scale * np.c_[strain[:, :3], factor * strain[:, places]], cause


def _volume_ratio(steps: _Steps) -> float | None:
    """The change of volume over that of the law, if the two are in proportion. Plastic flow does not touch it."""
    whole = np.asarray((steps.elastic[:, :3] != 0).all(axis=1))
    measured, law = steps.strain[whole, :3].sum(axis=1), steps.elastic[whole, :3].sum(axis=1)
    by_law, as_measured = np.linalg.norm(law), np.linalg.norm(measured)
    is_telling = by_law > 0.02 * np.linalg.norm(steps.elastic) and as_measured > 1e-5 * np.linalg.norm(steps.strain)
    is_proportional = measured @ law > 0.99 * as_measured * by_law
    return float(measured @ law / (law @ law)) if is_telling and is_proportional else None


def _swells(steps: _Steps, volume: float | None) -> bool:
    """Is the change of volume far from what the stress explains, as with thermal strain or another modulus?"""
    whole = np.asarray((steps.elastic[:, :3] != 0).all(axis=1))
    extra = np.abs((steps.strain - steps.elastic)[whole, :3].sum(axis=1))
    if volume is not None:
        return not 0.6 < volume < 1.6
    return bool(whole.any() and np.mean(extra > 0.6 * np.linalg.norm(steps.elastic[whole], axis=1)) > 0.25)
