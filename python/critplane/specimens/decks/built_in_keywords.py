"""A material as Abaqus's built-in keywords, for a job that cannot take a UMAT."""

from critplane.material.material import Material
from critplane.material.props import plasticity_of
from critplane.material.sections import LINEAR_ZETA
from critplane.notes import Note, info, warning
from critplane.plasticity.nearest_chaboche import is_chaboche, losses, nearest_chaboche
from critplane.specimens.decks.cards import Solver, comment, material_name, rows, units_comment
from critplane.units import MPA_PER_UNIT, TEMPERATURE_SCALES


def built_in_keywords(material: Material, unit: str, temperature_unit: str) -> tuple[list[str], list[Note]]:
    """The lines, and notes on what they lose. The notes stand in the lines too, as comments."""
    nearest = nearest_chaboche(material)
    notes = _what_is_lost(material, nearest)
    per_mpa = 1 / MPA_PER_UNIT[unit]
    at_each = [nearest.at(temperature) for temperature in nearest.temperatures]
    models = [plasticity_of(each) for each in at_each]
    acting = [k for k in range(len(models[0].zeta)) if any(model.r0[k] for model in models)]

    elastic = ["*ELASTIC"]
    plastic = [f"*PLASTIC, HARDENING=COMBINED, DATA TYPE=PARAMETERS, NUMBER BACKSTRESSES={max(len(acting), 1)}"]
    cyclic = ["*CYCLIC HARDENING, PARAMETERS"]
    for each, model in zip(at_each, models, strict=True):
        temperature = [TEMPERATURE_SCALES[temperature_unit].reading(each.T)] if len(at_each) > 1 else []
        back_stresses = []
        for k in acting:
            zeta = model.zeta[k]
            back_stresses += [zeta * model.r0[k] * per_mpa, zeta if zeta > LINEAR_ZETA else 0]
        elastic += rows([each.elastic.E * per_mpa, each.elastic.nu, *temperature], 8)
        plastic += rows([model.Y0 * per_mpa, *(back_stresses or [0, 0]), *temperature], 8)
        cyclic += rows([model.Y0 * per_mpa, model.Q * per_mpa, model.b, *temperature], 8)
    lines = comment(f"{material.name}. {units_comment(unit, temperature_unit if len(at_each) > 1 else None)}")
    lines += [line for note in notes for line in comment(note)]
    lines += [f"*MATERIAL, NAME={material_name(material, Solver.ABAQUS)}", *elastic, *plastic]
    return lines + (cyclic if any(model.Q for model in models) else []), notes


def _what_is_lost(material: Material, nearest: Material) -> list[Note]:
    if is_chaboche(material):
        text = "This is the material's own model, so nothing is lost, on a non-proportional path either."
        return [info("built-in-keywords", text)]
    found = losses(material, nearest)
    amplitudes = ", ".join(f"{loss.amplitude:.1%}" for loss in found)
    text = (
        f"The built-in model was fitted to push-pull loops. At strain amplitudes of {amplitudes}, its stable stress is "
        f"off by {', '.join(f'{loss.push_pull:+.1%}' for loss in found)} in push-pull, and by "
        f"{', '.join(f'{loss.circle:+.1%}' for loss in found)} on a non-proportional path, a circle. Too low a stress "
        "gives too long a life."
    )
    if plasticity_of(material).mu < 1:
        text += " It also ratchets faster, and relaxes a mean stress sooner."
    return [warning("built-in-keywords", text)]
