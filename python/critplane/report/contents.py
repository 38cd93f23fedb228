"""What a result or a file of loads holds, in a few rows."""

from collections.abc import Mapping

import numpy as np

from critplane.formats.channels.channels import Channels
from critplane.formats.signals.recording import Samples
from critplane.histories.histories import Histories
from critplane.histories.sources import TEMPERATURE
from critplane.histories.subsets import in_sets
from critplane.histories.temperatures import temperature_range
from critplane.tensors import COMPONENTS


def contents(histories: Histories) -> list[tuple[str, str]]:
    """Rows of a subject and a line of text: the points, frames, steps, mesh, sets and fields."""
    time = histories.time
    rows = [("Points", f"{len(histories)}{''.join(f', by {name}' for name in histories.labels)}")]
    rows.append(("Frames", f"{len(time)}, from time {time[0]:g} to {time[-1]:g}"))
    for name in dict.fromkeys([] if histories.step is None else histories.step.tolist()):
        own = np.flatnonzero(histories.step == name)
        rows.append((f"Step {name}", f"frames {own[0]}:{own[-1] + 1}, time {time[own[0]]:g} to {time[own[-1]]:g}"))
    mesh = histories.mesh
    if mesh:
        cells = ", ".join(f"{len(block.nodes)} {block.shape}" for block in mesh.cells[:8])
        rows.append(("Mesh", f"{len(mesh.nodes)} nodes; {cells}; values on {mesh.data_on}"))
        rows += [(f"Set {name}", f"{in_sets(histories, [name]).sum()} points") for name in mesh.sets]
    peak = np.max([np.abs(histories.frame(number)[0]).max(axis=0) for number in range(len(time))], axis=0)
    rows.append(("Stress", "largest " + ", ".join(f"S{ij} {x:.4g}" for ij, x in zip(COMPONENTS, peak, strict=True))))
    known = np.isfinite(histories.frame(0)[1]).any(axis=0)
    rows.append(("Strain", ", ".join(f"E{COMPONENTS[c]}" for c in np.flatnonzero(known)) or "none"))
    extremes = temperature_range(histories)
    if extremes:
        rows.append(("Temperature", " to ".join(dict.fromkeys(f"{end:.4g}" for end in extremes)) + " C"))
    state = [name for name in histories.values.field_names if name != TEMPERATURE]
    return rows + ([("State", ", ".join(state))] if state else [])


def channel_statistics(channels: Channels, samples: Mapping[str, Samples]) -> list[tuple[str, ...]]:
    """A header, and a row for each channel from its own samples. The rms is taken about zero."""
    rows: list[tuple[str, ...]] = [("channel", "unit", "least", "largest", "mean", "rms", "samples", "time")]
    for name, (values, time, _) in samples.items():
        figures = (values.min(), values.max(), values.mean(), np.sqrt(np.square(values).mean()))
        span = "none" if time is None else f"{time[0]:g} to {time[-1]:g}"
        rows.append((name, channels.unit(name) or "-", *(f"{x:.6g}" for x in figures), str(len(values)), span))
    return rows
