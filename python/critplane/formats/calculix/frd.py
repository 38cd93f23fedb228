"""CalculiX's .frd file: values extrapolated to nodes, in VTK's order, with tensor shear strain."""

from collections.abc import Iterable, Mapping
from itertools import groupby
from pathlib import Path

import numpy as np

from critplane.errors import InputError, unknown
from critplane.formats.calculix.frd_blocks import NODE_TEMPERATURES, Block, Contents, Frame, read_blocks
from critplane.formats.calculix.frd_elements import layers_of_shells, understood_nodes
from critplane.formats.calculix.procedures import FREQUENCY_RESPONSE, IN_TIME, check_finished
from critplane.formats.calculix.stages import Stages, changes_elements
from critplane.formats.calculix.unit_systems import unit_system_in
from critplane.formats.conventions import VTK_ORDER, ReadOptions
from critplane.formats.deck import Deck
from critplane.formats.solved_decks import checked_deck
from critplane.formats.temperature.decks import on_temperatures
from critplane.formats.temperature.nodal import Nodal
from critplane.histories.histories import Histories
from critplane.histories.sources import TEMPERATURE
from critplane.notes import Note, info, warning
from critplane.tensors import Floats, Integers

_CURE = "Ask CalculiX for S and E under *EL FILE."
_TEMPERATURE_CURE = "Ask CalculiX for NT under *NODE FILE."
_REQUESTS = ("ELFILE", "ELEMENTOUTPUT")
_STRESS = "STRESS"
_IMAGINARY = "STRESSI"
# Some versions write a shell's stresses apart, at the nodes of its middle. Here is the section point of each block.
_SECTION_POINTS = {_STRESS: 0, "STRNEG": 1, "STRMID": 2, "STRPOS": 3}
_ON_FACES = info("shell-faces", "The shells' section points 1, 2 and 3 are STRNEG, STRMID and STRPOS.")
_MODES = warning("mode-shapes", "Left out the mode shapes, which are not a history.")
_BUCKLING = warning("mode-shapes", "Left out the mode shapes of buckling, which are not a history.")
_RESPONSE = warning("frequency-response", f"Left out some frames: {FREQUENCY_RESPONSE}")


def read_frd(file: Path, options: ReadOptions) -> Histories:
    deck = checked_deck(file)
    contents = Contents(fields=options.fields_seen)
    # Every block says how many rows it has, so one with other nodes has not been cut.
    stages = Stages(file, may_change=deck is None or changes_elements(deck))
    with file.open("rb") as stream:
        try:
            blocks = read_blocks(stream, file.stat().st_size, _wanted(options), contents)
            on_frames = _gather(file, blocks, stages, _procedures(deck), options)
        except InputError:
            raise
        except (ValueError, IndexError, OverflowError) as error:
            raise InputError(f"{file}: is cut short or damaged near byte {stream.tell()}: {error}.") from None
    for name in filter(
        None, (options.stress_field, options.strain_field, options.temperature_field and _temperature_name(options))
    ):
        if name.upper() not in options.fields_seen:
            raise InputError(f"{file}: {unknown('field', name, sorted(options.fields_seen))}")
    spool, on_changes = stages.joined()
    if on_frames and not spool.time:
        cure = "" if _RESPONSE in on_frames else " Ask for S and E under *EL FILE in a *STATIC or *DYNAMIC step."
        raise InputError(f"{file}: holds no history of stress. {' '.join(on_frames)}{cure}")
    spool.require_stress(_CURE)

    notes = [
        options.note("nodal values from CalculiX", VTK_ORDER, "tensor" if spool.has_strain else None),
        *unit_system_in(contents.heading + (deck.heading() if deck else ""), options.unit),
        *on_frames,
        *on_changes,
        *check_finished(file, deck, _REQUESTS, spool.time[-1]),
    ]
    if not contents.is_closed:
        text = f"{file}: lacks its closing line. The job failed half-way, or the file is cut short."
        notes.append(warning("cut-short", text))
    node, section = np.divmod(spool.keys, len(_SECTION_POINTS))
    labels = {"node": node}
    if section.any():
        labels["section point"] = section
        notes.append(_ON_FACES)

    builder = contents.builder
    builder.sets = _element_sets(deck, contents) if deck else {}
    builder.types = deck.element_types() if deck else {}
    mesh = builder.mesh("nodes", node)
    positions = None if mesh is None else mesh.nodes[mesh.owner]
    histories = spool.histories(labels=labels, positions=positions, mesh=mesh, notes=notes)
    histories = histories.with_notes(on_temperatures(histories, deck, _TEMPERATURE_CURE, contents.heading))
    is_averaged = (section == 0) & ((options.stress_field or "").upper() not in _SECTION_POINTS.keys() - {_STRESS})
    return understood_nodes(file, histories, contents, deck, is_averaged)


def _stress_names(options: ReadOptions) -> dict[str, int]:
    """The blocks that hold stresses, with the section point of each."""
    return {options.stress_field.upper(): 0} if options.stress_field else _SECTION_POINTS


def _strain_names(options: ReadOptions) -> list[str]:
    """The blocks that hold strains, the best first."""
    return [options.strain_field.upper()] if options.strain_field else ["MESTRAIN", "TOSTRAIN"]


def _temperature_name(options: ReadOptions) -> str:
    """A deck asks for the block NDTEMP as NT."""
    name = (options.temperature_field or "NT").upper()
    return NODE_TEMPERATURES if name in ("NT", "NT11") else name


def _wanted(options: ReadOptions) -> dict[str, int]:
    tensors = [*_stress_names(options), *_strain_names(options), _IMAGINARY]
    return dict.fromkeys(tensors, 6) | {_temperature_name(options): 1}


def _procedures(deck: Deck | None) -> dict[int | None, str]:
    """The procedure of each step, by its number. A restart's steps count on from those of another deck."""
    if deck is None or any("READ" in card.options for card in deck.each("RESTART")):
        return {}
    return {step.number: step.procedure for step in deck.steps()}


def _gather(
    file: Path, blocks: Iterable[Block], stages: Stages, procedures: Mapping[int | None, str], options: ReadOptions
) -> list[Note]:
    """Give `stages` the frames that are a history in time, and return notes on the others."""
    notes = []
    for frame, group in groupby(blocks, lambda block: block.frame):
        named = {block.name: block for block in group}
        nodal = named.pop(_temperature_name(options), None)
        # A step of heat transfer has temperatures alone.
        if not named:
            continue
        objection = _objection(frame, _IMAGINARY in named, procedures.get(frame.step, ""))
        if objection:
            notes.append(objection)
            continue
        if not named.keys() & _stress_names(options).keys():
            name = next(iter(_stress_names(options)))
            raise InputError(f"{file}: at time {frame.time:g} there is strain but no stress field {name}.")
        keys, stress, strain = _values(named, options)
        fields = options.tensors(stress, strain, VTK_ORDER, "tensor")
        if nodal:
            fields[TEMPERATURE] = Nodal(nodal.nodes, nodal.values[:, 0]).at(keys // len(_SECTION_POINTS))
        stages.add(frame.time, keys, fields, frame.step)
    return list(dict.fromkeys(notes))


def _objection(frame: Frame, is_complex: bool, procedure: str) -> Note | None:
    """Why a frame is no part of a history in time. `procedure` is empty if no deck tells it."""
    if frame.analysis == "modal":
        return _MODES
    if frame.analysis == "buckling":
        return _BUCKLING
    if frame.analysis == "periodic" or is_complex or procedure == "STEADYSTATEDYNAMICS":
        return _RESPONSE
    if procedure and procedure not in IN_TIME:
        return warning("not-a-history", f"Left out step {frame.step}: *{procedure} gives no history of stress.")
    return None


def _values(named: Mapping[str, Block], options: ReadOptions) -> tuple[Integers, Floats, Floats | None]:
    """A frame's stress and strain, and keys that tell each row's node and section point."""
    stresses = {section: named[name] for name, section in _stress_names(options).items() if name in named}
    keys = np.concatenate([len(_SECTION_POINTS) * block.nodes + section for section, block in stresses.items()])
    stress = np.concatenate([block.values for block in stresses.values()])
    strain = next((named[name] for name in _strain_names(options) if name in named), None)
    # The faces of shells have no strains of their own.
    if strain is None or stresses.keys() != {0}:
        return keys, stress, None
    if not np.array_equal(strain.nodes, stresses[0].nodes):
        raise ValueError("stress and strain are given at different nodes")
    return keys, stress, strain.values


def _element_sets(deck: Deck, contents: Contents) -> dict[str, set[int]]:
    """The deck's sets, with the bricks of its layers in the place of a composite shell."""
    layers = layers_of_shells(deck, contents.builder.elements)
    sets = deck.element_sets(contents.builder.elements.keys() | layers.keys())
    if not layers:
        return sets
    return {name: {cell for label in own for cell in layers.get(label, [label])} for name, own in sets.items()}
