"""Somebody else's UMAT on the test bench and in CalculiX."""

from pathlib import Path

import numpy as np
import pytest

import critplane as cp
from support import CLAMPED_BAR, HALF_SHEAR, MATRIX, STRONG, posix_only, rotated, rotation, run

J2 = Path(__file__).with_name("j2.f")
E, YIELD, H = 200000, 250, 5000
PROPS = [E, 0.3, YIELD, H, 0]
pytestmark = pytest.mark.slow

HEAD = """subroutine umat(stress, statev, ddsdde, sse, spd, scd, rpl, ddsddt, drplde, drpldt, stran, dstran, time, &
  dtime, temp, dtemp, predef, dpred, cmname, ndi, nshr, ntens, nstatv, props, nprops, coords, drot, pnewdt, &
  celent, dfgrd0, dfgrd1, noel, npt, layer, kspt, jstep, kinc)
include 'aba_param.inc'
dimension stress(ntens), statev(nstatv), ddsdde(ntens, ntens), dstran(ntens), props(nprops), time(2), dfgrd1(3, 3)
"""


def written(body, more=""):
    Path("my.f90").write_text(f"{HEAD}{body}\nend\n{more}")
    return "my.f90"


def bilinear(strain):
    return YIELD + E * H / (E + H) * (strain - YIELD / E)


@pytest.fixture(scope="module")
def j2():
    return cp.Umat(J2, props=PROPS, nstatv=8, timeout=1)


@pytest.fixture
def planted(j2, monkeypatch):
    def plant(fault):
        monkeypatch.setattr(j2, "props", (*PROPS[:4], fault))
        return j2

    return plant


@pytest.mark.parametrize("fault", [0, 1, 15], ids=["sound", "elastic tangent", "cuts back"])
def test_strain_and_stress_control_have_the_closed_form(planted, fault):
    by_strain = cp.simulate(planted(fault), strain={"11": [0.001, 0.006, -0.006]})
    assert by_strain.stress[0, :, 0] == pytest.approx([200, bilinear(0.006), -bilinear(0.006)], rel=1e-5)
    assert by_strain.state["SDV7"][0, 1] == pytest.approx(0.006 - bilinear(0.006) / E, rel=1e-5)
    by_stress = cp.simulate(planted(fault), stress={"12": [[160, 0], [100, 0]]})
    assert by_stress.strain[:, 1, 3] == pytest.approx([3 * (160 - YIELD / 3**0.5) / H, 0], rel=1e-4, abs=1e-9)


def test_our_own_file_gives_what_the_bench_gives():
    cp.write_umat(STRONG, "ours")
    ours = cp.Umat("ours/umat.for", "ours/material.inp")
    for load in (
        {"path": cp.paths.circle(0.004, rows=16)},
        {"strain": {"12": [0.005, -0.005]}, "stress": {"11": [80, 80]}},
    ):
        found, expected = (cp.simulate(model, **load, cycles=1) for model in (ours, STRONG))
        assert np.abs(found.stress - expected.stress).max() < 0.005 * np.abs(expected.stress).max()
        assert np.abs(found.strain - expected.strain).max() < 0.01 * np.abs(expected.strain).max()


def test_the_temperature_reaches_it():
    cp.write_umat(CLAMPED_BAR, "ours")
    ours = cp.Umat("ours/umat.f", "ours/material.inp")
    run = cp.simulate(ours, strain={"11": [0, -0.004]}, temperature=[20, 420], until_stable=True)
    assert run.stress[0, -2:, 0] == pytest.approx([-131.765, 181.818], abs=1e-2)


def test_time_passes_as_in_the_table():
    maxwell = "stress = (stress + props(1) * dstran) / (1 + dtime / props(2))\nstatev(1) = time(2) + dtime"
    Path("hold.csv").write_text("time,E11\n0,0\n1e-6,0.001\n20,0.001\n")
    run = cp.simulate(cp.Umat(written(maxwell), [1e5, 10], 1), cp.paths.from_csv("hold.csv"))
    assert run.stress[0, -1, 0] == pytest.approx(100 * np.exp(-2), rel=0.02)
    assert run.state["SDV1"][0] == pytest.approx(run.time)


def test_the_utilities_agree_with_numpy():
    body = """
    stress = stress + 1e5 * dstran
    call sinv(props, statev(1), statev(2), 3, 3)
    call sprinc(props, statev(3), 2, 3, 3)
    call sprind(props, statev(6), statev(9), 1, 3, 3)
    call rotsig(props, props(7), statev(18), 2, 3, 3)
    statev(24) = dfgrd1(1, 2)"""
    tensor, turn = np.array([120.0, -40, 15, 60, -35, 80]), rotation(3)
    run = cp.simulate(cp.Umat(written(body), [*tensor, *turn.T.ravel()], 24), strain={"12": [1e-3]})
    statev = np.array([values[0, 0] for values in run.state.values()])
    principal = np.linalg.eigvalsh(tensor[MATRIX])[::-1]
    assert statev[:2] == pytest.approx([principal.mean(), np.sqrt(1.5) * np.linalg.norm(principal - principal.mean())])
    assert statev[2:5] == pytest.approx(np.linalg.eigvalsh((tensor * HALF_SHEAR)[MATRIX])[::-1])
    axes = statev[8:17].reshape(3, 3).T
    assert axes @ tensor[MATRIX] @ axes.T == pytest.approx(np.diag(statev[5:8]), abs=1e-10)
    assert statev[17:] == pytest.approx([*rotated(tensor, turn, True), 5e-4])


def test_a_utility_of_its_own_is_kept():
    own = "subroutine sinv(x)\nreal*8 x\nx = 7\nend\n"
    umat = cp.Umat(written("stress = stress + dstran\ncall sinv(statev(1))", own), nstatv=1)
    assert cp.simulate(umat, strain={"11": [1e-4]}).state["SDV1"][0, 0] == 7


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (20, "called XIT"),
        (21, "(?s)STOP.*TOO PLASTIC"),
        (22, "crashed with SIG"),
        (23, "hangs in call"),
        (24, "however small.*PNEWDT"),
        (25, "(?s)crashed.*line [0-9]+ of the UMAT"),
        (26, "more PROPS"),
    ],
)
def test_a_failure_is_an_error_and_python_lives_on(planted, fault, words):
    posix_only("signals")
    with pytest.raises(cp.InputError, match=words):
        cp.simulate(planted(fault), strain={"11": [0.01]})


def test_too_few_state_variables_are_named(j2, monkeypatch):
    monkeypatch.setattr(j2, "nstatv", 6)
    with pytest.raises(cp.InputError, match=r"STATEV\(7\), but NSTATV .* is 6"):
        cp.simulate(j2, strain={"11": [0.01]})


def test_an_overload_keeps_the_rows_before_it(j2, monkeypatch):
    monkeypatch.setattr(j2, "props", (E, 0.3, YIELD, 0, 0))
    with pytest.raises(cp.OverloadError, match="row 1") as raised:
        cp.simulate(j2, stress={"11": [200, 300]})
    assert raised.value.reached.stress[0, :, 0] == pytest.approx([200])


@pytest.mark.parametrize(
    ("body", "words"), [("stress = = 1", "(?s)cannot compile.*my.f90:6"), ("call getvrm(1)", "calls GETVRM")]
)
def test_what_does_not_build_is_named(body, words):
    with pytest.raises(cp.InputError, match=words):
        cp.Umat(written(body))


@pytest.mark.parametrize(
    ("cards", "words"),
    [
        ("*MATERIAL, NAME=A\n*ELASTIC\n1, 0.3", r"no \*USER MATERIAL"),
        ("*USER MATERIAL, CONSTANTS=5\n1, 2, 3", "CONSTANTS=5, but 3"),
        ("*USER MATERIAL, CONSTANTS=5\n1, 2, 3\n4, 5", "8 constants on each line"),
        ("*MATERIAL, NAME=A\n*USER MATERIAL\n1\n*MATERIAL, NAME=B\n*USER MATERIAL\n2", "A, B. Choose"),
    ],
)
def test_unclear_constants_are_refused(cards, words):
    Path("material.inp").write_text(cards)
    with pytest.raises(cp.InputError, match=words):
        cp.Umat(J2, "material.inp")


def test_a_file_from_windows_goes_from_the_command_to_a_life():
    Path("my umat.for").write_bytes(("C     Größe\n" + J2.read_text()).replace("\n", "\r\n").encode("utf-8-sig"))
    Path("material.inp").write_text(
        "*Material, name=Steel\n*Depvar\n 8,\n*User Material, constants=5\n2e5,0.3,250,5000,0"
    )
    options = ("--umat", "my umat.for", "--props", "material.inp")
    run("simulate", "push-pull", *options, "--cycles", 3, "--amplitude", 0.004, "-o", "history.csv")
    curve = {"sf": 1000, "b": -0.1, "ef": 0.3, "c": -0.5}
    steel = cp.Material(name="steel", elastic={"E": E, "nu": 0.3}, strain_life=curve)
    reversals = 2 * cp.life("history.csv", steel, criteria=["swt"]).results["swt"].life[0]
    assert 1000**2 / E * reversals**-0.2 + 300 * reversals**-0.6 == pytest.approx(bilinear(0.004) * 0.004, rel=1e-3)


@pytest.mark.parametrize(
    "options", [(), ("-m", "ss304", "--umat", J2), ("-m", "ss304", "--nstatv", 3), ("--umat", J2, "--hardened")]
)
def test_options_that_do_not_go_together_are_refused(options):
    assert "Error" in run("simulate", "circle", *options, status=2).err


def element_deck(fault):
    deck = cp.models.element("ss304", amplitude=0.006, cycles=1, increments=16).write(f"one{fault}.inp", "calculix")
    head, _, rest = deck.read_text().partition("*USER MATERIAL")
    block = f"*USER MATERIAL, CONSTANTS=5\n{E}, 0.3, {YIELD}, {H}, {fault}\n*DEPVAR\n8\n"
    deck.write_text(head + block + rest[rest.index("*SOLID SECTION") :])
    return deck


@pytest.mark.usefixtures("solver")
def test_calculix_runs_it():
    run("solve", element_deck(0), "--umat", J2)
    assert cp.read("one0.inp").stress[0, :, 0].max() == pytest.approx(bilinear(0.006), rel=1e-4)
    with pytest.raises(cp.SetupError, match="The UMAT called XIT"):
        cp.solve(element_deck(20), umat=J2)
    with pytest.raises(cp.SetupError, match="STOP"):
        cp.solve("one0.inp", umat=written("stop"))
    with pytest.warns(cp.CritplaneWarning, match="from an earlier run"):
        cp.read("one0.inp")


def test_abaqus_is_given_the_users_file():
    Path("my.f").write_text(J2.read_text())
    deck = cp.models.element("ss304").write("one.inp", "abaqus")
    assert "user=my.f " in cp.solve(deck, umat="my.f", dry_run=True)
