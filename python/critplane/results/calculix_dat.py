"""CalculiX's .dat file: values at integration points, in our order, with tensor shear strain."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from critplane.errors import InputError
from critplane.histories.histories import Histories
from critplane.histories.tensors import COMPONENTS, Floats, Integers
from critplane.material.props import STATE_SCALARS
from critplane.results.conventions import ReadOptions
from critplane.results.jobs import checked_deck, refuse_unfinished
from critplane.results.spool import Spool

_HEADER = re.compile(r"\s*([a-z ]+?)\s*\(elem, integ\.pnt\.,.*\)\s*for set (\S+) and time\s+(\S+)")
# The columns that are kept of each kind of block.
_WIDTHS = {
    "stresses": 6,
    "strains": 6,
    "mechanical strains": 6,
    "global coordinates": 3,
    "internal state variables": 10,
}
# Fortran drops the E of a three-digit exponent.
_BARE_EXPONENT = re.compile(r"(?<=\d)(?=[+-]\d{3}\b)")


class _Block(NamedTuple):
    """Rows of one kind: a key that joins element and integration point, and the values."""

    keys: Integers
    values: Floats


@dataclass
class _Frame:
    time: float
    blocks: dict[str, dict[str, _Block]] = field(default_factory=dict)
    is_local: bool = False


def read_dat(file: Path, options: ReadOptions) -> Histories:
    options.refuse(("stress_field", "strain_field"), "a CalculiX .dat file, whose blocks are fixed")
    deck, spool, positions, strain, is_local = checked_deck(file), Spool(file), None, None, False
    is_ours = deck is not None and any(name.startswith("ABAQUS_CRITPLANE") for name in deck.user_materials())
    ends = np.array(deck.step_ends() if deck else [])
    for frame in _frames(file, {kind for kind in _WIDTHS if is_ours or "state" not in kind}, options.fields_seen):
        if not frame.blocks.keys() & {"stresses", "strains", "mechanical strains"}:
            continue
        blocks = {kind: _joined(frame, kind) for kind in frame.blocks}
        stress, strain = blocks.get("stresses"), blocks.get("mechanical strains") or blocks.get("strains")
        if stress is None or (strain and not np.array_equal(strain.keys, stress.keys)):
            raise InputError(
                f"{file}: at time {frame.time:g} stresses and strains are not given at the same points. The file is "
                "cut short, or the output requests differ. Ask CalculiX for S and E under *EL PRINT."
            )
        alike = {kind: block.values for kind, block in blocks.items() if np.array_equal(block.keys, stress.keys)}
        fields = options.tensors(stress.values, strain and strain.values, COMPONENTS, "tensor")
        if (statev := alike.get("internal state variables")) is not None:
            fields |= {name: statev[:, place] for name, place in STATE_SCALARS.items()}
        step = np.searchsorted(ends[:-1] * (1 + 1e-6), frame.time) + 1 if ends.size else None
        spool.add(frame.time, stress.keys, fields, step)
        positions, is_local = alike.get("global coordinates") if positions is None else positions, frame.is_local
    spool.require_stress(cure := "Ask CalculiX for S and E under *EL PRINT.")
    refuse_unfinished(file, deck, spool.time[-1])
    element, point = np.divmod(spool.keys, 1000)
    mesh = deck.mesh(element) if deck else None
    return spool.histories(
        cure,
        labels={"element": element, "point": point},
        positions=mesh.site_positions()[mesh.owner] if mesh and positions is None else positions,
        mesh=mesh,
        axes=np.full((len(element), 3, 3), np.nan) if is_local else None,
        notes=[options.note("integration points from CalculiX", COMPONENTS, strain and "tensor")],
    )


def _frames(file: Path, kinds: set[str], seen: set[str]) -> Iterator[_Frame]:
    frame = None
    for number, header, lines in _sections(file):
        kind, element_set = header[1], header[2]
        seen.add(kind)
        if kind not in kinds:
            continue
        try:
            time, block = float(header[3]), _parse(lines, _WIDTHS[kind])
        except (ValueError, IndexError) as error:
            raise InputError(f"{file}: the {kind} below line {number} are cut short or damaged ({error}).") from None
        if frame is None or frame.time != time or element_set in frame.blocks.get(kind, {}):
            yield from [frame] if frame else []
            frame = _Frame(time)
        frame.blocks.setdefault(kind, {})[element_set] = block
        frame.is_local |= kind == "stresses" and len(lines[0].split()) > 8
    yield from [frame] if frame else []


def _sections(file: Path) -> Iterator[tuple[int, re.Match[str], list[str]]]:
    """Each header of integration-point values, with its line number and the rows below it."""
    header, start, rows = None, 0, list[str]()
    with file.open(encoding="latin-1") as stream:
        for number, line in enumerate(stream, start=1):
            if not line.endswith("\n"):
                raise InputError(
                    f"{file}: ends in the middle of line {number}. It is cut short, or still being written."
                )
            lead = line.lstrip()[:1]
            if lead.isalpha():
                if header:
                    yield start, header, rows
                header, start, rows = _HEADER.match(line), number, []
            elif lead and header:
                rows.append(line)
            elif lead and start == 0:
                raise InputError(
                    f"{file}, line {number}: a row stands under no heading. It is not CalculiX's, or damaged."
                )
    if header:
        yield start, header, rows


def _parse(lines: list[str], width: int) -> _Block:
    # State variables past the 99th run on in rows without labels.
    lines = [line for line in lines if "." not in line.split(None, 1)[0]] if width == 10 else lines
    if not lines:
        raise ValueError("no rows")
    try:
        rows = np.loadtxt(lines, usecols=range(2 + width), ndmin=2)
    except ValueError:
        rows = np.loadtxt([_BARE_EXPONENT.sub("E", line) for line in lines], usecols=range(2 + width), ndmin=2)
    keys = 1000 * rows[:, 0] + rows[:, 1]
    if len({len(line.rstrip()) for line in lines}) > 1 and len({len(line.split()) for line in lines}) > 1:
        raise ValueError("its rows differ in length")
    if not (np.abs(keys) < 1e15).all() or (keys % 1).any() or len(np.unique(keys)) < len(keys):
        raise ValueError("its labels are not whole numbers that tell the rows apart")
    return _Block(keys.astype(np.int64), rows[:, 2:])


def _joined(frame: _Frame, kind: str) -> _Block:
    """The rows of all element sets, in order, with each point once."""
    blocks = frame.blocks[kind].values()
    keys, first = np.unique(np.concatenate([block.keys for block in blocks]), return_index=True)
    return _Block(keys, np.concatenate([block.values for block in blocks])[first])
