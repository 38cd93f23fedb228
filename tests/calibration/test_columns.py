"""The columns of a test table: each is understood, refused or named."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import critplane as cp
from critplane.calibration.data.given import read_test_tables, read_tests_and_records


def read(*lines):
    """As fit reads it, which must tell it from a record."""
    Path("path.csv").write_text("S11,S12\n200,100\n-200,-100\n")
    Path("tests.csv").write_text("\n".join(lines), encoding="utf-8")
    tests, records, notes = read_tests_and_records("tests.csv")
    assert not records
    return tests, [note for note in notes if note.is_warning]


def quietly(*lines):
    tests, warnings = read(*lines)
    assert not warnings
    return tests


def ends(test, component=0):
    values = test.load.values[0, :, component]
    return values.min(), values.max()


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    low=st.integers(-400, 400),
    height=st.integers(10, 400),
    parts=st.sets(st.sampled_from(["amplitude", "range", "mean", "max", "min", "ratio"]), min_size=3),
    letter=st.sampled_from("SE"),
)
def test_any_parts_of_a_cycle_give_that_cycle(low, height, parts, letter):
    low, high = np.array([low, low + height]) * (1 if letter == "S" else 1e-5)
    cells = {"amplitude": (high - low) / 2, "range": high - low, "mean": (high + low) / 2, "max": high, "min": low}
    cells["ratio"] = low / high if high else -np.inf
    (test,), _ = read_test_tables(pd.DataFrame([{f"{letter}11_{part}": cells[part] for part in parts} | {"life": 9}]))
    assert ends(test) == pytest.approx((low, high), abs=1e-9)
    assert test.load.by_stress[0] == (letter == "S")


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("S11_amplitude,R", "90,0.1", (20, 200)),
        ("Smax [MPa],R-ratio", "200,0.1", (20, 200)),
        ("Max. stress (MPa),Stress ratio R", "200,0.1", (20, 200)),
        ("Maximum stress,Minimum stress", "200,20", (20, 200)),
        ("\u03c3a,\u03c3m", "90,110", (20, 200)),
        ("\u0394\u03c3 [MPa],Load ratio", "180,0.1", (20, 200)),
        ("StressAmplitude,mean", "90,110", (20, 200)),
        ("Amplitude [MPa],Mean [MPa]", "90,110", (20, 200)),
        ("S11_mean,R", "110,0.1", (20, 200)),
        ("S11_amplitude,S11_mean,R", "200,244,0.1", (44, 444)),
        ("S11_min,R", "-200,10", (-200, -20)),
        ("S11_range,R", "200,-inf", (-200, 0)),
        ("S11_max,R", "200,-1", (-200, 200)),
        ("Total strain range [%],R\u03b5", "0.8,0", (0, 0.008)),
        ("\u0394\u03b5/2 [%],Stress amplitude at half-life [MPa],R", "0.4,300,0", (0, 0.008)),
    ],
)
def test_usual_ways_to_give_a_cycle(header, row, expected):
    (test,) = quietly(f"{header},life", f"{row},9000")
    assert ends(test) == pytest.approx(expected)


def test_a_ratio_is_that_of_each_load_that_moves():
    (test,) = quietly("sigma_a,tau_a,S22_mean,R,life", "100,50,30,0,9000")
    assert [ends(test, c) for c in (0, 3, 1)] == [(0, 200), (0, 100), (30, 30)]


def test_measured_peaks_give_the_measured_cycle():
    (test,) = quietly("E11_amplitude,S11_max,S11_min,R,life", "0.004,320,-280,-1,9000")
    assert (test.amplitudes, test.means) == ({0: 300}, {0: 20})


@pytest.mark.parametrize(
    ("header", "cell", "cycles"),
    [
        ("Cycles N [-]", "800", 800),
        ("Number of cycles to failure", "800", 800),
        ("N", "800", 800),
        ("2Nf", "800", 400),
        ("2 N_f [reversals]", "800", 400),
        ("Reversals to failure", "800", 400),
        ("kilocycles", "0.8", 800),
        ("Nf [kcycles]", "0.8", 800),
        ("life [10^3 cycles]", "0.8", 800),
        ("life [\u00d710\u2076]", "0.8", 8e5),
        ("Nf,2Nf", "800,1600", 800),
    ],
)
def test_usual_ways_to_give_a_life(header, cell, cycles):
    assert quietly(f"Stress amplitude [MPa],{header}", f"300,{cell}")[0].life == cycles


@pytest.mark.parametrize(
    ("header", "failure", "runout"),
    [
        ("runout", "Failure", "RunOut"),
        ("Run-out?", "", "x"),
        ("unbroken", "0", "1"),
        ("censored", "False", "True"),
        ("failed", "yes", "no"),
        ("Failure", "1", "0"),
        ("broken", "TRUE", "FALSE"),
        ("fracture", "y", "n"),
        ("status", "", "runout"),
        ("Test result", "fractured", "no failure"),
        ("outcome", "F", "RO"),
        ("Comment", "Failure", "RunOut"),
        ("remark", "stopped at 10 % load drop", "run-out; no crack found"),
        ("notes", "crack at the weld", "Did not fail after 1e7 cycles"),
        ("Comment", "> 5 mm crack", ">2e6"),
        ("", "", "run-out"),
        ("Ergebnis", "Bruch", "Durchläufer"),
    ],
)
def test_usual_marks_of_a_run_out(header, failure, runout):
    tests = quietly(f"S11_amplitude,life,{header}", f"300,9000,{failure}", f"150,1e7,{runout}")
    assert [test.is_runout for test in tests] == [False, True]


@pytest.mark.parametrize("life", [">2e6", "> 2000000", "\u22652e6", "2e6+", "2000000 (run-out)"])
def test_a_life_may_carry_the_mark(life):
    tests = quietly("S11_amplitude,life", "300,9000", f"150,{life}")
    assert [(test.life, test.is_runout) for test in tests] == [(9000, False), (2e6, True)]


def test_a_column_of_its_own_settles_a_doubtful_remark():
    (test,) = quietly("S11_amplitude,life,runout,remark", "300,9000,no,run-out retested")
    assert not test.is_runout


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("S11_amplitude,S11_mean,R", "200,0,0.1", "R = 0.1 contradicts"),
        ("S11_amplitude,S11_max,S11_min", "200,200,20", "S11_min contradicts"),
        ("S11_max,S11_min", "20,200", "maximum is below the minimum"),
        ("S11_max,R", "200,10", "maximum is below the minimum"),
        ("S11_amplitude,R", "200,1", "R = 1 contradicts"),
        ("S11_max", "200", "alone does not give the cycle"),
        ("path,R", "path.csv,0.1", "contradicts the path"),
        ("S11_amplitude,S12_amplitude,stress ratio", "200,100,0.5", "one component over another"),
        ("S11_amplitude,S12_amplitude,mean", "200,100,50", "which stress or strain"),
        ("S11_amplitude,mean stress after bedding in", "200,50", "may change the load"),
        ("S11_amplitude,biaxiality", "200,0.5", "may change the load"),
        ("S11_amplitude,S12_amplitude,frequency ratio", "200,100,2", "may change the load"),
        ("E11_amplitude,eps_xy_amplitude", "0.004,0.003", "may change the load"),
        ("Stress S [MPa]", "200", "an amplitude, a range or a maximum.*S11_amplitude"),
        ("Strain,Stress", "0.004,300", "an amplitude, a range or a maximum"),
        ("path,S11_amplitude", "torsion,200", "the path is torsion"),
        ("S11_amplitude,2Nf", "200,9000", "two columns mean"),
        ("S11_amplitude,reversals [cycles]", "200,9000", "contradicts its unit"),
        ("S11_amplitude,status", "200,1", "does not say whether the specimen failed"),
        ("S11_amplitude,failed,runout", "200,yes,yes", "says failure, but runout says run-out"),
        ("S11_amplitude,remark", "200,retested run-out", "may mark a run-out"),
        ("S11_amplitude,remark", "200,run-out; then failed", "may mark a run-out"),
        ("S11_amplitude,Kt", "200,2.5", "notch of 2.5"),
        ("S11_amplitude,temperature [mV]", "200,20", "unit"),
        ("S11_amplitude,temperature [K]", "200,-40", "no metal is tested"),
        ("path,S11_amplitude,S12_amplitude,phase", "in-phase,200,100,90", "in-phase"),
        ("path,S11_amplitude,S12_amplitude,phase", "circle,200,100,0", "the phase is 0"),
        ("S11_amplitude,S12_amplitude,phase,S12_phase", "200,100,90,0", "contradicts"),
        ("E11_amplitude,E12_amplitude,S12_phase", "0.004,0.007,90", "Name the column phase"),
        ("S11_amplitude,S12_amplitude,\u03c6 [deg]", "200,100,90", "may change the load"),
    ],
)
def test_what_is_contradictory_or_in_doubt_is_refused(header, row, cause):
    with pytest.raises(cp.InputError, match=cause):
        read(f"{header},life", f"{row},9000")


def test_an_empty_cell_among_marks_of_failure_is_refused():
    with pytest.raises(cp.InputError, match="line 3, column failed: the cell is empty"):
        read("S11_amplitude,life,failed", "300,9000,x", "150,1e7,")


@pytest.mark.parametrize(
    ("header", "row", "said"),
    [
        ("S11_amplitude,operator,r [mm]", "200,RO,0.5", "ignored the columns operator, r"),
        ("E11_amplitude,plastic strain amplitude", "0.004,0.002", "ignored the columns plastic strain amplitude"),
        ("control,S11_range,E11_max", "stress,400,0.002", "did not use E11_max"),
        ("control,S11_range,E22_range,E22_phase", "stress,400,0.001,180", "did not use E22_phase"),
        ("control,S11_range,E11_range,Kt,root_radius", "stress,400,0.002,2,1", "did not use E11_range"),
        ("S11_amplitude,", "200,0.1", "ignored the columns number 2"),
        ("E11_amplitude,S11_max", "0.004,300", "did not use S11_max"),
        ("path,phase", "path.csv,90", "phase is ignored"),
    ],
)
def test_what_has_no_effect_is_named(header, row, said):
    (test,), (note,) = read(f"{header},life", f"{row},9000")
    assert said in note
    assert not test.is_runout


@pytest.mark.parametrize(
    ("header", "row"),
    [("phase", "90"), ("Kt", "1"), ("Temperature", "RT"), ("Temp [°C]", "23"), ("R", "-1"), ("note Kt", "3")],
)
def test_a_column_that_changes_nothing_is_harmless(header, row):
    assert ends(quietly(f"S11_amplitude,{header},life", f"200,{row},9000")[0]) == (-200, 200)


def test_the_phase_of_a_component_that_stands_still_is_harmless():
    assert quietly("E11_amplitude,E12_amplitude,E12_phase,life", "0.004,0,90,9000")[0].kind == "push-pull"


def test_a_phase_is_the_lag_behind_the_first_component():
    (test,) = quietly("S11_amplitude,S12_amplitude,S11_phase,Phase angle [deg],life", "100,100,30,90,9000")
    assert np.hypot(*test.load.values[0][:, [0, 3]].T) == pytest.approx(100)


@pytest.mark.parametrize(("heading", "reading"), [("temperature", 600), ("temperature_K", 873.15), ("T [°F]", 1112)])
def test_a_temperature_is_read_in_any_scale(heading, reading):
    assert quietly(f"S11_amplitude,{heading},life", f"200,{reading},9000")[0].temperature == 600


def test_a_record_names_the_columns_that_it_does_not_use():
    Path("record.csv").write_text("Time,Cycles,Strain,Stress\n0,1,0,0\n1,1,0.004,300\n")
    tests, _, (note,) = read_tests_and_records("record.csv")
    assert not tests
    assert "did not use the columns Time, Cycles" in note
