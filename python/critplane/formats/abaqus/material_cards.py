"""The materials of a deck, as cards and rows of numbers."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from critplane.errors import InputError, chosen_name
from critplane.formats.deck import Card, Deck, read_cards
from critplane.spelling import argument

PER_LINE = 8

# The parameters of the built-in cards that are read, each with the values that matter.
_PARAMETERS: dict[str, dict[str, tuple[str, ...]]] = {
    "ELASTIC": {"TYPE": ("ISOTROPIC",), "DEPENDENCIES": (), "MODULI": ()},
    "PLASTIC": {
        "HARDENING": ("ISOTROPIC", "KINEMATIC", "COMBINED"),
        "DATATYPE": ("PARAMETERS",),
        **dict.fromkeys(("NUMBERBACKSTRESSES", "DEPENDENCIES", "RATE", "EXTRAPOLATION", "PROPERTIES"), ()),
    },
    "CYCLICHARDENING": dict.fromkeys(("PARAMETERS", "DEPENDENCIES", "USER", "RATE", "PROPERTIES"), ()),
}
# These begin something other than a material's behaviour.
_OUTSIDE_MATERIALS = (
    *("STEP", "HEADING", "PREPRINT", "PARAMETER", "PART", "ENDPART", "ASSEMBLY", "ENDASSEMBLY", "INSTANCE"),
    *("ENDINSTANCE", "NODE", "ELEMENT", "NSET", "ELSET", "SURFACE", "ORIENTATION", "TRANSFORM", "AMPLITUDE"),
    *("BOUNDARY", "INITIALCONDITIONS", "SURFACEINTERACTION", "CONTACT", "CONTACTPAIR", "TIE", "EQUATION", "MPC"),
    *("COUPLING", "RIGIDBODY", "TIMEPOINTS", "PHYSICALCONSTANTS", "SECTIONCONTROLS", "RESTART", "FILEFORMAT"),
    *("CONNECTORBEHAVIOR", "GASKETBEHAVIOR", "MASS", "SPRING", "DASHPOT"),
)


@dataclass(frozen=True, eq=False)
class DeckMaterial:
    """The cards that follow one *MATERIAL."""

    deck: Deck
    name: str
    cards: list[Card]

    def card(self, keyword: str) -> Card | None:
        found = [card for card in self.cards if card.keyword == keyword]
        if len(found) > 1:
            raise self.fault(f"has *{keyword} twice.")
        return self._spelled_out(found[0]) if found else None

    def _spelled_out(self, card: Card) -> Card:
        """Abaqus takes any start of a parameter that is unique. One that is not known here may change the material."""
        known = _PARAMETERS.get(card.keyword)
        if known is None:
            return card
        options = {}
        for given, value in card.options.items():
            names = [name for name in known if name.startswith(given)]
            if given and len(names) != 1:
                raise self.fault(f"has *{card.keyword} with {given}, which is not understood.")
            if given:
                values = [word for word in known[names[0]] if value and word.startswith(value)]
                options[names[0]] = values[0] if len(values) == 1 else value
        return card._replace(options=options)

    def lines(self, card: Card) -> list[list[float]]:
        """The numbers on each data line. As in Abaqus, an empty cell is zero."""
        cells = [line.rstrip(", \t").split(",") for line in card.lines]
        return [self.deck.numbers(card, [cell.strip() or "0" for cell in line]) for line in cells]

    def fault(self, text: str) -> InputError:
        return InputError(f"{self.deck.files[0]}: the material {self.name} {text}")


class UserMaterial(NamedTuple):
    name: str
    props: list[float]
    nstatv: int


def deck_materials(file: Path) -> list[DeckMaterial]:
    """A file that holds a material's cards with no *MATERIAL above them, to be included, has one of its own name."""
    deck = read_cards(file)
    materials = []
    current = None
    if not any(deck.each("MATERIAL")):
        current = DeckMaterial(deck, file.stem.upper(), [])
        materials.append(current)
    for card in deck.cards:
        if card.keyword == "MATERIAL":
            current = DeckMaterial(deck, card.options.get("NAME", file.stem.upper()), [])
            materials.append(current)
        elif card.keyword in _OUTSIDE_MATERIALS or card.keyword.endswith("SECTION"):
            current = None
        elif current is not None:
            current.cards.append(card)
    return materials


def one_of(materials: list[DeckMaterial], name: str | None) -> DeckMaterial:
    """The material of that name, or the only one."""
    by_name = {material.name: material for material in materials}
    if name is not None:
        return by_name[chosen_name("material", "".join(name.split()), by_name)]
    if len(by_name) > 1:
        file = materials[0].deck.files[0]
        raise InputError(f"{file}: has the materials {', '.join(by_name)}. Choose one with {argument('name')}.")
    return materials[0]


def read_user_material(file: Path, name: str | None) -> UserMaterial:
    """CMNAME, PROPS and NSTATV, from *USER MATERIAL and *DEPVAR."""
    materials = [material for material in deck_materials(file) if material.card("USERMATERIAL")]
    if not materials:
        raise InputError(f"{file}: has no *USER MATERIAL.")
    material = one_of(materials, name)
    depvar = material.card("DEPVAR")
    nstatv = material.lines(depvar._replace(lines=depvar.lines[:1]))[0][0] if depvar and depvar.lines else 0
    return UserMaterial(material.name, _constants(material), int(nstatv))


def _constants(material: DeckMaterial) -> list[float]:
    card = material.card("USERMATERIAL")
    assert card is not None
    lines = material.lines(card)
    values = [value for line in lines for value in line]
    stated = card.options.get("CONSTANTS", str(len(values)))
    # CalculiX wants a temperature after the constants.
    if not stated.isdigit() or len(values) - int(stated) not in (0, 1):
        raise material.fault(f"has CONSTANTS={stated}, but {len(values)} values.")
    if any(len(line) != PER_LINE for line in lines[:-1]) or (lines and len(lines[-1]) > PER_LINE):
        raise material.fault(f"needs {PER_LINE} constants on each line but the last. Abaqus would misplace these.")
    return values[: int(stated)]
