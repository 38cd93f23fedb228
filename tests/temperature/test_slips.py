"""Slips in a hot material or record that would lengthen a life without a word."""

import numpy as np
import pandas as pd
import pytest

from critplane.formats.temperature.names import on_field
from elastic_parts import WARM_STEEL, life_with_notes, notes_of
from support import changed

COLD = WARM_STEEL.at(20)
WARM = {"T": 200, "elastic": {"E": 185000}, "strain_life": {"sf": 900, "ef": 0.25}}
HOT = {"T": 350, "elastic": {"E": 160000}, "strain_life": {"sf": 700, "ef": 0.2}}
CYCLE = pd.DataFrame({"S11": [250.0, -250.0], "temperature": 350.0})


def warnings_of(material, record=CYCLE):
    return " ".join(note for note in life_with_notes(record, material, criteria="swt").notes if note.is_warning)


def test_whole_tables_get_no_warning():
    assert not warnings_of(changed(COLD, temperature=[WARM, HOT]))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"temperature": [WARM, HOT | {"strain_life": {"ef": 0.2}}]}, "[strain_life] sf, which a nearer table changes"),
        ({"temperature": [HOT | {"strain_life": {"ef": 0.2}, "strength": {"su": 600}}]}, "out [strain_life] sf."),
        ({"temperature": [HOT], "fatigue_limit": {"f": 240}}, "leaves out [fatigue_limit] f"),
        ({"temperature": [HOT | {"T": 623.15}], "T": 293.15}, "293.15 looks like kelvin"),
    ],
)
def test_a_slip_in_the_material_is_warned_of(keys, words):
    assert words in warnings_of(changed(COLD, **keys))


def test_a_cold_modulus_is_noted():
    found = life_with_notes(CYCLE, changed(COLD, temperature=[HOT | {"elastic": None}]), criteria="swt")
    assert notes_of(found, "temperature-modulus")


def test_a_material_that_is_given_at_a_creep_temperature_is_warned_of():
    assert "creep" in warnings_of(changed(COLD, T=450), CYCLE[["S11"]])


@pytest.mark.parametrize(("swing", "is_warned_of"), [(40, True), (2, False)])
def test_one_normal_strain_under_a_changing_temperature_may_hold_thermal_strain(swing, is_warned_of):
    wave = np.sin(np.linspace(0, 2 * np.pi, 17))
    record = pd.DataFrame({"S11": 300 * wave, "E11": 300 * wave / 196000, "temperature": 70 - swing / 2 * wave})
    found = life_with_notes(record, WARM_STEEL, criteria="swt")
    assert bool(notes_of(found, "strain-taken-as-mechanical")) == is_warned_of


@pytest.mark.parametrize("name", ["T_solid", "Tmetal", "BFE"])
def test_a_field_that_may_be_the_temperature_is_named(name):
    (note,) = on_field(None, ["S", "thickness", name])
    assert name in note
