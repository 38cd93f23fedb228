import textwrap
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from critplane.cli.shared import options
from critplane.cli.shared.console import say
from critplane.cli.shared.user_umat import user_umat


def umat(
    material: options.MaterialName,
    output: Annotated[Path, Option("--output", "-o", help="The folder to write to.")] = Path(),
    unit: Annotated[str, Option(help="Your model's stress unit: MPa, Pa, kPa, GPa, psi or ksi.")] = "MPa",
    temperature_unit: Annotated[str, Option(help="Your model's unit of temperature: C, K or F.")] = "C",
    hardened: options.Hardened = False,
    thickness: Annotated[float | None, Option(help="Of your shells, for their transverse shear stiffness.")] = None,
    solver: Annotated[str, Option(help="abaqus or calculix.")] = "abaqus",
) -> None:
    """Write the UMAT as umat.f (Linux) and umat.for (Windows), and the material block as material.inp."""
    from critplane.specimens.umat_files import write_umat

    files = write_umat(
        material,
        output,
        unit=unit,
        temperature_unit=temperature_unit,
        hardened=hardened,
        thickness=thickness,
        solver=solver,
    )
    say(f"Wrote {', '.join(map(str, files))}")
    say("Put *INCLUDE, INPUT=material.inp in your deck. That file also gives the stiffnesses that a section may need.")


def check_umat(
    file: Annotated[Path, Argument(help="The UMAT's Fortran source.")],
    props: options.Props = None,
    nstatv: options.Nstatv = None,
    name: options.NameInDeck = None,
    temperature: Annotated[float, Option(help="What the UMAT gets as TEMP.")] = 20.0,
    anisotropic: Annotated[bool, Option("--anisotropic", help="Leave out the checks in turned axes.")] = False,
) -> None:
    """Try a UMAT's tangent, objectivity, elements, increments and saved state. Exits with 1 on a fault."""
    from critplane.plasticity.user_umat.checks.run import check_umat

    faults = []
    for check, outcome, text in check_umat(user_umat(file, props, nstatv, name), temperature, anisotropic):
        heading = f"{check:17}{outcome:11}"
        lines = [line for paragraph in text.splitlines() for line in textwrap.wrap(paragraph, 90)]
        say(heading + f"\n{' ' * len(heading)}".join(lines), colour="red" if outcome == "FAULT" else None)
        if outcome == "FAULT":
            faults.append(check)
    if faults:
        say(f"\n{file} has faults: {', '.join(faults)}.")
        raise Exit(1)
    say(f"\nNo fault was found in {file}, with these constants.")
