"""cp.models, cp.solve and cp.write_umat, beside the commands that use them."""

import inspect
from pathlib import Path

import numpy as np
import pytest
import typer.main

import critplane as cp
from critplane.cli import app
from critplane.histories.load_path import load_path
from support import ROOT, STEEL, STEEL_FILE, changed, run, stand_in_abaqus

COMMANDS = typer.main.get_command(app).commands["model"].commands

# For each model: options under which all others count, and another value for every option.
WAVE = {"amplitude": 0.002, "shear_amplitude": 0.001, "mean": 0.001, "shear_mean": 0.001, "control": "stress"}
WAVE |= {"phase": 30, "frequencies": "1:3"}
WAVE |= {"temperature": 15, "peak_temperature": 40, "temperature_phase": 180}
WARM = {"temperature": 10, "peak_temperature": 30}
CYCLES = {"cycles": 2, "first_output": 2, "increments": 12, "hardened": True}
OPTIONS = {
    "tube": (
        {"path": "lissajous", "amplitude": 0.003, "pressure": 5} | WARM,
        {"preset": "itoh", "outer_diameter": 15, "inner_diameter": 11, "gauge_length": 12, "shoulders": True}
        | {"hole": 2, "path": "square", "pressure": 8, "pressure_ratio": 0.2, "pressure_phase": 45, "mesh_size": 4}
        | {"expansion": 1.2e-5}
        | WAVE
        | CYCLES,
    ),
    "cruciform": (
        {},
        {"preset": "pure-shear", "force": 9000, "biaxial_ratio": 0.3, "load_ratio": 0.1, "phase": 45}
        | {"gauge_diameter": 14, "gauge_thickness": 3, "dish_diameter": 50, "thickness": 10, "arm_width": 38}
        | {"arm_length": 80, "fillet_radius": 32, "mesh_size": 5}
        | CYCLES,
    ),
    "element": ({"path": "lissajous", "amplitude": 0.003} | WARM, {"type": "shell", "path": "square"} | WAVE | CYCLES),
    "shaft": (
        {"bending": 100, "torque": 50, "mesh_size": 20},
        {"diameter": 24, "fillet_radius": 3, "bending": 80, "torque": 70, "phase": 90, "mesh_size": 8} | CYCLES,
    ),
}


def deck_of(specimen, solver="abaqus"):
    return specimen.write("python.inp", solver).read_bytes()


def flags(options):
    words = []
    for name, value in options.items():
        words += ["--" + name.replace("_", "-")] + ([] if value is True else [value])
    return words


def test_there_is_a_function_for_each_command():
    assert dir(cp.models) == sorted(COMMANDS) == sorted(OPTIONS)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_keywords_are_the_options_of_the_command(name):
    options = {option.opts[0][2:].replace("-", "_"): option.default for option in COMMANDS[name].params}
    for of_write in ("material", "output", "solver"):
        del options[of_write]
    _, *keywords = inspect.signature(getattr(cp.models, name)).parameters.values()
    assert {keyword.name: keyword.default for keyword in keywords} == options
    assert OPTIONS[name][1].keys() == options.keys()


@pytest.mark.filterwarnings("ignore:The grips give the gauge")
@pytest.mark.parametrize(("name", "keyword"), [(name, keyword) for name in OPTIONS for keyword in OPTIONS[name][1]])
def test_each_keyword_changes_the_deck_as_its_option_does(name, keyword):
    usual, others = OPTIONS[name]
    if keyword == "hole":
        usual = {"mesh_size": 5}
    options = usual | {keyword: others[keyword]}
    model = getattr(cp.models, name)
    run("model", name, "-m", STEEL_FILE, "-o", "command.inp", "--solver", "abaqus", *flags(options))
    assert deck_of(model(STEEL, **options)) == Path("command.inp").read_bytes() != deck_of(model(STEEL, **usual))


@pytest.mark.parametrize(
    ("name", "options"), [("tube", {"cycles": 8}), ("cruciform", {}), ("element", {"path": "circle"})]
)
def test_the_decks_that_ship_are_those_of_the_functions(name, options):
    shipped = (ROOT / "abaqus_inputs" / f"{name}.inp").read_bytes().splitlines()
    deck = deck_of(getattr(cp.models, name)("ss304-calibrated", hardened=True, **options)).splitlines()
    assert deck == [line for line in shipped if not line.startswith(b"** Run it with")]


def test_a_material_and_a_path_may_be_given_in_any_form():
    expected = deck_of(cp.models.tube(STEEL, path="lissajous", amplitude=0.003, frequencies="1:3"))
    assert deck_of(cp.models.tube(STEEL_FILE, path=cp.paths.lissajous(0.003, (1, 3)))) == expected
    options = {"path": "Lissajous", "amplitude": np.float64(0.003), "frequencies": (1, 3), "control": "Strain"}
    assert deck_of(cp.models.tube(str(STEEL_FILE), cycles=np.int64(3), **options), "ABAQUS") == expected
    Path("load.csv").write_text("E11\n0\n0.003\n-0.003\n")
    from_file = deck_of(cp.models.element(STEEL, path=Path("load.csv")))
    assert from_file == deck_of(cp.models.element(STEEL, path=cp.paths.from_csv("load.csv")))


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("tube", {"cycles": 2.5}, "`cycles` must be a whole number"),
        ("tube", {"first_output": 0}, "`first_output` must be a whole number"),
        ("tube", {"outer_diameter": "14"}, "`outer_diameter` must be a number"),
        ("tube", {"pressure_ratio": 0.1}, "need `pressure`"),
        ("tube", {"control": "stress"}, "give `amplitude` in MPa"),
        ("tube", {"path": cp.paths.circle(0.004), "shear_amplitude": 0.1}, "`shear_amplitude` does not apply"),
        ("tube", {"path": np.zeros(3)}, "`path` must be the name of a shape"),
        ("tube", {"path": "lissajous", "frequencies": (1, 2.5)}, "`frequencies` takes two whole numbers"),
        ("element", {"path": load_path({"11": [[0, 0.01], [0, 0.02]]}, None)}, "load of one point"),
        ("element", {"type": "C3D9"}, "unknown element"),
        ("element", {"increments": 0}, "`increments` must be a whole number"),
        ("cruciform", {"biaxial_ratio": "1"}, "`biaxial_ratio` must be a number"),
        ("shaft", {"phase": 90}, "`phase` needs `bending` and `torque`"),
    ],
)
def test_bad_input_is_refused_by_its_keyword(name, options, cause):
    with pytest.raises(cp.InputError, match=cause):
        getattr(cp.models, name)(STEEL, **options)


def test_only_the_elastic_shaft_does_without_plasticity():
    elastic = changed(STEEL, plasticity=None)
    assert b"*ELASTIC\n198000, 0.3" in deck_of(cp.models.shaft(elastic, mesh_size=20))
    with pytest.raises(cp.InputError, match=r"no \[plasticity\]"):
        cp.models.element(elastic)


@pytest.mark.parametrize(
    ("name", "options", "code", "words"),
    [
        ("tube", {"shoulders": True}, "gauge-strain", "Once it yields"),
        ("shaft", {"cycles": 5}, "no-effect", "`cycles` has no effect"),
        ("shaft", {"hardened": True}, "no-effect", "`hardened` has no effect"),
        ("cruciform", {"preset": "single-actuator", "phase": 90}, "no-effect", "that force is zero"),
    ],
)
def test_a_warning_is_raised_once_at_the_callers_line_and_kept(name, options, code, words):
    with pytest.warns(cp.CritplaneWarning, match=words) as raised:
        specimen = getattr(cp.models, name)(STEEL, **options)
    specimen.write("job.inp")
    assert [own.filename for own in raised] == [__file__]
    assert [note.code for note in specimen.notes if note.is_warning] == [code]


def test_a_specimen_describes_itself():
    specimen = cp.models.element(changed(STEEL, name="<b>steel"), type="shell", cycles=4)
    assert repr(specimen) == "<Specimen: One S4 element; 1 S4 element; 4 cycles; <b>steel>"
    assert "&lt;b&gt;steel" in specimen._repr_html_()
    assert "Prescribed: E11" in specimen.notes[1]
    assert specimen.write("decks/one.inp") == Path("decks/one.inp")
    with pytest.raises(cp.InputError, match=r"must end in \.inp"):
        specimen.write("one.txt")


@pytest.mark.slow
def test_solve_returns_the_history_of_simulate(solver):
    path = cp.paths.circle(0.004)
    ends = []
    deck = cp.models.element(STEEL, path=path, cycles=2, increments=512).write("job.inp", "calculix")
    history = cp.solve(str(deck), progress=lambda _, end: ends.append(end))
    expected = cp.simulate(STEEL, path, cycles=2).stress[0, -64:]
    assert history.stress[0, -64:] == pytest.approx(expected, abs=0.01 * np.abs(expected).max())
    assert set(ends) == {2.25}
    assert history.notes == cp.read(deck).notes


@pytest.mark.slow
def test_a_deck_for_the_other_solver_is_a_warning_and_a_note(solver):
    deck = cp.models.element(STEEL, cycles=1, increments=4).write("job.inp", "calculix")
    deck.write_text(deck.read_text().replace("critplane for CalculiX", "critplane for Abaqus"))
    with pytest.warns(cp.CritplaneWarning, match="Write it again with solver='calculix'") as raised:
        history = cp.solve(deck, solver="calculix")
    assert len(raised) == 1
    assert history.notes[-1].code == "other-solver"


def test_a_dry_run_gives_the_command_and_runs_nothing(monkeypatch):
    stand_in_abaqus(monkeypatch, "touch ran")
    deck = cp.models.element(STEEL).write("job.inp", "abaqus")
    command = cp.solve(deck, cpus=4, dry_run=True)
    assert command.endswith("abaqus job=job input=job.inp user=critplane_umat.f cpus=4 interactive ask_delete=OFF")
    assert run("solve", deck, "--cpus", 4, "--dry-run").out == f"{command}\n"
    assert not Path("ran").exists()


def test_messages_about_solving_suit_the_caller(monkeypatch):
    monkeypatch.setattr("critplane.specimens.solvers.abaqus.find_abaqus", lambda: None)
    deck = cp.models.element(STEEL).write("job.inp", "abaqus")
    with pytest.raises(cp.SetupError, match="dry_run=True gives the command"):
        cp.solve(deck, solver="abaqus")
    assert "--dry-run gives the command" in run("solve", deck, "--solver", "abaqus", status=1).err
    with pytest.raises(cp.InputError, match=r"cp\.solve"):
        cp.read(deck)
    with pytest.raises(cp.InputError, match="`cpus` must be a whole number"):
        cp.solve(deck, cpus=0)


def test_write_umat_writes_what_the_command_does():
    files = cp.write_umat(STEEL, "python/umat", unit="pa", hardened=True, thickness=2)
    run("umat", "-m", STEEL_FILE, "-o", "command", "--unit", "Pa", "--hardened", "--thickness", 2)
    assert files == [Path("python/umat", name) for name in ("umat.f", "umat.for", "material.inp")]
    assert sorted(Path("python/umat").iterdir()) == sorted(files)
    assert [file.read_bytes() for file in files] == [Path("command", file.name).read_bytes() for file in files]
    assert files[0].read_bytes() == (ROOT / "abaqus_inputs" / "umat.f").read_bytes()


def test_write_umat_writes_all_files_or_none():
    Path("out/material.inp").mkdir(parents=True)
    Path("out/umat.f").write_text("earlier")
    with pytest.raises(cp.InputError, match="is a folder"):
        cp.write_umat("ss304", "out")
    assert sorted(file.name for file in Path("out").iterdir()) == ["material.inp", "umat.f"]
    assert Path("out/umat.f").read_text() == "earlier"
    with pytest.raises(cp.InputError, match="is a file"):
        cp.write_umat("ss304", "out/umat.f")


def test_a_thickness_for_calculix_is_a_warning():
    with pytest.warns(cp.CritplaneWarning, match="`thickness` has no effect"):
        *_, block = cp.write_umat("ss304", solver="calculix", thickness=2)
    assert "NAME=ABAQUS_CRITPLANE" in block.read_text()
