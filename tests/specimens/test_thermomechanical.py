"""Decks with a temperature, in CalculiX."""

from pathlib import Path

import numpy as np
import pytest

import critplane as cp
from critplane.material.props import props
from support import CLAMPED_BAR, HOT, STEEL, changed, run

BAR = """*NODE, NSET=NALL
1, 0, 0, 0
2, 1, 0, 0
3, 1, 1, 0
4, 0, 1, 0
5, 0, 0, 1
6, 1, 0, 1
7, 1, 1, 1
8, 0, 1, 1
*ELEMENT, TYPE=C3D8, ELSET=EALL
1, 1, 2, 3, 4, 5, 6, 7, 8
*INCLUDE, INPUT=material.inp
*EXPANSION, ZERO={cold}
1e-5
*SOLID SECTION, ELSET=EALL, MATERIAL=ABAQUS_CRITPLANE_BAR
*BOUNDARY
NALL, 1, 1
1, 2, 3
4, 3, 3
*INITIAL CONDITIONS, TYPE=TEMPERATURE
NALL, {cold}
"""
STEP = """*STEP, INC=1000
*STATIC
{0}, 1, 1e-5, {0}
*TEMPERATURE
NALL, {1}
*EL PRINT, ELSET=EALL, FREQUENCY=1000
S
*END STEP
"""


@pytest.mark.slow
@pytest.mark.usefixtures("solver")
@pytest.mark.parametrize(("increment", "scale", "zero"), [(1, "C", 0), (0.07, "K", 273.15)])
def test_the_clamped_bar_does_not_drift(increment, scale, zero):
    cp.write_umat(CLAMPED_BAR, solver="calculix", temperature_unit=scale)
    steps = [STEP.format(increment, zero + temperature) for temperature in (420, 20) * 3]
    Path("bar.inp").write_text(BAR.format(cold=zero + 20) + "".join(steps))
    run("solve", "bar.inp", "--solver", "calculix")
    printed = [block.split()[2] for block in Path("bar.dat").read_text().split("\n\n")[1::2]]
    assert list(map(float, printed)) == pytest.approx([-131.765, 181.818] * 3, abs=2e-3)


@pytest.mark.slow
@pytest.mark.usefixtures("solver")
@pytest.mark.parametrize("phase", [0, 180])
def test_a_thermomechanical_tube_gives_the_benchs_loop(phase):
    cycle = {"temperature": 100, "peak_temperature": 550, "temperature_phase": phase}
    mesh = {"mesh_size": 8, "cycles": 1, "increments": 128}
    tube = cp.models.tube(HOT, path="push-pull", expansion=1.6e-5, **cycle, **mesh)
    solved = cp.solve(tube.write("tube.inp", "calculix"))
    strain = solved.strain[0, :, 2]
    assert np.ptp(strain) == pytest.approx(0.008, rel=1e-3)
    temperature = 325 + 225 * np.cos(np.radians(phase)) * strain / 0.004
    bench = cp.simulate(HOT, strain={"11": np.r_[0, strain]}, temperature=np.r_[325, temperature]).stress[0, 1:, 0]
    assert solved.stress[0, :, 2] == pytest.approx(bench, abs=0.015 * np.abs(bench).max())


@pytest.mark.slow
@pytest.mark.usefixtures("solver")
def test_calculix_takes_a_long_table():
    def weaker(T):
        share = 1 - T / 1000
        model = STEEL.plasticity
        return {"T": T, "plasticity": {key: [share * r for r in getattr(model, key)] for key in ("r0", "r_sat")}}

    steel = changed(STEEL, temperature=[weaker(T) for T in (200, 300, 400, 500)])
    assert len(props(steel)) > 99
    solved = cp.solve(cp.models.element(steel, temperature=450, cycles=1).write("one.inp", "calculix"))
    bench = cp.simulate(steel.at(450), cp.paths.push_pull(0.004))
    assert solved.stress[0, :, 0].min() == pytest.approx(bench.stress[0, :, 0].min(), rel=0.005)


def test_abaqus_is_asked_for_the_temperature_and_the_thermal_strain():
    HOT.save("hot.toml")
    options = ("--temperature", 100, "--peak-temperature", 500, "--expansion", 1.6e-5, "--solver", "abaqus")
    run("model", "tube", "-m", "hot.toml", *options)
    deck = Path("tube.inp").read_text()
    for line in ("S, E, THE, TEMP, SDV", "*EXPANSION, ZERO=300\n1.6e-05", "TYPE=TEMPERATURE\nNALL, 300"):
        assert line in deck


def test_a_model_without_a_temperature_is_at_the_materials_own():
    deck = cp.models.element(CLAMPED_BAR).write("one.inp", "abaqus").read_text()
    assert "CONSTANTS=19\n200000," in deck


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"peak_temperature": 400}, "needs a lower"),
        ({"temperature": 20, "temperature_phase": 180}, "needs .peak_temperature"),
        ({"expansion": 1e-5}, "needs a temperature"),
        ({"temperature": 20, "expansion": 12.0}, "such as"),
    ],
)
def test_options_without_their_partners_are_refused(options, words):
    with pytest.raises(cp.InputError, match=words):
        cp.models.tube(HOT, **options)
