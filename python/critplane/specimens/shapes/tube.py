"""The tension-torsion tube, with its axis along z."""

from dataclasses import dataclass, replace

import numpy as np

from critplane.errors import InputError
from critplane.histories.load_path import LoadPath
from critplane.notes import warning
from critplane.plasticity.thermal_cycle import with_lagging_wave
from critplane.specimens.grid import Grid, at, check_element_count, divisions, quadratic_bricks, radius, stations
from critplane.specimens.model import (
    Drive,
    Model,
    Pressure,
    RoundGrip,
    check_positive,
    refuse_components,
    schedule,
    temperature_of,
)
from critplane.specimens.shapes.wall_with_hole import quarter_wall
from critplane.tensors import Floats

_AXIAL, _HOOP, _SHEAR = 0, 1, 3


@dataclass(frozen=True)
class Tube:
    """In mm. Shoulders double the wall's thickness, along an arc whose radius is the outer diameter."""

    outer_diameter: float = 14.0
    inner_diameter: float = 12.0
    gauge_length: float = 8.5
    shoulders: bool = False
    hole_diameter: float | None = None

    def __post_init__(self) -> None:
        sizes = {name: size for name, size in vars(self).items() if name != "shoulders" and size is not None}
        check_positive(**sizes)
        if self.inner_diameter >= self.outer_diameter:
            raise InputError(
                f"The inner diameter {self.inner_diameter:g} must be less than the outer, {self.outer_diameter:g}."
            )
        most = min(self.inner_diameter, self.gauge_length) / 2
        if self.hole_diameter and self.hole_diameter > most:
            raise InputError(f"The hole may be half the bore or half the gauge length at most, which is {most:g}.")

    @property
    def bore(self) -> float:
        return self.inner_diameter / 2

    @property
    def wall(self) -> float:
        return (self.outer_diameter - self.inner_diameter) / 2

    @property
    def arc_length(self) -> float:
        """Along the axis."""
        return float(np.sqrt(self.wall * (2 * self.outer_diameter - self.wall)))

    @property
    def half_length(self) -> float:
        """Past its arc, a shoulder runs straight for half as far again."""
        return self.gauge_length / 2 + (1.5 * self.arc_length if self.shoulders else 0)

    def outer_radius(self, z: Floats) -> Floats:
        past = np.clip(np.abs(z) - self.gauge_length / 2, 0, self.arc_length)
        return np.asarray(1.5 * self.outer_diameter - np.sqrt(self.outer_diameter**2 - past**2))


# Cruces and others (2019); Itoh and Sakane.
TUBES = {"cruces": Tube(14.0, 12.0, 8.5), "itoh": Tube(12.0, 9.0, 7.0)}


def with_pressure(tube: Tube, path: LoadPath, peak: float, ratio: float = 0.0, phase: float = 0.0) -> LoadPath:
    """Add an inner pressure from `ratio` times its peak to its peak: the axial wave, `phase` degrees later."""
    if not np.isfinite([peak, ratio, phase]).all() or path.values[..., _HOOP].any() or not path.by_stress[_HOOP]:
        raise InputError("The pressure needs finite numbers, and a path that has no component 22 of its own.")
    cycle, wave = with_lagging_wave(path, phase)
    values = cycle.values.copy()
    # The mean hoop stress is p r_i / t.
    values[0, :, _HOOP] = peak * (ratio + (1 - ratio) * wave) * tube.bore / tube.wall
    return replace(cycle, values=values)


def tube_model(
    tube: Tube,
    path: LoadPath,
    cycles: int,
    increments: int | None = None,
    mesh_size: float | None = None,
    expansion: float = 0.0,
) -> Model:
    """The path's 11 and 12 are the gauge's axial and shear strain at mid-wall, or its mean stresses.

    Its S22 is the mean hoop stress, which an inner pressure brings about. The ends are open. Its strain is the
    mechanical one: as in a thermomechanical test, the grips add the thermal `expansion` to it.
    """
    refuse_components(path, "A tube", strains=("11", "12"), stresses=("11", "22", "12"))
    cycle = path.closed()
    outer, inner = tube.outer_diameter / 2, tube.bore
    axial, hoop, shear = cycle.values[0].T[[_AXIAL, _HOOP, _SHEAR]]
    if hoop.any() and tube.hole_diameter:
        raise InputError("A tube with a hole holds no pressure.")
    pull, twist = Drive("AXIAL", bool(path.by_stress[_AXIAL])), Drive("TWIST", bool(path.by_stress[_SHEAR]))
    stretching, twisting = _equivalent_lengths(tube)
    # Force = sigma A, or stretch = eps L. Torque = 2/3 pi (r_o^3 - r_i^3) tau, or angle = gamma L / r_mid.
    amplitudes = {
        "AXIAL": axial * (np.pi * (outer**2 - inner**2) if pull.by_force else stretching),
        "TWIST": shear * (2 / 3 * np.pi * (outer**3 - inner**3) if twist.by_force else 2 * twisting / (outer + inner)),
    }
    temperature = temperature_of(cycle)
    if temperature is not None and not pull.by_force:
        amplitudes["AXIAL"] = amplitudes["AXIAL"] + expansion * (temperature - temperature[0]) * 2 * tube.half_length
    if hoop.any():
        amplitudes["PRESSURE"] = hoop * tube.wall / inner
    shoulders = ", with shoulders" if tube.shoulders else ""
    hole = f", with a cross hole of {tube.hole_diameter:g} along x" if tube.hole_diameter else ""
    description = [
        f"Diameters {tube.outer_diameter:g} and {tube.inner_diameter:g}, gauge length {tube.gauge_length:g}, axis z"
        f"{shoulders}{hole}. "
        "BOTTOM is held and TOP is driven; both are free to change their radius."
    ]
    if tube.shoulders and not path.by_stress.all():
        text = "The grips give the gauge its strain while elastic. Once it yields, it takes more than that."
        description.append(warning("gauge-strain", text))
    grid = _grid(tube, np.pi * (outer + inner) / 12 if mesh_size is None else mesh_size)
    return Model(
        title="Thin-walled tube under tension and torsion",
        description=description,
        grid=grid,
        schedule=schedule(cycle.time, amplitudes, cycles, increments, temperature),
        round_grips=(RoundGrip("BOTTOM"), RoundGrip("TOP", pull, twist)),
        pressures=(Pressure("BORE", grid.faces("BORE"), "PRESSURE"),) if hoop.any() else (),
        expansion=expansion,
    )


def _equivalent_lengths(tube: Tube) -> list[float]:
    """The lengths of plain gauge that are as compliant as the whole tube, in tension and in torsion."""
    outer = tube.outer_radius((np.arange(1000) + 0.5) / 1000 * tube.half_length)
    # The area and the polar moment, but for constant factors.
    sections = [outer**power - tube.bore**power for power in (2, 4)]
    return [float(2 * tube.half_length * np.mean(section[0] / section)) for section in sections]


def _grid(tube: Tube, size: float) -> Grid:
    """Mesh the unrolled wall, whose coordinates are arc length round the bore and z, and roll it up."""
    check_positive(mesh_size=size)
    check_element_count(_rough_element_count(tube, size))
    half, around = tube.gauge_length / 2, np.pi * tube.bore
    if tube.hole_diameter:
        quarter = quarter_wall(around / 2, half, tube.hole_diameter / 2, size)
        plans = [plan * [s, z] for plan in quarter for s in (1, -1) for z in (1, -1)]
        rim = np.unique(np.concatenate([plan[np.isclose(plan[..., 1], half), 0] for plan in plans]).round(9))
    else:
        # The field changes through the wall alone, so elements are long and thin.
        rim = around * (stations(max(divisions(np.pi * (tube.bore + tube.wall / 2), size), 4)) - 0.5)
        plans = [_plan(rim, half * (2 * stations(divisions(2 * half, 1.5 * size)) - 1))]
    if tube.shoulders:
        arc = half + tube.arc_length * stations(divisions(tube.arc_length, size / 2))
        z = np.append(arc, (arc[-1] + (tube.half_length - arc[-1]) * stations(1))[1:])
        plans += [_plan(rim, z), _plan(rim, -z)]
    layers = stations(divisions(tube.wall, size / 6))
    halves = [_rolled(plan, tube, layers) for plan in plans]
    grid = quadratic_bricks([*halves, *(block * [-1, -1, 1] for block in halves)])

    grid.name_nodes("BOTTOM", at(2, -tube.half_length))
    grid.name_nodes("TOP", at(2, tube.half_length))
    grid.name_nodes("BORE", lambda xyz: radius(xyz) < tube.bore * (1 + 1e-7))
    grid.name_elements("GAUGE", lambda xyz: np.abs(xyz[:, 2]) < half)
    if tube.shoulders:
        grid.name_elements("SHOULDERS", lambda xyz: np.abs(xyz[:, 2]) > half)
    hole = tube.hole_diameter
    if hole:
        grid.name_elements("HOLE", lambda xyz: np.hypot(xyz[:, 1], xyz[:, 2]) < hole)
    return grid


def _rough_element_count(tube: Tube, size: float) -> float:
    around = 2 * max(divisions(np.pi * (tube.bore + tube.wall / 2), size), 4)
    along = divisions(tube.gauge_length, size if tube.hole_diameter else 1.5 * size)
    if tube.shoulders:
        along += 2 * divisions(tube.arc_length, size / 2)
    if tube.hole_diameter:
        # Each ring round one of the two holes has about half as many elements as go round the tube.
        along += around / 5 * np.log(tube.outer_diameter / tube.hole_diameter)
    return around * along * divisions(tube.wall, size / 6)


def _plan(s: Floats, z: Floats) -> Floats:
    return np.stack(np.meshgrid(s, z, indexing="ij"), axis=-1)


def _rolled(plan: Floats, tube: Tube, layers: Floats) -> Floats:
    s, z = plan[..., :1], plan[..., 1:]
    r = tube.bore + (tube.outer_radius(z) - tube.bore) * layers
    angle = np.broadcast_to(s / tube.bore, r.shape)
    if tube.hole_diameter:
        # Near the hole y = s in every layer, so that the hole is drilled and not a cone.
        drilled = np.interp(np.abs(s), [tube.hole_diameter / 2, 0.9 * tube.bore], [1, 0])
        angle = drilled * np.arcsin(np.clip(s / r, -1, 1)) + (1 - drilled) * angle
    return np.stack([r * np.cos(angle), r * np.sin(angle), np.broadcast_to(z, r.shape)], axis=-1)
