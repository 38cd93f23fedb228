"""A shouldered shaft along z, clamped at its thick end, under a bending moment and a torque at the other."""

from dataclasses import dataclass

import numpy as np

from critplane.errors import InputError
from critplane.fe.grid import BRICK, Grid, at, divisions, quadratic_bricks, stations
from critplane.fe.model import Forces, Model, Support, check_positive, schedule
from critplane.histories.paths import out_of_phase
from critplane.histories.tensors import Floats

# A unit case is one newton metre.
_UNIT_MOMENT = 1000.0


@dataclass(frozen=True)
class Shaft:
    """In mm. The fillet is a quarter circle that makes the whole step, and starts at z = 0."""

    diameter: float = 20.0
    fillet_radius: float = 2.0

    def __post_init__(self) -> None:
        check_positive(**vars(self))
        if not 0.03 <= self.fillet_radius / self.diameter <= 0.25:
            raise InputError("The fillet's radius must be from 3 % to 25 % of the diameter.")


def shaft_model(
    shaft: Shaft,
    moments: tuple[float, float] | None,
    phase: float,
    cycles: int,
    increments: int | None,
    mesh_size: float | None,
) -> Model:
    """`moments` are the amplitudes of bending and torque in N m. With None, the model is two elastic unit cases."""
    grid = _grid(shaft, shaft.diameter / 4 if mesh_size is None else mesh_size)
    wave = out_of_phase(1.0, phase, shear=1.0, control="stress", rows=min(max(increments or 32, 4), 32))
    bending, torque = moments or (1.0, 1.0)
    loading = "Two elastic steps: 1 N m of bending about y, then 1 N m of torque."
    return Model(
        title="Shouldered shaft under bending and torsion",
        description=[
            f"Diameter {shaft.diameter:g}, with a fillet of {shaft.fillet_radius:g} up to the shoulder. "
            "The set ENDS feels the clamp and the load: leave it out of the lives.",
            f"Bending of {bending:g} N m, and a torque of {torque:g} N m that lags by {phase:g} degrees."
            if moments
            else loading,
        ],
        grid=grid,
        schedule=schedule(
            wave.time,
            {"BENDING": bending * wave.values[0, :, 0], "TORQUE": torque * wave.values[0, :, 3]},
            cycles,
            increments,
        ),
        supports=tuple(Support("CLAMPED", dof) for dof in (1, 2, 3)),
        forces=_end_moments(grid),
        is_unit_cases=moments is None,
    )


def _grid(shaft: Shaft, size: float) -> Grid:
    check_positive(mesh_size=size)
    d, fillet, radius = shaft.diameter, shaft.fillet_radius, shaft.diameter / 2
    count, fineness = max(divisions(np.pi * d / 4, size), 2), d / 4 / size
    thin = -1.2 * d * _growing(max(round(4 * fineness), 3), 0.5 * fillet / fineness / (1.2 * d))[:0:-1]
    turn = np.pi / 2 * _graded(stations(max(round(4 * fineness), 3)), 1.3)
    thick = _graded(stations(max(round(2 * fineness), 2)), 1.3)[1:]
    outer_r = np.concatenate(
        [np.full(len(thin), radius), radius + fillet * (1 - np.cos(turn)), np.full(len(thick), radius + fillet)]
    )
    outer_z = np.concatenate([thin, fillet * np.sin(turn), fillet + d * thick])
    # Lines from the fillet fan out into the shoulder, so that elements stay square to the surface.
    inner_z = outer_z + 0.4 * radius * np.concatenate([0 * thin, np.tan(turn / 2), 1 - thick])

    side = 2 * stations(count) - 1
    inner = 0.42 * radius * np.c_[1 + 0.15 * (1 - side**2), side]
    circle = np.c_[np.cos(np.pi / 4 * side), np.sin(np.pi / 4 * side)]
    share = 1 - _growing(max(round(3 * fineness), 2), 0.2 * fillet / fineness / (0.55 * radius))[:, None, None, None]
    ring = (1 - share) * _stacked(inner[:, None], inner_z) + share * _stacked(
        circle[:, None] * outer_r[:, None], outer_z
    )
    u, v = np.meshgrid(side, side, indexing="ij")
    core = 0.42 * radius * np.stack([u * (1 + 0.15 * (1 - v**2)), v * (1 + 0.15 * (1 - u**2))], axis=-1)
    quarter = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
    grid = quadratic_bricks(
        [_stacked(core[:, :, None], inner_z), *(ring @ np.linalg.matrix_power(quarter, k) for k in range(4))]
    )
    grid.name_nodes("LOADED", at(2, outer_z[0]))
    grid.name_nodes("CLAMPED", at(2, outer_z[-1]))
    grid.name_elements(
        "FILLET", lambda xyz: (np.abs(xyz[:, 2] - fillet / 2) < fillet) & (np.hypot(*xyz.T[:2]) > 0.8 * radius)
    )
    grid.name_elements("ENDS", lambda xyz: (xyz[:, 2] < -0.7 * d) | (xyz[:, 2] > fillet + 0.6 * d))
    return grid


def _growing(count: int, first: float) -> Floats:
    """Stations from 0 to 1, whose first element has that size: the fillet sets the stress gradient."""
    return _graded(stations(count), max(-np.log(first) / np.log(count), 1))


def _graded(places: Floats, power: float) -> Floats:
    """Elements that grow from 0, with their middle nodes still in the middle."""
    return np.interp(places, places[::2], places[::2] ** power)


def _stacked(xy: Floats, z: Floats) -> Floats:
    x, y, height = np.broadcast_arrays(xy[..., 0], xy[..., 1], z)
    return np.stack([x, y, height], axis=-1)


def _end_moments(grid: Grid) -> tuple[Forces, ...]:
    """The nodal forces that are consistent with a linear bending stress and a linear shear stress on the end."""
    faces = np.concatenate([grid.elements[elements][:, BRICK[:, 2] == 0] for elements in grid.faces("LOADED").values()])
    corners = BRICK[BRICK[:, 2] == 0, :2] - 1
    powers = np.array([(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (2, 1), (1, 2)])
    to_shapes, first_moments = np.linalg.inv((corners[:, None] ** powers).prod(axis=-1)), np.zeros((len(grid.nodes), 2))
    abscissae, weights = np.polynomial.legendre.leggauss(3)
    for place, weight in zip(
        np.reshape(np.meshgrid(abscissae, abscissae), (2, -1)).T, np.outer(weights, weights).ravel(), strict=True
    ):
        shapes = (place**powers).prod(axis=-1) @ to_shapes
        slopes = (
            np.array([powers[:, k] * (place ** np.maximum(powers - np.eye(2)[k], 0)).prod(axis=-1) for k in (0, 1)])
            @ to_shapes
        )
        area = weight * np.abs(np.linalg.det(slopes @ grid.nodes[faces, :2]))
        np.add.at(
            first_moments, faces, area[:, None, None] * shapes[:, None] * (shapes @ grid.nodes[faces, :2])[:, None]
        )
    (x, y), inertia = first_moments.T, (first_moments * grid.nodes[:, :2]).sum(axis=0)
    bending, torque = np.c_[0 * x, 0 * x, -x] / inertia[0], np.c_[-y, x, 0 * x] / inertia.sum()
    return Forces("BENDING", _UNIT_MOMENT * bending), Forces("TORQUE", _UNIT_MOMENT * torque)
