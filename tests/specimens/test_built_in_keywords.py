"""From Abaqus's built-in combined hardening to a material, and back."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import critplane as cp
from support import HOT, STEEL_FILE, run, von_mises

# As Abaqus/CAE writes it. The last back stress is linear.
FROM_CAE = """*Heading
*Material, name=Grip
*Elastic
210000., 0.3
*Material, name=Steel
*Density
 7.85e-09,
*Elastic
200000., 0.3
*Plastic, hardening=COMBINED, datatype=PARAMETERS, number backstresses=4
  180., 90000.,  1500., 20000.,   200.,  3000.,    20.,   900.
     0.,
*Cyclic Hardening, parameters
180., 80., 12.
*Solid Section, elset=ALL, material=Steel
*Step
*Static
*End Step
"""
HEATED = """*MATERIAL, NAME=HOT
*ELASTIC
200000, 0.3, 20
160000, 0.32, 620
*PLASTIC, HARDENING=COMBINED, DATA TYPE=PARAMETERS
200, 20000, 100, 20
150, 15000, 100, 320
*CYCLIC HARDENING, PARAMETERS
200, 50, 10, 20
150, -20, 10, 320
"""


def converted(text, *options, status=0):
    Path("deck.inp").write_text(text)
    ran = run("materials", "deck.inp", *options, status=status)
    return (cp.Material.model_validate(tomllib.loads(ran.out)) if not status else None), ran.err


def test_a_deck_with_a_linear_back_stress_has_abaqus_closed_form():
    steel, said = converted(FROM_CAE)
    p = np.array([1e-4, 1e-3, 0.01, 0.1, 0.5])
    kinematic = sum(C / gamma * -np.expm1(-gamma * p) for C, gamma in ((90000, 1500), (20000, 200), (3000, 20)))
    stress = 180 + 80 * -np.expm1(-12 * p) + kinematic + 900 * p
    assert cp.simulate(steel, strain={"11": p + stress / 200000}).stress[0, :, 0] == pytest.approx(stress, rel=1e-3)
    assert "*DENSITY" in said
    assert "Warning" not in said


def test_parameters_may_be_cut_short():
    short = FROM_CAE.replace("hardening=COMBINED, datatype=PARAMETERS", "hard=COMB, data=PARAM").replace("stresses", "")
    assert converted(short)[0] == converted(FROM_CAE)[0]


def test_each_card_is_interpolated_over_its_own_temperatures():
    steel, said = converted(HEATED)
    assert steel.temperatures == (20, 320, 620)
    assert [steel.at(T).elastic.E for T in (170, 470)] == pytest.approx([190000, 170000])
    assert [steel.at(T).plasticity.Q for T in (170, 470)] == pytest.approx([15, -20])
    assert steel.at(170).plasticity.r0 == pytest.approx([175])
    assert "Warning" not in said


def test_pascals_and_kelvin():
    in_si = (
        "*PHYSICAL CONSTANTS, ABSOLUTE ZERO=0\n*MATERIAL, NAME=SI\n*ELASTIC\n2e11, 0.3, 293.15\n1.6e11, 0.3, 693.15\n"
    )
    in_si += "*PLASTIC, HARDENING=KINEMATIC\n2e8, 0\n3e8, 0.02\n"
    assert "--unit" in converted(in_si, status=2)[1]
    steel, _ = converted(in_si, "--unit", "Pa")
    assert steel.temperatures == (20, 420)
    hot = cp.simulate(steel, strain={"11": [0.04 + 400 / 160000]}, temperature=420)
    assert hot.stress[0, 0, 0] == pytest.approx(200 + 5000 * 0.04)


def test_a_table_of_cyclic_hardening_is_fitted():
    p = np.linspace(0, 0.5, 11)
    table = "".join(f"{180 + 80 * -np.expm1(-12 * each)}, {each}\n" for each in p)
    steel, said = converted(FROM_CAE.replace(", parameters\n180., 80., 12.\n", f"\n{table}"))
    assert (steel.plasticity.Q, steel.plasticity.b) == pytest.approx((80, 12), rel=0.01)
    assert "Voce's law was fitted" in said


@pytest.mark.parametrize(
    ("old", "new", "words", "keeps_plasticity"),
    [
        ("15000, 100", "15000, 200", "gamma of back stress 1 depends on temperature", True),
        ("15000, 100", "15000, 0", "linear at some temperatures only", True),
        ("-20, 10", "-20, 30", "b depends on temperature", True),
        ("200, 50", "190, 50", "differ in their yield stress", True),
        ("*CYCLIC", "*Rate Dependent\n40, 5\n*CYCLIC", "*RATE DEPENDENT is not carried over", True),
        ("*CYCLIC", "*CREEP\n1e-20, 5, 0\n*CYCLIC", "*CREEP is not carried over", True),
        (", DATA TYPE=PARAMETERS", "", "DATA TYPE=HALF CYCLE", False),
        ("HARDENING=COMBINED", "HARDENING=JOHNSON COOK", "JOHNSONCOOK", False),
    ],
)
def test_what_cannot_be_carried_over_is_named(old, new, words, keeps_plasticity):
    steel, said = converted(HEATED.replace(old, new))
    assert words in said
    assert words in steel.remark
    assert (steel.plasticity is not None) == keeps_plasticity


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEATED.replace("*ELASTIC", "*ELASTIC, TYPE=ORTHOTROPIC"), "isotropic"),
        (HEATED.replace("*ELASTIC", "*ELASTIC, DEPENDENCIES=1"), "field variables"),
        (HEATED.replace("*PLASTIC", "*PLASTIC, SCALESTRESS=2"), "SCALESTRESS, which is not understood"),
        (HEATED.replace("620", "10"), "must rise"),
        (FROM_CAE.replace(", number backstresses=4", ""), "must have 3 values"),
        (HEATED + HEATED.replace("HOT", "OTHER"), "HOT, OTHER. Choose one with --name"),
        ("*NODE\n1, 0, 0, 0\n", "no *ELASTIC"),
    ],
)
def test_what_is_not_understood_is_refused(text, words):
    assert words in converted(text, status=2)[1]


@given(st.integers(1, 10), st.sampled_from([(), ("--unit", "ksi", "--temperature-unit", "F")]))
def test_chaboche_and_voce_go_there_and_back(count, units):
    zeta = [1e-6, *(10.0 * 2**k for k in range(count - 1))]
    r0 = [1e9, *(20.0 + k for k in range(count - 1))]
    hot = {"T": 400, "elastic": {"E": 170000}, "plasticity": {"Y0": 100, "Q": -30, "r0": [r / 2 for r in r0]}}
    model = {"Y0": 150, "Q": 40, "b": 8, "mu": 1, "zeta": zeta, "r0": r0}
    steel = cp.Material(name="steel", elastic={"E": 200000, "nu": 0.3}, plasticity=model, temperature=[hot])
    steel.save("steel.toml")
    written = run("materials", "steel.toml", "--keywords", *units)
    assert "nothing is lost" in written.out
    back, _ = converted(written.out, *units)
    for T in (20, 400):
        for key, value in steel.at(T).plasticity:
            assert getattr(back.at(T).plasticity, key) == pytest.approx(value, rel=1e-8)


def test_the_keywords_keep_push_pull_and_say_what_a_circle_loses():
    written = run("materials", STEEL_FILE, "--keywords")
    built_in, _ = converted(written.out)

    def ratio(path):
        runs = (cp.simulate(material, path, cycles=40) for material in (built_in, STEEL_FILE))
        return np.divide(*(von_mises(each.stress[0, -64:]).max() for each in runs))

    assert ratio(cp.paths.push_pull(0.004)) == pytest.approx(1, abs=0.02)
    stated = written.err.partition("in push-pull, and by ")[2].split("%, ")[1]
    assert float(stated) == pytest.approx(100 * (ratio(cp.paths.circle(0.004)) - 1), abs=0.5)


def test_the_keywords_follow_a_material_to_its_other_temperatures():
    HOT.save("hot.toml")
    built_in, _ = converted(run("materials", "hot.toml", "--keywords").out)
    runs = (cp.simulate(each, cp.paths.push_pull(0.004), temperature=600, cycles=150) for each in (built_in, HOT))
    assert np.divide(*(np.ptp(each.stress[0, -64:, 0]) for each in runs)) == pytest.approx(1, abs=0.03)
