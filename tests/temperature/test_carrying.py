"""The temperature stays with its points through everything that is done to Histories."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import critplane as cp
from critplane.analysis.notch_support.sources import ByDepth, ByFactors
from critplane.fatigue.strength.magnified import WithMagnified, in_memory
from critplane.histories.sources import TEMPERATURE, Scaled
from critplane.histories.strains import StressAlone
from critplane.histories.superposition import Drive, driven_by
from critplane.histories.temperatures import temperature_range, with_temperature
from critplane.histories.windows import Window, choose_frames
from support import uniaxial

POINTS, FRAMES = 4, 5
STRESS = 100 * np.random.default_rng(0).normal(size=(POINTS, FRAMES, 6))
HEAT = np.random.default_rng(1).uniform(20, 600, (POINTS, FRAMES))
SHAPES = {"number": 300, "by frame": HEAT[0], "by point": HEAT[:, :1], "by both": HEAT}


def superposed():
    return cp.superpose(STRESS[:, :2], np.random.default_rng(2).normal(size=(FRAMES, 2)))


def at_depth(histories):
    weights = sparse.csr_array([[0, 0.5, 0.5, 0]])
    return ByDepth(weights, np.zeros(POINTS, bool), np.array([POINTS, 1, 2, 3]), np.ones(POINTS), None)(histories)


CHANGES = {
    "scaled": lambda h: h.with_values(h.values.scaled(2.0)),
    "stress alone": lambda h: h.with_values(StressAlone(h.values)),
    "magnified": lambda h: h.with_values(in_memory(WithMagnified(h.values, Scaled(h.values, 1.1)))),
    "smaller swing": ByFactors(np.array([1.2, 1, 1.1, 1])),
    "at depth": at_depth,
    "sent away": lambda h: pickle.loads(pickle.dumps(h.bare())),
}


@settings(max_examples=60, deadline=None)
@given(
    st.sampled_from(list(SHAPES)),
    st.booleans(),
    st.lists(st.sampled_from(list(CHANGES)), max_size=3),
    st.lists(st.integers(0, POINTS - 1), min_size=1, max_size=5),
    st.sampled_from([slice(None), slice(2, 3), np.array([0, 3, 4])]),
)
def test_no_change_of_the_stress_changes_the_temperature(shape, is_superposed, changes, points, frames):
    given = SHAPES[shape]
    histories = with_temperature(superposed(), given) if is_superposed else cp.Histories(STRESS, temperature=given)
    for name in changes:
        histories = CHANGES[name](histories)
    expected = np.broadcast_to(given, HEAT.shape)[points][:, frames]
    assert np.array_equal(histories.select(points=points, frames=frames).temperature, expected)
    assert np.array_equal(histories.values.block(np.array(points), frames, [TEMPERATURE]).fields[TEMPERATURE], expected)


def test_a_number_takes_no_memory_and_a_superposition_stays_one():
    hot = with_temperature(superposed(), 300)
    assert hot.temperature.strides == (0, 0)
    assert len(pickle.dumps(with_temperature(superposed(), HEAT))) < len(pickle.dumps(hot)) + 2 * HEAT.nbytes
    assert temperature_range(hot) == (300, 300)
    named = driven_by(hot, [Drive("a"), Drive("b")])
    assert named.values.superposition.drives[1].channel == "b"
    assert (named.temperature == 300).all()
    assert superposed().temperature is None


@pytest.mark.parametrize(
    ("temperature", "message"),
    [
        (HEAT[:, 0], r"\(4, 1\)"),
        (np.where(HEAT[2, 3] == HEAT, np.nan, HEAT), "index 2, in frame 3"),
        (np.ma.masked_equal(HEAT, HEAT[1, 0]), "index 1, in frame 0"),
        (-300, "absolute zero"),
        ("hot", "a number or an array"),
    ],
)
def test_a_temperature_that_is_none_is_refused(temperature, message):
    with pytest.raises(cp.InputError, match=message):
        cp.Histories(STRESS, temperature=temperature)


def test_channels_do_not_multiply_a_temperature():
    channels = [[3, 0], [-3, 5], [0, -5]]
    steady = HEAT[:, :1]
    cases = cp.Histories(STRESS[:, :2], temperature=steady)
    assert np.array_equal(cp.superpose(cases, channels).temperature, np.tile(steady, 3))
    static = cp.Histories(STRESS[:, :2], temperature=np.add(steady, [0, 50]))
    assert np.array_equal(cp.superpose(cases, channels, static).temperature, np.tile(steady + 50, 3))
    with pytest.warns(cp.CritplaneWarning, match="stay at its hottest"):
        thermal = cp.superpose(cp.Histories(STRESS[:, :2], temperature=HEAT[:, :2]), channels)
    assert np.array_equal(thermal.temperature[:, 1], HEAT[:, :2].max(axis=1))


TURNS = np.arange(24 * 8 + 1) / 8
LAST = len(TURNS) - 1


@pytest.mark.parametrize(
    ("temperature", "start"),
    [
        (300 + 0 * TURNS, LAST - 8),
        (300 + 200 * np.sin(2 * np.pi * TURNS), LAST - 8),
        (np.minimum(20 + 100 * TURNS, 400), LAST - 8),
        (300 - 200 * np.cos(2 * np.pi * TURNS / 3), LAST - 24),
        (300 - 200 * np.cos(2 * np.pi * TURNS / 8), LAST - 64),
        (np.interp(TURNS, [0, 4, 10, 14], [20, 500, 500, 20]), 0),
        (500 - 3 * TURNS, 0),
    ],
    ids=["steady", "in phase", "warming up", "three to one", "eight to one", "hot in between", "cooling slowly"],
)
def test_the_window_holds_a_whole_thermal_cycle(temperature, start):
    histories = cp.Histories(uniaxial(200 * np.sin(2 * np.pi * TURNS)), time=TURNS, temperature=temperature)
    assert choose_frames(histories, Window())[0] == slice(start, LAST + 1)
