"""One element of unit size, tied so that it deforms evenly under any mix of stress and strain control."""

import numpy as np

from critplane.errors import chosen_name
from critplane.histories.load_path import LoadPath
from critplane.specimens.grid import BRICK, Grid
from critplane.specimens.model import Drive, FlatGrip, Model, Support, Tie, refuse_components, schedule, temperature_of
from critplane.tensors import COMPONENTS

FAMILIES = {"solid": "C3D8", "plane-stress": "CPS4", "plane-strain": "CPE4", "axisymmetric": "CAX4", "shell": "S4"}
ELEMENT_TYPES = (*FAMILIES.values(), *(f"{name}R" for name in FAMILIES.values()), "C3D20", "C3D20R")


def element_type(name: str) -> str:
    """The type as a deck names it, from that name or from the name of its family."""
    name = chosen_name("element", name, [*FAMILIES, *ELEMENT_TYPES])
    return FAMILIES.get(name, name)


def element_model(name: str, path: LoadPath, cycles: int, increments: int | None = None) -> Model:
    """u_i = sum over j >= i of E_ij x_j, so the node at the end of axis j carries E_ij, or the force S_ij."""
    kind = element_type(name)
    cycle = path.closed()
    dimensions = 3 if kind.startswith("C3D") else 2
    nodes = BRICK[: 20 if "20" in kind else 2**dimensions, :dimensions] / 2
    grid = Grid(nodes, kind, np.arange(len(nodes))[None], element_sets={"GAUGE": np.arange(1)})
    if kind.startswith("CAX"):
        return _rod(grid, cycle, cycles, increments)
    driven = [ij for ij in COMPONENTS if int(ij[1]) <= dimensions]
    refuse_components(path, f"A {kind} element", strains=driven, stresses=driven)

    ends = [int(np.flatnonzero((nodes == axis).all(axis=1))[0]) for axis in np.eye(dimensions)]
    grid.node_sets.update({"ORIGIN": np.arange(1)} | {f"END_{j + 1}": np.array([end]) for j, end in enumerate(ends)})
    supports = [Support("ORIGIN", i + 1) for i in range(dimensions)]
    supports += [Support(f"END_{j + 1}", i + 1) for i in range(dimensions) for j in range(i)]
    if kind.startswith("S"):
        supports.append(Support("NALL", 3))
    ties = [
        Tie(node, i + 1, {ends[j]: nodes[node, j] for j in range(dimensions) if nodes[node, j]})
        for node in range(1, len(nodes))
        for i in range(dimensions)
        if node not in ends
    ]
    amplitudes, grips = {}, []
    for ij in driven:
        c = COMPONENTS.index(ij)
        values, by_stress = cycle.values[0, :, c], bool(path.by_stress[c])
        # A stress of zero needs no grip, but a strain of zero does.
        if values.any() or not by_stress:
            label = f"S{ij}" if by_stress else f"E{ij}"
            amplitudes[label] = values
            grips.append(FlatGrip(f"END_{ij[1]}", int(ij[0]), Drive(label, by_stress)))
    held = " E33 is zero, so S33 is not." if kind.startswith("CPE") else ""
    return Model(
        title=f"One {kind} element",
        description=[f"Of unit size, and tied so that it deforms evenly. Prescribed: {', '.join(amplitudes)}.{held}"],
        grid=grid,
        schedule=schedule(cycle.time, amplitudes, cycles, increments, temperature_of(cycle)),
        supports=tuple(supports),
        flat_grips=tuple(grips),
        ties=tuple(ties),
    )


def _rod(grid: Grid, cycle: LoadPath, cycles: int, increments: int | None) -> Model:
    refuse_components(cycle, "An axisymmetric element, which cannot be twisted,", strains=("11",), stresses=("11",))
    grid.node_sets.update(AXIS=np.array([0, 3]), BOTTOM=np.array([0, 1]), TOP=np.array([2]))
    by_stress = bool(cycle.by_stress[0])
    # The force on a section of unit radius, or the stretch of a unit length.
    axial = cycle.values[0, :, 0] * (np.pi if by_stress else 1)
    return Model(
        title=f"One {grid.element_type} element",
        description=["A rod of unit radius and length. The path's 11 acts along its axis, which is the solver's 2."],
        grid=grid,
        schedule=schedule(cycle.time, {"AXIAL": axial}, cycles, increments, temperature_of(cycle)),
        supports=(Support("AXIS", 1), Support("BOTTOM", 2)),
        flat_grips=(FlatGrip("TOP", 2, Drive("AXIAL", by_stress)),),
        ties=(Tie(3, 2, {2: 1.0}),),
    )
