from pathlib import Path

import numpy as np
import pytest

import critplane as cp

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
