"""An input deck, as far as results need it: its mesh, its steps and its materials."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from critplane.errors import InputError
from critplane.formats.abaqus.parameters import Parameters
from critplane.formats.mesh_builder import MeshBuilder, node_count
from critplane.limits import DEEPEST_NESTING, MOST_ROWS, check_count, too_deep
from critplane.mesh.mesh import Mesh
from critplane.runtime.files import decoded_text, existing_file
from critplane.tensors import Integers

_TIMED_PROCEDURES = (
    *("STATIC", "VISCO", "DYNAMIC", "MODALDYNAMIC", "HEATTRANSFER", "ELECTROMAGNETICS", "CFD"),
    *("COUPLEDTEMPERATURE-DISPLACEMENT", "UNCOUPLEDTEMPERATURE-DISPLACEMENT"),
)
_PROCEDURES = (
    *_TIMED_PROCEDURES,
    "FREQUENCY",
    "COMPLEXFREQUENCY",
    "BUCKLE",
    "STEADYSTATEDYNAMICS",
    "GREEN",
    "SENSITIVITY",
)
# A keyword's line that ends in a comma, with more options on the next.
_CONTINUED = re.compile(r"(?m)^(\*\w.*,)[ \t]*\n(?=\s*[A-Za-z][\w ]*=)")
# Comments and headings are in their writer's code page. One with a byte that Windows-1252 lacks is left out.
_FOREIGN_REMARK = re.compile(rb"(?mi)^(\*\*|\*heading.*\n(?!\*)).*[\x81\x8d\x8f\x90\x9d].*")


class Card(NamedTuple):
    """A keyword with its options, in capitals and without blanks, and its data lines."""

    keyword: str
    options: dict[str, str]
    lines: list[str]


class Step(NamedTuple):
    """A step: its `number` from 1, its cards from *STEP on, and the total time at its `start` and its `end`.

    `procedure` is a keyword such as STATIC, or empty if it is none that is known.
    """

    number: int
    procedure: str
    cards: list[Card]
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Deck:
    """`files` are the deck and all that it includes. `text` is all of them, joined in place."""

    files: list[Path]
    cards: list[Card]
    text: str

    def each(self, keyword: str) -> Iterator[Card]:
        return (card for card in self.cards if card.keyword == keyword)

    def cards_by_step(self) -> list[list[Card]]:
        """The cards of each step, from its *STEP on."""
        steps: list[list[Card]] = []
        for card in self.cards:
            if card.keyword == "STEP":
                steps.append([])
            if steps:
                steps[-1].append(card)
        return steps

    def steps(self) -> list[Step]:
        steps: list[Step] = []
        for number, cards in enumerate(self.cards_by_step(), start=1):
            procedure = next((card for card in cards if card.keyword in _PROCEDURES), Card("", {}, []))
            start = steps[-1].end if steps else 0.0
            steps.append(Step(number, procedure.keyword, cards, start, start + self._period(procedure)))
        return steps

    def step_ends(self) -> list[float]:
        """The total time at the end of each step that takes time."""
        return [step.end for step in self.steps() if step.procedure in _TIMED_PROCEDURES]

    def _period(self, procedure: Card) -> float:
        if procedure.keyword not in _TIMED_PROCEDURES:
            return 0.0
        cells = procedure.lines[0].split(",") if procedure.lines else []
        period = cells[1].strip() if len(cells) > 1 else ""
        return self.numbers(procedure, [period or "1"])[0]

    def element_types(self) -> dict[int, str]:
        """The type of every element by its label, with the beams and springs that the mesh lacks."""
        types = {label: card.options["TYPE"] for card, rows in self._element_blocks() for label in rows[:, 0].tolist()}
        for card in self.each("ELEMENT"):
            kind = card.options.get("TYPE", "")
            if not node_count(kind):
                labels = self.numbers(card, [line.split(",")[0] for line in card.lines])
                types.update({int(label): kind for label in labels if label not in types})
        return types

    def user_materials(self) -> list[str]:
        names, name = [], ""
        for card in self.cards:
            if card.keyword == "MATERIAL":
                name = card.options.get("NAME", "")
            elif card.keyword == "USERMATERIAL":
                names.append(name)
        return names

    def heading(self) -> str:
        return "\n".join(line for card in self.each("HEADING") for line in card.lines)

    def mesh(self, elements: Integers) -> Mesh | None:
        """The mesh for points in the given elements; None if the deck does not define them all."""
        builder = MeshBuilder()
        for card in self.each("NODE"):
            for line in card.lines:
                label, *xyz = self.numbers(card, [cell.strip() or "0" for cell in line.split(",")])
                builder.nodes[int(label)] = xyz
        for card, rows in self._element_blocks():
            for element, *nodes in rows.tolist():
                builder.add_element(element, card.options["TYPE"], nodes)
        builder.sets = self.element_sets(builder.elements)
        return builder.mesh("cells", elements)

    def _element_blocks(self) -> Iterator[tuple[Card, Integers]]:
        for card in self.each("ELEMENT"):
            kind = card.options.get("TYPE", "")
            if (count := node_count(kind)) and card.lines:
                try:
                    numbers = np.array(self.numbers(card, _cells(card, count + 1)), dtype=int)
                except OverflowError:
                    raise InputError(f"{self.files[0]}: under *ELEMENT: a label is too large.") from None
                if len(numbers) % (count + 1):
                    raise InputError(f"{self.files[0]}: an element of type {kind} does not have {count} nodes.")
                yield card, numbers.reshape(-1, count + 1)

    def element_sets(self, elements: Collection[int]) -> dict[str, set[int]]:
        """A set may be generated far beyond the last label, so it gets only those of the `elements` that exist."""
        sets: dict[str, set[int]] = {}
        for card, rows in self._element_blocks():
            if "ELSET" in card.options:
                sets.setdefault(card.options["ELSET"], set()).update(rows[:, 0].tolist())
        for card in self.each("ELSET"):
            members = sets.setdefault(card.options.get("ELSET", ""), set())
            for line in card.lines:
                cells = [cell.strip().upper() for cell in line.split(",") if cell.strip()]
                if "GENERATE" in card.options:
                    first, last, step = map(int, [*self.numbers(card, cells), 1, 1][:3])
                    generated = range(first, last + 1, max(step, 1))
                    if last - first > len(elements):
                        members.update(label for label in elements if label in generated)
                    else:
                        members.update(label for label in generated if label in elements)
                else:
                    members.update(*({int(cell)} if cell.isdigit() else sets.get(cell, ()) for cell in cells))
        return sets

    def numbers(self, card: Card, cells: list[str]) -> list[float]:
        try:
            numbers = [float(cell.lower().replace("d", "e")) for cell in cells]
        except ValueError as error:
            raise InputError(f"{self.files[0]}: under *{card.keyword}: {error}.") from None
        if not all(map(math.isfinite, numbers)):
            raise InputError(f"{self.files[0]}: under *{card.keyword}: a number is not finite.")
        return numbers


def read_deck(file: Path) -> Deck:
    deck = read_cards(file)
    if not any(card.keyword == "STEP" for card in deck.cards):
        raise InputError(f"{file}: has no *STEP, so it is not a deck that can be solved.")
    return deck


def read_cards(file: Path) -> Deck:
    """A deck, or any part of one."""
    parts = _read_parts(file)
    cards: list[Card] = []
    lines: list[str] = []
    parameters = Parameters()

    def scan(part: Path) -> None:
        for line in parts[part]:
            if isinstance(line, Path):
                scan(line)
                continue
            if _is_keyword(line):
                keyword, options = _keyword_and_options(line)
                cards.append(Card(keyword, {key: _plain(value) for key, value in options.items()}, []))
            elif cards and not line.startswith("**"):
                cards[-1].lines.append(parameters.filled_in(line))
                if cards[-1].keyword == "PARAMETER":
                    parameters.define(line)
            lines.append(line)

    scan(file)
    return Deck(list(parts), cards, "\n".join(lines) + "\n")


def _read_parts(deck: Path) -> dict[Path, list[str | Path]]:
    """The lines of the deck and of each file that it includes, with that file in the place of an *INCLUDE.

    Each is read once. A few small files that include one another many times over would make a vast deck.
    """
    parts: dict[Path, list[str | Path]] = {}
    joined_lengths: dict[Path, int] = {}

    def joined_length(part: Path, depth: int) -> int:
        if part in joined_lengths:
            return joined_lengths[part]
        if part in parts:
            raise InputError(f"{part}: *INCLUDE goes round in a circle.")
        if depth > DEEPEST_NESTING:
            raise too_deep(deck)
        raw = _FOREIGN_REMARK.sub(rb"\1", existing_file(part).read_bytes())
        text = _CONTINUED.sub(r"\1", decoded_text(raw, part))
        parts[part] = [_included(line, deck.parent) or line for line in map(str.strip, text.split("\n")) if line]
        included = [line for line in parts[part] if isinstance(line, Path)]
        joined_lengths[part] = len(parts[part]) + sum(joined_length(file, depth + 1) for file in included)
        return joined_lengths[part]

    repeated = joined_length(deck, 0) - sum(map(len, parts.values()))
    check_count(repeated, MOST_ROWS, "repeated lines", f"{deck}: *INCLUDE")
    return parts


def _included(line: str, folder: Path) -> Path | None:
    if not _is_keyword(line):
        return None
    keyword, options = _keyword_and_options(line)
    return folder / options.get("INPUT", "") if keyword == "INCLUDE" else None


def _is_keyword(line: str) -> bool:
    return line.startswith("*") and not line.startswith("**")


def _keyword_and_options(line: str) -> tuple[str, dict[str, str]]:
    """The options' values keep their case, since one may name a file."""
    keyword, *given = line[1:].split(",")
    pairs = (option.partition("=") for option in given)
    return _plain(keyword), {_plain(key): value.strip().strip('"') for key, _, value in pairs}


def _plain(word: str) -> str:
    return "".join(word.upper().split())


def _cells(card: Card, most_in_line: int) -> list[str]:
    """CalculiX ignores what a line has beyond the cells that it needs."""
    return [cell for line in card.lines for cell in line.split(",")[:most_in_line] if cell.strip()]
