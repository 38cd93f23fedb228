"""What an assessment says of temperatures; and hot loads through the funnel, the screening, the causes and Dask."""

from dataclasses import replace

import numpy as np
import pytest
from distributed import LocalCluster

import critplane as cp
from critplane.analysis.assessor import settle_counting
from critplane.analysis.screening.rivals import with_rivals_in_full
from critplane.fatigue.options import Options
from critplane.histories.temperatures import with_temperature
from critplane.runtime.workers import Workers
from elastic_parts import random_loads
from support import changed
from validation.specimens import smooth_part

pytestmark = pytest.mark.filterwarnings("ignore::critplane.CritplaneWarning")

HOT_CURVE = {"T": 420, "strain_life": {"sf": 500}}
METAL = cp.Material(
    name="metal",
    family="nickel",
    elastic={"E": 200000, "nu": 0.3},
    strength={"sy": 400, "su": 900},
    strain_life={"sf": 1000, "b": -0.1, "ef": 0.3, "c": -0.5},
    temperature=[HOT_CURVE],
)
TORSION = {"tf": 600, "b0": -0.1, "gf": 0.5, "c0": -0.5}
WAVE = np.cos(np.linspace(0, 2 * np.pi, 8, endpoint=False))


def uniaxial(signal):
    return np.multiply.outer(signal, [1, 0, 0, 0, 0, 0])


def assessed(temperature, material=METAL, name="swt", amplitude=200, **options):
    return cp.assess(cp.Histories(uniaxial(amplitude * WAVE), temperature=temperature), material, name, **options)


def warnings_of(found):
    return {note.code: note for note in found.notes if note.is_warning}


def test_above_the_tables_is_refused_by_name():
    temperature = np.full((3, 8), 100.0)
    temperature[2, 5] = 431
    hot = cp.Histories(uniaxial(np.tile(WAVE, (3, 1))), temperature=temperature, labels={"node": np.array([7, 8, 9])})
    with pytest.raises(cp.InputError, match=r"431 C at node 9, time 5, above the tables of 'metal'.* 20 to 420 C"):
        cp.assess(hot, METAL, "swt")
    assert assessed(420.4).life == assessed(420).life


def test_below_the_tables_the_coldest_holds():
    assert assessed(-40).life == assessed(None).life
    assert "-40 C" in warnings_of(assessed(-40))["temperature-below-table"]
    assert not warnings_of(assessed(0))


def test_tables_without_a_temperature_and_a_temperature_without_tables():
    unknown = assessed(None)
    assert any("own T = 20 C" in note for note in unknown.notes)
    assert unknown.temperature is None
    plain = METAL.at(20)
    assert assessed(300, plain).life == unknown.life
    assert "300 C" in warnings_of(assessed(300, plain))["temperature-without-table"]
    assert not warnings_of(assessed(60, plain))
    assert "cycle_temperature" in warnings_of(assessed(None, cycle_temperature="mean"))["unused-option"]


@pytest.mark.parametrize(("family", "limit"), [("steel", 370), ("wrought-aluminium", 150), ("titanium", 300)])
def test_creep_is_warned_of_by_family(family, limit):
    metal = changed(METAL, family=family)
    assert not warnings_of(assessed(limit - 5, metal))
    assert list(warnings_of(assessed(limit + 5, metal))) == ["temperature-creep"]


def test_only_damaging_cycles_are_thermomechanical():
    assert "thermomechanical" in warnings_of(assessed(200 + 100 * WAVE))
    assert not warnings_of(assessed(200 + 10 * WAVE))
    warming_up = cp.Histories(uniaxial(20 * WAVE), temperature=200 + 100 * WAVE)
    working = cp.Histories(uniaxial(200 * WAVE), temperature=300)
    assert not warnings_of(cp.assess(cp.DutyCycle([(warming_up, 1), (working, 100)]), METAL, "swt"))


@pytest.mark.parametrize(
    ("changes", "name", "left_out"),
    [
        ({"shear_strain_life": TORSION}, "fatemi-socie", "[shear_strain_life]"),
        ({"shear_strain_life": TORSION}, "swt", None),
        ({"temperature": [{"T": 420, "elastic": {"E": 160000}}]}, "swt", "[strain_life]"),
        ({"temperature": [{"T": 420, "elastic": {"E": 200000}}]}, "swt", None),
        ({"fatigue_limit": {"f": 250, "t": 160}}, "crossland", "[fatigue_limit] f, [fatigue_limit] t"),
        ({"knee": {"N": 1e6, "b": -0.02}}, "swt", "[knee]"),
        ({"criteria": {"fatemi-socie": {"k": 0.6}}}, "fatemi-socie", "[criteria.fatemi-socie] k"),
        ({"criteria": {"fatemi-socie": {"k": 0.6}}}, "swt", None),
        ({"criteria": {"swt": {"curve": {"A": 9, "b": -0.2, "C": 90, "d": -0.6}}}}, "swt", "[criteria.swt] curve"),
    ],
)
def test_a_table_that_leaves_out_what_is_read(changes, name, left_out):
    metal = changed(METAL, **changes)
    said = warnings_of(assessed(300, metal, name)).get("temperature-table-incomplete")
    assert said is None if left_out is None else f"leaves out {left_out}" in said
    assert not warnings_of(assessed(20, metal, name))


def test_each_frame_meets_the_strength_of_its_temperature():
    metal = changed(METAL, temperature=[HOT_CURVE | {"strength": {"sy": 200, "su": 300}}])

    def on_strength(temperature):
        histories = cp.Histories(uniaxial(200 + 200 * WAVE), temperature=temperature)
        return [note for note in cp.assess(histories, metal, "swt").notes if note.code == "static-failure"]

    assert "su = 300 MPa. It reaches 400 MPa" in on_strength(220 + 200 * WAVE)[0]
    assert not on_strength(220 - 200 * WAVE)


def assessor_of(loads, material=METAL, **options):
    return settle_counting(smooth_part(loads, material), Options(count="rainflow", **options), Workers())


@pytest.mark.parametrize("has_own_channel", [False, True])
def test_the_funnel_finds_small_hot_cycles_among_large_cold_ones(has_own_channel):
    """They load other planes, and are too small to be among the key frames by their size."""
    frames = np.arange(3000)
    from_middle = abs(frames - 1500)
    cold = 1.5 * random_loads(len(frames), 3) * [1, 1, not has_own_channel]
    hot = np.outer(np.sin(frames), [0, 0, 1] if has_own_channel else [0.5, -0.5, 0])
    cases = np.random.default_rng(0).normal(size=(8, 3, 6)) * [1, 1, 0, 1, 0, 0]
    cases *= 130 / np.linalg.norm(cases, axis=2, keepdims=True)
    loads = cp.superpose(cases, np.where(from_middle[:, None] < 500, hot, cold))
    assessor = assessor_of(with_temperature(loads, 20 + 400 * (from_middle < 480)), repeating=has_own_channel)
    quick = assessor.through_funnel().assess(["swt"])["swt"]
    assert quick.screened.all()
    # The funnel may find a peak that the full search has missed, so only a longer life is an error.
    assert (quick.life < 1.02 * assessor.assess(["swt"])["swt"].life).all()


def test_a_hot_point_just_under_its_own_limit_is_searched_in_full():
    """The funnel's error is planted: it has left the hot point undamaged, with a lower parameter than any other."""
    amplitudes = np.array([300, 200, 1.005 * 500 * 2e6**-0.1, 60])
    loads = cp.Histories(uniaxial(np.outer(amplitudes, np.tile(WAVE, 20))), temperature=np.c_[[20, 20, 420, 420]])
    assessor = assessor_of(loads, changed(METAL, endurance_limit=1e6, strain_life={"ef": 0}))
    full = assessor.assess(["swt"])["swt"]
    assert np.isfinite(full.life).tolist() == [True, False, True, False]
    missed = replace(
        full, life=full.life * [1, 1, np.inf, 1], parameter=0.985 * full.parameter, screened=np.ones(4, bool)
    )
    found, _ = with_rivals_in_full(assessor, missed, 1)
    assert found.life[2] == pytest.approx(full.life[2], rel=5e-3)
    assert found.screened.tolist() == [False, True, False, True]


@pytest.mark.parametrize("knee", [None, {"N": 1e5, "b": -0.05}])
def test_the_causes_go_by_each_events_temperature(knee):
    events = [(200, 20, 1000), (150, 420, 10)]
    duty = cp.DutyCycle([(cp.Histories(uniaxial(size * WAVE), temperature=T), repeats) for size, T, repeats in events])
    result = cp.life(duty, changed(METAL, knee=knee), criteria="von-mises-stress")
    damage = np.array([1000 * (200 / 1000) ** 10, 10 * (150 / 500) ** 10])
    [spot] = result.spots
    assert list(spot.causes.by_event.values()) == pytest.approx(damage / damage.sum(), rel=1e-3)


@pytest.mark.slow
def test_dask_gives_the_same_lives():
    rng = np.random.default_rng(0)
    stress = uniaxial(np.outer(rng.uniform(100, 200, 3000), WAVE))
    loads = cp.Histories(stress, temperature=rng.uniform(20, 420, (3000, 8)))
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        found = cp.assess(loads, METAL, "swt", scheduler=cluster.scheduler_address)
    local = cp.assess(loads, METAL, "swt")
    assert np.array_equal(found.life, local.life)
    assert found.notes == local.notes
