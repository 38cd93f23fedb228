"""Write a model as a flat deck, for Abaqus or for CalculiX."""

from pathlib import Path

import numpy as np

from critplane.errors import InputError
from critplane.material.material import Material
from critplane.notes import Note
from critplane.runtime.backups import write_with_backups
from critplane.specimens.decks.cards import (
    Solver,
    comment,
    hourglass_stiffness,
    material_block,
    material_name,
    number,
    rows,
    transverse_shear_stiffness,
)
from critplane.specimens.decks.grips import CYLINDRICAL, fixture_for, force_lines
from critplane.specimens.grid import Grid
from critplane.specimens.model import TEMPERATURE, Model, Schedule


def written_for(solver: Solver) -> str:
    """The line by which `solve` knows a deck's dialect."""
    return f"** Written by critplane for {solver.title_case}."


def write_deck(file: Path, model: Model, material: Material, solver: Solver, *, hardened: bool = False) -> list[Note]:
    """Returns a warning if a file that was in the way is kept as a backup."""
    check_deck_name(file)
    return write_with_backups({file: deck_text(model, material, solver, hardened=hardened)})


def check_deck_name(file: Path) -> None:
    if file.suffix != ".inp":
        raise InputError(f"{file}: the name of a deck must end in .inp.")


def deck_text(model: Model, material: Material, solver: Solver, *, hardened: bool = False) -> str:
    fixture = fixture_for(model, solver)
    loads = fixture.loads
    if model.temperatures is None:
        # A solver would take the temperature to be 0.
        material = material.at(material.T)
    else:
        loads = [*loads, f"*TEMPERATURE, AMPLITUDE={TEMPERATURE}", "NALL, 1."]
    parts = [
        ["*HEADING", model.title, written_for(solver), "** Units: mm, N, MPa. Time counts cycles."],
        [line for paragraph in model.description for line in comment(paragraph)],
        _headed("Mesh", _mesh(model.grid)),
        _headed("Material", _material(model, material, solver, hardened)),
        _headed("Supports and grips", fixture.before),
    ]
    if model.temperatures is not None:
        initial = ["*INITIAL CONDITIONS, TYPE=TEMPERATURE", f"NALL, {number(model.temperatures[0])}"]
        parts.append(_headed("The temperature at the start, in degrees Celsius", initial))
    if model.is_unit_cases:
        parts.append(_headed("A step for each unit load", _unit_steps(model, solver)))
    else:
        parts.append(
            _headed("Loads over time, and the times at which results are written", _amplitudes(model.schedule))
        )
        parts.append(_headed("The cycles", _steps(model.schedule, loads, solver)))
    return "\n".join(line for part in parts for line in part) + "\n"


def _headed(heading: str, lines: list[str]) -> list[str]:
    return ["**", f"** {heading}", "**", *lines]


def _mesh(grid: Grid) -> list[str]:
    lines = ["*NODE, NSET=NALL"]
    lines += [rows([label, *xyz], 4)[0] for label, xyz in enumerate(grid.nodes.tolist(), start=1)]
    lines.append(f"*ELEMENT, TYPE={grid.element_type}, ELSET=EALL")
    # A line holds 16 entries; a comma at its end continues the element.
    lines += [
        ",\n".join(rows([label, *nodes], 16)) for label, nodes in enumerate((grid.elements + 1).tolist(), start=1)
    ]
    for keyword, sets in (("NSET", grid.node_sets), ("ELSET", grid.element_sets)):
        for name, members in sets.items():
            lines += [f"*{keyword}, {keyword}={name}", *rows((members + 1).tolist(), 16)]
    return lines


def _material(model: Model, material: Material, solver: Solver, hardened: bool) -> list[str]:
    if model.is_unit_cases:
        constants = rows([material.elastic.E, material.elastic.nu], 2)
        return ["*MATERIAL, NAME=ELASTIC", "*ELASTIC", *constants, "*SOLID SECTION, ELSET=EALL, MATERIAL=ELASTIC"]
    lines = material_block(material, solver, hardened=hardened)
    if model.expansion and model.temperatures is not None:
        lines += [f"*EXPANSION, ZERO={number(model.temperatures[0])}", number(model.expansion)]
    return lines + _section(model, material, solver)


def _unit_steps(model: Model, solver: Solver) -> list[str]:
    is_abaqus = solver is Solver.ABAQUS
    output = ["*OUTPUT, FIELD", "*ELEMENT OUTPUT", "S, E"] if is_abaqus else ["*EL PRINT, ELSET=EALL", "S, E, COORD"]
    lines = []
    for forces in model.forces:
        opening = f"*STEP, NAME={forces.amplitude}" if is_abaqus else "*STEP"
        lines += [opening, "*STATIC", "*CLOAD, OP=NEW", *force_lines(forces), *output, "*END STEP"]
    return lines


def _section(model: Model, material: Material, solver: Solver) -> list[str]:
    kind = model.grid.element_type
    is_shell = kind.startswith("S")
    keyword = "*SHELL SECTION" if is_shell else "*SOLID SECTION"
    section = f"{keyword}, ELSET=EALL, MATERIAL={material_name(material, solver)}"
    if solver is Solver.ABAQUS and model.round_grips:
        return [
            "** 1 is radial, 2 hoop and 3 axial: S33 is the axial stress and S23 the torsional shear.",
            f"*ORIENTATION, NAME={CYLINDRICAL}, SYSTEM=CYLINDRICAL",
            "0., 0., 0., 0., 0., 1.",
            f"{section}, ORIENTATION={CYLINDRICAL}",
        ]
    lines = [section]
    if is_shell or kind.startswith("CP"):
        lines.append("1.")  # The thickness.
    if solver is Solver.ABAQUS and kind.endswith(("4R", "8R")):
        lines += hourglass_stiffness(material.elastic.G)
    if solver is Solver.ABAQUS and is_shell:
        lines += transverse_shear_stiffness(material.elastic.G, 1.0)
    return lines


def _amplitudes(schedule: Schedule) -> list[str]:
    lines = []
    for name, values in schedule.amplitudes.items():
        lines += [f"*AMPLITUDE, NAME={name}, TIME=TOTAL TIME", *rows(np.c_[schedule.time, values].ravel().tolist(), 8)]
    frames = schedule.time - schedule.output_from
    return [*lines, "*TIME POINTS, NAME=FRAMES", *rows(frames[frames > 1e-9].tolist(), 8)]


def _steps(schedule: Schedule, loads: list[str], solver: Solver) -> list[str]:
    def step(name: str, period: float, output: list[str]) -> list[str]:
        increment = min(schedule.increment, period)
        most = 100 * int(period / increment + len(schedule.time))
        smallest = 1e-4 * min(increment, np.diff(schedule.time).min())
        timing = rows([increment, period, smallest, increment], 4)
        opening = f"*STEP, NAME={name}, INC={most}" if solver is Solver.ABAQUS else f"*STEP, INC={most}"
        return [opening, "*STATIC", *timing, *loads, *output, "*END STEP"]

    is_heated = TEMPERATURE in schedule.amplitudes
    if solver is Solver.ABAQUS:
        variables = "S, E, THE, TEMP, SDV" if is_heated else "S, E, SDV"
        silent = ["*OUTPUT, FIELD, FREQUENCY=0"]
        output = ["*OUTPUT, FIELD, TIME POINTS=FRAMES", "*ELEMENT OUTPUT", variables, "*NODE OUTPUT", "U, RF"]
    else:
        silent = []
        output = ["*EL PRINT, ELSET=EALL, TIME POINTS=FRAMES", "S, ME, COORD" if is_heated else "S, E, COORD"]
        output += ["*NODE PRINT, NSET=NALL, TIME POINTS=FRAMES", "NT"] if is_heated else []
    settling = step("SETTLING", schedule.output_from, silent) if schedule.output_from else []
    return [*settling, *step("CYCLES", schedule.time[-1] - schedule.output_from, output)]
