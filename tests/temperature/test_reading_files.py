"""Temperatures in tables, arrays, VTK's files and those of other solvers."""

from pathlib import Path

import meshio
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import critplane as cp
from critplane.formats.export import export
from critplane.formats.temperature.names import scale_in_name, usual_temperatures
from critplane.formats.temperature.nodal import Nodal
from elastic_parts import row_of_bricks


def table(header, *rows, above=""):
    Path("table.csv").write_text("\n".join([above + header, *rows]) + "\n", encoding="utf-8")
    return "table.csv"


@pytest.mark.parametrize(
    ("name", "cold", "hot"),
    [
        ("temperature", 0, 500),
        ("Temp (°C)", 0, 500),
        ("T [K]", 273.15, 773.15),
        ("temperature_K", 273.15, 773.15),
        ("Temperature in kelvin", 273.15, 773.15),
        ("TempF", 32, 932),
        ("T (degF)", 32, 932),
        ("NT11", 0, 500),
    ],
)
def test_a_column_in_any_scale_serves_a_result_and_a_load_path(name, cold, hot):
    file = table(f"time,S11,{name}", f"0,100,{hot}", f"1,-100,{cold}")
    assert cp.read(file).temperature == pytest.approx(np.array([[500, 0]]))
    assert cp.paths.from_csv(file).temperature == pytest.approx(np.array([[500, 0]]))


def test_a_column_by_its_name_and_a_unit_by_the_option():
    frame = pd.DataFrame({"point": [1, 2, 1, 2], "S11": [1, 2, -1, -2], "Metal": [300, 400, 500, 600], "SDV12": 0})
    result = cp.read(frame, temperature="metal", temperature_unit="kelvin")
    assert result.temperature == pytest.approx(np.array([[300, 500], [400, 600]]) - 273.15)
    assert (cp.read(table("S11,temperature", "1,0", "-1,0")).temperature == 0).all()
    assert (cp.read(table("S11,temperature", "1,", "-1,0"), temperature="300").temperature == 300).all()


@pytest.mark.parametrize(
    ("header", "cell", "options", "message"),
    [
        ("temperature", "", {}, "line 3, column temperature: the cell is empty"),
        ("temperature", "-300", {}, "below absolute zero"),
        ("temperature", "-3", {"temperature_unit": "K"}, "below absolute zero"),
        ("temperature [R]", "500", {}, "unknown unit 'R'"),
        ("temperature [C]", "500", {"temperature_unit": "K"}, "header names that unit"),
        ("temperature", "500", {"temperature_unit": "R"}, "temperature unit"),
        ("temperature", "500", {"temperature": "heat"}, "unknown field 'heat'"),
        ("temperature", "500", {"temperature": [1, 2]}, "a number or the name of a field"),
        ("temperature", "500", {"temperature": np.nan}, "not a finite number"),
    ],
)
def test_what_a_table_may_not_hold(header, cell, options, message):
    with pytest.raises(cp.InputError, match=message):
        cp.read(table(f"time,{header},S11", "0,100,1", f"1,{cell},-1"), **options)


def test_a_temperature_in_doubt_is_not_passed_over():
    with pytest.raises(cp.InputError, match="may each be the temperature"):
        cp.read(table("S11,temp,temperature", "1,20,500", "-1,20,500"))
    with pytest.warns(cp.CritplaneWarning, match="looks like kelvin"):
        cp.read(table("S11,temperature", "1,293.15", "-1,700"))
    with pytest.warns(cp.CritplaneWarning, match="above the header is not read"):
        cp.read(table("time,S11", "0,1", "1,-1", above="Test temperature: 550 C\n"))
    with pytest.warns(cp.CritplaneWarning, match="has no effect"):
        cp.read(table("time,S11", "0,1", "1,-1"), temperature_unit="K")


def test_names_that_only_look_like_a_temperature():
    assert usual_temperatures(["template", "attempt", "TC", "tk", "time", "grad_T", "NT12", "tempo"]) == []
    assert [scale_in_name(name) for name in ("rock", "temp_ref", "T", "metal T_K")] == [None, None, None, "K"]


@given(st.dictionaries(st.integers(1, 30), st.floats(0, 900)), st.lists(st.integers(0, 31)))
def test_nodes_are_found_by_their_labels(known, asked):
    nodal = Nodal(np.array(list(known), int), np.array(list(known.values())))
    assert np.array_equal(nodal.at(np.array(asked, int)), [known.get(n, np.nan) for n in asked], equal_nan=True)


@pytest.mark.filterwarnings("ignore:.*has no mesh")
@pytest.mark.parametrize("target", ["out.csv", "out.npz", "out.pvd", "store"])
def test_every_export_keeps_the_temperature(target):
    random = np.random.default_rng(0)
    heat = random.uniform(20, 600, (6, 3))
    labels = {"element": np.repeat([1, 2, 3], 2), "point": np.tile([1, 2], 3)}
    mesh = row_of_bricks(3, points_in_cell=2)
    export(Path(target), cp.Histories(random.normal(size=(6, 3, 6)), temperature=heat, mesh=mesh, labels=labels))
    assert cp.read(target).temperature == pytest.approx(heat)


def test_an_array_of_one_temperature_for_each_frame():
    np.savez("part.npz", stress=np.ones((2, 3, 6)), temperature_K=[373.15, 473.15, 573.15])
    assert cp.read("part.npz").temperature == pytest.approx(np.array([[100, 200, 300]] * 2))


def write_frames(stress_on, heat_on, name, frames=(1, 2)):
    """Three bricks in a row. In each of the `frames`, the temperature is that many times 100 + 50 x."""
    mesh = row_of_bricks(3)
    places = {"nodes": mesh.nodes, "cells": mesh.site_positions()}
    Path("frames").mkdir()
    for frame in (1, 2):
        data = {"nodes": {}, "cells": {}}
        data[stress_on]["S"] = np.outer(np.ones(len(places[stress_on])), [100 * (-1) ** frame, 0, 0, 0, 0, 0])
        if frame in frames:
            data[heat_on][name] = frame * (100 + 50 * places[heat_on][:, 0])
        of_cells = {key: [values] for key, values in data["cells"].items()}
        meshio.Mesh(mesh.nodes, list(mesh.cells), data["nodes"], of_cells).write(f"frames/{frame}.vtu")
    return "frames"


@pytest.mark.parametrize("heat_on", ["nodes", "cells"])
@pytest.mark.parametrize("stress_on", ["nodes", "cells"])
def test_a_vtu_has_it_on_nodes_or_on_cells(stress_on, heat_on):
    result = cp.read(write_frames(stress_on, heat_on, "Temperature_K"))
    x = result.positions[:, 0]
    if (stress_on, heat_on) == ("nodes", "cells"):
        # A node takes its hottest cell's.
        x = np.minimum(x + 0.5, 2.5)
    assert result.temperature == pytest.approx(np.outer(100 + 50 * x, [1, 2]) - 273.15)


def test_a_vtu_field_of_an_unusual_name_is_pointed_out():
    frames = write_frames("cells", "nodes", "wall_temp")
    with pytest.warns(cp.CritplaneWarning, match="wall_temp is not taken for the temperature"):
        assert cp.read(frames).temperature is None
    assert cp.read(frames, temperature="wall_temp").temperature[:, 0] == pytest.approx([125, 175, 225])


@pytest.mark.parametrize("frames", [(1,), (2,)])
def test_a_vtu_frame_without_the_temperature_is_refused(frames):
    with pytest.raises(cp.InputError, match="missing at 3 of 3"):
        cp.read(write_frames("cells", "cells", "NT", frames))


def test_a_report_of_abaqus():
    lines = [
        "Field Output reported at nodes for part: A",
        "      Node Label           S.S11           S.S22           S.S12            NT11",
        "                          @Loc 1          @Loc 1          @Loc 1          @Loc 1",
        "-" * 80,
        "               1            100.              0.              0.            350.",
        "               2             50.              0.              0.            410.",
    ]
    head = "Source 1\n---------\n\n   ODB: job.odb\n   Step: Load\n   Frame: Increment      1: Step Time =    1.000\n\n"
    Path("part.rpt").write_text(head + "\n".join(lines) + "\n\n")
    assert cp.read("part.rpt").temperature[:, 0] == pytest.approx([350, 410])
