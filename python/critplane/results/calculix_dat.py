"""CalculiX's .dat file: values at integration points, in our order, with tensor shear strain."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from critplane.errors import InputError
from critplane.histories.histories import Histories
from critplane.histories.tensors import HALF_SHEAR, Floats, Integers
from critplane.material.props import STATE_SCALARS
from critplane.results.conventions import ReadOptions, in_mpa
from critplane.results.deck import Deck, read_deck
from critplane.results.jobs import refuse_stale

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


def read_dat(file: Path, options: ReadOptions) -> Histories:
    options.refuse(("stress_field", "strain_field", "order", "shear"), "a CalculiX .dat file, whose layout is fixed")
    deck = read_deck(beside) if (beside := file.with_suffix(".inp")).is_file() else None
    if deck:
        refuse_stale(file, deck)
    is_ours = deck is not None and any(name.startswith("ABAQUS_CRITPLANE") for name in deck.user_materials())
    frames, is_local = _read_frames(file, {kind for kind in _WIDTHS if is_ours or "state" not in kind})
    frames = [frame for frame in frames if frame.blocks.keys() & {"stresses", "strains", "mechanical strains"}]
    if not any("stresses" in frame.blocks for frame in frames):
        raise InputError(f"{file}: holds no stresses at integration points. Ask CalculiX for S and E under *EL PRINT.")
    time = np.array([frame.time for frame in frames])
    if deck:
        _refuse_unfinished(file, deck, time[-1])
    keys = _joined(next(frame for frame in frames if "stresses" in frame.blocks), "stresses").keys
    kinds = {kind for frame in frames for kind in frame.blocks}

    stress, unit_note = in_mpa(_stacked(file, frames, "stresses", keys), options.unit)
    notes = [f"Read {len(keys)} integration points from CalculiX, whose shear strain is tensor shear.", unit_note]
    notes += ["Components, and so plane normals, are in the elements' local axes."] if is_local else []
    strain_kind = next((kind for kind in ("mechanical strains", "strains") if kind in kinds), None)
    strain = None if strain_kind is None else _stacked(file, frames, strain_kind, keys) / HALF_SHEAR
    state = {}
    if all("internal state variables" in frame.blocks for frame in frames):
        statev = _stacked(file, frames, "internal state variables", keys)
        state = {name: statev[..., place] for name, place in STATE_SCALARS.items()}

    element, point = np.divmod(keys, 1000)
    mesh = deck.mesh(element) if deck else None
    positions = None if mesh is None else mesh.site_positions()[mesh.owner]
    if "global coordinates" in frames[0].blocks and np.array_equal(_joined(frames[0], "global coordinates").keys, keys):
        positions = _joined(frames[0], "global coordinates").values
    ends = np.array(deck.step_ends() if deck else [])
    step = np.searchsorted(ends[:-1] * (1 + 1e-6), time) + 1 if ends.size else None
    axes = np.full((len(keys), 3, 3), np.nan) if is_local else None
    labels = {"element": element, "point": point}
    return Histories(
        stress,
        strain,
        time,
        step=step,
        state=state,
        labels=labels,
        positions=positions,
        mesh=mesh,
        axes=axes,
        notes=notes,
    )


def _read_frames(file: Path, kinds: set[str]) -> tuple[list[_Frame], bool]:
    frames, is_local = list[_Frame](), False
    for number, header, lines in _sections(file):
        kind, element_set = header[1], header[2]
        if kind not in kinds:
            continue
        try:
            time, block = float(header[3]), _parse(lines, _WIDTHS[kind])
        except (ValueError, IndexError) as error:
            raise InputError(f"{file}: the {kind} below line {number} are cut short or damaged ({error}).") from None
        if not frames or frames[-1].time != time or element_set in frames[-1].blocks.get(kind, {}):
            frames.append(_Frame(time))
        frames[-1].blocks.setdefault(kind, {})[element_set] = block
        is_local |= kind == "stresses" and len(lines[0].split()) > 8
    return frames, is_local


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
    return _Block((1000 * rows[:, 0] + rows[:, 1]).astype(np.int64), rows[:, 2:])


def _joined(frame: _Frame, kind: str) -> _Block:
    """The rows of all element sets, in order, with each point once."""
    blocks = frame.blocks[kind].values()
    keys, first = np.unique(np.concatenate([block.keys for block in blocks]), return_index=True)
    return _Block(keys, np.concatenate([block.values for block in blocks])[first])


def _stacked(file: Path, frames: list[_Frame], kind: str, keys: Integers) -> Floats:
    stack = np.empty((len(keys), len(frames), _WIDTHS[kind]))
    for index, frame in enumerate(frames):
        block = _joined(frame, kind) if kind in frame.blocks else None
        if block is None or not np.array_equal(block.keys, keys):
            raise InputError(
                f"{file}: at time {frame.time:g} there are {kind} for {0 if block is None else len(block.keys)} "
                f"points, not for the {len(keys)} of the first stresses. The file is cut short, or the requests differ."
            )
        stack[:, index] = block.values
    return stack


def _refuse_unfinished(file: Path, deck: Deck, last_time: float) -> None:
    if (ends := deck.step_ends()) and last_time < ends[-1] * (1 - 1e-5):
        raise InputError(
            f"{file}: ends at time {last_time:g}, but its deck runs to {ends[-1]:g}. The job failed half-way or is "
            "still running. To use what there is, copy the .dat file away from its deck."
        )
