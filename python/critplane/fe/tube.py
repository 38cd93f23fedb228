"""The tension-torsion tube, with its axis along z."""

from dataclasses import dataclass

import numpy as np

from critplane.errors import InputError
from critplane.fe.grid import Grid, at, divisions, quadratic_bricks, stations
from critplane.fe.model import Drive, Model, RoundGrip, check_positive, schedule
from critplane.histories.load_path import LoadPath

_AXIAL, _SHEAR = 0, 3


@dataclass(frozen=True)
class Tube:
    """In mm. The default is the specimen of Cruces and others (2019)."""

    outer_diameter: float = 14.0
    inner_diameter: float = 12.0
    gauge_length: float = 8.5

    def __post_init__(self) -> None:
        check_positive(**vars(self))
        if self.inner_diameter >= self.outer_diameter:
            raise InputError(
                f"The inner diameter {self.inner_diameter:g} must be less than the outer, {self.outer_diameter:g}."
            )


def tube_model(tube: Tube, path: LoadPath, cycles: int, increments: int = 256, mesh_size: float | None = None) -> Model:
    """The path's 11 and 12 are the wall's axial and shear strain at mid-wall, or its mean stresses."""
    outer, inner = tube.outer_diameter / 2, tube.inner_diameter / 2
    middle, cycle = (outer + inner) / 2, path.closed()
    axial, shear = cycle.values[0, :, _AXIAL], cycle.values[0, :, _SHEAR]
    pull, twist = Drive("AXIAL", bool(path.by_stress[_AXIAL])), Drive("TWIST", bool(path.by_stress[_SHEAR]))
    amplitudes = {
        "AXIAL": axial * (np.pi * (outer**2 - inner**2) if pull.by_force else tube.gauge_length),
        "TWIST": shear * (2 / 3 * np.pi * (outer**3 - inner**3) if twist.by_force else tube.gauge_length / middle),
    }
    return Model(
        title="Thin-walled tube under tension and torsion",
        description=[
            f"Diameters {tube.outer_diameter:g} and {tube.inner_diameter:g}, gauge length {tube.gauge_length:g}, "
            "axis z. BOTTOM is held and TOP is driven; both are free to change their radius."
        ],
        grid=_plain_grid(tube, mesh_size or 2 * np.pi * middle / 12),
        schedule=schedule(cycle.time, amplitudes, cycles, increments),
        round_grips=(RoundGrip("BOTTOM"), RoundGrip("TOP", pull, twist)),
    )


def _plain_grid(tube: Tube, size: float) -> Grid:
    check_positive(mesh_size=size)
    outer, inner = tube.outer_diameter / 2, tube.inner_diameter / 2
    # The field changes through the wall alone, so elements are long and thin.
    r, angle, z = np.meshgrid(
        inner + (outer - inner) * stations(divisions(outer - inner, size / 6)),
        2 * np.pi * stations(max(divisions(np.pi * (outer + inner), size), 8)),
        tube.gauge_length * stations(divisions(tube.gauge_length, 1.5 * size)),
        indexing="ij",
    )
    grid = quadratic_bricks([np.stack([r * np.cos(angle), r * np.sin(angle), z], axis=-1)])
    grid.name_nodes("BOTTOM", at(2, 0))
    grid.name_nodes("TOP", at(2, tube.gauge_length))
    grid.element_sets["GAUGE"] = np.arange(len(grid.elements))
    return grid
