"""CalculiX's .dat file: values at integration points, in our order, with tensor shear strain."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane.errors import InputError
from critplane.formats.calculix.elements import BEAMS, TRUSSES, Flaw, flaw_of, left_out
from critplane.formats.calculix.node_temperatures import with_node_temperatures
from critplane.formats.calculix.procedures import FREQUENCY_RESPONSE, check_finished, refuse_frequency_response, step_at
from critplane.formats.calculix.sections import with_sections
from critplane.formats.calculix.stages import Stages, changes_elements
from critplane.formats.calculix.unit_systems import unit_system_in
from critplane.formats.conventions import ReadOptions, unknown_axes
from critplane.formats.solved_decks import checked_deck
from critplane.formats.temperature.names import temperature_among
from critplane.formats.temperature.nodal import Nodal, joined
from critplane.histories.histories import Histories
from critplane.histories.temperatures import has_temperature
from critplane.material.props import STATE_SCALARS
from critplane.notes import Note, warning
from critplane.tensors import COMPONENTS, Floats, Integers

_CURE = "Ask CalculiX for S and E under *EL PRINT."
_REQUESTS = ("ELPRINT",)
_HEADER = re.compile(r"\s*(temperatures|[a-z ]+?(?=\s*\(elem, integ\.pnt\.,)).*?for ?set (\S+) and time\s+(\S+)")
# Only newer versions head each step.
_STEP_HEADING = re.compile(r"\s*S T E P\s+(\d+)")
# What follows one of these headings is no history. Nothing marks its end, and its time may be that of the next step.
_NOT_IN_TIME = {
    "E I G E N V A L U E    N U M B E R": (
        "mode shapes cannot be told from the history here. Read the .frd file (*EL FILE), or move the *FREQUENCY or "
        "*BUCKLE step to a job of its own."
    ),
    "F O R   F R E Q U E N C Y": FREQUENCY_RESPONSE,
}
_INSIDE_BEAMS = (
    "the integration points of beams lie inside their section, and miss its greatest bending stress. Read the .frd "
    "file (*EL FILE), which has the surface."
)
_STATE = "internal state variables"
# The one kind of block whose rows are those of nodes.
_TEMPERATURES = "temperatures"
# The columns that are kept of each kind of block.
_WIDTHS = {
    "stresses": 6,
    "strains": 6,
    "mechanical strains": 6,
    "global coordinates": 3,
    _STATE: max(STATE_SCALARS.values()) + 1,
}
# Fortran drops the E of a three-digit exponent.
_BARE_EXPONENT = re.compile(r"(?<=\d)(?=[+-]\d{3}\b)")
# A point's key is its element's label times this, plus its own number.
_POINTS_PER_ELEMENT = 1000
_PRINTED_NUMBER = re.compile(r"[-+.\d]*\.[-+E\d]*|E?[-+]\d+")


class _Block(NamedTuple):
    """Rows of one kind: the keys of their points, the values, and the keys of the rows that are in `local` axes."""

    keys: Integers
    values: Floats
    local: Integers


class _Section(NamedTuple):
    """A header of integration-point values, the number of its `line`, the `step` if the file tells, and the rows."""

    header: re.Match[str]
    line: int
    step: int | None
    rows: list[str]


@dataclass
class _Frame:
    time: float
    step: int | None
    blocks: dict[str, dict[str, _Block]] = field(default_factory=dict)


def read_dat(file: Path, options: ReadOptions) -> Histories:
    options.refuse(("stress_field", "strain_field"), "a CalculiX .dat file, whose blocks are fixed")
    deck = checked_deck(file)
    # Another UMAT's state variables mean something else.
    is_ours = deck is not None and any(name.startswith("ABAQUS_CRITPLANE") for name in deck.user_materials())
    kinds = set(_WIDTHS) if is_ours else _WIDTHS.keys() - {_STATE}
    steps = deck.steps() if deck else []
    refuse_frequency_response(file, steps, _REQUESTS)
    kinds |= {_TEMPERATURES}
    stages = Stages(file, may_change=deck is not None and changes_elements(deck))
    positions = None
    printed = []
    local = np.zeros(0, np.int64)
    for frame in _frames(file, kinds, options.fields_seen):
        if not frame.blocks.keys() & {"stresses", "strains", "mechanical strains"}:
            continue
        of_sets = frame.blocks.pop(_TEMPERATURES, {}).values()
        printed.append(joined([Nodal(block.keys, block.values) for block in of_sets]))
        keys, values = _at_stress_points(file, frame)
        strain = values.get("mechanical strains", values.get("strains"))
        fields = options.tensors(values["stresses"], strain, COMPONENTS, "tensor")
        if _STATE in values:
            fields |= {name: values[_STATE][:, place] for name, place in STATE_SCALARS.items()}
        stages.add(frame.time, keys, fields, step_at(steps, frame.time) or frame.step)
        local = np.union1d(local, np.concatenate([block.local for block in frame.blocks["stresses"].values()]))
        if "global coordinates" in values and (positions is None or len(keys) > len(positions)):
            positions = values["global coordinates"]
    spool, on_changes = stages.joined()
    spool.require_stress(_CURE)
    notes = [
        options.note("integration points from CalculiX", COMPONENTS, "tensor" if spool.has_strain else None),
        *unit_system_in(deck.heading() if deck else "", options.unit),
        *on_changes,
        *check_finished(file, deck, _REQUESTS, spool.time[-1]),
    ]

    element, point = np.divmod(spool.keys, _POINTS_PER_ELEMENT)
    is_kept, on_elements = _understood(file, element, deck.element_types() if deck else {})
    histories = spool.histories(
        labels={"element": element, "point": point},
        positions=positions if positions is not None and len(positions) == len(element) else None,
        axes=_axes(np.isin(spool.keys, local)),
        notes=[*notes, *on_elements],
    )
    if not is_kept.all():
        histories = histories.select(points=np.flatnonzero(is_kept))
    mesh = deck.mesh(histories.labels["element"]) if deck else None
    if mesh and histories.positions is None:
        histories = histories.with_attributes(positions=mesh.site_positions()[mesh.owner])
    histories = with_node_temperatures(with_sections(histories.with_attributes(mesh=mesh), deck), printed, deck)
    if options.temperature_field:
        is_given = histories.node_temperature is not None or has_temperature(histories)
        temperature_among(["NT", "NDTEMP", _TEMPERATURES] if is_given else [], options.temperature_field)
    return histories


def _axes(is_local: NDArray[np.bool_]) -> Floats | None:
    """The file does not say which way local axes point."""
    if not is_local.any():
        return None
    return np.where(is_local[:, None, None], unknown_axes(len(is_local)), np.eye(3))


def _understood(file: Path, element: Integers, types: dict[int, str]) -> tuple[NDArray[np.bool_], list[Note]]:
    """A mask of the points that can be assessed. One whose element's type is not given passes for a solid's."""
    kinds = [types.get(label, "C3D8") for label in element.tolist()]
    counts = Counter(kinds)
    flaws = {kind: flaw for kind, flaw in zip(counts, map(flaw_of, counts), strict=True) if flaw}
    sound = [kind for kind in counts if kind not in flaws]
    lines = [kind for kind in sound if BEAMS.fullmatch(kind) or TRUSSES.fullmatch(kind)]
    notes = []
    # Beams and trusses have no cells. Kept beside other elements, they would cost those their mesh and their surface.
    if len(lines) < len(sound):
        cure = "elements are read beside others only from the .frd file (*EL FILE), which has their surface."
        flaws |= {kind: Flaw(f"{kind} {cure}") for kind in lines}
    elif any(BEAMS.fullmatch(kind) for kind in lines):
        notes.append(warning("inside-beams", f"{file}: {_INSIDE_BEAMS}"))
    is_kept = np.array([kind not in flaws for kind in kinds])
    return is_kept, [*notes, *left_out(file, {flaw: counts[kind] for kind, flaw in flaws.items()}, bool(is_kept.any()))]


def _at_stress_points(file: Path, frame: _Frame) -> tuple[Integers, dict[str, Floats]]:
    """The keys of the points that have stresses, and each kind of value that is given at just those."""
    blocks = {kind: _joined(frame, kind) for kind in frame.blocks}
    stress = blocks.get("stresses")
    strain = blocks.get("mechanical strains") or blocks.get("strains")
    if stress is None or (strain and not np.array_equal(strain.keys, stress.keys)):
        raise InputError(
            f"{file}: at time {frame.time:g} stresses and strains are not given at the same points. The file is "
            f"cut short, or the output requests differ. {_CURE}"
        )
    return stress.keys, {kind: own.values for kind, own in blocks.items() if np.array_equal(own.keys, stress.keys)}


def _frames(file: Path, kinds: set[str], seen: set[str]) -> Iterator[_Frame]:
    frame = None
    for header, number, step, lines in _sections(file):
        kind, element_set = header[1], header[2]
        seen.add(kind)
        if kind not in kinds:
            continue
        try:
            time, block = float(header[3]), _parse(lines, kind)
        except (ValueError, IndexError) as error:
            raise InputError(f"{file}: the {kind} below line {number} are cut short or damaged ({error}).") from None
        if frame is None or frame.time != time or element_set in frame.blocks.get(kind, {}):
            if frame:
                yield frame
            frame = _Frame(time, step)
        frame.blocks.setdefault(kind, {})[element_set] = block
    if frame:
        yield frame


def _sections(file: Path) -> Iterator[_Section]:
    """Each block of points' values or of temperatures. Refuses stresses and strains that are no history in time."""
    section = None
    step = None
    refusal = None
    has_heading = False
    with file.open(encoding="latin-1") as stream:
        for number, line in enumerate(stream, start=1):
            if not line.endswith("\n"):
                raise InputError(
                    f"{file}: ends in the middle of line {number}. It is cut short, or still being written."
                )
            lead = line.lstrip()[:1]
            if lead.isalpha():
                if section:
                    yield section
                has_heading = True
                new_step = _STEP_HEADING.match(line)
                if new_step:
                    step = int(new_step[1])
                    refusal = None
                refusal = next((text for heading, text in _NOT_IN_TIME.items() if heading in line), refusal)
                header = _HEADER.match(line)
                if header and refusal and header[1] in _WIDTHS:
                    raise InputError(f"{file}, line {number}: {refusal}")
                section = _Section(header, number, step, []) if header else None
            elif lead and section:
                section.rows.append(line)
            elif lead and not has_heading:
                raise InputError(
                    f"{file}, line {number}: a row stands under no heading. It is not CalculiX's, or damaged."
                )
    if section:
        yield section


def _parse(lines: list[str], kind: str) -> _Block:
    if kind == _TEMPERATURES:
        rows = np.loadtxt([_BARE_EXPONENT.sub("E", line) for line in lines], ndmin=2) if lines else np.zeros((0, 2))
        return _Block(rows[:, 0].astype(np.int64), rows[:, 1], np.zeros(0, np.int64))
    width = _WIDTHS[kind]
    if kind == _STATE:
        # Those past the 99th run on in rows without labels.
        lines = [line for line in lines if "." not in line.split(None, 1)[0]]
    if not lines:
        raise ValueError("no rows")
    try:
        rows = np.loadtxt(lines, usecols=range(2 + width), ndmin=2)
    except ValueError:
        rows = np.loadtxt([_BARE_EXPONENT.sub("E", line) for line in lines], usecols=range(2 + width), ndmin=2)
    keys = _POINTS_PER_ELEMENT * rows[:, 0] + rows[:, 1]
    is_named = _are_named(lines, kind)
    if not (np.abs(keys) < 1e15).all() or (keys % 1).any() or len(np.unique(keys)) < len(keys):
        raise ValueError("its labels are not whole numbers that tell the rows apart")
    whole = keys.astype(np.int64)
    return _Block(whole, rows[:, 2:], whole[is_named])


def _are_named(lines: list[str], kind: str) -> NDArray[np.bool_]:
    """A mask of the rows that end in the name of an orientation. They may be longer than the others by just that."""
    is_even = len({len(line.rstrip()) for line in lines}) == 1
    tails = [line.split()[2 + _WIDTHS[kind] :] for line in (lines[:1] if is_even else lines)]
    are_names = kind != _STATE and all(
        len(tail) == 1 and not _PRINTED_NUMBER.fullmatch(tail[0]) for tail in tails if tail
    )
    if len({len(tail) for tail in tails}) > 1 and not are_names:
        raise ValueError("its rows differ in length")
    return np.broadcast_to([bool(tail) for tail in tails], len(lines))


def _joined(frame: _Frame, kind: str) -> _Block:
    """The rows of all element sets, in order, with each point once."""
    blocks = frame.blocks[kind].values()
    keys, first = np.unique(np.concatenate([block.keys for block in blocks]), return_index=True)
    values = np.concatenate([block.values for block in blocks])[first]
    return _Block(keys, values, np.concatenate([block.local for block in blocks]))
