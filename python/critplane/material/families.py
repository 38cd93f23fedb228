"""The families of metals. Estimates and defaults go by them."""

from typing import TYPE_CHECKING, Literal, get_args

from critplane.notes import Note, info
from critplane.units import ROOM_TEMPERATURE

if TYPE_CHECKING:
    from critplane.material.material import Material

Family = Literal[
    "steel",
    "stainless",
    "cast-steel",
    "nodular-iron",
    "grey-iron",
    "wrought-aluminium",
    "cast-aluminium",
    "titanium",
    "nickel",
    "other",
]
FAMILIES: tuple[Family, ...] = get_args(Family)

# The moduli, in MPa, of steels and of aluminium alloys. Between them lie cast irons, titanium and copper alloys.
_STEEL_MODULI = (180_000, 230_000)
_ALUMINIUM_MODULI = (60_000, 85_000)
# A hot metal is taken to lose up to this share of its modulus for each degree, and to keep the second share at least.
_SOFTENING = 6e-4
_LEAST_KEPT = 0.6


def family_of(material: "Material") -> tuple[Family, list[Note]]:
    """The family that the material names; or else the one that its modulus suggests, with a note."""
    if material.family:
        return material.family, []
    modulus = material.elastic.E
    family: Family = "other"
    kept = min(max(1 - _SOFTENING * (material.T - ROOM_TEMPERATURE), _LEAST_KEPT), 1)
    if kept * _STEEL_MODULI[0] <= modulus <= _STEEL_MODULI[1]:
        family = "steel"
    elif kept * _ALUMINIUM_MODULI[0] <= modulus <= _ALUMINIUM_MODULI[1]:
        family = "wrought-aluminium"
    text = f"'{material.name}' names no family. By its modulus of {modulus:g} MPa, it is taken for '{family}'."
    return family, [info("assumed-family", text)]
