from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import critplane as cp
from support import STEEL

CLEAN = "time,S11,S12,E11,E12\n0,250.5,-80,0.004,-0.0025\n1,-1250.25,80,-0.004,0.0025\n"
AS_SAVED = [
    CLEAN.replace(",", ";").replace(".", ","),
    CLEAN.replace(",", "\t"),
    "Test 7, 20 C\n\n" + CLEAN.lower().replace("\n", "\r\n\r\n"),
    CLEAN.replace("S11,S12,E11,E12", "sigma_x,sxy,LE11,gamma_xy"),
    CLEAN.replace("S11,S12", "S.S11,S.S12"),
    "t,S11 (GPa),S12 (GPa),E11 [%],E12 [%]\n0,0.2505,-0.08,0.4,-0.25\n1,-1.25025,0.08,-0.4,0.25\n",
    "time,S11,S12,E11,E12\ns,MPa,MPa,%,%\n0,250.5,-80,0.4,-0.25\n1,-1250.25,80,-0.4,0.25\n",
    "time,S11,S12,E11 [Percent],E12 [Percent]\n0,250.5,-80,0.4%,-0.25%\n1,-1250.25,80,-0.4%,0.25%\n",
    'time,S11,S12,E11,E12\n0,250.5,-80,0.4%,-0.25%\n1,"-1,250.25",80,-0.4%,0.25%\n',
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", AS_SAVED)
def test_a_table_as_people_save_it_equals_the_clean_one(text, encoding):
    Path("clean.csv").write_text(CLEAN)
    Path("saved.csv").write_text(text, encoding=encoding, newline="")
    clean, saved = cp.read("clean.csv"), cp.read("saved.csv")
    np.testing.assert_allclose(saved.stress, clean.stress)
    np.testing.assert_allclose(saved.strain, clean.strain)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("S11,eps_xy\n1,0.1\n2,0.2\n", "tensor or engineering"),
        ("S11,sxx\n1,1\n", "mean the same"),
        ("S11,E11 [%],E12\n1,1,1\n", "has no unit"),
        ("S11 [bar]\n1\n", "unknown unit"),
        ("time,S11\n0,1,5\n", "decimal commas"),
        ("time\tS11\n0\t1,234\n", "decimal or a thousands"),
        ("time,S11\n0,1\n1,\n", "line 3"),
    ],
)
def test_an_ambiguous_table_names_the_cause(text, cause):
    Path("t.csv").write_text(text)
    with pytest.raises(cp.InputError, match=cause):
        cp.read("t.csv")


def test_abaqus_elastic_strain_does_not_pass_for_total_strain_unsaid():
    Path("t.csv").write_text("S11,EE11\n300,0.0015\n-300,-0.0015\n")
    with pytest.warns(cp.CritplaneWarning, match="elastic part"):
        cp.read("t.csv")
    Path("t.csv").write_text("S.S11,E.E11\n300,0.004\n-300,-0.004\n")
    assert cp.read("t.csv").strain[0, 0, 0] == 0.004


def read(text):
    Path("t.csv").write_text(text, encoding="utf-8")
    return cp.read("t.csv")


def s11(histories):
    return histories.stress[..., 0].tolist()


REPORT = "Step,Frame,Part Instance Name,Element Label,IntPt,Section Point,S-S11\n" + "".join(
    f'Step-1,Increment {frame}: Step Time = {frame}.0,"P-1",7,{point},"",{100 * frame * sign}\n'
    for frame in (1, 2)
    for point, sign in ((1, 1), (2, -1))
)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("point,S11\n#1,100\n#1,200\n2,-100\n2,-200\n", {"point": ["#1", "2"]}),
        ("Node Number,time,SX\n5,0,100\n9,0,-100\n5,1,200\n9,1,-200\n", {"node": [5, 9]}),
        ("Knoten;Zeit;S11\n5;0;100\n5;1;200\n9;0;-100\n9;1;-200\n", {"node": [5, 9]}),
        ("id,step,S11\n5,1,100\n9,1,-100\n5,2,200\n9,2,-200\n", {"label": [5, 9]}),
        ("X,Y,t,S11\n0,1,0,100\n0,2,0,-100\n0,1,1,200\n0,2,1,-200\n", {"Y": [1, 2]}),
        (REPORT, {"element": [7, 7], "point": [1, 2]}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*ignored the columns (X|Part Instance Name, Section Point)\\.")
def test_rows_for_nodes_and_elements_are_several_points(text, labels):
    from_file = read(text)
    for histories in (from_file, cp.read(pd.read_csv("t.csv", sep=";" if ";" in text else ","))):
        assert s11(histories) == [[100, 200], [-100, -200]]
        assert {name: values.tolist() for name, values in histories.labels.items()} == labels


def test_a_row_for_each_node_is_one_frame_but_an_id_may_count_frames():
    assert s11(read("node,S11\n1,200\n2,-200\n")) == [[200], [-200]]
    with pytest.warns(cp.CritplaneWarning, match="one point's history, remove id"):
        assert s11(read("id,S11\n1,200\n2,-200\n")) == [[200], [-200]]
    with pytest.warns(cp.CritplaneWarning, match="ignored the columns id"):
        assert s11(read("id,time,S11\n1,0,200\n2,1,-200\n")) == [[200, -200]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("node,S11\n1,5\n1,6\n2,5\n", "node 1 has 2 rows, but node 2 has 1"),
        ("node,frame,S11\n1,1,5\n1,2,6\n2,2,5\n2,1,6\n", "same frames"),
        ("node,frame,S11\n1,1,5\n1,1,6\n2,1,5\n2,1,6\n", "two rows in one frame"),
        ("S11,repeats\n200,1000\n-200,1000\n", "repeats would change the life"),
        ("S11,cycles\n200,1000\n100,50000\n", "cycles would change the life"),
        ("sigma_x,tau\n200,50\n-200,-50\n", "tau does not say which component"),
        ("time,S11\n00:00:01,1\nlater,2\n", "line 3, column time"),
    ],
)
def test_rows_and_columns_that_are_not_understood_are_refused(text, cause):
    with pytest.raises(cp.InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "time", "warned"),
    [
        ("time,T,S11\n0,20,300\n5,20,-300\n", [0, 5], "ignored the columns T"),
        ("T [Nm],S11\n20,300\n600,-300\n", [0, 1], "ignored the columns T"),
        ("T,S11\n600,300\n20,-300\n", [0, 1], "ignored the columns T"),
        ("T,S11\n20,300\n600,-300\n", [20, 600], "T is taken as the time"),
        ("S11,label\n300,peak\n-300,valley\n", [0, 1], "ignored the columns label"),
        ("cycles,S11\n500,300\n501,-300\n", [0, 1], "ignored the columns cycles"),
        ("Step Time,S11\n1,300\n0,-300\n", [0, 1], "ignored the columns Step Time"),
        ("time,S11,\n0,300,7\n5,-300,7\n", [0, 5], "column 3, which holds values"),
    ],
)
def test_a_column_in_doubt_is_named(text, time, warned):
    with pytest.warns(cp.CritplaneWarning, match=warned):
        histories = read(text)
    assert histories.time.tolist() == time
    assert s11(histories) == [[300, -300]]


def test_the_advice_on_strains_in_per_cent_works_for_a_data_frame():
    stress = np.array([100, -100, 100.0])
    frame = pd.DataFrame({"S11": stress, "E11": 100 * stress / STEEL.elastic.E})
    frame["E22"] = frame["E33"] = -STEEL.elastic.nu * frame["E11"]
    with pytest.raises(cp.InputError, match="strain_unit='%'"):
        cp.life(frame, STEEL, criteria=["swt"])
    found = cp.life(frame, STEEL, criteria=["swt"], strain_unit="%")
    assert found.histories.strain[0, :, 0].max() == pytest.approx(100 / STEEL.elastic.E)
