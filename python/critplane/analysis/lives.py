"""Lives: what a job found, with everything that was decided on the way."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

import critplane
from critplane.errors import Caution
from critplane.fatigue.assessment import Assessment
from critplane.histories.histories import Histories, in_global_axes, name_point
from critplane.histories.tensors import Floats
from critplane.material.material import Material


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

    def _worst(self, found: Assessment) -> dict[str, Any]:
        point, positions = found.worst, self.histories.positions
        return {
            "criterion": found.criterion,
            "life": _finite(found.life[point]),
            "parameter": float(found.parameter[point]),
            "normal": self.normal_of(found).tolist(),
            "plane": found.plane,
            "count": found.count,
            "unit": found.unit,
            "safety_factor": None if found.safety_factor is None else _finite(found.safety_factor.min()),
            "index": point,
            "labels": {name: values[point].item() for name, values in self.histories.labels.items()},
            "position": None if positions is None else positions[point].tolist(),
            "sets": self.sets_of(point),
            "constants": dict(found.constants),
        }


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
