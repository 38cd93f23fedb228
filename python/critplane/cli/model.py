from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option, Typer

from critplane.cli.shared import options
from critplane.cli.shared.console import say, say_notes

if TYPE_CHECKING:
    from critplane.specimens.specimen import Specimen

app = Typer(no_args_is_help=True, help="Write the deck of a specimen. Units are mm, N and MPa.")


def _checked_before_meshing(output: Path) -> Path:
    from critplane.runtime.drafts import check_output

    check_output(output)
    return output


Output = Annotated[Path, Option("--output", "-o", help="The deck to write.", callback=_checked_before_meshing)]
Cycles = Annotated[int, Option(min=1)]
FirstOutput = Annotated[int, Option(min=1, help="The first cycle whose results are written.")]
Increments = Annotated[int | None, Option(min=1, help="In each cycle: by default 32 if proportional, else 256.")]
MeshSize = Annotated[float | None, Option(help="About the width of an element in the gauge.")]
Shape = Annotated[str, Option(help=options.PATH_HELP)]
Length = float | None


@app.command()
def tube(
    material: options.MaterialName,
    output: Output = Path("tube.inp"),
    solver: options.SolverName = None,
    preset: Annotated[str, Option(help="cruces (14/12 mm) or itoh (12/9 mm).")] = "cruces",
    outer_diameter: Length = None,
    inner_diameter: Length = None,
    gauge_length: Length = None,
    shoulders: Annotated[bool, Option("--shoulders", help="Add thicker ends.")] = False,
    hole: Annotated[Length, Option(help="The diameter of a cross hole. Needs gmsh.")] = None,
    path: Shape = "circle",
    amplitude: options.Amplitude = None,
    shear_amplitude: options.ShearAmplitude = None,
    mean: options.Mean = None,
    shear_mean: options.ShearMean = None,
    control: options.Control = None,
    phase: options.Phase = None,
    frequencies: options.Frequencies = None,
    temperature: options.Temperature = None,
    peak_temperature: options.PeakTemperature = None,
    temperature_phase: options.TemperaturePhase = None,
    expansion: Annotated[
        float | None, Option(help="The thermal expansion for each degree, which the grips add.")
    ] = None,
    pressure: Annotated[float | None, Option(help="The peak inner pressure. A CSV path may give S22 instead.")] = None,
    pressure_ratio: Annotated[float, Option(help="The least pressure over the peak.")] = 0.0,
    pressure_phase: Annotated[float, Option(help="Degrees by which the pressure lags the axial load.")] = 0.0,
    cycles: Cycles = 3,
    first_output: FirstOutput = 1,
    increments: Increments = None,
    mesh_size: MeshSize = None,
    hardened: options.Hardened = False,
) -> None:
    """A thin-walled tube; by default under out-of-phase tension and torsion."""
    from critplane import models

    specimen = models.tube(
        material,
        preset=preset,
        outer_diameter=outer_diameter,
        inner_diameter=inner_diameter,
        gauge_length=gauge_length,
        shoulders=shoulders,
        hole=hole,
        path=path,
        amplitude=amplitude,
        shear_amplitude=shear_amplitude,
        mean=mean,
        shear_mean=shear_mean,
        control=control,
        phase=phase,
        frequencies=frequencies,
        temperature=temperature,
        peak_temperature=peak_temperature,
        temperature_phase=temperature_phase,
        expansion=expansion,
        pressure=pressure,
        pressure_ratio=pressure_ratio,
        pressure_phase=pressure_phase,
        cycles=cycles,
        first_output=first_output,
        increments=increments,
        mesh_size=mesh_size,
        hardened=hardened,
    )
    _write(specimen, output, solver)


@app.command()
def cruciform(
    material: options.MaterialName,
    output: Output = Path("cruciform.inp"),
    solver: options.SolverName = None,
    preset: Annotated[
        str | None,
        Option(help="Sahadi's ratios: equibiaxial, pure-shear, single-actuator, uniaxial-stress, min-von-mises."),
    ] = None,
    force: Annotated[float | None, Option(help="The peak on the x arms. By default, one that just yields.")] = None,
    biaxial_ratio: Annotated[float | None, Option(help="The y force over the x force; 0.5 by default.")] = None,
    load_ratio: Annotated[float | None, Option(help="The least force over the peak; -1 by default.")] = None,
    phase: Annotated[float | None, Option(help="Degrees by which y lags.")] = None,
    gauge_diameter: Length = None,
    gauge_thickness: Length = None,
    dish_diameter: Length = None,
    thickness: Length = None,
    arm_width: Length = None,
    arm_length: Length = None,
    fillet_radius: Length = None,
    cycles: Cycles = 4,
    first_output: FirstOutput = 1,
    increments: Increments = None,
    mesh_size: MeshSize = None,
    hardened: options.Hardened = False,
) -> None:
    """One eighth of a cruciform with a thinned gauge, under biaxial load."""
    from critplane import models

    specimen = models.cruciform(
        material,
        preset=preset,
        force=force,
        biaxial_ratio=biaxial_ratio,
        load_ratio=load_ratio,
        phase=phase,
        gauge_diameter=gauge_diameter,
        gauge_thickness=gauge_thickness,
        dish_diameter=dish_diameter,
        thickness=thickness,
        arm_width=arm_width,
        arm_length=arm_length,
        fillet_radius=fillet_radius,
        cycles=cycles,
        first_output=first_output,
        increments=increments,
        mesh_size=mesh_size,
        hardened=hardened,
    )
    _write(specimen, output, solver)


@app.command()
def element(
    material: options.MaterialName,
    output: Output = Path("element.inp"),
    solver: options.SolverName = None,
    kind: Annotated[
        str, Option("--type", help="solid, plane-stress, plane-strain, axisymmetric, shell, or a name such as C3D8R.")
    ] = "solid",
    path: Shape = "push-pull",
    amplitude: options.Amplitude = None,
    shear_amplitude: options.ShearAmplitude = None,
    mean: options.Mean = None,
    shear_mean: options.ShearMean = None,
    control: options.Control = None,
    phase: options.Phase = None,
    frequencies: options.Frequencies = None,
    temperature: options.Temperature = None,
    peak_temperature: options.PeakTemperature = None,
    temperature_phase: options.TemperaturePhase = None,
    cycles: Cycles = 3,
    first_output: FirstOutput = 1,
    increments: Annotated[int, Option(min=1, help="In each cycle.")] = 256,
    hardened: options.Hardened = False,
) -> None:
    """One element that deforms evenly, to set beside `critplane simulate`."""
    from critplane import models

    specimen = models.element(
        material,
        type=kind,
        path=path,
        amplitude=amplitude,
        shear_amplitude=shear_amplitude,
        mean=mean,
        shear_mean=shear_mean,
        control=control,
        phase=phase,
        frequencies=frequencies,
        temperature=temperature,
        peak_temperature=peak_temperature,
        temperature_phase=temperature_phase,
        cycles=cycles,
        first_output=first_output,
        increments=increments,
        hardened=hardened,
    )
    _write(specimen, output, solver)


@app.command()
def shaft(
    material: options.MaterialName,
    output: Output = Path("shaft.inp"),
    solver: options.SolverName = None,
    diameter: Length = None,
    fillet_radius: Length = None,
    bending: Annotated[float | None, Option(help="An amplitude in N m, for a cyclic run with the UMAT.")] = None,
    torque: Annotated[float | None, Option(help="The same.")] = None,
    phase: Annotated[float, Option(help="Degrees by which the torque lags.")] = 0.0,
    cycles: Cycles = 3,
    first_output: FirstOutput = 1,
    increments: Increments = None,
    mesh_size: MeshSize = None,
    hardened: options.Hardened = False,
) -> None:
    """A shouldered shaft; by default elastic, with a unit case of bending and one of torque."""
    from critplane import models

    specimen = models.shaft(
        material,
        diameter=diameter,
        fillet_radius=fillet_radius,
        bending=bending,
        torque=torque,
        phase=phase,
        cycles=cycles,
        first_output=first_output,
        increments=increments,
        mesh_size=mesh_size,
        hardened=hardened,
    )
    _write(specimen, output, solver)


def _write(specimen: "Specimen", output: Path, solver: str | None) -> None:
    from critplane.specimens.solvers.run import choose_solver

    dialect = choose_solver(solver)
    specimen.write(output, dialect)
    say_notes(specimen.notes)
    say(f"Wrote {output} for {dialect.title_case}: {specimen.element_count} {specimen.element_type} elements.")
    say(f"Next: critplane solve {output}")
