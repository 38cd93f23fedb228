"""Temperatures from CalculiX, which is run, and from Abaqus's files, which are written here."""

from pathlib import Path

import numpy as np
import pytest

import critplane as cp
from critplane.analysis.make_part import make_part
from critplane.analysis.regions import Group, assign_points
from critplane.histories.duty_cycle import DutyCycle
from critplane.mesh.supports import Supports
from dialects import write_fil
from formats.odb_files import BRICK, CUBE, NODES, STRESS, block, use_abaqus_python, write_odb
from meshed_problems import grid
from small_decks import BAR, plate, solve, step
from support import STEEL, run

IN_BOTH = "*NODE FILE\nNT\n*EL FILE\nS, E, ME\n*NODE PRINT, NSET=EVERY\nNT\n*EL PRINT, ELSET=ALL\nS, E, ME, COORD"
STRESS_ALONE = "*EL FILE\nS\n*EL PRINT, ELSET=ALL\nS"
ALPHA = 1e-5


def heatable(model, start=20.0):
    expanding = model.replace("*DENSITY", f"*EXPANSION, ZERO={start}\n{ALPHA}\n*CONDUCTIVITY\n50.\n*DENSITY")
    return expanding.replace("*NODE\n", "*NODE, NSET=EVERY\n") + (
        f"*INITIAL CONDITIONS, TYPE=TEMPERATURE\nEVERY, {start}\n"
    )


def with_surface(histories):
    assignment = assign_points(histories, Group(STEEL), (), (), Supports())
    return make_part(DutyCycle([(histories, 1)]), assignment)[0].histories


def codes(histories):
    return {note.code for note in histories.notes}


def field(places, is_quadratic):
    """In degrees. It rises everywhere, and the elements' shape functions hold it exactly."""
    x, y, z = np.transpose(places)
    return 100 + 70 * x + 30 * y + 11 * z + (40 * x**2 if is_quadratic else 0)


@pytest.mark.usefixtures("solver")
@pytest.mark.parametrize("element", ["C3D8", "C3D20R", "C3D20", "C3D10", "C3D15", "CPS8"])
def test_nodal_temperatures_reach_the_integration_points_and_the_surface(element):
    nodes, cells = grid(element, (2, 1, 1), (2, 1, 1))
    heat = field(nodes, element != "C3D8")
    rows = (", ".join(map(str, [label, *(cell + 1)])) for label, cell in enumerate(cells, start=1))
    model = "".join(
        [
            "*NODE\n",
            *(f"{label}, {x:g}, {y:g}, {z:g}\n" for label, (x, y, z) in enumerate(nodes, start=1)),
            f"*ELEMENT, TYPE={element}, ELSET=ALL\n",
            *(
                ",".join(row.split(",")[:16]) + (",\n" + ",".join(row.split(",")[16:])).rstrip(",\n") + "\n"
                for row in rows
            ),
            "*MATERIAL, NAME=STEEL\n*ELASTIC\n200000, 0.\n*DENSITY\n7.8e-9\n",
            "*SOLID SECTION, ELSET=ALL, MATERIAL=STEEL\n",
        ]
    )
    loads = "*BOUNDARY\nEVERY, 1, 2\n" + ("" if element == "CPS8" else "EVERY, 3, 3\n") + "*TEMPERATURE\n"
    heating = loads + "\n".join(f"{label}, {value:g}" for label, value in enumerate(heat, start=1))
    solve(heatable(model) + step(heating, output=IN_BOTH) + step("*TEMPERATURE\nEVERY, 20.", output=""))

    printed = cp.read("job.dat")
    in_plane = printed.positions * [1, 1, element != "CPS8"]
    assert printed.temperature[:, 0] == pytest.approx(field(in_plane, element != "C3D8"), abs=1e-3)
    assert printed.temperature[:, 1] == pytest.approx(20)
    filed = cp.read("job.frd")
    assert filed.temperature[:, 0] == pytest.approx(heat[filed.labels["node"] - 1])

    run("extract", "job.dat", "-o", "store")
    for result in (printed, cp.read("store")):
        part = with_surface(result)
        on_surface = part.surface_node >= 0
        assert on_surface.any()
        assert part.temperature[on_surface, 0] == pytest.approx(heat[part.surface_node[on_surface]])
    unit_case = cp.superpose(printed.select(frames=[0]), [2.0, -2.0, 1.0])
    assert with_surface(unit_case).temperature.max(axis=0) == pytest.approx([heat.max()] * 3)


@pytest.mark.usefixtures("solver")
@pytest.mark.filterwarnings("ignore:.*holds hardly any stress")
def test_a_deck_in_kelvin_whose_bar_expands_freely():
    model = heatable(BAR.replace("FOOT, 1, 3", "FOOT, 3, 3\n1, 1, 2\n2, 2, 2"), 293.15)
    solve(f"{model}*PHYSICAL CONSTANTS, ABSOLUTE ZERO=0.\n" + step("*TEMPERATURE\nEVERY, 693.15", output=IN_BOTH))
    for file in ("job.dat", "job.frd"):
        result = cp.read(file)
        assert result.temperature == pytest.approx(np.full((len(result), 1), 420))
        # ME is read, and not E, which is the thermal strain of 0.004.
        assert np.nanmax(np.abs(result.strain)) < 1e-9
    assert "420 C" in run("info", "job.inp").out
    run("extract", "job.inp", "-o", "store")
    assert with_surface(cp.read("store")).temperature == pytest.approx(420)
    with pytest.raises(cp.InputError, match="in Celsius already"):
        cp.read("store", temperature_unit="K")
    Path("job.inp").unlink()
    assert cp.read("job.frd", temperature="NT", temperature_unit="K").temperature == pytest.approx(420)
    assert cp.read("job.dat").temperature == pytest.approx(693.15)


@pytest.mark.usefixtures("solver")
def test_a_dat_file_takes_what_it_lacks_from_the_frd_after_a_step_of_heat_transfer():
    conduction = step(
        "*BOUNDARY\nFOOT, 11, 11, 100.\nTOP, 11, 11, 300.", "*HEAT TRANSFER, STEADY STATE", "*NODE FILE\nNT"
    )
    output = "*NODE FILE\nNT\n*EL FILE\nS\n*NODE PRINT, NSET=TOP\nNT\n*EL PRINT, ELSET=ALL\nS, COORD"
    solve(heatable(BAR) + conduction + step("*CLOAD\nTOP, 3, 1.", output=output))
    for file in ("job.inp", "job.frd"):
        result = cp.read(file)
        assert result.temperature[:, 0] == pytest.approx(100 + 100 * result.positions[:, 2], abs=1e-3)
    Path("job.frd").unlink()
    with pytest.raises(cp.InputError, match=r"missing at 16 of 16 point.*element 1, point 1 at time 2"):
        cp.read("job.dat")
    assert cp.read("job.dat", temperature=250).temperature == pytest.approx(250)


@pytest.mark.usefixtures("solver")
def test_temperatures_that_only_the_deck_has_are_a_warning():
    solve(heatable(BAR) + step("*TEMPERATURE\nTOP, 420.", output=STRESS_ALONE))
    for file in ("job.dat", "job.frd"):
        with pytest.warns(cp.CritplaneWarning, match="up to 420 C, but the result has none"):
            result = cp.read(file)
        assert result.temperature is None
        assert "temperature-not-written" in codes(result)
        assert "temperature-not-written" not in codes(cp.read(file, temperature=420))
        with pytest.raises(cp.InputError, match="unknown field"):
            cp.read(file, temperature="NT")


@pytest.mark.usefixtures("solver")
def test_only_the_frd_has_the_temperatures_of_a_shells_faces():
    solve(heatable(plate("S4")) + step("*TEMPERATURE\nEVERY, 420., 100.", output=IN_BOTH))
    faces = cp.read("job.frd")
    assert faces.temperature[:, 0] == pytest.approx(420 + 100 * faces.positions[:, 2])
    with pytest.warns(cp.CritplaneWarning, match="temperature of a shell's middle"):
        assert cp.read("job.dat").temperature == pytest.approx(420)


@pytest.mark.usefixtures("solver")
def test_an_element_that_is_removed_keeps_a_temperature():
    removal = "*MODEL CHANGE, TYPE=ELEMENT, REMOVE\nB\n*TEMPERATURE\nEVERY, 300."
    solve(heatable(BAR) + step("*TEMPERATURE\nEVERY, 200.", output=IN_BOTH) + step(removal, output=""))
    for file in ("job.dat", "job.frd"):
        with pytest.warns(cp.CritplaneWarning, match="in some steps only"):
            temperature = cp.read(file).temperature
        assert temperature[0] == pytest.approx([200, 300])
        assert temperature.min() == pytest.approx(200)


# A brick of unit size, and where Abaqus has its eight integration points.
GAUSS = 0.5 + np.array([[x, y, z] for z in (-1, 1) for y in (-1, 1) for x in (-1, 1)]) / np.sqrt(12)
AT_POINTS = field(GAUSS, False)
AT_NODES = field(CUBE, False)
LABELS = BRICK[2]


def write_brick_fil(frames):
    """Each frame is a pair of the temperatures at the points and at the nodes, either of which may be None."""
    records = [[1900, 7, "C3D8    ", *LABELS], *([1901, label, *map(float, xyz)] for label, xyz in NODES), [2001]]
    for time, (at_points, at_nodes) in enumerate(frames, start=1):
        records.append([2000, float(time), 1.0, 0.0, 0.0, 1, 1, time, 0])
        for point in range(8):
            records += [[1, 7, point + 1, 0, 0, " " * 8, 3, 3, 0, 0], [11, *map(float, STRESS * (-1) ** time)]]
            records += [] if at_points is None else [[2, float(at_points[point])]]
        if at_nodes is not None:
            records += [[201, label, float(value)] for label, value in zip(LABELS, at_nodes, strict=True)]
        records.append([2001])
    return write_fil(records)


def write_brick_odb(frames, names=("TEMP", "NT11"), **more):
    def fields(time, at_points, at_nodes):
        where = {"elements": [7] * 8, "points": list(range(1, 9))}
        found = {"S": [block("S", [STRESS * (-1) ** time] * 8, **where)]}
        found["THE"] = [block("THE", np.zeros((8, 6)), **where)]
        if at_points is not None:
            found[names[0]] = [{"instance": "A", "data": at_points[:, None], **where, **more}]
        if at_nodes is not None:
            found[names[1]] = [{"instance": "A", "nodes": LABELS, "data": at_nodes[:, None], **more}]
        return found

    steps = [{"name": "Load", "frames": [[time, fields(time, *frame)] for time, frame in enumerate(frames, start=1)]}]
    write_odb({"A": {"nodes": NODES, "elements": [[7, "C3D8", LABELS]]}}, steps)
    return "job.odb"


@pytest.fixture(params=["fil", "2.7", "3.10"])
def write_brick(request, monkeypatch):
    if request.param == "fil":
        return write_brick_fil
    use_abaqus_python(monkeypatch, request.param)
    return write_brick_odb


def test_abaqus_has_temperatures_at_points_or_at_nodes(write_brick):
    from_nodes = cp.read(write_brick([(None, AT_NODES), (None, 2 * AT_NODES)]))
    assert from_nodes.temperature == pytest.approx(np.outer(AT_POINTS, [1, 2]))
    assert with_surface(from_nodes).temperature[8:, 0] == pytest.approx(AT_NODES)

    # Without the nodes' own, the surface gets no hotter than the hottest point.
    own = cp.read(write_brick([(AT_POINTS, None)] * 2))
    assert own.temperature[:, 0] == pytest.approx(AT_POINTS)
    assert with_surface(own).temperature[8:, 0] == pytest.approx(AT_NODES.clip(AT_POINTS.min(), AT_POINTS.max()))

    # Abaqus gives all points of a linear element their mean.
    both = write_brick([(np.full(8, AT_NODES.mean()), AT_NODES)] * 2)
    assert with_surface(cp.read(both)).temperature[:, 0] == pytest.approx([AT_NODES.mean()] * 8 + [*AT_NODES])
    assert cp.read(both, temperature="nt11").temperature[:, 0] == pytest.approx(AT_POINTS)


def test_zeros_are_no_temperature_and_a_gap_is_refused(write_brick):
    assert cp.read(write_brick([(np.zeros(8), np.zeros(8))] * 2)).temperature is None
    with pytest.raises(cp.InputError, match=r"missing at 8 of 8 point.*at time 1"):
        cp.read(write_brick([(None, None), (AT_POINTS, None)]))


def test_a_field_of_another_name_in_an_odb_of_full_precision(monkeypatch):
    use_abaqus_python(monkeypatch, "2.7")
    file = write_brick_odb([(AT_POINTS + 273.15, AT_NODES)] * 2, names=("SDV3", "FV1"), double=True)
    assert cp.read(file, temperature="FV1").temperature[:, 0] == pytest.approx(AT_POINTS)
    run("extract", file, "-o", "store", "--state", "SDV3")
    assert "temperature-not-written" in codes(cp.read("store"))
    stored = cp.read("store", temperature="SDV3", temperature_unit="K")
    assert stored.temperature[:, 0] == pytest.approx(AT_POINTS, abs=1e-3)
    with pytest.raises(cp.InputError, match="several components"):
        cp.read(file, temperature="S")
