from pathlib import Path
from typing import Annotated

from typer import Option

from critplane.cli import options
from critplane.cli.console import say, say_notes
from critplane.cli.reading import Result, read_result


def extract(
    result: Result,
    output: Annotated[Path, Option("--output", "-o", help="The store to write: a folder.")],
    step: Annotated[list[str] | None, Option(help="Only this step, by name or number. May be repeated.")] = None,
    sets: options.Sets = None,
    state: Annotated[list[str] | None, Option(help="A further scalar field of an .odb, such as SDV3.")] = None,
    stress_field: options.StressField = None,
    strain_field: options.StrainField = None,
    order: options.Order = None,
    shear: options.FileShear = None,
    unit: options.Unit = None,
) -> None:
    """Copy a result's histories into a store, which opens at once and needs no solver."""
    from critplane.histories.store import check_store_output, write_store

    check_store_output(output, result)
    histories = read_result(result, stress_field, strain_field, order, shear, unit, steps=step, sets=sets, state=state)
    write_store(output, histories)
    say_notes(histories.notes)
    say(f"Wrote {output}: {histories.stress.shape[0]} points, {histories.stress.shape[1]} frames.")
