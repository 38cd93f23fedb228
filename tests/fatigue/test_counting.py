import json
from collections import Counter

import numpy as np
import pytest
import rainflow as outside
from hypothesis import given
from hypothesis import strategies as st

import critplane as cp
from support import STEEL, changed, hooke, outside_data, reference_history, rotated_histories, rotation, uniaxial

seeds = st.integers(0, 2**31)
METHODS = [
    ("fatemi-socie", {"count": "rainflow"}),
    ("swt", {"count": "rainflow"}),
    ("chen", {"count": "rainflow", "plane": "shear"}),
    ("fatemi-socie", {"count": "wang-brown"}),
    ("von-mises", {"count": "wang-brown"}),
    ("itoh-sakane", {"count": "rainflow"}),
    ("fatemi-socie", {"plane": "weighted"}),
    ("fatemi-socie", {"plane": "wang-wang"}),
    ("fatemi-socie", {"plane": "variance"}),
    ("swt", {"plane": "carpinteri"}),
]
every_method = pytest.mark.parametrize(("name", "options"), METHODS, ids=str)


def tally(ranges, counts, means=None):
    total = Counter()
    for i, (size, count) in enumerate(zip(ranges, counts, strict=True)):
        total[round(size, 9) if means is None else (round(size, 9), round(means[i], 9))] += count
    return total


def block(seed, frames=48):
    turn = np.outer(np.arange(frames), np.arange(1, 6)) * 2 * np.pi / frames
    stress = np.c_[np.sin(turn), np.cos(turn)] @ np.random.default_rng(seed).normal(scale=35, size=(10, 6))
    return cp.Histories(stress, 1.5 * hooke(stress) + hooke(np.roll(stress, 2, axis=0)))


def with_frames(history, frames):
    return cp.Histories(history.stress[:, frames], history.strain[:, frames])


def life(history, name="fatemi-socie", **options):
    return cp.assess(history, STEEL, name, **options).life[0]


def test_the_ends_and_the_residue():
    assert tally(*[getattr(cp.rainflow([1, -1, 1, -1, 1], repeating=False), x) for x in ("range", "count")]) == {2: 2}
    signal = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
    once, again = cp.rainflow(signal, repeating=False), cp.rainflow(signal)
    assert tally(once.range, once.count) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}
    assert tally(again.range, again.count) == {3: 1, 4: 1, 7: 1, 9: 1}


@pytest.mark.parametrize(
    ("signal", "expected"),
    [([3], {}), ([2, 2, 2], {}), ([0, 5], {5: 1}), ([0, 4, 4, 4, 1, 1, 4, 0, 0], {3: 1, 4: 1}), ([1, -1] * 5, {2: 5})],
)
def test_plateaus_equal_peaks_and_constants(signal, expected):
    cycles = cp.rainflow(signal)
    assert tally(cycles.range, cycles.count) == expected


def test_published_counts():
    for case in json.loads(outside_data("experiments/rainflow.json").read_text())["cases"]:
        three_point = case["method"] == "three-point"
        cycles = cp.rainflow(case["series"], repeating=not three_point)
        size, mean, count = zip(*case["cycles" if three_point else "cycles_if_repeated"], strict=True)
        assert tally(cycles.range, cycles.count, cycles.mean) == tally(size, count, mean), case["name"]


@given(seeds, st.booleans())
def test_counts_equal_an_outside_counters(seed, with_ties):
    signal = np.random.default_rng(seed).normal(size=300)
    signal = signal.round(1) if with_ties else signal
    from_peak = np.roll(signal, -signal.argmax())
    for repeating, series in ((False, signal), (True, np.append(from_peak, from_peak[0]))):
        ours, (size, mean, count, *_) = (
            cp.rainflow(signal, repeating=repeating),
            zip(*outside.extract_cycles(series), strict=True),
        )
        assert tally(ours.range, ours.count, ours.mean) == tally(size, count, mean)


@given(seeds)
def test_in_push_pull_wang_brown_is_rainflow(seed):
    signal = np.random.default_rng(seed).uniform(-300, 300, 200).round(-1)
    cycles = cp.rainflow(signal)
    each = cp.assess(cp.Histories(cycles.range[:, None, None] * uniaxial([0.5, -0.5])), STEEL, "asme").damage
    assert life(cp.Histories(uniaxial(signal)), "asme", count="wang-brown") == pytest.approx(1 / each.sum(), rel=1e-3)


@every_method
@given(seeds, st.integers(2, 4), st.integers(1, 47))
def test_copies_divide_the_life_and_the_start_does_not_matter(name, options, seed, copies, start):
    frames = np.roll(np.tile(np.arange(48), copies), start)
    assert copies * life(with_frames(block(seed), frames), name, **options) == pytest.approx(
        life(block(seed), name, **options), rel=0.005
    )


@given(seeds)
def test_frames_on_straight_lines_change_no_range(seed):
    coarse = block(seed)
    stress, strain = (
        np.stack([x, 0.7 * x + 0.3 * np.roll(x, -1, axis=1)], axis=2).reshape(1, -1, 6)
        for x in (coarse.stress, coarse.strain)
    )
    for name, count in (("liu-2", "cycle"), ("liu-2", "rainflow"), ("swt", "rainflow"), ("asme", "wang-brown")):
        assert life(cp.Histories(stress, strain), name, count=count) == pytest.approx(
            life(coarse, name, count=count), rel=0.005
        )


@given(seeds)
def test_no_mean_plane_is_worse_than_the_most_damaged(seed):
    for name, planes in (("fatemi-socie", ("weighted", "wang-wang", "variance")), ("swt", ("weighted", "carpinteri"))):
        shortest = life(block(seed), name, count="rainflow")
        assert all(life(block(seed), name, plane=plane) >= shortest * 0.999 for plane in planes)


@every_method
def test_counting_is_objective(name, options):
    history = reference_history("block-2")
    assert life(rotated_histories(history, rotation(3)), name, **options) == pytest.approx(
        life(history, name, **options), rel=0.01
    )


@every_method
def test_two_frames_and_a_constant_signal(name, options):
    found = cp.assess(cp.Histories([uniaxial([250, -250]), uniaxial([80, 80])]), STEEL, name, **options)
    rule = {"wang-wang": "shear", "variance": "shear", "carpinteri": "normal", "weighted": "max-damage"}
    plane = rule.get(options.get("plane"), found.plane.replace("none", "shear"))
    assert found.life == pytest.approx(
        [life(cp.Histories(uniaxial([250, -250])), name, plane=plane), np.inf], rel=0.005
    )


def test_langlais_keeps_the_normal_stress_between_turning_points():
    circle = reference_history("circle")
    assert life(circle, count="rainflow") == pytest.approx(life(circle, count="cycle", plane="max-damage"), rel=0.01)


def test_planes_either_side_of_180_degrees_average_as_neighbours():
    stress = [
        [sign * 300 * x for x in (c * c, s * s, 0, c * s, 0, 0)]
        for c, s in ((1, 0.05), (-1, 0.05))
        for sign in (0, 1, -1)
    ]
    for plane in ("weighted", "carpinteri"):
        assert abs(cp.assess(cp.Histories(stress), STEEL, "swt", plane=plane).normal[0, 0]) > 0.999


def test_the_failure_mode_chooses_taos_criterion_and_a_vanishing_channel_is_refused():
    assert cp.assess(block(0), changed(STEEL, failure_mode="tensile"), plane="weighted").criterion == "swt"
    with pytest.raises(cp.InputError, match="may vanish"):
        life(block(0), plane="carpinteri")


def test_a_gate_and_a_history_that_happens_once():
    large, small = cp.Histories(uniaxial([250, -250])), cp.Histories(uniaxial([100, -100]))
    both = cp.Histories(uniaxial([250, -250, *[100, -100] * 500]))
    assert 1 / life(both, "swt") == pytest.approx(1 / life(large, "swt") + 500 / life(small, "swt"), rel=1e-3)
    assert life(both, "swt", gate=0.25) == pytest.approx(life(large, "swt"), rel=1e-3)
    assert life(large, "swt", repeating=False) == pytest.approx(2 * life(large, "swt"), rel=1e-3)


@pytest.mark.parametrize("count", ["auto", "cycle"])
def test_a_duty_cycle_adds_damage_on_a_common_plane(count):
    along_1, along_2 = (cp.Histories(uniaxial([250, -250], axis)) for axis in (0, 1))
    alone = life(along_1, "swt")
    assert life(cp.DutyCycle([(along_1, 30), (along_1, 10)], 2.5, "hours"), "swt", count=count) == pytest.approx(
        alone / 16, rel=1e-3
    )
    crossed = cp.assess(cp.DutyCycle([(along_1, 30), (along_2, 40)]), STEEL, "swt", count=count, plane="max-damage")
    assert crossed.life[0] == pytest.approx(alone / 40, rel=1e-3)
    assert abs(crossed.normal[0, 1]) > 0.999


@pytest.mark.parametrize(("name", "options"), [*METHODS, ("snser", {"count": "cycle"})], ids=str)
def test_a_points_cycles_add_up_to_its_damage(name, options):
    detail = cp.examine(reference_history("block-1"), STEEL, name, **options)
    assert detail.damage_over_time()[1][-1] == pytest.approx(detail.found.damage[0], rel=1e-4)
    assert detail.matrix()[0].sum() == detail.cycles["count"].sum()
    if detail.found.plane == "max-damage":
        assert 0.9 < detail.planes["damage"].max() / detail.found.damage[0] < 1.01


def test_a_long_history_finds_the_same_chords():
    short = block(5, 180)
    long = with_frames(short, np.tile(np.arange(180), 40))
    for name in ("fatemi-socie", "swt", "asme", "lazzarin"):
        assert life(long, name, count="cycle") == pytest.approx(life(short, name, count="cycle"), rel=1e-4)


def test_a_weighted_plane_without_shear_still_takes_damage():
    load = cp.Histories(uniaxial([250.0, -250.0, 200.0, -200.0]))
    weighted, worst = (cp.assess(load, "tao-2024-t4", "zhang", plane=plane) for plane in ("weighted", "max-damage"))
    assert weighted.life == pytest.approx(worst.life, rel=0.02)
