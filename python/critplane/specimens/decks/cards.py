"""The lines of a deck, in a form that both Abaqus and CalculiX read."""

import re
import textwrap
from collections.abc import Iterable
from enum import StrEnum

from critplane.errors import InputError
from critplane.material.material import Material
from critplane.material.props import depends_on_temperature, props, state_variables
from critplane.units import MPA_PER_UNIT, TEMPERATURE_SCALES

_MOST_CALCULIX_CONSTANTS = 999
_ON_THE_TABLE = (
    "Those hold at the lowest temperature; a table of the others follows. Prescribe the temperature at every node, "
    "since a solver takes 0 where none is given. Add your own *EXPANSION."
)


class Solver(StrEnum):
    ABAQUS = "abaqus"
    CALCULIX = "calculix"

    @property
    def title_case(self) -> str:
        return "Abaqus" if self is Solver.ABAQUS else "CalculiX"


def number(value: float) -> str:
    """CalculiX cuts a number at 20 characters, at times without a word."""
    return f"{value + 0.0:.10g}"


def rows(values: Iterable[float], per_line: int) -> list[str]:
    cells = [number(value) for value in values]
    return [", ".join(cells[start : start + per_line]) for start in range(0, len(cells), per_line)]


def comment(text: str) -> list[str]:
    """Users' text stays a comment, whatever line breaks it holds."""
    plain = " ".join(text.split()).encode("ascii", "replace").decode()
    return [f"** {line}" for line in textwrap.wrap(plain, 97)]


def material_name(material: Material, solver: Solver) -> str:
    """CalculiX calls an Abaqus UMAT only for a name that starts with ABAQUS."""
    name = re.sub(r"[^A-Z0-9]+", "_", material.name.upper().split(",")[0]).strip("_")[:40]
    return f"{'ABAQUS_' if solver is Solver.CALCULIX else ''}CRITPLANE_{name}".rstrip("_")


def units_comment(unit: str, temperature_unit: str | None) -> str:
    return f"Stresses in {unit}, temperatures in {temperature_unit}." if temperature_unit else f"Stresses in {unit}."


def material_block(
    material: Material, solver: Solver, *, hardened: bool = False, unit: str = "MPa", temperature_unit: str = "C"
) -> list[str]:
    scale = TEMPERATURE_SCALES[temperature_unit]
    constants = props(material, hardened=hardened, per_mpa=1 / MPA_PER_UNIT[unit], scale=scale)
    if solver is Solver.CALCULIX and len(constants) > _MOST_CALCULIX_CONSTANTS:
        raise InputError(
            f"'{material.name}' has {len(constants)} constants, and CalculiX takes {_MOST_CALCULIX_CONSTANTS}. Give it "
            "fewer temperatures or back stresses."
        )
    variables = state_variables(material)
    is_heated = depends_on_temperature(material)
    units = units_comment(unit, temperature_unit if is_heated else None)
    lines = [
        *comment(f"{material.name}. {units}{' Starts cyclically hardened.' if hardened else ''}"),
        "** E, nu, Y0, M, mu, eta, a1, b1,",
        "** b2, gamma_p, gamma_q, Ysat, cc, p_start, Q, b,",
        "** then zeta, r0, r_sat for each of the M back stresses.",
        *(comment(_ON_THE_TABLE) if is_heated else []),
        f"*MATERIAL, NAME={material_name(material, solver)}",
        f"*USER MATERIAL, CONSTANTS={len(constants)}",
        *rows(constants, 8),
    ]
    if solver is Solver.CALCULIX:
        # CalculiX reads a temperature after the constants, also when their last line is full.
        return [*lines, *(["0."] if len(constants) % 8 == 0 else []), "*DEPVAR", str(len(variables))]
    named = [f'{place}, {key}, "{meaning}"' for place, (key, meaning) in enumerate(variables, start=1)]
    return [*lines, "*DEPVAR", str(len(variables)), *named]


def hourglass_stiffness(shear_modulus: float) -> list[str]:
    """What Abaqus would choose for an elastic material. The third value is for the bending of shells."""
    return ["*HOURGLASS STIFFNESS", f"{number(0.005 * shear_modulus)}, , {number(0.00375 * shear_modulus)}"]


def transverse_shear_stiffness(shear_modulus: float, thickness: float) -> list[str]:
    stiffness = 5 / 6 * shear_modulus * thickness
    return ["*TRANSVERSE SHEAR STIFFNESS", *rows([stiffness, stiffness, 0], 3)]
