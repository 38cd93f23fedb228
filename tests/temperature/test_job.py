"""Temperature through a whole job: as a number, as a field, and in what the job writes."""

import json
from pathlib import Path

import meshio
import numpy as np
import pandas as pd
import pytest

import critplane as cp
from elastic_parts import WARM_STEEL, hot_hooke, life_with_notes, notes_of, row_of_bricks, shortest, sine
from support import STEEL, changed, run, uniaxial

SWING = np.array([1.0, -0.6])
# Along a row of bricks, the stress falls and the temperature rises.
SIZES = np.repeat([300.0, 280, 220, 200], 4)
TEMPERATURES = np.repeat([20.0, 131, 277, 360], 4)
KEYS = {
    "plain": {},
    "neuber": {"notch": "neuber"},
    "incremental": {"notch": "incremental", "no_screen": True},
    "surface": {"finish": 0.8, "roughness": 40, "survival": 0.9},
    "rough notch": {"notch": "glinka", "roughness": 40},
    "support": {"support": "gradient"},
}


def bricks(temperature=None):
    mesh = row_of_bricks(3, "nodes", sets={"ROOT": [0], "TIP": [2]})
    return cp.Histories(uniaxial(np.outer(SIZES, SWING)), mesh=mesh, temperature=temperature)


def basquin(amplitude, temperature):
    """The cycles of reversed push-pull between the two hottest tables, by sf (2N)^b."""
    share = (temperature - 200) / 160
    return (amplitude / (900 * (640 / 900) ** share)) ** (1 / (-0.1 - 0.02 * share)) / 2


@pytest.mark.parametrize("keys", [KEYS["surface"] | {"target_life": 1e4, "support": "point"}, KEYS["incremental"]])
def test_a_number_is_the_material_at_that_temperature(keys):
    hot = life_with_notes(bricks(), WARM_STEEL, temperature=277, infinite_life=True, **keys).record()
    isothermal = life_with_notes(bricks(), WARM_STEEL.at(277), infinite_life=True, **keys).record()
    assert hot["temperature"] == {"lowest": 277, "highest": 277}
    for key in ("load_factor", "infinite_life", "whole_part", "overloads", "verdict"):
        assert hot[key] == isothermal[key]
    assert hot["results"] == [own | {"temperature": 277} for own in isothermal["results"]]


@pytest.mark.parametrize("name", KEYS)
def test_each_point_of_a_steady_field_is_as_in_an_isothermal_job(name):
    keys = KEYS[name] | {"criteria": "swt", "infinite_life": True}
    found = life_with_notes(bricks(TEMPERATURES[:, None]), WARM_STEEL, **keys)
    for point in (4, 8, 12):
        alone = life_with_notes(bricks(), WARM_STEEL.at(TEMPERATURES[point]), **keys)
        assert found.leading.life[point] == pytest.approx(alone.leading.life[point], rel=0.01)
        for field, factors in found.infinite_life.fields.items():
            assert factors[point] == pytest.approx(alone.infinite_life.fields[field][point], rel=1e-3)
    assert found.spots[0].temperature == 360
    assert [note for note in found.notes if note.code.startswith("temperature")] == [
        "Took the constants of 'warm steel' between 20 and 360 C, from its tables from 20 to 360 C."
    ]


def test_the_load_factor_and_the_fatigue_limit_meet_their_closed_forms():
    stress = uniaxial(np.outer([200, 150], [1, -1]))
    heated = cp.Histories(stress, temperature=[[20], [300]])
    found = cp.life(heated, WARM_STEEL, criteria="crossland", target_life=1e6)
    limit = 900 * (640 / 900) ** (100 / 160) * 2e6 ** (-0.1 - 0.02 * 100 / 160)
    assert shortest(found) == pytest.approx(basquin(150, 300), rel=0.01)
    assert found.load_factor == pytest.approx(limit / 150, rel=2e-3)
    assert [spot.safety_at_ratio for spot in found.spots] == pytest.approx([limit / 150, 1000 * 2e6**-0.1 / 200])
    assert "'warm steel' at 300 C has a limit" in notes_of(found, "fatigue-limit")[0]


def test_each_event_of_a_duty_cycle_has_its_temperature():
    events = [{"temperature": 220, "repeats": 50}, {"temperature": 340}]
    found = cp.life(sine(200), WARM_STEEL, criteria="crossland", history=events)
    assert shortest(found) == pytest.approx(1 / (50 / basquin(200, 220) + 1 / basquin(200, 340)), rel=0.01)
    assert (found.spots[0].lowest_temperature, found.spots[0].highest_temperature) == (220, 340)
    with pytest.warns(cp.CritplaneWarning, match="History 2 of the duty cycle has no temperature"):
        cp.life(sine(200), WARM_STEEL, criteria="crossland", history=[events[0], {}])
    with pytest.warns(cp.CritplaneWarning, match="of the job has no effect"):
        cp.life(sine(200), WARM_STEEL, criteria="crossland", history=events, temperature=100)


def test_load_cases_take_a_number_or_their_own_field():
    keys = {"criteria": "crossland", "channels": pd.DataFrame({"a": [200.0, -200]})}
    unit = uniaxial([1.0])
    lives = [
        shortest(cp.life(cp.Histories(unit), WARM_STEEL, temperature=300, **keys)),
        shortest(cp.life(cp.Histories(unit, temperature=300), WARM_STEEL, **keys)),
    ]
    assert lives == pytest.approx([basquin(200, 300)] * 2, rel=0.01)


@pytest.mark.parametrize(
    ("field", "keys", "rest"), [(None, {}, 20), (None, {"temperature": 100}, 100), (TEMPERATURES[:, None], {}, 131)]
)
def test_a_group_has_its_own_temperature(field, keys, rest):
    group = [{"sets": "TIP", "temperature": 350}]
    found = life_with_notes(bricks(field), WARM_STEEL, criteria="swt", group=group, **keys)
    assert found.leading.temperature[[4, 8, 12]] == pytest.approx([rest, 350, 350])
    for point, temperature in ((4, rest), (8, 350)):
        alone = cp.assess(bricks(), WARM_STEEL.at(temperature), "swt")
        assert found.leading.life[point] == pytest.approx(alone.life[point], rel=0.01)


@pytest.mark.parametrize(("number", "is_warning"), [(350, False), (300, True)])
def test_a_number_replaces_the_field(number, is_warning):
    found = life_with_notes(bricks(TEMPERATURES[:, None]), WARM_STEEL, temperature=number)
    assert found.leading.life.tolist() == life_with_notes(bricks(), WARM_STEEL.at(number)).leading.life.tolist()
    assert [note.is_warning for note in notes_of(found, "temperature-replaced")] == [is_warning]


def test_what_is_too_hot_is_refused_unless_it_is_left_out():
    with pytest.raises(cp.InputError, match="is 400 C, above the tables"):
        cp.life(bricks(), WARM_STEEL, temperature=400)
    too_hot = bricks(TEMPERATURES[:, None] + 10)
    with pytest.raises(cp.InputError, match=r"is 370 C at .*, above the tables"):
        cp.life(too_hot, WARM_STEEL)
    assert life_with_notes(too_hot, WARM_STEEL, exclude="TIP").record()["temperature"]["highest"] == 141


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"temperature": True}, "a number, or the name of a field"),
        ({"temperature": "nan"}, "a number, or the name of a field"),
        ({"temperature": -300}, "must lie between"),
        ({"temperature": "NT11"}, "unknown temperature field 'NT11'"),
        ({"temperature": 300, "temperature_unit": "R"}, "unknown temperature unit"),
        ({"temperature_unit": "K"}, "does not apply to Histories"),
        ({"group": [{"sets": "TIP", "temperature": "NT11"}]}, "valid number"),
    ],
)
def test_a_bad_temperature_is_refused(keys, cause):
    with pytest.raises(cp.InputError, match=cause):
        cp.life(bricks(), WARM_STEEL, **keys)


def test_a_material_without_tables_is_used_as_it_is():
    with pytest.warns(cp.CritplaneWarning, match=r"has no \[\[temperature\]\] tables"):
        hot = cp.life(sine(200), STEEL, criteria="swt", temperature=300)
    assert shortest(hot) == shortest(cp.life(sine(200), STEEL, criteria="swt"))


def test_a_cyclic_curve_that_the_tables_leave_out_is_warned_of():
    material = WARM_STEEL.model_dump() | {"temperature": [{"T": 360, "strain_life": {"sf": 640}}]}
    with pytest.warns(cp.CritplaneWarning, match=r"leave out \[cyclic\]"):
        cp.life(sine(200), cp.Material(**material), criteria="swt", temperature=300, notch="neuber")


def test_a_hot_steel_keeps_its_family():
    unnamed = changed(WARM_STEEL, family=None)
    lives = [cp.life(sine(200), own, criteria="swt", temperature=360, roughness=25) for own in (unnamed, WARM_STEEL)]
    assert shortest(lives[0]) == shortest(lives[1])


def test_the_commands_take_a_number_a_name_and_a_unit():
    WARM_STEEL.save("steel.toml")
    table = pd.DataFrame({"time": [0, 1], "S11": [200, -200]})
    table.to_csv("plain.csv", index=False)
    table.assign(skin=573.15).to_csv("named.csv", index=False)
    table.assign(temperature=300).to_csv("own.csv", index=False)
    kelvin = ["--temperature-unit", "K"]
    for command, *given in (
        ["life", "own.csv"],
        ["life", "plain.csv", "--temperature", 300],
        ["life", "plain.csv", "--temperature", 573.15, *kelvin],
        ["life", "named.csv", "--temperature", "skin", *kelvin],
        ["point", "plain.csv", "--temperature", 300],
        ["point", "own.csv"],
    ):
        record = json.loads(run(command, *given, "-m", "steel.toml", "-c", "crossland", "--json").out)
        found = record["results"][0] if command == "life" else record
        assert (found["life"], found["temperature"]) == pytest.approx((basquin(200, 300), 300), rel=1e-3)
        assert not record["warnings"]
    from_python = [
        (table.assign(skin=573.15), "skin"),
        (table, 573.15),
        (cp.Histories(uniaxial([200, -200]), state={"skin": np.full((1, 2), 573.15)}), "skin"),
    ]
    for result, temperature in from_python:
        found = cp.life(result, WARM_STEEL, criteria="crossland", temperature=temperature, temperature_unit="K")
        assert shortest(found) == pytest.approx(basquin(200, 300), rel=1e-3)


def test_the_files_give_the_temperature():
    stress = bricks().stress
    heated = cp.Histories(
        stress, hot_hooke(stress, TEMPERATURES[:, None]), mesh=bricks().mesh, temperature=TEMPERATURES[:, None]
    )
    found = life_with_notes(heated, WARM_STEEL, output="life.vtu", hot_spots="spots.csv", report="report.html")
    assert meshio.read("life.vtu").point_data["temperature"] == pytest.approx(TEMPERATURES)
    found.write("life.csv")
    assert pd.read_csv("life.csv")["temperature"].to_numpy() == pytest.approx(TEMPERATURES)
    found.write("life.frd")
    assert " -1        16 3.60000E+02" in Path("life.frd").read_text().partition("NDTEMP")[2]
    assert pd.read_csv("spots.csv")["temperature"][0] == 360
    page = " ".join(Path("report.html").read_text(encoding="utf-8").split())
    assert "Those below hold at 360&nbsp;°C" in page
    assert '<i>su</i><td class="number">500' in page
    assert "Each point has the life curves and the strengths of its own temperature." in page
