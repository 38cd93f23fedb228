"""The main job: the lives of a result, with everything that was decided on the way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import critplane
from critplane.analysis.plausibility import elastic_beyond_yield
from critplane.errors import Caution, InputError
from critplane.fatigue.assess import assess, default_criterion
from critplane.fatigue.assessment import Assessment
from critplane.files import PathLike, check_output, head
from critplane.histories.histories import Histories, in_global_axes, name_point
from critplane.histories.tensors import Floats
from critplane.histories.windows import Window, choose_frames
from critplane.material.material import Material
from critplane.results.life_map import is_life_map, write_life_table, write_life_vtu
from critplane.results.odb import check_life_odb, write_life_odb
from critplane.threads import Progress

_WRITERS = {".vtu": write_life_vtu, ".csv": write_life_table, ".odb": write_life_odb}


@dataclass(frozen=True, eq=False)
class Lives:
    """`histories` holds the window's frames alone."""

    source: str
    material: Material
    histories: Histories
    frames: slice
    results: dict[str, Assessment]
    notes: list[str]

    def sets_of(self, point: int) -> list[str]:
        """The element sets that hold the point, but not the whole mesh."""
        mesh = self.histories.mesh
        if mesh is None:
            return []
        return [
            name
            for name, cells in mesh.sets.items()
            if mesh.owner[point] in mesh.sites_of(cells) and len(cells) < sum(len(block.nodes) for block in mesh.cells)
        ]

    def place_of(self, point: int) -> str:
        place, positions = name_point(self.histories, point), self.histories.positions
        if positions is not None:
            place += f" at ({', '.join(f'{x + 0.0:.4g}' for x in positions[point].round(9))})"
        return f"{place} in {', '.join(sets)}" if (sets := self.sets_of(point)) else place

    def normal_of(self, found: Assessment) -> Floats:
        """At the worst point, in global axes."""
        worst = slice(found.worst, found.worst + 1)
        return np.asarray(in_global_axes(self.histories.select(points=worst), found.normal[worst])[0])

    def record(self) -> dict[str, Any]:
        """Each criterion's worst point, and how it was found, in the types of JSON."""
        time = self.histories.time
        return {
            "results": [self._worst(found) for found in self.results.values()],
            "input": self.source,
            "material": self.material.name,
            "window": {"frames": [self.frames.start, self.frames.stop], "time": [time[0], time[-1]]},
            "notes": [note for note in self.notes if not isinstance(note, Caution)],
            "warnings": [note for note in self.notes if isinstance(note, Caution)],
            "version": critplane.__version__,
        }

    def write(self, file: Path) -> None:
        _WRITERS[file.suffix.lower()](file, self.histories, self.results, self.record())

    def _worst(self, found: Assessment) -> dict[str, Any]:
        point, positions = found.worst, self.histories.positions
        return {
            "criterion": found.criterion,
            "life": float(found.life[point]) if math.isfinite(found.life[point]) else None,
            "parameter": float(found.parameter[point]),
            "normal": self.normal_of(found).tolist(),
            "plane": found.plane,
            "count": found.count,
            "index": point,
            "labels": {name: values[point].item() for name, values in self.histories.labels.items()},
            "position": None if positions is None else positions[point].tolist(),
            "sets": self.sets_of(point),
            "constants": dict(found.constants),
        }


def find_lives(
    histories: Histories,
    source: str,
    material: Material,
    criteria: Sequence[str] = (),
    *,
    window: Window | None = None,
    count: str = "auto",
    plane: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Lives:
    try:
        frames, on_window = choose_frames(histories, window or Window())
        cycle = histories.select(frames=frames)
        names = list(criteria) or [default_criterion(material)]
        results = assess(cycle, material, names, count=count, plane=plane, threads=threads, progress=progress)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    on_results = [note for found in results.values() for note in found.notes]
    notes = [*histories.notes, *on_window, *elastic_beyond_yield(cycle, material), *on_results]
    return Lives(source, material, cycle, frames, results, list(dict.fromkeys(notes)))


def check_map_output(file: Path, inputs: Sequence[PathLike]) -> None:
    if file.suffix.lower() not in _WRITERS:
        raise InputError(f"{file}: a life map is written as {' or '.join(_WRITERS)}.")
    check_output(file, inputs)
    if file.suffix.lower() == ".odb":
        check_life_odb(file)
    # It could be one frame of the series that is being read.
    if file.suffix.lower() == ".vtu" and file.is_file() and b"<VTKFile" in head(file) and not is_life_map(file):
        raise InputError(f"{file}: exists, and holds results other than a life map. Give another name with -o.")
