"""What a UMAT user takes away: the Fortran file under both its names, and the material block."""

from pathlib import Path

from critplane.errors import InputError
from critplane.material.material import Material, as_material
from critplane.notes import warn_of, warning
from critplane.runtime.backups import write_with_backups
from critplane.runtime.files import PathLike
from critplane.specimens.arguments import given_numbers
from critplane.specimens.decks.cards import (
    Solver,
    hourglass_stiffness,
    material_block,
    material_name,
    transverse_shear_stiffness,
)
from critplane.specimens.model import check_positive
from critplane.specimens.single_file import umat_source
from critplane.specimens.solvers.run import choose_solver
from critplane.spelling import argument
from critplane.units import MPA_PER_UNIT, stress_unit, temperature_scale_name


def write_umat(
    material: Material | PathLike,
    folder: PathLike = ".",
    *,
    unit: str = "MPa",
    temperature_unit: str = "C",
    hardened: bool = False,
    thickness: float | None = None,
    solver: str = "abaqus",
) -> list[Path]:
    """Write the UMAT as umat.f (Linux) and umat.for (Windows), and the material block as material.inp.

    Returns the three paths. If one cannot be written, none is. A file in the way that is not as critplane wrote it is
    kept as a backup, such as umat.f.1.bak, with a warning.

    Args:
        material: a Material, a library name or the path of a TOML file.
        folder: where to write. It is made if need be.
        unit: your model's stress unit: MPa, Pa, kPa, GPa, psi or ksi.
        temperature_unit: your model's, if the material has [[temperature]] tables: C, K or F.
        hardened: start with cyclic hardening complete.
        thickness: that of your shells, for their transverse shear stiffness in Abaqus.
        solver: "abaqus" or "calculix".
    """
    material = as_material(material)
    dialect = choose_solver(solver)
    unit = stress_unit(unit)
    check_positive(**given_numbers(thickness=thickness))
    if Path(folder).is_file():
        raise InputError(f"{folder}: is a file. Give the folder to write the UMAT to.")
    scale = temperature_scale_name(temperature_unit)
    block = material_block(material, dialect, hardened=hardened, unit=unit, temperature_unit=scale)
    if dialect is Solver.ABAQUS:
        block += _section_advice(material, unit, thickness)
    elif thickness is not None:
        reason = "CalculiX needs no transverse shear stiffness"
        warn_of([warning("no-effect", f"{argument('thickness')} has no effect: {reason}.")])
    source = umat_source()
    texts = {"umat.f": source, "umat.for": source, "material.inp": "\n".join(block) + "\n"}
    warn_of(write_with_backups({Path(folder, name): text for name, text in texts.items()}))
    return [Path(folder, name) for name in texts]


def _section_advice(material: Material, unit: str, thickness: float | None) -> list[str]:
    """The stiffnesses that Abaqus cannot derive. Their cards belong under a section, so here they are comments."""
    shear_modulus = material.elastic.G / MPA_PER_UNIT[unit]
    shell = "for a thickness of 1; multiply by yours" if thickness is None else f"for a thickness of {thickness:g}"
    lines = [
        "",
        f"Use it as MATERIAL={material_name(material, Solver.ABAQUS)}. Abaqus cannot derive the stiffnesses below",
        "from a UMAT: copy those that apply to just under the section, without the two leading stars.",
        "",
        "Elements with hourglass modes (C3D8R, CPS4R, CPE4R, CAX4R, C3D10M, S4R): 0.005 G; in bending 0.00375 G",
        *hourglass_stiffness(shear_modulus),
        "",
        f"Shells: 5/6 G t, {shell}",
        *transverse_shear_stiffness(shear_modulus, thickness or 1.0),
    ]
    return [f"** {line}".rstrip() for line in lines]
