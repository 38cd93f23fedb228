"""The checks of a hot result: Hooke's law, thermal strain, linearity, and static strength."""

from pathlib import Path

import numpy as np
import pytest

import critplane as cp
from elastic_parts import WARM_STEEL, hot_hooke, life_with_notes, notes_of, shortest
from support import HOT, hooke, uniaxial

TURN = np.linspace(0, 2 * np.pi, 12, endpoint=False)
STRESS = np.linspace(0.6, 1, 5)[:, None, None] * (uniaxial(60 + 170 * np.sin(TURN)) + uniaxial(50 * np.sin(TURN), 3))
FIELDS = {
    "steady": np.linspace(20, 360, 5)[:, None] + 0 * TURN,
    "cycling": np.linspace(0.5, 1, 5)[:, None] * (200 + 160 * np.cos(TURN)),
}
SWELLING = np.array([1.2e-5] * 3 + [0] * 3)


def doubts(found):
    codes = ("hooke", "thermal-strain", "temperature-modulus", "stress-only")
    return [note.code for note in found.notes if note.is_warning and note.code in codes]


def assessed(strain, temperature, **keys):
    return life_with_notes(cp.Histories(STRESS, strain, temperature=temperature), WARM_STEEL, criteria="swt", **keys)


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("is_cold_model", [False, True])
@pytest.mark.parametrize("swells", [False, True])
def test_an_elastic_result_has_the_lives_of_its_stresses(field, is_cold_model, swells):
    temperature = FIELDS[field]
    strain = hooke(STRESS, 206000, 0.28) if is_cold_model else hot_hooke(STRESS, temperature)
    found = assessed(strain + swells * SWELLING * (temperature[..., None] - 20), temperature, target_life=1e5)
    # A steady thermal strain has no range, and may stay.
    is_removed = swells and field == "cycling"
    assert doubts(found) == ["thermal-strain"] * is_removed + ["temperature-modulus"] * is_cold_model
    assert found.leading.life == pytest.approx(assessed(None, temperature).leading.life, rel=2e-3)


def test_a_model_with_the_hot_modulus_throughout_has_no_thermal_strain():
    found = assessed(hooke(STRESS, 150000, 0.33), FIELDS["cycling"])
    assert doubts(found) == ["temperature-modulus"]
    assert found.histories.strain == pytest.approx(hooke(STRESS, 150000, 0.33))


def test_a_number_leaves_the_strains_of_a_cold_model_and_says_so():
    cold = hooke(STRESS, 200000, 0.28)
    for own in (None, 20):
        found = life_with_notes(cp.Histories(STRESS, cold, temperature=own), WARM_STEEL, temperature=360)
        assert doubts(found) == ["temperature-modulus"]
        assert "E = 200000 MPa" in notes_of(found, "temperature-modulus")[0]
        assert found.histories.strain == pytest.approx(cold)
    for keys in ({"stress_only": True}, {"notch": "neuber"}):
        found = life_with_notes(cp.Histories(STRESS, cold), WARM_STEEL, temperature=360, **keys)
        assert notes_of(found, "temperature-modulus")
        assert not doubts(found)


@pytest.mark.parametrize("field", FIELDS)
def test_a_misreading_is_still_refused(field):
    strain = hot_hooke(STRESS, FIELDS[field])
    with pytest.raises(cp.InputError, match="tensor shear"):
        assessed(strain * [1, 1, 1, 0.5, 0.5, 0.5], FIELDS[field])
    with pytest.raises(cp.InputError, match="per cent"):
        assessed(100 * strain, FIELDS[field])


def test_a_result_that_yields_is_told_from_one_that_is_hot():
    temperature = np.array([[20.0], [360], [200]])
    swing = np.array([[0.004], [0.004], [0.001]]) * np.sin(np.linspace(0, 2 * np.pi, 41))
    material = cp.Material(**WARM_STEEL.model_dump() | {"plasticity": {"Y0": 300, "mu": 0, "zeta": [50], "r0": [200]}})
    plastic = cp.simulate(material, strain={"11": swing}, temperature=temperature + 0 * swing, cycles=2)
    found = life_with_notes(plastic, material, criteria="swt")
    assert not doubts(found)
    assert not found.static.yielding
    with pytest.raises(cp.InputError, match="not elastic"):
        cp.life(plastic, material, notch="neuber")


@pytest.mark.parametrize("phase", [0, 90, 180])
@pytest.mark.parametrize("swells", [False, True])
def test_a_thermomechanical_loop_follows_hookes_law(phase, swells):
    turn = np.linspace(0, 2 * np.pi, 41)
    temperature = 310 + 280 * np.sin(turn - np.radians(phase))
    loop = cp.simulate(HOT, strain={"11": 0.004 * np.sin(turn)}, temperature=temperature, cycles=4)
    total = loop.strain + swells * SWELLING * loop.temperature[..., None]
    found = life_with_notes(cp.Histories(loop.stress, total, temperature=loop.temperature), HOT, criteria="swt")
    assert doubts(found) == ["thermal-strain"] * swells
    assert found.histories.strain == pytest.approx(loop.strain[:, found.frames], abs=1e-8)


@pytest.mark.parametrize(
    ("peak", "temperature", "kind", "limit"),
    [
        (480, [20, 360], None, None),
        (480, [280, 20], "static_yield", 375),
        (700, [20, 360], "static_yield", 500),
        (700, [280, 20], "static_failure", 620),
    ],
)
def test_each_stress_is_held_against_the_strength_at_its_temperature(peak, temperature, kind, limit):
    stress = uniaxial([peak, 100.0])
    heated = cp.Histories(stress, hot_hooke(stress, temperature), temperature=temperature)
    found = life_with_notes(heated, WARM_STEEL, criteria="swt")
    assert found.spots[0].overload == kind
    if kind:
        overload = found.record()["overloads"][0]
        assert (overload["stress"], overload["limit"]) == pytest.approx((peak, limit), rel=1e-5)


def test_the_plain_estimate_is_at_each_cycles_temperature():
    pressed = cp.Histories(uniaxial([0.0, -400]), temperature=360)
    estimates = [
        notes_of(life_with_notes(*job, criteria="swt"), "longer-than-estimate")
        for job in ((pressed, WARM_STEEL), (cp.Histories(pressed.stress), WARM_STEEL.at(360)))
    ]
    assert estimates[0] == estimates[1] != []
    # Large cycles while it is cold, and none while it is hot.
    idling = cp.Histories(uniaxial([300.0, -300, 0, 0, 0]), temperature=[20, 20, 20, 360, 20])
    assert not notes_of(life_with_notes(idling, WARM_STEEL, criteria="swt", once=True), "longer-than-estimate")


def write_bar(fields, moduli):
    """A bar of ten bricks, from 20 C at one end to 360 C at the other, that is pushed and pulled with 200 MPa."""
    corners = [(x, y, z) for x in np.arange(11) * 40 for y, z in ((0, 0), (1, 0), (1, 1), (0, 1))]
    lines = ["*NODE, NSET=NALL", *(f"{n}, {x}, {y}, {z}" for n, (x, y, z) in enumerate(corners, 1))]
    lines += ["*ELEMENT, TYPE=C3D8, ELSET=EALL"]
    lines += [", ".join(map(str, [cell + 1, *range(4 * cell + 1, 4 * cell + 9)])) for cell in range(10)]
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", *moduli, "*EXPANSION, ZERO=20", "1.2e-5"]
    lines += ["*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL", "*BOUNDARY", "1, 1, 3", "2, 1, 1", "2, 3, 3", "3, 1, 1"]
    lines += ["4, 1, 1", "*INITIAL CONDITIONS, TYPE=TEMPERATURE", "NALL, 20"]
    for force in (50, -50):
        lines += ["*STEP", "*STATIC", "*CLOAD", *(f"{node}, 1, {force}" for node in range(41, 45)), "*TEMPERATURE"]
        lines += [f"{n}, {20 + 0.85 * x:g}" for n, (x, _, _) in enumerate(corners, 1)]
        lines += [*fields, "*END STEP"]
    Path("bar.inp").write_text("\n".join(lines) + "\n")
    cp.solve("bar.inp", solver="calculix")


BY_TEMPERATURE = ["200000, 0.28, 20", "185000, 0.3, 200", "150000, 0.33, 360"]
AT_POINTS = ["*EL PRINT, ELSET=EALL", "S, E", "*NODE PRINT, NSET=NALL", "NT"]


@pytest.mark.slow
@pytest.mark.usefixtures("solver")
@pytest.mark.parametrize("moduli", [BY_TEMPERATURE, ["200000, 0.28"]])
def test_a_calculix_bar_with_a_gradient(moduli):
    write_bar(AT_POINTS, moduli)
    found = life_with_notes("bar.inp", WARM_STEEL, criteria="von-mises-stress", frames=":")
    assert doubts(found) == ["temperature-modulus"] * (len(moduli) == 1)
    assert found.spots[0].temperature == pytest.approx(360)
    assert found.spots[0].position[0] == pytest.approx(400)
    # Linear bricks have a mean stress of their own under a gradient of temperature, to which von Mises's is blind.
    assert 640 * (2 * shortest(found)) ** -0.12 == pytest.approx(200, rel=0.03)
    inside = life_with_notes("bar.inp", WARM_STEEL, criteria="swt", frames=":", no_surface=True)
    stresses_alone = cp.Histories(inside.histories.stress, temperature=inside.histories.temperature)
    misses = np.log(inside.leading.life / cp.assess(stresses_alone, WARM_STEEL, "swt").life)
    # CalculiX gives a linear brick the modulus of its mean temperature, so its points miss to either side.
    assert misses.reshape(10, 8).mean(axis=1) == pytest.approx(0, abs=0.01)


@pytest.mark.slow
@pytest.mark.usefixtures("solver")
def test_temperatures_that_were_not_written_are_warned_of_until_one_is_given():
    with pytest.warns(cp.CritplaneWarning, match="The deck has temperatures"):
        write_bar(["*EL PRINT, ELSET=EALL", "S"], BY_TEMPERATURE)
    unknown, given = (life_with_notes("bar.inp", WARM_STEEL, temperature=own) for own in (None, 360))
    assert [note.is_warning for note in notes_of(unknown, "temperature-not-written")] == [True]
    assert not notes_of(given, "temperature-not-written")
