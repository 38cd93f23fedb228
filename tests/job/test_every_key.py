"""Every key of a job changes its outcome. A new key needs a row here, or the first test fails."""

import copy
import warnings
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import critplane as cp
from critplane.formats.store import write_store
from critplane.job.schema import GroupKeys, History, Job, LoadCase
from critplane.runtime import workers
from elastic_parts import WARM_STEEL, random_loads, row_of_bricks, write_channels
from support import hooke, uniaxial

OWN_CRITERION = """
import critplane as cp

@cp.criterion("mine", plane="normal")
def mine(plane):
    return plane.normal_strain_range
"""

RECORD = {"result": "record.store", "frames": ":"}
ARRAYS = {"result": "arrays.npz", "no_check": True, "frames": ":"}
LOOP = {"result": "loop.npz", "criteria": "fatemi-socie"}
DUTY = {"result": "record.store", "history": [{}]}
SUPERPOSED_DUTY = {"result": "units.store", "channels": "loads.csv", "history": [{}]}
UNITS = {"result": "units.store", "channels": "one.csv", "load": [{"step": 1, "channel": "a"}]}
PRELOADED = UNITS | {"static": {"step": 1}}
HOT = {"result": "loop.npz", "material": "warm.toml"}
GROUPED = RECORD | {"group": [{"sets": "ROOT", "finish": 0.8}]}

# For each key: a job, and a value that the key does not have in it.
CHANGES = {
    "version": (RECORD, 2),
    "result": (RECORD, "units.store"),
    "material": (RECORD, "ss304-calibrated"),
    "criteria": (RECORD, "findley"),
    "define": (RECORD | {"criteria": "mine"}, "mine.py"),
    "stress_field": (ARRAYS, "other_stress"),
    "strain_field": (ARRAYS, "other_strain"),
    "order": (ARRAYS, "12,22,33,11,13,23"),
    "strain_order": (ARRAYS, "22,11,33,12,13,23"),
    "shear": (ARRAYS, "tensor"),
    "unit": (ARRAYS, "psi"),
    "strain_unit": (ARRAYS, "%"),
    "sets": (RECORD, "TIP"),
    "no_check": (ARRAYS | {"no_check": False, "shear": "tensor"}, True),
    "stress_only": (ARRAYS | {"strain_field": "other_strain"}, True),
    "step": ({"result": "record.store"}, 2),
    "time": ({"result": "record.store"}, "3:9"),
    "frames": (RECORD, "3:9"),
    "count": (RECORD, "cycle"),
    "plane": (LOOP, "max-damage"),
    "curve": (LOOP, "derived"),
    "shear_range": (LOOP, "rectangle"),
    "once": (RECORD, True),
    "gate": (RECORD, 0.9),
    "block_length": (RECORD | {"block_unit": "hours"}, 2),
    "block_unit": (RECORD, "laps"),
    "channels": (UNITS, "loads.csv"),
    "notch": (RECORD, "neuber"),
    "support": (RECORD, "gradient"),
    "critical_distance": (RECORD | {"support": "point", "critical_distance": 0.1}, 0.2),
    "finish": (RECORD, 0.8),
    "exclude": (RECORD, "ROOT"),
    "symmetry": (RECORD, "x=0,y=0"),
    "constrained": (RECORD, "x=0"),
    "no_surface": (RECORD, True),
    "no_screen": (UNITS | {"notch": "incremental", "spots": 1}, True),
    "spots": (RECORD, 1),
    "target_life": (RECORD, 1e7),
    "survival": (RECORD, 0.9),
    "confidence": (RECORD | {"survival": 0.9, "material": "ss304-calibrated"}, 0.95),
    "damage_sum": (RECORD, 0.5),
    "infinite_life": (RECORD, True),
    "below_limit": (RECORD, "haibach"),
    "roughness": (RECORD, 25),
    "group.roughness": (GROUPED, 25),
    "temperature": (HOT, 300),
    "temperature_unit": (HOT | {"temperature": 300}, "K"),
    "cycle_temperature": (HOT | {"result": "heated.npz"}, "mean"),
    "history.temperature": (DUTY | {"material": "warm.toml"}, 300),
    "group.temperature": (GROUPED | {"material": "warm.toml"}, 300),
    "project": (RECORD, "Bracket"),
    "author": (RECORD, "Stress office"),
    "revision": (RECORD, 2),
    "output": (RECORD, "lives.csv"),
    "hot_spots": (RECORD, "spots.csv"),
    "report": (LOOP, "report.html"),
    "scheduler": (RECORD, "somewhere"),
    "threads": (RECORD, 1),
    "history": ({"result": "record.store"}, [{}, {"repeats": 3}]),
    "history.name": (DUTY, "potholes"),
    "history.result": (DUTY, "units.store"),
    "history.channels": (SUPERPOSED_DUTY, "halved.csv"),
    "history.repeats": (DUTY, 5),
    "history.step": (DUTY, 2),
    "history.time": (DUTY, "3:9"),
    "history.frames": (DUTY, "3:9"),
    "load": ({"result": "units.store", "channels": "loads.csv"}, [{"step": 2, "channel": "a"}]),
    "load.result": (UNITS, "record.store"),
    "load.step": (UNITS, 2),
    "load.frame": (UNITS | {"result": "record.store"}, 3),
    "load.minus_step": (UNITS, 2),
    "load.minus_frame": (UNITS, 1),
    "load.when": (UNITS, "positive"),
    "load.scale": (UNITS, 0.5),
    "load.channel": (UNITS | {"channels": "loads.csv"}, "b"),
    "static": (UNITS, {"step": 1}),
    "static.result": (PRELOADED, "record.store"),
    "static.step": (PRELOADED, 2),
    "static.frame": (UNITS | {"static": {"result": "record.store"}}, 3),
    "static.minus_step": (PRELOADED, 2),
    "static.minus_frame": (PRELOADED, 1),
    "static.when": (PRELOADED, "positive"),
    "static.scale": (PRELOADED, 0.5),
    "static.channel": (PRELOADED, "a"),
    "group": (RECORD, [{"sets": "ROOT", "finish": 0.8}]),
    "group.sets": (GROUPED, "TIP"),
    "group.material": (GROUPED, "ss304-calibrated"),
    "group.finish": (GROUPED, 0.6),
}
# These change no number: the job is refused or let through, or a warning names the key.
ONLY_MESSAGES = {"version", "define", "no_check", "static.channel", "static.when"}


@pytest.fixture(autouse=True)
def _inputs():
    """Seven bricks of eight points, stressed most at the root and at the tip, in two unit cases and in a record."""
    mesh = row_of_bricks(7, points_in_cell=8, sets={"ROOT": [0, 1], "TIP": [5, 6]})
    size = np.outer([1, 0.7, 0.4, 0.3, 0.4, 0.7, 0.9], np.linspace(0.9, 1, 8)).ravel()
    cases = np.stack([uniaxial(180 * size), uniaxial(70 * size, 3)], axis=1)
    loads = random_loads(40, 2)
    about = {"mesh": mesh, "labels": {"element": mesh.owner + 1, "point": np.tile(np.arange(1, 9), 7)}}
    write_store(Path("units.store"), cp.Histories(cases, hooke(cases), step=["pull", "twist"], **about))
    record = loads @ cases
    write_store(Path("record.store"), cp.Histories(record, hooke(record), step=["a"] * 25 + ["b"] * 15, **about))
    one = record[0]
    np.savez("arrays.npz", stress=one, strain=hooke(one), other_stress=one / 2, other_strain=hooke(one) / 2)
    turn = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    np.savez("loop.npz", stress=uniaxial(180 * np.sin(turn)) + uniaxial(60 * np.cos(turn), 3))
    np.savez("heated.npz", stress=uniaxial(180 * np.sin(turn)), temperature=200 + 100 * np.sin(turn))
    WARM_STEEL.save("warm.toml")
    write_channels(loads[:, 0] / 2 + 0.1, "a")
    Path("loads.csv").rename("one.csv")
    write_channels(loads / 2)
    Path("loads.csv").rename("halved.csv")
    write_channels(loads)
    Path("mine.py").write_text(OWN_CRITERION)


def outcome(keys, monkeypatch):
    """What a job computed and wrote, and who did the work; and apart from that, what it objected to."""
    worked_by = set()

    def map_here(function, chunks, who):
        worked_by.add(who)
        return map(function, chunks)

    monkeypatch.setattr(workers, "map_in_order", map_here)
    monkeypatch.setattr(workers, "map_on_cluster", map_here)
    Path("job.toml").write_text(tomli_w.dumps({"material": "ss304", "criteria": "swt"} | keys))
    before = set(Path().iterdir())
    try:
        with warnings.catch_warnings(action="ignore"):
            found = cp.life("job.toml")
    except cp.InputError as error:
        return None, str(error)
    lives = {name: own.life.tolist() for name, own in found.results.items()}
    written = set(Path().iterdir()) - before
    spots = [(spot.angle_to_surface, spot.constraint) for spot in found.spots]
    record = found.record()
    stated = [record[key] for key in ("project", "author", "revision", "infinite_life")]
    computed = (
        lives,
        list(found.spots[0].causes.by_event),
        stated,
        record["results"][0]["design_life"],
        found.leading.unit,
        spots,
        found.load_factor,
        written,
        worked_by,
    )
    return computed, [
        note for note in found.notes if note.is_warning and note.code not in ("coarse-mesh", "unsafe-criterion")
    ]


def with_key(job, key, value):
    changed = copy.deepcopy(job)
    table, _, name = key.rpartition(".")
    place = changed[table] if table else changed
    (place[0] if isinstance(place, list) else place)[name] = value
    return changed


def test_every_key_is_tried():
    tables = {"history": History, "load": LoadCase, "static": LoadCase, "group": GroupKeys}
    nested = {f"{table}.{key}" for table, model in tables.items() for key in model.model_fields}
    assert CHANGES.keys() == Job.model_fields.keys() | nested


@pytest.mark.parametrize("key", CHANGES)
def test_the_key_changes_the_outcome(key, monkeypatch):
    job, value = CHANGES[key]
    computed, objections = outcome(job, monkeypatch)
    computed_with_key, objections_with_key = outcome(with_key(job, key, value), monkeypatch)
    if key in ONLY_MESSAGES:
        assert computed or computed_with_key
        assert objections != objections_with_key
    else:
        assert computed, objections
        assert computed_with_key, objections_with_key
        assert computed != computed_with_key


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        (LOOP | {"gate": 0.2}, "gate"),
        (LOOP | {"criteria": "swt", "shear_range": "circle"}, "shear_range"),
        (LOOP | {"criteria": "von-mises", "plane": "shear"}, "plane"),
        (RECORD | {"criteria": "von-mises", "once": True}, "once"),
        (LOOP | {"shear": "tensor"}, "shear"),
        (LOOP | {"define": "mine.py"}, "define"),
        (LOOP | {"block_length": 3}, "block_unit"),
        (GROUPED | {"sets": "ROOT", "finish": 0.9}, "finish"),
        (GROUPED | {"exclude": "ROOT"}, "group of ROOT"),
        (RECORD | {"group": [{"sets": "ROOT"}]}, "group of ROOT"),
        (RECORD | {"sets": "ROOT", "exclude": "TIP"}, "TIP"),
        ({"result": "units.store", "history": [{"result": "record.store"}]}, "units.store"),
        ({"channels": "loads.csv", "history": [{"result": "record.store"}]}, "channels"),
        (UNITS | {"channels": "loads.csv"}, "channel(s) b"),
    ],
)
def test_a_key_that_cannot_act_is_named_in_a_warning(keys, named, monkeypatch):
    computed, objections = outcome(keys, monkeypatch)
    assert computed, objections
    (objection,) = objections
    assert named in objection
