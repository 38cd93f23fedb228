import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from critplane.cli import options
from critplane.cli.console import progress_bar, say, say_notes, say_table
from critplane.cli.reading import Result, read_result

if TYPE_CHECKING:
    from critplane.analysis.life import Lives


def life(
    result: Result,
    material: options.MaterialName,
    criteria: Annotated[
        list[str] | None, Option("--criteria", "-c", help="Names with commas between: fatemi-socie, swt, snser.")
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="A .vtu, .csv or .odb file. By default life.vtu, if there is a mesh."),
    ] = None,
    count: Annotated[str, Option(help="auto, or cycle to take the window as one cycle whatever it holds.")] = "auto",
    plane: Annotated[str | None, Option(help="shear, normal or max-damage. By default each criterion's own.")] = None,
    step: Annotated[str | None, Option(help="Window: a step's name or number.")] = None,
    time: Annotated[str | None, Option(help="Window: times A:B, both included.")] = None,
    frames: Annotated[str | None, Option(help="Window: frames A:B from 0, without B. A colon alone is all.")] = None,
    sets: options.Sets = None,
    stress_field: options.StressField = None,
    strain_field: options.StrainField = None,
    order: options.Order = None,
    shear: options.FileShear = None,
    unit: options.Unit = None,
    threads: options.Threads = None,
    as_json: Annotated[bool, Option("--json", help="Print the worst point of each criterion as JSON.")] = False,
) -> None:
    """Map the fatigue life of a result.

    With no window, the last whole cycle of a repeating load is taken, and otherwise all frames.
    """
    from critplane.analysis.life import check_map_output, find_lives
    from critplane.histories.windows import Window
    from critplane.material.material import Material

    metal = Material.load(material)
    if output:
        check_map_output(output, [result, material])
    histories = read_result(result, stress_field, strain_field, order, shear, unit, sets=sets)
    if output is None and histories.mesh:
        check_map_output(output := Path("life.vtu"), [result])
    names = [name.strip() for given in criteria or () for name in given.split(",")]
    with progress_bar("Assessing") as progress:
        window = Window(step, time, frames)
        lives = find_lives(
            histories, result, metal, names, window=window, count=count, plane=plane, threads=threads, progress=progress
        )
    if output:
        lives.write(output)
    if as_json:
        print(json.dumps(lives.record(), indent=2, allow_nan=False))
        return
    say_lives(lives)
    if output:
        say(f"Wrote {output}")


def say_lives(lives: "Lives") -> None:
    say(f"Material: {lives.material.name}")
    say_notes(lives.notes)
    rows = [("Criterion", "Life (repeats)", "Parameter", "Plane", "Normal", "Critical location")]
    for found in lives.results.values():
        point = found.worst
        normal = ", ".join(f"{x + 0.0:.3f}" for x in lives.normal_of(found).round(3))
        shown = _life_text(found.life[point])
        rows.append(
            (found.criterion, shown, f"{found.parameter[point]:.5g}", found.plane, f"({normal})", lives.place_of(point))
        )
    say()
    say_table(rows)


def _life_text(life: float) -> str:
    if math.isinf(life):
        return "infinite"
    return f"{life:.0f}" if 1e3 <= life < 1e7 else f"{life:.4g}{' (under one reversal)' if life < 0.5 else ''}"
