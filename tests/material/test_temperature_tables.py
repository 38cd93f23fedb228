"""[[temperature]] tables in a material file."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import critplane as cp
from critplane.material.material import changed_at_each_temperature
from support import HOT, changed

FILE = """
name = "two curves"
[elastic]
E = 200000
nu = 0.3
[strain_life]
sf = 1000
b = -0.1
ef = 0.3
c = -0.5
[plasticity]
Y0 = 200
mu = 0
zeta = [100]
r0 = [200]

[[temperature]]
T = 420
[temperature.elastic]
E = 160000
[temperature.strain_life]
sf = 640
b = -0.12
ef = 0.2
c = -0.6
"""


def loaded(tmp_path, text=FILE):
    (tmp_path / "hot.toml").write_text(text)
    return cp.Material.load(tmp_path / "hot.toml")


@pytest.mark.parametrize(("temperature", "life"), [(-40, 26113), (20, 26113), (220, 5873), (420, 1745), (500, 1745)])
def test_curves_are_interpolated_and_never_extrapolated(tmp_path, temperature, life):
    metal = loaded(tmp_path).at(temperature)
    curve = metal.strain_life
    amplitude = curve.sf / metal.elastic.E * (2 * life) ** curve.b + curve.ef * (2 * life) ** curve.c
    assert amplitude == pytest.approx(0.003, rel=1e-4)


@given(st.floats(20, 600))
def test_the_stress_line_lies_between_its_neighbours_at_every_life(temperature):
    reversals = np.geomspace(1, 1e9, 10)
    lines = [each.strain_life.sf * reversals**each.strain_life.b for each in map(HOT.at, (20, temperature, 600))]
    assert (np.diff(lines, axis=0) <= 1e-9).all()


def test_a_file_is_saved_and_read_whole(tmp_path):
    HOT.save(tmp_path / "saved.toml")
    assert cp.Material.load(tmp_path / "saved.toml") == HOT
    assert cp.Material.model_validate_json(HOT.model_dump_json()) == HOT


def test_a_change_reaches_every_temperature(tmp_path):
    def halved(metal):
        return changed(metal, strain_life={"sf": metal.strain_life.sf / 2})

    weaker = changed_at_each_temperature(loaded(tmp_path), halved)
    assert [weaker.at(T).strain_life.sf for T in (20, 220, 420)] == pytest.approx([500, 400, 320])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("T = 420", "T = 20", "given twice"),
        ("T = 420", "", "T is missing"),
        ("T = 420", "T = -300", "-300"),
        ("E = 160000", "E = 160", "T = 420.*one unit"),
        ("E = 160000", "E = -1", "T = 420.*E is -1"),
        ("E = 160000", "Young = 160000", "Young"),
        ("E = 160000", "E = 160000\n[temperature.plasticity]\nzeta = [50]", "zeta must be the same"),
        ("E = 160000", "E = 160000\n[temperature.plasticity]\nr0 = [50, 20]", "one value for each"),
        ("E = 160000", "E = 160000\n[temperature.cyclic]\nK = 900\nn = 0.1", r"\[cyclic\] must be given"),
        ("E = 160000", "E = 160000\n[temperature.strength]\nsu = 900", "su must be given"),
        ("[[temperature]]", "[temperature]", r"headed \[\[temperature\]\]"),
        ("c = -0.6", "c = -0.6\n[[temperature]]\nT = 500", "empty"),
    ],
)
def test_a_wrong_table_is_refused(tmp_path, old, new, words):
    with pytest.raises(cp.InputError, match=words):
        loaded(tmp_path, FILE.replace(old, new))
