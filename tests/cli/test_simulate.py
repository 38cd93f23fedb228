import json
from pathlib import Path

import numpy as np
import pytest

import critplane as cp
from support import STEEL, STEEL_FILE, run


def test_a_shape_is_simulated_plotted_and_goes_on_to_life():
    run("simulate", "circle", "-m", STEEL_FILE, "--amplitude", 0.003, "--cycles", 20, "-o", "h.csv", "--plot", "p.png")
    expected = cp.simulate(STEEL, cp.paths.circle(0.003), cycles=20)
    assert cp.read("h.csv").stress == pytest.approx(expected.stress)
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    life = json.loads(run("life", "h.csv", "-m", STEEL_FILE, "--json").out)["results"][0]["life"]
    assert life == pytest.approx(cp.assess(expected.select(frames=slice(-65, None)), STEEL).life[0], rel=1e-4)


def test_a_csv_runs_once_with_its_own_control():
    Path("load.csv").write_text("E11 [%];S12\n0,3;0\n0,3;80\n-0,3;80\n")
    run("simulate", "load.csv", "-m", STEEL_FILE, "-o", "h.csv", "--plot", "p.svg")
    history = cp.read("h.csv")
    assert np.c_[history.strain[0, :, 0], history.stress[0, :, 3]].tolist() == [[0.003, 0], [0.003, 80], [-0.003, 80]]


def test_an_overload_keeps_earlier_output_and_the_rows_reached():
    Path("h.csv").write_text("earlier")
    ran = run(
        "simulate", "push-pull", "-m", STEEL_FILE, "--control", "stress", "--amplitude", 800, "-o", "h.csv", status=2
    )
    assert "cannot carry" in ran.err
    assert Path("h.csv").read_text() == "earlier"
    assert cp.read("h-reached.csv").stress.max() == 350  # The next row passes Y0 + sum r = 399.5.


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["circel"], "Did you mean 'circle'"), (["torsion", "--phase", 3], "--phase"), (["x", "--plot", "p.doc"], ".png")],
)
def test_bad_options_are_refused(arguments, cause):
    assert cause in run("simulate", *arguments, "-m", "ss304", status=2).err
