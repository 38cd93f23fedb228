"""PointDetail: what a close look at one point shows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane.fatigue.assessment import Assessment
from critplane.histories.histories import Histories
from critplane.histories.points import name_point
from critplane.tensors import Floats

Table = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False, kw_only=True)
class PointDetail:
    """One point by one criterion.

    Attributes:
        found: its Assessment.
        histories: its stress and strain, with no component missing.
        channel: what was counted, such as "shear strain".
        cycles: columns with a row for each cycle: start and end (times), count, range and mean of the channel,
            parameter, and damage; and its highest temperature, if the material's tables are used.
        planes: arrays (37, 37) of theta and phi in degrees, parameter and damage, for the normal
            (cos theta sin phi, sin theta sin phi, cos phi). Empty for a criterion without a plane.
        Phi, alpha: the non-proportionality of the stress path and the normal energy's share (Yang and Sun 2022,
            Eq. 24 and 17), whatever the criterion. All frames are taken as one closed path.
    """

    found: Assessment
    histories: Histories
    channel: str
    cycles: Table
    planes: Table
    Phi: float
    alpha: float

    def matrix(self, bins: int = 16) -> tuple[Floats, Floats, Floats]:
        """The rainflow matrix: counts by range and mean, and the edges of the bins of each."""
        size = float(self.cycles["range"].max(initial=0)) or 1.0
        middle = self.cycles["mean"] if self.cycles["mean"].size else np.zeros(1)
        limits = [(0, size), (middle.min() - size / bins, middle.max() + size / bins)]
        return np.histogram2d(self.cycles["range"], self.cycles["mean"], bins, limits, weights=self.cycles["count"])

    def damage_over_time(self) -> tuple[Floats, Floats]:
        """The times at which cycles close, and the damage up to each."""
        order = np.argsort(self.cycles["end"], kind="stable")
        return self.cycles["end"][order], np.cumsum(self.cycles["damage"][order])

    def __repr__(self) -> str:
        place = name_point(self.histories, 0)
        cycles = f"{len(self.cycles['count'])} cycle(s) of {self.channel}"
        return f"<PointDetail: {self.found.criterion} at {place}, {cycles}, life {self.found.life[0]:.4g}>"
