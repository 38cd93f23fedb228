from pathlib import Path

import pytest

import critplane as cp
from critplane.material.material import library_names
from critplane.material.props import props, state_variables
from support import STEEL, STEEL_FILE


@pytest.mark.parametrize("name", library_names())
def test_library_materials_have_a_source_and_survive_saving(name):
    material = cp.Material.load(name)
    material.save("copy.toml")
    assert material.source
    assert cp.Material.load("copy.toml") == material


def test_name_and_elasticity_are_enough():
    Path("m.toml").write_text('name = "m"\n[elastic]\nE = 70000\nnu = 0.25\n')
    assert cp.Material.load("m.toml").elastic.G == 28000


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_windows_encodings(encoding):
    Path("m.toml").write_text(STEEL_FILE.read_text() + "# 20 \xb0C\n", encoding=encoding, newline="\r\n")
    assert cp.Material.load("m.toml") == STEEL


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("gamma_p", "gama_p", "Did you mean 'gamma_p'"),
        ("[strength]", "[strenght]", "Did you mean 'strength'"),
        ("E = 198000.0", "E = 198e9", "MPa"),
        ("E = 198000.0", "E = 198.0", "cannot be in one unit"),
        ("nu = 0.3", "nu = 0,3", "decimal point"),
        ("nu = 0.3", "nu = 0.5", "nu"),
        ("b = -0.102", "b = 0.102", r"\[strain_life\] b"),
        ("su = 680.0", "su = 100.0", "swapped"),
        ("r0 = [16.04, ", "r0 = [", "one value for each"),
        ("r_sat = [-2.35", "r_sat = [-20", "makes r negative"),
    ],
)
def test_a_fault_is_named_with_its_file(old, new, cause):
    Path("m.toml").write_text(STEEL_FILE.read_text().replace(old, new))
    with pytest.raises(cp.InputError, match=f"m.toml.*{cause}"):
        cp.Material.load("m.toml")


@pytest.mark.parametrize(
    "section",
    [
        "[cyclic]\nK = 1.2\nn = 0.2",
        "[cyclic]\nK = 1.2e9\nn = 0.2",
        "[stress_life]\nsf = 900\nb = -0.1\ntf = 5e8\nb0 = -0.1",
    ],
)
def test_one_constant_in_another_unit_is_refused(section):
    Path("m.toml").write_text(f'name = "m"\n[elastic]\nE = 200000\nnu = 0.3\n{section}')
    with pytest.raises(cp.InputError, match="cannot be in one unit"):
        cp.Material.load("m.toml")


def test_props_and_statev_have_the_documented_layout():
    assert props(STEEL)[:8] == [198000, 0.3, 160, 9, 0.2, 0.5, 1, 120]
    assert props(STEEL)[8:19] == [2, 10, 97, 100, 50, 0, 0, 0, 20000, 16.04, -2.35]
    names = [name for name, _ in state_variables(STEEL)]
    assert names[:10] == ["P", "EP11", "EP22", "EP33", "EP12", "EP13", "EP23", "Q", "YNP", "PHI_T"]
    assert len(names) == 86
