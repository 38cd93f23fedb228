"""A material with a section that it lacks, as `fit` would estimate it."""

from collections.abc import Callable

from critplane.errors import InputError
from critplane.material.estimates.cyclic import cyclic_curve
from critplane.material.estimates.hardening import cyclic_curve_of_model, extra_hardening, plasticity
from critplane.material.estimates.push_pull import axial_life_curve
from critplane.material.estimates.strengths import USUAL_YIELD_RATIO, strength, tells_strength
from critplane.material.material import Material, changed_at_each_temperature
from critplane.notes import Note, info


def with_cyclic_curve(material: Material) -> tuple[Material, list[Note]]:
    """The material with a [cyclic] section: its own, or the one that `fit` estimates. No other section changes."""
    if material.cyclic:
        return material, []
    if material.temperature:
        return _at_each_temperature(material, with_cyclic_curve)
    if _has_strength_or_curve(material):
        axial, source, notes = axial_life_curve(_with_strength(material))
        cyclic = cyclic_curve(axial)
        basis = "its strain-life curve" if source is None else f"a strain-life curve by {source}"
    elif material.plasticity:
        cyclic = cyclic_curve_of_model(material.plasticity)
        basis = "its [plasticity]"
        notes = ()
    else:
        raise InputError(
            f"'{material.name}' has no cyclic curve, and nothing to estimate one from. Add K and n under [cyclic]; "
            "or [strain_life]; or at least su under [strength]."
        )
    text = f"'{material.name}' has no [cyclic]. Estimated K = {cyclic.K:.4g} MPa and n = {cyclic.n:.3g} from {basis}."
    return material.model_copy(update={"cyclic": cyclic}), [*notes, info("estimated-cyclic-curve", text)]


def with_plasticity(material: Material) -> tuple[Material, list[Note]]:
    """The material with a [plasticity] section: its own, or the one that `fit` estimates. No other section changes."""
    if material.plasticity:
        return material, []
    if material.temperature:
        return _at_each_temperature(material, with_plasticity)
    source, notes = with_cyclic_curve(material)
    if _has_strength_or_curve(material):
        source = _with_strength(source)
    assert source.cyclic is not None
    text = (
        f"'{material.name}' has no [plasticity]. Estimated it from the cyclic curve, with usual rates, and by Itoh's "
        f"rule {extra_hardening(source):.0%} of extra hardening under non-proportional load."
    )
    if not (material.strength.sy and material.strength.su):
        ratio = source.strength.sy / source.strength.su if source.strength.sy and source.strength.su else None
        text += f" That assumes sy = {ratio or USUAL_YIELD_RATIO:.2g} su: give both under [strength] if you can."
    estimated = material.model_copy(update={"plasticity": plasticity(source, source.cyclic)})
    return estimated, [*notes, info("estimated-plasticity", text)]


def _at_each_temperature(
    material: Material, complete: Callable[[Material], tuple[Material, list[Note]]]
) -> tuple[Material, list[Note]]:
    """The notes are those on the material's own T."""
    completed = changed_at_each_temperature(material, lambda isothermal: complete(isothermal)[0])
    *others, last = complete(material.at(material.T))[1]
    return completed, [*others, info(last.code, f"{last} Each [[temperature]] table has an estimate of its own.")]


def _with_strength(material: Material) -> Material:
    return material.model_copy(update={"strength": strength(material)[0]})


def _has_strength_or_curve(material: Material) -> bool:
    return tells_strength(material) or bool(material.strain_life or material.stress_life)
