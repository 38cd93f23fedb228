"""The temperatures for a .dat file, which has them only at nodes, if at all."""

import numpy as np

from critplane.formats.calculix.frd_blocks import NODE_TEMPERATURES, Contents, read_blocks
from critplane.formats.deck import Deck
from critplane.formats.temperature.decks import has_gradients, on_temperatures
from critplane.formats.temperature.nodal import NO_NODES, Nodal, over_time
from critplane.histories.histories import Histories
from critplane.histories.temperatures import with_readings
from critplane.mesh.mesh import Mesh
from critplane.notes import info, warning
from critplane.tensors import Floats

_CURE = "Ask CalculiX for NT under *NODE PRINT or *NODE FILE."
# An .frd has times to six digits.
_SAME_TIME = 1e-5
# The files of one job end within so many seconds of each other.
_SAME_JOB = 60.0
_GRADIENTS = warning(
    "temperature-gradient",
    "The .dat file has the temperature of a shell's middle, and not that of its faces. The .frd file (*EL FILE, and NT "
    "under *NODE FILE) has those.",
)


def with_node_temperatures(histories: Histories, printed: list[Nodal], deck: Deck | None) -> Histories:
    """`printed` has the temperatures of each frame. Those that it lacks come from the .frd of the same job."""
    mesh = histories.mesh
    if deck is None or mesh is None:
        histories = _at_hottest_node(histories, printed)
    else:
        assert mesh.node_labels is not None
        histories = histories.with_attributes(node_temperature=over_time(printed, mesh.node_labels))
        if _asks_for_them_in_frd(deck):
            histories = _completed_from_frd(histories, mesh)
        has_shells = mesh.is_shell is not None and mesh.is_shell.any()
        if histories.node_temperature is not None and has_shells and has_gradients(deck):
            histories = histories.with_notes([_GRADIENTS])
    return histories.with_notes(on_temperatures(histories, deck, _CURE))


def _asks_for_them_in_frd(deck: Deck) -> bool:
    lines = (line for card in deck.cards if card.keyword in ("NODEFILE", "NODEOUTPUT") for line in card.lines)
    return any(cell.strip().upper() == "NT" for line in lines for cell in line.split(","))


def _completed_from_frd(histories: Histories, mesh: Mesh) -> Histories:
    assert mesh.node_labels is not None
    nodal = histories.node_temperature
    used = np.unique(mesh.nodes_of(np.unique(mesh.owner)))
    if nodal is not None and all(np.isfinite(frame[used]).all() for frame in nodal.T):
        return histories
    filed = over_time(_in_frd(histories), mesh.node_labels)
    # An .frd has shells on other nodes than the deck's.
    if filed is None or np.isnan(filed[used, -1]).all():
        return histories
    completed = filed if nodal is None else np.where(np.isnan(nodal), filed, nodal)
    note = info("temperature-from-frd", "Took the nodes' temperatures from the .frd file of the same job.")
    return histories.with_attributes(node_temperature=completed).with_notes([note])


def _at_hottest_node(histories: Histories, printed: list[Nodal]) -> Histories:
    """Without a mesh, nothing tells which nodes belong to a point."""
    known = [frame.values for frame in printed if len(frame.values)]
    if not known:
        return histories
    hottest: Floats = np.array([[frame.values.max() if len(frame.values) else np.nan for frame in printed]])
    text = (
        "Without the mesh of a deck beside the file, the nodes' temperatures cannot be placed. Every point takes "
        "that of the hottest node."
    )
    note = warning if any(map(np.ptp, known)) else info
    return with_readings(histories, hottest).with_notes([note("temperature-of-hottest-node", text)])


def _in_frd(histories: Histories) -> list[Nodal]:
    """For each frame, the temperatures at its time. An .frd that is damaged, or is of another run, has none."""
    assert histories.source is not None
    file = histories.source.with_suffix(".frd")
    if not file.is_file() or abs(file.stat().st_mtime - histories.source.stat().st_mtime) > _SAME_JOB:
        return []
    with file.open("rb") as stream:
        try:
            blocks = list(read_blocks(stream, file.stat().st_size, {NODE_TEMPERATURES: 1}, Contents(set())))
        except (ValueError, IndexError, OverflowError):
            return []
    blocks = [block for block in blocks if block.frame.analysis == "in time"]
    times = np.array([block.frame.time for block in blocks])
    frames = []
    for time in histories.time.tolist():
        gaps = np.abs(times - time)
        nearest = blocks[gaps.argmin()] if gaps.min(initial=np.inf) <= _SAME_TIME * abs(time) else None
        frames.append(Nodal(nearest.nodes, nearest.values[:, 0]) if nearest else NO_NODES)
    return frames
