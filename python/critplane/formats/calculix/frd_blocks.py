"""The blocks of an .frd file, as text or binary."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import BinaryIO, Literal, NamedTuple

import numpy as np

from critplane.formats.mesh_builder import MeshBuilder
from critplane.mesh.cell_types import CELL_TYPES, CellType
from critplane.tensors import Floats, Integers

Analysis = Literal["in time", "modal", "buckling", "periodic"]

NODE_TEMPERATURES = "NDTEMP"
# The cell type of each of the format's element types, which count from 1.
CELL_NAMES = (
    *("hexahedron", "wedge", "tetra", "hexahedron20", "wedge15", "tetra10"),
    *("triangle", "triangle6", "quad", "quad8", "line", "line3"),
)
# Where each node of a cell stands in the file, which has the upright edges before those of the top face.
NODE_ORDERS = {
    "hexahedron20": [*range(12), 16, 17, 18, 19, 12, 13, 14, 15],
    "wedge15": [*range(9), 12, 13, 14, 9, 10, 11],
}
# How the header of each kind of block starts.
_NODES, _CELLS, _RESULTS = b"    2C", b"    3C", b"  100C"
# A block's form is its header's last digit: text with short or long labels, or binary in either precision.
_SHORT_TEXT, _BINARY, _BINARY_DOUBLE = 0, 2, 3
# What may follow the elements, which in a binary file nothing else ends.
_AFTER_CELLS = (b"    1", _RESULTS, b" 9999")
# Numbers touch, and some builds write three-digit exponents.
_NUMBER = re.compile(rb" *(-?\d\.\d{5}E[+-]\d{2,3}?(?=\d\.|\D|$)|-?(?i:nan|inf(?:inity)?))")


class Frame(NamedTuple):
    """What the header of a block says of its frame. In some kinds of `analysis`, the `time` is a frequency."""

    serial: bytes
    time: float
    step: int | None
    analysis: Analysis


class Block(NamedTuple):
    frame: Frame
    name: str
    nodes: Integers
    values: Floats


@dataclass
class Contents:
    """What is found on the way: the names of all `fields`, the mesh, and the nodes of the `lines` that it lacks."""

    fields: set[str]
    builder: MeshBuilder = field(default_factory=MeshBuilder)
    lines: dict[int, list[int]] = field(default_factory=dict)
    heading: str = ""
    is_closed: bool = False


def read_blocks(stream: BinaryIO, size: int, wanted: Mapping[str, int], contents: Contents) -> Iterator[Block]:
    """The blocks that are `wanted`, each with its number of components. All else goes to `contents`.

    Raises ValueError if the file is damaged.
    """
    step = None
    increment = None
    if not stream.readline().startswith(b"    1C"):
        raise ValueError("it does not start as an .frd file does")
    while not (line := stream.readline()).startswith(b" 9999"):
        if not line:
            return
        if line.startswith(b"    1PSTEP"):
            increment, step = map(int, line.split()[2:4])
        if line.startswith(b"    1U"):
            contents.heading += line.decode("latin-1")
        if line.startswith((b"    1U", b"    1P")) or not line.strip():
            continue
        if not line.startswith((_NODES, _CELLS, _RESULTS)):
            raise ValueError("a line belongs to no block")
        count, form = int(line[24:36]), int(line.rstrip()[-1:])
        if not 0 <= 8 * count <= size - stream.tell():
            raise ValueError(f"a header claims {count} rows, which is more than the file holds")
        if line.startswith(_NODES):
            labels, xyz = _rows(stream, count, 3, form, is_wanted=True)
            contents.builder.nodes.update(zip(labels.tolist(), xyz.tolist(), strict=True))
        elif line.startswith(_CELLS):
            _elements(stream, count, form, contents)
        else:
            name, width = _variable(stream)
            contents.fields.add(name)
            labels, values = _rows(stream, count, width, form, name in wanted)
            if name in wanted:
                if width != wanted[name]:
                    raise ValueError(f"{name} has {width} components, not {wanted[name]}")
                frame = Frame(line[6:12], float(line[12:24]), step, _analysis(line, increment))
                yield Block(frame, name, labels, values)
    contents.is_closed = True


def _analysis(header: bytes, increment: int | None) -> Analysis:
    """A periodic response has the code of a transient one, but no increments, and its frequency for a title."""
    code = header[56:58].strip()
    if code == b"2":
        return "modal"
    if code == b"4":
        return "buckling"
    return "periodic" if code == b"1" and increment == 0 and header[36:56].strip() else "in time"


def _variable(stream: BinaryIO) -> tuple[str, int]:
    """The name of a block of results, and its number of columns. A component called ALL has none."""
    line = stream.readline().decode("latin-1")
    # A name has eight columns, and may have blanks in them.
    name = line[5:13].strip()
    components = line[13:18]
    described = [stream.readline() for _ in range(min(int(components), 9999))]
    if not all(text.startswith(b" -5") for text in described):
        raise ValueError(f"the components of {name} are not all named")
    return name, sum(b"1ALL" not in text for text in described)


def _rows(stream: BinaryIO, count: int, width: int, form: int, is_wanted: bool) -> tuple[Integers, Floats]:
    if form >= _BINARY:
        layout = np.dtype([("label", "<i4"), ("values", "<f8" if form == _BINARY_DOUBLE else "<f4", (width,))])
        table = np.frombuffer(stream.read(count * layout.itemsize), layout, count)
        return table["label"].astype(int), table["values"]
    lines = _lines(stream, count)
    if not is_wanted:
        return np.zeros(0, int), np.zeros(0)
    start = 3 + _label_width(form)
    labels = np.array([line[3:start] for line in lines]).astype(int)
    has_long_exponents = bool(lines and re.search(rb"E[+-]\d\d\d", lines[0]))
    if not has_long_exponents and all(len(line) == start + 12 * width for line in lines):
        return labels, np.frombuffer(b"".join(line[start:] for line in lines), "S12").astype(float).reshape(-1, width)
    if any(_NUMBER.sub(b"", line[start:]) for line in lines):
        raise ValueError("a row holds something other than numbers")
    return labels, np.array([_NUMBER.findall(line, start) for line in lines]).astype(float).reshape(count, width)


def _label_width(form: int) -> int:
    return 5 if form == _SHORT_TEXT else 10


def _lines(stream: BinaryIO, count: int, may_have_more: bool = False) -> list[bytes]:
    """A row starts with -1 and runs on with -2. A block ends with -3."""
    lines = []
    while (line := stream.readline()).startswith((b" -1", b" -2")):
        lines.append(line.rstrip())
    rows = sum(line.startswith(b" -1") for line in lines)
    if not line.startswith(b" -3") or rows < count or (rows > count and not may_have_more):
        raise ValueError(f"a block does not have the {count} rows that its header claims")
    return lines


def _elements(stream: BinaryIO, count: int, form: int, contents: Contents) -> None:
    """The header counts a composite shell once, but a brick follows for each of its layers."""
    rows: list[tuple[int, int, list[int]]] = []
    if form >= _BINARY:
        while len(rows) < count or _has_more_cells(stream):
            label, kind, _, _ = np.frombuffer(stream.read(16), "<i4").tolist()
            nodes = _cell_type(kind).node_count
            rows.append((label, kind, np.frombuffer(stream.read(4 * nodes), "<i4", nodes).tolist()))
    else:
        width = _label_width(form)
        for line in _lines(stream, count, may_have_more=True):
            if line.startswith(b" -1"):
                rows.append((int(line[3 : 3 + width]), int(line[3 + width : 8 + width]), []))
            else:
                rows[-1][2].extend(int(line[at : at + width]) for at in range(3, len(line), width))
    for label, kind, labels in rows:
        cell_type = _cell_type(kind)
        if len(labels) != cell_type.node_count:
            raise ValueError(f"element {label} has {len(labels)} nodes")
        order = NODE_ORDERS.get(cell_type.name, range(len(labels)))
        contents.builder.add_cell(label, cell_type, [labels[place] for place in order])
        if cell_type.dimension == 1:
            contents.lines[label] = labels


def _has_more_cells(stream: BinaryIO) -> bool:
    ahead = stream.read(6)
    stream.seek(-len(ahead), 1)
    return bool(ahead) and not ahead.startswith(_AFTER_CELLS)


def _cell_type(kind: int) -> CellType:
    if not 1 <= kind <= len(CELL_NAMES):
        raise ValueError(f"there is no element type {kind}")
    return CELL_TYPES[CELL_NAMES[kind - 1]]
