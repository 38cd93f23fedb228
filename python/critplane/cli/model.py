from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option, Typer

from critplane.cli import options
from critplane.cli.console import say

if TYPE_CHECKING:
    from critplane.fe.model import Model
    from critplane.material.material import Material

app = Typer(no_args_is_help=True, help="Write the deck of a specimen. Units are mm, N and MPa.")

Output = Annotated[Path, Option("--output", "-o", help="The deck to write.")]
Cycles = Annotated[int, Option(min=1)]
Increments = Annotated[int | None, Option(min=1, help="In each cycle. By default enough for stresses within 1 %.")]
MeshSize = Annotated[float | None, Option(help="About the width of an element in the gauge.")]


@app.command()
def tube(
    material: options.MaterialName,
    output: Output = Path("tube.inp"),
    solver: options.SolverName = None,
    path: Annotated[str, Option(help=options.PATH_HELP)] = "circle",
    amplitude: options.Amplitude = None,
    shear_amplitude: options.ShearAmplitude = None,
    cycles: Cycles = 3,
    increments: Increments = None,
    mesh_size: MeshSize = None,
    hardened: options.Hardened = False,
) -> None:
    """A thin-walled tube; by default under out-of-phase tension and torsion."""
    from critplane.fe.tube import Tube, tube_model
    from critplane.histories.path_names import named_path
    from critplane.material.material import Material

    load = named_path(path, amplitude, shear=shear_amplitude)
    _write(
        tube_model(Tube(), load, cycles, increments or 256, mesh_size),
        Material.load(material),
        output,
        solver,
        hardened,
    )


@app.command()
def cruciform(
    material: options.MaterialName,
    output: Output = Path("cruciform.inp"),
    solver: options.SolverName = None,
    force: Annotated[
        float | None, Option(help="The peak on the x arms. By default, one that yields the gauge.")
    ] = None,
    biaxial_ratio: Annotated[float, Option(help="The y force over the x force.")] = 0.5,
    cycles: Cycles = 4,
    increments: Increments = None,
    mesh_size: MeshSize = None,
    hardened: options.Hardened = False,
) -> None:
    """One eighth of a cruciform with a thinned gauge, under biaxial load."""
    from critplane.fe.cruciform import BiaxialLoad, Cruciform, cruciform_model, yielding_force
    from critplane.material.material import Material

    metal, shape = Material.load(material), Cruciform()
    load = BiaxialLoad(yielding_force(shape, metal, biaxial_ratio) if force is None else force, biaxial_ratio)
    _write(cruciform_model(shape, load, cycles, increments, mesh_size), metal, output, solver, hardened)


def _write(model: "Model", material: "Material", output: Path, solver: str | None, hardened: bool) -> None:
    from critplane.fe.decks import write_deck
    from critplane.fe.solve import choose_solver

    dialect = choose_solver(solver)
    write_deck(output, model, material, dialect, hardened=hardened)
    say("\n".join([f"{model.title}.", *model.description]))
    say(f"Wrote {output} for {dialect.title_case}: {len(model.grid.elements)} {model.grid.element_type} elements.")
    say(f"Next: critplane solve {output}")
